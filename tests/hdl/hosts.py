"""Hosts that write steps for player.v, and look up what it saw. Times are in nanoseconds."""
from simulators import run

SERIAL, QUICK_SERIAL, KEPT, PARALLEL, QUICK_PARALLEL, BARE = range(6)


def bits(value, width):
    """A string stands for itself, so that it may hold x and z."""
    return value.rjust(width, "0") if isinstance(value, str) else format(value, f"0{width}b")


class Host:
    CONTROLS = ()

    def __init__(self, bench, socket, **lines):
        self.bench = bench
        self.socket = socket
        self.lines = {"data": 0, "enables": 0, "address": 0, **dict.fromkeys(self.CONTROLS, 1)}
        self.steps = []
        self.time = 0
        self.step(0, **lines)

    def step(self, wait, **changes):
        """Waits, looks, and then changes lines. Returns a handle on what it saw."""
        self.lines.update(changes)
        self.time += wait
        controls = "".join(str(self.lines[name]) for name in reversed(self.CONTROLS))
        self.steps.append(f"{round(wait * 1000)} {self.socket} {bits(controls, 7)}"
                          f"{bits(self.lines['address'], 26)}{bits(self.lines['enables'], 16)}"
                          f"{bits(self.lines['data'], 16)}\n")
        return len(self.steps) - 1

    def play(self, ok=True):
        self.step(100)
        (self.bench.folder / "steps.txt").write_text("".join(self.steps))
        lines = run(*self.bench.command, ok=ok, cwd=self.bench.folder).splitlines()
        looks = [line.split() for line in lines if line.startswith("seen ")]
        assert (len(looks) == len(self.steps)) == ok, lines[-10:]
        self.seen = [look[1] for look in looks]
        self.errors = int(looks[-1][2]) if ok else None
        self.log = "\n".join(line for line in lines if not line.startswith(("seen ", "- ")))
        return self.log


class SerialHost(Host):
    CONTROLS = ("sck", "cs_n", "reset_n", "vcc")

    def __init__(self, bench, socket=SERIAL, half=25, hold_n=None, **lines):
        self.half = half
        self.hold_n = hold_n
        super().__init__(bench, socket, **{"sck": 0, **lines})

    def step(self, wait, **changes):
        """`hold_n` is a level for IO3, or None to leave it."""
        lines = {**self.lines, **changes}
        if self.hold_n is not None:
            changes["data"] = f"{self.hold_n}{bits(lines['data'], 3)[-3:]}"
            changes["enables"] = lines["enables"] | 8
        return super().step(wait, **changes)

    def select(self):
        self.step(100, cs_n=0)

    def deselect(self):
        self.step(self.half, cs_n=1, enables=0)

    def clock(self, **lines):
        self.step(0, **lines)
        look = self.step(self.half, sck=1)
        self.step(self.half, sck=0)
        return look

    def send(self, text):
        for byte in bytes.fromhex(text):
            for bit in bits(byte, 8):
                self.clock(data=bit, enables=1)

    def command(self, text, count=0):
        self.select()
        self.send(text)
        looks = [self.clock(enables=0) for _ in range(8 * count)]
        self.deselect()
        return looks

    def so(self, looks):
        return "".join(self.seen[look][-2] for look in looks)

    def answer(self, looks):
        return int(self.so(looks), 2).to_bytes(len(looks) // 8, "big").hex(" ").upper()


class ParallelHost(Host):
    CONTROLS = ("ce_n", "oe_n", "we_n", "byte_n", "reset_n", "wp_n", "vcc")

    def __init__(self, bench, socket=PARALLEL, **lines):
        super().__init__(bench, socket, **lines)

    def write(self, address, data, pulse=50):
        self.step(pulse, address=address, data=data, enables=0xFFFF, ce_n=0, we_n=0)
        self.step(pulse, ce_n=1, we_n=1, enables=0)

    def program(self, address, data, pulse=50):
        for cycle in (0x555, 0xAA), (0x2AA, 0x55), (0x555, 0xA0), (address, data):
            self.write(*cycle, pulse)

    def read(self, address, pulse=150):
        self.step(pulse, address=address, ce_n=0, oe_n=0)
        return self.step(pulse, ce_n=1, oe_n=1)

    def dq(self, look):
        text = self.seen[look][1:]
        return int(text, 2) if set(text) <= set("01") else text

    def ready(self, look):
        return self.seen[look][0] == "1"
