"""Feeds the flight software a simulated approach, with faults of the test's choosing."""

import dataclasses
import functools
from unittest import mock

import numpy as np

import electranav
from ground.formats.scenario_file import load_scenario
from ground.harness.backends import Backend
from sim_env.world import build_world

COLD = {"prior.position_sigma_m": 1e6, "prior.velocity_sigma_m_s": 1e3}
# Short flights, with a relay in view, that still reach each scenario's own code.
_SHORT = {
    "approach.duration_s": 900,
    "orbiter.true_anomaly_deg": 240.0,
    "orbiter.semi_major_axis_m": 9_354_000.0,
    "orbiter.eccentricity": 0.607,
    "orbiter.node_deg": 228.7,
    "orbiter.periapsis_deg": 357.9,
    "prior.position_sigma_m": 300.0,
}
LATE = {
    "guided": _SHORT
    | {"guidance.burns_before_entry_s": [595, 300], "guidance.delta_v_limit_m_s": 100},
    "one-way": _SHORT,
    "faults": _SHORT
    | {"faults.outage_s": 60, "faults.slips": 1, "faults.wild_counts": 1, "faults.cn0_error_db": 0}
    | {"faults.bit_flips": 12, "faults.checkpoint_every_s": 100, "faults.corrupt_packets": 0.05},
}


@functools.cache
def uplink_of(scenario, until=None, level="counts", **overrides):
    """The packets that a run sends."""
    sent, interface = [], electranav.open_backend("c")

    def tapped(packet):
        sent.append(packet)
        return interface(packet)

    with mock.patch("ground.harness.simulation.flight.open_backend", return_value=Backend(tapped)):
        electranav.run(scenario, until=until, level=level, overrides=overrides)
    return sent


def fly_with(spoil, scenario="mro", **options):
    """`spoil` takes the phases of the locked counts, in cycles, and returns others."""

    def spoiling(_world, _relay, counts):
        locked = [count for count in counts if count.locked]
        spoilt = spoil(np.array([count.phase_cycles for count in locked]))
        phases = dict(zip((count.time_ns for count in locked), spoilt, strict=True))
        return lambda c: dataclasses.replace(c, phase_cycles=phases.get(c.time_ns, c.phase_cycles))

    with mock.patch("sim_env.link.transceiver.draw_faults", spoiling):
        return electranav.run(scenario, **options)


def worst_valid_nees(result, scenario="mro", **overrides):
    """Over every live estimate that the navigator called valid."""
    valid = [estimate for estimate in result.estimates() if estimate.valid]
    if not valid:
        return 0.0
    truth = build_world(load_scenario(scenario, overrides)).vehicle
    errors = np.array([e.state for e in valid]) - truth.states([e.epoch_ns for e in valid])
    roots = np.array([estimate.covariance_root[:3, :3] for estimate in valid])
    return (np.linalg.solve(roots, errors[:, :3, None]) ** 2).sum(axis=(1, 2)).max()
