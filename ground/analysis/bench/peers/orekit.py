"""Orekit with no data files: Mars's frames, the Sun and the time scale are given in code.

GCRF stands in for Mars-centred ICRF, and Orekit's J2000 for that of TDB. Nothing here refers to
Earth, so only their names are wrong.
"""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from ground.analysis.bench.contest import MissingPeerError, Side
from ground.analysis.bench.peers import INSTALL
from sim_env.base import frames
from sim_env.base.constants import SUN_GM_M3_S2
from sim_env.base.epochs import DAY_S, NS_PER_S
from sim_env.base.vectors import Array
from sim_env.dynamics.gravity import GravityField

# Orekit asks Python for a frame only this often, and interpolates and shifts in Java.
_GRID_S, _GRID_POINTS, _CACHE_SLOTS = 3600.0, 4, 10
_SLOPE_S = 600.0  # for the Sun's velocity, by differences
_WARMING_RUNS = 3
_SHORTEST_STEP_S, _LOOSE_TOLERANCE = 1e-3, 10.0


@functools.cache
def org() -> Any:
    """Java's package of that name. The first call starts the JVM, which lasts with the process."""
    try:
        import jpype
        import orekit_jpype
    except ImportError:
        raise MissingPeerError(f"Orekit is not installed: {INSTALL}.") from None
    try:
        orekit_jpype.initVM()
    except (jpype.JVMNotFoundException, jpype.JVMNotSupportedException, OSError, RuntimeError):
        raise MissingPeerError(
            "Orekit needs Java 11 or later: install it, or set JAVA_HOME."
        ) from None
    return jpype.JPackage("org")


def date(epoch_ns: int) -> Any:
    seconds, rest_ns = divmod(epoch_ns, NS_PER_S)
    j2000 = org().orekit.time.AbsoluteDate.J2000_EPOCH
    return j2000.shiftedBy(float(seconds)).shiftedBy(rest_ns / NS_PER_S)


def inertial() -> Any:
    return org().orekit.frames.FramesFactory.getGCRF()


def _vector(values: Array) -> Any:
    return org().hipparchus.geometry.euclidean.threed.Vector3D(*map(float, values))


def rows(values: Array) -> Any:
    """As Java's double[][]."""
    import jpype

    return jpype.JArray.of(np.ascontiguousarray(values, dtype=float))


def orbit(state: Array, epoch_ns: int, gm_m3_s2: float) -> Any:
    motion = org().orekit.utils.PVCoordinates(_vector(state[:3]), _vector(state[3:]))
    return org().orekit.orbits.CartesianOrbit(motion, inertial(), date(epoch_ns), gm_m3_s2)


def position_m(state: Any) -> Array:
    return np.array(state.getPosition().toArray())


def _frame(name: str, transform_at: Callable[[Any, float], Any]) -> Any:
    """`transform_at` takes a date, and the same as seconds since J2000."""
    import jpype

    orekit = org().orekit

    def transform(when: Any) -> Any:
        if isinstance(when, orekit.time.AbsoluteDate):
            return transform_at(when, when.durationFrom(date(0)))
        return orekit.frames.FieldTransform(when.getField(), transform(when.toAbsoluteDate()))

    cached = orekit.frames.ShiftingTransformProvider(
        jpype.JProxy(orekit.frames.TransformProvider, dict={"getTransform": transform}),
        orekit.utils.CartesianDerivativesFilter.USE_PV,
        orekit.utils.AngularDerivativesFilter.USE_RR,
        _GRID_POINTS,
        _GRID_S,
        _CACHE_SLOTS,
        float(10 * DAY_S),
        float(DAY_S),
    )
    return orekit.frames.Frame(inertial(), cached, name)


def _to_mars_fixed(when: Any, time_s: float) -> Any:
    angle = frames.mars_meridian_rad(time_s)
    cos, sin = np.cos(angle), np.sin(angle)
    axes = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]) @ frames.mars_equator(time_s)
    rotation = org().hipparchus.geometry.euclidean.threed.Rotation(rows(axes), 1e-12)
    spin = _vector(np.array([0, 0, frames.MARS_SPIN_RAD_S]))
    return org().orekit.frames.Transform(when, rotation, spin)


def _to_sun(when: Any, time_s: float) -> Any:
    before, sun, after = frames.sun_position_m(time_s + _SLOPE_S * np.array([-1, 0, 1]))
    velocity = (after - before) / (2 * _SLOPE_S)
    return org().orekit.frames.Transform(when, _vector(-sun), _vector(-velocity))


@functools.cache
def _frames() -> tuple[Any, Any]:
    return _frame("Mars-fixed", _to_mars_fixed), _frame("Sun", _to_sun)


def forces(field: GravityField) -> list[Any]:
    """The field but for its central term, which a propagator adds, and the Sun's tide."""
    gravity, (mars_fixed, sun) = org().orekit.forces.gravity, _frames()
    coefficients = gravity.potential.GravityFieldFactory.getNormalizedProvider(
        field.radius_m,
        field.gm_m3_s2,
        gravity.potential.TideSystem.UNKNOWN,
        rows(field.cosine),
        rows(field.sine),
    )
    return [
        gravity.HolmesFeatherstoneAttractionModel(mars_fixed, coefficients),
        gravity.ThirdBodyAttraction(org().orekit.utils.FrameAdapter(sun), "Sun", SUN_GM_M3_S2),
    ]


def propagate(
    state: Array, epoch_ns: int, end_ns: int, field: GravityField, step_s: float
) -> Array:
    """The last position, by Dormand and Prince's method of order 8.

    The tolerance is so loose that every step is `step_s`. For the same error, step control costs
    a quarter more.
    """
    orekit = org().orekit
    integrator = org().hipparchus.ode.nonstiff.DormandPrince853Integrator(
        _SHORTEST_STEP_S, step_s, _LOOSE_TOLERANCE, 0.0
    )
    integrator.setInitialStepSize(step_s)
    propagator = orekit.propagation.numerical.NumericalPropagator(integrator)
    propagator.setOrbitType(orekit.orbits.OrbitType.CARTESIAN)
    start = orbit(state, epoch_ns, field.gm_m3_s2)
    propagator.setInitialState(orekit.propagation.SpacecraftState(start))
    for force in forces(field):
        propagator.addForceModel(force)
    return position_m(propagator.propagate(date(end_ns)))


def warmed(side: Side) -> Side:
    """Start the JVM, and let it compile what the side uses."""
    org()
    for _ in range(_WARMING_RUNS):
        side()
    return side
