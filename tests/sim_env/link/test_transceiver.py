from dataclasses import astuple

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_equal

from sim_env.link.counts import stream_counts
from sim_env.link.transceiver import Transceiver
from sim_env.signal.carrier import stream_tones, trace_carrier
from sim_env.signal.dumps import DUMP_S
from sim_env.vehicle.burns import after_burn
from tests.sim_env.networks import network, with_faults
from tests.sim_env.theory import NS

FAULTS = {"faults__slips": 9, "faults__wild_counts": 9}


def heard(world, changes):
    """`changes` gives a relay for each of some seconds since the start."""
    radio, counts = Transceiver(world), []
    for time_s, relay in changes.items():
        if time_s:
            counts += radio.counts(world.start_ns + time_s * NS)
        radio.listen(relay, world.start_ns + time_s * NS)
    return counts + radio.counts(world.entry_ns)


def assert_same(a, b):
    assert_equal(list(map(astuple, a)), list(map(astuple, b)))


def test_a_radio_that_stays_with_a_relay_from_the_start_loses_nothing():
    world = network(**FAULTS)
    counts = heard(world, {0: 1, 100: 1, 205: 1})
    assert_same(counts, with_faults(world, list(stream_counts(world, relay=1))))
    assert all(count.locked for count in counts)


@pytest.mark.parametrize(
    ("hail_s", "lost"), [(0.0, []), (20.0, [11, 31]), (25.0, [11, 12, 31, 32])]
)
def test_each_change_costs_the_hail_and_starts_an_arc(hail_s, lost):
    counts = heard(network(network__hail_s=hail_s), {100: 2, 300: 0})
    assert [count.relay for count in counts] == [0] * 11 + [2] * 20 + [0] * 30
    assert [k for k, count in enumerate(counts) if not count.locked] == lost
    firsts = [k for k, count in enumerate(counts) if count.locked and not count.continuous]
    assert firsts == [0, 11 + len(lost) // 2, 31 + len(lost) // 2]
    assert all(0 <= counts[k].phase_cycles < 1 for k in firsts)


def test_earlier_choices_change_only_the_whole_cycles():
    world = network(**FAULTS)
    a, b = (heard(world, changes)[42:] for changes in ({50: 2, 130: 0, 400: 1}, {200: 1}))
    assert [(n.despun_cycles, n.cn0_dbhz) for n in a] == [(n.despun_cycles, n.cn0_dbhz) for n in b]
    cycles = np.array([m.phase_cycles - n.phase_cycles for m, n in zip(a, b, strict=True)])
    assert abs(cycles[0]) > 1
    assert_allclose(cycles, round(cycles[0]), rtol=0, atol=1e-6)


def test_two_relays_in_one_place_still_have_their_own_noise_but_share_the_attitude():
    world = network(relays__TGO__node_deg=278.0)
    a, b = (list(stream_counts(world, relay=relay)) for relay in (0, 1))
    differences_db = [m.cn0_dbhz - n.cn0_dbhz for m, n in zip(a, b, strict=True)]
    assert np.std(differences_db) == pytest.approx(0.3 * np.sqrt(2), rel=0.3)
    assert_equal([n.spin_axes for n in a], [n.spin_axes for n in b])


def test_a_burn_ends_the_arc_and_moves_the_counts_but_does_not_cut_a_hail_short():
    world = network(network__hail_s=40.0)
    radio, burn_ns = Transceiver(world), world.start_ns + 300 * NS
    radio.begin_leg(world, burn_ns)
    radio.counts(burn_ns - 10 * NS)
    radio.listen(1, burn_ns - 10 * NS)
    assert [count.time_ns for count in radio.counts(world.entry_ns)] == [burn_ns]
    later = after_burn(world, burn_ns, np.array([1.0, 2.0, 3.0]))
    radio.begin_leg(later, world.entry_ns)
    counts = radio.counts(world.entry_ns)
    assert [count.locked for count in counts[:4]] == [False, False, True, True]
    assert counts[-1].despun_cycles == list(stream_counts(later, 31, relay=1))[-1].despun_cycles
    assert abs(counts[-1].despun_cycles - heard(world, {0: 1})[-1].despun_cycles) > 100


@pytest.mark.parametrize(("relay", "time_s"), [(3, 100), (-1, 100), (1, 99), (1, 111)])
def test_a_change_to_no_relay_or_out_of_turn_is_refused(relay, time_s):
    world = network()
    radio = Transceiver(world)
    radio.counts(world.start_ns + 100 * NS)
    with pytest.raises(ValueError, match="no relay" if time_s == 100 else "cannot change"):
        radio.listen(relay, world.start_ns + time_s * NS)


def test_a_silent_relay_is_lost_from_its_time_on_and_the_others_are_not():
    world = network(relays__TGO__silent_before_entry_s=205.0)
    assert [sum(n.locked for n in stream_counts(world, relay=k)) for k in range(3)] == [61, 40, 61]
    assert not trace_carrier(world, 400.0, 600.0, 1).cn0_hz.any()


def test_a_hailed_carrier_has_no_power_until_it_answers_and_then_its_relay_s_phase():
    world = network(receiver__noise_scale=0.0, link__allan_deviation=0.0)
    tones = next(stream_tones(world, trace_carrier(world, 0.0, 200.0, 2), 8000, hailed_s=100.0))
    time_s = 100 + (np.arange(8000) + 0.5) * DUMP_S
    assert_equal(tones.cn0_hz > 0, time_s >= 120)
    counts = list(stream_counts(world, relay=2))
    cycles = np.interp(130.0, time_s, tones.phase_cycles) - counts[13].phase_cycles
    assert cycles == pytest.approx(round(cycles), abs=0.02)


def test_a_hail_needs_the_level_that_acquires_and_not_only_that_which_holds():
    # The uplink weakens as the relay leaves the patch's axis, and comes back at each turn.
    world = network(antennas__half_power_deg=60.0, attitude__spin_rpm=0.5)
    levels_dbhz = 10 * np.log10(trace_carrier(world, 0.0, 300.0, 1).up_hz)
    keys = {"receiver__acquire_dbhz": float(np.median(levels_dbhz)), "network__hail_s": 0.0}
    world = network(antennas__half_power_deg=60.0, attitude__spin_rpm=0.5, **keys)
    carrier = trace_carrier(world, 0.0, 300.0, 1)
    weakest_s = carrier.edges_s[50 + levels_dbhz[50:100].argmin()]
    assert carrier.evaluate(carrier.cn0_hz, np.r_[weakest_s + 0.1])[0] > 0
    assert not next(stream_tones(world, carrier, 200, weakest_s)).cn0_hz.any()
