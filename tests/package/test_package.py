"""Every way of getting the libraries and the command, as a user would."""
import os
import pathlib
import re
import shutil
import subprocess

import pytest
from norkit_cli import BUILD, SOURCE

USER = SOURCE / "tests/package/user"
ID = "01 60 19\n"
STRICT = ["-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Werror"]


def run(*words, **options):
    result = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    run("cmake", "--install", BUILD, "--prefix", folder)
    return folder


def library_folder(prefix):
    return next(prefix.rglob("libnorsim.a")).parent


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    folder = tmp_path_factory.mktemp("checkout") / "norkit"
    shutil.copytree(SOURCE, folder, ignore=shutil.ignore_patterns(".git", "build*", "tests"))
    for words in (["init", "-b", "main"], ["add", "."],
                  ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit",
                   "-m", "test"]):
        run("git", *words, cwd=folder)
    return folder


@pytest.mark.parametrize("compiler", [["cc"], ["cc", "-static"], ["c++", "-x", "c++"]], ids=str)
def test_pkg_config(prefix, tmp_path, compiler):
    libraries = library_folder(prefix)
    flags = run("pkg-config", "--cflags", "--libs", "norsim", "nordrv",
                env={**os.environ, "PKG_CONFIG_PATH": str(libraries / "pkgconfig")})
    run(*compiler, USER / "user.c", *flags.split(), "-o", tmp_path / "user")
    assert run(tmp_path / "user", env={"LD_LIBRARY_PATH": str(libraries)}) == ID


@pytest.mark.parametrize("way", ["find_package", "add_subdirectory", "FetchContent"])
def test_cmake(prefix, checkout, tmp_path, way):
    origin = prefix if way == "find_package" else checkout
    run("cmake", "-S", USER, "-B", tmp_path, "-G", "Ninja", f"-DWAY={way}", f"-DFROM={origin}",
        "-DCMAKE_DISABLE_FIND_PACKAGE_PkgConfig=ON")
    assert "host" not in run("cmake", "--build", tmp_path)
    assert run(tmp_path / "user") == ID


def test_each_header_stands_alone_in_c_and_cpp(prefix):
    headers = list((prefix / "include/norkit").glob("*.h"))
    assert len(headers) == len(list((SOURCE / "include/norkit").glob("*.h")))
    for language, standard in (("c", "c99"), ("c++", "c++11")):
        run("gcc", "-fsyntax-only", "-x", language, f"-std={standard}", *STRICT,
            f"-I{prefix}/include", *headers)


def test_only_public_names_leave_the_libraries(prefix):
    declared = set(re.findall(r"\b(nor[a-z]+_\w+)\(", " ".join(
        header.read_text() for header in (prefix / "include/norkit").glob("*.h"))))
    exported = set()
    for library in library_folder(prefix).glob("libnor*.so"):
        assert f"soname: [{library.name}.0]" in run("readelf", "-d", library)
        exported |= set(run("nm", "-D", "--defined-only", "-j", library).split())
    assert exported == {name for name in declared if not name.endswith("_fn")}


def test_the_simulator_has_no_globals(prefix):
    sections = run("size", "-A", library_folder(prefix) / "libnorsim.a")
    assert ".text" in sections
    assert not re.findall(r"^\.(?:bss|data|data\.rel|data\.rel\.local) +[1-9]", sections, re.M)


@pytest.mark.parametrize("compiler", ["clang", "i686-linux-gnu-gcc", "x86_64-w64-mingw32-gcc"])
def test_copied_sources_build_with_other_compilers(tmp_path, compiler):
    for folder in ("include", "sim", "driver"):
        shutil.copytree(SOURCE / folder, tmp_path / folder)
    run(compiler, "-std=c11", *STRICT, "-static", "-Iinclude", *tmp_path.rglob("*.c"),
        USER / "user.c", "-o", "user.exe", cwd=tmp_path)
    if compiler == "clang":
        assert run(tmp_path / "user.exe") == ID


def test_cmake_builds_windows_libraries(tmp_path):
    run("cmake", "-S", SOURCE, "-B", tmp_path, "-G", "Ninja", "-DCMAKE_SYSTEM_NAME=Windows",
        "-DCMAKE_C_COMPILER=x86_64-w64-mingw32-gcc", "-DCMAKE_BUILD_TYPE=None")
    run("cmake", "--build", tmp_path)
    assert "norsim_spi" in run("x86_64-w64-mingw32-objdump", "-p", tmp_path / "sim/libnorsim.dll")


def test_separate_chips_need_no_lock(tmp_path):
    run("gcc", "-fsanitize=thread", f"-I{SOURCE}/include", *(SOURCE / "sim").rglob("*.c"),
        SOURCE / "tests/package/threads.c", "-o", tmp_path / "threads")
    # ThreadSanitizer cannot start under the widest address randomisation.
    run("setarch", "-R", tmp_path / "threads")


def test_the_debian_package_does_the_main_job(tmp_path):
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path, cwd=tmp_path)
    package, = tmp_path.glob("*.deb")
    assert "libelf" in run("dpkg-deb", "--field", package, "Depends")
    run("dpkg-deb", "--extract", package, tmp_path / "root")
    usr = tmp_path / "root/usr"
    image = tmp_path / "image.bin"
    image.write_bytes(pathlib.Path("/usr/share/seabios/bios-256k.bin").read_bytes() * 8)
    run(usr / "bin/norkit", "create", tmp_path / "chip.bin", "--part", "S25FL016A")
    with subprocess.Popen([usr / "bin/norkit", "serve", "--chip", "chip.bin", "--port", "0",
                           "--once"], cwd=tmp_path, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = server.stdout.readline().split()[-1]
            run("/usr/sbin/flashrom", "-p", f"serprog:ip={address}", "-c", "S25FL016A", "-w", image)
            assert server.wait(30) == 0
        finally:
            server.kill()
    assert (tmp_path / "chip.bin").read_bytes() == image.read_bytes()
    assert "S25FL016A" in run(usr / "bin/norkit", "exec", "--part", "S25FL016A", "--",
                              usr / "bin/norkit", "info", "--spidev", "/dev/spidev0.0")
    page = run("man", "--warnings", "-l", usr / "share/man/man1/norkit.1")
    assert "norkit serve" in page and "--once" in page

    def complete(*words):
        return run("bash", "-c", f". {usr}/share/bash-completion/completions/norkit; "
                   f'COMP_WORDS=("$@"); COMP_CWORD={len(words)}; _norkit "$1"; '
                   'echo "${COMPREPLY[@]}"', "bash", usr / "bin/norkit", *words).split()
    assert complete("se") == ["serve"]
    assert complete("serve", "--on") == ["--once"]
    assert complete("run", "--part", "s25fl2") == ["S25FL256L"]
