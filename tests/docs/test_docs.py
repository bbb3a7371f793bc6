"""The manual: its commands and snippets run, its links work, and its rules are the real ones."""
import json
import os
import re
import socket
import subprocess

import pytest
from norkit_cli import BUILD, SOURCE, norkit

PAGES = [SOURCE / "README.md", *sorted((SOURCE / "docs").glob("*.md"))]
# Statements that stand alone in the driver's page get a probed chip to work on.
AROUND_STATEMENTS = """
#include <stdio.h>
#include "norsim_port.h"
#define sleep_us(us) port.delay_us(port.user, us)
int main(void) {
    struct nordrv_port port = norsim_port(norsim_new("S25FL128L"), 0);
    struct nordrv flash;
    uint32_t offset = 0, length = 4096;
    if (nordrv_probe(&flash, &port)) return 1;
    { %s }
    return norsim_report_count(port.user, NORSIM_RULE_ALL) != 0;
}
"""


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.S | re.M)


def pages_with(language):
    return pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, language)],
                                   ids=lambda page: page.name)


def run(words, **options):
    result = subprocess.run(words, capture_output=True, text=True, timeout=300, **options)
    assert result.returncode == 0, result.stdout + result.stderr


def is_quoted_from_an_example(code):
    return any("".join(code.split()) in "".join(path.read_text().split())
               for path in (SOURCE / "examples").rglob("*.c"))


@pages_with("c")
def test_c_snippets(page, tmp_path):
    libraries = [*BUILD.glob("examples/port/libnorsim_port.a"), *BUILD.glob("sweep/*.a"),
                 BUILD / "driver/libnordrv.a", BUILD / "sim/libnorsim.a"]
    for code in blocks(page, "c"):
        # littlefs is not part of the project, so calls into it cannot be linked here.
        if is_quoted_from_an_example(code) or "lfs_mount" in code:
            continue
        (tmp_path / "snippet.c").write_text(code if "main(" in code else AROUND_STATEMENTS % code)
        run(["cc", "-std=c11", "-Werror=implicit-function-declaration", f"-I{SOURCE}/include",
             f"-I{SOURCE}/examples/port", *os.environ["NORKIT_CFLAGS"].split(), "snippet.c",
             *libraries], cwd=tmp_path)
        run(["./a.out"], cwd=tmp_path)


@pages_with("sh")
def test_shell_commands(page, tmp_path):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        free_port = str(probe.getsockname()[1])
    commands = re.sub(r"(?<=[ :])4000\b", free_port, "".join(blocks(page, "sh")))
    for name, target in (("examples", SOURCE / "examples"), ("include", SOURCE / "include"),
                         ("build", BUILD)):
        (tmp_path / name).symlink_to(target)
    # A coverage build's libraries link only with its flags.
    commands = 'cc() { command cc $NORKIT_CFLAGS "$@"; }\n' + commands
    run(["bash", "-e", "-c", commands], cwd=tmp_path,
        env={**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}:/usr/sbin"})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for link in re.findall(r"\]\((?!http)([^)\s]+)\)", page.read_text()):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-")
                              for text in headings], link


def test_the_readme_lists_every_page():
    for page in PAGES[1:]:
        assert f"(docs/{page.name})" in PAGES[0].read_text()


def test_the_rules_page_has_every_rule_at_its_level():
    page = (SOURCE / "docs/rules.md").read_text()
    listed = re.findall(r"^\| `([a-z-]+)` \| (\w+) \|", page, re.M)
    assert listed == [(rule["name"], rule["level"])
                      for rule in json.loads(norkit("rules", "--json").stdout)]
