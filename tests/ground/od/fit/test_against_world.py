"""The ground's models against the cruise world, which shares no code with them."""

import functools

import numpy as np
import pytest

from ground.harness.simulation.dsn_solutions import deliver
from ground.od import dsn
from ground.od.models.harmonics import harmonics_m_s2
from sim_env.base import frames
from sim_env.base.constants import LIGHT_M_S
from sim_env.cruise import light, relays
from sim_env.cruise.settings import Cruise
from sim_env.dynamics.gravity import built_in_field
from sim_env.dynamics.trajectory import Surfaces, propagate
from tests.sim_env import theory
from tests.sim_env.cruises import FLAWLESS, HOUR, approach, cruise

A, B = "DSS-14", "DSS-43"
SITE = 22.3, 312.0, 3_390_000.0


@functools.cache
def both():
    """The same vehicle, orbiter, lander and stations on each side, and times with both in view."""
    world = cruise(**FLAWLESS | {"zenith_delay_m": 2.1})
    anchor, mars_m = world.anchor_ns, world.planets.mars_m
    first, relay = anchor - 6 * HOUR, np.array([2e7, 0, 0, 0, 500.0, 1300.0])
    flown = propagate(relay, first, anchor, built_in_field(), Surfaces())
    pressure = approach().surfaces.pressure_m2_kg
    shared = {"centre": "MARS", "mars_harmonics": True}
    state = world.flight.states([anchor])[0]
    crafts = (
        dsn.Spacecraft("sc", anchor, state, area_to_mass_m2_kg=pressure, **shared),
        dsn.Spacecraft("relay", first, relay, planets=(), **shared),
    )
    air = {f"{name}.troposphere": 2.1 for name in (A, B)}
    model = dsn.Model(first, anchor, crafts, landers=(dsn.Lander("site", *SITE),), offsets=air)
    truth = {
        "sc": world.vehicle,
        "relay": relays.orbiter(mars_m, anchor, flown),
        "site": relays.lander(mars_m, anchor, *SITE),
        **{name: world.stations[name].participant() for name in (A, B)},
    }
    epochs = anchor - np.arange(0, 5 * HOUR, HOUR // 6)
    epochs = epochs[dsn.observe(model, dsn.Dor(A, B, "sc"), epochs).visible]
    return model, truth, epochs, (epochs - anchor) / 1e9


def ranged(*names):
    return lambda truth, t: light.range_m([truth[name] for name in names], t)


def counted(*names):
    return lambda truth, t: light.doppler_m_s([truth[name] for name in names], t, 60.0)


def differenced(truth, t):
    return 2 * (ranged(A, "sc", A)(truth, t) - ranged(A, "sc", B)(truth, t))


def doubly_differenced(truth, t):
    site, craft = (ranged(A, e, A)(truth, t) - ranged(B, e, B)(truth, t) for e in ("site", "sc"))
    return site - craft


def dor(truth, t):
    return LIGHT_M_S * light.dor_s(truth["sc"], truth[A], truth[B], t)


# The two sides map the troposphere differently, by a centimetre at the mask.
@pytest.mark.parametrize(
    ("link", "expected", "tolerance"),
    [
        (dsn.Range(A, "sc"), ranged(A, "sc", A), 0.03),
        (dsn.Range(A, "sc", B), ranged(A, "sc", B), 0.03),
        (dsn.Range(A, "site"), ranged(A, "site", A), 0.03),
        (dsn.Doppler(A, "sc"), counted(A, "sc", A), 2e-5),
        (dsn.Doppler(A, "sc", B), counted(A, "sc", B), 2e-5),
        (dsn.Dor(A, B, "sc"), dor, 0.03),
        (dsn.DifferencedRange(A, B, "sc"), differenced, 0.03),
        (dsn.DoublyDifferencedRange(A, B, "sc", "site"), doubly_differenced, 0.003),
        (dsn.BentPipeRange(A, "relay", "site"), ranged(A, "relay", "site", "relay", A), 0.3),
        (dsn.BentPipeDoppler(A, "relay", "site"), counted(A, "relay", "site", "relay", A), 5e-5),
    ],
    ids=lambda value: getattr(value, "kind", ""),
)
def test_each_measurement_type_agrees_with_the_worlds_light_path(link, expected, tolerance):
    model, truth, epochs, times_s = both()
    assert len(epochs) > 5
    found = dsn.observe(model, link, epochs, with_partials=False).values
    assert np.abs(found - expected(truth, times_s)).max() < tolerance


def test_the_roughness_is_the_gradient_of_the_published_field_less_j2():
    field, position = built_in_field().truncated(4), np.array([2.1e6, -3.0e6, 1.7e6])
    field.cosine[2, 0] = 0
    to_fixed = theory.mars_rotation(theory.ENTRY_S).inv().apply
    ahead, behind = (
        np.array([theory.disturbing_potential(field, to_fixed(position + d)) for d in steps])
        for steps in (10 * np.eye(3), -10 * np.eye(3))
    )
    axes = frames.mars_equator(theory.ENTRY_S), float(frames.mars_meridian_rad(theory.ENTRY_S))
    assert harmonics_m_s2(position, *axes) == pytest.approx((ahead - behind) / 20, rel=1e-6)


def test_a_later_delivery_is_for_the_same_epoch_and_knows_more():
    start = approach().start_ns
    state = approach().vehicle.states([start])[0]
    cuts = [start, start + 4 * HOUR]
    early, late = deliver(state, start, 0.005, 3, cuts, cruise=Cruise(arc_days=4))
    root = np.linalg.inv(np.linalg.cholesky(early.covariance))
    shares = np.linalg.eigvalsh(root @ late.covariance @ root.T)
    assert shares.max() < 1.01
    assert shares.min() < 0.5
    for each in (early, late):
        error = each.vector - state
        assert each.epoch_ns == start
        assert 0.1 < error @ np.linalg.solve(each.covariance, error) < 22.5  # χ² at 99.9 %
