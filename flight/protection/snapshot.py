"""The navigator's changing state as a row of words. Their order is the checkpoint's format.

Words that come back are clamped to the range of their kind, so no row can lead the code astray.
"""

from flight.arithmetic.alu import clamp
from flight.arithmetic.formats import WORD_MAX
from flight.kalman.count_log import LOG_CAPACITY
from flight.kalman.problem import BURN_CAPACITY, BURN_WORDS
from flight.kalman.refinement import FLOOR_MAX
from flight.kalman.solution import NOISE_SCALE_MAX
from flight.measurements.spin import Spin
from flight.navigator import Navigator
from flight.state import FACTOR_WORDS, STATE_OSCILLATOR, STATES

# Kinds of word.
ANY = 0
FLAG = 1
INDEX = 2
COUNTER = 3
SCALE = 4
FLOOR = 5
BURNS = 6
EPOCH = 7
# The least and the most of each kind but the last, which lies within the flight.
KIND_LIMITS = [
    [-WORD_MAX, WORD_MAX],
    [0, 1],
    [0, LOG_CAPACITY],
    [0, 1 << 30],
    [-NOISE_SCALE_MAX, NOISE_SCALE_MAX],
    [0, FLOOR_MAX],
    [0, BURN_CAPACITY],
]
# A filter's path, offset and clock, and the lower triangle of its root.
FILTER_WORDS = STATE_OSCILLATOR + STATES + FACTOR_WORDS
# With zeros at the end, to a whole number of a checkpoint's parts.
SNAPSHOT_WORDS = 360

_FILTER = (("underground", FLAG), ("time", EPOCH))
_RECORD = (
    ("used", COUNTER),
    ("rejected", COUNTER),
    ("noise_scale", SCALE),
    ("mean_nis", SCALE),
    ("last_sigmas", SCALE),
    ("residual", ANY),
    ("slack", ANY),
    ("change", ANY),
)
_REFINEMENT = (
    ("settled", FLAG),
    ("passes", COUNTER),
    ("_credit", COUNTER),
    ("_phase", INDEX),
    ("_mirrored", FLAG),
    ("_floor", FLOOR),
    ("_first_scale", SCALE),
    ("_reach", INDEX),
    ("_strikes", INDEX),
    ("_cursor", INDEX),
    ("_blind", INDEX),
    ("_lockout", INDEX),
)
_LOG = (("size", INDEX), ("_stride", COUNTER), ("_skipped", COUNTER), ("_arc_started", FLAG))


def _scalars(navigator: Navigator, spin: Spin) -> list[tuple[object, tuple[tuple[str, int], ...]]]:
    groups: list[tuple[object, tuple[tuple[str, int], ...]]] = []
    for solution in (navigator.live, navigator.refinement.solution):
        filter_ = solution.filter
        groups += [(filter_.alu, (("overflow", FLAG),)), (filter_, _FILTER), (solution, _RECORD)]
    return groups + [
        (navigator.refinement, _REFINEMENT),
        (navigator, (("_refined", EPOCH), ("_arc", ANY))),
        (navigator.problem.log, _LOG),
        (navigator.problem, (("burn_count", BURNS),)),
        (spin, (("twist", ANY),)),
    ]


def take(navigator: Navigator, spin: Spin) -> list[int]:
    words = navigator.live.filter.words() + navigator.refinement.solution.filter.words()
    words += navigator.problem.burns
    for owner, fields in _scalars(navigator, spin):
        words += [int(getattr(owner, name)) for name, _ in fields]
    return words + [0] * (SNAPSHOT_WORDS - len(words))


def put(navigator: Navigator, spin: Spin, row: list[int]) -> None:
    problem, words = navigator.problem, [max(word, -WORD_MAX) for word in row]
    limits = KIND_LIMITS + [[problem.prior.time, problem.ephemeris.end()]]
    navigator.live.filter.load(words[:FILTER_WORDS])
    navigator.refinement.solution.filter.load(words[FILTER_WORDS : 2 * FILTER_WORDS])
    at = 2 * FILTER_WORDS + BURN_CAPACITY * BURN_WORDS
    problem.burns = words[2 * FILTER_WORDS : at]
    for owner, fields in _scalars(navigator, spin):
        for name, kind in fields:
            setattr(owner, name, clamp(words[at], limits[kind][0], limits[kind][1]))
            at += 1
