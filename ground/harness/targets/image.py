"""Builds the bare-metal image from the C sources in the package, once for each state of them."""

import hashlib
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import cext
from flight.state import RELAY_CAPACITY
from ground.harness.targets.tools import SPARC, cache, output_of, publish, require

_CORE, _BOARD = (Path(cext.__file__).parent / name for name in ("core", "leon"))
_FLAGS = [
    "-m32",
    "-msoft-float",
    "-std=c11",
    "-ffreestanding",
    "-nostdlib",
    "-static",
    "-fno-pic",
    "-no-pie",
    "-fno-stack-protector",
    "-fno-inline-functions",
    "-ffunction-sections",
    "-fdata-sections",
    "-fcallgraph-info=su",
    "-Wall",
    "-Wextra",
    "-Wconversion",
    "-Wl,--build-id=none,--gc-sections,-z,noexecstack",
]
_PROCESSORS = {"v7": ["-mcpu=v7", "-DEN_PORT"], "leon3": ["-mcpu=leon3"]}
# The meter's wrappers only take hold between translation units, so the file that they stand on
# both sides of is built apart.
_APART = _CORE / "navigator.c"
# All is built for size but the arithmetic, which takes nine tenths of the time.
_FAST = [_CORE / "arithmetic" / name for name in ("wide.c", "alu.c")]
# The rest is linked as a whole, so that what only it uses can be trimmed. Inlining a large frame
# would deepen the stack, and the two other passes only lengthen 64-bit code on this processor.
_SMALL = [
    "-Os",
    "-fno-inline-functions-called-once",
    "-fno-guess-branch-probability",
    "-fno-tree-forwprop",
]
# The stack that is reserved, by the most relays that the image has room for.
_STACK_BYTES = {1: 11_264, 2: 12_288, 3: 13_136}
METERED = ("en_navigator_count", "en_navigator_tick", "en_navigator_refine", "en_refinement_work")


@dataclass(frozen=True)
class Image:
    """Beside these two, the folder holds the compiler's call graphs."""

    folder: Path

    @property
    def elf(self) -> Path:
        return self.folder / "image.elf"

    @property
    def eeprom(self) -> Path:
        return self.folder / "eeprom.bin"


def _unit(path: Path, sources: Sequence[Path]) -> Path:
    """Several files as one translation unit, so that the compiler sees across them."""
    lines = [f'#include "{source.relative_to(_CORE).as_posix()}"\n' for source in sources]
    path.write_text("".join(lines), encoding="utf-8")
    return path


def _compile(image: Image, processor: str, extra: Sequence[str], relays: int) -> None:
    gcc = [SPARC + "gcc", *_FLAGS, *_PROCESSORS[processor], f"-I{_CORE}", f"-I{_BOARD}"]
    gcc.append(f"-DEN_RELAYS_MAX={relays}")
    fast = _unit(image.folder / "fast.c", _FAST)
    output_of([*gcc, "-O2", "-c", fast], image.folder)
    rest = [
        p
        for p in sorted(_CORE.rglob("*.c"))
        if p.parent.name != "fpga" and p not in [_APART, *_FAST]
    ]
    core = _unit(image.folder / "core.c", rest)
    output_of([*gcc, *_SMALL, "-flto", "-c", core], image.folder)
    sources = [fast.with_suffix(".o"), core.with_suffix(".o"), _APART]
    linking = [f"-Wl,--defsym=board_stack_bytes={_STACK_BYTES[relays]}", "-flto-partition=one"]
    linking += ["-T", str(_BOARD / "link.ld"), *(f"-Wl,--wrap={name}" for name in METERED)]
    board = sorted(_BOARD.glob("*.[cS]"))
    output_of([*gcc, *_SMALL, *linking, *sources, *board, *extra, "-o", image.elf], image.folder)
    output_of([SPARC + "objcopy", "-O", "binary", image.elf, image.eeprom])


def build_image(processor: str, extra: Sequence[str] = (), relays: int = RELAY_CAPACITY) -> Image:
    """`processor` is `v7` or `leon3`, and `relays` the most that it has room for.

    `extra` is more flags or sources, for the tests.
    """
    require(SPARC + "gcc")
    digest = hashlib.sha256(repr([extra, relays, output_of([SPARC + "gcc", "--version"])]).encode())
    for path in [Path(__file__), *sorted(_CORE.rglob("*.[ch]")), *sorted(_BOARD.glob("*.*"))]:
        digest.update(path.read_bytes())
    folder = cache() / f"{processor}-{digest.hexdigest()[:16]}"
    if not folder.is_dir():
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            draft = Path(scratch, "image")
            draft.mkdir()
            _compile(Image(draft), processor, extra, relays)
            publish(draft, folder)
    return Image(folder)
