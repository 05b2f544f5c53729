"""Checks what goes to C. cffi alone would read any bytes as any type, and pad a short struct."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cext._core import ffi

# Every value but the most negative, which the core could not negate.
WORD = range(1 - 2**63, 2**63)
POSITIVE = range(1, 2**63)


def shorts(array: NDArray[np.int16], name: str, *rows: tuple[int, ...]) -> Any:
    """An input whose rows have one of these shapes. One that is strided or unaligned is copied."""
    if not isinstance(array, np.ndarray) or array.dtype != np.int16:
        raise TypeError(f"{name} must be an array of int16 in this machine's byte order")
    if array.ndim == 0 or array.shape[1:] not in rows:
        raise TypeError(f"{name} must have rows of shape {' or '.join(map(str, rows))}")
    return ffi.from_buffer("int16_t[]", np.require(array, requirements=["C", "A"]))


def within(value: int, name: str, allowed: range = WORD) -> int:
    if not allowed.start <= value < allowed.stop:
        raise ValueError(f"{name} must be from {allowed.start} to {allowed[-1]}, not {value}")
    return value


def struct(kind: str, given: Mapping[str, int] | Sequence[int], **limits: range) -> Any:
    """A struct of integers, from all of its members by name or in order."""
    names = [name for name, _ in ffi.typeof(kind).fields]
    members = given if isinstance(given, Mapping) else dict(zip(names, given, strict=False))
    if len(given) != len(names) or members.keys() != set(names):
        raise ValueError(f"an {kind} has exactly {', '.join(names)}")
    return ffi.new(f"{kind} *", [within(members[n], n, limits.get(n, WORD)) for n in names])
