"""Builds benches with the flags that a user gets from pkg-config."""
import os
import subprocess

from norkit_cli import BUILD, SANITIZED

# The sanitizers would only slow Verilator's builds down: all but dpi.c runs under Icarus too.
SIMULATORS = ["icarus"] if SANITIZED else ["icarus", "verilator"]


def run(*words, ok=True, **options):
    """Returns both outputs as one."""
    result = subprocess.run(list(map(str, words)), stdout=subprocess.PIPE, text=True, timeout=300,
                            stderr=subprocess.STDOUT, errors="replace", **options)
    assert (result.returncode == 0) == ok, result.stdout[-4000:]
    return result.stdout


def flags(simulator, folder=BUILD / "hdl"):
    return run("pkg-config", f"--variable={simulator}", "norkit-hdl",
               env={**os.environ, "PKG_CONFIG_PATH": str(folder)}).split()


def icarus(folder, *words, package=BUILD / "hdl"):
    """Returns the command that runs the bench."""
    loader = []
    if SANITIZED:
        runtime = run("cc", "-print-file-name=libasan.so").strip()
        loader = ["env", f"LD_PRELOAD={runtime}", "ASAN_OPTIONS=detect_leaks=0"]
    run(*loader, "iverilog", *flags("icarus", package), "-o", folder / "bench.vvp", *words)
    return [*loader, "vvp", folder / "bench.vvp"]


class Verilator:
    """Builds at -O0, and compiles Verilator's own library only once."""

    def __init__(self):
        self.library = {}

    def __call__(self, folder, *words):
        run("verilator", "--cc", "--exe", "--Mdir", folder, "-o", "bench", "--output-split", "0",
            *words)
        for name, contents in self.library.items():
            (folder / name).write_bytes(contents)
        run("make", "-j2", "-f", next(folder.glob("*_classes.mk")).name.replace("_classes", ""),
            "OPT_FAST=-O0", "OPT_GLOBAL=-O0", cwd=folder)
        self.library.update({file.name: file.read_bytes() for file in folder.glob("verilated*.o")})
        return [folder / "bench"]
