from dataclasses import replace

import erfa
import numpy as np
import pytest
from numpy.linalg import norm
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

from ground.formats.gravity_field import read_field
from sim_env.base.errors import InputError
from sim_env.dynamics.gravity import GravityField, built_in_field
from sim_env.dynamics.trajectory import Surfaces, propagate
from tests.sim_env import theory
from tests.sim_env.theory import ENTRY_NS, ENTRY_S, GM, NS

POINT_MASS = GravityField(GM, theory.RADIUS_M, np.ones((1, 1)), np.zeros((1, 1)))
OBLATE = GravityField(
    GM, theory.RADIUS_M, np.outer([1, 0, -theory.J2 / np.sqrt(5)], [1, 0, 0]), np.zeros((3, 3))
)
# Mogensen (2007), table 2.2.
ENTRY = theory.from_equator(
    [2_509_459.003, 377_697.451, -2_442_509.568, -1473.129134, 5335.713468, 1264.687130]
)
SUN_M = -erfa.plan94(2_451_545.0, 3931.0, 4)["p"] * erfa.DAU


def fly(state, span_s, field=POINT_MASS, start_ns=ENTRY_NS, **surfaces):
    return propagate(state, start_ns, start_ns + round(span_s * NS), field, Surfaces(**surfaces))


def circular(radius_m, inclination_deg):
    tilt, speed = np.radians(inclination_deg), np.sqrt(GM / radius_m)
    return theory.from_equator([radius_m, 0, 0, 0, speed * np.cos(tilt), speed * np.sin(tilt)])


def extra(state, **surfaces):
    return fly(state, 0, **surfaces).nodes[0, 2] - fly(state, 0).nodes[0, 2]


@pytest.mark.usefixtures("no_sun")
@pytest.mark.parametrize("ellipse", [(3.684e6, 0.01), (9.354e6, 0.607)])
@pytest.mark.parametrize("span_s", [36_000, -36_000, 1234.5])
def test_a_point_mass_gives_keplers_ellipse_at_and_between_the_nodes(ellipse, span_s):
    path = fly(theory.kepler(*ellipse, 0), span_s)
    since_s = np.round(np.linspace(0, span_s, 48), 3)
    states = path.states([ENTRY_NS + round(time_s * NS) for time_s in since_s])
    expected = np.array([theory.kepler(*ellipse, time_s) for time_s in since_s])
    assert_allclose(states[:, :3], expected[:, :3], rtol=0, atol=1e-4)
    assert_allclose(states[:, 3:], expected[:, 3:], rtol=0, atol=1e-7)


@pytest.mark.usefixtures("no_sun")
@pytest.mark.parametrize(("span_s", "reach_s"), [(100, 3.0), (0, 0.01)])
def test_a_path_reaches_a_little_before_its_start(span_s, reach_s):
    path = fly(theory.kepler(3.684e6, 0.01, 0), span_s)
    state = path.states([ENTRY_NS - round(reach_s * NS)])[0]
    assert_allclose(state, theory.kepler(3.684e6, 0.01, -reach_s), rtol=0, atol=1e-6)


@pytest.mark.usefixtures("no_sun")
def test_the_jacobi_integral_holds_in_the_turning_field():
    field = built_in_field()
    path = fly(circular(3.65e6, 93), 14_000, field)
    jacobi = []
    for node in range(0, len(path.nodes), 100):
        (r, v, _), turn = path.nodes[node], theory.mars_rotation(ENTRY_S + node * path.step_s)
        potential = GM / norm(r) + theory.disturbing_potential(field, turn.inv().apply(r))
        spin = turn.apply([0, 0, theory.MARS_SPIN_RAD_S])
        jacobi.append(v @ v / 2 - potential - spin @ np.cross(r, v))
    # The terms above degree 4 alone swing it by hundreds of J/kg.
    assert np.ptp(jacobi) < 0.01


@pytest.mark.usefixtures("no_sun")
@pytest.mark.parametrize("inclination_deg", [45, 93])
def test_flattening_turns_the_node_at_the_secular_rate(inclination_deg):
    radius_m, motion = 3.8e6, np.sqrt(GM / 3.8e6**3)
    span_s = 10 * 2 * np.pi / motion
    end = fly(circular(radius_m, inclination_deg), span_s, OBLATE).last_state
    node_deg = (theory.elements(theory.to_equator(end))[3] + 180) % 360 - 180
    rate = -1.5 * motion * theory.J2 * (theory.RADIUS_M / radius_m) ** 2
    expected = np.degrees(rate * span_s) * np.cos(np.radians(inclination_deg))
    assert node_deg == pytest.approx(expected, rel=0.01)


def test_flying_back_returns_to_the_start():
    field = built_in_field().truncated(20)
    start = fly(ENTRY, -36_000, field, drag_m2_kg=0.008).last_state
    end = fly(start, 36_000, field, ENTRY_NS - 36_000 * NS, drag_m2_kg=0.008).last_state
    assert norm((end - ENTRY)[:3]) < 0.005


@pytest.mark.usefixtures("no_sun")
@pytest.mark.parametrize(("hours", "radius_km"), [(10, 114_830), (6, 72_075), (1, 15_503)])
def test_the_approach_has_the_papers_radii(hours, radius_km):
    # The paper rounds GM, which is worth 4 km at ten hours.
    papers_field = replace(OBLATE, gm_m3_s2=4.283e13, radius_m=3_402_500.0)
    start = fly(ENTRY, -3600 * hours, papers_field).last_state
    assert norm(start[:3]) / 1000 == pytest.approx(radius_km, abs=1)


def test_leaving_out_the_sun_moves_the_entry_point_890_m(monkeypatch):
    start = fly(ENTRY, -36_000, OBLATE).last_state
    monkeypatch.setattr("sim_env.dynamics.trajectory.SUN_GM_M3_S2", 0.0)
    end = fly(start, 36_000, OBLATE, ENTRY_NS - 36_000 * NS).last_state
    assert norm((end - ENTRY)[:3]) == pytest.approx(890, abs=10)


def test_the_approach_matches_scipys_integrator_with_every_force():
    def rates(time_s, state):
        r, v = state[:3], state[3:]
        pole = theory.mars_rotation(ENTRY_S + time_s).apply([0, 0, 1])
        sun = -erfa.plan94(2_451_545.0, 3931 + time_s / 86_400, 4)["p"] * erfa.DAU
        up, air = r / norm(r), v - theory.MARS_SPIN_RAD_S * np.cross(pole, r)
        bulge = (1 - 5 * (up @ pole) ** 2) * up + 2 * (up @ pole) * pole
        mars = -GM / (r @ r) * (up + 1.5 * theory.J2 * theory.RADIUS_M**2 / (r @ r) * bulge)
        tide = 1.32712440041e20 * ((sun - r) / norm(sun - r) ** 3 - sun / norm(sun) ** 3)
        drag = -0.5 * 4.7e-4 * np.exp((3_429_000 - norm(r)) / 10_000) * 0.008 * norm(air) * air
        return np.r_[v, mars + tide + drag]

    expected = solve_ivp(rates, (0, -36_000), ENTRY, "DOP853", rtol=1e-13, atol=1e-9).y[:, -1]
    start = fly(ENTRY, -36_000, OBLATE, drag_m2_kg=0.008).last_state
    # Near entry the air thickens by e in less than a step, which costs a centimetre.
    assert norm((start - expected)[:3]) < 0.03


@pytest.mark.usefixtures("no_sun")
@pytest.mark.parametrize(("inclination_deg", "wind"), [(0, -1), (180, 1)])
def test_drag_lowers_a_circular_orbit_through_air_that_turns_with_mars(inclination_deg, wind):
    radius_m, speed = 3.6e6, np.sqrt(GM / 3.6e6)
    period_s = 2 * np.pi * radius_m / speed
    end = fly(circular(radius_m, inclination_deg), period_s, drag_m2_kg=0.01).last_state
    density = 4.7e-4 * np.exp(-17.1)
    airspeed = speed + wind * theory.MARS_SPIN_RAD_S * radius_m
    loss_m = 2 * np.pi * 0.01 * density * radius_m**2 * (airspeed / speed) ** 2
    assert radius_m - 1 / (2 / norm(end[:3]) - end[3:] @ end[3:] / GM) == pytest.approx(
        loss_m, rel=0.005
    )


@pytest.mark.parametrize(
    ("sunward_m", "aside_m", "lit"), [(5e6, 0, 1), (-5e6, 3.5e6, 1), (-5e6, 3.3e6, 0)]
)
def test_solar_radiation_pressure_is_antisunward_outside_the_shadow(sunward_m, aside_m, lit):
    sunward, aside = SUN_M / norm(SUN_M), np.cross(SUN_M, [0, 0, 1])
    state = np.r_[sunward_m * sunward + aside_m * aside / norm(aside), 0, 0, 0]
    size = 1361 / erfa.CMPS * (erfa.DAU / norm(SUN_M)) ** 2 * 0.04
    assert_allclose(extra(state, pressure_m2_kg=0.04), -lit * size * sunward, atol=2e-4 * size)


def test_the_real_field_follows_mros_reconstructed_orbit(data):
    epochs_ns, states = theory.oem_states(data / "mro-arc" / "mro.oem")
    field = read_field(data / "gravity" / "jgmro_095a_sha.tab")
    path = propagate(states[0], epochs_ns[0], epochs_ns[-1], field, Surfaces())
    assert norm((path.states(epochs_ns) - states)[:, :3], axis=1).max() < 5


def test_the_real_field_follows_orekits_approach(data):
    epochs_ns, states = theory.oem_states(data / "approach" / "mro" / "truth.oem")
    field = read_field(data / "gravity" / "jgmro_095a_sha.tab")
    path = propagate(states[0], epochs_ns[0], epochs_ns[-1], field, Surfaces())
    assert norm((path.states(epochs_ns) - states)[:, :3], axis=1).max() < 0.5


def test_a_path_into_mars_is_refused_at_the_first_node_below_ground():
    # From rest, 100 km take √(2h/g) = 236 s.
    with pytest.raises(InputError, match="inside Mars at 2010-10-06T12:04:00"):
        fly(np.array([3_476_200.0, 0, 0, 0, 0, 0]), 600)


def test_a_span_of_months_is_refused():
    with pytest.raises(InputError, match=r"61 days .* limit is 60"):
        fly(ENTRY, -61 * 86_400)


@pytest.mark.parametrize("drag_m2_kg", [1e6, 1e300])
def test_drag_too_strong_for_the_step_is_refused(drag_m2_kg):
    with pytest.raises(InputError, match="drag is too strong"):
        fly(ENTRY, -300, drag_m2_kg=drag_m2_kg)
