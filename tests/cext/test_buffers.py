"""Nothing reaches either extension with the wrong type, length or layout."""

import dataclasses

import numpy as np
import pytest

from cext import binding, fpga, radio
from flight.executive import Executive
from flight.packets import layouts
from flight.radio import acquisition, narrow_loop
from flight.radio.oscillator import Ramp
from ground.harness.commanding import Encoder
from ground.radio.datapath import Settings, registers_of
from sim_env.dynamics.gravity import built_in_field
from sim_env.dynamics.trajectory import Surfaces, propagate
from sim_env.signal.sampling import Modulation, Sampler, Tones

PAIRS = np.random.default_rng(0).integers(2000, 3000, (128, 2), np.int16)
REGISTERS = vars(registers_of(Settings(1e5, dump_samples=8)))
SEARCH = vars(acquisition.Search(7, 1 << 46, 10))
TUNING = vars(narrow_loop.Tuning(1 << 40, 1 << 43, 100, 5))
STILL = [0, 0, 0, 0]


def _loop(tuning=TUNING, levels=(40_000, 10**7), carrier=STILL, width=1 << 42):
    return radio.NarrowLoop(tuning, levels, carrier, width)


TAKERS = pytest.mark.parametrize(
    "take",
    [
        lambda pairs: fpga.Datapath(REGISTERS).feed(pairs).tolist(),
        lambda pairs: radio.acquire(pairs, SEARCH).amplitude,
        lambda pairs: _loop().track(pairs, STILL),
    ],
    ids=["datapath", "acquire", "loop"],
)


def _layouts(array):
    """The same values: strided, reversed, by columns, read-only, and off their alignment."""
    odd = np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)
    assert not odd.flags.aligned
    return array.repeat(2, 0)[::2], array[::-1].copy()[::-1], np.asfortranarray(array), odd


@TAKERS
def test_samples_give_the_same_answer_however_they_lie_in_memory(take):
    assert [take(pairs) for pairs in _layouts(PAIRS)] == [take(PAIRS)] * 4


@TAKERS
def test_samples_of_another_type_or_shape_are_refused(take):
    types = np.int8, np.uint16, np.int32, np.float16, PAIRS.dtype.newbyteorder()
    shapes = PAIRS[:, :1], PAIRS.T, PAIRS[None], np.array(1, np.int16)
    for pairs in (*map(PAIRS.astype, types), *shapes, PAIRS.tolist(), PAIRS.tobytes(), None):
        with pytest.raises(TypeError, match="must"):
            take(pairs)


@pytest.mark.parametrize("decimation", [None, 1, 3])
def test_there_is_room_for_a_dump_that_earlier_samples_have_all_but_finished(decimation):
    path = fpga.Datapath(REGISTERS | {"decimation": decimation or 1})
    samples, each = PAIRS.ravel() if decimation else PAIRS, 8 * (decimation or 1)
    assert [len(path.feed(samples[:size])) for size in (each - 1, 0, 2 * each + 1)] == [0, 0, 3]


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: radio.acquire(PAIRS[:127], SEARCH), "fit"),
        (lambda: radio.acquire(PAIRS[:1], SEARCH | {"bits": 0}), "bits"),
        (lambda: radio.acquire(PAIRS, SEARCH | {"reach": -1}), "reach"),
        (lambda: radio.acquire(PAIRS, SEARCH | {"false_alarm_bits": -99}), "false_alarm_bits"),
        (lambda: radio.acquire(PAIRS, SEARCH | {"first_rate": -(2**63)}), "first_rate"),
        (lambda: radio.acquire(PAIRS, {"bits": 7}), "exactly"),
        (lambda: fpga.Datapath({"mode": 0}), "exactly"),
        (lambda: fpga.Datapath(REGISTERS | {"spare": 0}), "exactly"),
        (lambda: _loop(levels=(0, 1)), "amplitude"),
        (lambda: _loop(levels=(2**32, 1)), "amplitude"),
        (lambda: _loop(levels=(1, 2**60)), "noise"),
        (lambda: _loop(tuning=TUNING | {"widest": 2**62}), "widest"),
        (lambda: _loop(carrier=STILL[:3]), "exactly"),
        (lambda: _loop().track(PAIRS, [*STILL, 0]), "exactly"),
        (lambda: _loop().cn0(0), "period"),
    ],
)
def test_a_struct_that_is_short_or_out_of_range_is_refused(call, named):
    with pytest.raises(ValueError, match=named):
        call()


@pytest.mark.parametrize("levels", [(1, 1), (2**31 - 1, 1), (1, 2**54 - 1), (2**31 - 1, 2**54 - 1)])
def test_the_loop_follows_its_reference_at_the_ends_of_the_ranges(levels):
    tuning, still = narrow_loop.Tuning(0, 1 << 48, 1, 0), Ramp(*STILL)
    ours = narrow_loop.NarrowLoop(tuning, acquisition.Peak(still, *levels), still, 1 << 48)
    theirs, pairs = _loop(vars(tuning), levels, width=1 << 48), np.tile(PAIRS, (65, 1))
    assert theirs.track(pairs, STILL) == ours.track(pairs.tolist(), still)
    assert theirs.cn0(1) == ours.cn0(1)


def test_a_packet_is_any_row_of_bytes_and_nothing_else():
    packet = Encoder().pack(layouts.TICK, [0])
    row = np.frombuffer(packet, np.uint8)
    for same in (bytearray(packet), memoryview(packet), row, row.repeat(2)[::2]):
        assert binding.Executive().handle(same) == Executive().handle(packet)
    for other in (packet.hex(), list(packet), 16, None, row.view(np.int16), row.reshape(2, 8)):
        with pytest.raises(TypeError):
            binding.Executive().handle(other)


def _flown(**coefficients):
    field = dataclasses.replace(built_in_field().truncated(4), **coefficients)
    return propagate(np.array([4e6, 0, 0, 0, 2e3, 2.6e3]), 0, 60 * 10**9, field, Surfaces()).nodes


def test_a_gravity_field_gives_the_same_path_in_any_layout_or_precision():
    cosine = built_in_field().truncated(4).cosine.astype(np.float32)
    for same in (cosine, cosine.astype(">f8"), *_layouts(cosine.astype(float))):
        assert np.array_equal(_flown(cosine=same), _flown(cosine=cosine.astype(float)))


@pytest.mark.parametrize(
    "coefficients",
    [
        {"sine": np.zeros((4, 4))},
        {"cosine": np.ones((5, 1))},
        {"cosine": np.ones((0, 0)), "sine": np.ones((0, 0))},
        {"sine": np.zeros((5, 5), complex)},
        {"sine": np.full((5, 5), np.nan)},
    ],
)
def test_a_malformed_gravity_field_is_refused(coefficients):
    with pytest.raises((TypeError, ValueError), match="coefficients"):
        _flown(**coefficients)


def _sampled(table, **options):
    return Sampler(1024.0, np.random.default_rng(0), **options).samples(Tones(*table), 9)


def test_tones_in_single_precision_give_the_same_samples():
    table = np.array([[0.25, 0.5], [64, -128], [2**11, 2**13]])
    assert np.array_equal(_sampled(table.astype(np.float32)), _sampled(table))


@pytest.mark.parametrize(
    ("table", "options", "named"),
    [
        (np.ones((3, 2, 2)), {}, "shape"),
        (np.full((3, 2), np.nan), {}, "finite"),
        (np.ones((3, 2)), {"sigma": 1e12}, "sigma"),
        (np.ones((3, 2)), {"modulation": Modulation("residual", np.inf)}, "symbol rate"),
    ],
)
def test_tones_that_cannot_be_sampled_are_refused(table, options, named):
    with pytest.raises(ValueError, match=named):
        _sampled(table, **options)
