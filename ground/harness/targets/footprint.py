"""An image's memory: its sections, and a bound on its stack from the compiler's call graph."""

import functools
import re
from collections import defaultdict
from dataclasses import dataclass

from ground.harness.targets.image import METERED, Image
from ground.harness.targets.tools import SPARC, TargetError, output_of

_FIRST_FRAME_BYTES = 96  # below the stack's top, as start.S leaves it
_NODE = re.compile(r'node: \{ title: "(.*?)" label: "[^"]*?(\d+) bytes \(([a-z,]+)\)')
_EDGE = re.compile(r'sourcename: "(.*?)" targetname: "(.*?)"')
# The assembly routines, which use no stack.
_LEAVES = {"*.umul", "__muldi3", "__ashldi3", "__ashrdi3", "__lshrdi3"}


@dataclass(frozen=True)
class Footprint:
    rom_bytes: int
    state_bytes: int
    stack_reserved_bytes: int
    stack_bound_bytes: int


def _stack_bound(image: Image) -> int:
    """The deepest chain of frames. A window that is spilled goes into its own frame."""
    graph = "".join(path.read_text(encoding="utf-8") for path in image.folder.glob("*.ci"))
    frames = {name: int(size) for name, size, kind in _NODE.findall(graph) if kind != "dynamic"}
    calls = defaultdict(set)
    for caller, callee in _EDGE.findall(graph):
        calls[caller].add(
            f"__wrap_{callee}" if callee in METERED else callee.removeprefix("__real_")
        )

    @functools.cache
    def depth(name: str) -> int:
        if name not in frames and name not in _LEAVES:
            raise TargetError(f"the stack of {name} has no known bound")
        return frames.get(name, 0) + max(map(depth, calls[name]), default=0)

    return _FIRST_FRAME_BYTES + depth("board_main")


def footprint(image: Image) -> Footprint:
    listing = output_of([SPARC + "size", "-A", image.elf])
    sizes = {
        name: int(size) for name, size in re.findall(r"^(\.\w+) +(\d+)", listing, re.MULTILINE)
    }
    state_bytes = sizes[".bss"] + sizes[".traps"]
    return Footprint(image.eeprom.stat().st_size, state_bytes, sizes[".stack"], _stack_bound(image))
