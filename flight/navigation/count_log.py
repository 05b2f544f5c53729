"""The counts since the prior's epoch, kept for the refinement."""

from flight.navigation.observation import Observation

# Ten hours at 10 s and a few to spare. At the C core's 18 bytes each, it is under 64 KiB.
LOG_CAPACITY = 3632


class CountLog:
    """When it fills, every second entry goes, and from then on half as many counts are kept.

    Phase is cumulative, so the entries that remain still mean what they did.
    """

    def __init__(self) -> None:
        self.entries: list[Observation] = []
        self._stride = 1
        self._skipped = 0
        self._arc_started = False  # in a count that was left out

    def add(self, seen: Observation) -> bool:
        """Returns whether the log was thinned, which halves every index."""
        self._skipped += 1
        self._arc_started = self._arc_started or seen.starts_arc
        if self._skipped < self._stride:
            return False
        full = len(self.entries) == LOG_CAPACITY
        if full:
            self._thin()
        self.entries.append(
            Observation(seen.time, seen.distance, seen.sigma, seen.lever, self._arc_started)
        )
        self._skipped, self._arc_started = 0, False
        return full

    def _thin(self) -> None:
        entries = self.entries
        for k in range(2, LOG_CAPACITY, 2):
            entries[k].starts_arc = entries[k].starts_arc or entries[k - 1].starts_arc
        self._arc_started = self._arc_started or entries[-1].starts_arc
        self.entries = [entries[k] for k in range(0, LOG_CAPACITY, 2)]
        self._stride *= 2
