"""What a check concludes from a serial chip, and what it must not."""
import itertools
import random

import pytest
from captures import CS, IDLE, NAMES, SCK, Bus, check, lanes, opcodes, record, rules, send
from norkit_cli import SANITIZED, SOURCE, norkit

FL_L = ("--part", "S25FL128L")
GENERIC = ("--part", "generic")


@pytest.fixture(name="judge")
def judge_fixture(tmp_path):
    """The rules that a bus breaks."""
    return lambda bus, *options: rules(check(bus.vcd(tmp_path / "a.vcd"), *options, status=None))


def programmed(data="1234"):
    return Bus().spi("06").spi("02001000" + data)


# ---- Following the chip ----

def test_lanes_qpi_and_continuous_read(tmp_path):
    result = check(record(tmp_path, """part S25FL256L
        load 1000 01234567
        spi 9F read:3
        spi 50
        spi 01 00 02
        wait ready
        spi 3B 001000 dummy:8 x2 read:2
        spi BB x2 001001 A0 dummy:8 read:2
        spi x2 001002 00 dummy:8 read:2
        spi ED x4 ddr 001001 A5 dummy:8 read:2
        spi x4 ddr 001002 00 dummy:8 read:2
        spi 38
        wait ready
        spi x4 B7
        spi x4 EB 00001000 A0 dummy:8 read:2
        spi x4 00001002 FF dummy:8 read:2
        spi x4 F5
        wait ready
        spi 03 00001001 read:2
        """))
    assert (result["part"], result["reports"]) == ("S25FL256L", [])
    assert [(c["opcode"], c["lanes"], c["address"], c["data"])
            for c in result["commands"] if "address" in c] == [
        ("3B", "1-1-2", 0x1000, "0123"), ("BB", "1-2-2", 0x1001, "2345"),
        ("BB", "0-2-2", 0x1002, "4567"), ("ED", "1-4D-4D", 0x1001, "2345"),
        ("ED", "0-4D-4D", 0x1002, "4567"), ("EB", "4-4-4", 0x1000, "0123"),
        ("EB", "0-4-4", 0x1002, "4567"), ("03", "1-1-1", 0x1001, "2345")]


@pytest.mark.parametrize("request_, answer, part", [
    ("9F", "010214", "S25FL016A"), ("9F", "0120184D0180", "S25FL127S"),
    ("9F", "016018", "S25FL128L"), ("9F", "016019", "S25FL256L"), ("AB000000", "10", "S25FL001D"),
    ("AB000000", "11", "S25FL002D"), ("AB000000", "14", "generic"), ("9F", "EF4014", "generic"),
    ("9F", "01201803", "generic"),
])
def test_identification(tmp_path, request_, answer, part):
    assert check(Bus().status(0).spi(request_, answer).sr(tmp_path / "a.sr"))["part"] == part


def test_the_wrong_part_is_pointed_out(tmp_path):
    path = Bus().spi("9F", "016019").sr(tmp_path / "a.sr")
    assert "another ID" in norkit("check", path, *FL_L).stdout
    assert "another ID" not in norkit("check", path, "--part", "S25FL256L").stdout


def test_a_report_has_its_time_and_its_section(tmp_path):
    bus = Bus().wait(1500).spi("06").spi("020010FF1234")
    end = bus.changes[-1][0] * 10
    message = norkit("check", bus.sr(tmp_path / "a.sr"), *FL_L, status=1).stderr
    assert f"error[page-wrap] at {end / 1e6} ms: PP (02h) sent 2 bytes at 0x0010FF" in message
    assert "(S25FL128L datasheet, 8.5.2)" in message
    assert "datasheet" not in norkit("check", tmp_path / "a.sr", status=1).stderr
    norkit("check", tmp_path / "a.sr", "--rule", "page-wrap=warning")
    norkit("check", tmp_path / "a.sr", "--rule", "page-wrap=warning", "--check=strict", status=1)


# ---- The starting state is unknown ----

@pytest.mark.parametrize("part", [FL_L, GENERIC])
def test_write_enable_counts_once_it_is_known(judge, part):
    assert judge(Bus().spi("20001000"), *part) == []
    assert judge(Bus().status(2).spi("20001000"), *part) == []
    assert judge(Bus().status(0).spi("20001000"), *part) == ["write-not-enabled"]
    assert judge(programmed().wait(2000).spi("20001000"), *part) == ["write-not-enabled"]


def test_quad_mode_counts_once_it_is_known(judge):
    def quad_read(bus, data="5A5A"):
        return bus.beats(send("6B001000") + [15] * 8 + lanes(data, 4))

    assert judge(quad_read(Bus()), *FL_L) == []
    assert judge(quad_read(Bus().spi("35", "02")), *FL_L) == []
    assert judge(quad_read(Bus().spi("35", "00")), *FL_L) == ["quad-disabled"]
    assert judge(quad_read(programmed().status(0), "FFFF"), *FL_L) == ["quad-disabled"]


@pytest.mark.parametrize("part, dummy", [(FL_L, 8), (GENERIC, 4)])
def test_a_start_in_continuous_read_or_qpi(tmp_path, part, dummy):
    bus = Bus().beats(lanes("012340A0", 4) + [15] * dummy + lanes("C0DE", 4))
    read = check(bus.vcd(tmp_path / "a.vcd"), *part)["commands"][0]
    assert (read["opcode"], read["address"], read["data"]) == ("EB", 0x12340, "C0DE")
    bus = Bus().beats(lanes("06", 4)).beats(lanes("0502", 4)).beats(lanes("20001000", 4))
    assert opcodes(check(bus.vcd(tmp_path / "a.vcd"), *part)) == "06 05 20"


def test_a_start_in_a_dual_read_or_only_with_an_odd_command(tmp_path):
    bus = Bus()
    for _ in range(3):
        bus.beats([0xC | bits for bits in lanes("012340A0C0DE", 2)])
    assert check(bus.vcd(tmp_path / "a.vcd"))["commands"][0]["address"] == 0x12340
    assert opcodes(check(Bus().spi("83000000", "00").status(0).vcd(tmp_path / "a.vcd"))) == "83 05"


def test_a_start_with_long_addresses(tmp_path, judge):
    bus = Bus().spi("0301001000", "AB").spi("06").spi("2001001000")
    result = check(bus.status(3).vcd(tmp_path / "a.vcd"), "--part", "S25FL256L")
    assert [c["address"] for c in result["commands"] if "address" in c] == [0x1001000] * 2
    refused = Bus().spi("06").spi("2001001000").status(2)
    assert judge(refused, "--part", "S25FL256L") == ["bad-length"]


@pytest.mark.parametrize("part", [FL_L, GENERIC])
def test_dummy_cycles_that_the_capture_does_not_show_are_found(judge, part):
    bus = programmed("12345678").status(0)
    assert judge(bus.spi("0B001000", "12345678", dummy=5), *part) == []


def test_protection_is_as_the_chip_shows_it(judge):
    def erase_top():
        return Bus().status(0x04).spi("06").spi("D8FF0000")

    assert judge(Bus().status(0x04).spi("06").spi("D81F0000"), "--part", "S25FL016A") == [
        "protected"]
    assert judge(erase_top().status(0x27).spi("30"), "--part", "S25FL127S") == ["protected"]
    # TBPROT, which the capture does not show, has the BP bits protect the bottom.
    assert judge(erase_top().status(0x07, 0x04).spi("06"), "--part", "S25FL127S") == []


def test_the_fl_s_is_set_up_as_its_registers_show(tmp_path, judge):
    part = ("--part", "S25FL127S")

    def across_a_page(bus):
        return bus.spi("06").spi("020010FF1234")

    def erase_top(bus):
        return bus.spi("06").spi("20FFF000")

    assert judge(across_a_page(Bus()), *part) == ["page-wrap"]
    assert judge(across_a_page(Bus().spi("07", "40")), *part) == []  # 512-byte pages
    assert judge(across_a_page(Bus().spi("9F", "0120184D00")), *part) == []
    assert judge(erase_top(Bus()), *part) == judge(erase_top(Bus().spi("35", "04")), *part) == []
    assert judge(erase_top(Bus().spi("35", "00")), *part) == ["no-such-sector"]
    long_read = Bus().spi("16", "80").spi("0300123456", "AB")
    assert check(long_read.vcd(tmp_path / "a.vcd"), *part)["commands"][1]["address"] == 0x123456


def test_the_modes_of_a_generic_chip(tmp_path, judge):
    bus = Bus().spi("B7").spi("0301000000", "AB").spi("E9").spi("38")
    bus.beats(lanes("0500", 4)).beats(lanes("FF", 4)).spi("66").spi("99").spi("50").spi("3102")
    bus.beats(send("77") + lanes("00000000", 4))  # reads now wrap in 8 bytes
    bus.beats(send("EB") + lanes("00000700", 4) + [15] * 4 + lanes("1122", 4))
    result = check(bus.vcd(tmp_path / "a.vcd"))
    assert opcodes(result) == "B7 03 E9 38 05 FF 66 99 50 31 77 EB"
    assert [run["address"] for run in result["revealed"]] == [0, 7, 0x1000000]
    assert judge(Bus().status(0).spi("0100"), *GENERIC) == ["write-not-enabled"]
    assert judge(Bus().spi("B9").spi("06"), *GENERIC) == ["asleep"]
    assert judge(Bus().spi("B9").spi("AB").spi("06"), *GENERIC) == []
    assert judge(Bus().spi("B9").spi("9F", "C22815").spi("06"), *GENERIC) == []
    assert judge(programmed().status(3).spi("75").spi("03002000", "FF").spi("7A"), *GENERIC) == []
    assert judge(programmed().status(3).spi("70", "80").spi("06"), *GENERIC) == []


@pytest.mark.parametrize("erase, size", [("20", 4096), ("52", 32768), ("D8", 65536)])
def test_the_erases_of_a_generic_chip(tmp_path, erase, size):
    result = check(Bus().spi("06").spi(erase + "010123").status(3, 0).vcd(tmp_path / "a.vcd"))
    assert result["revealed"] == [{"address": 0x10000, "length": size}]


# ---- Busy ends when the chip says so ----

@pytest.mark.parametrize("part", [FL_L, GENERIC])
def test_a_chip_may_be_quick_or_slow(judge, part):
    assert judge(programmed().status(3, 1, 0).spi("06"), *part) == []
    assert judge(programmed().spi("03001000", "1234"), *part) == []
    assert judge(programmed().wait(95).status(3).wait(100).spi("06"), *part) == []
    assert judge(programmed().status(3).spi("06"), *part) == ["busy"]
    assert judge(Bus().status(3).wait(5000).spi("06").status(3), *part) == ["busy"]


def test_only_a_known_part_has_times(judge):
    hasty = programmed().spi("06")
    assert (judge(hasty, *FL_L), judge(hasty, *GENERIC)) == (["busy"], [])
    for wait, expected in [(249_000, []), (251_000, ["busy-too-long"])]:  # tSE, Table 64
        slow = Bus().spi("06").spi("20001000").wait(wait).status(3, 3).wait(9000).status(0)
        assert (judge(slow, *FL_L), judge(slow, *GENERIC)) == (expected, [])
    assert judge(programmed().wait(10**6).status(0), *FL_L) == []


def test_an_error_bit_is_a_failure(judge):
    assert judge(programmed().status(3).spi("07", "20").spi("30").spi("03001000", "FF34"),
                 *FL_L) == ["operation-failed"]
    assert judge(programmed().status(0x43).spi("06"), "--part", "S25FL127S") == [
        "operation-failed", "error-not-cleared"]


def test_an_erase_may_end_before_its_suspend(judge):
    def suspended(sr2):
        bus = Bus().spi("06").spi("20001000").wait(1000).spi("75").status(0).spi("07", sr2)
        return bus.spi("03001000", "FF")

    assert (judge(suspended("02"), *FL_L), judge(suspended("00"), *FL_L)) == (["suspended"], [])


# ---- What was written ----

@pytest.mark.parametrize("part", [FL_L, GENERIC])
def test_a_read_is_held_against_writes(judge, part):
    def erased():
        return Bus().spi("06").spi("20001000").status(3, 0)

    assert judge(programmed().status(0).spi("03001000", "1030"), *part) == []  # was not blank
    assert judge(programmed().status(0).spi("03001000", "1334"), *part) == ["read-mismatch"]
    assert judge(erased().spi("03001FFF", "FF00"), *part) == []
    assert judge(erased().spi("03001FFF", "FE00"), *part) == ["read-mismatch"]
    over_old_data = Bus().spi("03001000", "0F").spi("06").spi("02001000F0")
    assert judge(over_old_data, *part) == ["program-not-erased"]


def test_a_command_of_some_other_maker_may_have_changed_anything(judge):
    bus = programmed().status(0).spi("06").spi("81001000").status(0).spi("03001000", "FFFF")
    assert judge(bus, *GENERIC) == []
    assert judge(bus, *FL_L) == ["unknown-command", "read-mismatch"]


def test_the_contents_that_it_revealed(tmp_path):
    bus = Bus().spi("9F", "010214").spi("03000010", "C0DE").spi("06").spi("D8010000").status(0)
    bus.spi("06").spi("0201000155")
    result = check(bus.sr(tmp_path / "a.sr"), "--contents", tmp_path / "seen.bin")
    expected = bytearray(b"\xFF" * (2 << 20))
    expected[0x10:0x12], expected[0x10001] = b"\xC0\xDE", 0x55
    assert (tmp_path / "seen.bin").read_bytes() == expected
    assert result["revealed"] == [{"address": 0x10, "length": 2},
                                  {"address": 0x10000, "length": 0x10000}]
    before = (tmp_path / "a.sr").read_bytes()
    for option in ("--contents", "--trace"):
        norkit("check", tmp_path / "a.sr", option, tmp_path / "a.sr", status=2)
    assert (tmp_path / "a.sr").read_bytes() == before


# ---- The blemishes of real captures ----

def workload(**options):
    bus, numbers = Bus(**options), random.Random(1)
    for page in range(12):
        data = numbers.randbytes(24).hex()
        bus.spi("06").spi(f"02{page << 8:06X}{data}").status(3, 0)
        bus.beats(send("EB") + lanes(f"{page << 8:06X}00", 4) + [15] * 8 + lanes(data, 4))
    return bus


@pytest.mark.parametrize("period", [2, 2.02, 2.5, 3, 9.9])
@pytest.mark.parametrize("mode", [0, 3])
def test_spikes_on_cs_at_any_sample_rate(tmp_path, period, mode):
    bus = workload(period=period, mode=mode)
    samples = bus.samples()
    steady = [i for i in range(3, len(samples) - 3, 7)
              if len({levels & CS for levels in samples[i - 3:i + 4]}) == 1]
    spikes = random.Random(2).sample(steady, 150)
    for i in spikes:
        samples[i] ^= CS
    result = check(bus.sr(tmp_path / "a.sr", samples), *FL_L)
    assert opcodes(result) == " ".join(["06 02 05 05 EB"] * 12)
    assert (result["reports"], result["spikes"]) == ([], 150)


@pytest.mark.parametrize("period", [2, 10])
def test_spikes_where_a_host_pauses_between_bytes(tmp_path, period):
    bus = Bus(rate=10_000_000, period=period)
    pauses = itertools.cycle([1, 20, 3])
    for frame in ("06", "20001000", "0500"):
        for byte in bytes.fromhex(frame):
            for lines in send(f"{byte:02X}"):
                bus.hold(lines << 2, period / 2)
                bus.hold(lines << 2 | SCK, period / 2)
            pause = next(pauses) * period
            for levels, samples in ((IDLE & ~CS, pause), (IDLE, 1), (IDLE & ~CS, pause)):
                bus.hold(levels, samples)
        bus.hold(IDLE, 20)
        bus.hold(IDLE & ~CS, period)
    result = check(bus.sr(tmp_path / "a.sr", names=NAMES[:3]), *FL_L)
    assert (opcodes(result), result["reports"]) == ("06 20 05", [])


def test_a_deselect_of_one_sample_is_no_spike(tmp_path):
    bus = Bus(rate=10_000_000, period=2)
    for frame in ("06", "04", "06", "20001000"):
        bus.beats(send(frame), gap=1)
    assert opcodes(check(bus.wait(1).sr(tmp_path / "a.sr"), *FL_L)) == "06 04 06 20"


@pytest.mark.parametrize("part", ["S25FL016A", "S25FL127S"])
@pytest.mark.parametrize("clock", ["100kHz", "3MHz", "20MHz"])
def test_the_least_deselect_of_a_host_that_pauses_inside_commands(tmp_path, part, clock):
    result = check(record(tmp_path, f"""part {part}
        clock {clock}
        spi 06
        spi 02 001000 wait:2us 03 wait:2us 05 wait:2us 06
        spi 05 wait:2us read:1
        wait ready
        spi 05 wait:30us read:1
        spi 03 001000 wait:2us read:3
        """), "--part", part)
    assert (opcodes(result), result["reports"]) == ("06 02 05 05 03", [])


def test_any_start_and_any_end(tmp_path):
    bus, numbers = workload(period=4), random.Random(3)
    samples = bus.samples()
    for _ in range(5 if SANITIZED else 25):
        start, end = numbers.randrange(3000), len(samples) - numbers.randrange(3000)
        cut = samples[start:end]
        result = check(bus.sr(tmp_path / "a.sr", cut), *FL_L)
        whole = bytes(levels & CS for levels in cut).strip(b"\0").count(b"\1\0")
        assert (len(result["commands"]), result["reports"]) == (whole, [])


@pytest.mark.parametrize("names", [NAMES[:3], NAMES[:3] + ["none", "WP#", "HOLD#", "SO"]])
def test_no_so(tmp_path, names):
    bus = programmed().status(3, 0).spi("03001000", "1234").spi("20001000")
    result = check(bus.sr(tmp_path / "a.sr", names=names), *FL_L, status=1)
    assert (opcodes(result), rules(result)) == ("06 02 05 05 03 20", ["write-not-enabled"])
    assert not result["has_answers"] and "data" not in result["commands"][4]


def test_no_verdict_is_finer_than_a_sample(tmp_path):
    def verdict(bus):
        return rules(check(bus.sr(tmp_path / "a.sr"), "--part", "S25FL016A", status=None))

    # READ is good to 33 MHz, though one period in three may look like 50.
    assert verdict(Bus(period=3.04).spi("03000000", "00" * 8)) == []
    assert verdict(Bus(period=2.7).spi("03000000", "00" * 8)) == ["clock-too-fast"]
    # tCS is 100 ns.
    assert verdict(Bus().beats(send("06"), gap=9).spi("04")) == []
    assert verdict(Bus().beats(send("06"), gap=8).spi("04")) == ["pin-timing"]


def test_a_bench_that_counts_steps_has_no_times(judge):
    bus = Bus(rate=10**12, period=2).beats(send("06"), gap=4).beats(send("20001000"), gap=4)
    assert judge(bus.beats(send("06"), gap=4), *FL_L) == []


# ---- As a script ----

def test_a_trace_replays(tmp_path):
    bus = Bus().spi("9F", "016018").spi("03002000", "C0FFEE").spi("06").spi("020010FF1234")
    bus.status(3).wait(20).status(3, 0).spi("03001000", "34")
    bus.beats(send("EB") + lanes("003000A0", 4) + [15] * 8 + lanes("0123", 4))
    bus.beats(lanes("00300200", 4) + [15] * 8 + lanes("4567", 4))
    check(bus.sr(tmp_path / "a.sr"), "--trace", tmp_path / "a.nor", status=1)
    lines = (tmp_path / "a.nor").read_text().splitlines()
    assert {"spi 03 002000 read:3 = C0 FF EE", "spi 02 0010FF 1234", "expect rule page-wrap",
            "spi x4 003002 00 dummy:8 read:2 = 45 67"} <= set(lines)
    assert sum(line.startswith("spi") for line in lines) == 10
    norkit("run", tmp_path / "a.nor")


# These show the chip's own faults, or do what no capture has a line for.
BEYOND_A_CAPTURE = ("flaw", "absent", "vid", "early-dq7", "power off\npower on", "tear=")


# No line shows VHH, or that a command near the start lacked its write enable.
BEYOND_A_TRACE = ("acc-enters-bypass-and-programs-faster", "acc-is-rated-for-ten-uses",
                  "power-supply-lock-down", "read-and-write-any-register")


def test_the_datasheet_cases_get_no_false_report_and_their_traces_replay(tmp_path):
    found = set()
    for case in sorted((SOURCE / "tests/cases").glob("*/*.nor"))[::7 if SANITIZED else 1]:
        script = case.read_text()
        if any(word in script for word in BEYOND_A_CAPTURE):
            continue
        words = next(line for line in script.splitlines() if line.startswith("part ")).split()
        options = ["--part", words[1], *("--" + w for w in words if w.startswith("variant="))]
        result = check(record(tmp_path, script), "--summary", *options,
                       "--trace", tmp_path / "trace.nor", status=None)
        if case.stem not in BEYOND_A_TRACE and result["counts"]:
            norkit("run", tmp_path / "trace.nor")
        reported = {r["rule"] for r in result["reports"] if r["level"] != "note"}
        assert all(f"expect rule {rule}" in script for rule in reported), (case.name, reported)
        found |= reported
    assert SANITIZED or found >= {
        "write-not-enabled", "busy", "error-not-cleared", "bad-length", "page-wrap", "protected",
        "program-not-erased", "register-locked", "no-such-sector", "quad-disabled", "too-early",
        "clock-too-fast", "asleep", "suspended", "bad-sequence", "unknown-command", "interrupted",
        "address-beyond-chip"}
