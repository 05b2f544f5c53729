"""Steps and ramps are put into a simulated flight with its true light time, and taken out again."""

from dataclasses import replace

import numpy as np
import pytest

from ground.formats.ccsds.opm import Manoeuvre
from ground.formats.ccsds.tdm import read_tdm
from ground.formats.scenario_file import load_scenario
from ground.formats.states import State
from ground.harness.propagation import propagated
from ground.harness.replay.inputs import read_inputs
from ground.harness.replay.ranging import ranges_m
from ground.harness.replay.trials import prepared
from ground.harness.simulation import products
from ground.harness.simulation.flight import plan, simulate
from sim_env.link import light_time
from sim_env.world import build_world
from tests.ground.formats.ccsds import forms
from tests.sim_env.worlds import small_world

DAY = "2010-10-06T"
CYCLE_M = forms.LIGHT_M_S / forms.DOWN_HZ / 2


@pytest.fixture(scope="module")
def flight():
    """The three files of the default approach, and the true trip of a signal by its arrival."""
    world = build_world(load_scenario("mro"))
    path = light_time.light_path(
        world.vehicle, world.orbiter, world.start_ns, np.arange(3601) * 10.0
    )
    trips_s = (path.up_m + path.down_m) / forms.LIGHT_M_S
    texts = simulate(plan("mro")).inputs()
    return texts, lambda time_s: trips_s[round((time_s - world.start_ns / 1e9) / 10)]


def test_steps_and_ramps_are_taken_out_to_a_tenth_of_a_millimetre(save, flight):
    """The light time alone is worth hundreds of metres."""
    texts, trip_s = flight
    changes = [(f"{DAY}02:30:00", 0, 1), (f"{DAY}06:20:00", 0, -2), (f"{DAY}08:10:05", 3000, 0)]
    plain = read_tdm(save("plain.tdm", texts["tracking.tdm"]))
    tracking = save("a.tdm", forms.ramped(texts["tracking.tdm"], changes, trip_s))
    others = (save(name, texts[name]) for name in ("prior.opm", "orbiter.oem", "known.toml"))
    recording = prepared(read_inputs(tracking, *others), None)
    pairs = zip(recording.phases, plain.phases, strict=True)
    assert max(abs(ours.cycles - true.cycles) for ours, true in pairs) * CYCLE_M < 1e-4
    assert not recording.warnings


def test_a_large_step_starts_a_new_arc_at_the_new_frequency(save, flight):
    texts, trip_s = flight
    text = forms.ramped(texts["tracking.tdm"], [(f"{DAY}02:40:01", 1e6, 0)], trip_s)
    true = {p.time_ns: p.cycles for p in read_tdm(save("plain.tdm", texts["tracking.tdm"])).phases}
    tracking = read_tdm(save("a.tdm", text))
    second = [phase for phase in tracking.phases if phase.arc == 2]
    assert second[0].time_ns / 1e9 == forms.seconds(f"{DAY}02:40:10")
    expected = [true[phase.time_ns] - true[second[0].time_ns] for phase in second]
    assert [phase.cycles for phase in second] == pytest.approx(expected, rel=0, abs=1e-3)


@pytest.mark.parametrize("known", [0, 3], ids=["forward", "back"])
def test_the_predicted_range_follows_the_burns(known):
    world = small_world()
    prior, orbiter = products.prior_of(world), products.orbiter_of(world)
    burn = Manoeuvre(world.start_ns + 150 * 10**9, np.array([1.0, -2, 3]))
    epochs_ns = [world.start_ns + k * 100 * 10**9 for k in range(4)]
    start = State(world.start_ns, prior.state.vector)
    kicked = (
        propagated(start, burn.epoch_ns, prior.surfaces).vector + np.r_[0, 0, 0, burn.delta_v_m_s]
    )
    origins = [start, start, *[State(burn.epoch_ns, kicked)] * 2]
    states = [propagated(*pair, prior.surfaces) for pair in zip(origins, epochs_ns, strict=True)]
    expected = [ranges_m(state, None, prior, orbiter, [state.epoch_ns])[0] for state in states]
    found = ranges_m(states[known], None, replace(prior, burns=[burn]), orbiter, epochs_ns)
    assert found == pytest.approx(expected, rel=0, abs=1e-3)
