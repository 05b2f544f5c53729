"""The navigator's changing state as a row of words. Their order is the checkpoint's format.

Words that come back are clamped to the range of their kind, so no row can lead the code astray.
"""

from flight.arithmetic.alu import clamp
from flight.arithmetic.formats import FACTOR_ONE, WORD_MAX
from flight.kalman.batch import BATCH_WORDS
from flight.kalman.convergence import NOISE_FLOOR_MAX
from flight.kalman.count_log import LOG_CAPACITY
from flight.kalman.events import EITHER_BODY, EVENT_ATTRIBUTED, EVENT_CAPACITY
from flight.measurements.spin import Spin
from flight.navigator import Navigator
from flight.packets.layouts import PART_WORDS
from flight.state import CRAFT, FACTOR_ROWS, FACTOR_WORDS, STATE_OSCILLATOR, STATES, TRIANGLE_WORDS

# Kinds of word.
WORD_ANY = 0
WORD_FLAG = 1
WORD_INDEX = 2
WORD_COUNTER = 3
WORD_SCALE = 4
WORD_FLOOR = 5
WORD_EVENTS = 6
WORD_EVENT_KIND = 7
WORD_SUSPECT = 8
WORD_EPOCH = 9
# The least and the most of each kind but the last, which lies within the flight.
WORD_LIMITS = [
    [-WORD_MAX, WORD_MAX],
    [0, 1],
    [0, LOG_CAPACITY],
    [0, 1 << 30],
    [-128 * FACTOR_ONE, 128 * FACTOR_ONE],
    [0, NOISE_FLOOR_MAX],
    [0, EVENT_CAPACITY],
    [0, EVENT_ATTRIBUTED],
    [EITHER_BODY, CRAFT - 1],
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
    ("inflation", WORD_SCALE),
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

# A filter without its factor: reference, errors, `determined` and the batches.
_FILTER_WORDS = STATES + FACTOR_ROWS + 1 + CRAFT * BATCH_WORDS
SNAPSHOT_ARRAY_WORDS = (
    2 * _FILTER_WORDS + TRIANGLE_WORDS + FACTOR_WORDS + STATE_OSCILLATOR + 3 * EVENT_CAPACITY
)
_SCALAR_WORDS = (
    2 * (1 + len(_FILTER + _RECORD + _DETECTOR))
    + len(_REFINEMENT + _LOG + _EVENTS)
    + 5
    + len(_EVENT) * EVENT_CAPACITY
)
# With zeros at the end, to a whole number of a checkpoint's parts.
SNAPSHOT_PARTS = (SNAPSHOT_ARRAY_WORDS + _SCALAR_WORDS + PART_WORDS - 1) // PART_WORDS
SNAPSHOT_WORDS = SNAPSHOT_PARTS * PART_WORDS


def _scalars(navigator: Navigator, spin: Spin) -> list[tuple[object, tuple[tuple[str, int], ...]]]:
    groups: list[tuple[object, tuple[tuple[str, int], ...]]] = []
    for solution in (navigator.live, navigator.refinement.solution):
        filter_ = solution.filter
        groups += [(filter_.alu, (("overflow", WORD_FLAG),)), (filter_, _FILTER)]
        groups += [(solution, _RECORD), (solution.detector, _DETECTOR)]
    groups += [
        (navigator.refinement, _REFINEMENT),
        (navigator.refinement.attribution, (("cost", WORD_ANY),)),
        (navigator, (("refined", WORD_EPOCH), ("arc", WORD_ANY), ("run", WORD_INDEX))),
        (navigator.problem.log, _LOG),
        (navigator.problem.events, _EVENTS),
    ]
    groups += [(event, _EVENT) for event in navigator.problem.events.table]
    return groups + [(spin, (("twist", WORD_ANY),))]


def clamped(navigator: Navigator, word: int, kind: int) -> int:
    problem = navigator.problem
    low, high = (
        (problem.prior.time, problem.ephemeris.end()) if kind == WORD_EPOCH else WORD_LIMITS[kind]
    )
    return clamp(word, low, high)


def take(navigator: Navigator, spin: Spin) -> list[int]:
    refinement = navigator.refinement
    words = navigator.live.filter.words() + refinement.solution.filter.words() + refinement.start
    for event in navigator.problem.events.table:
        words += event.delta_v
    for owner, fields in _scalars(navigator, spin):
        words += [int(getattr(owner, name)) for name, _ in fields]
    return words + [0] * (SNAPSHOT_WORDS - len(words))


def put(navigator: Navigator, spin: Spin, row: list[int]) -> None:
    refinement, words, at = navigator.refinement, [max(word, -WORD_MAX) for word in row], 0
    for solution, size in ((navigator.live, TRIANGLE_WORDS), (refinement.solution, FACTOR_WORDS)):
        solution.filter.load(words[at : at + _FILTER_WORDS + size])
        at += _FILTER_WORDS + size
    refinement.start, at = words[at : at + STATE_OSCILLATOR], at + STATE_OSCILLATOR
    for event in navigator.problem.events.table:
        event.delta_v, at = words[at : at + 3], at + 3
    for owner, fields in _scalars(navigator, spin):
        for name, kind in fields:
            setattr(owner, name, clamped(navigator, words[at], kind))
            at += 1


def flip(navigator: Navigator, spin: Spin, word: int, bits: int) -> None:
    """In the state itself, as an upset would."""
    row = take(navigator, spin)
    row[word] ^= bits
    put(navigator, spin, row)
