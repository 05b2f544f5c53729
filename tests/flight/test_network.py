"""Three relays and one radio, against the truth."""

from dataclasses import replace

import numpy as np
import pytest

from flight.packets import layouts
from ground.harness.commanding import Origin
from ground.harness.findings import survey
from ground.harness.scoring import score
from ground.harness.session import ONBOARD_CHOICE, Outlook
from ground.harness.simulation import products
from ground.harness.telemetry import read_choices, read_estimates
from sim_env.base.errors import InputError
from tests.equivalence.interfaces import Alone, decoded
from tests.flight.flying import uplink_of
from tests.flight.network import as_third_relay, flight_of, wild
from tools.safety.network import NAMES, relay_upload

HOUR_S, ENTRY_M = 3600, 3_522_200.0
FIVE_SIGMAS = 25  # as a NEES


def _entry(flight):
    estimate = flight.session.predict(ENTRY_M, None, Origin())
    return score(estimate, products.truth_of(flight.world))


def _dropped(flight):
    return [relay.dropped for relay in survey(flight.session, NAMES).relays]


def _in_turns(flight, turns, *spoil):
    for turn in range(turns):
        flight.fly(900, 1 + turn % 3, *spoil)
    return flight


def test_the_onboard_choice_hears_every_relay_and_beats_one_alone():
    chosen, single = flight_of(), flight_of()
    chosen.fly(9 * HOUR_S)
    single.fly(9 * HOUR_S, 1)
    entry, estimates = _entry(chosen), read_estimates(chosen.session.replies)
    assert entry.valid
    assert entry.nees < 16
    assert entry.sigma3_m < _entry(single).sigma3_m
    assert {e.relay for e in estimates if e.verdict == "accepted"} == {1, 2, 3}
    # It foresees the occultations, which hide a relay for two fifths of the time.
    assert np.mean([e.verdict != "none" for e in estimates]) > 0.85
    assert _dropped(chosen) == [None] * 3


@pytest.mark.parametrize("relay", [1, 2, 3])
def test_the_foreseen_sigma_is_what_listening_then_gives(relay):
    flight = _in_turns(flight_of(), 6)
    before_m = np.linalg.norm(_entry(flight).covariance_root[:3])
    foreseen_m = flight.session.listen(flight.session.relay, Outlook()).entry_sigmas_m[relay]
    flight.fly(900, relay)
    after_m = np.linalg.norm(_entry(flight).covariance_root[:3])
    assert foreseen_m == pytest.approx(after_m, rel=0.1)
    assert foreseen_m < 1.001 * before_m


def test_no_relay_is_chosen_for_a_link_that_is_too_weak():
    flight = flight_of()
    flight.fly(300, 1)
    told_dbhz = flight.world.a_priori.relays[0].cn0_dbhz  # from a tenth of the range
    assert flight.session.listen(ONBOARD_CHOICE, Outlook(least_cn0_dbhz=told_dbhz - 10)).relay == 1
    assert flight.session.listen(ONBOARD_CHOICE, Outlook(least_cn0_dbhz=told_dbhz - 30)).relay != 1


def test_a_silent_relay_is_reported_and_passed_over_until_it_is_heard_again():
    flight = flight_of()
    flight.fly(HOUR_S)
    flight.fly(3 * HOUR_S, spoil=lambda k, count: replace(count, locked=count.locked and k != 2))
    choices = read_choices(flight.session.replies)
    first = next(k for k, choice in enumerate(choices) if choice.silent)
    assert 2 not in [choice.relay for choice in choices[first : first + 11]]
    assert (_dropped(flight), _entry(flight).valid) == ([None, "silent", None], True)
    flight.fly(HOUR_S, 2)
    assert _dropped(flight) == [None] * 3


@pytest.mark.parametrize("relay", [1, 2, 3])
def test_an_ephemeris_thirty_times_worse_than_it_claims_does_not_mislead(relay):
    flight = flight_of(((relay, 30.0),))
    flight.fly(4 * HOUR_S)
    entry, found = _entry(flight), survey(flight.session, NAMES).relays
    assert entry.valid
    assert entry.nees < FIVE_SIGMAS
    blamed = [k + 1 for k, each in enumerate(found) if each.dropped or each.ephemeris_inflation > 4]
    assert blamed == [relay]


def test_a_relay_whose_counts_stop_fitting_is_dropped_and_a_fresh_ephemeris_restores_it():
    flight = _in_turns(_in_turns(flight_of(), 3), 9, wild(2))
    assert (_dropped(flight), _entry(flight).valid) == ([None, "misfit", None], True)
    assert _entry(flight).nees < FIVE_SIGMAS
    assert 2 not in flight.session.listen(ONBOARD_CHOICE, Outlook()).entry_sigmas_m
    flight.session.send_all(relay_upload(flight.world, 2))
    assert _dropped(flight) == [None] * 3


def test_the_same_ephemeris_sent_afresh_counts_nothing_twice():
    plain, fresh = _in_turns(flight_of(), 5), _in_turns(flight_of(), 5)
    fresh.session.send_all(relay_upload(fresh.world, 2))
    one, other = (_entry(_in_turns(flight, 3)) for flight in (plain, fresh))
    assert other.valid
    assert other.sigma3_m == pytest.approx(one.sigma3_m, rel=0.02)
    assert np.linalg.norm(other.state[:3] - one.state[:3]) < 0.05 * one.sigma3_m


def test_an_abandoned_upload_stops_only_its_own_relay():
    flight = _in_turns(flight_of(), 3)
    flight.session.send_all(relay_upload(flight.world, 2)[:2])
    flight.fly(1800)
    assert _entry(flight).valid
    with pytest.raises(InputError, match="outside the orbiter's ephemeris"):
        flight.fly(HOUR_S, 2)


def test_the_receiver_is_aided_for_the_relay_to_which_it_is_turned():
    until, flights = "E-599min", []
    for flight in (as_third_relay(until), decoded(uplink_of("disturbed", until, "dumps"))):
        replies = zip(flight, Alone(flight).replies, strict=True)
        flights.append([reply for (layout, _), reply in replies if layout is layouts.DUMPS])
    third, alone = ([[s.state, s.arc, s.frequency / 2**40] for s in each] for each in flights)
    assert third[-1][0] == 3
    assert np.array(third) == pytest.approx(np.array(alone), abs=0.1)
