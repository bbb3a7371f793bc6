import mmap
import os
import pathlib
import random

import pytest
from norkit_cli import norkit


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """Each test works in a folder of its own, which takes its rescue files too."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", os.environ["PATH"] + ":/usr/sbin")  # for flashrom
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))


@pytest.fixture
def noise():
    """Makes a file of random bytes, and returns them."""
    def make(name, size):
        data = random.Random(name).randbytes(size)
        pathlib.Path(name).write_bytes(data)
        return data
    return make


class Chip:
    """The chip file chip.bin, and in `expected` what it should hold."""

    def __init__(self, part, *options):
        norkit("create", "chip.bin", "--part", part, "--force", *options)
        self.expected = bytearray(os.path.getsize("chip.bin"))
        with open("chip.bin", "rb") as file:
            file.readinto(self.expected)

    def held(self):
        return pathlib.Path("chip.bin").read_bytes()

    def run(self, *arguments, **options):
        return norkit(*arguments, "--chip", "chip.bin", **options)

    def expect(self, offset, data):
        self.expected[offset:offset + len(data)] = data

    def check(self):
        with open("chip.bin", "rb") as file, \
                mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as held:
            same = self.expected == held  # apart, so that pytest does not diff megabytes
        assert same


@pytest.fixture
def make_chip(noise):
    """A chip whose first `used` bytes are random."""
    def make(part, used=0, *options):
        noise("old.bin", used)
        return Chip(part, *(["--from", "old.bin"] if used else []), *options)
    return make
