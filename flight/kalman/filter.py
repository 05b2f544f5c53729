"""The square-root filter: its numbers, without the decisions about counts.

The estimate is `path + offset`. Models are evaluated on `path`, and `offset` follows them linearly.
Folding after each count makes this an extended filter; not folding, a linearised one.
"""

from flight.arithmetic.alu import Alu, shift_down
from flight.arithmetic.formats import (
    FACTOR_ONE,
    Q_BEATS,
    Q_FACTOR,
    Q_METRES,
    Q_RATIO,
    Q_SIGMA,
    Beats,
    Factor,
    Metres,
    Nanos,
    Ratio,
    Sigma,
    fixed,
)
from flight.dynamics.ephemeris import Ephemeris
from flight.dynamics.propagation import (
    Step,
    correction_process_noise,
    correction_step,
    vehicle_process_noise,
    vehicle_step,
)
from flight.kalman.square_root import givens_update, triangularise
from flight.measurements.light_time import LineOfSight, drifted_back, line_of_sight_at
from flight.packets.codec import Message
from flight.state import CRAFT_STATES, STATE_AMBIGUITY, STATE_OSCILLATOR, STATES

# A time update works on each body's columns followed by its three of noise, then the clock's.
BODY_COLUMNS = CRAFT_STATES + 3
WORK_COLUMNS = 2 * BODY_COLUMNS + 3
SIGMA_BITS = Q_SIGMA - Q_METRES
# Metres. A count further off than this is as wrong as it can be, and must not saturate anything.
INNOVATION_MAX = 1 << (26 + Q_METRES)
# Factor: √(100 / 2), the weight on the range's second-order term.
CURVATURE_WEIGHT = fixed("7.0710678", Q_FACTOR)


def unpack_root(prior: Message, inflation: Factor) -> list[list[Sigma]]:
    """`inflation` multiplies what the ephemeris claims for its errors."""
    vehicle = prior.position_root + prior.velocity_root
    orbiter = Alu().scaled(
        prior.orbiter_position_root + prior.orbiter_velocity_root, inflation, Q_FACTOR
    )
    root = [[0] * STATES for _ in range(STATES)]
    for first, words in ((0, vehicle), (CRAFT_STATES, orbiter)):
        for i in range(CRAFT_STATES):
            root[first + i][first : first + i + 1] = words[i * (i + 1) // 2 :][: i + 1]
    if prior.one_way:
        root[STATE_OSCILLATOR][STATE_OSCILLATOR] = prior.drift_sigma
        root[STATE_AMBIGUITY - 1][STATE_AMBIGUITY - 1] = prior.offset_sigma
    return root


def _clock_after(alu: Alu, clock: list[int], half: Beats) -> list[int]:
    drift, rate, phase = clock
    mean = alu.mul_add(rate, drift, half, Q_BEATS)
    return [
        drift,
        alu.mul_add(mean, drift, half, Q_BEATS),
        alu.mul_add(phase, mean, half, Q_BEATS - 1),
    ]


class Filter:
    def __init__(self, prior: Message) -> None:
        self.init(prior)

    def init(self, prior: Message) -> None:
        """Start afresh, on the prior's own path."""
        self.alu = Alu()
        self.underground = False
        self.one_way = bool(prior.one_way)
        self._wander: Sigma = prior.wander
        self.reference: list[Metres] = prior.position + prior.velocity + [0] * CRAFT_STATES
        self.restart(prior, FACTOR_ONE)

    def restart(self, prior: Message, inflation: Factor) -> None:
        """Know only the prior again, but keep `path`, which must be at the prior's epoch."""
        self.time: Nanos = prior.time
        gaps = self.alu.difference(
            prior.position + prior.velocity + [0] * CRAFT_STATES, self.reference
        )
        self.error: list[Sigma] = [self.alu.shift_up(gap, SIGMA_BITS) for gap in gaps]
        self.clock: list[Metres] = [0, 0, 0]
        self.factor = unpack_root(prior, inflation)

    def assign(self, other: "Filter") -> None:
        self.alu.overflow, self.underground = other.alu.overflow, other.underground
        self.time, self.clock = other.time, other.clock[:]
        self.reference, self.error = other.reference[:], other.error[:]
        self.factor = [row[:] for row in other.factor]

    def has_overflowed(self) -> bool:
        return self.alu.overflow

    def rectify(self) -> None:
        self.reference = self.alu.sum(
            self.reference, [shift_down(x, SIGMA_BITS) for x in self.error]
        )
        self.error = [0] * STATE_OSCILLATOR

    def reflect(self, normal: list[Ratio]) -> None:
        """Mirror the vehicle's path in a plane through Mars's centre, and drop the correction."""
        alu, path = self.alu, []
        for part in (self.reference[:3], self.reference[3:CRAFT_STATES]):
            path += alu.add_scaled(part, normal, -alu.dot(part, normal, Q_RATIO - 1), Q_RATIO)
        self.reference = path + [0] * CRAFT_STATES

    def _move(
        self, forces: Message, ephemeris: Ephemeris, time: Nanos, with_gradient: bool
    ) -> tuple[Step, Step]:
        span = self.time, time
        vehicle = vehicle_step(self.alu, forces, self.reference[:CRAFT_STATES], span, with_gradient)
        orbiter = correction_step(
            self.alu, forces, ephemeris, self.reference[CRAFT_STATES:], span, with_gradient
        )
        self.time, self.reference = time, vehicle.state + orbiter.state
        self.underground = self.underground or vehicle.is_underground() or orbiter.is_underground()
        return vehicle, orbiter

    def propagate(self, forces: Message, ephemeris: Ephemeris, time: Nanos) -> None:
        """One step of the path alone."""
        self._move(forces, ephemeris, time, False)

    def time_update(self, forces: Message, ephemeris: Ephemeris, time: Nanos) -> None:
        """One step of everything."""
        alu = self.alu
        vehicle, orbiter = self._move(forces, ephemeris, time, True)
        offset = self.error
        self.error = vehicle.apply_transition(
            alu, offset[:CRAFT_STATES]
        ) + orbiter.apply_transition(alu, offset[CRAFT_STATES:])
        work = self._widened()
        self._spread(work[:CRAFT_STATES], 0, vehicle, vehicle_process_noise(alu, vehicle))
        self._spread(
            work[CRAFT_STATES:STATE_OSCILLATOR], 1, orbiter, correction_process_noise(alu, orbiter)
        )
        if self.one_way:
            self._run_clock(work, vehicle.half)
        self._narrow(work)

    def _widened(self) -> list[list[Sigma]]:
        return [
            r[:CRAFT_STATES]
            + [0, 0, 0]
            + r[CRAFT_STATES:STATE_OSCILLATOR]
            + [0, 0, 0]
            + r[STATE_OSCILLATOR:]
            for r in self.factor
        ]

    def _narrow(self, work: list[list[Sigma]]) -> None:
        triangularise(self.alu, work)
        self.factor = [row[:STATES] for row in work]

    def _run_clock(self, work: list[list[Sigma]], half: Beats) -> None:
        alu, rows = self.alu, work[STATE_OSCILLATOR:]
        self.clock = _clock_after(alu, self.clock, half)
        for j in range(WORK_COLUMNS):
            rows[0][j], rows[1][j], rows[2][j] = _clock_after(alu, [row[j] for row in rows], half)
        walked = alu.mul(self._wander, alu.sqrt(abs(half), Q_BEATS + 1), Q_BEATS)
        rows[2][-1] = alu.norm([rows[2][-1], walked])

    def add_impulse(self, change: list[Metres], sigma: Sigma) -> None:
        """An impulse, with this error on each axis."""
        self.reference[3:CRAFT_STATES] = self.alu.sum(self.reference[3:CRAFT_STATES], change)
        work = self._widened()
        for axis in range(3):
            work[3 + axis][CRAFT_STATES + axis] = sigma
        self._narrow(work)

    def coast(self, forces: Message, time: Nanos) -> None:
        """One step of a folded filter's vehicle alone. The other states go stale."""
        step = vehicle_step(
            self.alu, forces, self.reference[:CRAFT_STATES], (self.time, time), True
        )
        self.time, self.reference[:CRAFT_STATES] = time, step.state
        self.underground = self.underground or step.is_underground()
        work = [row[:CRAFT_STATES] + [0, 0, 0] for row in self.factor[:CRAFT_STATES]]
        self._spread(work, 0, step, vehicle_process_noise(self.alu, step))
        triangularise(self.alu, work)
        for i in range(CRAFT_STATES):
            self.factor[i][:CRAFT_STATES] = work[i][:CRAFT_STATES]

    def _spread(
        self, rows: list[list[Sigma]], body: int, step: Step, process_noise: list[Sigma]
    ) -> None:
        """Take one body's six rows through its step, and fill in its columns of noise."""
        for j in range((body + 1) * BODY_COLUMNS):
            if j % BODY_COLUMNS < CRAFT_STATES:
                for row, value in zip(
                    rows, step.apply_transition(self.alu, [row[j] for row in rows])
                ):
                    row[j] = value
        for axis in range(3):
            j = body * BODY_COLUMNS + CRAFT_STATES + axis
            rows[axis][j], rows[3 + axis][j] = process_noise

    def line_of_sight_at(self, ephemeris: Ephemeris) -> LineOfSight:
        return line_of_sight_at(
            self.alu,
            ephemeris,
            self.time,
            self.reference[:CRAFT_STATES],
            self.reference[CRAFT_STATES:],
            self.one_way,
        )

    def _separation(self, sight: LineOfSight, error: list[Sigma]) -> list[Sigma]:
        """What an error of the states does to the line to the orbiter, one leg's time ago."""
        relative = self.alu.difference(error[CRAFT_STATES:STATE_OSCILLATOR], error[:CRAFT_STATES])
        return drifted_back(self.alu, relative, sight.delay)

    def _separations(self, sight: LineOfSight) -> list[list[Sigma]]:
        return [
            self._separation(sight, [row[j] for row in self.factor])
            for j in range(STATE_OSCILLATOR)
        ]

    def project(self, jacobian: list[Factor]) -> list[Sigma]:
        """H S, whose length is the σ that the state gives a measurement."""
        return [
            self.alu.dot(jacobian, [r[j] for r in self.factor], Q_FACTOR) for j in range(STATES)
        ]

    def innovation(self, jacobian: list[Factor], residual: Metres) -> Metres:
        """`residual` is from the reference trajectory alone."""
        alu = self.alu
        rest = alu.sub(residual, alu.dot(self.error, jacobian, Q_FACTOR + SIGMA_BITS))
        return alu.sub(rest, alu.dot(self.clock, jacobian[STATE_OSCILLATOR:], Q_FACTOR))

    def underweighting(self, sight: LineOfSight) -> Sigma:
        """√(100 × ½ tr((H″P)²)), where H″ = (I - uuᵀ) / range."""
        alu = self.alu
        across = [
            alu.add_scaled(line, sight.direction, -alu.dot(line, sight.direction, Q_RATIO), Q_RATIO)
            for line in self._separations(sight)
        ]
        # Factor: the same as angles. Their products with `across` are then the terms of H″P.
        per_metre = alu.div(1 << (Q_RATIO - SIGMA_BITS), sight.distance, Q_FACTOR)
        rows = [[line[i] for line in across] for i in range(3)]
        angles = [alu.scaled(row, per_metre, Q_RATIO) for row in rows]
        terms = []
        for i in range(3):
            for j in range(i + 1):
                terms += [alu.dot(rows[i], angles[j], Q_FACTOR)] * (1 if i == j else 2)
        return alu.mul(alu.norm(terms), CURVATURE_WEIGHT, Q_FACTOR)

    def measurement_update(self, jacobian: list[Factor], innovation: Sigma, sigma: Sigma) -> None:
        """`sigma` is the measurement's own noise."""
        alu, projected = self.alu, self.project(jacobian)
        sigmas = alu.div(innovation, alu.norm(projected + [sigma]), Q_FACTOR)
        gain = givens_update(alu, self.factor, projected, sigma)
        self.error = alu.add_scaled(self.error, gain, sigmas, Q_FACTOR)
        self.clock = alu.add_scaled(
            self.clock, gain[STATE_OSCILLATOR:], sigmas, Q_FACTOR + SIGMA_BITS
        )

    def reset_ambiguity(self, jacobian: list[Factor], innovation: Metres, sigma: Sigma) -> None:
        """Start a new ambiguity from a count, which then says nothing of the rest."""
        self.clock[2] = self.alu.add(self.clock[2], innovation)
        self.factor[STATE_AMBIGUITY] = [0] * STATES
        self.factor[STATE_AMBIGUITY] = [-x for x in self.project(jacobian)[:-1]] + [sigma]

    def states(self) -> list[Metres]:
        return self.reference

    def errors(self) -> list[Sigma]:
        return self.error

    def words(self) -> list[int]:
        """All of its numbers, for a snapshot."""
        words = self.reference + self.error + self.clock
        for i in range(STATES):
            words += self.factor[i][: i + 1]
        return words

    def load(self, words: list[int]) -> None:
        self.reference, self.error = (
            words[:STATE_OSCILLATOR],
            words[STATE_OSCILLATOR : 2 * STATE_OSCILLATOR],
        )
        self.clock, lower = words[2 * STATE_OSCILLATOR :][:3], words[2 * STATE_OSCILLATOR + 3 :]
        self.factor = [
            lower[i * (i + 1) // 2 :][: i + 1] + [0] * (STATE_AMBIGUITY - i) for i in range(STATES)
        ]

    def vehicle_factor(self) -> list[Sigma]:
        """The 21 words of its lower triangle, row by row."""
        return [self.factor[i][j] for i in range(CRAFT_STATES) for j in range(i + 1)]
