"""The vehicle's oscillator, which makes its carrier and drives all its time tags."""

from dataclasses import dataclass

from sim_env.base.epochs import to_ns, to_s
from sim_env.base.vectors import Array


@dataclass(frozen=True)
class Clock:
    """tag = t + offset + rate · (t - t₀), where t is true TDB and t₀ is `epoch_ns`.

    Times in seconds, true or tagged, count from t₀.
    """

    epoch_ns: int
    offset_s: float = 0.0
    rate: float = 0.0

    def tag_s(self, true_s: Array) -> Array:
        return true_s * (1 + self.rate) + self.offset_s

    def true_s(self, tag_s: Array) -> Array:
        return (tag_s - self.offset_s) / (1 + self.rate)

    def true_ns(self, tag_ns: int) -> int:
        """Only the clock's error passes through a float, so the epoch keeps its nanoseconds."""
        ahead_s = (self.offset_s + self.rate * to_s(tag_ns - self.epoch_ns)) / (1 + self.rate)
        return tag_ns - to_ns(ahead_s)
