"""One craft's steps since its rows of the covariance were last brought up to date."""

from flight.arithmetic.alu import Alu
from flight.arithmetic.formats import (
    FACTOR_ONE,
    Q_BEATS,
    Q_FACTOR,
    Q_RATIO,
    SECONDS_PER_BEAT,
    Beats,
    Factor,
    Sigma,
)
from flight.dynamics.process_noise import ProcessNoise
from flight.kalman.square_root import WORK_COLUMNS
from flight.state import CRAFT_STATES

# Beats. A batch's process noise acts as one impulse, which is near enough over two minutes.
BATCH_SPAN = (120 << Q_BEATS) // SECONDS_PER_BEAT
BATCH_WORDS = CRAFT_STATES * CRAFT_STATES + 6


class Batch:
    def __init__(self) -> None:
        # The columns of the state transition matrix Φ, from the batch's epoch to now.
        self.transition: list[list[Factor]] = [
            [FACTOR_ONE * (i == j) for i in range(CRAFT_STATES)] for j in range(CRAFT_STATES)
        ]
        self.white: Sigma = 0  # 1σ of velocity, on each axis
        self.along: list[Sigma] = [0, 0, 0]  # and along the drag
        self.age: Beats = 0  # of that noise, as a mean weighted by variance
        self.span: Beats = 0

    def velocity_sigma(self, alu: Alu) -> Sigma:
        return alu.norm([self.white] + self.along)

    def position_sigma(self, alu: Alu) -> Sigma:
        """What the covariance lacks until the batch is applied."""
        return alu.mul(self.velocity_sigma(alu), abs(self.age), Q_BEATS)

    def lengthen(self, alu: Alu, half: Beats) -> None:
        self.age = alu.mul_add(self.age, half, 2, 0)
        self.span = alu.mul_add(self.span, abs(half), 2, 0)

    def add_noise(self, alu: Alu, noise: ProcessNoise, age: Beats) -> None:
        _, (old, _) = alu.unit([self.velocity_sigma(alu), alu.norm([noise.white] + noise.along)])
        self.age = alu.mul_add(age, alu.sub(self.age, age), alu.mul(old, old, Q_RATIO), Q_RATIO)
        self.white = alu.norm([self.white, noise.white])
        if any(noise.along):
            size = alu.norm(self.along + noise.along)
            self.along = alu.scaled(alu.unit(noise.along)[1], size, Q_RATIO)

    def forward(self, alu: Alu, error: list[Sigma]) -> list[Sigma]:
        """Φ times an error at the batch's epoch."""
        return [
            alu.dot([column[i] for column in self.transition], error, Q_FACTOR)
            for i in range(CRAFT_STATES)
        ]

    def backward(self, alu: Alu, partials: list[Factor]) -> list[Factor]:
        """Partials by the state now, times Φ."""
        return [alu.dot(column, partials, Q_FACTOR) for column in self.transition]

    def noise_rows(self, alu: Alu) -> list[list[Sigma]]:
        """The craft's six rows of a time update's work, with only the noise filled in."""
        rows = [[0] * WORK_COLUMNS for _ in range(CRAFT_STATES)]
        for axis in range(3):
            velocity = rows[3 + axis]
            velocity[CRAFT_STATES + axis], velocity[-1] = self.white, self.along[axis]
            rows[axis] = alu.scaled(velocity, self.age, Q_BEATS)
        return rows

    def words(self) -> list[int]:
        words = [word for column in self.transition for word in column]
        return words + [self.white] + self.along + [self.age, self.span]

    def load(self, words: list[int]) -> None:
        self.transition = [
            words[k * CRAFT_STATES : (k + 1) * CRAFT_STATES] for k in range(CRAFT_STATES)
        ]
        self.white, self.along, self.age, self.span = words[-6], words[-5:-2], words[-2], words[-1]
