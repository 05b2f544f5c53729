import dataclasses
import functools

import numpy as np
import pytest
from scipy.optimize import brentq

from ground.od import dsn
from ground.od.models.measurements import bias_names, label
from sim_env.base.errors import InputError
from tests.ground.od.dsn.missions import ARRIVAL, DAY, HOUR, cruise, probe

C = dsn.LIGHT_M_S
A, B = "DSS-14", "DSS-43"
START = ARRIVAL - 10 * HOUR
EPOCHS = START + np.array([2, 3, 4]) * HOUR
LINKS = [
    dsn.Range(A, "sc"),
    dsn.Range(A, "sc", B),
    dsn.Range(B, "lander"),
    dsn.Doppler(A, "sc", count_s=600),
    dsn.Doppler(A, "orbiter", B, 600),
    dsn.Dor(A, B, "sc"),
    dsn.DifferencedRange(A, B, "sc"),
    dsn.DoublyDifferencedRange(A, B, "sc", "lander", (0, 600, 1200, 1800)),
    dsn.BentPipeRange(A, "orbiter", "lander"),
    dsn.BentPipeDoppler(A, "orbiter", "lander", 600),
]
# By the last part of a parameter's name. Each is large beside rounding and small beside curvature.
DIFFERENCE_STEPS = {
    **dict.fromkeys(["x", "y", "z", "spin_radius", "longitude"], 2e3),
    **dict.fromkeys(["vx", "vy", "vz", "dvx", "dvy", "dvz"], 0.2),
    **dict.fromkeys(["ax", "ay", "az"], 2e-5),
    **dict.fromkeys(["troposphere", "ionosphere", "clock"], 100.0),
    **{"solar_pressure": 500.0, "gm": 4e9, "j2": 2e-3, "pole_x": 1e-4, "pole_y": 1e-4, "ut1": 1.0},
}


@functools.cache
def busy():
    burn = dsn.Manoeuvre("tcm", START + HOUR, (0.1, 0.2, 0.3))
    state = dsn.orbit_state(START, 1.5e7, 0.1, 70, 10, 20, 30)
    orbiter = dsn.Spacecraft("orbiter", START, state, "MARS", area_to_mass_m2_kg=0.02)
    craft = dataclasses.replace(cruise().rebased("sc", START).craft("sc"), manoeuvres=(burn,))
    landers = (dsn.Lander("lander", 30, 40),)
    return dsn.Model(START, START + 4 * HOUR, (craft, orbiter), landers=landers)


@functools.cache
def perturbed(name):
    size = DIFFERENCE_STEPS.get(name.rpartition(".")[2], 1.0)
    return size, busy().with_offsets({name: size}), busy().with_offsets({name: -size})


def names_in_play():
    return [n for n in busy().parameter_names if not n.startswith("DSS") or n[:6] in (A, B)]


@pytest.mark.parametrize("link", LINKS, ids=label)
def test_every_partial_matches_finite_differences(link):
    partials = dsn.observe(busy(), link, EPOCHS).partials
    assert set(partials) <= {*names_in_play(), *bias_names(link)}
    rounding = 3e-4 / getattr(link, "count_s", 1.0)
    for name in [*names_in_play(), *bias_names(link)]:
        size, *models = perturbed(name)
        more, less = (dsn.observe(each, link, EPOCHS, False).values for each in models)
        expected = size * partials.get(name, np.zeros(3))
        limit = 2e-6 * np.abs(expected).max() + rounding
        if name.startswith("mars") and "orbiter" in str(link):
            limit += 1e-2  # the tide on an orbiter is that of the nominal Mars
        assert (more - less) / 2 == pytest.approx(expected, abs=limit), name


@pytest.mark.parametrize("craft", ["sc", "orbiter"])
@pytest.mark.parametrize("centre", ["MARS", "EARTH"])
def test_the_partials_of_a_state_match_finite_differences(craft, centre):
    for name, column in busy().state_partials(craft, EPOCHS[2], centre).items():
        size, more, less = perturbed(name)
        change = (more.state(craft, EPOCHS[2], centre) - less.state(craft, EPOCHS[2], centre)) / 2
        assert change[:3] == pytest.approx(size * column[:3], rel=1e-5, abs=1e-3), name
        assert change[3:] == pytest.approx(size * column[3:], rel=1e-5, abs=1e-7), name


def flight_s(model, known, known_s, other, sign):
    """One leg by bisection. The other end is earlier if `sign` is -1."""

    def where(name, time_s):
        place = model.place(name, np.array([time_s]))
        return (place.centre_m + place.local_m)[0]

    def excess(light_s):
        span = where(other, known_s + sign * light_s) - where(known, known_s)
        return np.linalg.norm(span) - C * light_s

    return brentq(excess, 0, 2000, xtol=1e-14, rtol=1e-15)


def path_m(model, nodes, time_s):
    total_s = 0.0
    for later, earlier in zip(nodes[:0:-1], nodes[-2::-1], strict=True):
        total_s += flight_s(model, later, time_s - total_s, earlier, -1)
    return C * total_s


def test_every_type_reads_what_light_times_found_by_bisection_give():
    model, t = dataclasses.replace(busy(), solar_delay=False), 7200.0
    path = functools.partial(path_m, model)
    down_s, bent = flight_s(model, A, t, "sc", -1), [A, "orbiter", "lander", "orbiter", A]
    expected = [
        path([A, "sc", A], t) / 2,
        path([A, "sc", B], t) / 2,
        path([B, "lander", B], t) / 2,
        (path([A, "sc", A], t + 300) - path([A, "sc", A], t - 300)) / 1200,
        (path([A, "orbiter", B], t + 300) - path([A, "orbiter", B], t - 300)) / 1200,
        C * (flight_s(model, "sc", t - down_s, B, 1) - down_s),
        path([A, "sc", A], t) - path([A, "sc", B], t),
        (path([A, "lander", A], t) - path([B, "lander", B], t + 600)) / 2
        - (path([A, "sc", A], t + 1200) - path([B, "sc", B], t + 1800)) / 2,
        path(bent, t) / 2,
        (path(bent, t + 300) - path(bent, t - 300)) / 1200,
    ]
    for link, value in zip(LINKS, expected, strict=True):
        found = dsn.observe(model, link, EPOCHS[:1]).values[0]
        assert found == pytest.approx(value, abs=5e-4 / getattr(link, "count_s", 1)), label(link)


def test_the_sun_delays_a_range_as_shapiro_says():
    bare = dataclasses.replace(busy(), solar_delay=False)
    more, less = (dsn.observe(each, LINKS[0], EPOCHS).values for each in (busy(), bare))
    radii = sum(np.linalg.norm(bare.state(n, EPOCHS, "SUN")[:, :3], axis=1) for n in (A, "sc"))
    assert more - less == pytest.approx(2953.25 * np.log((radii + less) / (radii - less)), rel=3e-4)


def test_rounding_leaves_doppler_smooth_to_microns_a_second():
    model = dsn.Model(ARRIVAL - 90 * DAY, ARRIVAL, (probe(),))
    seconds = np.arange(0, 1800, 7)
    values = dsn.observe(model, dsn.Doppler(A, "sc"), ARRIVAL - 5 * DAY + seconds * 10**9).values
    assert np.std(values - np.polynomial.Polynomial.fit(seconds, values, 6)(seconds)) < 2e-6


def test_media_delay_a_code_and_the_ionosphere_advances_a_carrier():
    track = dsn.schedule(
        cruise(), dsn.Range(A, "sc"), 1.0, 1800, start_ns=ARRIVAL - DAY, end_ns=START
    )
    ranged = [dsn.observe(cruise(), track.link, track.epochs_ns + s * 10**9) for s in (-30, 30)]
    counted = dsn.observe(cruise(), dsn.Doppler(A, "sc"), track.epochs_ns).partials
    for medium, sign, most in (("troposphere", 1, 5.6), ("ionosphere", -1, 2.8)):
        early, late = (each.partials[f"{A}.{medium}"] for each in ranged)
        assert 1 < early.min() < early.max() < most
        assert counted[f"{A}.{medium}"] == pytest.approx(sign * (late - early) / 60, abs=1e-9)


def test_a_pass_lasts_as_long_as_the_sunrise_equation_says():
    model, station = cruise(), dsn.dsn_station(A)
    toward = model.state("sc", ARRIVAL - 3 * DAY, "EARTH")[:3]
    declination, latitude = np.arcsin([toward[2] / np.linalg.norm(toward), station.zenith[2]])
    rise = np.sin(np.radians(10)) - np.sin(latitude) * np.sin(declination)
    hours = 2 * np.degrees(np.arccos(rise / np.cos(latitude) / np.cos(declination))) / 15
    day = {"start_ns": ARRIVAL - 3 * DAY - DAY // 2, "end_ns": ARRIVAL - 3 * DAY + DAY // 2}
    track = dsn.schedule(model, dsn.Dor(A, "DSS-15", "sc"), 1.0, 60, **day)
    assert len(track.epochs_ns) / 60 == pytest.approx(hours, abs=0.06)


def test_a_schedule_keeps_the_middle_of_one_view_in_each_slot():
    link, days = dsn.Range(B, "sc"), {"start_ns": ARRIVAL - 6 * DAY + 12 * HOUR}
    whole = dsn.schedule(cruise(), link, 1.0, 300, **days).epochs_ns
    views = np.split(whole, np.flatnonzero(np.diff(whole) > HOUR) + 1)
    kept = dsn.schedule(cruise(), link, 1.0, 1800, pass_s=14400, every_s=172800, **days).epochs_ns
    passes = kept.reshape(3, 8)
    assert (np.diff(passes) == HOUR // 2).all()
    assert passes.mean(axis=1) == pytest.approx([v.mean() for v in views[::2]], abs=HOUR / 12)


def test_mars_hides_an_edge_on_orbiter_for_the_angle_that_it_subtends():
    earth = dsn.planet_state("EARTH", START)[:3] - dsn.planet_state("MARS", START)[:3]
    out = earth / np.linalg.norm(earth)
    ahead = np.cross(out, [0, 0, 1.0]) / np.hypot(*out[:2])
    speed = np.sqrt(4.282837565e13 / 6e6)
    craft = dsn.Spacecraft("o", START, np.r_[6e6 * out, speed * ahead], "MARS", mars_j2=0.0)
    period_s = 2 * np.pi * 6e6 / speed
    model = dsn.Model(START, START + round(period_s * 1e9), (craft,), (dsn.dsn_station(A, -90),))
    seen = len(dsn.schedule(model, dsn.Range(A, "o"), 1.0, period_s / 1000).epochs_ns)
    assert 1 - seen / 1000 == pytest.approx(np.arcsin(3396 / 6000) / np.pi, abs=0.003)


def test_a_frequency_chain_depends_on_its_last_leg_alone():
    chain = dsn.FrequencyChain(7.2e9, (221 / 749, 240 / 221, 880 / 240))
    assert chain.legs_hz == pytest.approx([7.2e9, 2.12443e9, 2.30708e9, 8.45928e9], rel=1e-5)
    direct = dsn.FrequencyChain(7.2e9, (880 / 749,))
    assert [chain.hertz_per_m_s, direct.hertz_per_m_s] == pytest.approx([56.434] * 2, rel=1e-4)


def test_an_unknown_station_or_target_is_named():
    with pytest.raises(InputError, match="unknown station 'DSS-99'"):
        dsn.observe(busy(), dsn.Dor(A, "DSS-99", "sc"), EPOCHS)
    with pytest.raises(InputError, match="'rover'"):
        dsn.observe(busy(), dsn.Range(A, "rover"), EPOCHS)
