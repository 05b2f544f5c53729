"""The receiver's figures. Each function yields a heading, then rows."""

import numpy as np

import electranav
from flight.packets.layouts import BLOCK_DUMPS
from ground.formats.scenario_file import load_scenario
from ground.harness.calibration import measure_errors
from sim_env.base.constants import LIGHT_M_S
from sim_env.link.counts import stream_counts
from sim_env.signal.dumps import DUMP_S
from sim_env.world import build_world
from tools.benchmarks.accuracy import SCORES, Table, scores

_BLOCK_S = BLOCK_DUMPS * DUMP_S
_BLOCKS = 8000
_LAG = round(20 / _BLOCK_S)


def loop() -> Table:
    """The narrow loop alone, with the noise of one leg."""
    yield [
        "C/N0, dB-Hz",
        "B_L, Hz",
        "Jitter, mrad",
        "Over theory, dB",
        "C/N0 error, dB",
        "Doppler over 20 s, mm/s",
    ]
    cycle_m = LIGHT_M_S / (2 * load_scenario("mro").link.downlink_hz)
    for cn0_dbhz in (15, 18, 21, 25, 30, 35, 40, 45, 50, 60):
        errors = measure_errors(cn0_dbhz, _BLOCKS, seed=1)
        bandwidth_hz, phase = errors.bandwidth_hz.mean(), errors.phase_cycles
        jitter_rad = 2 * np.pi * np.sqrt(np.mean(phase**2))
        excess_db = cn0_dbhz + 10 * np.log10(jitter_rad**2 / bandwidth_hz)
        doppler_m_s = (
            np.sqrt(np.mean((phase[_LAG:] - phase[:-_LAG]) ** 2)) * cycle_m / (_LAG * _BLOCK_S)
        )
        estimate = f"{errors.cn0_dbhz.mean() - cn0_dbhz:+.2f} ± {errors.cn0_dbhz.std():.2f}"
        figures = f"{bandwidth_hz:.1f}", f"{1e3 * jitter_rad:.1f}", f"{excess_db:+.2f}"
        yield [str(cn0_dbhz), *figures, estimate, f"{1e3 * doppler_m_s:.3f}"]


def _dimmed(cn0_dbhz: float, counts: int) -> dict[str, object]:
    """The overrides that bring `mex` to this mean over its first counts, on both legs."""
    world = build_world(load_scenario("mex", {"receiver.cn0_sigma_db": 0}))
    excess_db = np.mean([count.cn0_dbhz for count in stream_counts(world)][:counts]) - cn0_dbhz
    power_w = world.scenario.link.power_w / 10 ** (excess_db / 10)
    return {"link.power_w": float(power_w), "receiver.acquire_dbhz": 0, "receiver.hold_dbhz": 0}


def _locked(seed: int, until: str, overrides: dict[str, object]) -> tuple[list[bool], int]:
    result = electranav.run("mex", level="dumps", seed=seed, until=until, overrides=overrides)
    states = [report.state == "locked" for report in result.receiver_reports()]
    return states, result.entry.counts_rejected


def lock() -> Table:
    """The closed loop at level `dumps`, with spin and antenna switches."""
    yield [
        "C/N0, dB-Hz",
        "Locked within 10 s",
        "Median time, s",
        "Losses of lock in 10 h",
        "Slips in 10 h",
    ]
    for cn0_dbhz in (21, 18, 15):
        short, long = _dimmed(cn0_dbhz, 2), _dimmed(cn0_dbhz, 372)
        starts = [[*_locked(seed, "E-599min", short)[0], True] for seed in range(100)]
        times_s = np.array([states.index(True) + 1 for states in starts]) * _BLOCK_S
        hours = [_locked(seed, "E-538min", long) for seed in range(10)]
        losses = sum(np.count_nonzero(np.diff(np.array(states, int)) < 0) for states, _ in hours)
        quick = f"{np.count_nonzero(times_s <= 10)} of 100", f"{np.median(times_s):.1f}"
        yield [str(cn0_dbhz), *quick, str(losses), str(sum(slips for _, slips in hours))]


def levels() -> Table:
    yield ["Scenario", "Level", *SCORES, "Wall time, s"]
    for name, level in (
        ("disturbed", "dumps"),
        ("mro", "dumps"),
        ("cold-start", "dumps"),
        ("mro", "baseband"),
    ):
        result = electranav.run(name, level=level)
        figures = *scores(result.entry), *scores(result.decision), f"{result.wall_s:.0f}"
        yield [f"`{name}`", f"`{level}`", *figures]
