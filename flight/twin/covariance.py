"""`flight.kalman.covariance.Covariance` in floats. Batches fall due as they do there."""

from flight.arithmetic.alu import Alu
from flight.arithmetic.formats import Q_BEATS, Q_FACTOR, Q_SIGMA, Beats, Factor, Sigma
from flight.dynamics.propagation import Step
from flight.kalman.batch import Batch
from flight.kalman.covariance import Covariance
from flight.state import CRAFT_STATES, VEHICLE_BODY
from flight.twin.arrays import Array, floats, length, lower_root, np, real, word, words
from flight.twin.steps import FloatStep


def _turned(wide: Array, pivots: int) -> Array:
    """The same rows with their columns turned, until the first `pivots` are lower triangular."""
    rows, columns = wide.shape
    square = np.zeros((rows, max(rows, columns)))
    square[:, :columns] = wide
    return np.array(lower_root(square)[:, :pivots])


class FloatCovariance(Covariance):
    """It overrides every method that touches the factor or a state transition matrix."""

    def reset(self, factor: list[Sigma]) -> None:
        super().reset(factor)
        self._states = self.layout.states
        self._from_words()

    def _from_words(self) -> None:
        self.matrix: Array = np.zeros((self.rows(), self._states))
        for i in range(self.rows()):
            row = floats(
                self.factor[self.layout.row_starts[i] : self.layout.row_starts[i + 1]], Q_SIGMA
            )
            self.matrix[i, : len(row)] = row
        self._transitions: list[Array] = [
            np.array(np.array([list(floats(column, Q_FACTOR)) for column in batch.transition]).T)
            for batch in self.batches
        ]

    def assign(self, other: Covariance) -> None:
        assert isinstance(other, FloatCovariance)
        for ours, theirs in zip(self.batches, other.batches):
            ours.load(theirs.words())
        self.matrix[: self._states, :] = other.matrix[: self._states, :]
        self._transitions = other._transitions[:]

    def _transit(self, alu: Alu, body: int, step: Step) -> None:
        assert isinstance(step, FloatStep)
        self._transitions[body] = np.dot(step.transition, self._transitions[body])

    def _widened(self, alu: Alu, body: int, rows: int) -> Array:
        """[Φ S, noise]."""
        first, end = body * CRAFT_STATES, (body + 1) * CRAFT_STATES
        noise = [
            list(floats(row[CRAFT_STATES:], Q_SIGMA)) for row in self.batches[body].noise_rows(alu)
        ]
        wide = np.zeros((rows, self._states + len(noise[0])))
        wide[:, : self._states] = self.matrix[:rows, :]
        wide[first:end, : self._states] = np.dot(self._transitions[body], self.matrix[first:end, :])
        wide[first:end, self._states :] = np.array(noise)
        return wide

    def apply_batch(self, alu: Alu, body: int, rows: int) -> None:
        pivots = min(rows, self._states)
        self.matrix[:rows, :pivots] = _turned(self._widened(alu, body, rows), pivots)
        self.batches[body], self._transitions[body] = Batch(), np.eye(CRAFT_STATES)

    def combine(self, alu: Alu, target: int, source: int, by: Beats) -> None:
        self.matrix[target, :] = self.matrix[target, :] + self.matrix[source, :] * real(by, Q_BEATS)

    def add_noise(self, alu: Alu, state: int, sigma: Sigma) -> None:
        wide = np.zeros((self.rows() - state, self._states - state + 1))
        wide[:, :-1], wide[0, -1] = self.matrix[state:, state:], real(sigma, Q_SIGMA)
        self.matrix[state:, state:] = _turned(wide, self._states - state)

    def projected(self, jacobian: list[Factor]) -> Array:
        partials = floats(jacobian + [0] * (self.rows() - len(jacobian)), Q_FACTOR)
        for body in range(1 + self.relays):
            first, end = body * CRAFT_STATES, (body + 1) * CRAFT_STATES
            partials[first:end] = np.dot(self._transitions[body].T, partials[first:end])
        projected: Array = np.dot(self.matrix.T, partials)
        return projected

    def project(self, alu: Alu, jacobian: list[Factor]) -> list[Sigma]:
        return words(self.projected(jacobian)[: len(jacobian)], Q_SIGMA)

    def float_update(self, jacobian: list[Factor], sigma: float) -> tuple[float, Array]:
        """Returns the innovation's σ, of either sign, and the gain for an innovation of that."""
        array = np.zeros((self.rows() + 1, self._states + 1))
        array[0, 0], array[0, 1:] = sigma, self.projected(jacobian)
        array[1:, 1:] = self.matrix
        array = _turned(array, self._states + 1)
        self.matrix, gain = np.array(array[1:, 1:]), np.array(array[1:, 0])
        for body in range(1 + self.relays):
            first, end = body * CRAFT_STATES, (body + 1) * CRAFT_STATES
            gain[first:end] = np.dot(self._transitions[body], gain[first:end])
        return float(array[0, 0]), gain

    def reset_ambiguity(self, alu: Alu, jacobian: list[Factor], sigma: Sigma) -> None:
        ambiguity = self.layout.ambiguity
        self.matrix[ambiguity, :] = -self.projected(jacobian[:ambiguity])
        self.matrix[:, ambiguity] = np.zeros(self.rows())
        self.matrix[ambiguity, ambiguity] = real(sigma, Q_SIGMA)

    def position_sigma(self, alu: Alu, body: int) -> Sigma:
        first = body * CRAFT_STATES
        return word(length(self.matrix[first : first + 3, :].flatten()), Q_SIGMA)

    def vehicle_factor(self, alu: Alu) -> list[Sigma]:
        now = _turned(self._widened(alu, VEHICLE_BODY, CRAFT_STATES), CRAFT_STATES)
        return [part for i in range(CRAFT_STATES) for part in words(now[i, : i + 1], Q_SIGMA)]

    def words(self) -> list[int]:
        for batch, transition in zip(self.batches, self._transitions):
            batch.transition = [words(transition[:, j], Q_FACTOR) for j in range(CRAFT_STATES)]
        for i in range(self.rows()):
            self.factor[self.layout.row_starts[i] : self.layout.row_starts[i + 1]] = words(
                self.matrix[i, : min(i + 1, self._states)], Q_SIGMA
            )
        return super().words()

    def load(self, words: list[int]) -> None:
        super().load(words)
        self._from_words()
