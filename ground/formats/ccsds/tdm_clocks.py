"""CLOCK_BIAS and CLOCK_DRIFT: what must be added to a participant's time tags.

Each is clock 2 less clock 1 of its segment. A bias holds from its tag until the next, and a drift
adds to it from there. The first of each also holds before its tag.
"""

import bisect
import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

from ground.formats.ccsds.records import Segment
from ground.formats.names import participant_name
from ground.formats.tracking.counts import TOUCHING_NS
from ground.formats.tracking.observables import (
    Integration,
    Kind,
    Values,
)
from ground.formats.tracking.records import Place, Record
from sim_env.base.epochs import NS_PER_S, to_s

KEYWORDS = "CLOCK_BIAS", "CLOCK_DRIFT"
_TIME_SCALE = re.compile(r"(UTC|TAI|TT|TDT|TDB|ET|GPS)\b.*")
# A DSN complex has one clock, which is known by the number of its signal processing centre.
_COMPLEXES = {
    "1": "DSS-10",
    "2": "DSS-10",
    "3": "DSS-40",
    "4": "DSS-40",
    "5": "DSS-60",
    "6": "DSS-60",
}
_LARGEST = {"CLOCK_BIAS": 1e6, "CLOCK_DRIFT": 1e-3}
_TRUE_TIME = ""
_NEGLIGIBLE_DRIFT = 1e-14  # a maser's: 1.5 µm/s of Doppler between two stations
_SAME_OFFSET_DIGITS = 10  # of a second: 3 cm of light
_TOUCHING_SHARE = 1e-3  # tags that are a count apart to within this belong to counts that touch


class Piece(NamedTuple):
    """From this reading of the clock until the next piece, the offset is a straight line."""

    start_ns: int
    bias_s: float
    drift: float

    def offset_s(self, tag_ns: int) -> float:
        return self.bias_s + self.drift * to_s(tag_ns - self.start_ns)

    def corrected_ns(self, tag_ns: int) -> int:
        return tag_ns + round(self.offset_s(tag_ns) * NS_PER_S)


@dataclass(frozen=True)
class Clock:
    pieces: Sequence[Piece] = (Piece(0, 0.0, 0.0),)
    place: Place | None = None

    def piece_at(self, tag_ns: int) -> Piece:
        after = bisect.bisect_right(self.pieces, tag_ns, key=lambda piece: piece.start_ns)
        return self.pieces[max(after - 1, 0)]

    def offset_s(self, tag_ns: int) -> float:
        return self.piece_at(tag_ns).offset_s(tag_ns)

    def corrected(self, record: Record) -> Record:
        return record._replace(
            epoch_ns=self.piece_at(record.epoch_ns).corrected_ns(record.epoch_ns)
        )

    def plus(self, other: "Clock") -> "Clock":
        starts_ns = sorted({piece.start_ns for clock in (self, other) for piece in clock.pieces})
        pairs = ((ns, self.piece_at(ns), other.piece_at(ns)) for ns in starts_ns)
        pieces = [
            Piece(ns, a.offset_s(ns) + b.offset_s(ns), a.drift + b.drift) for ns, a, b in pairs
        ]
        return Clock(pieces, self.place)

    def refuse_drift(self, what: str) -> None:
        if self.place and any(abs(piece.drift) > _NEGLIGIBLE_DRIFT for piece in self.pieces):
            raise self.place.error(
                f"CLOCK_DRIFT cannot be applied to {what}; correct the data first"
            )


def _clock(records: Sequence[Record], source: Place) -> Clock:
    biases, drifts = (
        {r.epoch_ns: float(r.value) for r in records if r.keyword == key} for key in KEYWORDS
    )
    first_ns = min(biases or drifts)
    known_ns = [epoch_ns for epoch_ns in drifts if epoch_ns <= first_ns]
    drift = drifts[max(known_ns) if known_ns else min(drifts)] if drifts else 0.0
    pieces = [Piece(first_ns, biases.get(first_ns, 0.0), drift)]
    for epoch_ns in sorted(ns for ns in {*biases, *drifts} if ns > first_ns):
        bias_s = biases.get(epoch_ns, pieces[-1].offset_s(epoch_ns))
        pieces.append(Piece(epoch_ns, bias_s, drifts.get(epoch_ns, pieces[-1].drift)))
    return Clock(pieces, source)


def _owner(name: str) -> str:
    return _TRUE_TIME if _TIME_SCALE.fullmatch(name) else name


def _aliases(name: str) -> list[str]:
    """The names under which this participant's clock may be given, its own first."""
    is_dsn = name.startswith("DSS-") and name[4:5] in _COMPLEXES
    return [name, _COMPLEXES[name[4]]] if is_dsn else [name]


class Clocks:
    """All of a message's. `names` are those of the participants on its paths."""

    def __init__(self, segments: Sequence[Segment], names: set[str]) -> None:
        found: dict[tuple[str, str], list[Record]] = defaultdict(list)
        places: dict[tuple[str, str], Place] = {}
        for segment, key in ((s, key) for s in segments for key in KEYWORDS if key in s.lines):
            first = _owner(participant_name(segment.metadata["PARTICIPANT_1"].value))
            second = _owner(segment.participant("2").name) if segment.name("PARTICIPANT_2") else ""
            segment.refuse_degraded(key)
            for record in segment.records(key):
                place = Place(segment.metadata.opening.source, record.line)
                if abs(record.value) > _LARGEST[key]:
                    raise place.error(f"{key} cannot be {float(record.value):g}")
                for pair, sign in (((first, second), 1), ((second, first), -1)):
                    found[pair].append(record._replace(value=sign * record.value))
                    places.setdefault(pair, place)
        self._clocks = {
            pair: _clock(records, places[pair])
            for pair, records in found.items()
            if any(record.value for record in records)
        }
        known = {_TRUE_TIME, *(alias for name in names for alias in _aliases(name))}
        for pair in self._clocks:
            if pair[0] not in known and not pair[0].startswith("DSS-"):
                cause = (
                    f"{found[pair][0].keyword} is of {pair[0]}, which is on no PATH of this file"
                )
                raise places[pair].error(f"{cause}; name the participant whose tags it corrects")

    def between(self, first: str, second: str) -> Clock | None:
        """The second's reading less the first's, if the message gives it directly."""
        pairs = ((a, b) for a in _aliases(first) for b in _aliases(second))
        return next((self._clocks[pair] for pair in pairs if pair in self._clocks), None)

    def of(self, name: str) -> Clock:
        """True time less its reading: directly, or through one other clock.

        A station's own is true enough for a spacecraft, unless the message says otherwise.
        """
        if direct := self.between(name, _TRUE_TIME):
            return direct
        for other in dict.fromkeys(second for _, second in self._clocks):
            link, onward = self.between(name, other), self.between(other, _TRUE_TIME)
            if link and (onward or (other.startswith("DSS-") and not name.startswith("DSS-"))):
                return link.plus(onward) if onward else link
        return Clock()

    def difference_s(self, first: str, second: str, tag_ns: int) -> float:
        """The second's reading less the first's."""
        if direct := self.between(first, second):
            return direct.offset_s(tag_ns)
        return self.of(first).offset_s(tag_ns) - self.of(second).offset_s(tag_ns)


def _in_true_time(given: Values, clock: Clock) -> Iterator[Values]:
    """A part for each piece of the clock. A count during which it was set is left out."""
    if not clock.place:
        yield given
        return
    count = given.integration
    for piece, group in itertools.groupby(given.records, lambda r: clock.piece_at(r.epoch_ns)):
        records, stretched = list(group), count
        if count and count.to_end_ns > count.to_start_ns and given.unit:
            stretched = _stretched(count, piece.drift, [record.epoch_ns for record in records])
            edges_ns = count.to_start_ns, count.to_end_ns
            records = [r for r in records if _holds(clock, piece, r.epoch_ns, edges_ns)]
        if records:
            yield replace(
                given,
                records=[clock.corrected(record) for record in records],
                integration=stretched,
                clock_offset_ns=round(piece.bias_s * NS_PER_S),
            )


def _holds(clock: Clock, piece: Piece, tag_ns: int, edges_ns: Sequence[int]) -> bool:
    # An edge is taken just inside the count, since a piece may begin exactly there.
    inside_ns = tag_ns + edges_ns[0] + 1, tag_ns + edges_ns[1] - 1
    return all(
        abs(clock.offset_s(ns) - piece.offset_s(ns)) < to_s(TOUCHING_NS) / 2 for ns in inside_ns
    )


def _stretched(count: Integration, drift: float, tags_ns: Sequence[int]) -> Integration:
    """A count that the drifting clock timed is longer than it says. The tags' spacing tells."""
    count_ns = count.to_end_ns - count.to_start_ns
    excess_ns = [b - a - count_ns for a, b in itertools.pairwise(tags_ns)]
    excess_ns = [ns for ns in excess_ns if abs(ns) < _TOUCHING_SHARE * count_ns]
    if abs(sum(excess_ns) + len(excess_ns) * drift * count_ns) < abs(sum(excess_ns)):
        return count
    to_start_ns, to_end_ns = (round(ns * (1 + drift)) for ns in count[1:3])
    return Integration(count.seconds * (1 + Decimal(drift)), to_start_ns, to_end_ns, count.place)


def applied(clocks: Clocks, given: Values, kind: Kind, names: Sequence[str]) -> list[Values]:
    """The values of a series on this path, as if every clock had been right."""
    ends = names[0], names[-1]
    tagger = ends[0] if kind is Kind.DOR else ends[1]
    for craft in names[1:-1]:
        if (odd := clocks.between(tagger, craft)) and odd.place and not clocks.of(tagger).place:
            cause = f"CLOCK_BIAS or CLOCK_DRIFT sets {tagger} against {craft}, and no time scale"
            raise odd.place.error(f"{cause}; make PARTICIPANT_2 the TIME_SYSTEM")
    if kind is Kind.PHASE:
        clocks.of(tagger).refuse_drift("phase counts")
    if kind is Kind.DOR:
        records = [
            r._replace(value=r.value - Decimal(clocks.difference_s(*ends, r.epoch_ns)))
            for r in given.records
        ]
        given = replace(given, records=records)
    elif ends[0] != ends[1] and kind is not Kind.CN0:
        for clock in (clocks.between(*ends), *map(clocks.of, ends)):
            (clock or Clock()).refuse_drift("data between two clocks")
        # The receiver's clock, where it runs ahead of the sender's, lengthens the trip.
        parts = itertools.groupby(
            given.records,
            lambda r: round(clocks.difference_s(*ends, r.epoch_ns), _SAME_OFFSET_DIGITS),
        )
        first_s, *others_s = given.delays_s
        return [
            part
            for ahead_s, records in parts
            for part in _in_true_time(
                replace(given, records=list(records), delays_s=[first_s + ahead_s, *others_s]),
                clocks.of(tagger),
            )
        ]
    return list(_in_true_time(given, clocks.of(tagger)))
