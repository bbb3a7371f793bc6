"""Every datasheet case, through the command."""
import pytest
from norkit_cli import SOURCE, norkit

FOLDERS = sorted(path for path in (SOURCE / "tests/cases").iterdir() if path.is_dir())
each_folder = pytest.mark.parametrize("folder", FOLDERS, ids=lambda path: path.name)


@each_folder
@pytest.mark.parametrize("check", ["on", "off"])
def test_cases_pass(folder, check):
    cases = sorted(folder.glob("*.nor"))
    assert norkit("run", f"--check={check}", *cases).stdout.count(": ok: ") == len(cases) > 0


@each_folder
def test_a_trace_of_each_case_replays_to_the_same_trace(folder, tmp_path):
    first, second = tmp_path / "first.nor", tmp_path / "second.nor"

    def statements(path):
        return [line for line in path.read_text().splitlines() if not line.startswith("#")]

    for case in sorted(folder.glob("*.nor")):
        norkit("run", case, "--trace", first)
        norkit("run", first, "--check=strict", "--trace", second)
        assert statements(first) == statements(second), case
        first.unlink()
        second.unlink()
