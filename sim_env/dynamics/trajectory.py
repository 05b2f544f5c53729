"""Propagates a spacecraft with the truth models, and interpolates its path."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from sim_env.base import frames
from sim_env.base.constants import AU_M, SUN_GM_M3_S2
from sim_env.base.epochs import DAY_S, format_epoch, to_ns, to_s
from sim_env.base.errors import InputError
from sim_env.base.surfaces import Surfaces as Surfaces
from sim_env.base.vectors import Array
from sim_env.dynamics.gravity import GravityField
from sim_env.native._world import ffi, lib
from sim_env.native.buffers import doubles

MAX_SPAN_S = 60 * DAY_S
STEP_S = 10.0  # a low orbiter crosses a wave of degree 95 in 70 s
SOLAR_PRESSURE_N_M2 = 4.54e-6  # 1361 W/m² over c, at 1 au
# Mogensen (2007), equation 5.33.
DENSITY_KG_M3 = 4.7e-4
DENSITY_RADIUS_M = 3_429_000.0
SCALE_HEIGHT_M = 10_000.0

_SKY_DOUBLES = ffi.sizeof("sim_sky") // ffi.sizeof("double")
_SURFACE_M = 3_376_200.0  # the polar radius: anything lower is inside Mars
# Nothing that passes Mars is this fast. Drag too strong for the step overshoots to such speeds.
_RUNAWAY_M_S = 100_000.0
# The quintic through position, velocity and acceleration at both ends of a unit step, by power.
_QUINTIC = np.linalg.inv(
    [
        [math.perm(power, order) * end ** max(power - order, 0) for power in range(6)]
        for end in (0.0, 1.0)
        for order in range(3)
    ]
)


@dataclass(frozen=True)
class Trajectory:
    """Nodes [steps + 1, 3, 3] of position, velocity and acceleration, `step_s` apart."""

    epoch_ns: int
    step_s: float
    nodes: Array

    @functools.cached_property
    def _quintics(self) -> Array:
        scale = self.step_s ** np.arange(3)[:, None]
        ends = np.concatenate([self.nodes[:-1] * scale, self.nodes[1:] * scale], axis=1)
        # Taking the start out first keeps the large position from costing digits.
        start = self.nodes[:-1, :1]
        ends[:, ::3] -= start
        coefficients = _QUINTIC @ ends
        coefficients[:, :1] += start
        return np.asarray(coefficients)

    def _coefficients(self, since_s: Array) -> tuple[Array, Array]:
        steps = np.asarray(since_s, dtype=float) / self.step_s
        if len(self.nodes) == 1:  # a path of no duration has only its Taylor series
            series = self.nodes[0] * np.array([[1], [self.step_s], [self.step_s**2 / 2]])
            return np.tile(np.pad(series, ((0, 3), (0, 0))), (len(steps), 1, 1)), steps
        index = np.floor(steps).astype(int).clip(0, len(self.nodes) - 2)
        return self._quintics[index], steps - index

    def position(self, since_s: Array) -> Array:
        """[n, 3] at seconds since `epoch_ns`. The end steps reach a little beyond the nodes."""
        coefficients, fraction = self._coefficients(since_s)
        return np.asarray(np.einsum("nk,nki->ni", np.vander(fraction, 6, True), coefficients))

    def velocity(self, since_s: Array) -> Array:
        coefficients, fraction = self._coefficients(since_s)
        slopes = np.vander(fraction, 5, True) * np.arange(1, 6) / self.step_s
        return np.asarray(np.einsum("nk,nki->ni", slopes, coefficients[:, 1:]))

    def states(self, epochs_ns: list[int]) -> Array:
        """[n, 6] of position and velocity."""
        since_s = np.array([to_s(epoch - self.epoch_ns) for epoch in epochs_ns])
        return np.hstack([self.position(since_s), self.velocity(since_s)])

    @property
    def last_state(self) -> Array:
        return self.nodes[-1, :2].ravel()


def propagate(
    state: Array,
    epoch_ns: int,
    end_ns: int,
    field: GravityField,
    surfaces: Surfaces,
    longest_step_s: float = STEP_S,
) -> Trajectory:
    """Integrate forward or back: gravity field, Sun's tide, solar radiation pressure and drag."""
    span_s = to_s(end_ns - epoch_ns)
    if abs(span_s) > MAX_SPAN_S:
        raise InputError(
            f"{format_epoch(end_ns)} is {abs(span_s) / DAY_S:.0f} days from the state at "
            f"{format_epoch(epoch_ns)}, and the limit is {MAX_SPAN_S // DAY_S} days"
        )
    steps = math.ceil(abs(span_s) / longest_step_s)
    step_s = span_s / steps if steps else STEP_S
    times_s = to_s(epoch_ns) + step_s * np.arange(steps + 1)
    sky = np.column_stack(
        [
            frames.mars_equator(times_s).reshape(-1, 9),
            frames.mars_meridian_rad(times_s),
            frames.sun_position_m(times_s),
        ]
    )
    square = (max(field.degree, 0) + 1,) * 2
    # `forces` holds bare pointers, so these two must stay alive until the call returns.
    cosine, sine = (
        doubles(c, "the field's coefficients", square) for c in (field.cosine, field.sine)
    )
    forces = {
        "gm": field.gm_m3_s2,
        "radius": field.radius_m,
        "degree": field.degree,
        "cosine": cosine,
        "sine": sine,
        "spin_rate": frames.MARS_SPIN_RAD_S,
        "sun_gm": SUN_GM_M3_S2,
        "pressure": SOLAR_PRESSURE_N_M2 * AU_M**2 * surfaces.pressure_m2_kg,
        "drag": DENSITY_KG_M3 * surfaces.drag_m2_kg / 2,
        "drag_radius": DENSITY_RADIUS_M,
        "scale_height": SCALE_HEIGHT_M,
    }
    nodes = np.zeros((steps + 1, 3, 3))
    nodes[0, :2] = np.reshape(state, (2, 3))
    taken = lib.sim_propagate(
        ffi.new("sim_forces *", forces),
        doubles(sky, "the sky", (steps + 1, _SKY_DOUBLES), "sim_sky"),
        step_s,
        steps,
        _SURFACE_M,
        ffi.from_buffer("double[]", nodes),
        ffi.new("double[]", lib.sim_scratch_size(field.degree)),
    )

    def epoch_of(node: int) -> str:
        return format_epoch(epoch_ns + to_ns(round(node * step_s)))

    # The comparison is false for NaN too.
    sane = (np.abs(nodes[:, 1]) < _RUNAWAY_M_S).all(axis=1)
    if not sane.all():
        raise InputError(
            f"the speed passes {_RUNAWAY_M_S / 1000:.0f} km/s at {epoch_of(int(sane.argmin()))}: "
            "the state is wrong, or the drag is too strong to follow"
        )
    if taken < steps:
        raise InputError(f"the trajectory is inside Mars at {epoch_of(taken + 1)}")
    return Trajectory(epoch_ns, step_s, nodes)
