"""The process noise of one step: the 1σ in velocity that unmodelled forces add to a craft."""

from flight.arithmetic.alu import Alu
from flight.arithmetic.elementary import power_of_two, to_beats
from flight.arithmetic.formats import (
    Q_BEATS,
    Q_FACTOR,
    Q_METRES,
    Q_RATIO,
    Q_SIGMA,
    SECOND,
    SIGMA_BITS,
    Factor,
    Nanos,
    Sigma,
    fixed,
)
from flight.dynamics.gravity_weights import MARS_RADIUS
from flight.dynamics.propagation import Step
from flight.packets.codec import Message

_BEAT_TO_THE_THREE_HALVES = 32_768

# The acceleration that a 4×4 field leaves out falls as the radius to this power.
VEHICLE_FALLOFF = 7
# Nanos: about as long as the deceleration of an entry lasts.
VEHICLE_DRAG_TIME = 100 * SECOND
# Ratio per beat^1.5. The same missing field acts across the relay's correction. For each metre of
# that, the root of its spectral density is 1.5e-8 (3684 km / r)^12, taken down to the surface.
CORRECTION_NOISE = fixed("1.5e-8", Q_RATIO, _BEAT_TO_THE_THREE_HALVES * 3684**12, 3396**12)
CORRECTION_FALLOFF = 12
# Metres. The error of a full field lies in its highest degrees, so it fades quickly with height.
FIELD_ERROR_RADIUS = MARS_RADIUS + (250_000 << Q_METRES)
FIELD_ERROR_HALVING = 25_000 << Q_METRES


class ProcessNoise:
    def __init__(self, white: Sigma, along: list[Sigma]) -> None:
        self.white = white  # on each axis
        self.along = along  # and as one vector, along the drag


def _root(alu: Alu, density: Factor) -> Sigma:
    return alu.sqrt(density, 2 * Q_SIGMA - Q_FACTOR)


def _faded(alu: Alu, step: Step, at_surface: Sigma, exponent: int) -> Sigma:
    for _ in range(exponent):
        at_surface = alu.mul(at_surface, step.middle.radius_ratio, Q_RATIO)
    return at_surface


def _drag_root(alu: Alu, step: Step, share: Factor, duration: Nanos) -> list[Sigma]:
    """An acceleration of 1σ a that lasts for T counts as white noise of spectral density a² T."""
    scale = alu.mul(share, alu.sqrt(to_beats(alu, duration), Q_BEATS), Q_BEATS)
    return alu.scaled(step.drag, scale, Q_FACTOR - SIGMA_BITS)


def _over(alu: Alu, step: Step, roots: list[Sigma], along: list[Sigma]) -> ProcessNoise:
    """From the roots of spectral densities."""
    duration_root = alu.sqrt(abs(step.half), Q_BEATS + 1)
    white = alu.mul(alu.norm(roots), duration_root, Q_BEATS)
    return ProcessNoise(white, alu.scaled(along, duration_root, Q_BEATS))


def vehicle_process_noise(alu: Alu, parameters: Message, step: Step) -> ProcessNoise:
    """The error of its drag acts on every axis, which leaves room for lift."""
    gravity = _faded(alu, step, _root(alu, parameters.vehicle_gravity_noise), VEHICLE_FALLOFF)
    drag = _drag_root(alu, step, parameters.drag_sigma, VEHICLE_DRAG_TIME)
    return _over(alu, step, [_root(alu, parameters.vehicle_noise), gravity] + drag, [0, 0, 0])


def relay_process_noise(
    alu: Alu, parameters: Message, relay: Message, step: Step, distant: bool
) -> ProcessNoise:
    at_surface = alu.mul(step.astray, CORRECTION_NOISE, Q_RATIO - SIGMA_BITS)
    depth = FIELD_ERROR_RADIUS - max(step.middle.radius, MARS_RADIUS)
    growth = power_of_two(
        alu, alu.div(max(depth, -64 * FIELD_ERROR_HALVING), FIELD_ERROR_HALVING, Q_FACTOR)
    )
    steady = parameters.relay_noise + (parameters.relay_distant_noise if distant else 0)
    density = alu.mul_add(steady, parameters.relay_gravity_noise, growth, Q_FACTOR)
    roots = [_root(alu, density), _faded(alu, step, at_surface, CORRECTION_FALLOFF)]
    return _over(alu, step, roots, _drag_root(alu, step, relay.drag_sigma, relay.drag_time))
