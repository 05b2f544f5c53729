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


@pytest.mark.parametrize(
    ("factor", "until", "hint"),
    [
        (-1, None, "the wrong sign"),
        (0.5, None, "half the size"),
        (2, EARLY, "twice the size"),
        (-1, "E-1h", "the wrong sign"),
    ],
)
def test_doppler_of_the_wrong_sign_or_size_is_not_valid(replay, factor, until, hint):
    result = replay(with_doppler_scaled(TRACKING, factor), until=until)
    assert not result.valid
    assert "misfit" in result.entry.doubts
    assert [hint in warning for warning in result.warnings] == [True]


def test_a_burn_after_until_is_still_flown(replay):
    burn = "MAN_EPOCH_IGNITION = 2010-10-06T11:00:00\nMAN_DURATION = 0\nMAN_REF_FRAME = ICRF\n"
    burn += "MAN_DV_1 = 0.001\nMAN_DV_2 = 0\nMAN_DV_3 = 0\n"
    coasted, burned = (replay(prior=PRIOR + more, until=EARLY, at=ENTRY) for more in ("", burn))
    assert burned.valid
    assert burned.entry.state[0] - coasted.entry.state[0] == pytest.approx(3600, rel=0.25)


def _in_two(last, first, change=str):
    """The orbiter up to one clock reading, and again from another."""
    rows, _, covariance = ORBITER.partition("COVARIANCE_START")
    metadata = re.search(r"(?s)META_START.*META_STOP\n", rows)[0]
    before = rows[: rows.index("\n", rows.index(f"\n2010-10-06T{last}") + 1) + 1]
    after = rows[rows.index(f"\n2010-10-06T{first}") :]
    return f"{before}COVARIANCE_START{covariance}{metadata}{change(after)}"


def test_a_gap_in_the_ephemeris_between_the_counts_is_bridged(replay):
    until = "2010-10-06T04:30:00"
    whole, holed = (
        replay(orbiter=o, until=until) for o in (ORBITER, _in_two("03:15:00", "03:25:00"))
    )
    (warning,) = holed.warnings
    assert "would hide a join" in warning
    assert holed.entry.counts_used == whole.entry.counts_used
    assert np.linalg.norm(holed.entry.state[:3] - whole.entry.state[:3]) < whole.entry.sigma3_m / 30


def test_counts_beside_a_jump_in_the_ephemeris_are_skipped(replay):
    def moved(rows):
        return re.sub(r"(?m)^(\S+) (\S+)", lambda m: f"{m[1]} {float(m[2]) + 1e-4:.7f}", rows)

    warning, jump = replay(orbiter=_in_two("02:20:00", "02:20:00", moved), until=EARLY).warnings
    assert "jumps by 0.1 m" in jump
    assert "do not join at 2010-10-06T02:20:00.000; skipped 25 counts within 127 s" in warning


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
        ({"orbiter": _in_two("02:20:00", "02:30:00")}, "a.oem:57: the ephemeris ends at"),
        ({"orbiter": edited(ORBITER, "= MARS", "= EARTH")}, "a.oem:8: the centre is EARTH"),
        ({"tracking": TRACKING[:50_020]}, r"a.tdm:\d+: .* may have been cut off"),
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
        ("TDM-issue963.txt", "RECEIVE_FREQ_1 needs an epoch and one number"),
        ("TDMExample2.txt", "all tracking is earlier than the prior's epoch"),
        (
            "TDMExampleAllKeywordsSequential.txt",
            "TIMETAG_REF: time tags must be those of reception",
        ),
        ("TDMExample8.txt", "there is no ephemeris of SAT or HBSTK"),
        ("TDMExample15.txt", "the file holds CLOCK_BIAS, CLOCK_DRIFT"),
        ("TDMExample2.xml", "all tracking is earlier than the prior's epoch"),
    ],
)
def test_the_standards_examples_are_refused_for_what_they_hold(data, replay, name, cause):
    with pytest.raises(InputError, match=rf"a.tdm:\d+: {cause}"):
        replay((data / "ccsds" / name).read_text())
