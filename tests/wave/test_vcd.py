"""--vcd: sigrok must decode the bytes that were sent, and the times must be the chip's."""
import subprocess

import pytest
from norkit_cli import norkit, script, serve


def decode(path, line):
    result = subprocess.run(
        ["sigrok-cli", "-I", "vcd", "-i", path, "-P", "spi:cs=cs_n:clk=sck:mosi=io0:miso=io1",
         "-A", f"spi={line}-transfer"], capture_output=True, text=True, check=True)
    assert result.stderr == ""
    return [text.split(": ")[1] for text in result.stdout.splitlines()]


def changes(path):
    """Each signal's (time, level) pairs."""
    names, found, now = {}, {}, 0
    for line in path.read_text().splitlines():
        if line.startswith("$var"):
            words = line.split()
            names[words[3]] = "".join(words[4:-1])
        elif line.startswith("#"):
            now = int(line[1:])
        elif not line.startswith("$"):
            found.setdefault(names[line[1:]], []).append((now, line[0]))
    return found


def value_at(signals, name, width, time):
    bits = [[level for at, level in signals[f"{name}[{bit}]"] if at <= time][-1]
            for bit in reversed(range(width))]
    return int("".join(bits), 2)


@pytest.mark.parametrize("clock", ["1MHz", "20MHz", "108MHz"])
def test_sigrok_decodes_what_was_sent(tmp_path, clock):
    script(tmp_path, f"part S25FL128L ; clock {clock} ; spi 9F read:3 ; spi 06 ; "
           "spi 02 001000 DEADBEEF ; wait ready ; spi 0B 001000 00 read:4", "--vcd", "out.vcd")
    assert decode(tmp_path / "out.vcd", "mosi") == [
        "9F FF FF FF", "06", "02 00 10 00 DE AD BE EF", "0B 00 10 00 00 FF FF FF FF"]
    assert decode(tmp_path / "out.vcd", "miso")[::3] == [
        "FF 01 60 18", "FF FF FF FF FF DE AD BE EF"]


def test_busy_and_the_command_stand_beside_the_pins(tmp_path):
    script(tmp_path, "part S25FL016A ; spi 06 ; spi 02 000000 00 ; wait 5ms", "--vcd", "out.vcd")
    signals = changes(tmp_path / "out.vcd")
    (_, idle), (began, _), (ended, _) = signals["busy"]
    assert (idle, began, ended - began) == ("0", signals["cs_n"][-1][0], 1_400_000)
    assert value_at(signals, "command", 8, began - 1) == 0x02
    assert value_at(signals, "command", 8, began) == 0


def test_ddr_data_is_steady_at_both_edges(tmp_path):
    script(tmp_path, "part S25FL128L ; load 000000 C3A5 ; spi 50 ; spi 01 00 02 ; wait ready ; "
           "clock 66MHz ; spi ED x4 ddr 000000 00 dummy:8 read:2", "--vcd", "out.vcd")
    signals = changes(tmp_path / "out.vcd")
    lines = {f"io[{n}]": signals[f"io{n}"] for n in range(4)}
    edges = [time for time, _ in signals["sck"][-4:]]
    for shift in (-1, 0):
        assert [value_at(lines, "io", 4, time + shift) for time in edges] == [0xC, 0x3, 0xA, 0x5]


def test_the_parallel_bus_shows_its_cycles(tmp_path):
    script(tmp_path, "part S29GL128P ; write 555 AA ; write 2AA 55 ; write 555 A0 ; "
           "write 1234 BEEF ; wait ready ; read 1234", "--vcd", "out.vcd")
    signals = changes(tmp_path / "out.vcd")
    rises = [time for time, level in signals["we_n"][1:] + signals["oe_n"][1:] if level == "1"]
    assert [(value_at(signals, "a", 26, time), value_at(signals, "dq", 16, time - 1))
            for time in rises] == [(0x555, 0xAA), (0x2AA, 0x55), (0x555, 0xA0), (0x1234, 0xBEEF),
                                   (0x1234, 0xBEEF)]
    assert [level for _, level in signals["ry_by_n"]] == ["1", "0", "1"]


def test_serve_and_exec_record_too(tmp_path):
    with serve("--part", "S25FL016A", "--once", "--vcd", tmp_path / "serve.vcd") as server:
        norkit("info", "--serprog", server.address)
        assert server.process.wait(30) == 0
    norkit("exec", "--part", "S25FL016A", "--vcd", "exec.vcd", "--", "/usr/bin/python3", "-c",
           "import spidev; bus = spidev.SpiDev(0, 0); bus.xfer2([0x9F, 0, 0, 0])", cwd=tmp_path)
    assert decode(tmp_path / "exec.vcd", "miso") == ["FF 01 02 14"]
    assert len(changes(tmp_path / "serve.vcd")["cs_n"]) > 2


def test_a_waveform_replaces_no_input(tmp_path):
    script(tmp_path, "part S25FL016A", "--vcd", "test.nor", status=2)
    script(tmp_path, "part S25FL016A", "--vcd", "both", "--trace", "both", status=2)
    assert (tmp_path / "test.nor").read_text() == "part S25FL016A\n"
