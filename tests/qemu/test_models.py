"""The driver, cross-compiled, against flash models that are not ours: QEMU's."""
import random
import subprocess
import threading

import pytest
from norkit_cli import BUILD

KIB = 1 << 10
MIB = 1 << 20


def boot(firmware, machine, drive, image):
    """Returns the one line that the firmware prints."""
    command = ["qemu-system-arm", "-M", machine, "-display", "none", "-monitor", "none",
               "-serial", "null", "-nic", "none", "-chardev", "stdio,id=console",
               "-semihosting-config", "enable=on,target=native,chardev=console",
               "-drive", f"file={image},if={drive},format=raw",
               "-kernel", BUILD / "tests" / "qemu" / f"{firmware}.elf"]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          text=True) as qemu:
        watchdog = threading.Timer(60, qemu.kill)
        watchdog.start()
        line = qemu.stdout.readline()
        qemu.terminate()
        qemu.wait()
        watchdog.cancel()
    return line.strip()


def aspeed(model):
    return f"ast1030-evb,fmc-model={model}"


@pytest.mark.parametrize("firmware, machine, name, image_size, size, sector", [
    ("aspeed", aspeed("s25sl016a"), "S25FL016A", 2 * MIB, 2 * MIB, 64 * KIB),
    ("aspeed_one_lane", aspeed("s25sl016a"), "S25FL016A", 2 * MIB, 2 * MIB, 64 * KIB),
    # These two have 4-byte opcodes.
    ("aspeed", aspeed("w25q512jv"), "SFDP", 64 * MIB, 64 * MIB, 4 * KIB),
    ("aspeed_one_lane", aspeed("mx66l1g45g"), "SFDP", 128 * MIB, 128 * MIB, 4 * KIB),
    # These have only a 4-byte mode, which the one-lane port does not allow.
    ("aspeed", aspeed("mx25l25635e"), "SFDP", 32 * MIB, 32 * MIB, 4 * KIB),
    ("aspeed", aspeed("n25q256a"), "SFDP", 32 * MIB, 32 * MIB, 4 * KIB),
    ("aspeed_one_lane", aspeed("w25q256"), "SFDP", 32 * MIB, 16 * MIB, 4 * KIB),
    ("musicpal", "musicpal", "CFI", 8 * MIB, 8 * MIB, 64 * KIB),
    ("zynq", "xilinx-zynq-a9", "CFI", 64 * MIB, 64 * MIB, 128 * KIB),
])
def test_probe_read_erase_and_program(tmp_path, firmware, machine, name, image_size, size, sector):
    start = random.Random(1).randbytes(4 * KIB)
    image = tmp_path / "flash.img"
    with image.open("wb") as file:
        file.write(start)
        file.truncate(image_size)

    line = boot(firmware, machine, "pflash" if name == "CFI" else "mtd", image)

    assert line == f"{name} {size} {sector}"
    expected = bytearray(image_size)
    expected[:len(start)] = start
    erased = (size - 196 * KIB) // sector * sector
    expected[erased:size] = b"\xff" * (size - erased)
    copy = size - 128 * KIB - 501
    expected[copy:copy + 1000] = start[3:1003]
    same = image.read_bytes() == expected  # outside the assert, which would print megabytes
    image.unlink()
    assert same


def test_a_chip_that_shares_five_id_bytes_with_the_s25fl127s_is_refused(tmp_path):
    image = tmp_path / "flash.img"
    with image.open("wb") as file:
        file.truncate(16 * MIB)
    assert "no known ID" in boot("aspeed", aspeed("s25fl129p1"), "mtd", image)
