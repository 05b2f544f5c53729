"""What a campaign returns."""

import itertools
import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from ground.analysis.campaigns.flying import Record
from ground.formats.brief import brief


@brief
@dataclass(frozen=True)
class Campaign:
    """`statistics` is the `summary` of the JSON. The runs stay on disk until they are asked for."""

    scenario: str
    seeds: range
    backend: str
    level: str
    statistics: dict[str, Any]
    wall_s: float
    _records: Iterable[Record] = field(repr=False)
    warnings: Sequence[str] = ()

    @property
    def valid(self) -> bool:
        return bool(self.statistics["valid"] == len(self.seeds))

    def runs(self) -> Iterator[Record]:
        """Each run as `--json` gives it, in the order of the seeds."""
        return iter(self._records)

    def troubles(self, most: int) -> list[tuple[int, str]]:
        """The seed and the cause of the first runs that failed or are not valid."""
        troubled = itertools.islice((run for run in self.runs() if not run["valid"]), most)
        return [(run["seed"], _trouble(run)) for run in troubled]

    def _head(self) -> dict[str, object]:
        about = {"backend": self.backend, "level": self.level, "wall_s": self.wall_s}
        return {"valid": self.valid, **about, "summary": self.statistics}

    def summary(self) -> dict[str, object]:
        """The object that `--json` prints, with every run in memory."""
        return {**self._head(), "runs": list(self.runs())}

    def json_lines(self) -> Iterator[str]:
        """The same object as text, a run to a line."""
        line, comma = json.dumps(self._head()).removesuffix("}") + ', "runs": [', ""
        for run in self.runs():
            yield line + comma
            line, comma = json.dumps(run), ","
        yield line + "]}"


def _trouble(run: Record) -> str:
    if run["failure"] is None and run["entry"]:
        return f"not valid: {', '.join(run['entry']['doubts'])}"
    return f"failed: {run['failure']}"
