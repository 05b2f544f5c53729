"""`--out` through the commands, and in folders that have no record."""

import os
import shutil

import pytest
from typer.testing import CliRunner

import electranav
from electranav.cli.commands import app
from ground.reports.ownership import RECORD_FILE
from ground.reports.unrecorded import recognise
from sim_env.base.errors import InputError
from tests.conftest import EXAMPLES

BRIEF = {"until": "E-595min", "overrides": {"gravity.degree": 4}}
SHORT_CRUISE = {"cruise.arc_days": 2, "gravity.degree": 4}


@pytest.fixture(scope="module")
def flown(tmp_path_factory):
    electranav.run(out=(out := tmp_path_factory.mktemp("run")), **BRIEF)
    return out


@pytest.fixture
def old(flown, tmp_path):
    return shutil.copytree(flown, tmp_path / "old", ignore=shutil.ignore_patterns(RECORD_FILE))


@pytest.mark.parametrize("command", [["run"], ["cruise"], ["montecarlo", "--runs=1"]])
def test_an_empty_name_is_refused(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ran = CliRunner().invoke(app, [*command, "--out", ""])
    assert "--out: the folder's name is empty" in str(ran.exception)
    assert not list(tmp_path.iterdir())


def test_results_with_no_record_are_recognised_and_replaced(old):
    (batch,) = recognise(old)
    assert (batch.command, set(batch.files)) == ("run", {path.name for path in old.iterdir()})
    with pytest.raises(InputError, match="which `run` wrote"):
        electranav.covariance(EXAMPLES / "covariance.toml", out=old)
    electranav.run(out=old, **BRIEF)


@pytest.mark.parametrize(
    ("name", "before", "after", "later_s"),
    [
        ("prior.opm", b"ELECTRANAV", b"JPL", 0),
        ("prior.opm", b"CREATION_DATE = 2", b"CREATION_DATE = 1", 0),
        ("tracking.tdm", b"META_STOP", b"COMMENT checked\nMETA_STOP", 0),
        ("summary.json", b'"backend"', b'"note": 1, "backend"', 0),
        ("orbiter.oem", b"= ORBITER", b"= MRO", 60),
    ],
)
def test_an_edit_shows_without_a_record(old, name, before, after, later_s):
    path, written_s = old / name, (old / name).stat().st_mtime
    path.write_bytes(path.read_bytes().replace(before, after))
    os.utime(path, (written_s, written_s + later_s))
    with pytest.raises(InputError, match=f"{name}: --out would overwrite"):
        electranav.run(out=old, **BRIEF)


@pytest.mark.parametrize("pattern", ["tracking.tdm", "summary.json", "*.[to]??"])
def test_copies_of_some_of_our_files_are_the_users(flown, tmp_path, pattern):
    for path in flown.glob(pattern):
        if not path.name.startswith("."):
            shutil.copy2(path, tmp_path)
    with pytest.raises(InputError, match="did not write here"):
        electranav.run(out=tmp_path, **BRIEF)


def test_a_scenario_is_an_input_of_cruise(save, tmp_path):
    with pytest.raises(InputError, match="would overwrite this input"):
        electranav.cruise(save("settings.toml", "seed = 1\n"), out=tmp_path, force=True)


def test_a_cruise_from_1960_is_shortened_so_that_od_reads_it_in_the_same_folder(tmp_path):
    keys = SHORT_CRUISE | {"cruise.arc_days": 9, "approach.entry_epoch": "1960-01-03T13:00:00"}
    made = electranav.cruise(out=tmp_path, overrides=keys)
    assert "cruise.arc_days is 2, not 9" in made.warnings[0]
    orbit = electranav.od(made.tracking, made.prior, truth=made.truth, out=tmp_path)
    assert orbit.valid
    assert len(repr(orbit)) < 600

    (tmp_path / RECORD_FILE).unlink()
    assert [batch.command for batch in recognise(tmp_path)] == ["cruise", "od"]
    electranav.od(made.tracking, made.prior, overrides={"max_iterations": 1}, out=tmp_path)
    left = {made.tracking, made.prior, made.truth, made.settings}
    assert set(tmp_path.glob("[!.]*")) == left


def test_a_cruise_with_no_day_in_1960_is_refused(tmp_path):
    keys = SHORT_CRUISE | {"approach.entry_epoch": "1960-01-02T00:00:00"}
    with pytest.raises(InputError, match="would begin before 1960"):
        electranav.cruise(out=tmp_path, overrides=keys)
