"""What a flight reports of the errors that it met, against the truth of its world."""

import dataclasses
import json

import numpy as np
import pytest

import electranav
from electranav.cli.summaries.flight import describe_result
from ground.harness.simulation.flight import plan, simulate
from ground.reports.flight.history import history_of
from ground.reports.flight.page import flight_page
from ground.reports.layout import html_of
from sim_env.base.epochs import parse_epoch
from tests.conftest import EXAMPLES
from tests.ground.reports.test_page import HOSTILE, Parsed
from tests.ground.samples import edited, example

FILES = [EXAMPLES / name for name in ("tracking.tdm", "prior.opm", "orbiter.oem")]
# In the middle of a pass, and about ten times a wheel off-loading.
PUSH_NS = parse_epoch("2010-10-06T06:00:00")
PUSH = {"before_entry_s": 21_600.0, "sigma_m_s": 0.0, "delta_v_m_s": [0.02] * 3, "announced": False}


def pushed(body, **options):
    keys = {"vehicle.impulses": 0, "orbiter.impulses": 0, "events": [PUSH | {"body": body}]}
    return simulate(plan("disturbed", overrides=keys), **options)


@pytest.fixture(scope="module")
def monitors():
    return []


@pytest.fixture(scope="module")
def flown(monitors):
    return pushed("MRO", watch=monitors.append)


@pytest.fixture(scope="module")
def flight(flown):
    return flown.result


@pytest.mark.parametrize("body", ["MRO", "vehicle"])
def test_an_unannounced_impulse_is_placed_in_time_and_on_its_craft(flight, body):
    result = flight if body == "MRO" else pushed(body).result
    (found,) = result.findings.impulses
    assert found.earliest_ns <= PUSH_NS <= found.latest_ns
    assert found.body in (body, "either")
    (printed,) = json.loads(json.dumps(result.summary()))["findings"]["impulses"]
    assert (parse_epoch(printed["earliest"]), printed["body"]) == (found.earliest_ns, found.body)


def test_a_quiet_flight_finds_nothing():
    found = electranav.replay(*FILES, settings=EXAMPLES / "quiet.toml").findings
    assert (found.impulses, found.counts_masked, found.clock_rate) == ([], 0, 0)
    assert found.relays == [electranav.RelayFindings("ORBITER", 1.0, [0, 0, 0])]


def test_the_antenna_and_the_clock_are_in_si_units(flight):
    """Each is within 5σ of what the scenario tells."""
    assert flight.findings.relays[0].antenna_m == pytest.approx([-1.4, 0.3, 1.1], abs=0.15)
    assert 1e-10 < abs(flight.findings.clock_rate) < 1e-6


def test_the_summary_and_the_page_tell_the_impulse_with_the_users_name_as_text(flight, flown):
    impulse = electranav.Impulse(PUSH_NS + 1, PUSH_NS + 10**9 + 1, HOSTILE, 0.01)
    orbiter = dataclasses.replace(flown.scene.orbiter, name=HOSTILE)
    scene = dataclasses.replace(flown.scene, orbiter=orbiter)
    result = dataclasses.replace(
        flight,
        findings=dataclasses.replace(flight.findings, impulses=[impulse]),
    )
    told = f"an impulse on {HOSTILE} between 2010-10-06T06:00:00 and 2010-10-06T06:00:02 TDB"
    assert told in describe_result(result)
    html = html_of(
        flight_page(dataclasses.replace(flown, result=result, scene=scene), "", result.estimates())
    )
    page = Parsed(html)
    assert "script" not in page.tags
    assert f"{HOSTILE}2010-10-06 06:00:00" in page.text
    assert ">Impulse</text>" in html


def test_a_masked_count_has_no_residual_and_an_impulse_is_a_rejection(flown, monitors):
    live = flown.result.estimates()
    verdicts = [estimate.verdict for estimate in live]
    residuals, masked = history_of(flown, live).residuals, verdicts.count("masked")
    assert len(residuals.masked_hours) == masked > 0
    assert not np.isin(residuals.masked_hours, residuals.hours).any()
    assert residuals.rejected.sum() - verdicts.count("rejected") == verdicts.count("impulse") > 0
    events = [event.text for event in monitors[0].read().events]
    assert events.count("count masked") == masked
    assert events.count("count rejected: an impulse") == verdicts.count("impulse")


def test_an_interrupted_flight_has_no_findings(tmp_path):
    def stop(flown_s, _):
        if flown_s > 60:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        electranav.replay(*FILES, out=tmp_path, progress=stop)
    assert "findings" not in json.loads((tmp_path / "summary.json").read_text())


def test_counts_that_are_all_masked_form_no_arc_and_the_hint_says_why(save):
    settings = save("s.toml", "filter.noise_mask_m = 1e-3")
    result = electranav.replay(*FILES, settings=settings, until="2010-10-06T03:00")
    assert "no-arc" in result.entry.doubts
    assert ["the masks left out" in warning for warning in result.warnings] == [True]
    assert "no count continued an arc" in describe_result(result)


def test_a_prior_that_is_far_off_gets_a_hint(save):
    """It is moved by 100 km, and claims 10 km."""
    prior = save("a.opm", edited(example("prior.opm"), "67145.", "67245."))
    result = electranav.replay(FILES[0], prior, FILES[2])
    assert "outside-prior" in result.entry.doubts
    assert ["a.opm: the solution is" in warning for warning in result.warnings] == [True]
    assert result.findings.prior_distance_sigmas == pytest.approx(10, abs=4)
