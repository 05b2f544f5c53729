"""`replay` of several relays, of one-way tracking and of the Proximity-1 link."""

import os
import re
from dataclasses import replace
from pathlib import Path

import pytest

import electranav
from electranav import InputError
from ground.formats.ccsds.tdm import format_tdm
from ground.formats.scenario_file import load_scenario
from ground.harness.simulation import products
from sim_env.link.proximity import proximity_counts, proximity_link
from sim_env.world import build_world
from tests.conftest import EXAMPLES

NAMES = "mro", "tgo", "maven"
TDM, OPM, OEM = (EXAMPLES / name for name in ("tracking.tdm", "prior.opm", "orbiter.oem"))


@pytest.fixture
def rough():
    folder = Path(os.environ.get("ELECTRANAV_DATA", "../shared/data"), "rough", "network")
    if not folder.is_dir():
        pytest.skip("ELECTRANAV_DATA has no rough/network")
    return folder


def _network(folder, tdms=None, **options):
    tdms, oems = tdms or [folder / f"{n}.tdm" for n in NAMES], [folder / f"{n}.oem" for n in NAMES]
    known = {"settings": folder / "known.toml", "truth": folder / "truth.oem"}
    return electranav.replay(tdms, folder / "prior.opm", oems, **known, **options)


@pytest.mark.parametrize(("until", "error_m", "sigma3_m"), [(None, 100, 200), ("E-1h", 250, 250)])
def test_three_relays_with_a_real_flight_s_errors(rough, until, error_m, sigma3_m):
    result = _network(rough, until=until)
    assert result.valid
    assert result.entry.error_m < error_m
    assert result.entry.sigma3_m <= sigma3_m
    assert result.entry.nees < 16
    assert [relay.name for relay in result.findings.relays] == ["MRO", "TGO", "MAVEN"]


def test_one_tdm_may_hold_every_link(rough, save, tmp_path):
    first, *others = ((rough / f"{name}.tdm").read_text() for name in NAMES)
    joined = save("all.tdm", first + "".join(text[text.index("META_START") :] for text in others))
    options = {"until": "2010-10-06T04:00:00"}
    one, three = (
        _network(rough, [joined], out=tmp_path / "out", **options),
        _network(rough, **options),
    )
    assert one.telemetry_sha256 == three.telemetry_sha256
    assert {estimate.relay for estimate in one.estimates()} == {1, 2, 3}


def _renamed(save, path, name):
    keys = r"^((?:OBJECT_NAME|PARTICIPANT_2) *= *).*$"
    return save(name + path.suffix, re.sub(keys, rf"\g<1>{name}", path.read_text(), flags=re.M))


@pytest.mark.parametrize(
    ("links", "relays", "cause"),
    [
        ("AB", "A", "B.tdm:.*no ephemeris of B .*--orbiter gives A"),
        ("A", "BC", "no ephemeris of A .*gives B and C"),
        ("A", "ABCD", "4 relays, A, B, C and D"),
        ("A", "AA", "an ephemeris of A too"),
        ("AB", "AB", "two links at one instant.*B, and A"),
    ],
)
def test_links_and_ephemerides_that_do_not_match_are_refused_by_name(save, links, relays, cause):
    tdms, oems = [_renamed(save, TDM, n) for n in links], [_renamed(save, OEM, n) for n in relays]
    with pytest.raises(InputError, match=cause):
        electranav.replay(tdms, OPM, oems)


def test_an_ephemeris_that_no_link_needs_is_left_out(save):
    oems, until = [_renamed(save, OEM, name) for name in "BA"], "2010-10-06T02:20:00"
    both = electranav.replay(_renamed(save, TDM, "A"), OPM, oems, until=until)
    assert both.telemetry_sha256 == electranav.replay(TDM, OPM, OEM, until=until).telemetry_sha256
    assert any("no link is with B" in warning for warning in both.warnings)


def _replayed(folder, tdm, settings):
    files = folder / "prior.opm", folder / "orbiter.oem"
    return electranav.replay(tdm, *files, settings=settings, truth=folder / "truth.oem").entry


@pytest.mark.parametrize("dilated", [True, False])
def test_one_way_tracking_fits_only_with_the_time_dilation_that_it_has(tmp_path, save, dilated):
    overrides = {"link.time_dilation": dilated, "approach.duration_s": 14_400}
    flown = electranav.run("one-way", overrides=overrides, out=tmp_path / "out").entry
    folder = tmp_path / "out"
    known, tdm = (folder / "known.toml").read_text(), folder / "tracking.tdm"
    stated, other = (f"time_dilation = {str(each).lower()}" for each in (dilated, not dilated))
    right = _replayed(folder, tdm, folder / "known.toml")
    wrong = _replayed(folder, tdm, save("wrong.toml", known.replace(stated, other)))
    assert flown.valid
    assert right.valid
    assert max(flown.nees, right.nees) < 16
    assert not wrong.valid or wrong.nees > 25


def test_the_proximity_link_is_told_by_who_counts(tmp_path, save):
    electranav.run("mro", out=tmp_path / "out")
    world, folder = build_world(load_scenario("mro")), tmp_path / "out"
    turned = world.scenario.model_copy(update={"link": proximity_link(world.scenario.link)})
    tracking = products.tracking_of(replace(world, scenario=turned), list(proximity_counts(world)))
    names = world.a_priori.relays[0].name, products.VEHICLE
    right, wrong = (
        _replayed(
            folder,
            save("a.tdm", format_tdm(tracking, ends, 10**10, world.start_ns)),
            folder / "known.toml",
        )
        for ends in (names, names[::-1])
    )
    assert right.valid
    assert right.nees < 16
    assert right.counts_rejected == 0
    assert right.error_m < wrong.error_m
