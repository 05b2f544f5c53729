"""The square-root filter: its numbers, without the decisions about counts.

The estimate is `path + offset`. Models are evaluated on `path`, and `offset` follows them linearly.
Folding after each count makes this an extended filter; not folding, a linearised one.
"""

from flight.arithmetic.alu import Alu, clamp, shift_down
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
from flight.measurements.observation import Observation
from flight.packets.codec import Message

# The vehicle and the correction to the orbiter's ephemeris make the path. Then come the clock's
# drift and offset in frequency, and the phase ambiguity. Two-way, the first two stay 0: 13 states.
STATES = 15
BODY = 6
PATH_STATES = 12
AMBIGUITY = 14
# A time update works on each body's columns followed by its three of noise, then the clock's.
BODY_COLUMNS = BODY + 3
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
    for first, words in ((0, vehicle), (BODY, orbiter)):
        for i in range(BODY):
            root[first + i][first : first + i + 1] = words[i * (i + 1) // 2 :][: i + 1]
    if prior.one_way:
        root[PATH_STATES][PATH_STATES] = prior.drift_sigma
        root[AMBIGUITY - 1][AMBIGUITY - 1] = prior.offset_sigma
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
        self._seen: list[Sigma] = []  # H S without the clock, from the last `compare`
        self._excess: Metres = 0  # that count less the geometry
        self.init(prior)

    def init(self, prior: Message) -> None:
        """Start afresh, on the prior's own path."""
        self.alu = Alu()
        self.underground = False
        self.one_way = bool(prior.one_way)
        self._wander: Sigma = prior.wander
        self.reference: list[Metres] = prior.position + prior.velocity + [0] * BODY
        self.restart(prior, FACTOR_ONE)

    def restart(self, prior: Message, inflation: Factor) -> None:
        """Know only the prior again, but keep `path`, which must be at the prior's epoch."""
        self.time: Nanos = prior.time
        gaps = self.alu.difference(prior.position + prior.velocity + [0] * BODY, self.reference)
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
        self.error = [0] * PATH_STATES

    def reflect(self, normal: list[Ratio]) -> None:
        """Mirror the vehicle's path in a plane through Mars's centre, and drop the correction."""
        alu, path = self.alu, []
        for part in (self.reference[:3], self.reference[3:BODY]):
            path += alu.add_scaled(part, normal, -alu.dot(part, normal, Q_RATIO - 1), Q_RATIO)
        self.reference = path + [0] * BODY

    def _move(
        self, forces: Message, ephemeris: Ephemeris, time: Nanos, with_gradient: bool
    ) -> tuple[Step, Step]:
        span = self.time, time
        vehicle = vehicle_step(self.alu, forces, self.reference[:BODY], span, with_gradient)
        orbiter = correction_step(
            self.alu, forces, ephemeris, self.reference[BODY:], span, with_gradient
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
        self.error = vehicle.apply_transition(alu, offset[:BODY]) + orbiter.apply_transition(
            alu, offset[BODY:]
        )
        work = self._widened()
        self._spread(work[:BODY], 0, vehicle, vehicle_process_noise(alu, vehicle))
        self._spread(work[BODY:PATH_STATES], 1, orbiter, correction_process_noise(alu, orbiter))
        if self.one_way:
            self._run_clock(work, vehicle.half)
        self._narrow(work)

    def _widened(self) -> list[list[Sigma]]:
        return [
            r[:BODY] + [0, 0, 0] + r[BODY:PATH_STATES] + [0, 0, 0] + r[PATH_STATES:]
            for r in self.factor
        ]

    def _narrow(self, work: list[list[Sigma]]) -> None:
        triangularise(self.alu, work)
        self.factor = [row[:STATES] for row in work]

    def _run_clock(self, work: list[list[Sigma]], half: Beats) -> None:
        alu, rows = self.alu, work[PATH_STATES:]
        self.clock = _clock_after(alu, self.clock, half)
        for j in range(WORK_COLUMNS):
            rows[0][j], rows[1][j], rows[2][j] = _clock_after(alu, [row[j] for row in rows], half)
        walked = alu.mul(self._wander, alu.sqrt(abs(half), Q_BEATS + 1), Q_BEATS)
        rows[2][-1] = alu.norm([rows[2][-1], walked])

    def add_impulse(self, change: list[Metres], sigma: Sigma) -> None:
        """An impulse, with this error on each axis."""
        self.reference[3:BODY] = self.alu.sum(self.reference[3:BODY], change)
        work = self._widened()
        for axis in range(3):
            work[3 + axis][BODY + axis] = sigma
        self._narrow(work)

    def coast(self, forces: Message, time: Nanos) -> None:
        """One step of a folded filter's vehicle alone. The other states go stale."""
        step = vehicle_step(self.alu, forces, self.reference[:BODY], (self.time, time), True)
        self.time, self.reference[:BODY] = time, step.state
        self.underground = self.underground or step.is_underground()
        work = [row[:BODY] + [0, 0, 0] for row in self.factor[:BODY]]
        self._spread(work, 0, step, vehicle_process_noise(self.alu, step))
        triangularise(self.alu, work)
        for i in range(BODY):
            self.factor[i][:BODY] = work[i][:BODY]

    def _spread(
        self, rows: list[list[Sigma]], body: int, step: Step, process_noise: list[Sigma]
    ) -> None:
        """Take one body's six rows through its step, and fill in its columns of noise."""
        for j in range((body + 1) * BODY_COLUMNS):
            if j % BODY_COLUMNS < BODY:
                for row, value in zip(
                    rows, step.apply_transition(self.alu, [row[j] for row in rows])
                ):
                    row[j] = value
        for axis in range(3):
            j = body * BODY_COLUMNS + BODY + axis
            rows[axis][j], rows[3 + axis][j] = process_noise

    def line_of_sight_at(self, ephemeris: Ephemeris) -> LineOfSight:
        return line_of_sight_at(
            self.alu,
            ephemeris,
            self.time,
            self.reference[:BODY],
            self.reference[BODY:],
            self.one_way,
        )

    def _separation(self, sight: LineOfSight, error: list[Sigma]) -> list[Sigma]:
        """What an error of the states does to the line to the orbiter, one leg's time ago."""
        relative = self.alu.difference(error[BODY:PATH_STATES], error[:BODY])
        return drifted_back(self.alu, relative, sight.delay)

    def _separations(self, sight: LineOfSight) -> list[list[Sigma]]:
        return [
            self._separation(sight, [row[j] for row in self.factor]) for j in range(PATH_STATES)
        ]

    def compare(self, sight: LineOfSight, seen: Observation) -> tuple[Sigma, Sigma]:
        """The innovation, and the σ that the state alone gives it. `update` or `tie` may follow."""
        alu, direction = self.alu, sight.direction
        self._seen = [alu.dot(line, direction, Q_RATIO) for line in self._separations(sight)] + [
            0,
            0,
            0,
        ]
        shifted = alu.dot(self._separation(sight, self.error), direction, Q_RATIO)
        geometry = alu.add(sight.distance, shift_down(shifted, SIGMA_BITS))
        geometry = alu.sub(geometry, alu.dot(seen.lever, direction, Q_RATIO))
        self._excess = alu.sub(seen.distance, geometry)
        innovation = clamp(alu.sub(self._excess, self.clock[2]), -INNOVATION_MAX, INNOVATION_MAX)
        return innovation << SIGMA_BITS, alu.norm(alu.sum(self._seen, self.factor[AMBIGUITY]))

    def underweighting(self, sight: LineOfSight) -> Sigma:
        """After `compare`: √(100 × ½ tr((H″P)²)), where H″ = (I - uuᵀ) / range."""
        alu = self.alu
        across = [
            alu.add_scaled(line, sight.direction, -along, Q_RATIO)
            for line, along in zip(self._separations(sight), self._seen)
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

    def update(self, noise: Sigma, sigmas: Factor) -> None:
        """Use the compared count, whose innovation is `sigmas` times its σ."""
        alu = self.alu
        gain = givens_update(alu, self.factor, alu.sum(self._seen, self.factor[AMBIGUITY]), noise)
        self.error = alu.add_scaled(self.error, gain, sigmas, Q_FACTOR)
        self.clock = alu.add_scaled(self.clock, gain[PATH_STATES:], sigmas, Q_FACTOR + SIGMA_BITS)

    def reset_ambiguity(self, noise: Sigma) -> None:
        """Start a new ambiguity from the compared count, which then says nothing of the rest."""
        self.clock[2] = self._excess
        self.factor[AMBIGUITY] = [-x for x in self._seen[:AMBIGUITY]] + [noise]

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
        self.reference, self.error = words[:PATH_STATES], words[PATH_STATES : 2 * PATH_STATES]
        self.clock, lower = words[2 * PATH_STATES :][:3], words[2 * PATH_STATES + 3 :]
        self.factor = [
            lower[i * (i + 1) // 2 :][: i + 1] + [0] * (AMBIGUITY - i) for i in range(STATES)
        ]

    def vehicle_factor(self) -> list[Sigma]:
        """The 21 words of its lower triangle, row by row."""
        return [self.factor[i][j] for i in range(BODY) for j in range(i + 1)]
