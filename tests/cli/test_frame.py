"""Help, wrong calls, and the commands that list things."""
import json
import re

import pytest
from norkit_cli import SOURCE, norkit

MIB = 1 << 20
SIZES = dict(S25FL001D=MIB // 8, S25FL002D=MIB // 4, S25FL016A=2 * MIB, S25FL127S=16 * MIB,
             S25FL128L=16 * MIB, S25FL256L=32 * MIB, S29GL128P=16 * MIB, S29GL256P=32 * MIB,
             S29GL512P=64 * MIB, S29GL01GP=128 * MIB)


def test_every_command_has_help_and_is_in_the_manual():
    names = re.findall(r"^  (\w+) ", norkit("--help").stdout, re.M)
    assert {"create", "parts", "rules", "run", "serve"} <= set(names)
    for name in names:
        assert f"usage: norkit {name}" in norkit(name, "--help").stdout
        assert f"`norkit {name}" in (SOURCE / "docs/cli.md").read_text()


@pytest.mark.parametrize("words, message", [
    ("", "usage:"),
    ("prats", "did you mean parts?"),
    ("parts --jsno", "did you mean --json?"),
    ("parts S25FL265L", "did you mean S25FL256L?"),
    ("parts a b", "did not expect"),
    ("run", "missing an argument"),
    ("run a.nor --part", "needs a value"),
    ("run a.nor --check=maybe", "on, off or strict"),
    ("run a.nor b.nor --trace t.nor", "one script"),
    ("create a.bin", "--part"),
    ("serve", "--part NAME or --chip FILE"),
    ("serve --part S25FL016A --port 65536", "65535"),
])
def test_a_wrong_call_is_exit_2(tmp_path, words, message):
    result = norkit(*words.split(), status=2, cwd=tmp_path)
    assert message in result.stderr and result.stdout == ""


def test_the_list_of_parts():
    parts = json.loads(norkit("parts", "--json").stdout)
    assert {part["name"]: part["size"] for part in parts} == SIZES
    for part in parts:
        assert sum(r["sector_size"] * r["sector_count"] for r in part["regions"]) == part["size"]
        assert part["name"] in norkit("parts", part["name"]).stdout
    assert {line.split()[0] for line in norkit("parts").stdout.splitlines()[1:]} == set(SIZES)


def test_one_part_by_its_ordering_code():
    part = json.loads(norkit("parts", "s25fl256lagmfi001", "--json").stdout)
    assert part["name"] == "S25FL256L" and part["page_size"] == 256
    commands = {command["opcode"]: command for command in part["commands"]}
    assert (commands[0xEB]["lanes"], commands[0xED]["lanes"]) == ("1-4-4", "1-4D-4D")
    assert any(time["typical_ns"] == 140 * 10**9 for time in part["timing"])


def test_the_list_of_rules():
    levels = {rule["name"]: rule["level"] for rule in json.loads(norkit("rules", "--json").stdout)}
    assert (levels["page-wrap"], levels["endurance"]) == ("error", "warning")
    assert len(norkit("rules").stdout.splitlines()) == len(levels)


def test_a_message_is_utf_8_wherever_it_cuts_a_quotation(tmp_path):
    (tmp_path / "a.nor").write_text("part S25FL016A\nspi z" + "é" * 30, encoding="utf-8")
    assert "é?'" in norkit("run", tmp_path / "a.nor", status=2).stderr
