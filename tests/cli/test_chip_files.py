"""What a chip file keeps, and what it refuses."""
import os
import resource
import shutil
import zlib

import pytest
from norkit_cli import SOURCE, limit_memory, norkit, script, serve

SIZE = 2 << 20
PROGRAM = "spi 06 ; spi 02 001000 DEADBEEF ; wait ready ; "


@pytest.fixture(name="folder")
def folder_with_a_chip(tmp_path):
    norkit("create", "chip.bin", "--part", "S25FL016A", cwd=tmp_path)
    return tmp_path


def run(folder, text, *arguments, **options):
    return script(folder, text, "--chip", "chip.bin", *arguments, **options)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("chip.bin*")}


def sealed(text):
    return text + b"crc32 %08X\n" % zlib.crc32(text)


def test_create_pads_an_image_and_replaces_only_when_asked(folder):
    (folder / "boot é.bin").write_bytes(b"boot")
    command = ["create", "chip.bin", "--part", "S25FL016A", "--from", "boot é.bin"]
    assert "--force" in norkit(*command, cwd=folder, status=2).stderr
    assert (folder / "chip.bin").read_bytes() == b"\xFF" * SIZE
    norkit(*command, "--force", cwd=folder)
    assert (folder / "chip.bin").read_bytes() == b"boot".ljust(SIZE, b"\xFF")
    assert set(contents(folder)) == {"chip.bin", "chip.bin.norkit"}


def test_create_reads_intel_hex(tmp_path):
    (tmp_path / "boot.HEX").write_text(":02001000ABCD76\n:00000001FF\n")
    norkit("create", "chip.bin", "--part", "S25FL016A", "--from", "boot.HEX", cwd=tmp_path)
    assert (tmp_path / "chip.bin").read_bytes()[:19] == b"\xFF" * 16 + b"\xAB\xCD\xFF"


@pytest.mark.parametrize("words, message", [
    ("create chip.bin --force --part S25FL016A --from ./chip.bin", "an input"),
    ("create chip.bin --force --part S25FL016A --from /dev/zero", "too large"),
    ("create chip.bin --force --part S25FL016A --from missing", "missing"),
    ("run test.nor --chip chip.bin --trace chip.bin", "will not overwrite"),
    ("run test.nor --chip chip.bin --trace chip.bin.norkit", "will not overwrite"),
    ("run test.nor --chip chip.bin --part S25FL128L", "is an S25FL016A, not an S25FL128L"),
    ("run malformed.nor --chip chip.bin", "malformed.nor:4"),
])
def test_a_refusal_harms_nothing(folder, words, message):
    before = contents(folder)
    (folder / "test.nor").write_text(PROGRAM.replace(" ; ", "\n"))
    (folder / "malformed.nor").write_text(PROGRAM.replace(" ; ", "\n") + "nonsense")
    assert message in norkit(*words.split(), cwd=folder, status=2).stderr
    assert contents(folder) == before


def test_cells_registers_wear_and_flaws_outlive_the_run(folder):
    run(folder, PROGRAM + "load 5 AA ; flaw stuck-0 6 bits=01 ; spi 06 ; spi D8 010000 ; "
        "power off ; power on ; wait ready ; spi 06 ; spi 01 04")
    image = (folder / "chip.bin").read_bytes()
    assert (image[5:7], image[0x1000:0x1004]) == (b"\xAA\xFE", bytes.fromhex("DEADBEEF"))
    run(folder, "spi 05 read:1 = 04 ; expect wear 1000 programs=1 ; expect flaw stuck-0 6 ; "
        "expect wear 10000 length=64K erases=1 ; expect flaw torn 1FFFF ; "
        "spi 06 ; spi D8 010000 ; wait ready")
    run(folder, "expect flaw none 1FFFF ; expect wear 10000 erases=2")


def test_only_the_sectors_of_an_erase_are_in_its_journal_entry(tmp_path):
    norkit("create", "chip.bin", "--part", "S29GL128P", cwd=tmp_path)
    erase = ("write 555 AA ; write 2AA 55 ; write 555 80 ; write 555 AA ; write 2AA 55 ; "
             "write 10000 30 ; write 30000 30 ; wait ready")
    run(tmp_path, erase, status=2, preexec_fn=limit_files(8192))
    run(tmp_path, "expect flaw torn 20000 ; expect flaw none 40000 ; expect flaw torn 7FFFF")


def test_a_trace_replays_its_tears_on_a_copy(tmp_path):
    for name in "chip.bin", "copy.bin":
        norkit("create", name, "--part", "S25FL128L", "--seed", "5", cwd=tmp_path)
    run(tmp_path, "spi 06 ; spi 02 000000 00*256 ; power off tear=scatter", "--trace", "t.nor")
    norkit("run", "t.nor", "--chip", "copy.bin", cwd=tmp_path)
    torn = (tmp_path / "chip.bin").read_bytes()
    assert torn == (tmp_path / "copy.bin").read_bytes() and len(set(torn[:256])) > 1


def test_volatile_state_does_not(folder):
    run(folder, "spi 06 ; spi B9")
    run(folder, "spi 05 read:1 = 00")


def test_variant_and_unique_id_are_kept(tmp_path):
    identity = ["--part", "S25FL128L", "--variant", "high-security", "--seed", "7"]
    norkit("create", "chip.bin", *identity, cwd=tmp_path)
    text = "spi 4B dummy:32 read:8 ; spi 2B dummy:1 read:2"
    assert run(tmp_path, text).stdout == script(tmp_path, text, *identity).stdout


def test_a_bare_image_needs_its_part_and_its_size(tmp_path):
    (tmp_path / "chip.bin").write_bytes(bytes(SIZE))
    assert "--part" in run(tmp_path, "", status=2).stderr
    assert "wrong size" in run(tmp_path, "part S25FL128L", status=2).stderr
    assert "sidecar" in run(tmp_path, "part S25FL016A", "--trace", "chip.bin.norkit",
                            status=2).stderr
    run(tmp_path, "spi 03 000000 read:1 = 00", "--part", "S25FL016A")
    assert set(contents(tmp_path)) == {"chip.bin"}


@pytest.mark.parametrize("damage, message", [
    (lambda text: text.replace(b"seed 0", b"seed 1"), "checksum"),
    (lambda text: text[:len(text) // 2], "cut short"),
    (lambda text: b"", "cut short"),
    (lambda text: text + b"more\n", "damaged"),
    (lambda text: text + b"end 00000000;\n", "damaged"),
    (lambda text: bytes(range(256)), "binary"),
    (lambda text: text.replace(b"norkit-chip 1", b"norkit-chip 2"), "newer"),
    (lambda text: sealed(b"norkit-chip 1\npart S25FL999\nseed 0\n"), "unknown part"),
    (lambda text: sealed(b"norkit-chip 1\npart S25FL016A\nseed 0\nfield x 00\n"), "no field"),
    (lambda text: sealed(b"norkit-chip 1\npart S25FL002D\nseed 0\n"), "wrong size"),
])
def test_a_bad_sidecar_is_refused_and_left_alone(folder, damage, message):
    sidecar = folder / "chip.bin.norkit"
    sidecar.write_bytes(damage(sidecar.read_bytes()))
    before = contents(folder)
    assert message in run(folder, PROGRAM, status=2).stderr
    assert contents(folder) == before


@pytest.mark.parametrize("newline, encoding", [("\n", "ascii"), ("\r\n", "utf-16")])
def test_the_sample_of_version_1_opens(tmp_path, newline, encoding):
    text = (SOURCE / "tests/cli/samples/version-1.norkit").read_text()
    (tmp_path / "chip.bin.norkit").write_bytes(text.replace("\n", newline).encode(encoding))
    (tmp_path / "chip.bin").write_bytes(b"\xFF" * SIZE)
    checks = ("spi 05 read:1 = 84 ; expect flaw weak 20 ; expect wear 10000 erases=12 ; "
              "expect wear 3000 programs=2 ; expect flaw none 3000 ; expect flaw torn 3100 ; ")
    run(tmp_path, checks + PROGRAM)
    run(tmp_path, checks)


def test_a_chip_file_in_use_is_locked(folder):
    with serve("--chip", folder / "chip.bin"):
        assert "locked" in run(folder, "", status=2).stderr
        norkit("create", folder / "other.bin", "--part", "S25FL001D")
        assert "locked" in norkit("read", "chip.bin", "--chip", "other.bin", cwd=folder,
                                  status=2).stderr
        assert "locked" in norkit("create", "chip.bin", "--part", "S25FL016A", "--force",
                                  cwd=folder, status=2).stderr
    run(folder, "")


def test_a_failed_allocation_harms_nothing(folder):
    before = contents(folder)
    limits = "allocator_may_return_null=1:max_allocation_size_mb=16"
    result = run(folder, PROGRAM + "spi " + "0" * (32 << 20), status=2,
                 preexec_fn=lambda: limit_memory(32 << 20),
                 env={**os.environ, "ASAN_OPTIONS": limits})
    assert "test.nor: out of memory" in result.stderr and contents(folder) == before


def limit_files(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def test_no_room_for_a_new_chip_keeps_the_old_one(folder):
    run(folder, PROGRAM)
    before = contents(folder)
    result = norkit("create", "chip.bin", "--part", "S25FL128L", "--force", cwd=folder, status=2,
                    preexec_fn=limit_files(SIZE))
    assert "cannot write chip.bin" in result.stderr and contents(folder) == before


def test_no_room_for_the_sidecar_keeps_the_chip(folder):
    before = contents(folder)
    assert "cannot write" in run(folder, PROGRAM, status=2, preexec_fn=limit_files(20)).stderr
    assert contents(folder) == before


def test_an_erase_that_cannot_be_written_whole_is_torn(folder):
    run(folder, "load 0 00*65536")
    run(folder, "spi 06 ; spi D8 000000", status=2, preexec_fn=limit_files(8192))
    run(folder, "expect flaw torn 0 ; expect flaw torn FFFF ; expect flaw none 10000")


@pytest.mark.parametrize("name", ["chip.bin", "chip.bin.norkit", "."])
def test_read_only_files_are_left_alone(folder, name):
    run(folder, PROGRAM.replace("DEADBEEF", "FF"))
    before = contents(folder)
    (folder / "test.nor").write_text(PROGRAM.replace(" ; ", "\n"))
    (folder / name).chmod(0o555)
    # Root ignores permissions, unless it gives up the right to.
    wrapper = [shutil.which("setpriv"), "--bounding-set=-dac_override"] if os.getuid() == 0 else []
    result = norkit("run", "test.nor", "--chip", "chip.bin", cwd=folder, status=2, wrapper=wrapper)
    (folder / name).chmod(0o755)
    assert "Permission denied" in result.stderr and contents(folder) == before
