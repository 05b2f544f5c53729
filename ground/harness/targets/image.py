"""Builds the bare-metal image from the C sources in the package, once for each state of them."""

import hashlib
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import cext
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


def _compile(image: Image, processor: str, extra: Sequence[str]) -> None:
    gcc = [SPARC + "gcc", *_FLAGS, *_PROCESSORS[processor], f"-I{_CORE}", f"-I{_BOARD}"]
    fast = _unit(image.folder / "fast.c", _FAST)
    output_of([*gcc, "-O2", "-c", fast], image.folder)
    rest = [
        p
        for p in sorted(_CORE.rglob("*.c"))
        if p.parent.name != "fpga" and p not in [_APART, *_FAST]
    ]
    sources = [fast.with_suffix(".o"), _unit(image.folder / "core.c", rest), _APART]
    linking = ["-T", str(_BOARD / "link.ld"), *(f"-Wl,--wrap={name}" for name in METERED)]
    board = sorted(_BOARD.glob("*.[cS]"))
    output_of([*gcc, "-Os", *linking, *sources, *board, *extra, "-o", image.elf], image.folder)
    output_of([SPARC + "objcopy", "-O", "binary", image.elf, image.eeprom])


def build_image(processor: str, extra: Sequence[str] = ()) -> Image:
    """`processor` is `v7` or `leon3`. `extra` is more flags or sources, for the tests."""
    require(SPARC + "gcc")
    digest = hashlib.sha256(repr([extra, output_of([SPARC + "gcc", "--version"])]).encode())
    for path in [Path(__file__), *sorted(_CORE.rglob("*.[ch]")), *sorted(_BOARD.glob("*.*"))]:
        digest.update(path.read_bytes())
    folder = cache() / f"{processor}-{digest.hexdigest()[:16]}"
    if not folder.is_dir():
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            draft = Path(scratch, "image")
            draft.mkdir()
            _compile(Image(draft), processor, extra)
            publish(draft, folder)
    return Image(folder)
