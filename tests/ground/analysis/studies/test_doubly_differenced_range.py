import math

import numpy as np
import pytest

from electranav.api.study import study
from ground.analysis.studies.doubly_differenced_range import (
    budget,
    flyby,
    mission,
    opportunities,
    schedule,
)
from ground.analysis.studies.doubly_differenced_range.mission import CANBERRA, GOLDSTONE, MADRID
from ground.od import dsn
from sim_env.base.epochs import format_epoch, parse_epoch
from sim_env.base.vectors import length, unit
from tests.ground.analysis.studies.checks import assert_whole_output, ours


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("winn")


@pytest.fixture(scope="module")
def result(folder):
    return study("doubly-differenced-range", out=folder)


def test_the_summary_table_and_charts_are_whole(result, folder):
    assert_whole_output(result, folder)


@pytest.mark.parametrize(
    ("quantity", "paper", "tolerance"),
    [
        ("Budget: root sum square", 222, 0.002),
        ("Budget: thermal noise's share", 90, 0.01),
        ("Opportunities: days in a row on one baseline", 8, 0.25),
        ("Angle between Galileo and the lander", 5, 0.25),
        ("Distance to Mars", 0.7, 0.25),
        ("Elevation at the lower station", 12.5, 0.2),
        ("Offset of 14-43 from the flyby direction", 60, 0.1),
        ("Conventional: heliocentric position", 35, 0.25),
        ("Conventional: flyby distance", 40, 0.02),
        ("VLBI and a better ephemeris: flyby distance", 25, 0.02),
        ("1980 test: Doppler weight", 15, 0.03),
    ],
)
def test_the_figures_are_the_papers(result, quantity, paper, tolerance):
    assert ours(result, quantity) == pytest.approx(paper, rel=tolerance)


def test_the_atmosphere_scales_as_the_difference_of_two_near_rays():
    def difference(degrees):
        return 1 / math.sin(math.radians(degrees - 0.01)) - 1 / math.sin(math.radians(degrees))

    expected_cm = math.hypot(20, 6) * difference(12) / difference(25)
    assert budget.atmosphere_cm(12) == pytest.approx(expected_cm, rel=1e-3)


def test_galileo_passes_200_km_up_and_is_bent_toward_the_motion_of_mars():
    state = mission.model().state(mission.GALILEO, mission.ENCOUNTER_NS)
    assert length(state[:3]) == pytest.approx(3596e3, abs=100)
    forward = unit(dsn.planet_state("MARS", mission.ENCOUNTER_NS)[3:])
    assert unit(state[:3]) @ forward < -0.99


def test_every_date_of_table_2_is_in_view_but_that_of_point_37():
    missing = []
    for baseline in schedule.TABLE_2:
        printed, found = (
            {format_epoch(each)[:10] for each in epochs_ns}
            for epochs_ns in (schedule.midnights_ns(baseline), schedule.listed(baseline).epochs_ns)
        )
        missing += [(baseline, date) for date in printed - found]
    assert missing == [((GOLDSTONE, CANBERRA), "1984-05-23")]


def test_on_the_day_of_point_37_the_lander_faces_away_and_43_63_has_a_view():
    epochs_ns = parse_epoch("1984-05-23") + np.arange(0, mission.DAY_NS, mission.DAY_NS // 96)
    seen, lander = mission.model().elevation_deg, mission.VIKING.name
    both = (seen(GOLDSTONE, lander, epochs_ns) > 0) & (seen(CANBERRA, lander, epochs_ns) > 0)
    assert seen(lander, GOLDSTONE, epochs_ns[both]).max() < 0
    others = schedule.views((CANBERRA, MADRID)).epochs_ns
    assert "1984-05-23" in {format_epoch(each)[:10] for each in others}


def test_the_sun_is_highest_at_the_landers_noon():
    model, lander = mission.model(), mission.VIKING.name
    epochs_ns = mission.START_NS + np.arange(0, 89_000, 60) * 10**9
    up, outward = (unit(model.state(lander, epochs_ns, x)[:, :3]) for x in ("MARS", "SUN"))
    highest = np.argmin((up * outward).sum(axis=1))
    assert opportunities.solar_time_h(epochs_ns)[highest] == pytest.approx(12, abs=0.03)


def test_the_landers_error_cancels_only_between_simultaneous_ranges():
    def by_longitude(**options):
        tracks = flyby.differenced(**options)
        data = (dsn.observe(mission.model(), each.link, each.epochs_ns) for each in tracks)
        return np.abs(np.concatenate([each.partials["Viking.longitude"] for each in data]))

    # With Earth near the meridian, a metre east changes the range by the angle that Mars turns.
    turn_rad = math.tau * 780 / 88_643
    assert by_longitude().max() == pytest.approx(turn_rad, rel=0.1)
    assert by_longitude(simultaneous=True).max() < turn_rad / 100


def test_the_lander_meets_the_papers_claim_only_if_mars_is_estimated_and_ranges_coincide(result):
    assert ours(result, "Simultaneous ranges: flyby distance") < 10
    assert ours(result, "Simultaneous ranges: days under 10 km") >= 25
    assert 10 < ours(result, "Mars and lander estimated: flyby distance") < 25
    assert ours(result, "Lander, as described: flyby distance") == pytest.approx(40, rel=0.05)


def test_a_fit_that_trusts_the_ephemeris_keeps_its_error_in_the_flyby_distance():
    """The considered result, by simulation: Mars is truly 40 km ahead of its ephemeris."""
    model, tracks = mission.model(), flyby.conventional() + flyby.differenced()
    ahead_m = 40e3 * unit(dsn.planet_state("MARS", mission.ENCOUNTER_NS)[3:])
    truth = model.with_offsets(dict(zip(("mars.x", "mars.y", "mars.z"), ahead_m, strict=True)))
    cutoff_ns = mission.ENCOUNTER_NS - 25 * mission.DAY_NS
    observed = dsn.simulate(truth, tracks)
    (solution,) = dsn.sequence(model, observed, flyby.parameters(), [cutoff_ns])
    true_m = dsn.encounter(truth.state(mission.GALILEO, mission.ENCOUNTER_NS), mission.ENCOUNTER_NS)
    assert true_m[3] / 1000 - flyby.distance(solution).value[0] == pytest.approx(40, rel=0.05)


@pytest.mark.parametrize(("sigmas", "days"), [([9, 11, 9, 8], 2), ([9, 9], 2), ([9, 11], None)])
def test_only_an_unbroken_spell_before_the_encounter_counts(sigmas, days):
    assert flyby.days_under(np.array(sigmas), 10) == days
