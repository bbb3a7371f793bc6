"""kill -9 at random moments: the chip file opens, as a chip that lost power then would.
NORKIT_KILLS sets how many moments."""
import os
import random
import subprocess
import threading
import time

from norkit_cli import NORKIT, SANITIZED, norkit, script, serve
from serprog_client import Client

KILLS = int(os.environ.get("NORKIT_KILLS", 3 if SANITIZED else 10))
PAGE, SECTOR, SIZE = 256, 64 << 10, 256 << 10
PART = "S25FL002D"


def operations(rounds):
    """(address, new cells, command): each sector is erased and filled, again and again."""
    for number in range(rounds):
        for address in range(0, SIZE, PAGE):
            if address % SECTOR == 0:
                yield address, b"\xFF" * SECTOR, f"D8{address:06X}"
            cells = (number * SIZE + address).to_bytes(4, "big") * (PAGE // 4)
            yield address, cells, f"02{address:06X}{cells.hex()}"


def fresh_chip(folder):
    for path in folder.glob("chip.bin*"):
        path.unlink()
    norkit("create", "chip.bin", "--part", PART, cwd=folder)


def check_history(folder, rounds, at_least=0):
    """The image holds the first operations; only a torn erase may be half done."""
    script(folder, "spi 05 read:1 = 00", "--chip", "chip.bin")
    image = (folder / "chip.bin").read_bytes()
    model = bytearray(b"\xFF" * SIZE)
    half_erased = None
    for count, (address, cells, _) in enumerate(operations(rounds)):
        end = address + len(cells)
        if count >= at_least and model == image:
            return
        if len(cells) == SECTOR and count >= at_least and (
                model[:address] + model[end:] == image[:address] + image[end:]):
            half_erased = address
        model[address:end] = cells
    if model != image:
        assert half_erased is not None
        script(folder, f"expect flaw torn {half_erased:X}", "--chip", "chip.bin")


def run_and_kill(folder, arguments, seconds):
    with subprocess.Popen([NORKIT, *arguments], cwd=folder, stdout=subprocess.DEVNULL) as process:
        time.sleep(seconds)
        process.kill()


def duration(folder, arguments):
    start = time.monotonic()
    norkit(*arguments, cwd=folder)
    return time.monotonic() - start


def test_kill_run(tmp_path):
    moments = random.Random(1)
    (tmp_path / "fill.nor").write_text(
        "".join(f"spi 06\nspi {command}\nwait ready\n" for _, _, command in operations(4)))
    arguments = ["run", "fill.nor", "--chip", "chip.bin"]
    fresh_chip(tmp_path)
    whole = duration(tmp_path, arguments)
    for _ in range(KILLS):
        fresh_chip(tmp_path)
        run_and_kill(tmp_path, arguments, moments.uniform(0, whole))
        check_history(tmp_path, 4)


def test_kill_serve(tmp_path):
    moments = random.Random(2)
    for _ in range(KILLS):
        fresh_chip(tmp_path)
        acknowledged = 0
        with serve("--chip", tmp_path / "chip.bin") as server, Client(server) as client:
            killer = threading.Timer(moments.uniform(0, 0.1), server.process.kill)
            killer.start()
            try:
                for _, _, command in operations(4):
                    client.modify(command)
                    acknowledged += 1
            except ConnectionError:
                pass
            killer.join()
        check_history(tmp_path, 4, at_least=acknowledged)


def test_kill_create(tmp_path):
    moments = random.Random(3)
    arguments = ["create", "chip.bin", "--force", "--part", "S25FL016A"]
    fresh_chip(tmp_path)
    whole = duration(tmp_path, arguments)
    for _ in range(KILLS):
        norkit("create", "chip.bin", "--force", "--part", PART, cwd=tmp_path)
        run_and_kill(tmp_path, arguments, moments.uniform(0, whole))
        signature = {SIZE: 11, 2 << 20: 14}[(tmp_path / "chip.bin").stat().st_size]
        script(tmp_path, f"spi AB 000000 read:1 = {signature}", "--chip", "chip.bin")
