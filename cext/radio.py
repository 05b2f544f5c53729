"""The C acquisition and narrow loop as Python objects, for recordings and studies."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cext._core import ffi, lib
from cext.buffers import POSITIVE, shorts, struct, within

# The ranges that the headers ask for. Inside them, no word of the C can overflow.
_ONE = 1 << lib.EN_Q_FACTOR
_SEARCH = {
    "bits": range(lib.EN_LEAST_SEARCH_BITS, lib.EN_MOST_SEARCH_BITS + 1),
    "reach": range(_ONE // 2 + 1),
    "false_alarm_bits": range(64),
    "rates": range(1, 2**31),
}
_BANDWIDTH = range(_ONE + 1)
_TUNING = {"least": _BANDWIDTH, "widest": _BANDWIDTH, "loop_snr": POSITIVE}
_AMPLITUDE = range(1, 2**31)  # it is squared
_NOISE = range(1, 2 ** (63 - lib.EN_NOISE_MEMORY_BITS))


def acquire(dumps: NDArray[np.int16], request: Mapping[str, int]) -> Any:
    """An `en_peak`, or None. `request` has the members of an `en_search`."""
    pairs, search = shorts(dumps, "dumps", (2,)), struct("en_search", request, **_SEARCH)
    if len(dumps) != 1 << search.bits:
        raise ValueError("the search does not fit its dumps")
    peak, cells = ffi.new("en_peak *"), ffi.new("en_cell[]", len(dumps))
    return peak if lib.en_acquire(peak, pairs, search, cells) else None


class NarrowLoop:
    """`state` is the `en_narrow_loop`. A ramp is its phase, frequency, rate and jerk."""

    def __init__(
        self, tuning: Mapping[str, int], levels: tuple[int, int], carrier: Sequence[int], width: int
    ) -> None:
        self.state: Any = ffi.new("en_narrow_loop *")
        ramp, (amplitude, noise) = struct("en_ramp", carrier), levels
        levels = within(amplitude, "amplitude", _AMPLITUDE), within(noise, "noise", _NOISE)
        peak = ffi.new("en_peak *", [ramp[0], *levels])
        settings, width = struct("en_tuning", tuning, **_TUNING), within(width, "width", _BANDWIDTH)
        lib.en_narrow_loop_init(self.state, settings, peak, ramp, width)

    def track(self, dumps: NDArray[np.int16], reference: Sequence[int]) -> int:
        pairs, ramp = shorts(dumps, "dumps", (2,)), struct("en_ramp", reference)
        return int(lib.en_narrow_loop_track(self.state, pairs, len(dumps), ramp))

    def cn0(self, period: int) -> int:
        return int(lib.en_narrow_loop_cn0(self.state, within(period, "period", POSITIVE)))
