"""The faults of a scenario that lie in the signal and in the radio's reports."""

import dataclasses
from collections.abc import Callable, Iterable

import numpy as np

from sim_env.base.epochs import to_s
from sim_env.link.reading import Count
from sim_env.world import World

_SLIPS_CYCLES = (-3, -2, -1, -0.5, 0.5, 1, 2, 3)
_OUTLIER_SIGMA_CYCLES = 50.0
_MISREPORT_S = 3600.0


def draw_faults(world: World, relay: int, unbroken: Iterable[Count]) -> Callable[[Count], Count]:
    """What the faults make of any count of this relay, at one of the times of `unbroken`.

    Those are its counts for a radio that never leaves it. Nothing flags a fault. Each kind has its
    own draws, and they fall on the locked counts.
    """
    faults = world.scenario.faults
    counts = list(unbroken) if faults.slips or faults.wild_counts or faults.misreports else []
    locked = np.flatnonzero([count.locked for count in counts])
    if not len(locked):
        return lambda count: count
    slipping, wild, misreporting = world.random("faults", relay).spawn(3)
    shifts = np.zeros(len(counts))
    np.add.at(
        shifts, slipping.choice(locked, faults.slips), slipping.choice(_SLIPS_CYCLES, faults.slips)
    )
    shifts = np.cumsum(shifts)
    shifts[wild.choice(locked, faults.wild_counts)] += wild.normal(
        0, _OUTLIER_SIGMA_CYCLES, faults.wild_counts
    )
    cn0_from, tsys_from = (counts[k].time_ns for k in misreporting.choice(locked, 2))
    by_time = {count.time_ns: shift for count, shift in zip(counts, shifts.tolist(), strict=True)}

    def changed(count: Count) -> Count:
        shift = by_time[count.time_ns]
        wrong_cn0, wrong_tsys = (
            0 <= to_s(count.time_ns - t) < _MISREPORT_S for t in (cn0_from, tsys_from)
        )
        return dataclasses.replace(
            count,
            phase_cycles=count.phase_cycles + shift,
            despun_cycles=count.despun_cycles + shift,
            cn0_dbhz=count.cn0_dbhz + faults.cn0_error_db * wrong_cn0,
            two_way_cn0_dbhz=count.two_way_cn0_dbhz + faults.cn0_error_db * wrong_cn0,
            tsys_k=max(count.tsys_k * faults.tsys_factor**wrong_tsys, 1.0),
        )

    return changed
