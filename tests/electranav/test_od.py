import json
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
from scipy.stats import chi2
from typer.testing import CliRunner

import electranav
from electranav import InputError
from electranav.cli.commands import app
from ground.formats.ccsds.opm import Manoeuvre, read_opm
from ground.formats.states import State
from ground.od import dsn
from tests.ground.od.fit import forms
from tests.ground.od.fit.forms import changed, only, written

SHORT = {"cruise.arc_days": 3, "cruise.dor_every_days": 1, "gravity.degree": 4}
HOUR = 3600 * 10**9


@pytest.fixture(scope="module")
def usual(tmp_path_factory):
    return electranav.od(*written(tmp_path_factory.mktemp("usual")))


def sigmas_apart(orbit, state):
    change = orbit.solution.state - state
    return np.sqrt(change @ np.linalg.solve(orbit.solution.covariance, change))


def sigmas_off(orbit):
    return sigmas_apart(orbit, forms.world().flight.states([orbit.solution.epoch_ns])[0])


def test_the_errors_agree_with_the_covariance_over_several_seeds(tmp_path):
    scores = []
    for seed in range(4):
        made = electranav.cruise(seed=seed, until="E-6h", overrides=SHORT, out=tmp_path)
        orbit = electranav.od(made.tracking, made.prior, truth=made.truth)
        assert orbit.valid
        assert orbit.rms_sigmas == pytest.approx(0.97, abs=0.1)
        scores.append([orbit.solution.state_nees, orbit.b_plane.nees])
    for total, freedom in zip(np.sum(scores, axis=0), (24, 12), strict=True):
        assert 0.001 < chi2.cdf(total, freedom) < 0.999


def test_the_commands_print_json_and_write_an_opm_with_the_covariance(tmp_path):
    sets = [word for item in SHORT.items() for word in ("--set", "{}={}".format(*item))]
    run = CliRunner().invoke
    made = run(app, ["cruise", "--until", "E-5h", "--out", str(tmp_path), "--json", *sets])
    made = json.loads(made.stdout)
    inputs = [word for key in ("prior", "truth", "settings") for word in (f"--{key}", made[key])]
    epochs, out = ["--at", "E-10h", "--until", "E-6h"], tmp_path / "out"
    ran = run(app, ["od", made["tracking"], *inputs, *epochs, "--out", str(out), "--json"])
    summary, state = json.loads(ran.stdout), read_opm(out / "solution.opm").state
    assert (ran.exit_code, summary["valid"]) == (0, True)
    assert summary == json.loads((out / "summary.json").read_text())
    assert abs(state.epoch_ns - forms.world().anchor_ns) < 10 * 10**9
    assert state.vector == pytest.approx(summary["solution"]["state"], abs=1e-6)
    assert state.covariance == pytest.approx(np.array(summary["solution"]["covariance"]), rel=1e-9)
    rows = (out / "residuals.csv").read_text().splitlines()[1:]
    assert len(rows) == summary["used"] + summary["rejected"] < sum(made["records"].values())
    assert max(rows)[:16] <= "2010-10-06T06:00"
    assert "DOR residuals" in (out / "residuals.svg").read_text()
    assert "Doppler after the fit" in (out / "report.html").read_text()


def test_range_units_and_ramped_frequencies_give_the_same_orbit(tmp_path, usual):
    orbit = electranav.od(*written(tmp_path, forms.as_the_dsn_gives_it))
    assert orbit.valid
    assert sigmas_apart(orbit, usual.solution.state) < 0.1


def test_instantaneous_doppler_fits(tmp_path):
    orbit = electranav.od(*written(tmp_path, forms.instantaneous))
    assert orbit.valid
    assert sigmas_off(orbit) < 4.5
    # These rates have no noise, so what is left is the model's rounding over its short count.
    assert all(e.summary()["rms_sigmas"] < 0.2 for e in orbit.residuals if e.unit == "m/s")


def test_a_prior_about_the_sun_gives_the_same_orbit(tmp_path, usual):
    old = forms.prior().state
    state = replace(old, vector=old.vector + dsn.planet_state("MARS", old.epoch_ns))
    orbit = electranav.od(*written(tmp_path, opm=forms.prior(state=state, centre="SUN")))
    assert sigmas_apart(orbit, usual.solution.state) < 0.1


@pytest.mark.parametrize("covariance", [np.diag([1e10] * 3 + [1.0] * 3), None])
def test_the_prior_may_come_after_the_data_or_have_no_covariance(tmp_path, covariance):
    epoch = forms.world().anchor_ns
    guess = forms.world().flight.states([epoch])[0] + [5e4, -5e4, 5e4, 0.3, 0.3, -0.3]
    orbit = electranav.od(
        *written(tmp_path, opm=forms.prior(state=State(epoch, guess, covariance)))
    )
    assert orbit.valid
    assert sigmas_off(orbit) < 4.5
    assert any("no covariance" in text for text in orbit.warnings) == (covariance is None)


def test_a_users_station_and_weights_are_taken_and_repeats_count_once(tmp_path, usual, save):
    def twice_as_madrid(each, draft):
        names = {key: "Robledo" for key, name in draft.metadata.items() if name == "DSS-63"}
        return [changed(draft, **names)] * 2

    place = "latitude_deg = 40.43120975\nlongitude_deg = -4.24800854\nheight_m = 864.816\n"
    settings = save("od.toml", f"range_noise_m = 4\n[stations.robledo]\n{place}")
    orbit = electranav.od(*written(tmp_path, twice_as_madrid), settings=settings)
    ranges = next(each for each in orbit.residuals if each.link == "range.ROBLEDO")
    assert (orbit.valid, orbit.used + orbit.rejected) == (True, usual.used + usual.rejected)
    assert set(ranges.sigmas) == {4.0}
    assert sigmas_off(orbit) < 4.5


def test_considering_parameters_costs_knowledge(tmp_path, usual):
    orbit = electranav.od(*written(tmp_path), overrides={"consider": ["mars", "stations", "earth"]})
    assert (orbit.solution.covariance.diagonal() > usual.solution.covariance.diagonal()).all()


def test_a_manoeuvre_that_never_happened_is_doubted(tmp_path):
    burn = Manoeuvre(forms.world().anchor_ns - 30 * HOUR, np.array([0.1, 0.1, 0.1]))
    orbit = electranav.od(*written(tmp_path, opm=forms.prior(burns=[burn])))
    assert "strained" in orbit.doubts


def test_wild_points_are_left_out(tmp_path, usual):
    def wild(record):
        return record.value + Decimal("1e-4") * (record.epoch_ns // (600 * 10**9) % 50 == 0)

    orbit = electranav.od(*written(tmp_path, only("doppler", value=wild)))
    assert orbit.valid
    assert 6 <= orbit.rejected <= 10
    assert sigmas_apart(orbit, usual.solution.state) < 1


def test_weights_that_are_too_tight_give_exit_code_3(tmp_path):
    tracking, prior = map(str, written(tmp_path))
    ran = CliRunner().invoke(app, ["od", tracking, "--prior", prior, "--set", "range_noise_m=0.3"])
    assert ran.exit_code == 3
    assert "NOT VALID" in ran.stdout
    assert "the residuals of range.DSS-" in ran.stdout


def test_a_fit_that_does_not_converge_says_so_and_gives_no_state(tmp_path):
    orbit = electranav.od(*written(tmp_path), overrides={"max_iterations": 1}, out=tmp_path / "out")
    assert (orbit.valid, orbit.doubts, orbit.solution) == (False, ["unsettled"], None)
    assert "does not converge" in orbit.summary()["reasons"][0]
    assert not list((tmp_path / "out").iterdir())


def test_an_unobservable_state_is_named(tmp_path):
    def one_session(each, draft):
        return [draft] if each is next(p for p in forms.passes() if p.kind == "dor") else []

    guess = forms.prior(state=replace(forms.prior().state, covariance=None))
    with pytest.raises(InputError, match=r"unobservable from these data: craft\."):
        electranav.od(*written(tmp_path, one_session, guess))


def test_a_modulus_that_nothing_resolves_is_doubted(tmp_path):
    form = only("range", value=lambda r: r.value % 1, RANGE_MODULUS=1)
    assert {"ambiguous", "unsettled"} & set(electranav.od(*written(tmp_path, form)).doubts)


def test_near_mars_the_data_are_left_out_and_the_covariance_stays_honest(tmp_path):
    made = electranav.cruise(until="E-10min", overrides=SHORT, out=tmp_path)
    orbit = electranav.od(made.tracking, made.prior, truth=made.truth)
    assert orbit.valid
    assert orbit.solution.state_nees < chi2.ppf(0.999, 6)
    assert "within 15,000 km of Mars" in orbit.warnings[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"until": "2009-01-01"}, "--until: no measurement comes before"),
        ({"at": "2030-01-01"}, "--at: .* days from the prior's epoch"),
        ({"at": "2010-10-06T13:00"}, "--at: the vehicle enters the air"),
        ({"overrides": {"range_nosie_m": 1}}, "--set: .*did you mean 'range_noise_m'"),
        ({"overrides": {"stations.x.position_m": [1.0, 2.0, 3.0]}}, "from Earth's centre"),
    ],
)
def test_bad_options_are_named(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        electranav.od(*written(tmp_path), **options)


@pytest.mark.parametrize(
    ("text", "message"),
    [("", "od.toml: the file is empty"), ("\nrange_noise_m = 0", "od.toml:2: range_noise_m = 0")],
)
def test_a_fault_in_the_settings_is_named(tmp_path, save, text, message):
    with pytest.raises(InputError, match=message):
        electranav.od(*written(tmp_path), settings=save("od.toml", text))
