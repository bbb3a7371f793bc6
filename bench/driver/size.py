"""Prints the driver's code and stack size on Cortex-M4 at -Os, for several uses of it.

Code is all that the linker keeps of the driver, tables included, without memcpy and memset. Stack
is the deepest chain in GCC's call graph, without the port's own functions.
"""
import pathlib
import re
import subprocess
import tempfile

ROOT = pathlib.Path(__file__).resolve().parents[2]
GCC = ["arm-none-eabi-gcc", "-mcpu=cortex-m4", "-mthumb"]
ARRAY = ["nordrv_read", "nordrv_program", "nordrv_erase"]
API = re.findall(r"NORDRV_API [^(#]*\b(nordrv_\w+)\(",
                 (ROOT / "include/norkit/driver.h").read_text())
TARGET = 3600
USES: list[tuple[str, list[str], list[str]]] = [
    (f"serial probe, read, program, erase (target {TARGET:,})", [],
     ["nordrv_probe_serial", *ARRAY]),
    ("the same with dual, quad, QPI and DDR", [], ["nordrv_probe_multi_io", *ARRAY]),
    ("parallel probe, read, program, erase", [], ["nordrv_probe_parallel", *ARRAY]),
    ("every call, NORDRV_NO_PARALLEL", ["-DNORDRV_NO_PARALLEL"],
     [name for name in API if name != "nordrv_probe_parallel"]),
    ("every call, NORDRV_NO_SERIAL", ["-DNORDRV_NO_SERIAL"],
     [name for name in API if name not in ("nordrv_probe_serial", "nordrv_probe_multi_io")]),
    ("every call", [], API),
]
INDIRECT = "__indirect_call"
PROBES_AGAIN = r"nordrv_(reset|release|store_read_mode|fl_l_change|fl_l_edit_stored)"


class CallGraph:
    """A call through a pointer may reach any kept function that a table of the driver names."""

    def __init__(self, folder: pathlib.Path, kept: set[str]) -> None:
        self.frames: dict[str, int] = {}
        self.calls: dict[str, set[str]] = {}
        for path in folder.glob("*.ci"):
            text = path.read_text()
            for name, size in re.findall(r'node: { title: "([^"]+)".*\\n(\d+) bytes', text):
                self.frames[name] = int(size)
            for caller, callee in re.findall(r'sourcename: "([^"]+)" targetname: "([^"]+)"', text):
                self.calls.setdefault(caller, set()).add(callee)
        self.probes = {name for name in self.table_entries("bus", kept) if "_probe_" in name}
        self.bus = self.table_entries("bus", kept) - self.probes
        self.otp = self.table_entries("otp_area", kept)

    def table_entries(self, struct: str, kept: set[str]) -> set[str]:
        entries = set()
        for source in (ROOT / "driver").glob("*.c"):
            for table, body in re.findall(rf"const struct {struct} (\w+) = {{([^;]*)}};",
                                          source.read_text()):
                for word in re.findall(r"\w+", body) if table in kept else []:
                    entries |= {word, f"{source}:{word}"} & self.frames.keys()
        return {name for name in entries if name.split(":")[-1] in kept}

    def depth(self, name: str, above: tuple[str, ...] = ()) -> int:
        callees = set(self.calls.get(name, ()))
        if INDIRECT in callees and not re.search(r"(spi_send|:transfer|nordrv_delay)", name):
            callees |= self.otp if re.search(r"nordrv_(otp|unique)|/otp\.c:", name) else self.bus
        if re.fullmatch(PROBES_AGAIN, name):
            callees |= self.probes
        if name == "nordrv_fl_l_edit_stored":
            callees |= {edit for edit in self.frames if re.search("bp_set_wp|:store_lock", edit)}
        below = [self.depth(callee, (*above, name)) for callee in callees - {name, *above}]
        return self.frames.get(name, 0) + max(below, default=0)


def section_sizes(*files: pathlib.Path) -> list[int]:
    """Total text, data and bss."""
    table = subprocess.check_output(["arm-none-eabi-size", "--totals", *files], text=True)
    return [int(size) for size in table.splitlines()[-1].split()[:3]]


def measure(folder: pathlib.Path, flags: list[str], roots: list[str]) -> tuple[int, int, int]:
    subprocess.run([*GCC, "-std=c99", "-Os", "-ffreestanding", "-ffunction-sections",
                    "-fdata-sections", "-fcallgraph-info=su", *flags, f"-I{ROOT}/include", "-c",
                    *(ROOT / "driver").glob("*.c")], cwd=folder, check=True)
    elf = folder / "driver.elf"
    subprocess.run([*GCC, "-nostdlib", "-Wl,--gc-sections,--defsym=memcpy=0,--defsym=memset=0",
                    f"-Wl,-e,{roots[0]}", *(f"-Wl,-u,{root}" for root in roots),
                    *folder.glob("*.o"), "-lgcc", "-o", elf], check=True)
    code = section_sizes(elf)[0]
    _, data, bss = section_sizes(*folder.glob("*.o"))
    kept = set(subprocess.check_output(["arm-none-eabi-nm", "-j", elf], text=True).split())
    graph = CallGraph(folder, kept)
    return code, data + bss, max(graph.depth(root) for root in roots)


def main() -> None:
    print("| libnordrv on Cortex-M4, bytes | code | static RAM | stack |\n|---|---|---|---|")
    for name, flags, roots in USES:
        with tempfile.TemporaryDirectory() as folder:
            code, ram, stack = measure(pathlib.Path(folder), flags, roots)
        miss = ", MISS" if "target" in name and code > TARGET else ""
        print(f"| {name} | {code:,}{miss} | {ram} | {stack} |")


if __name__ == "__main__":
    main()
