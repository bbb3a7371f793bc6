"""A serprog client, written from flashrom's description of the protocol."""
import socket

ACK, NAK = b"\x06", b"\x15"


def spi_frame(sent, count=0):
    sent = bytes.fromhex(sent) if isinstance(sent, str) else sent
    return b"\x13" + len(sent).to_bytes(3, "little") + count.to_bytes(3, "little") + sent


class Client:
    def __init__(self, server):
        self.socket = socket.create_connection(("127.0.0.1", server.port), timeout=30)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.socket.close()

    def ask(self, frame, count):
        """Sends bytes, and returns the next `count` that come back."""
        self.socket.sendall(frame)
        answer = b""
        while len(answer) < count:
            piece = self.socket.recv(count - len(answer))
            if not piece:
                raise ConnectionError("the server has gone")
            answer += piece
        return answer

    def spi(self, sent, count=0):
        answer = self.ask(spi_frame(sent, count), 1 + count)
        assert answer[:1] == ACK
        return answer[1:]

    def modify(self, sent):
        """Write enable, a command, and polls until the chip is ready."""
        self.spi("06")
        self.spi(sent)
        while self.spi("05", 1)[0] & 1:
            pass
