"""Builds the PLL of liquid_loop.c against the system's liquid-dsp."""

import ctypes
import os
import shlex
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ground.analysis.bench.contest import MissingPeerError

_MISSING = (
    "liquid-dsp is not installed: it needs a C compiler and "
    "apt install libliquid-dev, or brew install liquid-dsp."
)

# Takes the samples and the arm, proportional and integral gains; gives radians per sample.
Loop = Callable[[NDArray[np.int16], float, float, float], float]


def load() -> Loop:
    with tempfile.TemporaryDirectory() as folder:
        source, built = Path(__file__).with_name("liquid_loop.c"), Path(folder, "loop.so")
        flags = ["-O3", "-shared", "-fPIC", str(source), "-lliquid", "-o", str(built)]
        try:
            compiler = shlex.split(os.environ.get("CC") or "cc")
            subprocess.run([*compiler, *flags], capture_output=True, check=True)
            loop = ctypes.CDLL(str(built)).liquid_loop
        except (OSError, ValueError, subprocess.CalledProcessError):
            raise MissingPeerError(_MISSING) from None
    loop.argtypes = [ctypes.c_void_p, ctypes.c_size_t, *[ctypes.c_float] * 3]
    loop.restype = ctypes.c_float
    return lambda samples, *gains: float(loop(samples.ctypes.data, len(samples), *gains))
