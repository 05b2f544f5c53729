"""Describes the extension to cffi; setup.py runs this file from the project's root."""

from pathlib import Path

from cffi import FFI

builder = FFI()
builder.cdef(Path("sim_env/native/orbit.h").read_text(encoding="utf-8"))
builder.set_source(
    "sim_env.native._orbit",
    '#include "orbit.h"',
    sources=["sim_env/native/orbit.c"],
    depends=["sim_env/native/orbit.h"],
    include_dirs=["sim_env/native"],
    libraries=["m"],
    # Without fused multiply-adds a seed gives the same trajectory on every processor.
    extra_compile_args=["-std=c11", "-O3", "-ffp-contract=off"],
)
