"""The gaps between SigMF's captures, from `core:global_index` and `core:datetime`."""

import itertools
import re
from dataclasses import dataclass
from pathlib import Path

from sim_env.base.epochs import parse_epoch, to_s
from sim_env.base.errors import InputError

_FRACTION = re.compile(r":\d\d\.(\d+)")
# A cheap radio's sample clock and its computer's clock may differ by this share.
_CLOCK_TOLERANCE = 1e-4
# Where the radio counted its samples, the computer's stamps must be this far off to overrule it.
_LATENCY_S = 0.5
# Stamps finer than this show that nothing was lost.
_CONCLUSIVE_S = 1e-3
# Sample numbers must stay exact in a float.
_MOST_LOST = 1 << 52


@dataclass(frozen=True)
class Capture:
    start: int  # its first sample in the dataset
    lost: int | None  # `core:global_index` less `core:sample_start`, if it is given
    datetime: str


def _epoch_ns(capture: Capture) -> int | None:
    try:
        return parse_epoch(capture.datetime)
    except InputError:
        return None


def _resolution_s(captures: list[Capture]) -> float:
    """That of the finest stamp, since writers drop trailing zeros."""
    places = [len(match[1]) for c in captures if (match := _FRACTION.search(c.datetime))]
    return 10.0 ** -max(places, default=0)


def gaps(
    captures: list[Capture], rate_hz: float, path: Path
) -> tuple[dict[int, int], tuple[str, ...]]:
    """The samples lost before each sample that follows a break, and any warnings."""
    if len(captures) < 2 or not rate_hz:
        return {}, ()
    breaks: dict[int, int] = {}
    resolution_s, unsure, backward = _resolution_s(captures), False, False
    # The last stamp, and the samples since it, lost ones included.
    stamp_ns, since = _epoch_ns(captures[0]), 0
    for before, capture in itertools.pairwise(captures):
        is_counted = before.lost is not None and capture.lost is not None
        # An index that is omitted equals `core:sample_start`.
        lost, is_sure = (capture.lost or 0) - (before.lost or 0), is_counted
        since += capture.start - before.start
        if (epoch_ns := _epoch_ns(capture)) is not None and stamp_ns is not None:
            late_s = to_s(epoch_ns - stamp_ns) - since / rate_hz
            slack_s = max(resolution_s, (1 + _CLOCK_TOLERANCE * since) / rate_hz)
            if abs(late_s - lost / rate_hz) >= slack_s + _LATENCY_S * (is_counted or lost > 0):
                # A stamp that is early does not undo a loss that was counted.
                lost = round(late_s * rate_hz) if lost <= 0 else max(lost, round(late_s * rate_hz))
            is_sure = is_sure or resolution_s <= _CONCLUSIVE_S
        stamp_ns, since = (stamp_ns, since + max(lost, 0)) if epoch_ns is None else (epoch_ns, 0)
        if lost:
            breaks[capture.start] = breaks.get(capture.start, 0) + max(lost, 0)
        unsure, backward = unsure or not (lost or is_sure), backward or lost < 0
    if sum(breaks.values()) > _MOST_LOST:
        raise InputError("the gaps between captures are too long to be true", path)
    warnings = []
    if unsure:
        but = ", but for those shown" if breaks else ""
        warnings.append(
            f"the {len(captures)} captures are taken to follow each other with no gap{but}"
        )
    if backward:
        warnings.append("a capture begins before the last one ends, and is put just after it")
    return breaks, tuple(warnings)
