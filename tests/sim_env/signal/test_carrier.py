import numpy as np
import pytest
from scipy.signal import welch

from ground.formats.scenario_file import load_scenario
from sim_env.link.counts import stream_counts
from sim_env.signal.carrier import stream_tones, trace_carrier
from sim_env.signal.dumps import DUMP_S
from sim_env.world import build_world

CLEAN = {"receiver.noise_scale": 0, "receiver.cn0_sigma_db": 0, "receiver.count_time_s": 1}


def _world(**link):
    overrides = {f"link.{key}": value for key, value in link.items()}
    return build_world(load_scenario("mex", {"gravity.degree": 4, **CLEAN, **overrides}))


def _phase_noise_rad(world):
    carrier = trace_carrier(world, 0.0, 600.0)
    phase = np.concatenate([t.phase_cycles for t in stream_tones(world, carrier, 1000)])[:119_000]
    clean = carrier.evaluate(carrier.phase_cycles, (np.arange(len(phase)) + 0.5) * DUMP_S)[0]
    return carrier, 2 * np.pi * (phase - clean)


def test_the_carrier_passes_through_the_counts_of_the_level_above():
    world = _world()
    counts, carrier = list(stream_counts(world))[:600], trace_carrier(world, 0.0, 600.0)
    phase, _ = carrier.evaluate(carrier.phase_cycles, np.arange(600.0))
    assert np.ptp(phase - [count.phase_cycles for count in counts]) < 1e-3
    cn0_hz, _ = carrier.evaluate(carrier.cn0_hz, np.arange(600.0))
    assert 10 * np.log10(cn0_hz) == pytest.approx([count.cn0_dbhz for count in counts], abs=0.02)


@pytest.mark.parametrize("one_way", [False, True])
def test_the_carrier_passes_through_the_counts_with_every_error_on(one_way):
    """As the ray sinks through the ionosphere, with an impulse on each craft."""
    events = [
        {"before_entry_s": 5300.3, "body": body, "sigma_m_s": 0.5} for body in ("vehicle", "MRO")
    ]
    changes = {"link.one_way": one_way, "link.allan_deviation": 0, "clock.offset_sigma_s": 0.05}
    changes |= {"gravity.degree": 4, "events": events}
    world = build_world(load_scenario("disturbed", CLEAN | changes))
    counts = [
        count
        for count in stream_counts(world, 30_400, world.start_ns + 31_000 * 10**9)
        if count.locked
    ]
    time_s = np.array([(count.time_ns - world.start_ns) / 1e9 for count in counts])
    assert {30_699, 30_700} <= set(time_s)
    carrier = trace_carrier(world, 30_400.0, 31_000.0)
    phase, _ = carrier.evaluate(carrier.phase_cycles, time_s)
    assert np.ptp(phase - [count.phase_cycles for count in counts]) < 1e-3


def test_the_uplink_s_noise_comes_back_as_phase_with_its_own_density():
    carrier, noise = _phase_noise_rad(_world(allan_deviation=0))
    density = (160 / 147) ** 2 * np.mean(1 / carrier.up_hz)
    frequency_hz, spectrum = welch(noise, 1 / DUMP_S, nperseg=4096)
    assert spectrum[(frequency_hz > 0.1) & (frequency_hz < 0.7)].mean() == pytest.approx(
        density, rel=0.15
    )
    assert noise.var() == pytest.approx(5 * density, rel=0.1)


def test_the_oscillator_s_noise_is_its_random_walk_over_one_round_trip():
    carrier, noise = _phase_noise_rad(_world(allan_deviation=1e-10, orbiter_tsys_k=1e-9))
    expected_rad = 2 * np.pi * 437.1e6 * 1e-10 * np.sqrt(carrier.round_trip_s.mean())
    assert noise.std() == pytest.approx(expected_rad, rel=0.1)


def test_an_orbiter_that_hears_nothing_returns_nothing():
    assert not trace_carrier(_world(orbiter_tsys_k=5000), 0.0, 60.0).cn0_hz.any()
