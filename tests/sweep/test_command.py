"""norkit sweep."""
import os
import pathlib
import re
import signal
import subprocess
import time
import xml.etree.ElementTree as ElementTree

import pytest
from norkit_cli import NORKIT, norkit

SCRIPT = """part S25FL001D
spi 06
spi D8 008000
wait ready
spi 06
spi 02 008000 DEADBEEF
wait ready
commit
"""
CUTS = 14 + 12
LOG = 'echo $NORKIT_CUT $NORKIT_TEAR $NORKIT_LINE $NORKIT_COMMITS $(cat "$0" "$0.norkit" | cksum)'
WANTS_DATA = ["sh", "-c", "od -An -j32768 -N4 -tx1 {} | grep -x ' de ad be ef'"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tmp é").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "tmp é"))
    (tmp_path / "a.nor").write_text(SCRIPT)
    yield
    assert not list((tmp_path / "tmp é").iterdir())


def sweep(options, *command, **more):
    return norkit("sweep", "a.nor", *options.split(), "--", *command, **more)


def log(options, then="true"):
    sweep(options, "sh", "-c", f"{LOG} >>log; {then}", "{}")
    lines = [line.split() for line in pathlib.Path("log").read_text().splitlines()]
    os.remove("log")
    return sorted(lines, key=lambda words: int(words[0]))


def test_the_command_learns_about_each_cut():
    lines = log("")
    assert [int(words[0]) for words in lines] == list(range(1, CUTS + 1))
    assert [words[2] for words in lines] == ["3"] * 14 + ["6"] * 12
    assert [words[:2] for words in lines if words[3] == "1"] == [["16", "after"]]
    assert not os.path.exists("sweep-failures")


def test_jobs_and_shards_give_the_same_images_and_a_seed_others():
    whole = log("")
    shards = log("--shard 1/2 --jobs 3") + log("--shard 2/2")
    assert sorted(shards) == sorted(whole) != sorted(log("--seed 1"))


@pytest.mark.parametrize("vandal", ['echo x >>"$0"', 'rm "$0" "$0.norkit"', 'ln -f "$0" mine',
                                    'printf x | dd of="$0" conv=notrunc; chmod 400 "$0"'])
def test_what_a_command_does_to_its_image_does_not_last(vandal):
    assert log("--tears none", vandal) == log("--tears none")


def test_failures_are_kept_reported_and_reproduced(monkeypatch):
    monkeypatch.delenv("TMPDIR")
    monkeypatch.setenv("PATH", os.path.dirname(NORKIT) + ":" + os.environ["PATH"])
    result = sweep("--junit out.xml --seed 5 --keep kept/here", *WANTS_DATA, status=1)
    failed = re.findall(r"^a\.nor:\d: cut (\d+) failed", result.stdout, re.M)
    assert "16" not in failed and {"1", "15", "18", "21"} <= set(failed)
    assert {path.stem for path in pathlib.Path("kept/here").glob("*.bin")} == {
        f"cut-{number}" for number in failed}
    missing = int.from_bytes(pathlib.Path("kept/here/cut-21.bin").read_bytes()[32768:32772], "big")
    assert bin(missing ^ 0xDEADBEEF).count("1") == 1
    norkit("run", "-", "--chip", "kept/here/cut-21.bin", input="expect flaw torn 008000\n")

    suite = ElementTree.parse("out.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == (str(CUTS), str(len(failed)))
    line = re.search(r"reproduce: (.*)", suite[17].find("failure").text)[1]
    again = subprocess.run(line, shell=True, capture_output=True, text=True)
    assert again.returncode == 1 and "1 of 1 cut failed" in again.stdout
    assert (pathlib.Path("sweep-failures/cut-18.bin").read_bytes() ==
            pathlib.Path("kept/here/cut-18.bin").read_bytes())


def test_the_starting_chip_is_used_and_not_changed():
    pathlib.Path("old.bin").write_bytes(b"old!" * 32768)
    norkit("create", "chip.bin", "--part", "S25FL001D", "--from", "old.bin")
    before = [path.read_bytes() for path in sorted(pathlib.Path().glob("chip.bin*"))]
    sweep("--chip chip.bin --tears none", "cmp", "-n", "32768", "old.bin")
    assert "sidecar" in sweep("--chip chip.bin --junit chip.bin.norkit", "true", status=2).stderr
    assert before == [path.read_bytes() for path in sorted(pathlib.Path().glob("chip.bin*"))]


def test_a_trace_on_a_pipe():
    norkit("run", "a.nor", "--trace", "trace.nor")
    result = norkit("sweep", "-", "--tears", "none", "--", "sh", "-c",
                    "test $NORKIT_COMMITS = 0", input=pathlib.Path("trace.nor").read_text(),
                    status=1)
    assert "cut 4 failed" in result.stdout and "1 of 4 cuts failed" in result.stdout


def test_crashes_hangs_and_wild_output():
    result = sweep("--tears none --timeout 1s --junit out.xml --keep-limit 1", "sh", "-c", r"""
        printf '<&]]>\001\377\033[2J'
        case $NORKIT_CUT in 1) kill -SEGV $$;; 3) sleep 600;; esac""", status=1)
    assert re.search("cut 1 failed: .*crashed(.|\n)*cut 3 failed: .*hung", result.stdout)
    assert "2 of 4 cuts failed; 1 image kept" in result.stdout and "\033" not in result.stdout
    assert "<&]]>ÿ" in ElementTree.parse("out.xml").find(".//failure").text


def test_an_image_that_was_not_written_is_not_named():
    result = sweep("--keep a.nor/x", "false", status=2)
    assert "cut 1 failed" in result.stdout and "image" not in result.stdout


def test_it_stops_early_on_request():
    assert "2 of 2 cuts failed; 24 not tried" in sweep("--max-failures 2", "false", status=1).stdout


def test_ctrl_c_ends_the_command_and_cleans_up():
    with subprocess.Popen([NORKIT, "sweep", "a.nor", "--junit", "out.xml", "--", "sh", "-c",
                           "echo $$ >next; mv next pid; exec sleep 600"],
                          start_new_session=True) as process:
        while not os.path.exists("pid") and process.poll() is None:
            time.sleep(0.01)
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(20) == -signal.SIGINT
    assert not os.path.exists("/proc/" + pathlib.Path("pid").read_text().strip())
    assert not list(pathlib.Path().glob("*out.xml*"))


@pytest.mark.parametrize("options, command, message", [
    ("--shard 0/2", "true", "from 1 to N"),
    ("--shard 3/2", "true", "from 1 to N"),
    ("--cut 27", "true", "the last is 26"),
    ("--junit a.nor", "true", "a.nor"),
    ("--keep a.nor/x", "false", "a.nor/x"),
    ("", "./no-such-program", "cannot run ./no-such-program"),
])
def test_a_wrong_call_is_exit_2(options, command, message):
    assert message in sweep(options, command, status=2).stderr
    assert pathlib.Path("a.nor").read_text() == SCRIPT


@pytest.mark.parametrize("text, status, message", [
    ("part S25FL001D\nspi 05 read:1", 2, "nothing to cut"),
    (SCRIPT + "spi 02 000000 00", 1, "fails with no cut"),
    (SCRIPT + "sip 06", 2, "a.nor:9"),
])
def test_a_bad_script_runs_no_command(text, status, message):
    pathlib.Path("a.nor").write_text(text)
    assert message in sweep("", "touch", "ran", status=status).stderr
    assert not os.path.exists("ran")
