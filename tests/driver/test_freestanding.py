"""What the driver asks of a toolchain."""
import subprocess

from norkit_cli import SOURCE

HELPERS = {"__aeabi_uidiv", "__aeabi_uidivmod", "__aeabi_idiv", "__gnu_thumb1_case_uqi"}


def test_c99_with_no_static_ram_and_no_libc(tmp_path):
    whole = tmp_path / "driver.o"
    subprocess.run(["arm-none-eabi-gcc", "-std=c99", "-pedantic-errors", "-ffreestanding", "-Os",
                    "-mcpu=cortex-m0", "-mthumb", "-nostdlib", "-r", f"-I{SOURCE}/include",
                    *(SOURCE / "driver").glob("*.c"), "-o", whole], check=True)
    listing = subprocess.check_output(["arm-none-eabi-nm", whole], text=True)
    symbols = [line.split()[-2:] for line in listing.splitlines()]

    assert {kind for kind, _ in symbols} <= set("TtRrU")
    assert {name for kind, name in symbols if kind == "U"} <= {"memcpy", "memset"} | HELPERS
    assert all(name.startswith("nordrv_") for kind, name in symbols if kind in "TR")
