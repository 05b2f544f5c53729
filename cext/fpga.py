"""The C datapath as a Python object."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cext._core import ffi, lib
from cext.buffers import shorts, struct, within


class Datapath:
    """`state` is the `en_datapath`, and `registers` has the members of an `en_registers`."""

    def __init__(self, registers: Mapping[str, int]) -> None:
        self.state: Any = ffi.new("en_datapath *")
        lib.en_datapath_init(self.state, struct("en_registers", registers))

    def steer(self, frequency: int, rate: int, fine_rate: int) -> None:
        lib.en_nco_steer(ffi.addressof(self.state, "nco"), frequency, rate, fine_rate)

    def feed(self, samples: NDArray[np.int16]) -> NDArray[np.int16]:
        """[n] is IF and [n, 2] is baseband. Returns the finished dumps, [m, 3]."""
        source = shorts(samples, "samples", (), (2,))
        registers, real = self.state.registers, samples.ndim == 1
        each = registers.dump_samples * (registers.decimation if real else 1)
        dumps = np.empty((len(samples) // each + 1, 3), np.int16)
        feed = lib.en_datapath_feed_if if real else lib.en_datapath_feed_baseband
        return dumps[: feed(self.state, ffi.from_buffer("int16_t[]", dumps), source, len(samples))]

    def snr(self) -> int:
        return int(lib.en_datapath_snr(self.state))

    def cn0(self) -> int:
        return int(lib.en_datapath_cn0(self.state))


def rssi(cn0: int, temperature: int) -> int:
    return int(lib.en_rssi(within(cn0, "cn0"), within(temperature, "temperature")))
