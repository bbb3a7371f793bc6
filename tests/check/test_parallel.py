"""Captures of the parallel bus."""
import pytest
from captures import check, record, rules
from norkit_cli import norkit

PART = ("--part", "S29GL128P")
UNLOCK = [(0x555, 0xAA), (0x2AA, 0x55)]


class Bus:
    """As an HDL bench dumps it: vectors, Z between cycles, and no RY/BY#."""

    def __init__(self):
        self.now = 0
        self.lines = ["$timescale 1ns $end", "$var wire 1 c CE# $end", "$var wire 1 o OE# $end",
                      "$var wire 1 w WE# $end", "$var wire 23 a ADDR [22:0] $end",
                      "$var wire 16 d DQ [15:0] $end", "$enddefinitions $end",
                      "#0 1c 1o 1w bx a bz d"]

    def at(self, delay, values):
        self.now += delay
        self.lines.append(f"#{self.now} {values}")

    def wait(self, microseconds):
        self.now += microseconds * 1000
        return self

    def write(self, *cycles, pulse=50):
        for address, data in cycles:
            self.at(50, f"0c b{address:b} a b{data:b} d")
            self.at(1, "0w")
            self.at(pulse, "1w")
            self.at(40, "1c bz d")
        return self

    def read(self, address, *values):
        for value in values:
            self.at(50, f"0c 0o b{address:b} a bx d")
            self.at(90, f"b{value:b} d")
            self.at(20, "1c 1o bz d")
        return self

    def program(self):
        return self.write(*UNLOCK, (0x555, 0xA0), (0x100, 0x1234))


@pytest.fixture(name="judge")
def judge_fixture(tmp_path):
    def judge(bus, options=PART):
        (tmp_path / "a.vcd").write_text("\n".join(bus.lines))
        return rules(check(tmp_path / "a.vcd", *options, status=None))
    return judge


def test_status_says_when_a_program_ends(judge):
    assert judge(Bus().program().read(0x100, 0x80, 0xC0, 0x1234, 0x1234).program()) == []
    assert judge(Bus().program().read(0x7000, 0x80, 0xC0, 0xFFFF).program()) == []
    assert judge(Bus().program().wait(100).program()) == []
    assert judge(Bus().program().read(0x100, 0x80, 0xC0).write(UNLOCK[0])) == ["busy"]


def test_what_the_chip_got_wrong(judge):
    slow = Bus().program().wait(520).read(0x100, 0x80, 0xC0)  # 512 us at most, by CFI word 23h
    assert (judge(slow), judge(slow, ["--part", "generic"])) == (["busy-too-long"], [])
    assert judge(Bus().program().read(0x100, 0x0034, 0x1234)) == []  # DQ7 may be early
    assert judge(Bus().program().read(0x100, 0x1234, 0x1334)) == ["read-mismatch"]
    failed = Bus().program().read(0x100, 0x80, 0xE0, 0xA0).write((0, 0xF0))
    assert judge(failed.read(0x100, 0xFF34)) == ["operation-failed"]


def test_what_the_host_got_wrong(judge):
    assert judge(Bus().write((0, 0xF0), pulse=30)) == ["pin-timing"]
    assert judge(Bus().write((0xAAA, 0xAA))) == ["bad-sequence"]


def test_a_start_inside_a_sequence(judge):
    erase = [*UNLOCK, (0x555, 0x80), *UNLOCK, (0x10000, 0x30)]
    for start in range(len(erase)):
        assert judge(Bus().write(*erase[start:]).wait(600_000).program()) == []


@pytest.mark.parametrize("x8", [False, True])
def test_our_own_waveform_and_its_trace(tmp_path, x8):
    first, second = ("AAA", "555") if x8 else ("555", "2AA")
    unlock = f"write {first} AA\nwrite {second} 55\nwrite {first}"
    vcd = record(tmp_path, f"""part S29GL512P
        pin BYTE {int(not x8)}
        load 400 77 77
        {unlock} 90
        read {0xE << x8:X}
        write 0 F0
        {unlock} A0
        write {0x100 << x8:X} 5A
        read {0x100 << x8:X}
        wait ready
        read {0x100 << x8:X}
        read {0x200 << x8:X}
        """)
    result = check(vcd, "--trace", tmp_path / "a.nor", "--contents", tmp_path / "seen.bin")
    assert (result["part"], result["reports"]) == ("S29GL512P", [])
    assert [command["name"] for command in result["commands"]] == ["Autoselect", "Reset", "Program"]
    with open(tmp_path / "seen.bin", "rb") as seen:
        assert seen.read(0x401)[0x200::0x200] == b"\x5A\x77"
    assert "status reads" in norkit("check", vcd).stdout
    norkit("run", tmp_path / "a.nor")
