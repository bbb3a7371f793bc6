"""Cortex-M firmware in QEMU, with `norkit serve` as its flash."""
import subprocess

from norkit_cli import NORKIT, SOURCE, norkit


def boot(chip):
    result = subprocess.run([SOURCE / "examples" / "qemu" / "run", NORKIT, chip],
                            capture_output=True, text=True, timeout=120)
    assert result.returncode == 0, result
    assert "error[" not in result.stderr and "warning[" not in result.stderr
    return result.stdout


def test_the_boot_count_wraps_and_lasts(tmp_path):
    image = tmp_path / "zeros.bin"
    image.write_bytes(bytes(16 << 20))
    chip = tmp_path / "flash.bin"
    norkit("create", chip, "--part", "S25FL128L", "--from", image)

    assert boot(chip) == "found S25FL128L, 16384 KiB\nboot 1\n"
    assert boot(chip) == "found S25FL128L, 16384 KiB\nboot 2\n"
    assert chip.read_bytes()[-0x1004:] == bytes(6) + b"\xff" * 0xFFE
