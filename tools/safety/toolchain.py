"""The outside programs that the checks need, and the flags that they share."""

import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path

from ground.harness.targets.tools import output_of
from tools.provision import install_from_debian

ROOT = Path(__file__).resolve().parents[2]
CORE = ROOT / "cext" / "core"
WORLD = ROOT / "sim_env" / "native"
BUILD = ROOT / "build" / "safety"

# The first fault ends the program.
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
COMPILER = ["clang", "-std=c11", "-gline-tables-only", "-fno-omit-frame-pointer", f"-I{CORE}"]


class CheckError(Exception):
    """A check has found a fault."""


def address_runtime() -> Path | None:
    """AddressSanitizer as a shared library. Its name depends on clang's release."""
    if not shutil.which("clang"):
        return None
    processor = output_of(["clang", "-dumpmachine"]).partition("-")[0]
    names = "libclang_rt.asan.so", f"libclang_rt.asan-{processor}.so"
    paths = (Path(output_of(["clang", f"-print-file-name={name}"]).strip()) for name in names)
    return next((path for path in paths if path.is_file()), None)


# Each Debian package, and a sign that it is there.
_SIGNS: dict[str, Callable[[], object]] = {
    "cppcheck": lambda: shutil.which("cppcheck"),
    "clang": lambda: shutil.which("clang"),
    "libclang-rt-dev": address_runtime,
    "llvm": lambda: shutil.which("llvm-cov"),
}
CLANG = "clang", "libclang-rt-dev", "llvm"


def missing(packages: tuple[str, ...]) -> list[str]:
    return [package for package in packages if not _SIGNS[package]()]


def provide(packages: tuple[str, ...]) -> list[str]:
    """Installs those that are missing, and returns any that still are."""
    if wanted := missing(packages):
        install_from_debian(wanted)
    return missing(packages)


def emptied(folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    return folder


def check_statically() -> None:
    """Every `#if` branch is analysed. A suppression stands at its line, with its reason."""
    kinds = "--enable=warning,style,performance,portability"
    options = ["--quiet", "--std=c11", "--force", "--inline-suppr", "--error-exitcode=1"]
    # The core has no library, and a signed right shift is asserted to be arithmetic in wide.c.
    waived = "useStandardLibrary", "shiftTooManyBitsSigned", "shiftNegativeLHS"
    suppressions = [f"--suppress={name}:cext/core/*" for name in waived]
    folders = ["-Icext/core", "-Icext/leon", "cext/core", "cext/leon", "sim_env/native"]
    command = ["cppcheck", kinds, *options, *suppressions, *folders, "examples", "safety"]
    if subprocess.run(command, cwd=ROOT, check=False).returncode:
        raise CheckError("cppcheck is not clean")
