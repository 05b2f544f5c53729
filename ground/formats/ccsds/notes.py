"""What `inspect` can see of the mistakes that would spoil a solution."""

import contextlib
from collections.abc import Iterator, Sequence

from ground.formats.ccsds import axes, oem, opm
from ground.formats.ccsds.message import Message
from ground.formats.ccsds.records import Segment
from ground.formats.ccsds.tdm_clocks import KEYWORDS
from ground.formats.ccsds.tdm_observables import observables_of
from ground.formats.states import SMOOTH_M
from ground.formats.tracking.counts import never_touch
from ground.formats.tracking.observables import Kind, Series, tally
from sim_env.base.epochs import format_epoch
from sim_env.base.errors import InputError
from sim_env.base.vectors import length

_MOST_JUMPS = 5


def _short(text: str, message: Message) -> str:
    """A warning, less the name of the file."""
    return text.replace(f"{message.lines[0].source}:", "line ", 1)


def _of_series(series: Series) -> Iterator[tuple[str, str]]:
    """Each note's subject, and the note."""
    for values in series.values() if series.kind not in (None, Kind.ANCILLARY, Kind.CN0) else ():
        if cause := never_touch(values):
            yield "touch", f"line {series.place.line}: {cause}; `replay` needs counts that do"
        if values.modulus and values.unit != "RU" and len(series.path) == 3:
            cause = "RANGE has a modulus, so its size does not show whether it is of the round trip"
            yield "modulus", f"line {series.place.line}: {cause}; `od` has the key round_trip"


def of_tracking(message: Message, segments: Sequence[Segment]) -> list[str]:
    notes: dict[str, str] = {}
    try:
        found = observables_of(segments, message.lines[0].source)
    except InputError as error:
        return [f"line {error.line}: it cannot be used: {error.cause}"]
    for series in found.series:
        with contextlib.suppress(InputError):  # the command that uses the series names its fault
            notes = dict(_of_series(series)) | notes
    if degraded := tally((series, "") for series in found.series if series.is_degraded):
        notes["quality"] = f"marked DEGRADED, and so left out: {degraded}"
    if any(series.keyword in KEYWORDS for series in found.series):
        notes["clocks"] = (
            "the time tags are as written; CLOCK_BIAS and CLOCK_DRIFT are applied in use"
        )
    if len(found.time_systems) > 1:
        notes["time"] = f"the segments are in {' and '.join(found.time_systems)}; check each label"
    return [*(_short(warning, message) for warning in found.warnings), *notes.values()]


def of_ephemeris(message: Message) -> list[str]:
    """Nothing, for one about another planet or on axes that we do not know."""
    try:
        ephemeris = oem.parse_oem([message], with_covariance=False, centres=(*axes.MARS, "SUN"))
    except InputError:
        return []
    notes = [
        f"the segments do not join at {format_epoch(jump.epoch_ns)} TDB: they are "
        f"{length(jump.change[:3]):.3g} m apart"
        for jump in ephemeris.jumps()
        if length(jump.change[:3]) > SMOOTH_M
    ]
    if len(ephemeris.time_systems) > 1:
        notes.insert(
            0, f"the segments are in {' and '.join(ephemeris.time_systems)}; check each label"
        )
    return [*(_short(warning, message) for warning in ephemeris.warnings), *notes[:_MOST_JUMPS]]


def of_state(message: Message) -> list[str]:
    try:
        state = opm.parse_opm([message], with_covariance=False, centres=(*axes.MARS, "SUN"))
    except InputError:
        return []
    return [_short(warning, message) for warning in state.warnings]
