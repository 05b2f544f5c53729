import ctypes
import subprocess

import pytest

from cext._core import ffi, lib
from flight.arithmetic.alu import Alu
from tests.conftest import ROOT
from tests.equivalence.bridge import struct

CORE = ROOT / "cext" / "core"


class Portable:
    """The core as a 32-bit target computes it. Undefined behaviour kills the test."""

    def __init__(self, folder):
        path = folder / "portable.so"
        flags = ["-DEN_PORTABLE", "-fsanitize=undefined", "-fsanitize-undefined-trap-on-error"]
        sources = sorted(CORE.rglob("*.c"))
        command = ["cc", "-std=c11", "-O1", "-shared", "-fPIC", *flags, f"-I{CORE}", *sources]
        subprocess.run([*command, "-o", path], check=True)
        self._library = ctypes.CDLL(str(path))

    def __getattr__(self, name):
        address = ctypes.cast(getattr(self._library, name), ctypes.c_void_p).value
        setattr(self, name, ffi.cast(ffi.typeof(getattr(lib, name)), address))
        return getattr(self, name)


@pytest.fixture(scope="session", params=["host", "portable"])
def c(request, tmp_path_factory):
    return lib if request.param == "host" else Portable(tmp_path_factory.mktemp("core"))


@pytest.fixture
def alus():
    """Gives a fresh pair each call, and checks that the flags of every pair came to agree."""
    made = []

    def pair():
        made.append((Alu(), struct("en_alu")))
        return made[-1]

    yield pair
    assert [ours.overflow for ours, _ in made] == [theirs.overflow for _, theirs in made]
