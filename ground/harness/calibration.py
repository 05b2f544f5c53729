"""Measures the narrow loop's phase error, tuned as for flight, on a carrier of known phase."""

from dataclasses import dataclass

import numpy as np

from flight.packets.layouts import BLOCK_DUMPS
from flight.radio.receiver import LOOP_TIMEOUT_WINDOWS
from ground.harness.initial_upload import LEAST_BANDWIDTH_HZ, LOOP_SNR, WIDEST_BANDWIDTH_HZ
from ground.radio import narrow
from sim_env.base.vectors import Array
from sim_env.signal.dumps import DUMP_S, Correlator, Tones

# About the steepest that a low orbiter gives. The oscillator is left a hertz off the carrier.
_RATE_HZ_S, _OFFSET_HZ = 9.0, 1.0
_SETTLING_BLOCKS = 32
_FIRST_BITS = 10  # a search long enough for the weakest signal


@dataclass(frozen=True)
class Errors:
    """At the end of each block: the loop's phase less the carrier's, and what the loop reports."""

    phase_cycles: Array
    cn0_dbhz: Array
    bandwidth_hz: Array


def measure_errors(cn0_dbhz: float, blocks: int, seed: int) -> Errors:
    rng, first = np.random.default_rng(seed), 1 << _FIRST_BITS
    size = first + (_SETTLING_BLOCKS + blocks) * BLOCK_DUMPS
    time_s = (np.arange(size + 1) + 0.5) * DUMP_S
    phase = rng.uniform() + (_OFFSET_HZ + _RATE_HZ_S * time_s / 2) * time_s
    tones = Tones(phase, _OFFSET_HZ + _RATE_HZ_S * time_s, np.full(size + 1, 10 ** (cn0_dbhz / 10)))
    correlator, oscillator = Correlator(rng), narrow.Chirp(0.0, 0.0, _RATE_HZ_S)
    correlator.steer(0.0, _RATE_HZ_S)
    dumps = correlator.dumps(tones[:size])
    found = narrow.acquire(dumps[:first], DUMP_S, 2 * _OFFSET_HZ)
    if found is None:
        raise ValueError(f"no carrier was found at {cn0_dbhz:g} dB-Hz")

    left, ours = found.carrier.after((first + 1) / 2 * DUMP_S), oscillator.after(time_s[first])
    start = narrow.Chirp(
        left.phase_cycles + ours.phase_cycles, left.frequency_hz + ours.frequency_hz, _RATE_HZ_S
    )
    tuning = narrow.Tuning(LEAST_BANDWIDTH_HZ, WIDEST_BANDWIDTH_HZ, LOOP_SNR, LOOP_TIMEOUT_WINDOWS)
    loop = narrow.Loop(tuning, narrow.Peak(start, found.amplitude, found.noise), 0.0, DUMP_S)
    rows = []
    for k in range(first, size, BLOCK_DUMPS):
        loop.track(dumps[k : k + BLOCK_DUMPS], oscillator.after(time_s[k]))
        rows.append(
            [loop.carrier.phase_cycles - phase[k + BLOCK_DUMPS], loop.cn0_dbhz, loop.bandwidth_hz]
        )
    errors, levels, widths = np.array(rows[_SETTLING_BLOCKS:]).T
    return Errors(errors - np.rint(errors[0]), levels, widths)
