from dataclasses import astuple

import numpy as np
import pytest
from numpy.linalg import norm
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from sim_env.base.errors import InputError
from sim_env.link.counts import stream_counts
from sim_env.scenario.keys import Scenario
from tests.sim_env import theory
from tests.sim_env.theory import ENTRY_NS
from tests.sim_env.worlds import small_world

NUMERIC_KEYS = [
    (section, key, default)
    for section, keys in Scenario().model_dump().items()
    if isinstance(keys, dict)
    for key, default in keys.items()
    if not isinstance(default, str)
]


@pytest.fixture(scope="module")
def draws():
    return [small_world(seed=seed) for seed in range(400)]


def first_state(world, path):
    return path.states([world.start_ns])[0]


def assert_white(errors):
    assert stats.kstest(errors.ravel(), "norm").pvalue > 0.001
    assert_allclose(errors.T @ errors / len(errors), np.eye(errors.shape[1]), atol=0.22)


def assert_finite(world):
    counts = np.array([np.hstack([np.ravel(x) for x in astuple(n)]) for n in stream_counts(world)])
    segments = (*world.vehicle.segments, *world.orbiter.segments, world.relays[0].predicted.path)
    paths = [segment.nodes for segment in segments]
    for values in (counts, world.prior_state, world.relays[0].predicted.covariance, *paths):
        assert np.isfinite(values).all()


def test_the_vehicle_enters_as_the_paper_says():
    state = small_world().vehicle.states([ENTRY_NS])[0]
    radius_m, speed = norm(state[:3]), norm(state[3:])
    angle_deg = np.degrees(np.arcsin(state[:3] @ state[3:] / (radius_m * speed)))
    assert radius_m == pytest.approx(3_522_200, abs=50)
    assert speed == pytest.approx(5678, abs=0.5)
    assert angle_deg == pytest.approx(-13.80, abs=0.005)
    assert theory.elements(theory.to_equator(state))[2:4] == pytest.approx((44.1, 91.9), abs=0.15)


# Mogensen (2007), table 2.1, and the three nodes of chapter 5.
@pytest.mark.parametrize(
    ("name", "elements"),
    [
        ("mro", (3684e3, 0.010, 93.0, 278.0, 270.0)),
        ("cold-start", (3684e3, 0.010, 93.0, 278.0, 270.0)),
        ("mro-180", (3684e3, 0.010, 93.0, 180.0, 270.0)),
        ("mro-225", (3684e3, 0.010, 93.0, 225.0, 270.0)),
        ("mro-270", (3684e3, 0.010, 93.0, 270.0, 270.0)),
        ("mgs", (3781e3, 0.007, 92.8, 263.0, 270.0)),
        ("odyssey", (3802e3, 0.009, 93.1, 200.0, 276.0)),
        ("mex", (9354e3, 0.607, 86.6, 228.7, 357.9)),
        ("mto", (8115e3, 0.464, 116.6, 278.2, 132.6)),
    ],
)
def test_each_built_in_flies_the_papers_orbiter_and_is_tracked_for_hours(name, elements):
    world = small_world(name, 36_000.0)
    state = theory.to_equator(first_state(world, world.orbiter))
    assert_allclose(theory.elements(state), elements, rtol=1e-9)
    assert sum(count.locked for count in stream_counts(world)) * 10 > 5 * 3600


def test_the_priors_error_has_its_covariance(draws):
    sigmas = np.repeat([10_000, 0.1], 3)
    assert_allclose(draws[0].prior_covariance, np.diag(sigmas**2))
    assert_white(np.array([w.prior_state - first_state(w, w.vehicle) for w in draws]) / sigmas)


def test_the_ephemeris_error_has_its_covariance_in_the_orbits_own_frame(draws):
    state = first_state(draws[0], draws[0].orbiter)
    normal = np.cross(state[:3], state[3:])
    axes = np.array([v / norm(v) for v in (state[:3], np.cross(normal, state[:3]), normal)])
    whiten = np.kron(np.eye(2), axes) / np.c_[[10, 100, 40, 0.1, 0.01, 0.04]]
    assert_allclose(
        whiten @ draws[0].relays[0].predicted.covariance @ whiten.T, np.eye(6), atol=1e-12
    )
    assert_white(
        np.array([first_state(w, w.relays[0].predicted.path) - state for w in draws]) @ whiten.T
    )


def test_the_two_errors_are_drawn_independently(draws):
    prior = [w.prior_state - first_state(w, w.vehicle) for w in draws]
    ephemeris = [
        first_state(w, w.relays[0].predicted.path) - first_state(w, w.orbiter) for w in draws
    ]
    assert abs(np.corrcoef(prior, ephemeris, rowvar=False)[:6, 6:]).max() < 0.2


def test_true_drag_is_log_normal_about_the_prediction(draws):
    def acceleration(world):
        return world.vehicle.segments[0].nodes[0, 2]

    vacuum = acceleration(small_world(vehicle={"drag_coefficient": 0.0}))
    nominal = norm(acceleration(small_world(vehicle={"drag_error": 0.0})) - vacuum)
    assert_white(np.log([[norm(acceleration(world) - vacuum) / nominal] for world in draws]) / 0.3)


def test_the_prediction_does_not_know_the_orbiters_true_surfaces():
    exact, wrong = (
        small_world(orbiter={"drag_error": error, "pressure_error": error}) for error in (0.0, 1.0)
    )
    assert_array_equal(exact.relays[0].predicted.path.nodes, wrong.relays[0].predicted.path.nodes)
    assert not np.array_equal(exact.orbiter.last_state, wrong.orbiter.last_state)


def test_a_gravity_file_sets_the_field(tmp_path):
    path = tmp_path / "field.tab"
    path.write_text("3390, 42800, 0, 2, 0, 1\n2, 0, -1e-3, 0\n")
    field = small_world(gravity={"file": str(path)}).field
    assert (field.gm_m3_s2, field.cosine[2, 0]) == (4.28e13, -1e-3)


@pytest.mark.parametrize(
    ("sections", "cause"),
    [
        ({"gravity": {"degree": 51}}, r"gravity\.degree: .* 0 to 50"),
        ({"approach": {"position_m": [1e6, 0.0, 0.0]}}, r"approach\.position_m .* inside Mars"),
        ({"approach": {"velocity_m_s": [-1.0, 0.0, 0.0]}}, r"approach\.velocity_m_s"),
        (
            {"orbiter": {"semi_major_axis_m": 3.59e6, "area_m2": 3e4}},
            r"orbiter\.semi_major_axis_m",
        ),
        ({"orbiter": {"velocity_sigma_m_s": [1e3] * 3}}, "velocity_sigma_m_s"),
    ],
)
def test_a_world_that_cannot_be_flown_names_the_keys_at_fault(sections, cause):
    with pytest.raises(InputError, match=cause):
        small_world(duration_s=10_000.0, **sections)


@pytest.mark.parametrize(
    ("section", "key", "default"), NUMERIC_KEYS, ids=[f"{s}.{k}" for s, k, _ in NUMERIC_KEYS]
)
def test_any_number_gives_a_finite_world_or_a_refusal_that_names_its_key(section, key, default):
    reals = [0.0, 5e-324, 1e-30, 1e-3, 1.0, 89.999_999, 1e5, 1e15, 1e308, -1.0, -1e15, -1e308]
    refusals = []
    for value in [0, 1, -1, 10**15, 10**400] if isinstance(default, int) else reals:
        setting = (np.sign(default) * value).tolist() if isinstance(default, list) else value
        try:
            assert_finite(small_world(**{section: {key: setting}}))
        except InputError as error:
            refusals.append(str(error))
    assert [message for message in refusals if key not in message] == []


@pytest.mark.parametrize("strong", [1e15, 1e-30])
def test_extremes_that_multiply_still_give_finite_counts(strong):
    weak = 1e-30 if strong > 1 else 1e15
    link = {"power_w": strong, "uplink_hz": weak, "tsys_k": weak, "orbiter_tsys_k": weak}
    link["turnaround_denominator" if strong > 1 else "turnaround_numerator"] = 10**15
    assert_finite(small_world(link=link, receiver={"noise_scale": 1e15, "noise_floor_m": 1e15}))


@pytest.mark.parametrize("epoch", ["1960-01-01T00:00:00", "2139-12-31T23:59:59Z"])
def test_the_longest_approach_flies_at_either_end_of_the_calendar(epoch):
    sections = {"approach": {"entry_epoch": epoch}, "receiver": {"count_time_s": 60.0}}
    assert_finite(small_world(duration_s=72_000.0, **sections))
