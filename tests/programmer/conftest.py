import pathlib
import random

import pytest
from norkit_cli import norkit


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """Each test works in a folder of its own, which takes its rescue files too."""
    monkeypatch.chdir(tmp_path)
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
        self.expected = bytearray(self.held())

    def held(self):
        return pathlib.Path("chip.bin").read_bytes()

    def run(self, *arguments, **options):
        return norkit(*arguments, "--chip", "chip.bin", **options)

    def expect(self, offset, data):
        self.expected[offset:offset + len(data)] = data

    def check(self):
        same = self.held() == self.expected  # apart, so that pytest does not diff megabytes
        assert same


@pytest.fixture
def make_chip(noise):
    """A chip whose first `used` bytes are random."""
    def make(part, used=0, *options):
        noise("old.bin", used)
        return Chip(part, *(["--from", "old.bin"] if used else []), *options)
    return make
