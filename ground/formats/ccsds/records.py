"""Any Tracking Data Message, as segments of metadata and records."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from pathlib import Path

from ground.formats.ccsds import writing
from ground.formats.ccsds.keywords import TDM_METADATA, names_of
from ground.formats.ccsds.lines import Keywords, Line, block_end
from ground.formats.ccsds.message import Message, read_messages, segments_of
from ground.formats.ccsds.units import is_unit
from ground.formats.names import participant_name
from ground.formats.tracking.observables import Participant
from ground.formats.tracking.records import Record
from sim_env.base.epochs import evened, format_epoch

LARGEST = Decimal("1e18")  # of any number, in any unit
# By keyword, less any participant's number. RANGE is in the segment's RANGE_UNITS.
_UNITS = {
    **dict.fromkeys(("RECEIVE_FREQ", "TRANSMIT_FREQ"), "Hz"),
    **dict.fromkeys(("DOPPLER_INSTANTANEOUS", "DOPPLER_INTEGRATED"), "km/s"),
    **dict.fromkeys(("PC_N", "PR_N"), "dBHz"),
    **dict.fromkeys(("CLOCK_BIAS", "DOR", "VLBI_DELAY"), "s"),
    **dict.fromkeys(("TROPO_DRY", "TROPO_WET"), "m"),
    "ANGLE": "deg",
    "CARRIER_POWER": "dBW",
    "CLOCK_DRIFT": "s/s",
    "PRESSURE": "hPa",
    "RCS": "m**2",
    "RHUMIDITY": "%",
    "STEC": "TECU",
    "TEMPERATURE": "K",
    "TRANSMIT_FREQ_RATE": "Hz/s",
}


_TIMED = "TRANSMIT", "RECEIVE", "DOPPLER", "RANGE", "PC_N0"
METADATA_KEYS = names_of(TDM_METADATA)


@dataclass(frozen=True)
class Segment:
    """`lines` are the records still unread, by keyword."""

    metadata: Keywords
    lines: Mapping[str, Sequence[Line]]
    _epochs_ns: dict[str, int] = field(default_factory=dict, repr=False)  # types share their tags

    def stops(self, key: str = "PATH") -> list[str]:
        """The participants' numbers along the path; none if the segment has no such path."""
        line = self.metadata.get(key)
        return line.value.replace(",", " ").split() if line else []

    def participant(self, stop: str) -> Participant:
        line = self.metadata.get(f"PARTICIPANT_{stop}")
        if line is None:
            return Participant(stop, f"PARTICIPANT_{stop}", self.metadata.opening.place)
        return Participant(participant_name(line.value), line.value, line.place)

    def number(self, key: str, unit: str, most: Decimal = LARGEST) -> Decimal:
        """0 if the metadata do not give it."""
        line = self.metadata.get(key)
        value = line.exact(unit) if line else Decimal(0)
        if line and (abs(value) > most or (value < 0 and key.endswith("MODULUS"))):
            raise line.error(f"{key} cannot be {float(value):g}")
        return value

    def correction(self, of: str, unit: str) -> Decimal:
        """What is still to be added to the values."""
        if not (value := self.number(key := f"CORRECTION_{of}", unit)):
            return value
        applied = self.metadata.get("CORRECTIONS_APPLIED")
        if not applied or applied.name not in ("YES", "NO"):
            raise self.metadata[key].error(f"{key} needs CORRECTIONS_APPLIED = YES or NO")
        return value if applied.name == "NO" else Decimal(0)

    def refuse_correction(self, of: str, keyword: str) -> None:
        """For data to which it cannot be added."""
        if self.correction(of, ""):
            cause = f"CORRECTION_{of} cannot be applied to {keyword}; add it to the data first"
            raise self.metadata[f"CORRECTION_{of}"].error(cause)

    def refuse_degraded(self, keyword: str) -> None:
        """For data without which the measurements cannot be used."""
        if self.name("DATA_QUALITY") == "DEGRADED":
            cause = f"DATA_QUALITY is DEGRADED for {keyword}, on which the measurements rest"
            raise self.metadata["DATA_QUALITY"].error(f"{cause}; remove either")

    @property
    def has_measurements(self) -> bool:
        return any(key.startswith(("RECEIVE", "DOPPLER", "RANGE", "DOR")) for key in self.lines)

    def name(self, key: str) -> str | None:
        return line.name if (line := self.metadata.get(key)) else None

    @cached_property
    def first_ns(self) -> int:
        """The earliest tag with which a data type of the uplink or of Doppler or range begins."""
        firsts = [lines[0] for key, lines in self.lines.items() if key.startswith(_TIMED)]
        system = self.metadata.time_system()
        return min((line.epoch(system, line.words()[0]) for line in firsts), default=0)

    @property
    def counted_in_tdb(self) -> bool:
        return self.metadata.time_system() == "TDB"

    def unit(self, keyword: str) -> str:
        if keyword == "RANGE":
            return line.value if (line := self.metadata.get("RANGE_UNITS")) else "km"
        return _UNITS.get(keyword.rstrip("_0123456789"), "")

    def records(self, keyword: str) -> list[Record]:
        """As written, by epoch. A repeat is dropped, and two values for one epoch are refused."""
        lines = self.lines.get(keyword, ())
        system, unit = self.metadata.time_system() if lines else "", [self.unit(keyword)]
        found: dict[int, Record] = {}
        stamps = []
        for line in lines:
            words = line.words()
            if len(words) != 2 and (
                len(words) != 3 or not (words[2][0] == "[" or is_unit(words[2]))
            ):
                cause = f"{keyword} needs an epoch and one number, not {line.value[:80]!r}"
                raise line.error(cause)
            epoch_ns, value = self._epochs_ns.get(words[0]), line.decimals(words[1:], unit)[0]
            if epoch_ns is None:
                epoch_ns = self._epochs_ns[words[0]] = line.epoch(system, words[0])
            earlier = found.setdefault(epoch_ns, Record(keyword, epoch_ns, value, line.number))
            if earlier.value != value:
                raise line.error(f"line {earlier.line} gives another {keyword} for {words[0]}")
            stamps.append(words[0])
        given_ns = sorted(found)
        pairs = zip(given_ns, evened(given_ns, stamps, system), strict=True)
        return [found[a] if a == b else found[a]._replace(epoch_ns=b) for a, b in pairs]


@dataclass(frozen=True)
class Draft:
    """A segment to write. Its epochs, which are TDB, are written in its TIME_SYSTEM."""

    metadata: Mapping[str, str | int | float | Decimal]
    records: Sequence[Record]
    comments: Sequence[str] = ()


def read_segments(path: str | Path) -> list[Segment]:
    return parse_segments(read_messages(path, "TDM"))


def parse_segments(messages: Sequence[Message]) -> list[Segment]:
    return [_segment(metadata, body) for metadata, body in segments_of(messages)]


def _segment(metadata: Keywords, body: Sequence[Line]) -> Segment:
    if not body:
        raise metadata.opening.error("no DATA_START follows; the file may have been cut off")
    stop = block_end(body, 0, len(body), "DATA")
    if body[stop + 1 :]:
        raise body[stop + 1].error("expected META_START or the end of the file")
    lines = defaultdict(list)
    for line in body[1:stop]:
        if not (line.key and line.value):
            found = (line.key or line.value)[:40]
            raise line.error(f"a record is KEYWORD = epoch value, and this is {found!r}")
        lines[line.key].append(line)
    return Segment(metadata, dict(lines))


def _setting(value: str | int | float | Decimal) -> str:
    return writing.name(str(value)) if isinstance(value, str | int) else writing.real(value)


def _measurement(record: Record) -> str:
    if "PHASE_CT" in record.keyword:  # the one type that may have any number of digits
        return f"{record.value:f}"
    return (
        f"{record.value:.0f}" if record.keyword == "DOPPLER_COUNT" else writing.real(record.value)
    )


def format_segments(drafts: Sequence[Draft]) -> str:
    """A TDM of version 2 in KVN, with its keywords and records put in the standard's order."""
    lines = writing.header("TDM", "2.0")
    for draft in drafts:
        if "PARTICIPANT_1" not in draft.metadata:
            raise ValueError("a segment needs PARTICIPANT_1")
        metadata = {"TIME_SYSTEM": "TDB", **draft.metadata}
        system = str(metadata["TIME_SYSTEM"])
        lines += ["META_START", *writing.comments(draft.comments)]
        lines += [
            f"{k} = {_setting(metadata[k])}" for k in sorted(metadata, key=METADATA_KEYS.index)
        ]
        lines += ["META_STOP", "", "DATA_START"]
        for record in sorted(draft.records, key=lambda record: record.epoch_ns):
            stamp = format_epoch(record.epoch_ns, system)
            lines.append(f"{record.keyword} = {stamp} {_measurement(record)}")
        lines += ["DATA_STOP", ""]
    return writing.text_of(lines[:-1])
