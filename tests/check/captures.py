"""Makes captures, and checks them. A Bus is drawn by hand, so its chip can answer anything."""
import json
import subprocess
import zipfile

from norkit_cli import norkit

NAMES = ["CS#", "SCLK", "MOSI", "MISO", "IO2", "IO3"]
CS, SCK, IO0, IO1, UPPER = 1, 2, 4, 8, 48
IDLE = CS | IO1 | UPPER


def check(path, *options, **how):
    """The JSON of a check."""
    return json.loads(norkit("check", path, "--json", *options, **how).stdout)


def rules(result):
    return [report["rule"] for report in result["reports"]]


def opcodes(result):
    return " ".join(command["opcode"] for command in result["commands"])


def record(folder, script):
    """The waveform of a script, whatever rules it breaks."""
    (folder / "script.nor").write_text(script)
    run = norkit("run", folder / "script.nor", "--check=off", "--vcd", folder / "script.vcd")
    assert "ok" in run.stdout
    return folder / "script.vcd"


def sigrok(*arguments):
    return subprocess.run(["sigrok-cli", *map(str, arguments)], check=True, capture_output=True,
                          text=True).stdout


class Bus:
    """A serial bus as a list of (sample, levels). A clock has `period` samples, low then high."""

    def __init__(self, rate=100_000_000, period=10, mode=0):
        self.rate, self.period, self.rest = rate, period, SCK if mode else 0
        self.now = 0.0
        self.changes = []
        self.hold(IDLE | self.rest, 20)

    def hold(self, levels, samples):
        if self.changes and self.changes[-1][0] == int(self.now):
            self.changes.pop()
        self.changes.append((int(self.now), levels))
        self.now += samples

    def wait(self, microseconds):
        self.now += microseconds * self.rate / 1e6
        return self

    def beats(self, beats, gap=None):
        """One frame, from the levels of IO0 to IO3 in each clock."""
        self.hold(IDLE & ~CS | self.rest, self.period / 2)
        for lines in beats:
            self.hold(lines << 2, self.period / 2)
            self.hold(lines << 2 | SCK, self.period / 2)
        self.hold(self.changes[-1][1] & ~SCK | self.rest, self.period / 2)
        self.hold(IDLE | self.rest, gap or 2 * self.period + self.rate // 10_000_000)
        return self

    def spi(self, sent, answer="", dummy=0):
        return self.beats(send(sent) + [0xE] * dummy + reply(answer))

    def status(self, *values):
        for value in values:
            self.spi("05", f"{value:02X}")
        return self

    def samples(self):
        ends = [sample for sample, _ in self.changes[1:]] + [int(self.now)]
        return bytearray().join(bytes([levels]) * (end - sample)
                                for (sample, levels), end in zip(self.changes, ends))

    def sr(self, path, samples=None, **options):
        return write_sr(path, self.samples() if samples is None else samples, self.rate, **options)

    def vcd(self, path, names=NAMES):
        lines = ["$timescale 1 ps $end", "$scope module bench $end"]
        lines += [f"$var wire 1 {i} {name} $end" for i, name in enumerate(names)]
        lines += ["$upscope $end", "$enddefinitions $end"]
        for sample, levels in self.changes:
            lines.append(f"#{sample * 10**12 // self.rate}")
            lines += [f"{levels >> i & 1}{i}" for i in range(len(names))]
        path.write_text("\n".join(lines) + "\n")
        return path


def lanes(text, count):
    return [byte >> shift & (1 << count) - 1
            for byte in bytes.fromhex(text) for shift in range(8 - count, -1, -count)]


def send(text):
    return [0xE | bit for bit in lanes(text, 1)]


def reply(text):
    return [0xC | bit << 1 for bit in lanes(text, 1)]


def write_sr(path, samples, rate, names=NAMES, version=2, unit=1, chunk=4096, **settings):
    settings = {"capturefile": "logic-1", "samplerate": f"{rate / 1e6:g} MHz", "unitsize": unit,
                **{f"probe{i + 1}": name for i, name in enumerate(names)}, **settings}
    wide = bytearray(len(samples) * unit)
    wide[::unit] = samples
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("version", str(version))
        archive.writestr("metadata", "[global]\n[device 1]\n" + "".join(
            f"{key}{' = ' if version == 1 else '='}{value}\n" for key, value in settings.items()))
        if version == 1:
            archive.writestr("logic-1", wide)
        for start in range(0, len(wide) if version == 2 else 0, chunk):
            archive.writestr(f"logic-1-{start // chunk + 1}", wide[start:start + chunk])
    return path
