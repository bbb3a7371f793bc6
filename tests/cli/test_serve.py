"""The serprog server, frame by frame."""
import random
import time

import pytest
from norkit_cli import norkit, script, serve
from serprog_client import ACK, NAK, Client, spi_frame

PART = ("--part", "S25FL128L")
ID = bytes.fromhex("016018")


@pytest.fixture(name="chip")
def chip_file(tmp_path):
    norkit("create", tmp_path / "chip.bin", *PART)
    return tmp_path / "chip.bin"


def delay(microseconds):
    return b"\x0E" + microseconds.to_bytes(4, "little")


def test_the_handshake():
    with serve(*PART) as server, Client(server) as client:
        assert server.process.stdout.readline() == (
            f"flashrom -p serprog:ip={server.address} -c S25FL128L\n")
        assert client.ask(b"\x00\x10\x01\x05", 8) == ACK + NAK + ACK + ACK + b"\1\0" + ACK + b"\x08"
        offered = int.from_bytes(client.ask(b"\x02", 33)[1:], "little")
        assert all(offered >> opcode & 1 for opcode in (0x0E, 0x0F, 0x12, 0x13, 0x14))
        assert not offered >> 0x09 & 1
        assert client.ask(b"\x12\x08\x12\x01\x7F\x09\0\0\0\x17\x01", 5) == ACK + NAK * 4
        assert client.ask(b"\x14\0\0\0\0\x14\x40\x42\x0F\0", 6) == NAK + ACK + b"\x40\x42\x0F\0"


def test_a_frame_may_come_a_byte_at_a_time_and_be_as_long_as_the_protocol_allows():
    with serve(*PART) as server, Client(server) as client:
        for byte in spi_frame("9F", 3):
            client.ask(bytes([byte]), 0)
            time.sleep(0.002)
        assert client.ask(b"", 4) == ACK + ID
        assert client.spi("03000000", 0xFFFFFF) == b"\xFF" * 0xFFFFFF


def test_chip_select_can_be_held_across_frames():
    with serve(*PART) as server, Client(server) as client:
        client.ask(b"\x18\x01", 1)
        assert client.spi("9F", 1) + client.spi("", 2) == ID
        client.ask(b"\x18\x02", 1)
        assert client.spi("9F", 1) == b"\xFF"


def test_time_passes_by_delay_by_wall_clock_and_by_poll():
    with serve(*PART, "--fast-forward", "off") as server, Client(server) as client:
        client.spi("06")
        client.spi("C7")
        client.ask(delay(70_000_000), 1)
        assert client.spi("05", 1) == b"\x03"
        client.ask(b"\x0F", 1)
        assert client.spi("05", 1) == b"\x00"
        client.spi("06")
        client.spi("0200000012")
        time.sleep(0.01)
        assert client.spi("03000000", 1) == b"\x12" and server.log() == ""
    with serve(*PART, "--fast-forward", "2") as server, Client(server) as client:
        client.spi("06")
        client.spi("C7")
        assert [client.spi("05", 1)[0] for _ in range(3)] == [3, 3, 0]


def test_a_host_that_does_not_wait_is_caught():
    with serve(*PART, "--once", "--check=strict") as server:
        with Client(server) as client:
            for command in "06", "C7", "06":
                client.spi(command)
        assert server.process.wait(30) == 1 and "error[busy]" in server.log()


def test_a_fatal_rule_is_a_nak_and_the_end():
    with serve(*PART, "--rule", "write-not-enabled=fatal") as server, Client(server) as client:
        assert client.ask(spi_frame("C7"), 1) == NAK
        assert server.process.wait(30) == 1


def test_polling_a_latched_error_is_explained_once_and_folded_in_the_trace(tmp_path):
    trace = tmp_path / "trace.nor"
    with serve(*PART, "--trace", trace) as server, Client(server) as client:
        for command in "50", "011C", "06", "0200000000":
            client.spi(command)
        assert all(client.spi("05", 1)[0] & 1 for _ in range(200))
        assert server.log().count("will never end") == 1
        assert server.stop() == 0
    assert len(trace.read_text().splitlines()) < 100
    norkit("run", trace)


def test_the_dummy_byte_of_rsfdp_may_be_part_of_the_read():
    with serve(*PART) as server, Client(server) as client:
        assert client.spi("5A000000", 5)[1:] == b"SFDP" and server.log() == ""
        client.spi("0B000000", 5)
        assert "error[wrong-latency]" in server.log()


def test_the_chip_stays_powered_whatever_its_clients_do():
    with serve(*PART) as server:
        with Client(server) as client:
            client.spi("06")
            client.ask(spi_frame("02000000AABB")[:-1], 0)
        with Client(server) as client:
            client.ask(spi_frame("03000000", 0xFFFFFF) * 3, 0)
        with Client(server) as client:
            assert client.spi("05", 1) + client.spi("03000000", 1) == b"\x02\xFF"
        for seed in range(10):
            with Client(server) as client:
                client.ask(random.Random(seed).randbytes(300), 0)
        with Client(server) as client:
            assert client.ask(b"\x10", 2) == NAK + ACK
        assert "mid-frame" in server.log() and server.stop() == 0


def test_a_port_in_use_is_named():
    with serve(*PART) as server:
        assert server.address in norkit("serve", *PART, "--port", server.port, status=2).stderr


def test_what_is_acknowledged_outlives_kill_9_and_what_is_pending_is_torn(chip):
    with serve("--chip", chip) as server, Client(server) as client:
        client.modify("02001000DEADBEEF")
        client.modify("20002000")
        client.modify("0100")
        client.modify("0280000011")
        client.spi("06")
        client.spi("C7")
    script(chip.parent, "expect cells 1000 = DEADBEEF ; expect flaw torn 800000 ; "
           "expect wear 1000 programs=1 erases=1 ; expect wear 2000 erases=2", "--chip", chip)


def test_an_operation_ends_in_the_file_though_nobody_polls(chip):
    script(chip.parent, "load 0 00", "--chip", chip)
    with serve("--chip", chip) as server, Client(server) as client:
        client.spi("06")
        client.spi("20000000")
        deadline = time.monotonic() + 20
        while "\nend " not in chip.with_suffix(".bin.norkit").read_text():
            assert time.monotonic() < deadline
            time.sleep(0.02)
    script(chip.parent, "expect cells 0 = FF ; expect flaw none 0", "--chip", chip)


def test_a_parallel_part_is_served_8_bits_wide(tmp_path):
    def write(address, byte):
        return b"\x0C" + address.to_bytes(3, "little") + bytes([byte])

    trace = tmp_path / "trace.nor"
    with serve("--part", "S29GL128P", "--trace", trace) as server, Client(server) as client:
        assert client.ask(b"\x05\x06", 4) == ACK + b"\x01" + ACK + bytes([24])
        frames = (write(0xAAA, 0xAA) + write(0x555, 0x55) + write(0xAAA, 0xA0)
                  + b"\x0D\1\0\0\1\0\0\x5A" + delay(60) + b"\x0F")
        assert client.ask(frames, 6) == ACK * 6
        assert client.ask(b"\x09\1\0\0\x0A\0\0\0\3\0\0", 6) == ACK + b"\x5A" + ACK + b"\xFF\x5A\xFF"
        assert server.log() == ""
    norkit("run", trace)
