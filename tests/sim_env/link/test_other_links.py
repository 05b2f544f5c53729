"""One-way tracking with time dilation, and the link as Proximity-1 runs it."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.linalg import norm
from numpy.testing import assert_allclose
from scipy import optimize
from scipy.constants import c

from sim_env.link.counts import stream_counts
from sim_env.link.light_time import light_path, proximity_light_path
from sim_env.link.proper_time import lag_s
from sim_env.link.proximity import proximity_counts
from sim_env.vehicle.burns import after_burn
from tests.sim_env.theory import DOWNLINK_HZ, GM, NS, UPLINK_HZ
from tests.sim_env.worlds import small_world


def despun(counts):
    return np.array([count.despun_cycles for count in counts])


def test_a_clock_in_a_circular_orbit_loses_three_halves_of_gm_over_r_c2():
    world = small_world(duration_s=7200.0, gravity={"degree": 0}, orbiter={"eccentricity": 0.0})
    time_s = np.array([1234.5, 7200.0])
    expected_s = 1.5 * GM / 3684e3 / c**2 * time_s
    assert_allclose(lag_s(world.orbiter, GM, world.start_ns, time_s), expected_s, rtol=1e-6)


@pytest.mark.parametrize("first", [0, 101])
def test_dilation_lowers_the_frequency_by_the_difference_of_gm_over_r_and_half_v2(first):
    def world_with(on):
        world = small_world(duration_s=7200.0, link={"one_way": True, "time_dilation": on})
        return after_burn(world, world.start_ns + 1000 * NS, np.ones(3)) if first else world

    world = world_with(True)
    cycles = despun(stream_counts(world, first)) - despun(stream_counts(world_with(False), first))
    epochs_ns = [world.start_ns + (10 * (first + k) + 5) * NS for k in range(len(cycles) - 1)]
    ours, theirs = (
        GM / norm(s[:, :3], axis=1) + norm(s[:, 3:], axis=1) ** 2 / 2
        for s in (world.vehicle.states(epochs_ns), world.orbiter.states(epochs_ns))
    )
    assert cycles[1] - cycles[0] < -0.3
    assert_allclose(np.diff(cycles) / 10, DOWNLINK_HZ * (ours - theirs) / c**2, atol=1e-5)


def test_dilation_cancels_on_a_two_way_link():
    on, off = (small_world(link={"time_dilation": on}) for on in (True, False))
    assert_allclose(despun(stream_counts(on)), despun(stream_counts(off)), rtol=0, atol=0)


def test_the_two_round_trips_differ_by_the_accelerations_along_the_line_of_sight():
    # With one middle epoch, the end that sends and receives is met τ before and τ after it. That
    # adds a τ² along the line of sight, and its motion adds τ (v² + v_r²) / c.
    world = small_world(duration_s=36_000.0)
    bodies, transponder = (world.vehicle, world.orbiter), world.relays[0].transponder
    usual = light_path(*bodies, world.start_ns, np.arange(100.0, 9000.0, 500.0))
    turned = proximity_light_path(*bodies, world.start_ns, usual.received_s, transponder)
    again_s = usual.received_s + usual.turned_s - turned.turned_s
    turned = proximity_light_path(*bodies, world.start_ns, again_s, transponder)

    epochs_ns = [world.start_ns + round(t * NS) for t in usual.turned_s]
    vehicle, relay = (body.states(epochs_ns) for body in bodies)
    range_m = norm(relay[:, :3] - vehicle[:, :3], axis=1)
    sight, trip_s = (relay - vehicle)[:, :3] / range_m[:, None], range_m / c

    def excess_m(states, outward):
        acceleration = -GM * states[:, :3] / norm(states[:, :3], axis=1)[:, None] ** 3
        along, speed = (states[:, 3:] * sight).sum(axis=1), norm(states[:, 3:], axis=1)
        bent_m = (acceleration * outward).sum(axis=1) * trip_s**2
        return bent_m + (speed**2 + along**2) * trip_s / c

    difference_m = turned.up_m + turned.down_m - usual.up_m - usual.down_m
    assert abs(difference_m).max() > 0.3
    assert_allclose(difference_m, excess_m(relay, sight) - excess_m(vehicle, -sight), atol=0.003)


def test_the_relay_counts_the_round_trip_of_its_antenna_in_cycles_of_401_mhz():
    keys = {"antenna_m": [2.0, 0.0, 0.0], "transponder_delay_s": 1e-4}
    world = small_world(
        duration_s=7200.0, receiver={"noise_scale": 0.0}, clock={"rate_sigma": 1e-6}, orbiter=keys
    )
    counts = [count for count in proximity_counts(world) if count.locked]

    def vehicle(time_s):
        return world.vehicle.position(np.r_[time_s - 7200])[0]

    def antenna(time_s):
        centre_m = world.orbiter.position(np.r_[time_s])[0]
        return centre_m * (1 + 2 / norm(centre_m))

    def leg_m(source, time_s, end_m):
        return optimize.brentq(lambda d: norm(source(time_s - d / c) - end_m) - d, 0, 1e9)

    assert len(counts) > 300
    for count in counts[::100]:
        time_s = (count.time_ns - world.start_ns) / NS
        back_m = leg_m(vehicle, time_s, antenna(time_s))
        heard_s = time_s - back_m / c - 1e-4
        path_m = back_m + 1e-4 * c + leg_m(antenna, heard_s, vehicle(heard_s))
        assert count.despun_cycles == pytest.approx(-path_m * UPLINK_HZ / c, abs=1e-3)


def test_both_links_cross_the_ionosphere_once_at_each_frequency():
    world = small_world(duration_s=7200.0, ionosphere={"peak_density_m3": 1.6e11})
    vacuum = replace(world, ionosphere=small_world().ionosphere)
    usual_m = (despun(stream_counts(world)) - despun(stream_counts(vacuum))) * c / DOWNLINK_HZ
    turned_m = (despun(proximity_counts(world)) - despun(proximity_counts(vacuum))) * c / UPLINK_HZ
    locked = [count.locked for count in stream_counts(world)]
    assert usual_m[locked].max() > 1
    assert_allclose(turned_m[locked], usual_m[locked], rtol=0.02, atol=1e-3)
