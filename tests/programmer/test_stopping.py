"""However a write ends, the bytes beside its image are not lost."""
import pathlib
import random
import signal
import subprocess
import time

import pytest
from norkit_cli import NORKIT, norkit, serve
from relay import Relay

K = 1024
WRITE = ["write", "new.bin", "--offset", "0x10100"]


def rescue_files():
    return list(pathlib.Path().rglob("*.rescue-*.hex"))


def at_program(number, action):
    """For Relay: runs `action` at this page program."""
    seen = []

    def on_spi(sent):
        seen.extend([sent] if sent[0] in (0x02, 0x12) else [])
        return len(seen) == number and sent is seen[-1] and action()
    return on_spi


def drop_link(server, number=3):
    with Relay(server, on_spi=at_program(number, lambda: True)).on_tcp() as address:
        message = norkit(*WRITE, "--serprog", address, status=1).stderr
    [rescue] = rescue_files()
    assert "lost the link" in message and rescue.name in message
    return rescue


@pytest.mark.parametrize("part", ["S25FL016A", "S25FL128L"])
def test_the_link_drops(part, make_chip, noise):
    chip = make_chip(part, 256 * K)
    chip.expect(0x10100, noise("new.bin", 300))
    with serve("--chip", "chip.bin") as server:
        rescue = drop_link(server)
        assert chip.held()[0x10800:0x11000] == b"\xff" * 0x800
        assert rescue.name in norkit("info", "--serprog", server.address).stderr
        assert "put back" in norkit(*WRITE, "--serprog", server.address).stderr
    chip.check()
    assert not rescue_files()


def test_the_saved_bytes_never_go_into_another_chip(make_chip, noise):
    first = make_chip("S25FL016A", 256 * K)
    new = noise("new.bin", 300)
    with serve("--chip", "chip.bin") as server:
        rescue = drop_link(server)
    pathlib.Path("first.bin").write_bytes(first.held())

    same_firmware = first.expected.copy()
    same_firmware[0x10000:0x20000] = noise("serial.bin", 64 * K)
    pathlib.Path("other.bin").write_bytes(same_firmware)
    for options in ([], ["--from", "other.bin"]):
        other = make_chip("S25FL016A", 0, *options)
        with serve("--chip", "chip.bin") as server:
            assert rescue.name in norkit(*WRITE, "--serprog", server.address).stderr
        other.expect(0x10100, new)
        other.check()

    make_chip("S25FL016A", 0, "--from", "first.bin")
    for call in (["write", rescue], WRITE):
        first.run(*call)
    first.expect(0x10100, new)
    first.check()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_waits_for_the_sector(number, make_chip, noise):
    chip = make_chip("S25FL002D", 256 * K)
    new = noise("new.bin", 70 * K)
    with serve("--chip", "chip.bin") as server:
        relay = Relay(server, on_spi=at_program(2, lambda: process.send_signal(number)))
        with relay.on_tcp() as address:
            process = subprocess.Popen([NORKIT, *WRITE, "--serprog", address],
                                       preexec_fn=lambda: signal.signal(number, signal.SIG_DFL))
            assert process.wait(60) == -number
    chip.expect(0x10100, new[:0xFF00])
    chip.check()
    assert not rescue_files()


def test_torn_cells_are_erased_even_if_they_match(make_chip):
    chip = make_chip("S25FL016A", 128 * K)
    pathlib.Path("a.nor").write_text("part S25FL016A\nflaw torn 012300 length=256\n")
    chip.run("run", "a.nor")
    assert "erased 64 KiB" in chip.run("write", "old.bin").stdout
    assert chip.run("verify", "old.bin").stderr == ""
    chip.check()


@pytest.mark.parametrize("part, rounds", [("S25FL002D", 16), ("S29GL128P", 2)])
def test_kill_at_random_moments(part, rounds, make_chip, noise):
    chip = make_chip(part, 256 * K)
    dice = random.Random(9)
    command = [NORKIT, *WRITE, "--chip", "chip.bin"]
    for _ in range(rounds):
        new = dice.randbytes(70 * K)
        pathlib.Path("new.bin").write_bytes(new)
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            while process.poll() is None and not rescue_files():
                time.sleep(0.0002)
            time.sleep(dice.random() * 0.002)
            process.kill()
        chip.run(*WRITE)
        chip.expect(0x10100, new)
        chip.check()
        assert chip.run("verify", *WRITE[1:]).stderr == ""
        assert not list(pathlib.Path().glob("*rescue*"))
