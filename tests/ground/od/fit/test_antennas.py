"""Every antenna is known, and a number that two have borne means the right one."""

import erfa
import numpy as np
import pytest

from ground.od import dsn
from ground.od.fit.network import stations_of
from ground.od.fit.settings import Settings
from ground.od.models.antennas import DSN_POSITIONS_M, antenna
from sim_env.base.epochs import parse_epoch
from tests.ground.od.fit.fits import fitted, sigmas_off
from tests.ground.od.fit.forms import changed

THEN, NOW = parse_epoch("2004-01-01"), parse_epoch("2026-10-01")


@pytest.mark.parametrize("epoch_ns", [THEN, NOW])
def test_each_antenna_stands_on_the_ground_at_its_complex(epoch_ns):
    for name in DSN_POSITIONS_M.keys() - {"DSS-49", "DSS-69"}:
        centre = DSN_POSITIONS_M[("DSS-14", "DSS-43", "DSS-63")[(int(name[4]) - 1) // 2]]
        position_m = antenna(name, epoch_ns).position_m
        assert np.linalg.norm(np.subtract(position_m, centre)) < 25e3
        assert 600 < erfa.gc2gd(erfa.WGS84, position_m)[2] < 1100


def test_the_date_chooses_and_an_estimated_position_has_a_wider_sigma():
    (old, _), (new, sigma_m) = (next(stations_of({"DSS-33": t}, Settings())) for t in (THEN, NOW))
    assert old.position_m == pytest.approx((-4461083.88, 2682281.76, -3674569.91), abs=0.1)
    assert (new.position_m, sigma_m) == (dsn.dsn_station("dss_33").position_m, 5.0)
    moved_m = np.subtract(*(antenna("DSS-65", t).position_m for t in (THEN, NOW)))
    assert np.linalg.norm(moved_m) == pytest.approx(61, abs=0.5)


def as_dss_53(each, draft):
    return [changed(draft, **{k: "DSS-53" for k, v in draft.metadata.items() if v == "DSS-63"})]


def test_the_other_antenna_of_a_number_is_taken_if_only_it_fits(tmp_path, monkeypatch):
    present = "ground.od.models.antennas._PRESENT_M"
    monkeypatch.setattr(present, DSN_POSITIONS_M | {"DSS-53": DSN_POSITIONS_M["DSS-63"]})
    orbit = fitted(tmp_path, as_dss_53, max_iterations=4)
    assert orbit.valid
    assert sigmas_off(orbit) < 4.5
    assert "DSS-53 is taken as the present antenna" in orbit.warnings[0]
