"""One conversation gives the same commands in every form that a capture comes in."""
import json
import re
import subprocess
import zipfile

import pytest
from captures import NAMES, Bus, check, opcodes, record, sigrok
from norkit_cli import NORKIT, SANITIZED, limit_memory, norkit

SCRIPT = """part S25FL128L
clock 10MHz
spi 9F read:3
wait 1us
spi 06
spi 02 001000 DEADBEEF
wait ready
spi 05 read:1
wait 1us
spi 0B 001000 dummy:8 read:4
"""
COMMANDS = [("9F", None, "016018"), ("06", None, None), ("02", 0x1000, "DEADBEEF"),
            ("05", None, "00"), ("0B", 0x1000, "DEADBEEF")]


def assert_conversation(path, *options):
    result = check(path, *options)
    assert [(command["opcode"], command.get("address"), command.get("data"))
            for command in result["commands"]] == COMMANDS
    assert (result["part"], result["reports"]) == ("S25FL128L", [])
    return result


@pytest.fixture(name="bus")
def conversation():
    bus = Bus().spi("9F", "016018").spi("06").spi("02001000DEADBEEF").wait(100).status(0)
    return bus.spi("0B001000", "DEADBEEF", dummy=8)


def saleae(bus, start=0.0):
    rows = ["Time [s],Enable,Clock,MOSI,MISO"]
    rows += [f"{start + sample / bus.rate:.9f}," + ",".join(str(levels >> i & 1) for i in range(4))
             for sample, levels in bus.changes]
    return "\n".join(rows) + "\n"


@pytest.mark.parametrize("output", ["srzip", "vcd", "csv", "csv:time=true:dedup=true",
                                    "csv:time=true:dedup=true:label=channel"])
@pytest.mark.parametrize("downsample", [10, 25])
def test_what_sigrok_makes_of_our_waveform(tmp_path, output, downsample):
    vcd = record(tmp_path, SCRIPT)
    sigrok("-I", f"vcd:downsample={downsample}", "-i", vcd, "-o", tmp_path / "first.sr")
    sigrok("-i", tmp_path / "first.sr", "-C", "cs_n,sck,io0,io1,io2,io3", "-O", output,
           "-o", tmp_path / "capture")
    times = [[command["time_ns"] for command in assert_conversation(path)["commands"]]
             for path in (vcd, tmp_path / "capture")]
    assert times[1] == pytest.approx(times[0], abs=downsample)


@pytest.mark.parametrize("layout", [{"version": 1}, {"unit": 2}, {"unit": 3, "chunk": 1000}])
def test_session_layouts(tmp_path, bus, layout):
    assert_conversation(bus.sr(tmp_path / "a.sr", **layout))


SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "upper": lambda text: text.upper().encode(),
    "spaces": lambda text: text.replace(" ", "\u00a0").replace("\n", "\t\n\n").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
}


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_text_as_people_save_it(tmp_path, bus, save):
    for text in (bus.vcd(tmp_path / "a.vcd").read_text(), saleae(bus)):
        (tmp_path / "é saved").write_bytes(save(text))
        assert_conversation(tmp_path / "é saved")


@pytest.mark.parametrize("change", [
    lambda text: text.replace(",", ";").replace(".", ","),
    lambda text: text.replace(",", "\t"),
    lambda text: text.replace(",", ", ").replace("Time [s]", "Time[s]"),
    lambda text: '"' + text.replace(",", '","').replace("\n", '"\n"').replace(".", ",") + '"',
    lambda text: "Boot, second try\n# mesuré à 3,3 V\n,,,,\n" + text + ",,,,\n",
    lambda text: text.replace("0.000000200", "2E-07"),
    lambda text: text.replace("MISO", "MISO,Notes").replace(",1\n", ",1,high\n"),
    lambda text: re.sub(r"(?m)^([^,]*),(.*)$", r"\2,,\1", text),
    lambda text: text + "0.0003,1",
])
def test_csv_from_a_spreadsheet(tmp_path, bus, change):
    (tmp_path / "a.csv").write_bytes(change(saleae(bus)).encode("latin-1"))
    assert assert_conversation(tmp_path / "a.csv")["commands"][0]["time_ns"] == 200


def test_times_before_the_trigger_stay_negative(tmp_path, bus):
    (tmp_path / "a.csv").write_text(saleae(bus, start=-1))
    assert assert_conversation(tmp_path / "a.csv")["commands"][0]["time_ns"] == 200 - 10**9


def test_iso_8601_times_across_a_new_year(tmp_path, bus):
    def date(match):
        ns = round(float(match[0]) * 1e9) - 50_000
        return (f"2023-12-31T23:59:59.{10**9 + ns:09}+01:00" if ns < 0
                else f"2024-01-01T00:00:00.{ns:09}+01:00")

    (tmp_path / "a.csv").write_text(saleae(bus))
    (tmp_path / "b.csv").write_text(re.sub(r"(?m)^0\.\d+", date, saleae(bus)))
    plain, dated = ([command["time_ns"] for command in assert_conversation(path)["commands"]]
                    for path in (tmp_path / "a.csv", tmp_path / "b.csv"))
    assert dated == [time + 60 * 10**9 - 50_000 for time in plain]


def test_csv_with_no_times_needs_a_rate(tmp_path, bus):
    (tmp_path / "a.csv").write_text("cs,sck,si,so\n" + "".join(
        ",".join(str(levels >> i & 1) for i in range(4)) + "\n" for levels in bus.samples()))
    assert "--rate" in norkit("check", tmp_path / "a.csv", status=2).stderr
    assert_conversation(tmp_path / "a.csv", "--rate", "100MHz")


def test_a_pipe(tmp_path, bus):
    result = subprocess.run([NORKIT, "check", "-", "--json"], capture_output=True, check=True,
                            input=bus.sr(tmp_path / "a.sr").read_bytes())
    assert opcodes(json.loads(result.stdout)) == "9F 06 02 05 0B"


def test_a_long_pipe_is_read_to_its_end_unless_it_is_no_capture(bus):
    header, *rows = saleae(bus).splitlines(keepends=True)
    text = header + rows[0] + f"# {'.' * 4000}\n" * 9000 + "".join(rows[1:])
    assert opcodes(check("-", input=text)) == "9F 06 02 05 0B"
    with subprocess.Popen(["yes"], stdout=subprocess.PIPE) as endless:
        assert "is no capture" in norkit("check", "-", stdin=endless.stdout, status=2).stderr


BENCH = """`timescale 1ns/1ps
module pads(input flash_csb, input flash_clk, inout [3:0] flash_io); endmodule
module tb;
  reg clk = 0, reset_n = 0, csb, sclk = 0, si, so = 1'bz;
  wire [3:0] bus = {2'bzz, so, si};
  real volts = 3.3;
  integer i;
  pads pads(csb, sclk, bus);
  always #5 clk = ~clk;
  initial begin
    $dumpfile("tb.vcd"); $dumpvars;
    #40 csb = 1; #40 reset_n = 1; #100 csb = 0;
    for (i = 31; i >= 0; i = i - 1) begin
      si = i > 23 ? 32'h9F000000 >> i : 1'bx;
      so = i > 23 ? 1'bz : 32'h010214 >> i;
      #25 sclk = 1; #25 sclk = 0;
    end
    #25 csb = 1; volts = 3.2; #100 $finish;
  end
endmodule
"""


def test_icarus_with_scopes_vectors_and_another_clock(tmp_path):
    (tmp_path / "tb.v").write_text(BENCH)
    subprocess.run("iverilog tb.v && vvp a.out", shell=True, cwd=tmp_path, check=True)
    for options in ([], ["--map", "cs=pads.flash_csb,sck=flash_clk,io=tb.bus"],
                    ["--map", "cs=csb,sck=sclk,io0=bus[0],io1=bus[1]"]):
        result = check(tmp_path / "tb.vcd", *options)
        assert (result["part"], opcodes(result), result["reports"]) == ("S25FL016A", "9F", [])


@pytest.mark.parametrize("names", [
    ["nCS", "SCK", "SI", "SO"], ["SPI_SS", "SPI_CLK", "COPI", "CIPO"], ["/CS", "CLK", "DI", "DO"],
    ["qspi_cs_n_o", "qspi_sck_o", "qspi_dq[0]", "qspi_dq[1]"], ["CS", "SCK", "SI/IO0", "SO/IO1"],
    ["CS", "CLK", "IO1", "IO0"], ["CSNeg", "SCK", "SI", "SO"], ["SPICS", "SPICLK", "SPID", "SPIQ"],
    ["spiCsN", "spiClk", "spiMosi", "spiMiso"], ["cs_flash", "clk_flash", "si_flash", "so_flash"],
])
def test_usual_names(tmp_path, bus, names):
    assert f"io0={names[2]},io1={names[3]}" in assert_conversation(
        bus.sr(tmp_path / "a.sr", names=names))["map"]


@pytest.mark.parametrize("names, others", [
    ("SPI1_NSS SPI1_SCK SPI1_MOSI SPI1_MISO", "clk"),
    ("cs spi_clk mosi miso", "clk"),
    ("flash_cs flash_clk flash_mosi flash_miso", "clk lcd_cs lcd_sck lcd_mosi lcd_miso"),
    ("flash_csb flash_clk flash_io0 flash_io1",
     "clk flash_io0_oe we " + " ".join(f"addr{i} data{i}" for i in range(12))),
])
def test_the_other_signals_of_a_design_are_left_alone(tmp_path, bus, names, others):
    declarations = "".join(f"$var wire 1 x{i} {name} $end\n"
                           for i, name in enumerate(others.split()))
    path = bus.vcd(tmp_path / "a.vcd", names.split())
    path.write_text(path.read_text().replace("$var", declarations + "$var", 1))
    assert assert_conversation(path)["map"].startswith(
        "cs={},sck={},io0={},io1={}".format(*names.split()))


def test_names_that_say_nothing_need_a_map(tmp_path, bus):
    path = bus.sr(tmp_path / "a.sr", names=[f"D{i}" for i in range(8)])
    message = norkit("check", path, status=2).stderr
    assert "D0, D1, D2, D3, D4, D5, D6, D7" in message and "--map" in message
    assert_conversation(path, "--map", "cs=D0,sck=d1,mosi=D2,io1=D3")
    for bad, cause in [("cs=D9", "no channel 'D9'"), ("clack=D1", "no pin 'clack'"),
                       ("D0", "PIN=CHANNEL"), ("cs=D6,sck=D1,io0=D2", "no whole command")]:
        assert cause in norkit("check", path, "--map", bad, status=2).stderr


HEADER = "".join(f"$var wire 1 {i} {name} $end\n" for i, name in enumerate(NAMES))
HEADER += "$enddefinitions $end\n"


@pytest.mark.parametrize("content, cause", [
    ("", "is no capture"),
    ("Dear reader,\nthis is prose.\n", "is no capture"),
    ("\0\1\2\3", "binary"),
    ("PK\3\4 and no more", "damaged"),
    ("$var wire 1 ! cs", "ends before a $end"),
    ("$timescale 3 weeks $end\n" + HEADER, ":1: '3 weeks' is no timescale"),
    (HEADER + "#5\n10\n#4\n00\n", ":10: the time goes back"),
    (HEADER + "#99999999999999999999999\n", "106 days"),
    (HEADER + "#1\n?0\n", "neither a time nor a value"),
    ("$scope module a $end\n" * 300, "limit"),
    ("Time [s],cs,sck,si\n0,5,1,0,0\n", "is a comma the decimal point?"),
    ("Time [s],cs,sck,si\n0.5,3.29,0,0\n", ":2: cs is '3.29'"),
    ("Time [s],cs,sck,si\n#VALUE!,1,0,0\n1,0,0,0\n", ":2: '#VALUE!' is no time"),
    ("Time [s],cs,sck,si\n0,1,0,0\n1e99,0,0,0\n", "106 days"),
    ("Time [s],cs,sck,si\n2024-01-01Tnoon,1,0,0\n", "is no time"),
])
def test_bad_input_is_named(tmp_path, content, cause):
    (tmp_path / "bad").write_text(content)
    message = norkit("check", tmp_path / "bad", status=2, preexec_fn=limit_memory).stderr
    assert cause in message and str(tmp_path / "bad") in message


def test_bad_sessions_are_named(tmp_path, bus):
    def refusal(path):
        return norkit("check", path, "--part", "generic", status=2, preexec_fn=limit_memory).stderr

    assert "unitsize" in refusal(bus.sr(tmp_path / "a.sr", unitsize=0))
    assert "probe9" in refusal(bus.sr(tmp_path / "a.sr", probe9="extra"))
    assert "--rate" in refusal(bus.sr(tmp_path / "a.sr", samplerate="0 Hz"))
    for field, value, cause in [("file_size", 1 << 40, "16 GiB"), ("file_size", 3 << 30, "2 GiB"),
                                ("file_size", 10, "damaged"),
                                ("CRC", 1, "damaged")]:
        with zipfile.ZipFile(bus.sr(tmp_path / "a.sr", samples=b""), "a",
                             zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("logic-1-1", bus.samples())
            setattr(archive.getinfo("logic-1-1"), field, value)
        assert cause in refusal(tmp_path / "a.sr")


def test_a_long_capture_streams(tmp_path):
    """More changes than the program could keep, over more pages than it does keep."""
    bus = Bus(period=2)
    for page in range(600):
        bus.spi("06").spi(f"02{page << 12:06X}{page:04X}").status(0)
    for page in range(600):
        bus.spi(f"03{page << 12:06X}", f"{page:04X}")
    path = bus.sr(tmp_path / "a.sr", samples=bus.samples() * 25, chunk=1 << 20)
    result = check(path, "--summary", "--contents", tmp_path / "seen.bin",
                   preexec_fn=None if SANITIZED else lambda: limit_memory(96 << 20))
    assert [kind["count"] for kind in result["counts"]] == [600 * 25] * 4
    seen = (tmp_path / "seen.bin").read_bytes()
    assert all(seen[page << 12:][:3] == page.to_bytes(2, "big") + b"\xFF" for page in (0, 5, 599))
