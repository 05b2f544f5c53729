"""The receiver's blocks in C against the reference, on signals and on words at their edges."""

import numpy as np
import pytest

import electranav
from cext._core import ffi
from flight.arithmetic.alu import Alu
from flight.arithmetic.elementary import decibels
from flight.radio import acquisition, fourier, narrow_loop, oscillator
from flight.radio.oscillator import Ramp
from tests.equivalence.bridge import assert_same, draws, struct
from tests.equivalence.interfaces import interface_of
from tests.flight.flying import uplink_of


def _dumps(draw, size):
    """A carrier of any strength with any noise, clipped; or words at their edges."""
    if draw.random() < 0.2:
        return [draw.words(2, 32767) for _ in range(size)]
    rng, amplitude, sigma = np.random.default_rng(draw.getrandbits(32)), *draw.words(2, 50_000)
    turns = draw.choice((0.0, draw.uniform(-0.5, 0.5))) * np.arange(size)
    turns += draw.choice((0, 0.19)) * (np.arange(size) // 8 % 2 * 2 - 1)
    z = abs(amplitude) * np.exp(2j * np.pi * turns) + rng.normal(0, abs(sigma), (size, 2)) @ [1, 1j]
    return np.c_[z.real, z.imag].clip(-32768, 32767).astype(int).tolist()


def _flat(dumps):
    return [part for dump in dumps for part in dump]


def test_logarithms_phasors_and_ramps_agree(c):
    for draw in draws(3000):
        angle, (i, q), out = draw.word(), draw.words(2, 32767), ffi.new("int32_t[2]")
        assert c.en_decibels(abs(angle) or 1) == decibels(abs(angle) or 1)
        c.en_phasor(out, angle)
        assert list(out) == oscillator.phasor(angle)
        c.en_derotate(out, i, q, angle)
        assert list(out) == oscillator.derotate(i, q, angle)
        ramp, span, ours, theirs = Ramp(*draw.words(4)), draw.word(), Alu(), struct("en_alu")
        c_ramp = struct("en_ramp", ramp)
        c.en_ramp_advance(theirs, c_ramp)
        c.en_ramp_moved(theirs, c_ramp, c_ramp, span)
        ramp.advance(ours)
        assert_same(c_ramp, ramp.moved(ours, span))
        assert theirs.overflow == ours.overflow


def test_transforms_agree(c):
    for draw in draws(40):
        bits = draw.randint(0, 9)
        cells = [draw.words(2, 2**29) for _ in range(1 << bits)]
        c_cells = ffi.new("en_cell[]", cells)
        c.en_transform(c_cells, bits)
        fourier.transform(cells, bits)
        assert [list(cell) for cell in c_cells] == cells


def test_searches_agree(c):
    found = []
    for draw in draws(250):
        request = acquisition.Search(draw.randint(7, 8), draw.word(0, 1 << 47), draw.word(0, 63))
        request.rates, (request.first_rate, request.rate_step) = (
            draw.randint(1, 3),
            draw.words(2, 2**34),
        )
        dumps, theirs = _dumps(draw, 1 << request.bits), struct("en_peak")
        ours, cells = acquisition.acquire(dumps, request), ffi.new("en_cell[]", len(dumps))
        assert c.en_acquire(theirs, _flat(dumps), struct("en_search", request), cells) == bool(ours)
        if ours:
            assert_same(theirs, ours)
        found.append(bool(ours))
    assert 30 < sum(found) < 220


def test_loops_agree_however_the_dumps_are_cut(c):
    locks = set()
    for draw in draws(150):
        widths = sorted(draw.word(1, narrow_loop.BANDWIDTH_MAX) for _ in range(3))
        tuning = narrow_loop.Tuning(widths[1], widths[2], draw.word(1, 10**6), draw.word(0, 20))
        start = Ramp(*draw.choice(([0] * 4, draw.words(4))))
        peak = acquisition.Peak(start, draw.word(1, 741_000), draw.word(1, 2**40))
        theirs, c_peak = struct("en_narrow_loop"), struct("en_peak", peak)
        c.en_narrow_loop_init(
            theirs, struct("en_tuning", tuning), c_peak, struct("en_ramp", start), widths[0]
        )
        ours, dumps = narrow_loop.NarrowLoop(tuning, peak, start, widths[0]), _dumps(draw, 400)
        still, cut, period = Ramp(draw.word(), 0, 0), draw.word(0, 400), draw.word(1)
        totals = [
            c.en_narrow_loop_track(theirs, _flat(part), len(part), struct("en_ramp", still))
            for part in (dumps[:cut], dumps[cut:])
        ]
        assert sum(totals) == ours.track(dumps, still)
        assert_same(theirs, ours)
        assert c.en_narrow_loop_cn0(theirs, period) == ours.cn0(period)
        assert c.en_narrow_loop_is_settled(theirs) == ours.is_settled()
        assert c.en_narrow_loop_is_lost(theirs) == ours.is_lost()
        locks.add(ours.locked)
    assert locks == {False, True}


@pytest.mark.parametrize(
    ("scenario", "options"),
    [
        ("cold-start", {"level": "dumps", "until": "E-590min"}),
        # Near entry the carrier is strong, and is lost and found again in every turn.
        (
            "mro",
            {
                "level": "dumps",
                "window": ("E-280s", "E-10s"),
                "overrides": {"approach.duration_s": 1200},
            },
        ),
        ("mro", {"level": "baseband", "until": "E-35995s"}),
    ],
    ids=["weak", "strong", "baseband"],
)
def test_python_and_c_close_the_loop_with_the_same_bytes(scenario, options):
    c, python = (electranav.run(scenario, backend=name, **options) for name in ("c", "python"))
    assert {"searching", "pulling-in"} <= {report.state for report in c.receiver_reports()}
    assert c.packets == python.packets


def test_any_build_on_unclean_memory_answers_dumps_alike(c):
    packets, interface, plain = (
        uplink_of("cold-start", "E-8h", "dumps"),
        interface_of(c),
        electranav.open_backend("c"),
    )
    assert [interface(packet) for packet in packets] == [plain(packet) for packet in packets]
