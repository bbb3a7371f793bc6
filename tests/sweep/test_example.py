"""examples/settings, and the line that reproduces a failure."""
import os
import re
import subprocess

import pytest
from norkit_cli import BUILD

FOLDER = BUILD / "examples/settings"


def run(store, *arguments):
    return subprocess.run([FOLDER / f"settings_{store}", *arguments], capture_output=True,
                          text=True, timeout=300)


def test_the_naive_store_survives_only_between_operations():
    result = run("naive")
    assert result.returncode == 1
    assert "between: ok: 0 of 24 cuts" in result.stderr and "inside: FAILED" in result.stderr


@pytest.mark.parametrize("part", ["S25FL128L", "S25FL001D"])
def test_the_correct_store_survives_two_cuts(part):
    result = run("correct", part)
    assert result.returncode == 0 and "twice: ok" in result.stderr


def test_the_printed_line_runs_that_cut_under_gdb():
    number, tear, line = re.search(r"cut (\d+) failed.*\n.*\[(.*)\]\n  reproduce: (.*)",
                                   run("naive").stderr).groups()
    # LeakSanitizer cannot run under a debugger.
    result = subprocess.run(line, shell=True, capture_output=True, text=True, timeout=120,
                            input="break norsweep_fail\nrun\nbacktrace\ndelete\ncontinue\n",
                            env=dict(os.environ, ASAN_OPTIONS="detect_leaks=0", DEBUGINFOD_URLS=""))
    assert re.search(r"#0 .*norsweep_fail", result.stdout)
    assert f"cut {number} failed" in result.stderr and f"[{tear}]" in result.stderr
    assert "1 of 1 cut failed" in result.stderr
