"""Sums a link's counts into arcs of total phase, each point with its signal level."""

from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import numpy as np

from ground.formats.tracking.counts import TOUCHING_NS, Count
from ground.formats.tracking.records import Record
from ground.formats.tracking.uplink import Uplink
from sim_env.base.errors import InputError

# Where a file gives no C/N0: about the weakest signal that Electra locks to.
DEFAULT_CN0_DBHZ = 20.0


@dataclass(frozen=True)
class Phase:
    """Cycles received above the nominal carrier, since the start of an unbroken arc."""

    time_ns: int
    arc: int
    cycles: float
    cn0_dbhz: float
    line: int | None = None


def _levels_dbhz(counts: list[Count], levels: list[Record]) -> list[float]:
    """Taken at each count's tag, unless more of the levels lie on the counts' ends or middles."""
    if not levels:
        return [DEFAULT_CN0_DBHZ] * len(counts)
    levels = sorted(levels, key=lambda level: level.epoch_ns)
    level_ns = np.array([level.epoch_ns for level in levels]) - counts[0].start_ns
    tags, starts, ends = (
        np.array([(c.tag_ns, c.start_ns, c.end_ns) for c in counts]).T - counts[0].start_ns
    )

    def hits(times_ns: np.ndarray) -> int:
        nearest = np.searchsorted(level_ns, times_ns - TOUCHING_NS).clip(0, len(levels) - 1)
        return int((np.abs(level_ns[nearest] - times_ns) <= TOUCHING_NS).sum())

    times_ns = max((tags, ends, (starts + ends) // 2, starts), key=hits)
    dbhz: list[float] = np.interp(times_ns, level_ns, [float(r.value) for r in levels]).tolist()
    return dbhz


def summed(
    counts: list[Count], levels: list[Record], uplink: Uplink, ratio: Decimal, path: str | Path
) -> list[Phase]:
    """An arc of n counts that touch gives n + 1 phases, the first of them 0."""
    phases: list[Phase] = []
    nominal_hz = arc_hz = uplink.hz_at(counts[0].start_ns)
    arc, total, last = 0, Decimal(0), None
    for count, cn0_dbhz in zip(counts, _levels_dbhz(counts, levels), strict=True):
        if last and count.cycles == last.cycles and abs(count.end_ns - last.end_ns) <= TOUCHING_NS:
            continue
        if last and count.start_ns < last.end_ns - TOUCHING_NS:
            raise InputError(f"this count overlaps the one on line {last.line}", path, count.line)
        if last is None or count.start_ns > last.end_ns + TOUCHING_NS:
            arc, total, arc_hz = arc + 1, Decimal(0), uplink.hz_at(count.start_ns)
            phases.append(Phase(count.start_ns, arc, 0.0, cn0_dbhz, count.line))
        total, last = total + count.cycles - ratio * arc_hz * count.seconds, count
        cycles = float(total if arc_hz == nominal_hz else total * nominal_hz / arc_hz)
        phases.append(Phase(count.end_ns, arc, cycles, cn0_dbhz, count.line))
    return phases
