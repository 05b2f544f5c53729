"""Navigates an approach with Orekit's extended Kalman filter.

Its state is the vehicle, the orbiter and one ambiguity for each arc. Each count's total phase is a
two-way range between the two, with its arc's ambiguity as a bias.
"""

import itertools
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ground.analysis.bench.peers import orekit
from ground.formats.ccsds.oem import read_oem
from ground.formats.ccsds.opm import read_opm
from ground.formats.ccsds.tdm import read_tdm
from ground.formats.states import State
from ground.formats.tracking.link import Tracking
from ground.harness.replay.ranging import ranges_m
from sim_env.base.constants import LIGHT_M_S
from sim_env.base.vectors import Array
from sim_env.dynamics.gravity import GravityField

_VEHICLE_DEGREE = 4
_VEHICLE_NOISE_M2_S3 = 1e-12
_AMBIGUITY_SIGMA_M = 1e5  # the prior's own range starts it, and is good to about 10 km
# The estimator restarts its integrator at each count, so the one with fewest stages is quickest.
_STEP_S = 20.0
_COUNT_S = 10.0
_WHITE_ACCELERATION = np.kron(
    [[_COUNT_S**3 / 3, _COUNT_S**2 / 2], [_COUNT_S**2 / 2, _COUNT_S]], np.eye(3)
)


@dataclass(frozen=True)
class Tuning:
    """A single pass diverges if it is told that counts are good to 1 cm, as they are."""

    orbiter_degree: int
    orbiter_noise_m2_s3: float
    count_sigma_m: float


# ROUGH is the quickest that ends within the limit: at degree 14 or less, no process noise does.
EXACT, ROUGH = Tuning(50, 1e-12, 0.3), Tuning(16, 1e-6, 0.3)


def _noise(first: Array, each_count: Array) -> Any:
    matrix = orekit.org().hipparchus.linear.MatrixUtils.createRealMatrix
    return orekit.org().orekit.estimation.sequential.ConstantProcessNoise(
        matrix(orekit.rows(first)), matrix(orekit.rows(each_count))
    )


def _add_craft(builder: Any, state: State, field: GravityField, noise_m2_s3: float) -> None:
    package = orekit.org().orekit
    craft = package.propagation.conversion.NumericalPropagatorBuilder(
        orekit.orbit(state.vector, state.epoch_ns, field.gm_m3_s2),
        package.propagation.conversion.ClassicalRungeKuttaIntegratorBuilder(_STEP_S),
        package.orbits.PositionAngleType.TRUE,
        1.0,
    )
    for force in orekit.forces(field):
        craft.addForceModel(force)
    noise = _noise(np.asarray(state.covariance), noise_m2_s3 * _WHITE_ACCELERATION)
    builder.addPropagationConfiguration(craft, noise)


def _ranges(tracking: Tracking, first_ranges_m: Array, sigma_m: float) -> tuple[Any, Any]:
    """The measurements, and the drivers of their ambiguities."""
    import jpype

    package = orekit.org().orekit
    kinds = package.estimation.measurements
    make, vehicle, orbiter = kinds.InterSatellitesRange, *map(kinds.ObservableSatellite, (0, 1))
    ranges, ambiguities = (
        jpype.JClass("java.util.ArrayList")(),
        package.utils.ParameterDriversList(),
    )
    cycle_m = LIGHT_M_S / (2 * tracking.downlink_hz)
    arcs = itertools.groupby(tracking.phases, lambda phase: phase.arc)
    for (arc, group), first_m in zip(arcs, first_ranges_m.tolist(), strict=True):
        phases = list(group)
        bias = kinds.modifiers.Bias([f"arc {arc}"], [0.0], [1.0], [-math.inf], [math.inf])
        driver = bias.getParametersDrivers().get(0)
        driver.setSelected(True)
        ambiguities.add(driver)
        for phase in phases:
            range_m = first_m - cycle_m * (phase.cycles - phases[0].cycles)
            one = make(vehicle, orbiter, True, orekit.date(phase.time_ns), range_m, sigma_m, 1.0)
            one.addModifier(bias)
            ranges.add(one)
    return ranges, ambiguities


def navigate(
    paths: tuple[Path, Path, Path], field: GravityField, tuning: Tuning, at_ns: int
) -> Array:
    """The vehicle's position at `at_ns`, from the tracking, the prior and the orbiter."""
    tracking, prior, orbiter = read_tdm(paths[0]), read_opm(paths[1]), read_oem(paths[2])
    builder = orekit.org().orekit.estimation.sequential.KalmanEstimatorBuilder()
    _add_craft(builder, prior.state, field.truncated(_VEHICLE_DEGREE), _VEHICLE_NOISE_M2_S3)
    orbiter_field = field.truncated(tuning.orbiter_degree)
    _add_craft(builder, orbiter.covariances[0], orbiter_field, tuning.orbiter_noise_m2_s3)
    starts_ns = sorted({phase.arc: phase.time_ns for phase in reversed(tracking.phases)}.values())
    first_ranges_m = ranges_m(prior.state, None, prior, orbiter, starts_ns)
    ranges, ambiguities = _ranges(tracking, first_ranges_m, tuning.count_sigma_m)
    identity = np.eye(len(starts_ns))
    noise = _noise(_AMBIGUITY_SIGMA_M**2 * identity, 0 * identity)
    builder.estimatedMeasurementsParameters(ambiguities, noise)
    vehicle = builder.build().processMeasurements(ranges)[0]
    return orekit.position_m(vehicle.propagate(orekit.date(at_ns)))
