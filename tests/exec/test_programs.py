"""Real programs under norkit exec, norkit's own spidev back end among them."""
import os
import pathlib
import random
import shutil
import signal
import subprocess
import sys

import pytest
from norkit_cli import BUILD, NORKIT, norkit

K = 1024
SPIDEV = ("--spidev", "/dev/spidev0.0")


def noise(name, size):
    data = random.Random(name).randbytes(size)
    pathlib.Path(name).write_bytes(data)
    return data


def holds(path, expected):
    return pathlib.Path(path).read_bytes() == expected


def test_flashrom_writes_and_its_trace_replays():
    noise("old.bin", 256 * K)
    new = noise("new.bin", 256 * K)
    for chip in ("chip.bin", "replay.bin"):
        norkit("create", chip, "--part", "S25FL002D", "--from", "old.bin")
    result = norkit("exec", "--chip", "chip.bin", "--trace", "t.nor", "--", "flashrom", "-p",
                    "linux_spi:dev=/dev/spidev0.0", "-c", "M25P20-old", "-w", "new.bin")
    assert "VERIFIED" in result.stdout and "error[" not in result.stderr
    norkit("run", "t.nor", "--chip", "replay.bin")
    assert holds("chip.bin", new) and holds("replay.bin", new)


def test_python_spidev():
    program = """if True:
        import spidev
        spi = spidev.SpiDev(0, 0)
        spi.max_speed_hz, spi.mode = 20_000_000, 3
        assert spi.xfer2([0x9F, 0, 0, 0])[1:] == [0x01, 0x02, 0x14]
        spi.writebytes([0x06])
        spi.writebytes2(b"\\2\\0\\1\\0hello")
        while spi.xfer([0x05, 0])[1] & 1:
            pass
        print(bytes(spi.xfer3([0x03, 0, 1, 0] + [0] * 5)[4:]).decode())
    """
    result = norkit("exec", "--part", "S25FL016A", "--", sys.executable, "-c", program)
    assert (result.stdout, result.stderr) == ("hello\n", "")


@pytest.mark.parametrize("part, lanes, bufsiz, read", [
    ("S25FL016A", 1, 4096, "0B"), ("S25FL127S", 2, 64, "3C"), ("S25FL256L", 4, 4096, "6C")])
def test_the_spidev_back_end(part, lanes, bufsiz, read):
    old = noise("old.bin", 128 * K)
    new = noise("new.bin", 9001)
    norkit("create", "chip.bin", "--part", part, "--from", "old.bin")
    norkit("exec", "--chip", "chip.bin", "--bufsiz", bufsiz, "--check=strict", "--trace", "t.nor",
           "--", NORKIT, "write", "new.bin", "--offset", 777, *SPIDEV, "--lanes", lanes,
           "--speed", "150MHz")
    assert pathlib.Path("chip.bin").read_bytes().startswith(old[:777] + new + old[9778:])
    assert f"\nspi {read} " in pathlib.Path("t.nor").read_text()


def test_a_script_of_several_programs_has_one_chip():
    new = noise("new.bin", 999)
    os.mkdir("sub folder")
    script = f"""set -e; cd 'sub folder'
        "$0" write ../new.bin {' '.join(SPIDEV)}
        "$0" read ../out.bin --length 999 {' '.join(SPIDEV)}"""
    norkit("exec", "--part", "S25FL016A", "--trace", "t.nor", "--", "sh", "-c", script, NORKIT)
    assert holds("out.bin", new)
    for trace, programs in ("t.nor", True), ("t.2.nor", False):
        assert ("\nspi 02 " in pathlib.Path(trace).read_text()) == programs


def test_a_shell_can_erase_and_not_wait():
    old = noise("old.bin", 128 * K)
    norkit("create", "chip.bin", "--part", "S25FL001D", "--from", "old.bin")
    norkit("exec", "--chip", "chip.bin", "--", "sh", "-c",
           r"printf '\6' >/dev/spidev0.0; printf '\330\0\0\0' >/dev/spidev0.0")
    assert holds("chip.bin", b"\xff" * 32 * K + old[32 * K:])


def test_what_was_programmed_outlives_kill_9():
    norkit("create", "chip.bin", "--part", "S25FL001D")
    norkit("exec", "--chip", "chip.bin", "--", "sh", "-c",
           r"exec >/dev/spidev0.0; printf '\6'; printf '\2\0\0\0kept'; kill -9 $$", status=128 + 9)
    assert norkit("read", "-", "--length", 4, "--chip", "chip.bin").stdout == "kept"


def test_a_signal_reaches_the_program():
    with subprocess.Popen([NORKIT, "exec", "--part", "S25FL001D", "--", "sh", "-c",
                           "echo ready; exec sleep 60"], stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        process.terminate()
        assert process.wait(30) == 128 + signal.SIGTERM


@pytest.mark.parametrize("options, cause", [
    (["--part", "S29GL128P", "--", "touch", "ran"], "parallel"),
    (["--part", "S25FL128", "--", "touch", "ran"], "did you mean"),
    (["--chip", "none.bin", "--", "touch", "ran"], "none.bin"),
    (["--", "touch", "ran"], "--part"),
    (["--part", "S25FL001D", "--trace", "kept.py", "--", "touch", "ran", "kept.py"], "input"),
    (["--part", "S25FL001D", "--", "./no-such-program"], "no-such-program")])
def test_a_wrong_call_runs_nothing(options, cause):
    kept = noise("kept.py", 10)
    assert cause in norkit("exec", *options, status=2).stderr
    assert not os.path.exists("ran") and holds("kept.py", kept)


def test_from_a_folder_with_a_space_and_a_colon():
    os.mkdir("my tools:1")
    for name in ("norkit", "libnorkit-spidev.so"):
        shutil.copy(BUILD / name, "my tools:1")
    assert "S25FL016A" in subprocess.check_output(
        ["my tools:1/norkit", "exec", "--part", "S25FL016A", "--", NORKIT, "info", *SPIDEV],
        text=True)
