"""Whichever allocation fails, a command gives its usual result, or says so and harms nothing."""
import os
import random
import re
import shutil
import subprocess

import pytest
from norkit_cli import BUILD, SANITIZED, norkit

# A sample of each command's allocations, unless NORKIT_ALLOCATIONS asks for more.
TRIALS = int(os.environ.get("NORKIT_ALLOCATIONS", 2 if SANITIZED else 5))
SCRIPT = """spi 9F read:3
spi 05 read:1 = 00
spi 06
spi 02 0100FE DEADBEEF
expect rule page-wrap
wait ready
spi 06
spi D8 020000
wait ready
spi 03 0100FE read:2 = DE AD
"""
COMMANDS = [
    "parts S25FL016A --json",
    "run work.nor --chip chip.bin --trace out --vcd out.vcd",
    "run faults.nor --chip chip.bin --trace out",
    "run parallel.nor --trace out",
    "create chip.bin --part S25FL002D --from image.hex --force",
    "info --chip chip.bin",
    "read out --chip chip.bin --length 4K --format hex",
    "write image --chip chip.bin --unprotect",
    "verify old.bin --chip chip.bin",
    "erase --chip chip.bin --offset 64K --length 64K",
    "protect --chip chip.bin --all --json",
    "check bus.vcd --trace out --contents out.bin",
    "check bus.sr --json",
    "check bus.csv --map cs=cs_n",
    "sweep work.nor --part S25FL002D --tears none --junit out -- true",
    "report work.nor --chip chip.bin -o out",
    "exec --chip chip.bin --trace out -- true",
]


@pytest.fixture(name="bench", scope="module")
def bench_fixture(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bench")
    (folder / "old.bin").write_bytes(bytes(range(256)) * 16)
    (folder / "work.nor").write_text(SCRIPT)
    (folder / "faults.nor").write_text(
        "load 30000 1234\nflaw stuck-0 38000 bits=01\nwear 20000 erases=9\nspi 06\nspi 01 04\n"
        "wait ready\nspi 06\nspi D8 010000\nwait 1ms\npower off\nexpect flaw torn 10000\n")
    (folder / "parallel.nor").write_text(
        "part S29GL128P\nwrite 555 AA\nwrite 2AA 55\nwrite 555 A0\nwrite 0 1234\nwait ready\n"
        "read 0 = 1234\nread 1\n")
    for name in ("image", "image.hex"):
        (folder / name).write_text(":02001000FFFFF0\n:0200000055AAFF\n:00000001FF\n")
    (folder / "out").write_text("an older output\n")
    norkit("create", "chip.bin", "--part", "S25FL002D", "--from", "old.bin", cwd=folder)
    norkit("run", "work.nor", "--part", "S25FL016A", "--vcd", "bus.vcd", cwd=folder)
    (folder / "id.nor").write_text("part S25FL016A\nspi 9F read:3\nspi 03 000000 read:1\n")
    norkit("run", "id.nor", "--vcd", "id.vcd", cwd=folder)
    for options in (["-o", "bus.sr"], ["-o", "bus.csv", "-O", "csv:time=true:dedup=true"]):
        subprocess.run(["sigrok-cli", "-i", "id.vcd", *options], cwd=folder, check=True)
    return folder


def files(folder):
    return {path.name: re.sub(rb'time="[0-9.]+"', b"", path.read_bytes())
            if path.name == "out" else path.read_bytes()
            for path in folder.iterdir() if path.is_file()}


def attempt(bench, folder, command, **variables):
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(bench, folder)
    leaks = int(".sr" not in command)  # libzip has some of its own
    environment = {**os.environ, "LD_PRELOAD": str(BUILD / "tests/cli/libno_memory.so"),
                   "ASAN_OPTIONS": f"verify_asan_link_order=0:detect_leaks={leaks}", **variables}
    result = norkit(*command.split(), cwd=folder, env=environment, status=None)
    # The sweep tells how long it took.
    return result, re.sub(r" in [0-9.]+ m?s.*", "", result.stdout), files(folder)


def harm(command, before, after, usual, folder):
    """What a command that failed has done that it should not have; None if nothing."""
    for name in before.keys() | after.keys():
        in_place = (name.startswith("chip.bin") and not command.startswith("create")
                    or name == "out" and command.startswith("exec"))
        if not in_place and after.get(name) not in (before.get(name), usual.get(name)):
            return f"{name} is neither old nor new"
    if after["chip.bin"][:2] not in (before["chip.bin"][:2], usual["chip.bin"][:2]) and not any(
            "rescue" in name for name in after):
        return "the chip's data is lost"
    return norkit("info", "--chip", "chip.bin", cwd=folder, status=None).returncode or None


@pytest.mark.parametrize("command", COMMANDS)
def test_each_allocation(bench, tmp_path, command):
    folder, before = tmp_path / "trial", files(bench)
    whole, printed, usual = attempt(bench, folder, command)
    assert whole.returncode in (0, 1), whole.stderr
    count = int(re.findall(r"allocations: (\d+)", whole.stderr)[-1])
    faults = []
    for number in sorted(random.Random(1).sample(range(1, count + 1), min(count, TRIALS))):
        result, output, after = attempt(bench, folder, command, FAIL_AT=str(number))
        if (result.returncode, output, after) == (whole.returncode, printed, usual):
            continue
        said_so = result.returncode == 2 and "memory" in result.stderr
        fault = harm(command, before, after, usual, folder) if said_so else "no clear error"
        if fault:
            faults.append(f"{number} of {count}: {fault}: exit {result.returncode}: "
                          f"{result.stderr[-150:]!r}")
    assert not faults, "\n".join(faults)
