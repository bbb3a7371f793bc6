"""speed.py NORKIT: `norkit check` beside sigrok-cli's SPI decoder, and at ten times the size.

The captures are like a boot at 100 MS/s on 16 probes: bursts of 32-byte reads at 10 MHz, and idle
time between. They have no ID, so norkit looks through all of each before it lists any. Times are
CPU times. The rows are those of bench/harness.h.
"""
import os
import pathlib
import random
import statistics
import struct
import subprocess
import sys
import tempfile
import zlib

MEMBER_SAMPLES = 500_000
MEMBERS = 400
ROUNDS = 3
CS, SCK, SI, SO = 1, 2, 4, 8
METADATA = ("[device 1]\ncapturefile=logic-1\ntotal probes=16\nsamplerate=100 MHz\n"
            "probe1=CS\nprobe2=CLK\nprobe3=MOSI\nprobe4=MISO\nunitsize=2\n")


def samples(levels: int, count: int) -> bytes:
    return struct.pack("<H", levels) * count


def read_command(numbers: random.Random) -> bytes:
    sent = 0x03 << 24 | numbers.getrandbits(16) << 5
    bits = [SO | SI * (sent >> bit & 1) for bit in reversed(range(32))]
    bits += [SO * numbers.getrandbits(1) for _ in range(32 * 8)]
    return samples(CS, 20) + b"".join(samples(bit, 5) + samples(bit | SCK, 5) for bit in bits)


def write_archive(path: pathlib.Path, members: list[tuple[str, bytes]]) -> None:
    """By hand, because zipfile would pack each repeat of a member anew."""
    packed = {data: (zlib.compress(data)[2:-4], zlib.crc32(data)) for data in {
        data for _, data in members}}
    directory = b""
    with open(path, "wb") as out:
        for name, data in members:
            body, crc = packed[data]
            fields = struct.pack("<5H3I2H", 20, 0, 8, 0, 33, crc, len(body), len(data),
                                 len(name), 0)
            directory += b"PK\1\2\24\0" + fields + struct.pack("<10xI", out.tell()) + name.encode()
            out.write(b"PK\3\4" + fields + name.encode() + body)
        start = out.tell()
        out.write(directory + struct.pack("<4s4x2H2I2x", b"PK\5\6", len(members), len(members),
                                          len(directory), start))


def write_capture(path: pathlib.Path, members: int, reads_a_member: int) -> None:
    numbers = random.Random(1)
    kinds = []
    for _ in range(8):
        burst = b"".join(read_command(numbers) for _ in range(reads_a_member))
        kinds.append(burst + samples(CS, MEMBER_SAMPLES - len(burst) // 2))
    write_archive(path, [("version", b"2"), ("metadata", METADATA.encode())] +
                  [(f"logic-1-{i + 1}", kinds[i % len(kinds)]) for i in range(members)])


def measure(command: list[str], word: bytes, commands: int) -> tuple[float, float]:
    """CPU seconds and peak MB of a run, which must have a line with `word` for each command."""
    with tempfile.TemporaryFile() as out, tempfile.NamedTemporaryFile() as peak:
        # GNU time, because a child of this process would count our own memory as its peak.
        child = subprocess.Popen(["time", "-f", "%M", "-o", peak.name, *command], stdout=out)
        _, child.returncode, usage = os.wait4(child.pid, 0)
        out.seek(0)
        if child.returncode != 0 or out.read().count(word) != commands:
            sys.exit(f"{command[0]} did not list the {commands} commands")
        return usage.ru_utime + usage.ru_stime, int(peak.read()) * 1024 / 1e6


def check(path: pathlib.Path, commands: int) -> tuple[float, float]:
    return measure([sys.argv[1], "check", str(path)], b" 1-1-1 ", commands)


def decode(path: pathlib.Path, commands: int) -> float:
    return measure(["sigrok-cli", "-i", str(path), "-P", "spi:cs=CS:clk=CLK:mosi=MOSI:miso=MISO",
                    "-A", "spi=mosi-transfer"], b"spi-1: 03", commands)[0]


def print_row(name: str, baseline: str, figures: list[float], unit: str, target: float) -> None:
    at_least = "rate" in unit
    figure = statistics.median(figures)
    met = figure >= target if at_least else figure <= target
    print(f"| {name} | {baseline} | {figure:.4g} {unit} | {min(figures):.4g} to {max(figures):.4g} "
          f"| {'at least' if at_least else 'at most'} {target:g} | {'met' if met else 'MISSED'} |",
          flush=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        small, large = pathlib.Path(folder, "small.sr"), pathlib.Path(folder, "large.sr")
        for reads in (2, 8):
            count = MEMBERS * reads
            write_capture(small, MEMBERS, reads)
            print_row(f"norkit check, 200 M samples, {count} reads", "sigrok-cli's SPI decoder",
                      [decode(small, count) / check(small, count)[0] for _ in range(ROUNDS)],
                      "x its rate", 8)
        write_capture(large, 10 * MEMBERS, reads)
        runs = [(check(large, 10 * count), check(small, count)) for _ in range(ROUNDS)]
        print_row("norkit check, ten times the capture", "the capture itself",
                  [ten[0] / one[0] for ten, one in runs], "x its time", 11)
        print_row("norkit check, memory on 2,000 M samples", "", [ten[1] for ten, _ in runs], "MB",
                  64)


if __name__ == "__main__":
    main()
