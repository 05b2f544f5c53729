"""The covariance as a Cholesky factor S, with each craft's time update made in batches.

A craft's rows of S stay at the epoch of its batch. Each measurement is mapped back to that epoch
with the state transition matrix, so that a count costs n² operations, and only applying a batch
needs the factor to be triangularised again.
"""

from flight.arithmetic.alu import Alu
from flight.arithmetic.formats import Q_BEATS, Q_FACTOR, Beats, Factor, Sigma
from flight.dynamics.process_noise import ProcessNoise
from flight.dynamics.propagation import Step
from flight.kalman.batch import BATCH_SPAN, BATCH_WORDS, Batch
from flight.kalman.square_root import WORK_COLUMNS, add_columns, givens_update, triangularise
from flight.state import CRAFT_STATES, VEHICLE_BODY, state_layout_for


class Covariance:
    """The smoother's rows are kept up only while `smoothing`."""

    def __init__(self, relays: int, smoothing: bool) -> None:
        self.relays, self.smoothing, self.layout = relays, smoothing, state_layout_for(relays)
        self.reset([0] * self.layout.row_starts[-1])

    def reset(self, factor: list[Sigma]) -> None:
        self.factor = factor
        self.batches = [Batch() for _ in range(1 + self.relays)]

    def assign(self, other: "Covariance") -> None:
        self.load(other.words())

    def rows(self) -> int:
        return self.layout.rows if self.smoothing else self.layout.states

    def _at(self, row: int, column: int) -> Sigma:
        return self.factor[self.layout.row_starts[row] + column] if column <= row else 0

    def _transit(self, alu: Alu, body: int, step: Step) -> None:
        batch = self.batches[body]
        batch.transition = [step.apply_transition(alu, column) for column in batch.transition]

    def propagate(self, alu: Alu, body: int, step: Step, noise: ProcessNoise) -> None:
        batch = self.batches[body]
        self._transit(alu, body, step)
        batch.lengthen(alu, step.half)
        batch.add_noise(alu, noise, step.half)

    def update_if_due(self, alu: Alu, tolerance: Sigma) -> None:
        """Apply each batch that is long, or whose noise has moved the craft by over `tolerance`."""
        for body in range(1 + self.relays):
            batch = self.batches[body]
            if batch.span >= BATCH_SPAN or batch.position_sigma(alu) > tolerance:
                self.apply_batch(alu, body, self.rows())

    def _mapped(self, alu: Alu, body: int, column: int) -> list[Sigma]:
        first = body * CRAFT_STATES
        return self.batches[body].forward(
            alu, [self._at(first + i, column) for i in range(CRAFT_STATES)]
        )

    def _work(self, alu: Alu, body: int, rows: int) -> list[list[Sigma]]:
        """[Φ S, noise] in the craft's own columns, from its rows down, triangularised."""
        first, work = body * CRAFT_STATES, self.batches[body].noise_rows(alu)
        for j in range(CRAFT_STATES):
            for row, value in zip(work, self._mapped(alu, body, first + j)):
                row[j] = value
        for i in range(first + CRAFT_STATES, rows):
            at = self.layout.row_starts[i] + first
            work.append(self.factor[at : at + CRAFT_STATES] + [0] * (WORK_COLUMNS - CRAFT_STATES))
        triangularise(alu, work)
        return work

    def apply_batch(self, alu: Alu, body: int, rows: int) -> None:
        """The time update, P = Φ P Φᵀ + Q. The factor below its first `rows` rows goes stale."""
        first = body * CRAFT_STATES
        for j in range(first):
            for i, value in enumerate(self._mapped(alu, body, j)):
                self.factor[self.layout.row_starts[first + i] + j] = value
        work = self._work(alu, body, rows)
        for i, row in enumerate(work):
            at, size = self.layout.row_starts[first + i] + first, min(i + 1, CRAFT_STATES)
            self.factor[at : at + size] = row[:size]
        if len(work) > CRAFT_STATES:
            add_columns(alu, self.factor, self.layout, first + CRAFT_STATES, work[CRAFT_STATES:])
        self.batches[body] = Batch()

    def combine(self, alu: Alu, target: int, source: int, by: Beats) -> None:
        """State `target` gains `by` times state `source`, which must not come after it."""
        starts = self.layout.row_starts
        to, row = starts[target], self.factor[starts[source] : starts[source + 1]]
        self.factor[to : to + len(row)] = alu.add_scaled(
            self.factor[to : to + len(row)], row, by, Q_BEATS
        )

    def add_noise(self, alu: Alu, state: int, sigma: Sigma) -> None:
        work = [[0] * WORK_COLUMNS for _ in range(state, self.rows())]
        work[0][CRAFT_STATES] = sigma
        add_columns(alu, self.factor, self.layout, state, work)

    def project(self, alu: Alu, jacobian: list[Factor]) -> list[Sigma]:
        """H S, whose length is the σ that the state gives a measurement. H may be cut short."""
        size, starts, partials = len(jacobian), self.layout.row_starts, []
        for body, batch in enumerate(self.batches):
            partials += batch.backward(alu, jacobian[body * CRAFT_STATES :])
        partials += jacobian[self.layout.orbit_states :]
        return [
            alu.dot(partials[j:], [self.factor[starts[i] + j] for i in range(j, size)], Q_FACTOR)
            for j in range(size)
        ]

    def update(self, alu: Alu, projected: list[Sigma], sigma: Sigma) -> list[Sigma]:
        """Returns the gain for an innovation of 1σ, with the craft's parts brought up to now."""
        gain = givens_update(alu, self.factor, self.layout, self.rows(), projected, sigma)
        for body, batch in enumerate(self.batches):
            first = body * CRAFT_STATES
            gain[first : first + CRAFT_STATES] = batch.forward(alu, gain[first:])
        return gain

    def reset_ambiguity(self, alu: Alu, jacobian: list[Factor], sigma: Sigma) -> None:
        """Its error becomes the opposite of all the rest of one measurement's."""
        ambiguity = self.layout.ambiguity
        rest = self.project(alu, jacobian[:ambiguity])
        at = self.layout.row_starts[ambiguity]
        self.factor[at : at + self.layout.states] = [-x for x in rest] + [sigma]
        for i in range(self.layout.states, self.rows()):
            self.factor[self.layout.row_starts[i] + ambiguity] = 0

    def position_sigma(self, alu: Alu, body: int) -> Sigma:
        """The root of the trace, at the batch's epoch."""
        first, starts = body * CRAFT_STATES, self.layout.row_starts
        return alu.norm(self.factor[starts[first] : starts[first + 3]])

    def vehicle_factor(self, alu: Alu) -> list[Sigma]:
        """Its lower triangle now, row by row."""
        work = self._work(alu, VEHICLE_BODY, CRAFT_STATES)
        return [work[i][j] for i in range(CRAFT_STATES) for j in range(i + 1)]

    def words(self) -> list[int]:
        words = [word for batch in self.batches for word in batch.words()]
        return words + self.factor[: self.layout.row_starts[self.rows()]]

    def load(self, words: list[int]) -> None:
        """Rows that `words` lacks stay as they were."""
        for body, batch in enumerate(self.batches):
            batch.load(words[body * BATCH_WORDS : (body + 1) * BATCH_WORDS])
        factor = words[len(self.batches) * BATCH_WORDS :][: self.layout.row_starts[self.rows()]]
        self.factor[: len(factor)] = factor
