import re

import numpy as np
import pytest

import electranav
from electranav import InputError
from tests.ground.samples import edited, example, last_state, with_doppler_scaled

TRACKING, PRIOR, ORBITER, TRUTH = map(
    example, ("tracking.tdm", "prior.opm", "orbiter.oem", "truth.oem")
)
ENTRY, EARLY = "2010-10-06T12:00:00.000", "2010-10-06T02:30:00"


@pytest.fixture
def replay(save):
    """Replays the example approach, with other text for any of its files."""

    def fly(tracking=TRACKING, prior=PRIOR, orbiter=ORBITER, truth=TRUTH, **options):
        paths = save("a.tdm", tracking), save("a.opm", prior), save("a.oem", orbiter)
        return electranav.replay(*paths, truth=truth and save("t.oem", truth), **options)

    return fly


def without(text, pattern):
    return re.sub(rf"(?m)^{pattern}.*\n", "", text)


@pytest.mark.parametrize(
    ("options", "radius_m"), [({}, 3_522_200), ({"entry_radius_m": 4e6}, 4_000_000)]
)
def test_the_state_is_reported_at_the_entry_radius(replay, options, radius_m):
    entry = replay(until=EARLY, **options).entry
    assert np.linalg.norm(entry.state[:3]) == pytest.approx(radius_m, abs=0.01)


def test_at_an_epoch_the_error_is_the_distance_from_the_truth(replay):
    entry = replay(at=ENTRY).entry
    error_m = entry.state[:3] - last_state(TRUTH)[1][:3]
    assert (entry.epoch, entry.valid) == (ENTRY, True)
    assert entry.error_m == pytest.approx(np.linalg.norm(error_m))
    assert entry.nees == pytest.approx(error_m @ np.linalg.solve(entry.covariance[:3, :3], error_m))


def test_the_truth_has_no_effect_on_the_solution(replay):
    scored, blind = replay(until=EARLY), replay(truth=None, until=EARLY)
    assert (blind.packets, blind.entry.error_m) == (scored.packets, None)


@pytest.mark.parametrize("until", ["2010-10-06T11:00:00", "2010-10-06T10:58:54Z", "E-1h"])
def test_data_after_until_have_no_effect(replay, until):
    cut = without(TRACKING, r"\w+ = 2010-10-06T1(?!0|1:00:00)")
    assert replay(until=until).packets == replay(cut, until="2010-10-06T11:00:00").packets


@pytest.mark.parametrize(("factor", "until"), [(-1, None), (0.5, None), (2, None), (-1, "E-1h")])
def test_doppler_of_the_wrong_sign_or_size_is_not_valid(replay, factor, until):
    result = replay(with_doppler_scaled(TRACKING, factor), until=until)
    assert not result.valid
    assert "misfit" in result.entry.doubts


def test_an_epoch_after_impact_is_not_valid(replay):
    assert "underground" in replay(at="2010-10-06T12:30:00").entry.doubts


def test_defaults_stand_in_for_the_orbiters_covariance_and_the_level(replay):
    result = replay(without(TRACKING, "PC_N0"), orbiter=ORBITER.partition("COVARIANCE_START")[0])
    assert result.valid
    assert result.entry.error_m < 100
    assert [re.search("no [^,]*", w)[0] for w in result.warnings] == ["no PC_N0", "no covariance"]


def test_a_prior_from_before_the_ephemeris_is_carried_to_the_first_count(replay):
    result = replay(orbiter=without(ORBITER, "2010-10-06T02:0").partition("COVARIANCE_START")[0])
    assert result.estimates()[0].epoch == "2010-10-06T02:14:30.000"
    assert result.valid
    assert result.entry.error_m < 100


def test_a_truth_that_stops_early_gives_a_warning_and_no_score(replay):
    result = replay(truth=without(TRUTH, "2010-10-06T1"), until=EARLY)
    assert result.entry.error_m is None
    assert "t.oem: no state at" in result.warnings[0]


def test_a_sparse_ephemeris_gives_a_warning(replay):
    result = replay(orbiter=without(ORBITER, r"2010-10-06T\d\d:\d(?![05]:00)"), until=EARLY)
    assert "too far apart" in result.warnings[0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"prior": PRIOR.partition("CX_X")[0]}, "a.opm:11: the prior needs a covariance"),
        ({"prior": edited(PRIOR, "67145.", "67145000.")}, "a.opm:11: the position gives 6.7"),
        ({"prior": edited(PRIOR, "e+02", "e+12")}, "a.opm:11: the position's covariance, as"),
        ({"prior": edited(PRIOR, "10-06", "10-07")}, "a.tdm:.* earlier than the prior's epoch"),
        ({"prior": PRIOR + "MAN_EPOCH_IGNITION = 2010-10-06T05:00"}, "a.opm:40: this manoeuvre"),
        ({"tracking": edited(TRACKING, " 21.1\n", " 999\n")}, "a.tdm:21: PC_N0 gives 999 dB-Hz"),
        ({"orbiter": without(ORBITER, "2010-10-06T1")}, "a.oem:976: the ephemeris ends at"),
        ({"orbiter": without(ORBITER, "2010-10-06T05")}, "a.oem:377: .* too far apart"),
        ({"orbiter": edited(ORBITER, "2010", "2011")}, "a.oem:.* does not hold the start"),
        ({"orbiter": TRUTH}, "a.tdm:10: .* APPROACH, which is the orbiter in"),
        ({"at": "2010-10-09"}, "--at: the epoch is more than 48 hours"),
        ({"until": "2010-10-05"}, "--until: the prior's epoch is later"),
        ({"entry_radius_m": 3522.2}, "--entry-radius-m: 3522.2 m is not above Mars"),
        ({"backend": "fortran"}, "--backend: 'fortran' is not one of"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_input_that_does_not_agree_is_refused_with_its_place(replay, change, message):
    with pytest.raises(InputError, match=message):
        replay(**change)


def test_results_go_beside_the_inputs_without_touching_them(replay, tmp_path):
    assert not replay(with_doppler_scaled(TRACKING, -1), until=EARLY, out=tmp_path).valid
    assert (tmp_path / "a.opm").read_text() == PRIOR
    assert "COMMENT NOT VALID" in (tmp_path / "entry.opm").read_text()


def test_an_input_is_never_overwritten(save, tmp_path):
    paths = save("a.tdm", TRACKING), save("entry.opm", PRIOR), save("a.oem", ORBITER)
    with pytest.raises(InputError, match=r"entry\.opm: --out would overwrite this input"):
        electranav.replay(*paths, out=tmp_path)
    assert paths[1].read_text() == PRIOR


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("TDM-issue963.txt", "PATH = 2, 1 is not a two-way link"),
        ("TDMExample2.txt", "PATH = 2,1 is not a two-way link"),
        ("TDMExampleAllKeywordsSequential.txt", "PATH = 2,1 is not a two-way link"),
        ("TDMExample8.txt", "the file holds ANGLE_1, ANGLE_2, DOPPLER_INTEGRATED, RANGE"),
        ("TDMExample15.txt", "the file holds CLOCK_BIAS, CLOCK_DRIFT"),
        ("TDMExample2.xml", "PATH = 2,1 is not a two-way link"),
    ],
)
def test_the_standards_examples_are_refused_for_what_they_hold(data, replay, name, cause):
    with pytest.raises(InputError, match=rf"a.tdm:\d+: {cause}"):
        replay((data / "ccsds" / name).read_text())
