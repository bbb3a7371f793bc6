"""Both modules in both simulators, against the datasheets' values."""
import os
import shutil
import types

import pytest
from hosts import BARE, KEPT, QUICK_PARALLEL, QUICK_SERIAL, ParallelHost, SerialHost
from norkit_cli import BUILD, SANITIZED, SOURCE, norkit
from simulators import SIMULATORS, Verilator, flags, icarus, run

HERE = SOURCE / "tests/hdl"
EXAMPLES = SOURCE / "examples/hdl"
IMAGE = bytes([0x5A, 0xC3, 0x0F, 0x96]) + bytes(range(60))
SOURCES = [HERE / "player.v", HERE / "board.v"]
TIMESCALES = {"ns": ("1ns/1ps", 1e3), "us": ("1us/1ns", 1e6), "fs": ("10ps/10fs", 10)}


def kinds(*names):
    return [name for name in names if name.split("-")[0] in SIMULATORS]


def on(*names):
    return pytest.mark.parametrize("bench", kinds(*names), indirect=True)


everywhere = on("icarus-ns", "verilator-ns", "verilator-untimed")
with_delays = on("icarus-ns", "icarus-us", "icarus-fs", "verilator-ns", "verilator-us")
with_x = on("icarus-ns")
verilator = Verilator()


def timescale(name):
    return ["-DTIMESCALE=%s" % TIMESCALES[name][0], "-DUNIT_PS=%r" % TIMESCALES[name][1]]


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    built = {}

    def build_once(kind):
        simulator, scale = kind.split("-")
        folder = tmp_path_factory.mktemp(kind)
        if simulator == "icarus":
            return icarus(folder, *timescale(scale), *SOURCES)
        if scale == "untimed":
            return verilator(folder, *flags(simulator), HERE / "board.v", HERE / "player.cpp")
        return verilator(folder, *flags(simulator), "--timing", "--main", *timescale(scale),
                         *SOURCES)

    return lambda kind: built.get(kind) or built.setdefault(kind, build_once(kind))


@pytest.fixture
def files(tmp_path):
    (tmp_path / "image.bin").write_bytes(IMAGE)
    norkit("create", tmp_path / "chip.bin", "--part", "S25FL001D")
    return tmp_path


@pytest.fixture
def bench(request, build, files):
    return types.SimpleNamespace(command=build(request.param), folder=files,
                                 has_x=request.param.startswith("icarus"))


def altered(folder, chip="serial", **parameters):
    """The board under Icarus, with other parameters for one chip."""
    lines = [f"defparam player.board.{chip}.flash.{name} = "
             + (f'"{value}";' if isinstance(value, str) else f"{value};")
             for name, value in parameters.items()]
    (folder / "altered.v").write_text("\n".join(["module altered;", *lines, "endmodule", ""]))
    command = icarus(folder, *timescale("ns"), *SOURCES, folder / "altered.v")
    return types.SimpleNamespace(command=command, folder=folder)


# ---- The examples ----

@pytest.mark.parametrize("name", ["serial", "parallel"])
@pytest.mark.parametrize("simulator", SIMULATORS)
def test_boot_erase_and_program(simulator, name, tmp_path):
    sources = ["-y", EXAMPLES, EXAMPLES / f"{name}_bench.v"]
    command = (icarus(tmp_path, *sources) if simulator == "icarus" else
               verilator(tmp_path, *flags(simulator), "-Wall", "--timing", "--main", *sources))
    assert run(*command, cwd=EXAMPLES).startswith("booted: Hello from flash!\nerased\nprogrammed\n")


if not SANITIZED:
    def test_a_harness_on_the_pin_api(tmp_path):
        command = verilator(tmp_path, "-Wall", "-CFLAGS", f"-I{SOURCE}/include",
                            "-LDFLAGS", os.environ["NORKIT_CFLAGS"],
                            EXAMPLES / "qspi_controller.v", EXAMPLES / "pin_harness.cpp",
                            BUILD / "sim/libnorsim.a")
        assert run(*command) == "booted: Hello from flash!\n"


if (BUILD / "hdl/installed").exists():
    def test_an_installed_tree_that_has_moved(tmp_path):
        run("cmake", "--install", BUILD / "hdl", "--prefix", tmp_path / "first")
        shutil.move(tmp_path / "first", tmp_path / "moved")
        package = next(tmp_path.rglob("norkit-hdl.pc")).parent
        command = icarus(tmp_path, EXAMPLES / "parallel_bench.v", package=package)
        assert "programmed" in run(*command, cwd=EXAMPLES)
        words = flags("verilator", package)
        assert words[-1].startswith(str(tmp_path)) and run("file", words[-1]).count("shared object")
        run("verilator", "--lint-only", "--timing", *words, EXAMPLES / "parallel_bench.v")


# ---- The serial module ----

@everywhere
def test_each_instance_is_its_own_chip(bench):
    host = SerialHost(bench)
    first = host.command("9F", 3) + host.command("03 000001", 2)
    host.socket = QUICK_SERIAL
    second = host.command("9F", 3) + host.command("03 000001", 2)
    host.socket = BARE
    third = host.command("9F", 3)
    assert host.play() == ""
    assert host.answer(first) == "01 60 18 C3 0F"
    assert host.answer(second) == "01 60 19 FF FF"
    assert host.answer(third) == "01 20 18"


@with_delays
def test_serial_output_valid_and_disable_times(bench):
    host = SerialHost(bench)  # FL-L Table 62: tHO is 1 ns, tV 6 ns, and tDIS 8 ns
    host.select()
    host.send("03 000000")
    host.clock(enables=0)  # SO goes from 0 to 1
    valid = [host.step(5), host.step(2)]
    host.deselect()
    disable = [host.step(7), host.step(2)]
    assert host.play() == ""
    assert host.so(valid) == ("x1" if bench.has_x else "01")
    assert host.so(disable) == ("xz" if bench.has_x else "10")


@everywhere
@pytest.mark.parametrize("ddr", [False, True], ids=["133MHz", "DDR-66MHz"])
def test_quad_reads_at_full_speed(bench, ddr):
    host = SerialHost(bench)
    host.command("50")
    host.command("01 00 02 60 7D")  # QUAD, and 13 cycles of latency
    host.step(2000)
    host.half = 7.6 if ddr else 3.77
    host.select()
    host.send("ED" if ddr else "EB")
    for nibble in range(8):  # address and mode bits
        if ddr:
            host.step(host.half / 2, data=0, enables=15)
            host.step(host.half / 2, sck=1 - nibble % 2)
        else:
            host.clock(data=0, enables=15)
    host.step(3 * ddr)
    for _ in range(13):
        host.clock(enables=0)
    edges = [host.step(host.half, sck=1 - edge % 2) for edge in range(8 if ddr else 16)]
    host.deselect()
    assert host.play() == ""
    looks = edges if ddr else edges[1::2]  # at 133 MHz, tV is most of a period
    assert "".join(f"{int(host.seen[look], 2):x}" for look in looks) == IMAGE[:4].hex()


@on("icarus-ns", "icarus-fs")
def test_serial_output_hold_time(bench):
    host = SerialHost(bench)
    host.select()
    host.send("03 000000")
    host.clock(enables=0)
    looks = [host.step(0.999), host.step(0.002), host.step(4.998), host.step(0.002)]
    host.play()
    assert host.so(looks) == "0xx1"


@on("icarus-ns", "icarus-us", "icarus-fs", "verilator-ns", "verilator-us", "verilator-untimed")
def test_a_report_has_the_instance_and_the_time(bench):
    host = SerialHost(bench)
    host.step(1234567)
    host.select()
    host.send("20")
    time = host.time - host.half
    assert host.play().removeprefix("player.").startswith(
        f"board.serial.flash: error[write-not-enabled] at {time} ns: SE")
    assert host.errors == 1


@everywhere
def test_stop_on_error_fails_the_run(bench):
    host = SerialHost(bench, QUICK_SERIAL)
    host.command("20 000000")
    host.command("9F", 3)
    assert "quick_serial.flash: error[write-not-enabled]" in host.play(ok=False)


@everywhere
def test_a_zero_delay_serial_bench(bench):
    for socket, is_checked in (QUICK_SERIAL, False), (0, True):
        host = SerialHost(bench, socket, half=0.001)
        host.command("06")
        host.command("02 000100 A5")
        looks = host.command("03 000100", 1)
        assert ("[pin-timing]" in host.play()) == is_checked
        assert is_checked or (host.answer(looks), host.log) == ("A5", "")


@everywhere
def test_serial_contention(bench):
    host = SerialHost(bench)
    host.select()
    host.send("03 000000")
    for _ in range(8):
        host.clock(data="10", enables=2)
    host.deselect()
    assert "[bus-contention]" in host.play()


@everywhere
def test_power_up_time_counts_from_vcc(bench):
    host = SerialHost(bench, vcc=0)  # FL-L tPU is 300 us
    host.step(1000, vcc=1)
    host.step(290000)
    host.command("9F", 3)
    host.step(10000)
    looks = host.command("9F", 3)
    assert "[too-early]" in host.play()
    assert (host.errors, host.answer(looks)) == (1, "01 60 18")


@everywhere
def test_a_chip_file_is_kept(bench):
    host = SerialHost(bench, KEPT, hold_n=1)
    host.command("06")
    host.command("02 000010 12 34")  # still busy at the end
    assert host.play() == ""
    assert (bench.folder / "chip.bin").read_bytes()[15:19] == b"\xFF\x12\x34\xFF"
    host = SerialHost(bench, KEPT, hold_n=1)
    looks = host.command("03 000010", 2)
    host.play()
    assert host.answer(looks) == "12 34"


@everywhere
def test_a_hold_line_that_nobody_drives(bench):
    host = SerialHost(bench, KEPT)
    host.command("05", 1)
    assert ("HOLD#/IO3 has never been high" in host.play()) != bench.has_x


@with_x
@pytest.mark.parametrize("lines, report", [
    ({"sck": "x"}, "SCK was X at 200 ns"), ({"sck": "z"}, "SCK was Z"),
    ({"cs_n": "z"}, "CS# was Z"), ({"reset_n": "x"}, "RESET# was X"), ({"vcc": "x"}, "VCC was X"),
    ({"data": "x", "enables": 1}, "IO0 was undriven or unknown"),
    ({"enables": 0}, "IO0 was undriven or unknown")], ids=str)
def test_serial_unknowns_that_matter(bench, lines, report):
    host = SerialHost(bench, enables=1)
    host.select()
    host.step(100, **lines)
    host.step(100)
    host.clock()
    assert report in host.play()


@with_x
def test_an_unknown_hold_or_write_protect(bench):
    host = SerialHost(bench, KEPT, hold_n="x")
    host.command("05", 1)
    assert "HOLD# was unknown (X)" in host.play() and host.errors == 1
    for is_guarded in False, True:  # by SRWD, which the first round sets
        host = SerialHost(bench, KEPT)
        host.command("06")
        host.select()
        for bit in f"{0x0180:016b}":
            host.clock(data="x0" + bit, enables=5)
        host.deselect()
        assert ("WP# was unknown (X)" in host.play()) == is_guarded


@with_x
def test_serial_unknowns_that_do_not(bench):
    host = SerialHost(bench, cs_n="x", sck="x", data="xxxx", enables=13, reset_n="z")
    host.step(100, cs_n=1)
    host.step(100, sck=0)
    host.select()
    host.send("03 000000")
    looks = [host.clock(data="xxxx", enables=13) for _ in range(8)]
    assert (host.play(), host.answer(looks)) == ("", "5A")


@with_x
def test_a_select_that_is_never_driven(bench):
    host = SerialHost(bench, cs_n="z")
    host.send("9F 00")
    assert "serial.flash: error: CS# was Z" in host.play()


# ---- The parallel module ----

@with_delays
def test_parallel_access_and_disable_times(bench):
    host = ParallelHost(bench)  # 11.7.1: tCE is 90 ns, tPACC 25 ns, and tDF 20 ns
    host.step(100, ce_n=0, oe_n=0)
    first = host.step(89), host.step(2, address=1)
    page = host.step(24), host.step(2, oe_n=1)
    off = host.step(19), host.step(2)
    assert host.play() == ""
    assert (host.dq(first[1]), host.dq(page[1])) == (0xC35A, 0x960F)
    floating = "z" * 16 if bench.has_x else 0
    assert host.dq(off[1]) == floating
    for early in first[0], page[0], off[0]:
        assert host.dq(early) not in (0xC35A, 0x960F, floating)
        assert not bench.has_x or host.dq(early) == "x" * 16


@on("icarus-ns", "icarus-us", "icarus-fs", "verilator-ns", "verilator-us", "verilator-untimed")
def test_ry_by_returns_with_no_edge_from_the_host(bench):
    host = ParallelHost(bench)
    host.program(0x100, 0x1234)  # 60 us
    looks = [host.step(100), host.step(59800), host.step(200)]
    data = host.read(0x100)
    for cycle in zip([0x555, 0x2AA, 0x555] * 2, [0xAA, 0x55, 0x80, 0xAA, 0x55, 0x10]):
        host.write(*cycle)  # a chip erase, of 64 s
    looks += [host.step(63.9e9), host.step(0.2e9)]
    assert host.play() == ""
    assert [host.ready(look) for look in looks] == [False, False, True, False, True]
    assert host.dq(data) == 0x1234


@everywhere
def test_byte_mode(bench):
    host = ParallelHost(bench, byte_n=0, enables=0x8000)
    low = host.read(1)
    host.step(50, data=0x8000)
    high = host.read(1)
    assert host.play() == ""
    assert [host.seen[look][-8:] for look in (low, high)] == ["00001111", "10010110"]


@everywhere
def test_a_zero_delay_parallel_bench(bench):
    host = ParallelHost(bench, QUICK_PARALLEL)
    host.program(0x3FFFFFF, 0x1234, pulse=0.001)
    host.step(1)  # No operation is shorter.
    look = host.read(0x3FFFFFF, pulse=0.001)
    assert (host.play(), host.dq(look)) == ("", 0x1234)


@everywhere
def test_a_short_write_pulse(bench):
    host = ParallelHost(bench)
    host.write(0, 0xF0, pulse=34)
    assert "allow 35 ns for tWP" in host.play()


@on("icarus-ns", "verilator-ns")
@pytest.mark.parametrize("gap", [10, 21])
def test_driving_within_the_disable_time(bench, gap):
    host = ParallelHost(bench)
    host.read(0)
    host.step(gap, data=0x00F0, enables=0xFFFF)
    assert ("[bus-contention]" in host.play()) == (gap < 20)


@with_x
@pytest.mark.parametrize("lines, report", [
    ({"ce_n": "x"}, "CE# was X at 100 ns"), ({"ce_n": 0, "oe_n": "z"}, "OE# was Z"),
    ({"ce_n": 0, "we_n": "x"}, "WE# was X"), ({"reset_n": "x"}, "RESET# was X"),
    ({"ce_n": 0, "oe_n": 0, "byte_n": "z"}, "BYTE# was Z"),
    ({"ce_n": 0, "oe_n": 0, "address": "x00"}, "an address line was X"),
    ({"ce_n": 0, "we_n": 0, "address": "z"}, "an address line was Z"),
    ({"ce_n": 0, "we_n": 0, "wp_n": "x"}, "WP#/ACC was X"),
    ({"ce_n": 0, "we_n": 0, "enables": 0x00FF}, "a DQ line was Z")], ids=str)
def test_parallel_unknowns_that_matter(bench, lines, report):
    host = ParallelHost(bench, data=0xF0, enables=0xFFFF * ("we_n" in lines))
    host.step(100, **lines)
    host.step(200, ce_n=1)
    assert report in host.play() and host.errors == 1


@with_x
def test_the_check_of_unknowns_can_be_turned_off(bench):
    host = ParallelHost(altered(bench.folder, "parallel", CHECK_UNKNOWN=0))
    look = host.read("x")
    assert (host.play(), host.dq(look)) == ("", "x" * 16)


def test_autoselect_by_high_voltage(files):
    (files / "vid.v").write_text(
        "module vid; initial #0 player.board.parallel.flash.vid_on_a9 = 1; endmodule\n")
    command = icarus(files, *timescale("ns"), *SOURCES, files / "vid.v")
    host = ParallelHost(types.SimpleNamespace(command=command, folder=files))
    look = host.read(1)
    assert (host.play(), host.dq(look)) == ("", 0x227E)


@with_x
def test_parallel_unknowns_that_do_not(bench):
    host = ParallelHost(bench, ce_n="x", oe_n="x", we_n="x", address="x" * 26, wp_n="z")
    host.step(100, ce_n=1)
    host.step(100, oe_n=1, we_n=1)
    host.step(100, ce_n=0, oe_n=0)
    host.step(5, address="zzz" + "0" * 23)  # lines that the S29GL128P lacks
    look = host.step(100, oe_n=1)
    host.step(50, we_n=0)
    host.step(46, address="x" * 26, data=0xF0, enables=0xFFFF)  # after tAH
    host.step(31, we_n=1, enables=0)
    assert (host.play(), host.dq(look)) == ("", 0xC35A)


# ---- Parameters ----

@pytest.mark.parametrize("name, contents, offset, expected", [
    ("a b.bin", b"\x01\x02", 2, "FF FF 01 02 FF FF"),
    ("é.bin", b"\x01\x02", 0, "01 02 FF FF FF FF"),
    ("intel.hex", b":020001001234B7\n:00000001FF\n", 0, "FF 12 34 FF FF FF"),
    ("bytes.hex", b"// note\n@1 1_2 /* a\n b */ 3 xx @5 fF", 0, "FF 12 03 FF FF FF"),
    ("words.mem", b"@1\n3\n1234\n", 0, "FF FF 03 00 34 12"),
    ("long.vmem", b"11223344", 1, "FF 44 33 22 11 FF"),
    ("windows.HEX", "// µ\r\n\r\nAB\tcd".encode("utf-16"), 0, "AB CD FF FF FF FF")])
def test_images(files, name, contents, offset, expected):
    (files / name).write_bytes(contents)
    host = SerialHost(altered(files, IMAGE=name, IMAGE_OFFSET=offset))
    looks = host.command("03 000000", 6)
    assert (host.play(), host.answer(looks)) == ("", expected)


@everywhere
def test_an_image_named_at_run_time(bench):
    (bench.folder / "other.hex").write_text("12 34")
    bench.command = [*bench.command, "+firmware=other.hex"]
    host = SerialHost(bench)
    looks = host.command("03 000000", 3)
    assert (host.play(), host.answer(looks)) == ("", "12 34 FF")


@pytest.mark.parametrize("parameters, text, cause", [
    ({"PART": "S25FL128"}, "", "did you mean"),
    ({"PART": ""}, "", "set PART or CHIP_FILE"),
    ({"PART": "S29GL128P"}, "", "needs the module norkit_parallel_flash"),
    ({"VARIANTS": "blue"}, "", "variant 'blue'"),
    ({"TIMING": "slow"}, "", "TIMING: "),
    ({"TIME_SCALE": -1}, "", "TIME_SCALE is -1"),
    ({"RULES": "page-warp=off"}, "", "did you mean page-wrap"),
    ({"RULES": "busy"}, "", "is not RULE=LEVEL"),
    ({"CHIP_FILE": "chip.bin"}, "", "set one of them"),
    ({"IMAGE": "absent.bin"}, "", "cannot read absent.bin"),
    ({"IMAGE_OFFSET": 0xFFFFFF}, "", "IMAGE: "),
    ({"IMAGE": "a.hex"}, "00\n0x12", "a.hex:2: '0x12'"),
    ({"IMAGE": "a.hex"}, "@100000000 0", "an address 32 bits"),
    ({"IMAGE": "a.hex"}, "00 /* 11", "ends inside a comment"),
    ({"IMAGE": "a.hex"}, "// none", "holds no data")], ids=str)
def test_a_wrong_parameter_stops_the_run(files, parameters, text, cause):
    (files / "a.hex").write_text(text)
    host = SerialHost(altered(files, **parameters))
    first = host.play(ok=False).splitlines()[0]
    assert first.startswith("player.board.serial.flash: error: ") and cause in first


@pytest.mark.parametrize("parameters, ms", [({}, 50), ({"TIMING": "max"}, 250),
                                            ({"TIME_SCALE": 0.1}, 5)], ids=str)
def test_busy_times(files, parameters, ms):
    host = SerialHost(altered(files, **parameters))  # FL-L tSE
    host.command("06")
    host.command("20 000000")
    host.step(ms * 0.99e6)
    looks = host.command("05", 1)
    host.step(ms * 0.02e6)
    looks += host.command("05", 1)
    assert (host.play(), host.answer(looks)) == ("", "03 00")


def test_the_seed_gives_the_unique_id_of_a_script(files):
    host = SerialHost(altered(files, SEED=7))
    looks = host.command("4B 00000000", 8)
    host.play()
    script = f"part S25FL128L\nspi 4B dummy:32 read:8 = {host.answer(looks)}\n"
    (files / "id.nor").write_text(script)
    norkit("run", files / "id.nor", "--seed", 7)
    norkit("run", files / "id.nor", "--seed", 8, status=1)


@pytest.mark.parametrize("level", ["off", "warning", "fatal"])
def test_rule_levels(files, level):
    host = SerialHost(altered(files, RULES=f"busy=note, write-not-enabled={level}"))
    host.command("20 000000")
    log = host.play(ok=level != "fatal")
    assert not host.errors and (log == "" if level == "off" else "[write-not-enabled]" in log)


def test_a_bench_with_no_timescale(files):
    command = icarus(files, "-DUNIT_PS=25000", *SOURCES)  # a half period is one tick, of a second
    host = SerialHost(types.SimpleNamespace(command=command, folder=files))
    looks = host.command("03 000000", 2)
    assert (host.play(), host.answer(looks)) == ("", "5A C3")
