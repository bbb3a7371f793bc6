"""spidev by hand, as <linux/spi/spidev.h> defines it, for programs that run under norkit exec."""
import ctypes
import errno
import fcntl
import os
import struct
import sys

PATH = "/dev/spidev0.0"
MODE, LSB_FIRST, BITS, SPEED, MODE32 = (1, 1), (2, 1), (3, 1), (4, 4), (5, 4)  # number, size
TX_DUAL, TX_QUAD, RX_DUAL, RX_QUAD, RX_OCTAL = 1 << 8, 1 << 9, 1 << 10, 1 << 11, 1 << 14
ID = bytes.fromhex("016018")  # S25FL128L


def request(direction, number, size):
    return direction << 30 | size << 16 | ord("k") << 8 | number


def fails(name, function, *arguments):
    try:
        function(*arguments)
    except OSError as error:
        assert errno.errorcode[error.errno] == name, error
    else:
        raise AssertionError(f"no {name}")


class Device:
    def __init__(self, flags=os.O_RDWR):
        self.fd = os.open(PATH, flags)

    def set(self, setting, value):
        fcntl.ioctl(self.fd, request(1, *setting), value.to_bytes(setting[1], sys.byteorder))

    def get(self, setting):
        answer = fcntl.ioctl(self.fd, request(2, *setting), bytes(setting[1]))
        return int.from_bytes(answer, sys.byteorder)

    def message(self, *transfers):
        """Each transfer is a dict with tx (bytes), rx (a count), or both. Returns all of rx."""
        packed, sent, received, total = bytearray(), [], [], 0
        for each in transfers:
            tx = ctypes.create_string_buffer(each["tx"]) if "tx" in each else None
            rx = ctypes.create_string_buffer(each["rx"]) if "rx" in each else None
            length = each.get("rx", len(each.get("tx", b"")))
            sent.append(tx)
            received += [] if rx is None else [rx]
            total += length
            packed += struct.pack(
                "=QQIIHBBBBBB", *(ctypes.addressof(buffer) if buffer else 0 for buffer in (tx, rx)),
                length, each.get("hz", 0), each.get("delay", 0), each.get("bits", 0),
                each.get("cs_change", 0), each.get("lanes", 0), each.get("lanes", 0), 0, 0)
        assert fcntl.ioctl(self.fd, request(1, 0, len(packed)), packed) == total
        return b"".join(buffer.raw for buffer in received)

    def command(self, text, rx=0):
        return self.message({"tx": bytes.fromhex(text)}, {"rx": rx})
