import dataclasses
import re
from html.parser import HTMLParser

import numpy as np
import pytest
from scipy import stats

from electranav.api.replay import replay
from electranav.api.run import run
from ground.analysis.campaigns.campaign import Campaign
from ground.analysis.campaigns.flying import failed
from ground.analysis.campaigns.statistics import summarise, tabulate
from ground.analysis.series import stretches
from ground.harness.simulation.approach_files import world_files
from ground.harness.simulation.flight import plan, simulate
from ground.od.models.b_plane import b_vector
from ground.reports import drawing
from ground.reports.campaign.page import campaign_page, nees_interval
from ground.reports.flight.aim import aim_of
from ground.reports.flight.files import saver
from ground.reports.flight.history import history_of
from ground.reports.flight.page import flight_page
from ground.reports.layout import html_of
from tests.ground.analysis.campaigns.samples import SHORT, record

HOSTILE = '<script>alert("$x^$")</script> & {{ 7*7 }}'


class Parsed(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("flight")


@pytest.fixture(scope="module")
def flight(folder):
    planned = plan(overrides=SHORT | {"guidance.burns_before_entry_s": [3600.0]})
    return simulate(planned, save=saver(folder, [], "run", False, world_files(planned.world)))


def changed(flight, **members):
    return dataclasses.replace(flight, result=dataclasses.replace(flight.result, **members))


def campaign_of(records, requested=None, name="mro"):
    seeds = range(requested or len(records))
    return Campaign(
        name, seeds, "c", "counts", summarise(tabulate(records), len(seeds)), 0, records
    )


def test_a_flights_page_stands_alone(flight, folder):
    html = (folder / "report.html").read_text(encoding="utf-8")
    page = Parsed(html)
    ids = [value for name, value in page.attributes if name == "id"]
    links = [value for name, value in page.attributes if name.endswith(("href", "src"))]
    assert not {"script", "link", "img", "iframe"} & set(page.tags)
    assert "://" not in html
    assert len(ids) == len(set(ids))
    assert {*links, *re.findall(r"url\((.*?)\)", html)} <= {f"#{name}" for name in ids}
    sections = ["Geometry", "Link", "Position errors", "Residuals", "Findings", "B-plane", "Burns"]
    assert re.findall("<h2>(.*)</h2>", html)[1:] == sections
    assert all(f">{label}</text>" in html for label in ("Burn", "Occulted", "300 m goal", "Target"))


@pytest.mark.parametrize(
    ("entry", "miss_m", "title"),
    [
        ({}, 299.0, "Valid, and within"),
        ({}, 301.0, "Valid, but outside"),
        ({"error_m": 301.0}, 1.0, "Valid, but outside"),
        ({"covariance_root": 101 * np.eye(6)}, 1.0, "Valid, but outside"),
        ({"nees": stats.chi2.isf(0.9e-4, 3)}, 1.0, "Valid, but overconfident"),
        ({"doubts": ("misfit",)}, 1.0, "Not valid"),
    ],
)
def test_the_verdict_is_good_only_if_every_figure_is(flight, entry, miss_m, title):
    good = {"covariance_root": 99 * np.eye(6), "error_m": 299.0, "nees": 3.0, "doubts": ()}
    other = changed(
        flight,
        entry=dataclasses.replace(flight.result.entry, **(good | entry)),
        delivery=dataclasses.replace(flight.result.delivery, miss_m=miss_m),
    )
    assert flight_page(other, "", []).verdict.title.startswith(title)


def test_an_interrupted_flight_says_so_and_why(flight):
    other = changed(flight, interruption="the line went dead", delivery=None)
    text = Parsed(html_of(flight_page(other, "", other.result.estimates()[:1]))).text
    assert "Interrupted" in text
    assert "the line went dead" in text


def test_names_stay_text(flight):
    other = changed(flight, warnings=[HOSTILE])
    campaign = campaign_of([failed(0, HOSTILE).record], name="<b>\udcff.toml")
    one, many = (html_of(p) for p in (flight_page(other, HOSTILE, []), campaign_page(campaign)))
    assert (Parsed(one).text.count(HOSTILE), Parsed(many).text.count(HOSTILE)) == (3, 1)
    assert not {"script", "b"} & set(Parsed(one + many).tags)
    assert "&lt;b&gt;\N{REPLACEMENT CHARACTER}.toml".encode() in many.encode()
    plot = Parsed(drawing.svg_of("a plot", drawing.WIDE, lambda axes: axes.set_title(HOSTILE)))
    assert HOSTILE in plot.text


def test_the_ellipse_is_three_sigma_of_states_drawn_from_the_covariance(flight):
    entry, ellipse = flight.result.entry, aim_of(flight).ellipses[0]
    states = np.random.default_rng(0).multivariate_normal(entry.state, entry.covariance, 1000)
    points_m = np.array([b_vector(state, entry.epoch_ns)[0] for state in states])
    whitened = np.cov(np.linalg.solve(ellipse.axes_m / 3, points_m.T))
    assert whitened == pytest.approx(np.eye(2), abs=4 * np.sqrt(2 / len(states)))


def test_the_truth_is_drawn_at_its_miss_from_the_target(flight):
    drawn_m = np.linalg.norm(aim_of(flight).truth_m)
    assert drawn_m == pytest.approx(flight.result.delivery.b_plane_miss_m, abs=0.1)


def test_the_envelopes_share_out_the_variance_and_no_lock_is_held_in_occultation(flight):
    live = flight.result.estimates()
    history = history_of(flight, live)
    variances_m2 = [np.trace(estimate.covariance[:3, :3]) for estimate in live]
    assert np.sum((history.envelopes_m / 3) ** 2, axis=1) == pytest.approx(variances_m2)
    assert history.burn_hours == pytest.approx([-1], abs=1e-3)
    hidden = np.isin(history.link_hours, history.hours[history.occulted])
    assert hidden.any()
    assert np.isnan(history.cn0_dbhz[hidden]).all()


def test_stretches_reach_halfway_to_their_neighbours():
    flags = np.array([1, 0, 1, 1, 0], bool)
    assert stretches(np.arange(5.0), flags) == [(0, 0.5), (1.5, 2)]


def test_a_replay_without_a_truth_shows_its_link_and_envelopes_alone(flight, folder, tmp_path):
    inputs = [folder / name for name in ("tracking.tdm", "prior.opm", "orbiter.oem")]
    replay(*inputs, until="2010-10-06T10:20:00", at="2010-10-06T10:30:00", out=tmp_path)
    text = Parsed((tmp_path / "report.html").read_text(encoding="utf-8")).text
    first_dbhz = float(re.search(r"PC_N0\s*=\s*\S+\s+(\S+)", inputs[0].read_text())[1])
    low, high = map(float, re.findall(r"(?:Weakest|Strongest) C/N0(\S+) dB-Hz", text))
    assert low - 0.05 <= first_dbhz <= high + 0.05 < low + 10
    assert "±3σ" in text
    assert "True error" not in text


def test_a_flight_without_counts_has_a_page_that_says_so(tmp_path):
    run(overrides=SHORT | {"link.power_w": 1e-9}, until="E-110min", out=tmp_path)
    text = Parsed((tmp_path / "report.html").read_text(encoding="utf-8")).text
    assert "Not valid" in text
    assert "There were no counts" in text


@pytest.mark.parametrize(
    ("misses", "requested", "tone"), [(3, 1000, "good"), (4, 1000, "wary"), (0, 1001, "wary")]
)
def test_a_finished_campaign_may_miss_three_in_a_thousand(misses, requested, tone):
    records = [record(k, miss_m=301.0 if k < misses else 300.0) for k in range(1000)]
    assert campaign_page(campaign_of(records, requested)).verdict.tone == tone


def test_a_campaigns_page_shows_its_runs_in_trouble_and_does_not_grow_without_bound():
    records = [record(k, error_m=1.0 + k % 97, miss_m=1.0 + k % 89) for k in range(20_000)]
    records[7:9] = [record(7, error_m=4e6, valid=False), failed(8, "a cause").record]
    html = html_of(campaign_page(campaign_of(records)))
    text = Parsed(html).text
    assert "Failed or not valid: 2 of 20,000 runs" in text
    assert "Seed 7not valid: misfit" in text
    assert "Seed 8failed: a cause" in text
    assert html.count("<use") < len(records)


def test_the_mean_nees_is_judged_by_chi_squared():
    assert nees_interval(50) == pytest.approx(np.divide(stats.chi2.interval(0.95, 150), 50))


def test_the_occultation_bands_follow_the_scenarios_own_radius():
    """In these two hours the signal is strong, so lock is lost just where the orbiter is hidden."""
    flight = simulate(plan(overrides=SHORT | {"link.occulting_radius_m": 3.0e6}))
    history = history_of(flight, flight.result.estimates())
    unlocked = np.interp(history.hours, history.link_hours, np.isnan(history.cn0_dbhz)) > 0.5
    early = history.hours < -0.25  # later the orbiter may also pass behind the antennas
    assert history.occulted[early].any()
    assert np.sum((history.occulted != unlocked)[early]) <= 2
