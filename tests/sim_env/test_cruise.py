import erfa
import numpy as np
import pytest
from scipy.integrate import solve_ivp

from sim_env.cruise import light
from sim_env.cruise.stations import SURVEYED_M, turning_earth
from sim_env.cruise.tracking import track
from tests.sim_env import theory
from tests.sim_env.cruises import FLAWLESS, HOUR, approach, cruise

C, AU, DAY_S = 299_792_458.0, 149_597_870_700.0, 86_400
SUN_GM = 1.32712440041e20
PLANET_GM = {2: 3.24858592e14, 3: 4.03503236e14, 5: 1.26712764e17, 6: 3.79405848e16}


def test_from_the_anchor_on_the_vehicle_is_the_scenarios():
    epochs = [approach().start_ns + k * HOUR for k in range(5)]
    error = cruise().flight.states(epochs) - approach().vehicle.states(epochs)
    assert np.abs(error[:, :3]).max() < 1e-3


def test_the_cruise_obeys_newton_with_the_sun_and_planets():
    world = cruise(**FLAWLESS, arc_days=20)
    pressure = 4.54e-6 * AU**2 * approach().surfaces.pressure_m2_kg

    def rate(time_s, state):
        date, r = (2_451_545.0, (world.anchor_ns / 1e9 + time_s) / DAY_S), state[:3]
        mars = erfa.plan94(*date, 4)["p"] * AU
        bodies = [(gm, erfa.plan94(*date, n)["p"] * AU - mars) for n, gm in PLANET_GM.items()]
        accel = -theory.GM * r / np.linalg.norm(r) ** 3
        for gm, at in [(SUN_GM, -mars), *bodies]:
            accel += gm * ((at - r) / np.linalg.norm(at - r) ** 3 - at / np.linalg.norm(at) ** 3)
        return [*state[3:], *(accel + pressure * (mars + r) / np.linalg.norm(mars + r) ** 3)]

    far, near = world.flight.states([world.anchor_ns - days * 24 * HOUR for days in (20, 5)])
    end = solve_ivp(rate, (-5 * DAY_S, -20 * DAY_S), near, "DOP853", rtol=1e-12, atol=1e-9).y[:, -1]
    assert np.linalg.norm(world.flight.deviation_m(20 * DAY_S)) > 300  # the planets do matter
    assert np.linalg.norm(end[:3] - far[:3]) < 0.5


def test_the_unmodelled_accelerations_have_the_size_that_is_set():
    perturbed = cruise(**FLAWLESS | {"acceleration_m_s2": 1e-7}).flight.deviation_m
    accelerations = perturbed(np.arange(300, 4 * DAY_S, 600), 2)
    assert accelerations.std() == pytest.approx(1e-7, rel=0.15)
    memory = np.sum(accelerations[6:] * accelerations[:-6]) / np.sum(accelerations**2)
    assert memory == pytest.approx(np.exp(-1), abs=0.12)  # FLAWLESS sets an hour


def test_a_station_turns_as_erfa_says():
    pole, ut1_s, times_s = np.array([1e-6, -2e-6]), 0.3, np.array([-5e4, 0.0, 1234.5])
    earth = turning_earth(None, theory.ENTRY_NS, (-1e5, 1e4), pole, ut1_s)
    days = (theory.ENTRY_S + times_s) / DAY_S
    tt = days - erfa.dtdb(2_451_545.0, days, 0, 0, 0, 0) / DAY_S
    ut1 = tt + (ut1_s - 34 - 32.184) / DAY_S
    fixed = np.array(SURVEYED_M["DSS-43"])
    expected = fixed @ erfa.c2t06a(2_451_545.0, tt, 2_451_545.0, ut1, *pole)
    assert earth.to_icrf(fixed, times_s) == pytest.approx(expected, abs=2e-3)


def moving(position, velocity=(0, 0, 0)):
    """So far from the Sun that its delay is under a micrometre."""
    start = np.add(position, [0, 0, 1e20])
    return light.Participant(lambda t: start + np.outer(t, velocity))


def test_two_way_doppler_and_range_of_a_receding_craft_follow_from_the_light_time():
    station, craft, t = moving([0, 0, 0]), moving([1e10, 0, 0], [3e4, 0, 0]), np.array([500.0])
    path = station, craft, station
    assert light.range_m(path, t) == pytest.approx((1e10 + 3e4 * t) / (1 + 3e4 / C), abs=1e-3)
    assert light.doppler_m_s(path, t, 60) == pytest.approx(3e4 / (1 + 3e4 / C), abs=1e-5)


def test_dor_is_the_second_path_less_the_first():
    craft, first, second = moving([4e9, 0, 0], [0, 2e4, 0]), moving([0, 0, 0]), moving([0, 3e9, 0])
    assert light.dor_s(craft, first, second, np.array([4e9 / C])) == pytest.approx(1e9 / C, 1e-12)


def test_stations_track_only_above_the_mask_and_hand_over_three_way():
    world = cruise(mask_deg=12.0)
    passes = track(world)
    for each in passes:
        times_s = (each.epochs_ns - world.anchor_ns) / 1e9
        seen = world.stations[each.receiver].elevation_rad(times_s, world.planets.mars_m(times_s))
        assert np.degrees(seen).min() > 11.8
        assert each.epochs_ns[-1] + each.count_s * 5e8 <= world.end_ns
    kinds = {(each.kind, each.sender != each.receiver) for each in passes}
    assert kinds == {(k, w) for k in ("range", "doppler") for w in (False, True)} | {("dor", True)}


def test_before_the_last_days_there_is_about_one_pass_a_day():
    passes = track(cruise(arc_days=9, continuous_days=0, dor_every_days=0))
    assert 8 <= sum(each.kind == "doppler" for each in passes) <= 13
    assert not any(each.kind == "dor" for each in passes)


def values(world, kind):
    return np.concatenate([each.values for each in track(world) if each.kind == kind])


@pytest.mark.parametrize(
    ("kind", "key", "setting", "sigma"),
    [("range", "range_noise_m", 5, 5), ("doppler", "doppler_noise_m_s", 1e-2, 1e-2 / 10**0.5)],
)
def test_the_noise_has_its_sigma(kind, key, setting, sigma):
    noise = values(cruise(**FLAWLESS | {key: setting}), kind) - values(cruise(**FLAWLESS), kind)
    assert noise.std() == pytest.approx(sigma, rel=3 / np.sqrt(2 * len(noise)))


def test_a_seed_gives_the_same_data_however_long_the_tracking_goes_on():
    short, long = (track(cruise(hours=hours)) for hours in (0, 4))
    later = {(p.kind, t): v for p in long for t, v in zip(p.epochs_ns, p.values, strict=True)}
    for each in short:
        same = [later[each.kind, t] for t in each.epochs_ns]
        assert each.values == pytest.approx(same, abs={"range": 1e-2}.get(each.kind, 1e-5), rel=0)
    assert np.abs(values(cruise(1), "range") - values(cruise(), "range")).max() > 10
