"""The C acquisition and narrow loop as Python objects, for recordings and studies."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cext._core import ffi, lib


def _pairs(dumps: NDArray[np.int16]) -> Any:
    if dumps.dtype != np.int16 or dumps.shape[1:] != (2,):
        raise TypeError("dumps must be int16, with a row of I and Q for each")
    return ffi.from_buffer("int16_t[]", np.ascontiguousarray(dumps))


def acquire(dumps: NDArray[np.int16], request: Mapping[str, int]) -> Any:
    """An `en_finding`, or None. `request` has the members of an `en_search`."""
    bits, reach = request["bits"], request["reach"]
    if len(dumps) != 1 << bits or not 0 <= bits <= lib.EN_MOST_SEARCH_BITS or reach >> 48:
        raise ValueError("the search does not fit its dumps")
    finding, cells = ffi.new("en_finding *"), ffi.new("en_cell[]", len(dumps))
    found = lib.en_acquire(finding, _pairs(dumps), ffi.new("en_search *", dict(request)), cells)
    return finding if found else None


class NarrowLoop:
    """`state` is the `en_narrow_loop`. A ramp is its phase, frequency, rate and jerk."""

    def __init__(
        self, tuning: Mapping[str, int], levels: tuple[int, int], carrier: Sequence[int], width: int
    ) -> None:
        self.state: Any = ffi.new("en_narrow_loop *")
        finding = ffi.new("en_finding *", [carrier, *levels])
        settings = ffi.new("en_tuning *", dict(tuning))
        lib.en_narrow_loop_init(self.state, settings, finding, ffi.new("en_ramp *", carrier), width)

    def follow(self, dumps: NDArray[np.int16], reference: Sequence[int]) -> int:
        ramp = ffi.new("en_ramp *", reference)
        return int(lib.en_narrow_loop_follow(self.state, _pairs(dumps), len(dumps), ramp))

    def cn0(self, period: int) -> int:
        return int(lib.en_narrow_loop_cn0(self.state, period))
