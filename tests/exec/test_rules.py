"""The kernel's spidev rules, as a program under norkit exec meets them."""
import pathlib
import sys
import textwrap

from norkit_cli import norkit

PRELUDE = f"""
import sys
sys.path.insert(0, {str(pathlib.Path(__file__).parent)!r})
from device import *
spi = Device()
"""


def run(body, *options, status=0):
    """Runs Python on an S25FL128L, and returns its standard error."""
    return norkit("exec", "--part", "S25FL128L", *options, "--", sys.executable, "-S", "-c",
                  PRELUDE + textwrap.dedent(body), status=status).stderr


def test_chip_select():
    assert run(r"""
        assert spi.message({"tx": b"\x9f"}, {"rx": 1}, {"rx": 2}) == ID
        assert spi.message({"tx": b"\x9f\0\0\0", "rx": 4})[1:] == ID
        # cs_change between transfers ends a command...
        assert spi.message({"tx": b"\x06", "cs_change": 1}, {"tx": b"\x05"}, {"rx": 1}) == b"\x02"
        # ...and after the last one holds it open, for a message, read() or write().
        spi.message({"tx": b"\x02\0\0\0", "cs_change": 1})
        assert os.write(spi.fd, b"abc") == 3
        assert spi.command("05", 1) == b"\0"
        spi.message({"tx": b"\x03\0\0\x01", "cs_change": 1})
        assert os.read(spi.fd, 3) == b"bc\xff"
        # With nothing to send, zeros go out: here, as the address.
        assert spi.command("03", 6)[3:] == b"abc"
    """) == ""


def test_lanes():
    assert run(r"""
        spi.command("06"), spi.command("02000000 c0ffee"), spi.command("05", 1)
        dual = {"tx": b"\x3b\0\0\0\xff"}, {"rx": 3, "lanes": 2}
        quad = {"tx": b"\xeb"}, {"tx": bytes(3) + b"\xff" * 5, "lanes": 4}, {"rx": 3, "lanes": 4}
        fails("EINVAL", spi.message, *dual)
        spi.set(MODE32, RX_DUAL)
        assert spi.message(*dual).hex() == "c0ffee"
        spi.set(MODE32, RX_QUAD)
        assert spi.message(*dual).hex() == "c0ffee"
        fails("EINVAL", spi.message, *quad)
        spi.set(MODE32, RX_QUAD | TX_QUAD)
        spi.command("50"), spi.message({"tx": b"\x01\x00\x02", "cs_change": 1}, {"delay": 5})
        assert spi.message(*quad).hex() == "c0ffee"
        fails("EINVAL", spi.message, {"rx": 1, "lanes": 3})
        fails("EINVAL", spi.message, {"tx": b"a", "rx": 1, "lanes": 4})
        fails("EINVAL", spi.set, MODE32, TX_DUAL | TX_QUAD)
        spi.set(MODE32, RX_OCTAL | 3)
        assert spi.get(MODE32) == 3
    """) == ""


def test_buffer_limit():
    body = r"""
        size = int(open("/sys/module/spidev/parameters/bufsiz").read())
        assert size == %d
        assert len(spi.command("03000000", size)) == size
        fails("EMSGSIZE", spi.command, "03000000", size + 1)
        fails("EMSGSIZE", spi.message, {"tx": b"\x06", "cs_change": 1}, {"tx": bytes(size)})
        fails("EMSGSIZE", os.read, spi.fd, size + 1)
        fails("EMSGSIZE", os.write, spi.fd, bytes(size + 1))
        assert spi.command("05", 1) == b"\0"  # none of a refused message is sent
    """
    assert run(body % 4096) == run(body % 65536, "--bufsiz", "64K") == ""


def test_settings():
    assert run(r"""
        import stat
        assert stat.S_ISCHR(os.stat(PATH).st_mode) and os.access(PATH, os.W_OK)
        assert (spi.get(MODE), spi.get(BITS), spi.get(LSB_FIRST)) == (0, 8, 0)
        fails("EINVAL", spi.set, SPEED, 0)
        fails("EINVAL", spi.set, BITS, 9)
        fails("EINVAL", spi.set, MODE32, 1 << 30)
        fails("EINVAL", spi.message, {"rx": 2, "bits": 9})
        fails("EINVAL", fcntl.ioctl, spi.fd, request(1, 0, 33), bytes(33))
        fails("ENOTTY", spi.get, (9, 1))
        fails("EBADF", os.write, os.open(PATH, os.O_RDONLY), b"\x06")
        spi.set(LSB_FIRST, 1)
        assert spi.get(MODE) == 8 and spi.command("f9", 3).hex() == "800618"
    """) == ""


def test_speed():
    assert run("""
        default = spi.get(SPEED)
        spi.set(SPEED, 50_000_000)
        assert spi.get(SPEED) == 50_000_000
        spi.command("03000000", 1)
        os.close(spi.fd)
        assert Device().get(SPEED) == default
    """) == ""
    assert "clock-too-fast" in run('spi.set(SPEED, 51_000_000); spi.command("03000000", 1)')
    assert "clock-too-fast" in run(r'spi.message({"tx": b"\3\0\0\0\0", "hz": 51_000_000})')


def test_a_wrong_mode_is_explained():
    assert "SPI mode 1" in run(r'spi.set(MODE, 1); assert spi.command("9f", 3) == b"\xff" * 3')


def test_time_passes_by_delays_and_by_sleeping():
    assert run(r"""
        import time
        spi.command("06")
        spi.message({"tx": b"\x20\0\0\0", "cs_change": 1}, {"delay": 50001})  # tSE is 50 ms
        assert spi.command("05", 1) == b"\0"
        spi.command("06"), spi.command("20000000")
        time.sleep(0.051)
        assert spi.command("05", 1) == b"\0"
        spi.command("06"), spi.command("60")
        assert spi.command("05", 1) == b"\3"
    """, "--fast-forward", "off") == ""


def test_the_checker_and_the_exit_status():
    body = 'spi.command("0200000055")'
    assert "error[write-not-enabled]" in run(body)
    run(body, "--check=strict", status=1)
    assert run(body, "--check=off") == ""
    assert "fatal" in run('fails("EIO", spi.command, "0200000055")',
                          "--rule", "write-not-enabled=fatal", status=1)
    run("sys.exit(7)", status=7)


def test_descriptors_and_threads():
    assert run("""
        import threading
        spi.command("06")
        original, spi.fd = spi.fd, os.dup(spi.fd)
        os.close(original)
        with open("other", "wb+", buffering=0) as other:
            assert (other.fileno(), other.write(b"abc"), other.read()) == (original, 3, b"")
            fails("ENOTTY", fcntl.ioctl, original, request(2, *MODE), b"0")
        os.close(spi.fd)
        spi = Device()
        assert spi.command("05", 1) == b"\\2"  # closing does not cut the power
        answers = []
        threads = [threading.Thread(target=lambda: answers.extend(
            spi.command("9f", 3) for _ in range(500))) for _ in range(4)]
        [thread.start() for thread in threads], [thread.join() for thread in threads]
        assert answers == [ID] * 2000
    """) == ""


def test_a_fork_takes_the_chip_along():
    assert "fork" in run("""
        spi.command("06")
        if os.fork() == 0:
            os._exit(0)
        os.wait()
        assert spi.command("05", 1) == b"\\2"
        if os.fork() == 0:
            os._exit(spi.command("05", 1)[0])
        assert os.waitstatus_to_exitcode(os.wait()[1]) == 2
        fails("EBUSY", spi.command, "05", 1)
    """)


def test_another_process_gets_the_chip_once_it_is_closed():
    assert "only one can" in run("""
        import subprocess
        read = [os.environ["NORKIT"], "read", "-", "--length", "2", "--spidev", PATH]
        spi.command("06"), spi.command("02000000 6869")
        assert subprocess.run(read).returncode == 2
        os.close(spi.fd)
        assert subprocess.check_output(read) == b"hi"
        assert Device().command("03000000", 2) == b"hi"
    """)
