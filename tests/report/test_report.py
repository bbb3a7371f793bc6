"""norkit report, read back with Python's HTML parser."""
import html.parser
import pathlib

import pytest
from norkit_cli import norkit


class Page(html.parser.HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.cells, self.words, self.open = set(), [], [], []
        self.feed(source)
        self.text = " ".join(self.words)
        assert not self.open

    def handle_starttag(self, tag, attrs):
        attributes = dict(attrs)
        assert not {"src", "href"} & set(attributes)
        self.tags.add(tag)
        self.open += [tag] if tag not in ("meta", "input") else []
        if "title" in attributes:
            self.cells.append((attributes["title"], attributes["class"].split()))

    def handle_endtag(self, tag):
        assert self.open.pop() == tag

    def handle_data(self, data):
        self.words += data.split()

    def having(self, name):
        return [index for index, (_, classes) in enumerate(self.cells) if name in classes]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def make(part, text="", name="chip.bin"):
    norkit("create", name, "--part", part)
    norkit("run", "-", "--chip", name, input=text.replace(" ; ", "\n"))


def report(*arguments, **options):
    norkit("report", *arguments, "-o", "out.html", **options)
    return Page(pathlib.Path("out.html").read_text(encoding="utf-8"))


@pytest.mark.parametrize("part, sectors", [
    ("S25FL001D", 4), ("S25FL016A", 32), ("S25FL127S", 16 + 255), ("S25FL256L", 8192),
    ("S29GL01GP", 1024)])
def test_a_cell_for_each_sector(part, sectors):
    page = report("-", input=f"part {part}")
    assert len(page.cells) == len(page.having("w0")) == sectors
    assert "no limit" in page.text and "script" not in page.tags


def test_wear_use_protection_and_tears():
    make("S25FL016A", "wear 020000 length=64K erases=20000 ; wear 050000 erases=3 ; "
         "load 030000 00*16384 ; flaw stuck-0 070000 bits=01 ; flaw torn 08FFFF length=2 ; "
         "spi 06 ; spi 01 04 ; wait ready")
    before = pathlib.Path("chip.bin.norkit").read_bytes()
    page = report("--chip", "chip.bin")
    assert (page.having("w7"), page.having("w1")) == ([2], [5])
    assert page.having("locked") == [31]  # BP0 protects the top 64 KB
    assert (page.having("torn"), page.having("faulty")) == ([8, 9], [7])
    assert "25% of 64 KiB in use" in page.cells[3][0]
    assert "4 repeats set by sector 0x020000" in page.text  # (100,000 - 20,000) / 20,000
    assert page.text.index("0x020000 20,000 20%") < page.text.index("0x050000 3 < 0.1%")
    assert "40 days" in report("--chip", "chip.bin", "--period", "240h").text
    assert pathlib.Path("chip.bin.norkit").read_bytes() == before


def test_a_script_is_the_workload_of_an_aged_chip():
    make("S25FL128L", "age 99000")
    page = report("-", "--chip", "chip.bin", input="spi 06\nspi 20 003000\nwait ready\n" * 10)
    assert "99 repeats set by sector 0x003000" in page.text
    assert "Busy time 500 ms" in page.text  # ten times tSE


def test_a_register_can_end_the_life():
    make("S25FL128L", "wear 000000 erases=10 ; wear sr1 erases=500")
    assert "1 repeat set by register sr1" in report("--chip", "chip.bin").text


def test_a_worn_out_chip():
    make("S25FL001D", "wear 008000 erases=100001")
    page = report("--chip", "chip.bin")
    assert page.having("w8") == [1] and "sector 0x008000 has reached its rating" in page.text


def test_a_name_stays_text():
    name = "<script>&\"é.bin"
    make("S25FL001D", name=name)
    page = report("--chip", name)
    assert name in page.text and "script" not in page.tags


@pytest.mark.parametrize("words, message", [
    ("--chip chip.bin", "-o OUT.html"),
    ("-o out.html", "--chip FILE"),
    ("--chip none.bin -o out.html", "none.bin"),
    ("--chip chip.bin -o chip.bin", "overwrite"),
    ("--chip chip.bin -o chip.bin.norkit", "overwrite"),
    ("--chip chip.bin -o no/out.html", "no/out.html"),
])
def test_a_wrong_call_is_exit_2(words, message):
    make("S25FL001D")
    assert message in norkit("report", *words.split(), status=2).stderr
    assert not pathlib.Path("out.html").exists()
