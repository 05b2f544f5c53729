"""Reads a checkpoint of version 1, whose filter had 15 states and whose log held 3632 counts.

The live solution comes back exactly, and the states that it lacked start from their priors. The
pass that was under way begins again. A log too long for today's is thinned, as it is in flight.
"""

from flight.arithmetic.formats import WORD_MAX
from flight.kalman.count_log import FLAGS_AT, LOG_CAPACITY, LOG_ENTRY_WORDS, STARTS_ARC, CountLog
from flight.kalman.events import BURN_CAPACITY, EVENT_ANNOUNCED
from flight.measurements.spin import Spin
from flight.navigator import Navigator
from flight.packets.layouts import PART_WORDS
from flight.protection.snapshot import (
    WORD_COUNTER,
    WORD_EPOCH,
    WORD_INDEX,
    WORD_SCALE,
    clamped,
)
from flight.state import state_layout_for

_LAYOUT = state_layout_for(1)

# Its snapshot's parts, and the entries in each further part and in all.
V1_SNAPSHOT_PARTS = 6
V1_PART_ENTRIES = PART_WORDS // LOG_ENTRY_WORDS
V1_LOG_CAPACITY = 3632
# Where each of its states is now.
V1_STATES = 15
V1_PLACES = list(range(12)) + [_LAYOUT.oscillator, _LAYOUT.oscillator + 1, _LAYOUT.ambiguity]
# Where things are in its snapshot. The live filter has 12 references and 12 errors before these.
V1_CLOCK = 24
V1_FACTOR = 27
V1_BURNS = 294
V1_BURN_WORDS = 5
V1_LIVE = 314
V1_SETTLED = 336
V1_REFINED = 348
V1_LOG = 350
V1_BURN_COUNT = 354
V1_TWIST = 355


def _logged(row: list[int]) -> int:
    return max(min(row[V1_LOG], V1_LOG_CAPACITY), 0)


def _stride_bits(row: list[int]) -> int:
    return (_logged(row) > LOG_CAPACITY) + (_logged(row) > 2 * LOG_CAPACITY)


def take_v1_entries(log: CountLog, row: list[int], part: int, words: list[int]) -> None:
    """Of each group of entries that becomes one, the last is kept, with any start of an arc."""
    bits, first = _stride_bits(row), (part - V1_SNAPSHOT_PARTS) * V1_PART_ENTRIES
    for k in range(min(V1_PART_ENTRIES, _logged(row) - first)):
        index = first + k
        began = index & (1 << bits) - 1 and log.words(index >> bits)[2] >> FLAGS_AT & STARTS_ARC
        log.load(index >> bits, words[k * LOG_ENTRY_WORDS : (k + 1) * LOG_ENTRY_WORDS])
        if began:
            log.start_arc(index >> bits)


def _put_filter(navigator: Navigator, row: list[int]) -> None:
    filter_ = navigator.live.filter
    filter_.init(navigator.problem)
    words, at = filter_.words(), V1_FACTOR
    factor = len(words) - _LAYOUT.row_starts[_LAYOUT.states]
    for i, place in enumerate(V1_PLACES):
        words[place] = row[i if i < _LAYOUT.orbit_states else V1_CLOCK + i - _LAYOUT.orbit_states]
        for j in range(i + 1):
            words[factor + _LAYOUT.row_starts[place] + V1_PLACES[j]], at = row[at], at + 1
    filter_.load(words)


def _put_record(navigator: Navigator, words: list[int]) -> None:
    live, filter_ = navigator.live, navigator.live.filter
    filter_.alu.overflow, filter_.underground = words[0] > 0, words[1] > 0
    filter_.time = clamped(navigator, words[2], WORD_EPOCH)
    live.forget()
    live.used, live.rejected = [clamped(navigator, word, WORD_COUNTER) for word in words[3:5]]
    live.noise_scale, live.mean_nis, live.last_sigmas = [
        clamped(navigator, word, WORD_SCALE) for word in words[5:8]
    ]
    live.residual, live.slack, live.change = words[8:11]
    live.joined = live.used > 1


def put_v1(navigator: Navigator, spin: Spin, row: list[int], parts: int) -> None:
    row, problem, log = (
        [max(word, -WORD_MAX) for word in row],
        navigator.problem,
        navigator.problem.log,
    )
    _put_filter(navigator, row)
    _put_record(navigator, row[V1_LIVE:])
    # Its burns replace any that were sent before it. It knew of no other event.
    problem.events.keep_only(EVENT_ANNOUNCED, EVENT_ANNOUNCED)
    for k in range(min(row[V1_BURN_COUNT], BURN_CAPACITY)):
        burn = row[V1_BURNS + k * V1_BURN_WORDS :]
        problem.events.keep_burn(burn[0], burn[1:4], burn[4])
    bits, entries = (
        _stride_bits(row),
        min(_logged(row), (parts - V1_SNAPSHOT_PARTS) * V1_PART_ENTRIES),
    )
    log.size = (entries + (1 << bits) - 1) >> bits
    log.stride = clamped(navigator, row[V1_LOG + 1], WORD_INDEX) << bits
    log.skipped = clamped(navigator, row[V1_LOG + 2], WORD_COUNTER)
    log.arc_started = row[V1_LOG + 3] > 0
    navigator.refined, navigator.arc = (
        clamped(navigator, row[V1_REFINED], WORD_EPOCH),
        row[V1_REFINED + 1],
    )
    spin.twist = row[V1_TWIST]
    if row[V1_SETTLED] > 0:
        navigator.refinement.resume(problem, navigator.live)
    else:
        navigator.refinement.start_afresh(problem)
    navigator.refinement.passes = clamped(navigator, row[V1_SETTLED + 1], WORD_COUNTER)
