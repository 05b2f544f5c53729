"""Several relays: their keys, their draws and what is told of them."""

from dataclasses import astuple

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal, assert_equal
from scipy.constants import c, k

from ground.formats.scenario_file import load_scenario
from ground.formats.toml_file import to_toml
from sim_env.base.errors import InputError
from sim_env.link.counts import stream_counts
from sim_env.scenario.keys import Scenario
from sim_env.scenario.orders import listening_orders
from sim_env.scenario.told import REFERENCE_RANGE_M
from sim_env.world import build_world
from tests.sim_env import theory
from tests.sim_env.networks import RELAYS, network, network_scenario
from tests.sim_env.theory import DOWNLINK_HZ, ENTRY_NS, NS
from tests.sim_env.worlds import small_world

TWO = '[[relays]]\nname = "MRO"\n[[relays]]\nname = "TGO"\n'
SCHEDULE = '[network]\nchoice = "schedule"\nschedule_before_entry_s = {}\nschedule_relays = {}'


def saved(folder, text):
    (folder / "case.toml").write_text(text, encoding="utf-8")
    return folder / "case.toml"


def drawn(world, relay):
    """All that is drawn for one relay, and its counts."""
    own = world.relays[relay]
    counts = [(n.phase_cycles, n.cn0_dbhz) for n in stream_counts(world, relay=relay)]
    return own.path.last_state, own.predicted.path.nodes, astuple(own.transponder), counts


def start_error(world, relay, predicted):
    return (predicted.path.states([world.start_ns]) - relay.path.states([world.start_ns]))[0]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (TWO + '[[relays]]\nname = "A"\n[[relays]]\nname = "B"', 7, "4: 'MRO', 'TGO', 'A', 'B'"),
        (TWO + '[[relays]]\nname = "tgo"', 6, "two relays are named 'tgo'"),
        (TWO + '[orbiter]\nname = "MEX"', 5, r"\('MEX'\) or .* \('MRO', 'TGO'\), not both"),
        (TWO + "eccentricity = 2", 5, "relays.eccentricity = 2"),
        (TWO + "update_before_entry_s = 36000", 5, "less than approach.duration_s"),
        (TWO + '[network]\nuse = ["MEX"]', 6, "unknown relay 'MEX'; there are 'MRO', 'TGO'"),
        (TWO + "[link]\none_way = true", 6, "takes one relay, not 'MRO', 'TGO'"),
        (TWO + '[[events]]\nbefore_entry_s = 9\nsigma_m_s = 1\nbody = "X"', 8, "'MRO', 'TGO'"),
        (TWO + '[network]\nchoice = "schedule"', 5, "must be given together"),
        (TWO + SCHEDULE.format([9, 8], ["MRO"]), 5, "2 times, but .* 1 names"),
        (TWO + SCHEDULE.format([8, 9], ["MRO", "TGO"]), 7, "must fall"),
        (TWO + SCHEDULE.format([40_000], ["MRO"]), 7, "approach.duration_s"),
        (TWO + SCHEDULE.format([9], ["TGO"]) + '\nuse = ["MRO"]', 8, "'TGO' is not among"),
    ],
)
def test_a_wrong_network_is_refused_with_the_names_and_the_line(tmp_path, text, line, cause):
    with pytest.raises(InputError, match=rf"case\.toml:{line}: .*{cause}"):
        load_scenario(saved(tmp_path, text))


def test_an_override_reaches_one_relay_by_name_and_a_lone_orbiter_too():
    scenario = network_scenario(relays__TGO__node_deg=40)
    assert [relay.node_deg for relay in scenario.relays] == [278, 40, 335]
    assert RELAYS[1]["node_deg"] == 220
    assert load_scenario("tgo", {"relays.TGO.node_deg": 40}).orbiter.node_deg == 40


@pytest.mark.parametrize(
    ("key", "cause"),
    [
        ("relays.MEX.node_deg", "one of 'MRO', 'TGO'"),
        ("relays.TGO", "relays.NAME.KEY"),
        ("relays.TGO.node", "node_deg"),
        ("relays.TGO.eccentricity", "less than 1"),
        ("orbiter.node_deg", "not both"),
    ],
)
def test_a_wrong_override_of_a_relay_is_blamed_on_the_option(tmp_path, key, cause):
    with pytest.raises(InputError, match=f"^--set: .*{cause}"):
        load_scenario(saved(tmp_path, TWO), {key: 40})


def test_a_fault_in_a_relay_s_table_keeps_its_line_unless_an_override_mends_it(tmp_path):
    path = saved(tmp_path, TWO + "eccentricity = 2")
    with pytest.raises(InputError, match=r"case\.toml:5: "):
        load_scenario(path, {"relays.MRO.node_deg": 40})
    assert load_scenario(path, {"relays.TGO.eccentricity": 0}).relays[1].eccentricity == 0


def test_a_network_reads_back_from_print_and_from_json(tmp_path):
    scenario = network_scenario(network__use=["TGO", "MAVEN"])
    assert load_scenario(saved(tmp_path, to_toml(scenario))) == scenario
    assert Scenario.model_validate(scenario.model_dump(mode="json")) == scenario


def test_each_relay_flies_its_own_orbit_with_its_own_draws():
    world = network()
    for relay, keys in zip(world.relays, RELAYS, strict=True):
        state = theory.to_equator(relay.path.states([world.start_ns])[0])
        assert theory.elements(state)[3] == pytest.approx(keys["node_deg"])
    assert len({relay.transponder.delay_s for relay in world.relays}) == 3
    assert len({impulse.epoch_ns for impulse in world.impulses}) == 6


def test_the_first_relay_has_the_draws_of_a_lone_orbiter():
    assert_equal(drawn(network(), 0), drawn(network(relays=[], orbiter=RELAYS[0]), 0))


@pytest.mark.parametrize("use", [["MAVEN"], ["TGO", "MAVEN"]])
def test_leaving_relays_out_changes_no_other_draw(use):
    bodies = ["MRO", "MAVEN", "vehicle"]
    events = [{"before_entry_s": 99.0, "sigma_m_s": 0.1, "body": body} for body in bodies]
    whole, part = network(events=events), network(events=events, network__use=use)
    assert_equal(drawn(whole, 2), drawn(part, len(use) - 1))
    assert [relay.name for relay in part.a_priori.relays] == use
    assert [event.body for event in part.a_priori.events] == bodies[1:]
    assert {impulse.body for impulse in part.impulses} == {*use, "vehicle"}


def test_an_event_moves_only_the_relay_that_it_names():
    event = {"before_entry_s": 9.0, "sigma_m_s": 0.0, "body": "TGO", "delta_v_m_s": [0, 0, 1.0]}
    pairs = zip(network(events=[event]).relays, network().relays, strict=True)
    changes = [(a.path.last_state - b.path.last_state)[3:] for a, b in pairs]
    assert_allclose(changes, [[0, 0, 0], [0, 0, 1], [0, 0, 0]], atol=1e-3)


def test_one_ephemeris_can_be_worse_than_it_claims_while_its_update_is_honest():
    fresh = {"relays__TGO__update_before_entry_s": 200.0}
    usual, bad = network(**fresh), network(**fresh, relays__TGO__ephemeris_factor=30.0)
    for a, b, factor in zip(usual.relays, bad.relays, [1, 30, 1], strict=True):
        errors = start_error(bad, b, b.predicted), start_error(usual, a, a.predicted)
        assert_allclose(errors[0], factor * errors[1], rtol=1e-6)
        assert_array_equal(a.predicted.covariance, b.predicted.covariance)
    assert [relay.update is None for relay in bad.relays] == [True, False, True]
    assert_array_equal(usual.relays[1].update.path.nodes, bad.relays[1].update.path.nodes)


def test_a_fresh_ephemeris_has_its_smaller_covariance_and_an_error_of_its_own():
    keys = {"update_before_entry_s": 200.0, "update_sigma_factor": 0.1}
    scenario, errors = small_world(orbiter=keys).scenario, []
    for seed in range(150):
        world = build_world(scenario.model_copy(update={"seed": seed}))
        [relay] = world.relays
        whiten = np.linalg.inv(np.linalg.cholesky(relay.update.covariance))
        old, new = (whiten @ start_error(world, relay, e) for e in (relay.predicted, relay.update))
        errors.append([*old / 10, *new])
    assert_allclose(np.transpose(errors) @ errors / len(errors), np.eye(12), atol=0.35)
    assert np.trace(relay.update.covariance[:3, :3]) == pytest.approx(1 + 100 + 16)
    assert relay.update.uplink_ns == ENTRY_NS - 200 * NS
    assert relay.update.path.nodes.shape == relay.predicted.path.nodes.shape


def test_the_link_strength_that_is_told_follows_friis():
    [relay] = small_world().a_priori.relays
    spreading = (c / DOWNLINK_HZ / (4 * np.pi * REFERENCE_RANGE_M)) ** 2
    gains_db = 1.0 + 3.5 - 2 * 2.0 - 1.0
    assert relay.cn0_dbhz == pytest.approx(10 * np.log10(8.5 * spreading / (k * 526)) + gains_db)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, [(600, None), (300, None)]),
        ({"choice": "turns", "turn_s": 150.0}, [(600, 0), (450, 1), (300, 2), (150, 0)]),
        ({"use": ["TGO"]}, []),
        (
            {
                "use": ["TGO", "MAVEN"],
                "choice": "schedule",
                "schedule_before_entry_s": [500.0, 70.0],
                "schedule_relays": ["MAVEN", "TGO"],
            },
            [(500, 1), (70, 0)],
        ),
    ],
)
def test_orders_follow_the_way_of_choosing(keys, expected):
    orders = listening_orders(network_scenario(network=keys))
    assert orders == [(ENTRY_NS - before_s * NS, relay) for before_s, relay in expected]
