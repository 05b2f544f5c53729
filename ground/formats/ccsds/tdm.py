"""The link between vehicle and orbiter, to and from a Tracking Data Message."""

import decimal
import itertools
from collections.abc import Collection
from decimal import Decimal
from pathlib import Path

from ground.formats.ccsds.message import in_bulk
from ground.formats.ccsds.records import Draft, format_segments
from ground.formats.ccsds.tdm_observables import DIGITS, read_observables
from ground.formats.tracking.link import (
    Tracking,
    tracking_of,
    trackings_of,
)
from ground.formats.tracking.records import Record
from sim_env.base.epochs import to_s


def read_tdm(path: str | Path) -> Tracking:
    with in_bulk(), decimal.localcontext(decimal.Context(prec=DIGITS)):
        return tracking_of(read_observables(path))


def read_links(
    path: str | Path, relays: Collection[str] = (), may_stand_apart: bool = False
) -> list[Tracking]:
    """Of a file that may hold several. `relays` are participants that are known to be."""
    with in_bulk(), decimal.localcontext(decimal.Context(prec=DIGITS)):
        return trackings_of(read_observables(path), relays, may_stand_apart)


def format_tdm(
    tracking: Tracking, names: tuple[str, str], count_ns: int, start_ns: int, one_way: bool = False
) -> str:
    """Phases `count_ns` apart in each arc. `names` are the vehicle's and the orbiter's."""
    numerator, denominator = tracking.turnaround
    uplink_hz, offset_hz = Decimal(repr(tracking.uplink_hz)), round(tracking.downlink_hz)
    downlink_hz = uplink_hz * numerator / denominator
    there_and_back = {
        "PATH": "1,2,1",
        "TURNAROUND_NUMERATOR": str(numerator),
        "TURNAROUND_DENOMINATOR": str(denominator),
    }
    metadata: dict[str, str | float] = {
        "PARTICIPANT_1": names[0],
        "PARTICIPANT_2": names[1],
        "MODE": "SEQUENTIAL",
        **({"PATH": "2,1"} if one_way else there_and_back),
        "TIMETAG_REF": "RECEIVE",
        "INTEGRATION_INTERVAL": to_s(count_ns),
        "INTEGRATION_REF": "END",
        "FREQ_OFFSET": float(offset_hz),
    }
    sender, sent_hz = (2, round(downlink_hz, 6)) if one_way else (1, uplink_hz)
    records = [Record(f"TRANSMIT_FREQ_{sender}", start_ns, sent_hz)]
    shift_hz = float(downlink_hz - offset_hz)
    for before, phase in itertools.pairwise(tracking.phases):
        if phase.arc == before.arc:
            hz = (phase.cycles - before.cycles) / to_s(count_ns) + shift_hz
            records.append(Record("RECEIVE_FREQ_1", phase.time_ns, Decimal(f"{hz:.9f}")))
            records.append(Record("PC_N0", phase.time_ns, Decimal(f"{phase.cn0_dbhz:.2f}")))
    comment = "Spin is removed, and PC_N0 covers the noise of every leg"
    return format_segments([Draft(metadata, records, [comment])])
