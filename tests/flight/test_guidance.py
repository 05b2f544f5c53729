import numpy as np
import pytest
from scipy.integrate import solve_ivp

import electranav
from flight.guidance.b_plane import b_plane
from sim_env.base import frames
from sim_env.base.epochs import to_s
from tests.flight.flying import COLD, LATE

GM = 4.282837565e13
PERFECT_BURNS = {
    f"guidance.{key}": 0 for key in ("size_error", "direction_error_rad", "fixed_error_m_s")
}


def _asymptote(state, pole):
    """B·T and B·R by flying the hyperbola back until it is straight."""

    def slope(_, y):
        return np.r_[y[3:], -GM * y[:3] / np.linalg.norm(y[:3]) ** 3]

    far = solve_ivp(slope, (0, -1e10), state, method="DOP853", rtol=1e-13, atol=1e-9).y[:, -1]
    s = far[3:] / np.linalg.norm(far[3:])
    t = np.cross(s, pole) / np.linalg.norm(np.cross(s, pole))
    return [far[:3] @ t, far[:3] @ np.cross(s, t)]


def test_the_prediction_has_the_b_plane_of_its_asymptote_and_the_paper_s_entry_angle():
    entry = electranav.run().entry
    pole = frames.mars_equator(to_s(entry.epoch_ns - 18_000 * 10**9))[2]
    assert entry.b_plane_m == pytest.approx(_asymptote(entry.state, pole), abs=5)
    assert np.degrees(entry.flight_path_angle_rad) == pytest.approx(-13.80, abs=0.005)


def test_a_bound_orbit_has_an_angle_and_no_b_plane():
    state = [4_000_000 << 32, 0, 0, 1000 << 42, 1000 << 42, 0]
    assert b_plane(state, [0, 0, 1 << 61]) == pytest.approx([0, 0, 2**40 / 8], abs=2**16)


@pytest.mark.parametrize("seed", range(1, 5))
def test_two_burns_deliver_the_vehicle_within_the_goal(seed):
    result = electranav.run("guided", seed=seed)
    assert [burn.verdict for burn in result.delivery.burns] == ["fired", "fired"]
    assert result.delivery.miss_m < 300
    assert result.valid
    assert result.entry.counts_rejected <= 1
    assert max(result.entry.nees, result.decision.nees) < 16


def test_a_perfect_burn_leaves_just_the_error_of_the_knowledge_that_it_came_from():
    result = electranav.run(
        "guided", seed=1, overrides=PERFECT_BURNS | {"guidance.burns_before_entry_s": [3600]}
    )
    (burn,) = result.delivery.burns
    assert burn.predicted_miss_m > 1000
    assert burn.delta_v_m_s == pytest.approx(burn.predicted_miss_m / 3600, rel=0.5)
    assert result.delivery.miss_m == pytest.approx(result.decision.error_m, abs=2)


@pytest.mark.parametrize(
    ("overrides", "verdict"),
    [({"guidance.delta_v_limit_m_s": 0.001}, "over-limit"), (COLD, "not-valid")],
)
def test_no_burn_is_made_over_the_limit_or_from_a_solution_in_doubt(overrides, verdict):
    early = {"guidance.burns_before_entry_s": [35_000]}
    delivery = electranav.run("guided", seed=1, until="E-9h", overrides=early | overrides).delivery
    unguided = electranav.run("guided", seed=1, until="E-10h", overrides=early).delivery
    assert [burn.verdict for burn in delivery.burns] == [verdict]
    assert (delivery.delta_v_m_s, delivery.miss_m) == (0, unguided.miss_m)


def test_the_receiver_finds_the_carrier_again_after_a_burn():
    result = electranav.run("guided", level="dumps", overrides=LATE["guided"])
    assert [e.verdict for e in result.estimates()].count("arc-started") == 3
    assert result.valid
    assert result.entry.nees < 16


def test_a_guided_flight_replays_from_its_own_files(tmp_path):
    flown = electranav.run("guided", seed=1, out=tmp_path)
    files = (tmp_path / name for name in ("tracking.tdm", "prior.opm", "orbiter.oem"))
    again = electranav.replay(
        *files, truth=tmp_path / "truth.oem", settings=tmp_path / "known.toml"
    )
    assert again.valid
    assert np.linalg.norm(again.entry.state[:3] - flown.entry.state[:3]) < 15
    assert "manoeuvre" in again.warnings[0]
