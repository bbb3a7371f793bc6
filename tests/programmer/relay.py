"""A programmer with limits and faults of the test's choosing, in front of `norkit serve`."""
import contextlib
import os
import select
import socket
import threading

ACK, NAK = b"\x06", b"\x15"
# From the serprog protocol: the bytes of parameters and of the answer after its ACK.
FRAMES = {0x01: (0, 2), 0x02: (0, 32), 0x04: (0, 2), 0x05: (0, 1), 0x08: (0, 3), 0x0B: (0, 0),
          0x0E: (4, 0), 0x0F: (0, 0), 0x11: (0, 3), 0x12: (1, 0), 0x13: (6, 0), 0x14: (4, 4),
          0x15: (1, 0)}


class Relay:
    """`answers` replaces what follows the ACK of some commands, given by opcode or, for SPI
    commands, by the bytes sent. `on_spi` sees each SPI command
    before the chip does, and drops the link by returning True. `stale` is input left over."""

    def __init__(self, server, answers=None, on_spi=lambda sent: False, stale=b""):
        self.server, self.answers, self.on_spi, self.stale = server, answers or {}, on_spi, stale
        self.frames = []
        self.transfers = []
        self.stopping = False

    def take(self, fd, count):
        while len(self.stale) < count:
            if select.select([fd], [], [], 0.02)[0]:
                received = os.read(fd, 4096)
                if not received:
                    raise EOFError
                self.stale += received
            elif self.stopping:
                raise EOFError
        data, self.stale = self.stale[:count], self.stale[count:]
        return data

    def answer(self, fd, chip):
        frame = self.take(fd, 1)
        if frame[0] not in FRAMES:
            return NAK + ACK if frame == b"\x10" else NAK
        parameters, length = FRAMES[frame[0]]
        frame += self.take(fd, parameters)
        key = frame[0]
        if frame[0] == 0x13:
            key = sent = self.take(fd, int.from_bytes(frame[1:4], "little"))
            length = int.from_bytes(frame[4:], "little")
            frame += sent
            self.transfers.append((len(sent), length))
            if self.on_spi(sent):
                raise EOFError
        self.frames.append(frame)
        if key in self.answers:
            return ACK + self.answers[key]
        chip.write(frame)
        chip.flush()
        return chip.read(1 + length)

    def work(self, fd):
        with socket.create_connection(("127.0.0.1", self.server.port)) as link, \
                link.makefile("rwb") as chip, contextlib.suppress(EOFError, ConnectionError):
            while True:
                answer = self.answer(fd, chip)
                while answer:
                    answer = answer[os.write(fd, answer):]

    @contextlib.contextmanager
    def running(self, function):
        thread = threading.Thread(target=function, daemon=True)
        thread.start()
        try:
            yield
        finally:
            self.stopping = True
            thread.join(30)

    @contextlib.contextmanager
    def on_tcp(self):
        def accept():
            with listener.accept()[0] as client:
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self.work(client.fileno())

        with socket.create_server(("127.0.0.1", 0)) as listener, self.running(accept):
            yield f"127.0.0.1:{listener.getsockname()[1]}"

    @contextlib.contextmanager
    def on_pty(self):
        """Yields the terminal's descriptor."""
        master, slave = os.openpty()
        with self.running(lambda: self.work(master)):
            yield slave
        os.close(master)
        os.close(slave)
