import json
from xml.etree import ElementTree

import numpy as np
import pytest
from typer.testing import CliRunner

import electranav
from electranav.cli.commands import app
from ground.od import dsn
from ground.od.covariance.mission import build_mission
from ground.od.covariance.plan import KINDS, read_plan
from tests.conftest import ROOT
from tests.ground.od.dsn.missions import ARRIVAL, DAY, cruise

SMALL = """\
[arc]
start = "E-6d"
end = 2004-01-25T05:00:00

[[spacecraft]]
name = "sc"
area_to_mass_m2_kg = 0.02
transfer = { launch = 2003-07-08, periapsis_radius_m = 4e6, b_angle_deg = 30 }

[[tracking]]
kind = "doppler"
stations = ["DSS-14"]
target = "sc"
sigma = 1e-4
interval_s = 1800

[[tracking]]
kind = "dor"
stations = ["dss14", "DSS 43"]
target = "sc"
sigma = 0.1
interval_s = 3600

[[parameters]]
names = ["sc.position", "sc.velocity"]

[[parameters]]
names = ["DSS-14.troposphere"]
sigma = 0.02
per_pass = true
consider = true

[results]
cutoffs = [2004-01-24T05:00:00]
b_planes = ["sc"]
"""


def written(tmp_path, text, encoding="utf-8"):
    (path := tmp_path / "mission.toml").write_text(text, encoding=encoding)
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_gives_what_the_same_objects_give(tmp_path, encoding):
    model = cruise()
    tracks = [
        dsn.schedule(model, dsn.Doppler("DSS-14", "sc"), 1e-4, 1800),
        dsn.schedule(model, dsn.Dor("DSS-14", "DSS-43", "sc"), 0.1, 3600),
    ]
    air = dsn.Parameter("DSS-14.troposphere", 0.02, True, dsn.Process())
    expected = dsn.analyse(model, tracks, [*dsn.state_parameters("sc"), air], ARRIVAL - DAY)
    (found,) = electranav.covariance(written(tmp_path, SMALL, encoding)).cutoffs
    assert found.count == expected.count
    assert found.b_planes[0].knowledge.covariance == pytest.approx(
        expected.b_plane("sc").covariance
    )
    assert found.b_planes[0].periapsis_radius_m == pytest.approx(4e6)


def test_every_kind_of_measurement_can_be_asked_for(tmp_path):
    text = SMALL.replace("E-6d", "E-1d") + (
        '[[spacecraft]]\nname = "relay"\n'
        "orbit = { semi_major_axis_m = 2e7, inclination_deg = 10 }\n"
        '[[landers]]\nname = "beacon"\nlatitude_deg = 0\nlongitude_deg = 0\nmask_deg = -90\n'
        '[[stations]]\nname = "mine"\nlatitude_deg = 34\nlongitude_deg = -108\n'
    )
    for kind, (count, needed, _) in KINDS.items():
        text += f'[[tracking]]\nkind = "{kind}"\nstations = {["DSS-14", "mine"][:count]}\n'
        text += f'target = "{"beacon" if "orbiter" in needed else "sc"}"\n'
        text += "sigma = 1\ninterval_s = 1800\n"
        text += "".join(f'{k} = "{"relay" if k == "orbiter" else "beacon"}"\n' for k in needed)
    tracks = build_mission(*read_plan(written(tmp_path, text))).tracks[2:]
    assert [track.link.kind for track in tracks] == list(KINDS)
    assert all(len(track.epochs_ns) for track in tracks)


def test_the_example_prints_json_whose_budget_adds_up_and_draws_it(tmp_path):
    example = str(ROOT / "examples" / "covariance.toml")
    ran = CliRunner().invoke(app, ["covariance", example, "--json", "--out", str(tmp_path)])
    summary = json.loads(ran.stdout)
    assert summary == json.loads((tmp_path / "summary.json").read_text())
    assert not summary["warnings"]
    planes = [cutoff["b_planes"][0]["knowledge"] for cutoff in summary["cutoffs"]]
    assert (np.diff([plane["formal_sigmas"] for plane in planes], axis=0) < 0).all()
    parts = [planes[-1]["formal_sigmas"], *planes[-1]["budget"].values()]
    assert np.linalg.norm(parts, axis=0) == pytest.approx(planes[-1]["sigmas"])
    assert "B-plane of probe" in ElementTree.parse(tmp_path / "covariance.svg").getroot().itertext()


def test_the_table_shows_the_budget_and_a_blind_link_gets_a_warning(tmp_path):
    text = SMALL + '[[stations]]\nname = "DSS-43"\nmask_deg = 89\n'
    ran = CliRunner().invoke(app, ["covariance", str(written(tmp_path, text))])
    assert "DSS-14.troposphere" in ran.stdout
    assert "dor.DSS-14.DSS-43 does not see sc" in ran.stderr


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("[arc]", "format_version = 2\n[arc]", 1, "format version is 2"),
        ("[arc]", "[arc", 1, "not valid TOML"),
        ("E-6d", "E+6d", 2, "must end after it starts"),
        ("DSS 43", "DSS-99", 17, "unknown station 'DSS-99'"),
        (
            "sigma = 0.1",
            "sigm = 0.1",
            21,
            "unknown key 'tracking.sigm'; did you mean 'tracking.sigma'",
        ),
        ("sigma = 0.1", "sigma = -1", 21, "greater than 0"),
        ("sigma = 0.1", "", 17, "tracking.sigma is missing"),
        ("b_angle_deg", "angle_deg", 8, "did you mean '.*transfer.b_angle_deg'"),
        ('"dor"', '"vlbi"', 17, "unknown kind 'vlbi'"),
        ('"dor"', '"range"', 17, "range needs 1 in stations, not 2"),
        ('"dor"', '"doubly_differenced_range"', 17, "needs the key lander"),
        ("interval_s = 1800", "interval_s = 10", 10, "would overlap"),
        ("[[spacecraft]]", "[spacecraft]", 5, r"write \[\[spacecraft\]\]"),
        ('name = "sc"', 'name = "<b>.c"', 6, "use only letters"),
        ("14.troposphere", "14.air", 28, "unknown parameter 'DSS-14.air'"),
        ("sigma = 0.02", "", 28, "so it needs a sigma"),
        ('"sc.velocity"', '"sc.velocity", "DSS-63.z"', 24, "unobservable .*: DSS-63.z"),
        ("[2004-01-24T05:00:00]", '["E+1d"]', 34, "outside the arc"),
        ("[2004-01-24T05:00:00]", '["E-12000d"]', 34, "over 30 years"),
        (
            "transfer = {",
            'state = {epoch="E", origin="MARS", position_m=[4e3,0,0], velocity_m_s=[0,5,0]} #',
            8,
            "is it in kilometres",
        ),
        ('["sc"]', '["probe"]', 35, "unknown spacecraft 'probe'"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, old, new, line, cause):
    with pytest.raises(electranav.InputError, match=cause) as caught:
        electranav.covariance(path := written(tmp_path, SMALL.replace(old, new)))
    assert (caught.value.source, caught.value.line) == (path, line)


def test_a_doppler_sigma_in_hertz_goes_through_the_turnaround(tmp_path):
    hertz = f"sigma = 0.0056434\nuplink_hz = 7.2e9\nturnarounds = [{880 / 749}]"
    mission = build_mission(*read_plan(written(tmp_path, SMALL.replace("sigma = 1e-4", hertz))))
    assert mission.tracks[0].sigma == pytest.approx(1e-4, rel=1e-4)
