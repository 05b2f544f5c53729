import dataclasses

import erfa
import numpy as np
import pytest
from scipy.integrate import solve_ivp

from ground.od import dsn
from ground.od.models.antennas import DSN_POSITIONS_M
from ground.od.models.forces import MARS_J2
from sim_env.base import frames
from sim_env.base.constants import AU_M, MARS_GM_M3_S2, SUN_GM_M3_S2
from sim_env.base.epochs import parse_epoch, to_s
from sim_env.base.errors import InputError
from tests.ground.od.dsn.missions import ARRIVAL, DAY, HOUR, cruise, probe


def two_body(state, seconds, gm):
    def rate(_, y):
        return [*y[3:], *(-gm * y[:3] / np.linalg.norm(y[:3]) ** 3)]

    return solve_ivp(rate, (0, seconds), state, "DOP853", rtol=1e-13, atol=1e-9).y[:, -1]


def test_lambert_gives_the_textbook_velocities():
    # Curtis, Orbital Mechanics for Engineering Students, example 5.2.
    ends = np.array([[5000.0, 10000, 2100], [-14600, 2500, 7000]]) * 1e3
    first, second = dsn.lambert(*ends, 3600.0, 3.986e14, np.array([0, 0, 1.0]))
    assert first == pytest.approx([-5992.5, 1925.4, 3245.6], abs=0.1)
    assert second == pytest.approx([-3312.5, -4196.6, -385.29], abs=0.1)


@pytest.mark.parametrize("days", [30, 201, 400])
def test_a_transfer_of_any_length_reaches_mars(days):
    state, excess = dsn.transfer(ARRIVAL - days * DAY, ARRIVAL)
    miss = two_body(state, days * 86400.0, SUN_GM_M3_S2) - dsn.planet_state("MARS", ARRIVAL)
    assert np.linalg.norm(miss[:3]) < 10
    assert miss[3:] == pytest.approx(excess, abs=1e-5)


def test_a_hyperbola_has_the_b_plane_and_periapsis_that_it_was_built_with():
    state = dsn.periapsis_state(np.array([2000.0, -1500, 900]), 4e6, 30.0, ARRIVAL)
    b_m = 4e6 * np.sqrt(1 + 2 * MARS_GM_M3_S2 / (4e6 * (2000**2 + 1500**2 + 900**2)))
    found = dsn.encounter(two_body(state, -5000.0, MARS_GM_M3_S2), ARRIVAL)
    assert found == pytest.approx([b_m * np.sqrt(0.75), b_m / 2, 5000, 4e6], rel=1e-9)


def test_with_the_sun_alone_a_craft_follows_a_conic_that_solar_radiation_pressure_weakens():
    state = dsn.transfer(ARRIVAL - 200 * DAY, ARRIVAL)[0]
    craft = dsn.Spacecraft(
        "sc", ARRIVAL, state, planets=(), mars_gm_m3_s2=0.0, area_to_mass_m2_kg=0.02
    )
    model = dsn.Model(ARRIVAL - 20 * DAY, ARRIVAL + 60 * DAY, (craft,))
    gm = SUN_GM_M3_S2 - 0.02 * 1361 / dsn.LIGHT_M_S * AU_M**2
    for days in (-19.3, 58.7):
        error = model.state("sc", ARRIVAL + round(days * DAY), "SUN")
        error -= two_body(state, days * 86400, gm)
        assert np.abs(error[:3]).max() < 0.05
        assert np.abs(error[3:]).max() < 1e-7


def test_an_orbit_has_its_elements_and_its_node_turns_as_j2_says():
    axis_m, tilt = 5e6, np.radians(50)
    craft = dsn.Spacecraft("o", ARRIVAL, dsn.orbit_state(ARRIVAL, axis_m, 0.0, 50, 20), "MARS")
    motion = np.sqrt(MARS_GM_M3_S2 / axis_m**3)
    end = ARRIVAL + round(4 * np.pi / motion * 1e9)
    states = dsn.Model(ARRIVAL, end, (craft,)).state("o", np.array([ARRIVAL, end]))
    poles = np.cross(states[:, :3], states[:, 3:]) @ frames.mars_equator(to_s(ARRIVAL)).T
    nodes = np.arctan2(poles[:, 0], -poles[:, 1])
    assert nodes[0] == pytest.approx(np.radians(20))
    assert poles[0, 2] / np.linalg.norm(poles[0]) == pytest.approx(np.cos(tilt))
    turn = -1.5 * MARS_J2 * (3396e3 / axis_m) ** 2 * np.cos(tilt) * 4 * np.pi
    assert nodes[1] - nodes[0] == pytest.approx(turn, rel=0.01)


def test_both_centres_give_one_flyby_if_mars_falls_freely():
    mars = dsn.Spacecraft("m", ARRIVAL, dsn.planet_state("MARS", ARRIVAL), mars_gm_m3_s2=0.0)
    alone = dsn.Model(ARRIVAL - 9 * DAY, ARRIVAL + 9 * DAY, (mars,))

    def fallen(epochs):
        return alone.state("m", epochs, "SUN")[:, :3]

    found = [
        dsn.Model(ARRIVAL - DAY, ARRIVAL + HOUR, (probe(centre=c),), mars_ephemeris=fallen).state(
            "sc", ARRIVAL - DAY
        )
        for c in ("SUN", "MARS")
    ]
    # Mars accelerates the Sun at 1e-9 m/s², which the massless stand-in leaves out.
    assert np.linalg.norm(found[0][:3] - found[1][:3]) < 5


def test_a_manoeuvre_is_the_same_flown_forward_or_back():
    burn = dsn.Manoeuvre("tcm", ARRIVAL - DAY, (1.0, -2.0, 0.5))
    back = dsn.Model(ARRIVAL - 2 * DAY, ARRIVAL, (probe(manoeuvres=(burn,)),))
    for model in (back, back.rebased("sc", back.start_ns), back.rebased("sc", burn.epoch_ns)):
        before, after = model.state("sc", np.array([burn.epoch_ns - 1000, burn.epoch_ns]))
        assert (after - before)[3:] == pytest.approx(burn.delta_v_m_s, abs=1e-6)
        assert model.state("sc", ARRIVAL)[:3] == pytest.approx(probe().state[:3], abs=0.5)


def test_a_station_is_where_erfa_turns_it():
    pole, ut1_s = (1e-6, -2e-6), 0.003
    names = ["earth.pole_x", "earth.pole_y", "earth.ut1"]
    model = cruise().with_offsets(dict(zip(names, [*pole, ut1_s], strict=True)))
    utc = erfa.dtf2d("UTC", 2004, 1, 22, 17, 3, 5.0)
    turn = erfa.c2t06a(*erfa.taitt(*erfa.utctai(*utc)), *erfa.utcut1(*utc, ut1_s), *pole)
    found = model.state("DSS-43", parse_epoch("2004-01-22T17:03:05Z"), "EARTH")
    assert found[:3] == pytest.approx(turn.T @ DSN_POSITIONS_M["DSS-43"], abs=1e-3)


@pytest.mark.parametrize("name", ["DSS-14", "lander", "sc"])
def test_velocity_is_the_derivative_of_position(name):
    model = dataclasses.replace(cruise(), landers=(dsn.Lander("lander", 20, 100),))
    early, now, late = model.state(name, ARRIVAL - DAY + np.array([-1, 0, 1]) * 10**9, "SUN")
    assert (late - early)[:3] / 2 == pytest.approx(now[3:], abs=2e-4)


def test_goldstone_is_at_its_published_latitude_and_longitude():
    made = dsn.geodetic_station("mine", 35.42590087, 243.11046179, 1001.39)
    for name in (14, "dss14", "DSS 14", "DSS-14"):
        assert dsn.dsn_station(name).position_m == pytest.approx(made.position_m, abs=0.01)


def test_a_craft_aimed_at_the_centre_of_mars_still_integrates():
    craft = dsn.Spacecraft("sc", ARRIVAL, np.array([2e7, 0, 0, -4e3, 0, 0]), "MARS")
    state = dsn.Model(ARRIVAL, ARRIVAL + HOUR, (craft,)).state("sc", ARRIVAL + HOUR // 2)
    energy = state[3:] @ state[3:] / 2 - MARS_GM_M3_S2 / np.linalg.norm(state[:3])
    assert energy == pytest.approx(8e6 - MARS_GM_M3_S2 / 2e7, rel=1e-4)


def test_faults_of_a_model_are_named():
    with pytest.raises(InputError, match="unknown station 'DSS-99'"):
        dsn.dsn_station("DSS-99")
    with pytest.raises(InputError, match=r"state of sc at 2004-01-26.* outside the arc"):
        cruise().state("sc", ARRIVAL + DAY)
    with pytest.raises(InputError, match="'sc' is already taken"):
        dsn.Model(0, DAY, (probe(), probe()))
    lost = dsn.Spacecraft("lost", 0, np.array([7e3, 0, 0, 0, 3.0, 0]))
    with pytest.raises(InputError, match="trajectory of lost"):
        dsn.Model(0, DAY, (lost,)).trajectory("lost")
