import math

import numpy as np
import pytest

from electranav.api.study import study
from ground.analysis.studies import bent_pipe
from ground.analysis.studies.bent_pipe import chain, mission, sensitivity, separation
from ground.od import dsn
from sim_env.base import frames
from sim_env.base.epochs import to_s
from tests.ground.analysis.studies.checks import assert_whole_output, ours

DAYS = 4
LIGHT_M_S = 299_792_458
SPEED_M_S = math.sqrt(4.2828e13 / 3775e3)
SURFACE = 3396 / 3775


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("pollmeier")


@pytest.fixture(scope="module")
def result(folder):
    """Over a few days, not a month."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(bent_pipe, "PARTS", bent_pipe.parts(DAYS))
        return study("bent-pipe", out=folder)


def _declination_rad():
    """Of Earth, at Mars."""
    time_s = to_s(mission.START_NS)
    return math.asin(frames.mars_equator(time_s)[2] @ frames.earth_direction(time_s))


def test_the_summary_table_and_charts_are_whole(result, folder):
    assert_whole_output(result, folder)


def test_the_fractions_give_the_printed_ratios_and_an_x_band_downlink(result):
    ratios = [row for row in result.rows if row.quantity[-4:-1] == ": r"]
    assert len(ratios) == 6
    assert [row.ours for row in ratios] == pytest.approx([row.paper for row in ratios], rel=5e-4)
    assert ours(result, "X/S/S/X: downlink") == pytest.approx(7.2 * 880 / 749)
    assert ours(result, "S/UHF/UHF/X: downlink") == pytest.approx(8.362, abs=5e-4)


@pytest.mark.parametrize("bands", chain.CHAINS)
@pytest.mark.parametrize("leg", range(4))
def test_motion_on_any_leg_shifts_the_signal_as_if_on_the_last(bands, leg):
    link = chain.CHAINS[bands]
    expected_hz = link.uplink_hz * math.prod(link.ratios) * 100 / LIGHT_M_S
    assert chain.shift_hz(link, 100 * np.eye(4)[leg]) == pytest.approx(expected_hz, rel=1e-6)


def test_the_first_order_shift_errs_by_half_the_square_of_the_summed_rates(result):
    expected_hz = 8.459e9 * (26e3 / LIGHT_M_S) ** 2 / 2
    assert ours(result, "Error of the first-order shift (eq. 19)") == pytest.approx(
        expected_hz, rel=1e-3
    )


def test_the_longest_pass_is_that_of_an_orbit_overhead(result):
    mask = math.radians(10)
    arc_rad = 2 * (math.acos(SURFACE * math.cos(mask)) - mask)
    assert ours(result, "Longest pass") == pytest.approx(
        arc_rad * 3775e3 / SPEED_M_S / 60, rel=0.06
    )


def test_no_count_is_lost_by_looking_only_while_the_orbiter_is_overhead():
    relay, end_ns = mission.relay(DAYS), mission.START_NS + mission.DAY_NS
    every = (dsn.schedule(relay.model, t.link, 1, 20, end_ns=end_ns) for t in relay.tracks)
    expected = [track.epochs_ns.tolist() for track in dsn.in_turn(every)]
    assert any(expected)
    assert [t.epochs_ns[t.epochs_ns <= end_ns].tolist() for t in relay.tracks] == expected


def test_direct_doppler_feels_the_lander_by_the_spin_of_mars():
    data = mission.direct(mission.relay(DAYS).model, dsn.Doppler, "lander")
    expected = frames.MARS_SPIN_RAD_S * math.cos(_declination_rad())
    assert sensitivity.peak(data, "lander.longitude") == pytest.approx(expected, rel=0.01)


def test_the_gain_of_range_in_z_is_the_cosecant_of_earths_declination(result):
    expected = 1 / abs(math.sin(_declination_rad()))
    assert ours(result, "Gain in z: range, over") == pytest.approx(expected, rel=0.02)


def test_no_pass_above_the_mask_gains_less_in_spin_radius_than_one_that_grazes_it(result):
    mask = math.radians(10)
    slant_m = 3775e3 * (math.sqrt(1 - (SURFACE * math.cos(mask)) ** 2) - SURFACE * math.sin(mask))
    direct = frames.MARS_SPIN_RAD_S * math.cos(_declination_rad())
    grazing = SPEED_M_S * math.sin(math.radians(30)) / slant_m / direct
    assert 20 < grazing < ours(result, "Gain in spin radius: Doppler, worst pass") < 2 * grazing


def test_the_papers_bounds_on_doppler_hold(result):
    assert ours(result, "Gain in z: Doppler, over") > 10
    assert ours(result, "Doppler in z: low polar over high equatorial orbit") > 10
    summed = ours(result, "Increase in peak shift: legs summed, under")
    assert 0 < ours(result, "Increase in peak shift: as flown, under") < summed < 40


def test_one_pass_with_a_known_orbiter_is_the_least_squares_answer(result):
    relay = mission.relay(DAYS)
    track = relay.passes[0]
    partials = dsn.observe(relay.model, track.link, track.epochs_ns).partials
    rows = np.array([partials[name] for name in mission.COORDINATES]) / (1e-3 * math.sqrt(3))
    expected_m = math.sqrt(np.trace(np.linalg.inv(rows @ rows.T + np.eye(3) / 1e8)))
    assert ours(result, "One pass: lander, orbiter known") == pytest.approx(expected_m, rel=1e-4)


def test_one_pass_does_not_separate_the_two_but_a_few_days_do(result):
    assert ours(result, "One pass: likeness of lander z to an orbiter axis") > 0.9
    assert ours(result, "One pass: lander, orbiter estimated") > separation.PRIOR_M / 4
    exact_m, uncertain_m = (
        ours(result, f"{DAYS} days: lander, {forces} forces") for forces in ("exact", "uncertain")
    )
    assert exact_m < uncertain_m < separation.PRIOR_M / 100
