"""The script language, and what `norkit run` says and exits with."""
import re

import pytest
from norkit_cli import SOURCE, limit_memory, norkit, script

SPI = "part S25FL128L ; "
BUS = "part S29GL128P ; "
PROGRAM = "spi 06 ; spi 02 001000 DEADBEEF ; "
OVER_OLD_DATA = SPI + "load 1000 00 ; " + PROGRAM


@pytest.mark.parametrize("text", [
    SPI + "spi 0x9F read:3 = 0x01 6018",
    SPI + "SPI 9f READ:1 read:2=01 ?? 10/F0  # comment",
    SPI + "spi 9F read:3 = 0100/FF00 18",
    SPI + "spi exchange:9F exchange:00*3 = FF 01 60 18",
    SPI + "spi bits:1001 bits:1111 read:1 = 01",
    SPI + "spi 0B 000000 00 read:70000 = FF*69999 ??",
    SPI + "load 0 010203*30000 ; spi 03 000000 read:90000 = 010203*30000",
    SPI + "spi 06 ; spi 02 000000 A55A*128 ; wait ready ; expect cells FE = A5 5A FF",
    SPI + "spi 06 ; spi 02 000000 00*256 ; wait 299 us ; "
    "spi 05 read:1 = 03 ; wait 1 µs ; spi 05 read:1 = 00",
    SPI + PROGRAM + "spi 05 read:1 wait:1ms read:2 = 03 ?? 00",
    SPI + "clock 50.001 MHz ; spi 03 000000 read:1 ; expect rule clock-too-fast",
    SPI + "set absent 1 ; spi 9F read:1 = FF ; set float-level 0 ; spi 9F read:1 = 00",
    SPI + "set fast-forward 1 ; " + PROGRAM + "spi 05 read:1 = 03 ; spi 05 read:1 = 00",
    SPI + "set time-scale 0.001 ; spi 06 ; spi 20 000000 ; wait 51us ; spi 05 read:1 = 00",
    SPI + "set timing max ; spi 06 ; spi 20 000000 ; wait 51ms ; spi 05 read:1 = 03",
    SPI + PROGRAM + "power off tear=before ; expect cells 1000 = FF*4 ; expect flaw none 1000",
    SPI + PROGRAM + "power off tear=after ; expect cells 1000 = DEADBEEF",
    SPI + PROGRAM + "power off ; expect flaw torn 1000 ; expect total cuts 1",
    SPI + "flaw stuck-0 10 length=2 bits=81 ; expect cells F = FF 7E 7E FF",
    SPI + "flaw program-fails 1000 ; " + PROGRAM + "wait ready ; spi 07 read:1 = 20",
    SPI + "flaw erase-fails 0 count=2 ; flaw clear ; expect flaw none 0",
    SPI + "load 0 00 ; lose-bits 0 length=4K count=8 ; expect cells 0 = FF",
    SPI + "age 99999 ; wear 1000 erases=100000 ; spi 06 ; spi 20 001000 ; expect rule endurance ; "
    "expect wear 1000 erases=100001 programs=0 ; expect wear 2000 length=1M erases=99999",
    "part S25FL016A ; spi 9F read:1 hold:5 read:2 = 01 02 14",
    "part S25FL016A ; pin HOLD 0 ; spi 9F read:1 = FF ; pin HOLD 1 ; spi 9F read:1 = 01",
    BUS + "load 0 3412 ; read 0 = 1234 FFFF*3 ?? 0F/0F ; pin BYTE 0 ; read 0 = 34 12",
    BUS + "load password+2 AB ; expect cells password = FF FF AB FF",
    BUS + "pin A9 vid ; read 0 = 0001 227E ; pin A9 0 ; read 0 = FFFF",
    BUS + "write 555 AA ; write 2AA 55 ; write 555 A0 ; write 0 0 ; wait 5us ; "
    "read 0 toggles 40/44 ; expect pin RYBY 0",
])
def test_statement_holds_and_so_does_its_trace(tmp_path, text):
    script(tmp_path, text, "--trace", "trace.nor")
    checks = [line for line in text.split(" ; ")[::-1] if line.startswith("expect cells")]
    script(tmp_path, (tmp_path / "trace.nor").read_text() + "".join(checks[:1]))


@pytest.mark.parametrize("text, message", [
    (SPI + "spi 9F read:3 = 01 60 19", "byte 2 is 18, expected 19"),
    (SPI + "spi 9F read:1 = 02/03", "byte 0 is 01, expected 02/03"),
    (SPI + "spi 03 000000 read:70000 = FF*69999 00", "byte 69999 is FF"),
    (SPI + "expect rule busy", "expected the rule busy"),
    (SPI + "spi 02 000000 00", "error[write-not-enabled]"),
    (SPI + "expect cells 0 = 00", "wrong cells"),
    (SPI + "expect wear 0 erases=1", "wrong wear"),
    (SPI + "expect flaw torn 0", "not marked torn"),
    (SPI + "expect total erases 1", "erases is 0, expected 1"),
    (BUS + "read 7 = FFFF FFFE", "address 8 reads FFFF, expected FFFE"),
    (BUS + "read 0 toggles 40/40", "toggles 0000, expected 0040/0040"),
    (BUS + "expect pin RYBY 0", "RY/BY# is 1"),
])
def test_failure_is_exit_1_with_its_line(tmp_path, text, message):
    result = script(tmp_path, text, status=1)
    assert result.stderr.startswith("test.nor:2: error") and message in result.stderr
    assert "FAILED" in result.stdout


@pytest.mark.parametrize("text, message", [
    (SPI + "spy 9F", "did you mean spi?"),
    (SPI + "spi", "incomplete"),
    (SPI + "spi 9", "odd number of digits"),
    (SPI + "spi 9G", "not hexadecimal"),
    (SPI + "spi 9F#", "not hexadecimal"),
    (SPI + "spi 9F read 3", "after a colon"),
    (SPI + "spi 9F x3", "x1, x2 or x4"),
    (SPI + "spi 9F bits:12", "0 and 1"),
    (SPI + "spi 9F read:3 = 01 60", "reads 3 bytes, but the values cover 2"),
    (SPI + "spi 9F read:1 =", "value is missing"),
    (SPI + "spi 9F read:2 = 0160/FF", "not as long"),
    (SPI + "spi FF*99999999999999", "limit"),
    (SPI + "spi FFFF*268435456", "limit"),
    (SPI + "spi 03 read:4294967297", "limit"),
    (SPI + "spi 03 read:-1", "not a decimal"),
    (SPI + "clock 0Hz", "too low"),
    (SPI + "wait 5", "not a time"),
    (SPI + "wait 1,5ms", "comma"),
    (SPI + "wait 99999999999999999999s", "292 years"),
    (SPI + "spi 05 wait:9000000000s wait:9000000000s", "292 years"),
    (SPI + "expect rule page-warp", "did you mean page-wrap?"),
    (SPI + "part S25FL128L", "first statement"),
    (SPI + "write 0 0", "for parallel parts"),
    (SPI + "pin BYTE 0", "no pin BYTE"),
    (SPI + "power on now", "did not expect 'now'"),
    (SPI + "power off tear=bad", "zeroed-end"),
    (SPI + "load FFFFFF 0000", "beyond the end"),
    (SPI + "load nowhere 00", "neither an address nor a field"),
    (SPI + "flaw weak 0", "bits="),
    (SPI + "flaw torn 0 length=17M", "beyond the end"),
    (SPI + "set torn-fails 101", "limit"),
    (BUS + "spi 9F", "for serial parts"),
    (BUS + "write 0 10000", "limit"),
    (BUS + "read 0 FFFF", "did not expect"),
    ("# title ; part S25FL128X", "did you mean S25FL128L?"),
    ("# title ; part S25FL128L variant=cheap", "high-security"),
    ("# title ; part S25FL128L timing=slow", "typical or max"),
    ("# title ; spi 9F", "no part is named"),
])
def test_malformed_script_is_exit_2_with_line_and_cause(tmp_path, text, message):
    result = script(tmp_path, text, status=2, preexec_fn=limit_memory, timeout=10)
    assert "test.nor:2: " in result.stderr and message in result.stderr


@pytest.mark.parametrize("path", ["/dev/zero", "/bin/sh", "/", "/no/such.nor"])
def test_what_is_no_script_is_refused_by_name(path):
    assert path in norkit("run", path, status=2, preexec_fn=limit_memory, timeout=10).stderr


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_script_as_people_save_it(tmp_path, encoding, newline):
    lines = ["PART\ts25fl128l  # für später", "", "wait 5\u00a0µs", "spi\u00a09f read:3 "]
    path = tmp_path / "mon essai é.nor"
    path.write_bytes(newline.join(lines).encode(encoding))
    assert ":4: 01 60 18\n" in norkit("run", path).stdout


def test_the_scripts_in_the_manual_pass(tmp_path):
    examples = re.findall(r"```\n(part .*?)```", (SOURCE / "docs/scripts.md").read_text(), re.S)
    assert examples
    for example in examples:
        script(tmp_path, example, "--check=strict")


def test_a_claim_takes_earlier_reports_and_no_later_ones(tmp_path):
    wrong, claim = "spi 02 000000 00 ; ", "expect rule write-not-enabled ; "
    assert script(tmp_path, SPI + wrong + wrong + claim).stderr == ""
    assert script(tmp_path, SPI + wrong + claim + wrong, status=1).stderr.startswith("test.nor:4:")
    script(tmp_path, SPI + wrong + claim + claim, status=1)


@pytest.mark.parametrize("flags, status, shown", [
    ([], 0, "warning[program-not-erased]"),
    (["--check=strict"], 1, "warning[program-not-erased]"),
    (["--check=off"], 0, None),
    (["--check=strict", "--rule", "program-not-erased=off"], 0, None),
    (["--check=off", "--rule", "program-not-erased=error"], 1, "error[program-not-erased]"),
    (["--rule", "all=note"], 0, "note[program-not-erased]"),
    (["--rule", "program-not-erased"], 2, "NAME=LEVEL"),
])
def test_rule_levels(tmp_path, flags, status, shown):
    errors = script(tmp_path, OVER_OLD_DATA, *flags, status=status).stderr
    assert shown in errors if shown else errors == ""


def test_a_fatal_rule_stops_the_run(tmp_path):
    result = script(tmp_path, OVER_OLD_DATA + "spi 05 read:1", "--rule",
                    "program-not-erased=fatal", status=1)
    assert "test.nor:4: fatal[program-not-erased]" in result.stderr and result.stdout == ""


def test_repeats_are_folded(tmp_path):
    errors = script(tmp_path, SPI + "spi 20 000000 ; " * 1000, status=1).stderr
    assert len(errors.splitlines()) == 4 and "999 more times" in errors


def test_every_script_runs_and_the_worst_status_wins(tmp_path):
    for name, text in dict(bad="nonsense", wrong="spi 9F read:1 = 00", good="spi 9F").items():
        (tmp_path / name).write_text(text)
    for names, status in ("bad wrong good", 2), ("wrong good", 1):
        result = norkit("run", *names.split(), "--part", "S25FL016A", cwd=tmp_path, status=status)
        assert "good: ok" in result.stdout


def test_a_script_on_a_pipe_and_a_trace_on_standard_output():
    result = norkit("run", "-", "--part", "s25fl016a", "--trace", "-",
                    input="spi 9f read:3\nCommit")
    assert result.stdout == "part S25FL016A\nspi 9F read:3 = 01 02 14\ncommit\n"


def test_the_seed_settles_the_unique_id(tmp_path):
    def unique_id(seed):
        return script(tmp_path, SPI + "spi 4B dummy:32 read:8", "--seed", seed).stdout

    assert unique_id(1) == unique_id(1) != unique_id(2)


def test_a_trace_replaces_neither_its_script_nor_anything_for_a_malformed_one(tmp_path):
    assert "an input" in script(tmp_path, SPI, "--trace", "./test.nor", status=2).stderr
    (tmp_path / "old.nor").write_text("old")
    script(tmp_path, SPI + "spi 06 ; nonsense", "--trace", "old.nor", status=2)
    assert (tmp_path / "old.nor").read_text() == "old"
    assert "space" in script(tmp_path, SPI, "--trace", "/dev/full", status=2).stderr


def test_pins_may_be_spelled_as_in_the_datasheet(tmp_path):
    script(tmp_path, "part S29GL128P ; pin BYTE# 0 ; read 0 = FF ; expect pin RY/BY# 1")
    assert "reads FF," in script(tmp_path, "part S29GL128P ; pin BYTE# 0 ; read 0 = FFFF",
                                 status=1).stderr


def test_a_trace_begins_a_full_duplex_command_with_its_opcode(tmp_path):
    script(tmp_path, "part S25FL016A ; spi exchange:06 ; spi exchange:9F000000", "--trace", "t.nor")
    assert (tmp_path / "t.nor").read_text().splitlines()[1:] == [
        "spi 06", "spi 9F exchange:000000 = 01 02 14"]
