"""An output destroys nothing else."""
import os
import subprocess

import pytest
from norkit_cli import NORKIT, norkit, script


@pytest.fixture(name="folder")
def folder_fixture(tmp_path):
    script(tmp_path, "part S25FL001D ; spi 05 read:1", "--vcd", "bus.vcd")
    norkit("create", "chip.bin", "--part", "S25FL001D", cwd=tmp_path)
    (tmp_path / "old").write_text("an older output")
    (tmp_path / "link").symlink_to("old")
    (tmp_path / "here").symlink_to(".")
    return tmp_path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.mark.parametrize("words, cause", [
    ("run test.nor --trace new --vcd here/new", "both name"),
    ("run test.nor --trace old --vcd link", "both name"),
    ("run test.nor --trace - --vcd /dev/stdout", "both name"),
    ("check bus.vcd --trace new --contents ./new", "both name"),
    ("read new --chip chip.bin --vcd ./new", "both name"),
    ("run test.nor --trace chip.bin", "is a chip file"),
    ("check bus.vcd --trace chip.bin", "is a chip file"),
    ("report test.nor -o chip.bin", "is a chip file"),
    ("read chip.bin.norkit.new --chip chip.bin", "sidecar"),
    ("create - --part S25FL001D", "give it a name"),
    ("run test.nor --trace old --vcd missing/new", "No such file"),
    ("run - --trace old --vcd new", "unknown statement"),
    ("check bus.vcd --map cs=vcc --trace old", "no whole command"),
])
def test_a_refusal_leaves_every_file_as_it_was(folder, words, cause):
    before = contents(folder)
    result = norkit(*words.split(), cwd=folder, input="part S25FL001D\nspi 06\noops\n", status=2)
    assert cause in result.stderr and ": ok" not in result.stdout
    assert contents(folder) == before


def test_reports_do_not_land_in_a_chip_file_when_standard_error_is_closed(folder):
    (folder / "test.nor").write_text("spi 02 000000 00\n")
    (folder / "chip.bin.rescue-00000000-1.hex").write_text("it gets a warning")
    (folder / "image.bin").write_bytes(b"\xFF")
    before = contents(folder)
    for words, status in [("run test.nor", 1), ("write image.bin", 0)]:
        assert status == subprocess.call([NORKIT, *words.split(), "--chip", "chip.bin"],
                                         cwd=folder, preexec_fn=lambda: os.close(2))
    assert contents(folder) == before


def test_create_tells_an_image_by_its_content(folder):
    text = b":0200010055AAFE\n:00000001FF\n"
    (folder / "firmware.txt").write_bytes(text)
    for options, start in [([], b"\xFF\x55\xAA\xFF"), (["--format", "raw"], text)]:
        norkit("create", "chip.bin", "--part", "S25FL001D", "--from", "firmware.txt", "--force",
               *options, cwd=folder)
        assert (folder / "chip.bin").read_bytes().startswith(start)
