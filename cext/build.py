"""Describes the extension to cffi; setup.py runs this file from the project's root."""

import re
from pathlib import Path

from cffi import FFI

_CORE = Path("cext/core")
_INLINE_ONLY = "arithmetic/shortcuts.h"  # it declares nothing that could be called


def _declarations(header: str, seen: set[str]) -> str:
    """A header with ours included in place, and of the directives only what cffi can read."""
    if header in seen:
        return ""
    seen.add(header)
    kept = []
    for line in (_CORE / header).read_text(encoding="utf-8").split("\n"):
        if included := re.fullmatch(r'#include "(.*)"', line):
            kept.append(_declarations(included[1], seen))
        elif not line.startswith("#") or re.fullmatch(r"#define \w+ \d+", line):
            kept.append(line)
    return "\n".join(kept)


def _names(pattern: str) -> list[str]:
    return sorted(path.relative_to(_CORE).as_posix() for path in _CORE.rglob(pattern))


def _builder() -> FFI:
    """The whole core is exposed, so that the tests can hold each function against its reference."""
    ffi, seen = FFI(), {_INLINE_ONLY}
    ffi.cdef("\n".join(_declarations(header, seen) for header in _names("*.h")))
    ffi.set_source(
        "cext._core",
        # As one translation unit, the arithmetic is inlined into its callers.
        "\n".join(f'#include "{source}"' for source in _names("*.c")),
        include_dirs=[str(_CORE)],
        depends=[str(_CORE / name) for name in _names("*.[ch]")],
        extra_compile_args=["-std=c11", "-O3", "-fno-semantic-interposition"],
    )
    return ffi


builder = _builder()
