"""The files that we store: telemetry, commands, checkpoints and campaigns."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from flight.packets import codec, layouts
from ground.analysis.campaigns.journal import read_journal
from ground.analysis.inspection.inspection import Inspection
from ground.formats.packet_file import fields_of, read_packets
from ground.formats.packets import identity_of, layout_of, version_of
from ground.harness import telemetry
from ground.harness.checkpoint import is_checkpoint, parts_of
from ground.harness.telemetry_file import estimates_in
from sim_env.base.epochs import format_epoch

_APID_MASK = 0x7FF
# Each of these says how far the flight had come.
_FLOWN = (layouts.ESTIMATE, layouts.PRIOR, layouts.COUNT, layouts.TICK, layouts.DUMPS)


def _name(packet: bytes) -> str:
    layout = layout_of(packet)
    return layout.name if layout else f"APID {identity_of(packet) & _APID_MASK:#x}"


def _span(packets: Sequence[bytes], path: Path) -> dict[str, str | None]:
    flown = [packet for packet in packets if layout_of(packet) in _FLOWN]
    ends = [format_epoch(fields_of(packet, path).time) for packet in flown[:1] + flown[-1:]]
    return {"start": ends[0] if ends else None, "stop": ends[-1] if ends else None}


def _last_estimate(packets: Sequence[bytes], path: Path) -> dict[str, Any] | None:
    latest = [packet for packet in packets if layout_of(packet) is layouts.ESTIMATE][-1:]
    if not latest:
        return None
    (last,) = estimates_in(latest, path)
    names = "epoch", "valid", "sigma3_m", "counts_used", "counts_rejected"
    return {name: getattr(last, name) for name in names} | {"doubts": list(last.doubts)}


def of_packets(path: Path) -> Inspection:
    packets = read_packets(path)
    counted = {"packets": dict(Counter(map(_name, packets)))}
    if is_checkpoint(packets):
        parts = parts_of(packets, path)
        about = {"version": parts[0].version, "start": _span(packets, path)["start"]}
        return Inspection("checkpoint", len(packets), "packets", about | counted)
    if all(identity_of(packet) & codec.TELECOMMAND for packet in packets):
        return Inspection("commands", len(packets), "packets", _span(packets, path) | counted)
    status = next((packet for packet in packets if layout_of(packet) is layouts.STATUS), None)
    details = {
        "version": version_of(status) if status else None,
        **_span(packets, path),
        **counted,
        "telemetry_sha256": telemetry.digest(packets),
        "last_estimate": _last_estimate(packets, path),
    }
    notes = [] if status else ["there is no status packet, so the format's version is not known"]
    return Inspection("telemetry", len(packets), "packets", details, notes)


def of_campaign(path: Path) -> Inspection:
    header, runs = read_journal(path)
    verdicts = {run.seed: (run.valid, run.failure is not None) for run in runs}
    about = "version", "software", "code_sha256", "backend", "level"
    details = {key: header.get(key) for key in about} | {
        "seeds": [min(verdicts), max(verdicts)] if verdicts else None,
        "valid": sum(valid for valid, _ in verdicts.values()),
        "failed": sum(failed for _, failed in verdicts.values()),
    }
    return Inspection("campaign", len(verdicts), "runs", details)
