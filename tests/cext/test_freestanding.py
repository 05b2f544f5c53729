"""The flight rules that an object file can show."""

import re
import subprocess

import pytest

from cext._core import ffi
from tests.conftest import ROOT

CORE = ROOT / "cext" / "core"
FLAGS = ["-std=c11", "-ffreestanding", "-fno-pic", "-fno-stack-protector", f"-I{CORE}"]


def _tool(*command, cwd=None):
    return subprocess.run(command, cwd=cwd, check=True, capture_output=True, text=True).stdout


@pytest.fixture(scope="module", params=["-O0 -DEN_PORTABLE", "-Os -DEN_PORTABLE", "-O2"])
def folder(request, tmp_path_factory):
    """Holds `core`, which is every object in one. With no float registers, a float needs a call."""
    folder, options = tmp_path_factory.mktemp("objects"), request.param.split()
    options += ["-mgeneral-regs-only", "-fcallgraph-info=su"]
    _tool("cc", *FLAGS, *options, "-c", *CORE.rglob("*.c"), cwd=folder)
    _tool("ld", "-r", *folder.glob("*.o"), "-o", "core", cwd=folder)
    return folder


def test_the_core_imports_no_symbol(folder):
    assert "en_executive_handle" in _tool("nm", "--defined-only", folder / "core")
    assert _tool("nm", "--undefined-only", folder / "core") == ""


def test_the_core_holds_no_writable_data(folder):
    text, data, bss = map(
        int, _tool("size", "--common", folder / "core").split("\n")[1].split()[:3]
    )
    assert text > 0
    assert (data, bss) == (0, 0)


def test_the_core_has_no_recursion_and_every_frame_has_a_bound(folder):
    graph = "".join(path.read_text() for path in folder.glob("*.ci"))
    assert set(re.findall(r"bytes \(([a-z,]+)\)", graph)) <= {"static", "dynamic,bounded"}
    calls = set(re.findall(r'sourcename: "(.*?)" targetname: "(.*?)"', graph))
    assert len(calls) > 100
    while inner := {(a, b) for a, b in calls if b in {caller for caller, _ in calls}}:
        assert inner != calls, "these calls lead into a cycle"
        calls = inner


def test_with_one_relay_the_state_leaves_room_for_a_stack_in_96_kib(tmp_path):
    assert ffi.sizeof("en_count_log") < 32 * 1024
    source = tmp_path / "size.c"
    source.write_text(
        '#include "executive.h"\n_Static_assert(sizeof(en_executive) < 85 * 1024, "");'
    )
    _tool("cc", *FLAGS, "-DEN_RELAYS_MAX=1", "-fsyntax-only", source)
