"""The transmitted frequency, with its steps and ramps."""

import bisect
import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

import numpy as np

from ground.formats.tracking.records import Record
from sim_env.base.epochs import NS_PER_S
from sim_env.base.vectors import Array

_INVERSION_ROUNDS = 5  # each gains the share by which the frequency has moved, under 1e-3


@dataclass(frozen=True)
class Ramp:
    start_ns: int
    hz: Decimal
    rate_hz_s: Decimal = Decimal(0)
    line: int | None = None

    def hz_at(self, epoch_ns: int) -> Decimal:
        if not self.rate_hz_s or epoch_ns < self.start_ns:
            return self.hz
        return self.hz + self.rate_hz_s * (epoch_ns - self.start_ns) / NS_PER_S


@dataclass(frozen=True)
class Uplink:
    """Each ramp lasts until the next, with continuous phase. Before the first, it is level."""

    ramps: Sequence[Ramp]

    @cached_property
    def _starts_ns(self) -> list[int]:
        return [ramp.start_ns for ramp in self.ramps]

    def _index(self, epoch_ns: int) -> int:
        return max(bisect.bisect_right(self._starts_ns, epoch_ns) - 1, 0)

    def hz_at(self, epoch_ns: int) -> Decimal:
        return self.ramps[self._index(epoch_ns)].hz_at(epoch_ns)

    def during(self, first_ns: int, last_ns: int) -> Sequence[Ramp]:
        return self.ramps[self._index(first_ns) : self._index(last_ns) + 1]

    def delayed(self, delay_ns: int) -> "Uplink":
        return Uplink([replace(ramp, start_ns=ramp.start_ns + delay_ns) for ramp in self.ramps])

    def varies(self, first_ns: int, last_ns: int) -> bool:
        ramps = self.during(first_ns, last_ns)
        return len(ramps) > 1 or bool(ramps[0].rate_hz_s)

    def steps(self, share: Decimal) -> list[int]:
        """When the frequency jumps by more than this share of itself."""
        return [
            ramp.start_ns
            for before, ramp in itertools.pairwise(self.ramps)
            if abs(ramp.hz - before.hz_at(ramp.start_ns)) > share * ramp.hz
        ]

    def excess_cycles(self, epoch_ns: int, since_s: Array) -> Array:
        """Sent over and above the frequency at `epoch_ns`, from then to each of these times."""
        first_ns, last_ns = (epoch_ns + int(s * NS_PER_S) for s in (since_s.min(), since_s.max()))
        first_ns = min(first_ns, epoch_ns) - NS_PER_S
        ramps, level_hz = self.during(first_ns, max(last_ns, epoch_ns)), self.hz_at(epoch_ns)
        if first_ns < ramps[0].start_ns:
            ramps = [Ramp(first_ns, ramps[0].hz), *ramps]
        starts_ns = [max(ramp.start_ns, first_ns) for ramp in ramps]
        starts_s = (np.array(starts_ns) - epoch_ns) / NS_PER_S
        hz = np.array([float(r.hz_at(t) - level_hz) for r, t in zip(ramps, starts_ns, strict=True)])
        rates = np.array([float(ramp.rate_hz_s) for ramp in ramps])
        spans_s = np.diff(starts_s)
        totals = np.r_[0, np.cumsum((hz[:-1] + rates[:-1] * spans_s / 2) * spans_s)]
        times_s = np.r_[0, since_s]
        k = np.searchsorted(starts_s, times_s, side="right") - 1
        into_s = times_s - starts_s[k]
        cycles = totals[k] + (hz[k] + rates[k] * into_s / 2) * into_s
        return np.asarray(cycles[1:] - cycles[0])

    def cycles(self, epoch_ns: int, from_s: Array, span_s: Array) -> Array:
        """Sent in each span, which begins `from_s` after `epoch_ns` and may run backward."""
        before, after = np.split(self.excess_cycles(epoch_ns, np.r_[from_s, from_s + span_s]), 2)
        return np.asarray(float(self.hz_at(epoch_ns)) * span_s + (after - before))

    def span_s(self, epoch_ns: int, from_s: Array, cycles: Array) -> Array:
        """The inverse of `cycles`."""
        span_s, level_hz = np.zeros_like(cycles), float(self.hz_at(epoch_ns))
        for _ in range(_INVERSION_ROUNDS):
            span_s = span_s + (cycles - self.cycles(epoch_ns, from_s, span_s)) / level_hz
        return span_s


def uplink_of(frequencies: Sequence[Record], rates: Sequence[Record]) -> Uplink:
    """A rate holds until the next rate, and a frequency sets the level from its own epoch on."""
    hz_by_epoch, rate_by_epoch = ({r.epoch_ns: r for r in kind} for kind in (frequencies, rates))
    ramps: list[Ramp] = []
    rate = Decimal(0)
    for epoch_ns in sorted(hz_by_epoch | rate_by_epoch):
        record = hz_by_epoch.get(epoch_ns)
        rate = rate_by_epoch[epoch_ns].value if epoch_ns in rate_by_epoch else rate
        if not (record or ramps):
            continue
        hz = record.value if record else ramps[-1].hz_at(epoch_ns)
        if not ramps or (hz, rate) != (ramps[-1].hz_at(epoch_ns), ramps[-1].rate_hz_s):
            ramps.append(Ramp(epoch_ns, hz, rate, (record or rate_by_epoch[epoch_ns]).line))
    return Uplink(ramps)
