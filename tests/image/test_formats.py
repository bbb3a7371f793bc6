"""The image readers and writers, against srec_cat and objcopy."""
import pathlib
import random
import subprocess

import pytest
from norkit_cli import limit_memory, norkit

SIZE = 2 << 20
# Gaps, odd ends, a 64 KiB boundary and the 1 MiB limit of segment addresses.
RUNS = [(0x13, 700), (0xFF80, 0x123), (0xFFF00, 0x300), (SIZE - 77, 77)]
ERASED = b"\xff" * SIZE
SAMPLE = bytearray(ERASED)
for start, count in RUNS:
    SAMPLE[start:start + count] = random.Random(start).randbytes(count)
CHIP = ("--chip", "chip.bin", "--part", "S25FL016A")


def tool(*arguments):
    subprocess.run(list(map(str, arguments)), check=True, capture_output=True)


def as_bytes(path, *options):
    """What srec_cat makes of a file with data below 192 KiB, in an erased chip."""
    tool("srec_cat", path, *options, "-fill", "0xFF", 0, 0x30000, "-o", "expected.bin", "-binary")
    return path.with_name("expected.bin").read_bytes().ljust(SIZE, b"\xff")


def write(path, *options, **settings):
    """Writes a file to an erased chip, and returns norkit's result and the chip's bytes."""
    chip = pathlib.Path("chip.bin")
    chip.write_bytes(ERASED)
    return norkit("write", path, *CHIP, *options, **settings), chip.read_bytes()


def written(path, *options, **settings):
    return write(path, *options, **settings)[1]


def refusal(path, *options):
    result, held = write(path, *options, status=2, preexec_fn=limit_memory)
    assert held == ERASED and path.name in result.stderr
    return result.stderr


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def sample(tmp_path):
    """SAMPLE as Intel HEX, from srec_cat."""
    inputs = []
    for address, length in RUNS:
        (tmp_path / f"{address}.bin").write_bytes(SAMPLE[address:address + length])
        inputs += [f"{address}.bin", "-binary", "-offset", address]
    tool("srec_cat", *inputs, "-o", "sample.hex", "-intel")
    return tmp_path / "sample.hex"


@pytest.mark.parametrize("name, options", [
    ("a.mcs", ["-intel", "-obs=16"]), ("a.hex", ["-intel", "-obs=255"]),
    ("a.s28", ["-motorola", "-address-length=3"]),
    ("a.s37", ["-motorola", "-address-length=4", "-execution-start-address=0x100"]),
    ("no ending é", ["-intel"]), ("mislabelled.hex", ["-motorola"])])
def test_files_from_srec_cat(sample, name, options):
    tool("srec_cat", sample, "-intel", "-o", name, *options)
    assert written(sample.with_name(name)) == SAMPLE


@pytest.mark.parametrize("output", ["ihex", "srec", "elf32-little", "elf64-big"])
def test_files_from_objcopy(sample, output):
    tool("objcopy", "-I", "ihex", "-O", output, sample, "converted")
    assert written(sample.with_name("converted")) == SAMPLE


def record(address, kind, data=b""):
    body = bytes([len(data), address >> 8, address & 255, kind]) + data
    return ":" + (body + bytes([-sum(body) & 255])).hex() + "\n"


END = record(0, 1)


def test_segment_addresses_wrap_and_records_come_in_any_order(tmp_path):
    path = tmp_path / "a.hex"
    path.write_text(record(0, 2, b"\x12\x34") + record(0xFFFE, 0, b"wrap") + record(0x20, 0, b"cd")
                    + record(0x1E, 0, b"abc") + record(0, 3, bytes(4)) + END)
    assert written(path) == as_bytes(path, "-intel")


@pytest.mark.parametrize("flags", [[], ["-mbig-endian"]])
def test_linked_elf_goes_to_its_load_addresses(tmp_path, flags):
    (tmp_path / "a.c").write_text('int data = 0x11223344, bss[99]; const char text[] = "text";\n'
                                  "int start(void) { return data + bss[1]; }\n")
    (tmp_path / "a.ld").write_text(
        "SECTIONS { .text 0x90000400 : { *(.text*) *(.rodata*) }\n"
        " .data 0x20000000 : AT(0x90003000) { *(.data*) } .bss (NOLOAD) : { *(.bss*) } }\n")
    tool("arm-none-eabi-gcc", *flags, "-g", "-nostdlib", "-T", "a.ld", "a.c", "-o", "a.elf")
    tool("arm-none-eabi-objcopy", "-O", "ihex", "a.elf", "a.hex")
    elf = tmp_path / "a.elf"
    assert written(elf, "--base", "0x90000000", "--offset", "64K") == as_bytes(
        tmp_path / "a.hex", "-intel", "-offset", 0x10000 - 0x90000000)
    assert written(elf, "--base", "0x90003000", "--crop") == as_bytes(
        tmp_path / "a.hex", "-intel", "-crop", 0x90003000, 0x90004000, "-offset", -0x90003000)
    assert "0x90000400" in refusal(elf) and "--base" in refusal(elf)
    elf.write_bytes(elf.read_bytes()[:-100])
    assert "cut short" in refusal(elf, "--base", "0x90000000")
    tool("arm-none-eabi-gcc", "-c", "a.c")
    assert "linked" in refusal(tmp_path / "a.o")


@pytest.mark.parametrize("name, options", [("out.hex", ["-intel"]), ("out.srec", [])])
def test_read_writes_what_srec_cat_reads(sample, name, options):
    held = written(sample)
    norkit("read", name, *CHIP, "--offset", 0xFF01, "--length", 0x200)
    assert as_bytes(sample.with_name(name), *options) == (
        held[0xFF01:0x10101].rjust(0x10101, b"\xff").ljust(SIZE, b"\xff"))


SAVINGS = {
    "bom and crlf": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "cr, lower case": lambda text: text.replace("\n", "\r").lower().encode(),
    "spaces": lambda text: ("\n \n" + text.replace("\n", "\t\u00a0\n\n  ").rstrip()).encode(),
    "comments": lambda text: ("; Größe\n# b\n" + text.replace("\n", " // µ\n")).encode("cp1252"),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("option", ["-intel", "-motorola"])
def test_files_as_people_save_them(sample, saving, option):
    path = sample.with_name("saved.txt")
    tool("srec_cat", sample, "-intel", "-o", path, option)
    path.write_bytes(SAVINGS[saving](path.read_text()))
    assert written(path) == SAMPLE


GOOD = record(0, 0, b"ab")


@pytest.mark.parametrize("name, text, cause", [
    ("a.hex", GOOD + GOOD[:-3] + "00\n" + END, "a.hex:2: bad checksum"),
    ("a.hex", GOOD + GOOD[:-5] + "\n" + END, "a.hex:2: the record has the wrong length"),
    ("a.hex", GOOD + GOOD.replace("61", "6g") + END, "a.hex:2: the record has a character"),
    ("a.hex", GOOD + GOOD[1:] + END, "a.hex:2: '020000"),
    ("a.hex", GOOD + record(0, 6) + END, "a.hex:2: Intel HEX has no record type 06h"),
    ("a.hex", GOOD + record(0, 4, b"a") + END, "a.hex:2: a record of type 04h"),
    ("a.hex", GOOD, "cut short"),
    ("a.hex", GOOD + END + GOOD + END, "a.hex:3: a record follows the end"),
    ("a.hex", GOOD + record(1, 0, b"c") + END, "address 0x000001 is both"),
    ("a.hex", GOOD + record(0, 4, b"\0\x1f") + record(0xFFFF, 0, b"ab") + END, "0x200000"),
    ("a.txt", "Firmware v2\n" + GOOD + END, "a.txt:1: 'Firmwarev2' is no Intel HEX"),
    ("a.hex", END, "no data"),
    ("a.hex", "\0\1\2\3" * 99, "binary data"),
    ("a.hex", ":" + "0" * 99999, "limit"),
    ("a.s19", "S1050000616237\nS1050002616200\nS9030000FC\n", "a.s19:2: bad checksum"),
    ("a.s19", "S1050000616237\nS5030002FA\n", "a.s19:2: the count record says 2"),
    ("a.s19", "S1050000616237\n", "cut short"),
    ("a.elf", "not ELF", "no ELF header"),
    ("a.bin", "", "empty"),
    ("a.bin", "x" * (SIZE + 1), "does not fit")], ids=lambda value: value[:20])
def test_a_bad_image_is_named_and_changes_nothing(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    assert cause in refusal(tmp_path / name)


def test_a_raw_name_or_format_is_believed(sample):
    text = sample.read_bytes()
    assert written(sample, "--format", "raw").startswith(text)
    assert written(sample.rename("a.bin").resolve()).startswith(text)


def test_standard_input(sample):
    assert written("-", input=sample.read_text()) == SAMPLE


def test_endless_and_huge_files_are_refused(tmp_path):
    (tmp_path / "zero").symlink_to("/dev/zero")
    assert "256 MiB" in refusal(tmp_path / "zero")
    for size, limit in [(300 << 20, "256 MiB"), (1 << 40, "512 MiB")]:
        with open("huge.bin", "wb") as file:
            file.truncate(size)
        assert limit in refusal(tmp_path / "huge.bin")
