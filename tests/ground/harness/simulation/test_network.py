"""Several relays, from the scenario to the files: who is heard, and what is told of it."""

import itertools
import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import electranav
from electranav.cli.live_view import status_line
from electranav.cli.summaries.flight import describe_result
from flight.packets import layouts
from ground.formats.ccsds.oem import read_oem
from ground.formats.packets import is_a
from ground.harness.simulation.flight import plan, simulate
from ground.harness.simulation.orders import orders_of
from ground.reports.flight.history import history_of
from sim_env.base.epochs import NS_PER_S
from sim_env.link.light_time import is_occulted
from tests.flight.network import SHORT, scheduled

NAMES = ["MRO", "TGO", "MAVEN"]
FIVE_SIGMAS = 31.8  # χ² with three degrees of freedom
TWO_HOURS = {
    "approach.duration_s": 7200.0,
    "gravity.degree": 8,
    "dsn.enabled": False,
    "prior.position_sigma_m": 3000.0,
    "prior.velocity_sigma_m_s": 0.1,
    "guidance.burns_before_entry_s": [3600.0],
}


def _counted(result):
    """Seconds before entry, and the relay's number, of each count that the navigator got."""
    live = result.estimates()
    entry_ns = live[0].epoch_ns + 900 * NS_PER_S
    return [((entry_ns - e.epoch_ns) // NS_PER_S, e.relay) for e in live if e.verdict != "none"]


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return tmp_path_factory.mktemp("network")


@pytest.fixture(scope="module")
def flown(out):
    fresh = {"relays.TGO.update_before_entry_s": 5400.0, "relays.MAVEN.name": "My relay"}
    return electranav.run("network", overrides=TWO_HOURS | fresh, out=out)


def test_a_schedule_is_followed_and_each_change_costs_the_hail():
    orders = scheduled((900, "TGO"), (845, "MAVEN"), (760, "MRO"))
    result = electranav.run("network", until="E-700s", overrides=SHORT | orders)
    turns = (2, range(900, 849, -10)), (3, range(820, 759, -10)), (1, range(740, 699, -10))
    assert _counted(result) == [(s, relay) for relay, seconds in turns for s in seconds]
    assert result.summary()["listening"] == [
        {"name": "MRO", "listened_s": 60, "turns": 1, "counts": 5},
        {"name": "TGO", "listened_s": 55, "turns": 1, "counts": 6},
        {"name": "MAVEN", "listened_s": 85, "turns": 1, "counts": 7},
    ]


@pytest.mark.parametrize("window", [None, ("E-850s", "E-740s")])
def test_at_level_dumps_the_receiver_finds_each_relay_after_its_hail(window):
    orders = scheduled((900, "TGO"), (800, "MAVEN"), (700, "MRO"))
    result = electranav.run(
        "network", level="dumps", window=window, until="E-600s", overrides=SHORT | orders
    )
    counted = _counted(result)
    for relay, hailed_s in ((3, 800), (1, 700)):
        seconds = [s for s, heard in counted if heard == relay]
        assert hailed_s - 50 <= seconds[0] <= hailed_s - 20
        assert len(seconds) >= 5
    assert result.entry.counts_rejected == 0


def test_fixed_turns_go_round_and_waste_no_time_on_a_hidden_relay():
    world = plan("network", overrides=TWO_HOURS | {"network.choice": "turns"}).world
    orders = orders_of(world)
    assert {order.relay for order in orders} == {0, 1, 2}
    assert max(b.time_ns - a.time_ns for a, b in itertools.pairwise(orders)) == 900 * NS_PER_S
    times_ns = range(world.start_ns, world.entry_ns - 600 * NS_PER_S, 60 * NS_PER_S)
    vehicle_m = world.vehicle.states(times_ns)[:, :3]
    radius_m = world.scenario.link.occulting_radius_m
    hidden = np.array(
        [is_occulted(vehicle_m, r.path.states(times_ns)[:, :3], radius_m) for r in world.relays]
    )
    heard = [[o.relay for o in orders if o.time_ns <= t][-1] for t in times_ns]
    assert hidden.mean() > 0.1
    assert np.sum(hidden[heard, range(len(heard))] & ~hidden.all(axis=0)) <= 1


def test_a_silent_relay_is_left_and_named_in_the_summary_and_the_live_view():
    monitors, silent = [], {f"relays.{name}.silent_before_entry_s": 7200.0 for name in NAMES[1:]}
    result = electranav.run(
        "network", until="E-1h", overrides=TWO_HOURS | silent, watch=monitors.append
    )
    dropped = [relay.name for relay in result.findings.relays if relay.dropped == "silent"]
    assert dropped
    assert "MRO" not in dropped
    assert [share.counts > 0 for share in result.listening()] == [True, False, False]
    assert f"{dropped[0]} was dropped: it stayed silent" in describe_result(result)
    status = monitors[0].read()
    assert {f"{dropped[0]} is silent", "listening to MRO"} <= {e.text for e in status.events}
    assert f"{NAMES[result.estimates()[-1].relay - 1]}: " in status_line(status)


def test_the_onboard_choice_shares_the_radio_and_guides_to_the_target(flown):
    assert flown.valid
    assert flown.entry.nees < FIVE_SIGMAS
    assert all(share.counts for share in flown.listening())
    assert sum(share.listened_s for share in flown.listening()) == 7200
    assert [burn.verdict for burn in flown.delivery.burns] == ["fired"]
    assert "My relay for " in describe_result(flown)


def test_the_files_hold_the_fresh_ephemeris_and_replay_to_the_same_entry(flown, out):
    tags = "1-mro", "2-tgo", "3-my_relay"
    trackings = [out / f"tracking-{tag}.tdm" for tag in tags]
    orbiters = [out / f"orbiter-{tag}.oem" for tag in tags]
    assert json.loads((out / "summary.json").read_text())["listening"][2]["name"] == "My relay"
    assert "Who was heard when" in (out / "report.html").read_text()
    sigmas_m = [np.sqrt(np.trace(read_oem(p).covariances[0].covariance[:3, :3])) for p in orbiters]
    assert sigmas_m[1] == pytest.approx(0.3 * sigmas_m[0])

    inputs = trackings, out / "prior.opm", orbiters
    again = electranav.replay(*inputs, settings=out / "known.toml", out=out, force=True)
    assert again.valid
    assert again.entry.sigma3_m == pytest.approx(flown.entry.sigma3_m, rel=0.2)
    apart = again.entry.state[:3] - flown.entry.state[:3]
    assert np.linalg.norm(apart) < flown.entry.sigma3_m / 2
    assert (out / "truth.oem").exists()  # it is as current as the tracking that was read


@pytest.mark.parametrize("use", [["MRO"], NAMES])
def test_a_fresh_ephemeris_goes_up_when_it_is_due_and_outlasts_a_reset(use):
    fresh = SHORT | {"network.use": use, "relays.MRO.update_before_entry_s": 800.0}
    resets = {"faults.resets": 6, "faults.checkpoint_every_s": 60.0}
    early, plain, reset = (
        simulate(plan("network", until=until, overrides=fresh | faults))
        for until, faults in (("E-810s", {}), ("E-300s", {}), ("E-300s", resets))
    )
    sent = [sum(is_a(layouts.ORBIT, packet) for packet in f.commands) for f in (early, plain)]
    assert sent[1] == sent[0] + 1
    assert plain.result.valid
    assert np.array_equal(reset.result.entry.state, plain.result.entry.state)


def test_the_report_gives_each_count_and_level_to_the_relay_that_was_heard():
    orders = scheduled((900, "TGO"), (800, "MAVEN"))
    flight = simulate(plan("network", until="E-700s", overrides=SHORT | orders))
    history = history_of(flight, flight.result.estimates())
    assert [int(np.isfinite(relay.cn0_dbhz).sum()) for relay in history.relays] == [0, 11, 9]
    assert [int(relay.heard.sum()) for relay in history.relays] == [0, 11, 10]
    assert history.residuals.relay.tolist() == [1] * 10 + [2] * 8


def test_a_short_network_gives_the_same_bytes_in_python_and_c():
    c, python = (
        electranav.run("network", backend=backend, until="E-780s", overrides=SHORT)
        for backend in ("c", "python")
    )
    assert sum(share.counts > 0 for share in c.listening()) > 1
    assert python.packets == c.packets


def test_the_dsn_s_sources_are_compared_over_a_network():
    dsn = {"dsn.enabled": True, "dsn.update": False}
    sources = electranav.run("network", until="E-600s", overrides=SHORT | dsn).sources
    assert sources["both"].entry.sigma3_m < min(
        sources[name].entry.sigma3_m for name in ("ground", "electra")
    )


def test_a_board_on_a_wire_flies_the_network_as_run_does():
    options = {"until": "E-700s", "overrides": SHORT}
    with ThreadPoolExecutor() as board:
        served = electranav.serve(
            "network", port=0, announce=lambda at: board.submit(electranav.attach, at), **options
        )
    assert served.packets == electranav.run("network", **options).packets


def test_a_relay_with_a_bad_ephemeris_is_dropped_and_the_live_view_says_so():
    monitors, bad = [], {"relays.TGO.ephemeris_factor": 30.0, "approach.duration_s": 36_000.0}
    result = electranav.run(
        "network", until="E-6h", overrides=TWO_HOURS | bad, watch=monitors.append
    )
    assert [relay.dropped for relay in result.findings.relays] == [None, "misfit", None]
    assert "TGO is dropped: it does not fit" in [e.text for e in monitors[0].read().events]
    assert "TGO was dropped: its counts did not fit" in describe_result(result)


def test_a_campaign_flies_the_network_as_run_does(tmp_path):
    electranav.montecarlo("network", runs=1, jobs=1, until="E-700s", overrides=SHORT, out=tmp_path)
    alone = electranav.run("network", until="E-700s", overrides=SHORT)
    assert alone.telemetry_sha256 in (tmp_path / "campaign.jsonl").read_text()


def test_a_value_out_of_range_is_blamed_on_its_own_relay():
    with pytest.raises(electranav.InputError, match=r"relays\.TGO\.position_sigma_m.*range"):
        electranav.run("network", overrides=SHORT | {"relays.TGO.position_sigma_m": [2e5] * 3})


def test_names_that_a_ccsds_file_could_not_tell_apart_are_refused():
    with pytest.raises(electranav.InputError, match="two relays are named 'a_b'"):
        plan("network", overrides={"relays.MRO.name": "A B", "relays.TGO.name": "a_b"})
