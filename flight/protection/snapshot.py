"""The navigator's changing state as a row of words. Their order is the checkpoint's format.

Words that come back are clamped to the range of their kind, so no row can lead the code astray.
"""

from flight.arithmetic.alu import clamp
from flight.arithmetic.formats import FACTOR_ONE, WORD_MAX
from flight.dynamics.ephemeris import EPHEMERIS_SPAN_MAX
from flight.kalman.batch import BATCH_WORDS
from flight.kalman.convergence import NOISE_FLOOR_MAX
from flight.kalman.count_log import LOG_CAPACITY
from flight.kalman.events import EVENT_ATTRIBUTED, EVENT_CAPACITY
from flight.measurements.spin import Spin
from flight.navigator import Navigator
from flight.packets.layouts import PART_WORDS
from flight.state import ALL_RELAYS, RELAY_BODY, RELAY_CAPACITY, STATE_LAYOUTS, StateLayout

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    # An object with the names and kinds of its members, or a list with the places of its items.
    Group = tuple[Any, tuple[tuple[Any, int], ...]]

# Kinds of word.
WORD_ANY = 0
WORD_FLAG = 1
WORD_INDEX = 2
WORD_COUNTER = 3
WORD_SCALE = 4
WORD_FLOOR = 5
WORD_EVENTS = 6
WORD_EVENT_KIND = 7
WORD_RELAYS = 8
WORD_RELAY = 9
WORD_SUSPECT = 10
WORD_EPOCH = 11
# The least and the most of each kind but the last three, which depend on the flight.
WORD_LIMITS = [
    [-WORD_MAX, WORD_MAX],
    [0, 1],
    [0, LOG_CAPACITY],
    [0, 1 << 30],
    [-128 * FACTOR_ONE, 128 * FACTOR_ONE],
    [0, NOISE_FLOOR_MAX],
    [0, EVENT_CAPACITY],
    [0, EVENT_ATTRIBUTED],
    [0, ALL_RELAYS],
]

_FILTER = (("underground", WORD_FLAG), ("time", WORD_EPOCH))
_RECORD = (
    ("used", WORD_COUNTER),
    ("rejected", WORD_COUNTER),
    ("noise_scale", WORD_SCALE),
    ("mean_nis", WORD_SCALE),
    ("last_sigmas", WORD_SCALE),
    ("residual", WORD_ANY),
    ("slack", WORD_ANY),
    ("change", WORD_ANY),
    ("masked", WORD_COUNTER),
    ("joined", WORD_FLAG),
    ("broken", WORD_FLAG),
    ("suspect", WORD_FLAG),
)
_DETECTOR = (
    ("sum", WORD_SCALE),
    ("onset", WORD_EPOCH),
    ("last", WORD_EPOCH),
    ("arc_start", WORD_EPOCH),
    ("gap_start", WORD_EPOCH),
)
_REFINEMENT = (
    ("settled", WORD_FLAG),
    ("due", WORD_FLAG),
    ("passes", WORD_COUNTER),
    ("prior_distance", WORD_ANY),
)
_PASS = (
    ("_credit", WORD_COUNTER),
    ("_phase", WORD_INDEX),
    ("_mirrored", WORD_FLAG),
    ("_floor", WORD_FLOOR),
    ("_first_scale", WORD_SCALE),
    ("_reach", WORD_INDEX),
    ("_strikes", WORD_INDEX),
    ("_cursor", WORD_INDEX),
    ("_blind", WORD_INDEX),
    ("_lockout", WORD_INDEX),
)
_LOG = (
    ("size", WORD_INDEX),
    ("stride", WORD_COUNTER),
    ("skipped", WORD_COUNTER),
    ("arc_started", WORD_FLAG),
)
_EVENTS = (("size", WORD_EVENTS), ("trial", WORD_EVENTS), ("trial_side", WORD_FLAG))
_EVENT = (
    ("kind", WORD_EVENT_KIND),
    ("body", WORD_SUSPECT),
    ("start", WORD_ANY),
    ("end", WORD_ANY),
    ("split", WORD_ANY),
    ("sigma", WORD_ANY),
)

_TALLY = (("relay", WORD_RELAY), ("joined", WORD_RELAYS), ("witnessed", WORD_INDEX))
_SILENCE = (("relays", WORD_RELAYS), ("since", WORD_EPOCH), ("audible", WORD_FLAG))

_SCALAR_WORDS = (
    2 * (2 + len(_FILTER + _RECORD + _DETECTOR + _TALLY) + 2 * RELAY_CAPACITY)
    + len(_REFINEMENT + _PASS + _LOG + _EVENTS + _SILENCE)
    + 7
    + 3 * RELAY_CAPACITY
    + len(_EVENT) * EVENT_CAPACITY
)


def _filter_words(layout: StateLayout, rows: int) -> int:
    """Reference, errors, `determined`, the batches, and this many rows of the factor."""
    batches = (1 + layout.relays) * BATCH_WORDS
    return layout.states + layout.rows + layout.relays + batches + layout.row_starts[rows]


def array_words(layout: StateLayout) -> int:
    """Those of a snapshot that come before its flags, counters, indices and epochs."""
    filters = _filter_words(layout, layout.states) + _filter_words(layout, layout.rows)
    return filters + layout.oscillator + 3 * EVENT_CAPACITY


# With one relay, two and three. Zeros at its end fill the last of a checkpoint's parts.
SNAPSHOT_PARTS = [
    (array_words(layout) + _SCALAR_WORDS + PART_WORDS - 1) // PART_WORDS for layout in STATE_LAYOUTS
]


def snapshot_parts(relays: int) -> int:
    return SNAPSHOT_PARTS[relays - 1]


def snapshot_words(relays: int) -> int:
    return snapshot_parts(relays) * PART_WORDS


def _each_relay(kind: int, first: int = 0) -> tuple[tuple[int, int], ...]:
    return tuple([(k, kind) for k in range(first, RELAY_CAPACITY)])


def _network(navigator: Navigator) -> "list[Group]":
    """These come last. A checkpoint of one relay may have zeros for them, which do as well."""
    refinement, silence = navigator.refinement, navigator.silence
    groups: list[Group] = []
    for solution in (navigator.live, refinement.solution):
        tally = solution.tally
        groups += [(solution.filter, (("excluded", WORD_RELAYS),)), (tally, _TALLY)]
        groups += [(tally.rejections, _each_relay(WORD_INDEX))]
        groups += [(tally.last_heard, _each_relay(WORD_EPOCH))]
    return groups + [
        (refinement, (("dropped", WORD_RELAYS),)),
        (refinement.inflation, _each_relay(WORD_SCALE, 1)),
        (navigator, (("relay", WORD_RELAY),)),
        (silence, _SILENCE),
        (silence.unheard, _each_relay(WORD_ANY)),
        (silence.retry, _each_relay(WORD_ANY)),
    ]


def _scalars(navigator: Navigator, spin: Spin) -> "list[Group]":
    groups: list[Group] = []
    for solution in (navigator.live, navigator.refinement.solution):
        filter_ = solution.filter
        groups += [(filter_.alu, (("overflow", WORD_FLAG),)), (filter_, _FILTER)]
        groups += [(solution, _RECORD), (solution.detector, _DETECTOR)]
    groups += [
        (navigator.refinement, _REFINEMENT),
        (navigator.refinement.inflation, ((0, WORD_SCALE),)),
        (navigator.refinement, _PASS),
        (navigator.refinement.attribution, (("cost", WORD_ANY),)),
        (navigator, (("refined", WORD_EPOCH), ("arc", WORD_ANY), ("run", WORD_INDEX))),
        (navigator.problem.log, _LOG),
        (navigator.problem.events, _EVENTS),
    ]
    groups += [(event, _EVENT) for event in navigator.problem.events.table]
    return groups + [(spin, (("twist", WORD_ANY),))] + _network(navigator)


def clamped(navigator: Navigator, word: int, kind: int) -> int:
    epoch, relays = navigator.problem.prior.time, navigator.problem.declared
    if kind == WORD_EPOCH:
        return clamp(word, epoch, epoch + EPHEMERIS_SPAN_MAX)
    if kind >= WORD_RELAY:
        return clamp(word, RELAY_BODY if kind == WORD_RELAY else -relays, relays)
    return clamp(word, *WORD_LIMITS[kind])


def take(navigator: Navigator, spin: Spin) -> list[int]:
    refinement = navigator.refinement
    words = navigator.live.filter.words() + refinement.solution.filter.words() + refinement.start
    for event in navigator.problem.events.table:
        words += event.delta_v
    for owner, fields in _scalars(navigator, spin):
        listed = isinstance(owner, list)
        words += [int(owner[name] if listed else getattr(owner, name)) for name, _ in fields]
    return words + [0] * (snapshot_words(navigator.problem.declared) - len(words))


def put(navigator: Navigator, spin: Spin, row: list[int]) -> None:
    refinement, words, at = navigator.refinement, [max(word, -WORD_MAX) for word in row], 0
    layout = navigator.live.filter.layout
    for solution in (navigator.live, refinement.solution):
        size = _filter_words(layout, solution.filter.covariance.rows())
        solution.filter.load(words[at : at + size])
        at += size
    refinement.start, at = words[at : at + layout.oscillator], at + layout.oscillator
    for event in navigator.problem.events.table:
        event.delta_v, at = words[at : at + 3], at + 3
    for owner, fields in _scalars(navigator, spin):
        for name, kind in fields:
            word = clamped(navigator, words[at], kind)
            if isinstance(owner, list):
                owner[name] = word
            else:
                setattr(owner, name, word)
            at += 1


def flip(navigator: Navigator, spin: Spin, word: int, bits: int) -> None:
    """In the state itself, as an upset would."""
    row = take(navigator, spin)
    row[word] ^= bits
    put(navigator, spin, row)
