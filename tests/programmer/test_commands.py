"""The programmer commands on chip files."""
import json
import os
import pathlib
import pty
import random
import re
import resource
import subprocess

import pytest
from norkit_cli import NORKIT, SANITIZED, norkit

K, M = 1 << 10, 1 << 20
# From the datasheets: size, page, ID, and the sectors as delivered.
PARTS = {
    "S25FL001D": (128 * K, 256, "10", [(4, 32 * K)]),
    "S25FL002D": (256 * K, 256, "11", [(4, 64 * K)]),
    "S25FL016A": (2 * M, 256, "01 02 14", [(32, 64 * K)]),
    "S25FL127S": (16 * M, 256, "01 20 18 4D 01 80", [(16, 4 * K), (255, 64 * K)]),
    "S25FL128L": (16 * M, 256, "01 60 18", [(4096, 4 * K)]),
    "S25FL256L": (32 * M, 256, "01 60 19", [(8192, 4 * K)]),
    "S29GL128P": (16 * M, 64, "01 7E 21 01", [(128, 128 * K)]),
    "S29GL01GP": (128 * M, 64, "01 7E 28 01", [(1024, 128 * K)]),
}
if SANITIZED:  # more of the same code, at many times the cost
    del PARTS["S25FL256L"], PARTS["S29GL01GP"]
FAMILIES = ["S25FL002D", "S25FL016A", "S25FL127S", "S25FL128L", "S29GL128P"]


@pytest.mark.parametrize("part", PARTS)
def test_each_part(part, make_chip, noise):
    size, page, jedec_id, sectors = PARTS[part]
    chip = make_chip(part, 128 * K)
    info = json.loads(chip.run("info", "--json").stdout)
    assert [info[key] for key in ("name", "size", "page_size", "id")] == [
        part, size, page, jedec_id]
    assert [(each["sector_count"], each["sector_size"]) for each in info["regions"]] == sectors

    new = noise("new.bin", 70001)
    for offset in (12345, size - len(new)):
        assert chip.run("write", "new.bin", "--offset", offset).stderr == ""
        chip.expect(offset, new)
    chip.run("read", "out.bin", "--offset", size - 70002)
    assert pathlib.Path("out.bin").read_bytes() == chip.expected[-70002:]
    last = sectors[-1][1]
    assert chip.run("erase", "--offset", size - last, "--length", last).stderr == ""
    chip.expect(size - last, b"\xff" * last)
    chip.check()
    assert not list(pathlib.Path().glob("*rescue*"))


def hex_file(pieces):
    lines = []
    for address, data in pieces:
        for body in (b"\2\0\0\4" + (address >> 16).to_bytes(2, "big"),
                     bytes([len(data)]) + (address & 0xFFFF).to_bytes(2, "big") + b"\0" + data):
            lines.append(f":{body.hex()}{-sum(body) & 255:02x}\n")
    return "".join(lines) + ":00000001FF\n"


@pytest.mark.parametrize("part", FAMILIES)
def test_random_images_with_gaps(part, make_chip):
    chip = make_chip(part, 150 * K)
    dice = random.Random(part)
    for _ in range(4):
        pieces = []
        for start in sorted(dice.sample(range(0, 255 * K, 300), dice.choice([1, 5, 200]))):
            old = chip.expected[start:start + dice.randrange(1, 256)]
            fewer_ones = bytes(byte & dice.randrange(256) for byte in old)
            data = dice.choice([old, fewer_ones, dice.randbytes(len(old)), b"\xff" * len(old)])
            pieces.append((start, bytes(data)))
            chip.expect(start, data)
        pathlib.Path("new.hex").write_text(hex_file(pieces))
        assert chip.run("write", "new.hex").stderr == ""
        chip.check()


def changes(chip, *arguments):
    """The erase and program commands on the bus of an FL-L, as opcode and address."""
    chip.run(*arguments, "--trace", "t.nor")
    trace = pathlib.Path("t.nor").read_text()
    found = re.findall(r"^spi (21|53|DC|12|34) ([0-9A-F]{8})", trace, re.M)
    return [("program" if opcode in ("12", "34") else opcode, int(at, 16)) for opcode, at in found]


def test_write_does_only_what_is_needed(make_chip):
    chip = make_chip("S25FL128L", 256 * K)
    image = pathlib.Path("old.bin")
    assert changes(chip, "write", image) == []

    data = bytearray(image.read_bytes())
    data[0x2345] = 0
    image.write_bytes(data)
    assert changes(chip, "write", image) == [("program", 0x2345)]

    data[0x2100:0x3000] = b"\xff" * 0xF00
    data[0x10000:0x20000] = b"\xff" * 0x10000
    image.write_bytes(data)
    assert changes(chip, "write", image) == [("21", 0x2000), ("DC", 0x10000), ("program", 0x2000)]
    assert changes(chip, "write", image, "--erase-first")[:4] == [
        ("DC", block * 64 * K) for block in range(4)]
    chip.expect(0, data)
    chip.check()


def test_verify_names_the_first_difference(make_chip):
    chip = make_chip("S25FL016A", 200 * K)
    chip.run("verify", "old.bin")
    data = chip.expected[0x100:200 * K]
    data[0x12245] ^= 0x10
    data[-1] ^= 1
    pathlib.Path("new.bin").write_bytes(data)
    message = chip.run("verify", "new.bin", "--offset", 256, status=1).stderr
    assert "2 bytes" in message
    assert f"0x012345: the chip has {chip.expected[0x12345]:02X}h" in message


def test_erase(make_chip):
    chip = make_chip("S25FL127S", 256 * K)
    message = chip.run("erase", "--offset", "60K", "--length", "8K", status=2).stderr
    assert "--offset 0xF000 --length 0x11000" in message
    for wrong in ([], ["--offset", 0], ["--all", "--length", "4K"], ["--length", 0],
                  ["--offset", "16M", "--length", "64K"], ["--length", "17M"]):
        chip.run("erase", *wrong, status=2)
    chip.check()
    chip.run("erase", "--all")
    assert not chip.held().strip(b"\xff")


def protected(chip):
    ranges = json.loads(chip.run("protect", "--json").stdout)["protected"]
    return [(each["offset"], each["length"]) for each in ranges]


@pytest.mark.parametrize("part", FAMILIES)
def test_protection_stops_a_write_before_it_starts(part, make_chip, noise):
    size = PARTS[part][0]
    top = (size - 128 * K, 128 * K)
    chip = make_chip(part)
    chip.run("protect", "--offset", top[0], "--length", top[1])
    assert protected(chip) == [top]

    new = noise("new.bin", 8 * K)
    write = ("write", "new.bin", "--offset", top[0] - 4 * K)
    message = chip.run(*write, status=1).stderr
    assert f"0x{top[0]:06X}-0x{size - 1:06X} is write-protected" in message
    chip.run("erase", "--all", status=1)
    chip.check()

    assert chip.run(*write, "--unprotect").stderr == ""
    chip.expect(top[0] - 4 * K, new)
    chip.check()
    assert protected(chip) == [top]
    chip.run(*write)  # what already matches may be protected
    chip.run("protect", "--clear")
    assert protected(chip) == []


def test_protection_is_the_datasheets_bp_bits(make_chip):
    chip = make_chip("S25FL016A")
    chip.run("protect", "--offset", "1536K", "--length", "512K")  # the upper quarter: BP2 alone
    pathlib.Path("a.nor").write_text("part S25FL016A\nspi 05 read:1 = 10\n")
    chip.run("run", "a.nor")
    assert "no setting" in chip.run("protect", "--offset", "1M", "--length", "64K", status=1).stderr
    chip.run("protect", "--all", "--volatile", status=2)


def test_the_wp_lock_is_the_datasheets_srwd_bit(make_chip):
    chip = make_chip("S25FL016A")
    for setting, status in ("on", "80"), ("off", "00"):
        chip.run("protect", "--wp-lock", setting)
        pathlib.Path("a.nor").write_text(f"part S25FL016A\nspi 05 read:1 = {status}\n")
        chip.run("run", "a.nor")


@pytest.mark.parametrize("part", ["S25FL127S", "S25FL128L", "S29GL128P"])
def test_password(part, make_chip, noise):
    chip = make_chip(part, 0, *(["--variant", "high-security"] if part == "S25FL128L" else []))
    secret = "0123456789abcdef"
    guarded = (0, 256 * K)
    assert "--irreversible" in chip.run("protect", "--set-password", secret, status=2).stderr
    chip.run("protect", "--set-password", secret[1:], "--irreversible", status=2)
    chip.run("protect", "--set-password", secret, "--irreversible")
    chip.run("protect", "--length", guarded[1], "--password", secret)

    new = noise("new.bin", 100)
    write = ("write", "new.bin", "--unprotect")
    assert "locked" in chip.run(*write, status=1).stderr
    assert "password" in chip.run(*write, "--password", secret[::-1], status=1).stderr
    chip.check()
    chip.run(*write, "--password", secret)
    chip.expect(0, new)
    chip.check()
    assert protected(chip) == [guarded]


@pytest.mark.parametrize("part, offset, region", [
    ("S25FL127S", 0x45, 2), ("S25FL128L", 0x105, 1), ("S29GL128P", 0x21, 0)])
def test_otp(part, offset, region, make_chip, noise):
    chip = make_chip(part)
    serial = noise("serial.bin", 11)
    write = ("otp", "--write", "serial.bin", "--offset", offset)

    def state():
        return json.loads(chip.run("otp", "--json").stdout)["regions"][region]

    assert "--irreversible" in chip.run(*write, status=2).stderr
    assert "--irreversible" in chip.run("otp", "--lock", region, status=2).stderr
    assert set(state()["data"]) == {"F"} and not state()["locked"]

    chip.run(*write, "--irreversible")
    chip.run("otp", "--read", "out.bin", "--offset", offset, "--length", 11)
    assert pathlib.Path("out.bin").read_bytes() == serial
    assert serial[:4].hex(" ").upper() in chip.run("otp").stdout
    before = state()
    message = chip.run(*write[:-1], offset - 1, "--irreversible", status=1).stderr
    assert "nothing was changed" in message and state() == before

    chip.run("otp", "--erase", region, status=0 if part == "S25FL128L" else 1)
    assert (state() == before) == (part != "S25FL128L")
    chip.run("otp", "--lock", region, "--irreversible")
    assert state()["locked"]
    assert "locked" in chip.run(*write[:-1], offset + 12, "--irreversible", status=1).stderr
    chip.check()


def test_a_part_with_no_otp(make_chip):
    assert "no OTP" in make_chip("S25FL016A").run("otp", status=1).stderr


@pytest.mark.parametrize("kind", ["stuck-1 001234 bits=04", "program-fails 001234"])
@pytest.mark.parametrize("part", ["S25FL016A", "S25FL128L", "S29GL128P"])
def test_a_failing_chip_is_no_success(part, kind, make_chip):
    chip = make_chip(part)
    pathlib.Path("a.nor").write_text(f"part {part}\nflaw {kind}\n")
    chip.run("run", "a.nor")
    pathlib.Path("new.bin").write_bytes(bytes(8 * K))
    assert "failed" in chip.run("write", "new.bin", status=1).stderr


def test_no_command_overwrites_its_input(make_chip):
    chip = make_chip("S25FL002D", 9 * K)
    os.link("chip.bin", "alias.bin")
    files = {path: path.read_bytes() for path in pathlib.Path().iterdir()}
    for call in (["read", "chip.bin"], ["read", "alias.bin"], ["read", "chip.bin.norkit"],
                 ["write", "alias.bin", "--offset", 1, "--crop"], ["info", "--trace", "chip.bin"],
                 ["write", "old.bin", "--trace", "old.bin"], ["read", "x", "--trace", "x"],
                 ["verify", "old.bin", "--trace", "old.bin"]):
        chip.run(*call, status=2)
    assert all(path.read_bytes() == data for path, data in files.items())


def test_a_full_disk_harms_nothing(make_chip, noise):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (4 * K, 4 * K))

    chip = make_chip("S25FL002D", 256 * K)
    backup = noise("backup.bin", 100)
    assert "backup.bin" in chip.run("read", "backup.bin", status=2, preexec_fn=small_disk).stderr
    assert pathlib.Path("backup.bin").read_bytes() == backup
    message = chip.run("write", "backup.bin", status=2, preexec_fn=small_disk).stderr
    assert "nothing was changed" in message
    chip.check()
    assert sorted(os.listdir()) == ["backup.bin", "chip.bin", "chip.bin.norkit", "old.bin"]


def test_a_read_only_chip_file_can_be_read_but_not_written(make_chip, noise):
    chip = make_chip("S25FL002D", 9 * K)
    noise("new.bin", 100)
    os.chmod("chip.bin", 0o444)
    plain_user = ["setpriv", "--bounding-set=-dac_override"] if os.getuid() == 0 else []
    for call, status in (["verify", "old.bin"], 0), (["write", "new.bin"], 2):
        result = subprocess.run([*plain_user, NORKIT, *call, "--chip", "chip.bin"],
                                capture_output=True, text=True)
        assert (result.returncode, "Permission denied" in result.stderr) == (status, status == 2)
    chip.check()


@pytest.mark.parametrize("options, cause", [
    ([], "one target"), (["--chip", "chip.bin", "--spidev", "old.bin"], "one target"),
    (["--chip", "chip.bin", "--speed", "1MHz"], "--speed"), (["--chip", "none.bin"], "none.bin"),
    (["--chip", "chip.bin", "--part", "S25FL016A"], "S25FL002D"),
    (["--spidev", "old.bin"], "not a spidev"), (["--serprog", "./old.bin"], "not a serial port"),
    (["--serprog", "./old.bin:fast"], "baud"), (["--serprog", "1234"], "HOST:PORT")])
def test_a_wrong_target(options, cause, make_chip):
    make_chip("S25FL002D", 9 * K)
    assert cause in norkit("info", *options, status=2).stderr


def test_bars_only_on_a_terminal(make_chip, noise):
    chip = make_chip("S25FL002D", 256 * K)
    noise("new.bin", 200 * K)
    master, slave = pty.openpty()
    subprocess.run([NORKIT, "write", "new.bin", "--chip", "chip.bin"], stderr=slave, check=True)
    os.close(slave)
    shown = os.read(master, 64 * K).decode()
    os.close(master)
    assert re.findall(r"\r(\w+) +\[#+\] 100% +[\d.]+ [KM]iB/s", shown) == [
        "comparing", "merging", "erasing", "programming", "verifying"]
    assert chip.run("write", "old.bin").stderr == ""
