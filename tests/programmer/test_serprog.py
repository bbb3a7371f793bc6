"""The serprog back end, over TCP and a serial port."""
import json
import os
import pathlib
import socket
import subprocess
import termios
import threading

import pytest
from norkit_cli import BUILD, norkit, serve
from relay import Relay

K = 1024


@pytest.mark.parametrize("part", ["S25FL001D", "S25FL016A", "S25FL127S", "S25FL256L"])
def test_over_tcp(part, make_chip, noise):
    chip = make_chip(part, 128 * K)
    new = noise("new.bin", 40001)
    with serve("--chip", "chip.bin") as server:
        target = ("--serprog", server.address, "--part", part, "--speed", "200MHz")
        for offset in (999, len(chip.expected) - len(new)):
            norkit("write", "new.bin", "--offset", offset, *target)
            chip.expect(offset, new)
        norkit("read", "out.bin", "--length", "128K", *target)
        server.stop()
        assert "error[" not in server.log() and "warning[" not in server.log()
    assert pathlib.Path("out.bin").read_bytes() == chip.expected[:128 * K]
    chip.check()


def test_flashrom_sees_what_was_written_and_protected(noise):
    noise("new.bin", 9 * K)
    with serve("--part", "S25FL128L") as server:
        norkit("write", "new.bin", "--serprog", server.address)
        norkit("protect", "--offset", 0, "--length", "1M", "--serprog", server.address)
        report = subprocess.check_output(["flashrom", "-p", f"serprog:ip={server.address}",
                                          "-c", "S25FL128L", "--wp-status"], text=True)
    assert "start=0x00000000 length=0x00100000" in report


def test_volatile_protection_lasts_from_one_command_to_the_next(noise):
    noise("new.bin", 100)
    with serve("--part", "S25FL128L") as server:
        target = ("--serprog", server.address)
        norkit("protect", "--offset", "1M", "--length", "64K", "--volatile", *target)
        assert json.loads(norkit("info", "--json", *target).stdout)["protected"] == [
            {"offset": 1024 * K, "length": 64 * K}]
        norkit("write", "new.bin", "--offset", "1M", *target, status=1)
        norkit("protect", "--freeze", *target)
        assert "locked" in norkit("protect", "--all", *target, status=1).stderr
        assert "S25FL128L" in norkit("info", "--part", "S25FL256L", *target, status=1).stderr


def commands(*opcodes):
    return sum(1 << opcode for opcode in opcodes).to_bytes(32, "little")


def test_a_small_programmer_gets_only_what_it_can_take(make_chip, noise):
    chip = make_chip("S25FL128L", 8 * K)
    chip.expect(100, noise("new.bin", 5000))
    offered = (0x00, 0x01, 0x02, 0x05, 0x08, 0x10, 0x11, 0x13, 0x15)
    with serve("--chip", "chip.bin") as server:
        relay = Relay(server, {0x02: commands(*offered), 0x08: b"\x40\0\0", 0x11: b"\x30\0\0"})
        with relay.on_tcp() as address:
            norkit("write", "new.bin", "--offset", 100, "--serprog", address)
    chip.check()
    assert {frame[0] for frame in relay.frames} <= set(offered)
    assert all(sent <= 0x40 and received <= 0x30 for sent, received in relay.transfers)
    assert relay.frames[-1] == b"\x15\0"  # it lets go of the chip


def test_a_write_limit_of_a_page_splits_neither_pages_nor_reads():
    pathlib.Path("new.bin").write_bytes(bytes(4 * K))
    with serve("--part", "S25FL128L") as server:
        relay = Relay(server, {0x08: b"\0\1\0", 0x11: b"\0\0\0"})
        with relay.on_tcp() as address:
            norkit("write", "new.bin", "--serprog", address)
    assert relay.transfers.count((5 + 256, 0)) == 16 and relay.transfers.count((6, 4 * K)) == 2


@pytest.mark.parametrize("answers, cause", [
    ({0x01: b"\2\0"}, "version 1"), ({0x05: b"\1"}, "no SPI bus"), ({0x11: b"\4\0\0"}, "8 bytes"),
    ({0x0B: b"\x77"}, "neither ACK nor NAK")])
def test_an_unusable_programmer(answers, cause):
    with serve("--part", "S25FL016A") as server, Relay(server, answers).on_tcp() as address:
        assert cause in norkit("info", "--serprog", address, status=1).stderr


def test_another_makers_chip(make_chip, noise):
    chip = make_chip("S25FL256L", 8 * K)
    new = noise("new.bin", 5000)
    with serve("--chip", "chip.bin") as server:
        def run(*arguments, status=0):
            with Relay(server, {b"\x9f": bytes.fromhex("EF4019000000")}).on_tcp() as address:
                return norkit(*arguments, "--serprog", address, status=status)

        info = json.loads(run("info", "--json").stdout)
        assert (info["name"], info["id"], info["size"]) == ("SFDP", "EF 40 19", 32 * K * K)
        for offset in (100, 31 * K * K):
            run("write", "new.bin", "--offset", offset)
            chip.expect(offset, new)
        norkit("protect", "--all", "--serprog", server.address)
        assert "protection bits" in run("erase", "--all", status=1).stderr
    chip.check()


def test_something_else_on_the_port():
    def greet():
        with listener.accept()[0] as client:
            client.sendall(b"HTTP/1.0 400 Bad Request\r\n\r\n")

    with socket.create_server(("127.0.0.1", 0)) as listener:
        address = f"127.0.0.1:{listener.getsockname()[1]}"
        threading.Thread(target=greet).start()
        assert address in norkit("info", "--serprog", address, status=1).stderr
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unused.getsockname()[1]}"
        assert "refused" in norkit("info", "--serprog", address, status=2).stderr


def test_over_a_pseudo_terminal_left_in_the_middle_of_a_program(make_chip, noise):
    chip = make_chip("S25FL128L", 8 * K)
    chip.expect(100, noise("new.bin", 1000))
    stale = b"\x13\1\0\0\0\0\0\x06" + b"\x13\4\1\0\0\0\0\x02\0\x04\0"  # 256 bytes at 400h
    with serve("--chip", "chip.bin") as server, Relay(server, stale=stale).on_pty() as terminal:
        os.symlink(os.ttyname(terminal), "usb-0:1")
        settings = termios.tcgetattr(terminal)
        settings[3] &= ~termios.ECHO
        termios.tcsetattr(terminal, termios.TCSANOW, settings)
        norkit("write", "new.bin", "--offset", 100, "--serprog", "./usb-0:1")
    chip.check()


def test_over_a_port_that_libserialport_accepts(make_chip, noise):
    chip = make_chip("S25FL128L", 8 * K)
    chip.expect(100, noise("new.bin", 5000))
    environment = dict(os.environ, LD_PRELOAD=str(BUILD / "tests/programmer/libfake_uart.so"),
                       ASAN_OPTIONS="verify_asan_link_order=0")
    with serve("--chip", "chip.bin") as server, Relay(server).on_pty() as terminal:
        result = norkit("write", "new.bin", "--offset", 100, "--serprog",
                        f"{os.ttyname(terminal)}:460800", env=environment)
        assert termios.tcgetattr(terminal)[5] == termios.B460800
    assert "DTR on" in result.stderr
    chip.check()
