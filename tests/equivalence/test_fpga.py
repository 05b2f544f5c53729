"""The datapath in Python and in C: the same dumps and the same state, however the input is cut."""

import numpy as np
import pytest

from cext._core import ffi
from flight.arithmetic.formats import WORD_MAX
from flight.fpga import snr_estimator
from flight.fpga.datapath import Datapath
from flight.fpga.dwell import DWELL_MEANS
from flight.fpga.words import ARM_GAIN_MAX, GAIN_MAX, Registers
from ground.radio import datapath as ground
from tests.equivalence.bridge import Draw, assert_same, draws, struct
from tests.flight.fpga.signals import NOISE, RATE_HZ, Signal

MODES = list(ground.MODES)


class Pair:
    """The reference takes each feed whole, and the C takes it in pieces of any size."""

    def __init__(self, c, registers, draw):
        self._c, self._draw, self._state = c, draw, struct("en_datapath")
        # Whatever init leaves unset will differ from the reference.
        ffi.buffer(self._state)[:] = b"\x01" * ffi.sizeof("en_datapath")
        c.en_datapath_init(self._state, struct("en_registers", registers))
        self.reference = Datapath(registers)

    def steer(self, *words):
        self._c.en_nco_steer(ffi.addressof(self._state, "nco"), *words)
        self.reference.nco.steer(*words)

    def feed(self, samples):
        c, name = self._c, "feed_if" if samples.ndim == 1 else "feed_baseband"
        expected = getattr(self.reference, name)(samples.tolist())
        cuts = sorted(self._draw.word(0, len(samples)) for _ in range(self._draw.randrange(40)))
        dumps, feed = [], getattr(c, f"en_datapath_{name}")
        for piece in np.split(samples, cuts):
            out = np.zeros((len(piece) + 1, 3), np.int16)
            buffers = (ffi.from_buffer("int16_t[]", array) for array in (out, piece))
            dumps += out[: feed(self._state, *buffers, len(piece))].tolist()
        assert dumps == expected
        assert_same(self._state, self.reference)
        assert c.en_datapath_snr(self._state) == self.reference.snr()
        assert c.en_datapath_cn0(self._state) == self.reference.cn0()


def _registers(mode, **settings):
    """With a short dwell, so that the reference gets through many."""
    out = ground.registers_of(ground.Settings(RATE_HZ, mode, arm_hz=16e3, agc_bits=9, **settings))
    out.dwell_bits, out.lock_sigma, out.skew_sigma = 8, 4 * out.lock_sigma, 4 * out.skew_sigma
    return out


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("decimation", [None, 1, 5, 128])
def test_steered_dumps_agree(c, mode, decimation):
    draw, signal = Draw(decimation or 0), Signal(65.0, 3000.0, mode=mode)
    pair = Pair(c, _registers(mode, decimation=decimation or 1, dump_samples=7), draw)
    size = 64 * (3 if decimation == 128 else 10) * (decimation or 1)
    for block in np.array_split(signal.samples(size, None if decimation else RATE_HZ), 7):
        pair.steer(draw.word(), draw.word(-1 << 40, 1 << 40), draw.word(0, 1 << 21))
        pair.feed(block)


@pytest.mark.parametrize(
    ("mode", "cn0_dbhz"),
    [("carrier", 60.0), ("residual", 53.0), ("suppressed", 54.0), ("suppressed", 70.0)],
)
def test_the_loop_agrees_through_a_sweep_a_lock_and_a_fade(c, mode, cn0_dbhz):
    pair, locked = Pair(c, _registers(mode, bandwidth_hz=2000.0, sweep_hz=9000.0), Draw(0)), []
    signal = Signal(cn0_dbhz, 0.0, 0.0, mode, 8000.0, idle=mode == "residual")
    for block in [*signal.blocks(40, 1024), *Signal(NOISE).blocks(4, 1024)]:
        pair.feed(block)
        locked.append(pair.reference.sweep.locked)
    assert (locked[0], locked[39], locked[-1]) == (False, True, False)


def _edge_samples(draw, shape):
    rng, rails = np.random.default_rng(draw.getrandbits(32)), np.array([-32768, 32767])
    steps = np.arange(np.prod(shape)) // draw.choice((1, 2, 4, 6, 64, 10_000))
    choices = rails[steps % 2], rng.choice(rails, len(steps)), 0 * steps
    noise = rng.integers(-32768, 32768, len(steps)) >> draw.randrange(16)
    return draw.choice((*choices, noise)).astype(np.int16).reshape(shape)


def test_any_registers_steering_and_samples_agree(c):
    for draw in draws(150):
        registers = _registers(draw.choice(MODES), bandwidth_hz=1000.0, decimation=3)
        share = draw.choice((0.1, 0.4, 1))
        for name in vars(Registers()):
            if draw.random() < share:
                setattr(registers, name, draw.choice((draw.word(), draw.word(0, WORD_MAX))))
        registers.dwell_bits = draw.choice((0, 0, registers.dwell_bits))
        pair = Pair(c, registers, draw)
        for _ in range(3):
            if draw.random() < 0.5:
                words = (draw.word(-WORD_MAX - 1) for _ in range(2))
                pair.steer(*words, draw.word(-1 << 31, (1 << 31) - 1))
            pair.feed(_edge_samples(draw, draw.choice([(600, 2), (600, 2), (1500,)])))


@pytest.mark.parametrize("mode", MODES)
def test_the_largest_words_agree(c, mode):
    """Full scale through the widest arms, which overshoot most, with the NCO at 45°."""
    for draw in draws(6):
        registers = _registers(mode, bandwidth_hz=1000.0, dump_samples=draw.choice((1, 1000)))
        registers.gain, registers.arm_gain, registers.agc_bits = GAIN_MAX, ARM_GAIN_MAX, 24
        pair = Pair(c, registers, draw)
        pair.steer(1 << 61, 0, 0)
        pair.feed(_edge_samples(draw, (1100, 2)))


def test_the_estimators_agree(c):
    for draw in draws(2000):
        means, costas = [draw.word(0, 1 << 22) for _ in range(DWELL_MEANS)], draw.random() < 0.7
        means[1] = draw.choice((means[1], int(means[2] * draw.uniform(0.9, 5.5))))
        assert c.en_arm_snr(means, costas) == snr_estimator.arm_snr(means, costas)
        assert c.en_detector_slope(means, costas) == snr_estimator.detector_slope(means, costas)
        cn0, temperature = draw.word(), draw.word()
        assert c.en_rssi(cn0, temperature) == snr_estimator.rssi(cn0, temperature)


@pytest.mark.parametrize("real", [False, True])
def test_both_back_ends_give_the_ground_the_same_answers(real):
    settings = ground.Settings(19.14e6 / 2, decimation=2, arm_hz=1e6, bandwidth_hz=1e4, sweep_hz=0)
    samples, answers = Signal(70.0, 500.0).samples(1 << 16, None if real else 19.14e6 / 2), []
    for backend in ("c", "python"):
        path = ground.Datapath(settings, backend)
        path.steer(400.0, -3.0)
        dumps = (path.feed_if if real else path.feed_baseband)(samples)
        assert path.locked
        readings = path.phase_cycles, path.frequency_hz, path.gain, path.clipped, path.snr_db
        answers.append((dumps.dtype, dumps.tolist(), readings, path.rssi_dbm(526.0)))
    assert answers[0] == answers[1]
