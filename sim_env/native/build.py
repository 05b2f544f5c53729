"""Describes the extension to cffi; setup.py runs this file from the project's root."""

from pathlib import Path

from cffi import FFI

_HEADERS = ["sim_env/native/orbit.h", "sim_env/native/samples.h"]

builder = FFI()
for header in _HEADERS:
    builder.cdef(Path(header).read_text(encoding="utf-8"))
builder.set_source(
    "sim_env.native._world",
    '#include <stdbool.h>\n#include "orbit.h"\n#include "samples.h"',
    sources=[header.replace(".h", ".c") for header in _HEADERS],
    depends=_HEADERS,
    include_dirs=["sim_env/native"],
    libraries=["m"],
    # Without fused multiply-adds a seed gives the same trajectory on every processor.
    extra_compile_args=["-std=c11", "-O3", "-ffp-contract=off"],
)
