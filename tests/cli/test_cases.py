"""Every datasheet case, through the command."""
import pytest
from norkit_cli import SANITIZED, SOURCE, norkit

FOLDERS = sorted(path for path in (SOURCE / "tests/cases").iterdir() if path.is_dir())
each_folder = pytest.mark.parametrize("folder", FOLDERS, ids=lambda path: path.name)


@each_folder
@pytest.mark.parametrize("check", ["on", "off"])
def test_cases_pass(folder, check):
    cases = sorted(folder.glob("*.nor"))
    assert norkit("run", f"--check={check}", *cases).stdout.count(": ok: ") == len(cases) > 0


@each_folder
def test_the_trace_of_a_case_replays_with_every_report_claimed(folder, tmp_path):
    # Starting a sanitized program is slow, so those builds take a sample.
    for case in sorted(folder.glob("*.nor"))[::8 if SANITIZED else 1]:
        norkit("run", case, "--trace", tmp_path / case.name)
    norkit("run", "--check=strict", *tmp_path.iterdir())
