"""Unmodified flashrom against `norkit serve`. It sleeps for a second at each start, so the jobs
run side by side."""
import concurrent.futures
import os
import pathlib
import re
import shutil
import subprocess

import pytest
from norkit_cli import BUILD, SOURCE, norkit, serve

FLASHROM = shutil.which("flashrom", path=os.environ["PATH"] + ":/usr/sbin")
BIOS = pathlib.Path("/usr/share/seabios/bios-256k.bin").read_bytes()
OVMF = pathlib.Path("/usr/share/ovmf/OVMF.fd").read_bytes()
MIB = 1 << 20

# part: flashrom's name, size, firmware. It programs an M25P10 a byte at a time, hence only 8 KiB.
PARTS = {
    "S25FL001D": ("M25P10", MIB // 8, BIOS[-8192:]),
    "S25FL002D": ("M25P20-old", MIB // 4, BIOS),
    "S25FL016A": ("S25FL016A", 2 * MIB, OVMF),
    "S25FL127S": ("S25FL127S-64kB", 16 * MIB, BIOS),
    "S25FL128L": ("S25FL128L", 16 * MIB, BIOS),
    "S25FL256L": ("S25FL256L", 32 * MIB, BIOS),
}


def flashrom(server, *arguments, status=0):
    result = subprocess.run([FLASHROM, "-p", f"serprog:ip={server.address}", *map(str, arguments)],
                            capture_output=True, text=True, timeout=300)
    assert result.returncode == status, (result.stdout, result.stderr, server.log())
    return result.stdout


def reported(server, level):
    return set(re.findall(rf"^{level}\[([a-z-]+)\]", server.log(), re.M))


def probe(part, _):
    with serve("--part", part) as server:
        # Eight of flashrom's entries share the S25FL127S's ID, so it asks which is meant.
        assert f'"{PARTS[part][0]}"' in flashrom(server, status=int(part == "S25FL127S"))
        # It also tries Atmel's ID command, 15h, which on that part writes the AutoBoot register.
        errors = re.findall(r"^error.* at .*?: (\w+)", server.log(), re.M)
        assert errors == (["ABWR"] if part == "S25FL127S" else [])


def life_cycle(part, folder):
    name, size, firmware = PARTS[part]
    chip, replay, image, trace = (folder / name for name in ("chip", "replay", "image", "trace"))
    wanted = firmware.rjust(size, b"\xFF")
    image.write_bytes(OVMF[-MIB:][:MIB // 16].ljust(size - 4096, b"\xFF") + bytes(4096))
    for path in chip, replay:
        norkit("create", path, "--part", part, "--from", image)
    image.write_bytes(wanted)

    with serve("--chip", chip, "--once", "--trace", trace) as server:
        assert server.process.stdout.readline().endswith(f" -c {name}\n")
        assert "VERIFIED" in flashrom(server, "-c", name, "-w", image)
        assert server.process.wait(60) == 0 and reported(server, "error") == set()
    assert chip.read_bytes() == wanted
    norkit("run", trace, "--chip", replay)
    assert replay.read_bytes() == wanted

    with serve("--chip", chip) as server:
        assert "VERIFIED" in flashrom(server, "-c", name, "-v", image)
        flashrom(server, "-c", name, "-r", folder / "read")
        assert (folder / "read").read_bytes() == wanted
        flashrom(server, "-c", name, "-E")
        assert reported(server, "error") == set()
    assert chip.read_bytes() == b"\xFF" * size


def protection(part, folder):
    name, size, _ = PARTS[part]
    chip, top = folder / "chip", size - MIB
    norkit("create", chip, "--part", part)
    with serve("--chip", chip) as server:
        listing = flashrom(server, "-c", name, "--wp-list")
        assert f"start=0x{top:08x} length=0x{MIB:08x}" in listing
        flashrom(server, "-c", name, f"--wp-range={top},{MIB}", "--wp-enable")
        assert reported(server, "error") == set()
    with serve("--chip", chip) as server:
        status = flashrom(server, "-c", name, "--wp-status")
        assert f"start=0x{top:08x} length=0x{MIB:08x}" in status and "hardware" in status
    width = 8 if size > 16 * MIB else 6
    program = "spi 06\nspi %s {:0%dX} 00\nwait ready\n" % ("12" if width == 8 else "02", width)
    norkit("run", "-", "--chip", chip, input=program.format(top - 1) + program.format(top)
           + f"expect rule protected\nexpect cells {top - 1:X} = 00 FF")


def uniform_sectors_under_protection(part, folder):
    """flashrom lifts the protection, writes 512-byte pages, and puts the protection back."""
    chip, image = folder / "chip", folder / "image"
    image.write_bytes(BIOS.ljust(16 * MIB, b"\xFF"))
    norkit("create", chip, "--part", part, "--variant", "uniform")
    norkit("run", "-", "--chip", chip, input="load 0 00*999\nspi 06\nspi 01 1C")
    with serve("--chip", chip, "--once") as server:
        assert server.process.stdout.readline().endswith(" -c S25FL127S-256kB\n")
        assert "VERIFIED" in flashrom(server, "-c", "S25FL127S-256kB", "-w", image)
        assert server.process.wait(60) == 0 and reported(server, "error") == set()
    assert chip.read_bytes() == image.read_bytes()
    norkit("run", "-", "--chip", chip, input="spi 05 read:1 = 1C")


def demo(*_):
    result = subprocess.run([SOURCE / "examples/demo/run", BUILD], capture_output=True, text=True,
                            timeout=300, env={**os.environ, "CFLAGS": os.environ["NORKIT_CFLAGS"]})
    assert result.returncode == 0, (result.stdout, result.stderr)
    assert "VERIFIED" in result.stdout and "error[page-wrap]" in result.stderr


JOBS = ([(life_cycle, part) for part in PARTS] + [(probe, part) for part in PARTS]
        + [(protection, "S25FL128L"), (protection, "S25FL256L"),
           (uniform_sectors_under_protection, "S25FL127S"), (demo, "")])


def run_job(job, folder):
    job[0](job[1], folder)
    shutil.rmtree(folder)


@pytest.fixture(name="jobs", scope="module")
def started_jobs(tmp_path_factory):
    with concurrent.futures.ThreadPoolExecutor(8) as pool:
        yield {job: pool.submit(run_job, job, tmp_path_factory.mktemp("job")) for job in JOBS}


@pytest.mark.parametrize("job", JOBS, ids=lambda job: f"{job[0].__name__}-{job[1]}")
def test_flashrom(jobs, job):
    jobs[job].result()
