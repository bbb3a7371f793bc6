"""Runs the built norkit command from tests."""
import contextlib
import os
import pathlib
import re
import resource
import subprocess
import tempfile

NORKIT = os.environ["NORKIT"]
BUILD = pathlib.Path(os.environ["NORKIT_BUILD_DIR"])
SOURCE = pathlib.Path(os.environ["NORKIT_SOURCE_DIR"])
SANITIZED = bool(os.environ.get("NORKIT_SANITIZE"))


def norkit(*arguments, status=0, wrapper=(), **options):
    """Runs norkit, and checks its exit status unless `status` is None."""
    options.setdefault("timeout", 120)
    result = subprocess.run([*wrapper, NORKIT, *map(str, arguments)], capture_output=True,
                            text=True, errors="replace", **options)
    assert status in (None, result.returncode), (result.returncode, result.stdout, result.stderr)
    return result


def limit_memory(size=1 << 30):
    """For preexec_fn. AddressSanitizer cannot start under such a limit, so it gets none."""
    if not SANITIZED:
        resource.setrlimit(resource.RLIMIT_AS, (size, size))


class Server:
    """A running `norkit serve` on a free loopback port."""

    def __init__(self, process, log):
        self.process = process
        self._log = log
        line = process.stdout.readline()
        match = re.fullmatch(r"listening on 127\.0\.0\.1:(\d+)\n", line)
        assert match, (line, self.log())
        self.port = int(match[1])
        self.address = f"127.0.0.1:{self.port}"

    def log(self):
        """Its standard error so far."""
        return pathlib.Path(self._log.name).read_text()

    def stop(self):
        """Asks it to leave, and returns its exit status."""
        self.process.terminate()
        return self.process.wait(30)


@contextlib.contextmanager
def serve(*arguments, **options):
    with tempfile.NamedTemporaryFile() as log, subprocess.Popen(
            [NORKIT, "serve", "--port", "0", *map(str, arguments)], stdout=subprocess.PIPE,
            stderr=log, text=True, **options) as process:
        try:
            yield Server(process, log)
        finally:
            process.kill()


def script(folder, text, *arguments, name="test.nor", **options):
    """Saves a script in `folder` and runs it there. In `text`, " ; " also ends a line."""
    (folder / name).write_text(text.replace(" ; ", "\n") + "\n", encoding="utf-8")
    return norkit("run", name, *arguments, cwd=folder, **options)
