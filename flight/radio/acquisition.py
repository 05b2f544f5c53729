"""Finds a carrier in a block of dumps, by FFT, at a set rate of false alarms."""

from flight.arithmetic.alu import Alu, clamp
from flight.arithmetic.elementary import arctangent, power_of_two
from flight.arithmetic.formats import FACTOR_ONE, Q_CYCLES, Q_FACTOR, Q_TURNS, Factor
from flight.arithmetic.wide import bit_length
from flight.radio.fourier import transform
from flight.radio.oscillator import Ramp, derotate

# A search takes from 2^7 to 2^18 dumps.
LEAST_SEARCH_BITS = 7
MOST_SEARCH_BITS = 18
# A derotated dump is under 2^20, and this brings it up to what the transform can take.
HEADROOM_BITS = 10
# A line is tested against 2^5 bins on each side, beyond those that hold most of its own power.
REFERENCE_BITS = 5
GUARD_BINS = 3
# A line with under 2^-3 of the strongest one's power cannot be the carrier of its sidebands.
CARRIER_SHARE_BITS = 3


class Search:
    """2^`bits` dumps are tried at `rates` rates of change, `rate_step` apart from `first_rate`.

    Frequencies up to `reach` are tried, and noise passes one search in 2^`false_alarm_bits`.
    """

    def __init__(self, bits: int, reach: Factor, false_alarm_bits: int) -> None:
        self.bits = bits
        self.reach = reach  # at most half a cycle per dump
        self.false_alarm_bits = false_alarm_bits  # 0 to 63
        self.rates = 1
        self.first_rate: Factor = 0
        self.rate_step: Factor = 0


class Peak:
    def __init__(self, carrier: Ramp, amplitude: int, noise: int) -> None:
        self.carrier = carrier  # at the middle of the block
        self.amplitude = amplitude  # of a derotated dump
        self.noise = noise  # the mean square of a derotated dump's complex noise


def _derotated(alu: Alu, dumps: list[list[int]], middle: Ramp) -> list[list[int]]:
    ramp, cells = middle.moved(alu, (1 - len(dumps)) << Q_CYCLES - 1), []
    for i, q in dumps:
        cells.append(derotate(i, q, ramp.phase))
        ramp.advance(alu)
    return cells


def _spectrum(alu: Alu, dumps: list[list[int]], bits: int, rate: Factor) -> list[list[int]]:
    derotated = _derotated(alu, dumps, Ramp(0, 0, rate))
    cells = [[i << HEADROOM_BITS, q << HEADROOM_BITS] for i, q in derotated]
    transform(cells, bits)
    return cells


def _power(cells: list[list[int]], line: int) -> int:
    """A line is half a bin. Between two bins their difference has the same noise and loses 1 dB."""
    re, im = cells[(line >> 1) % len(cells)]
    if line & 1 == 0:
        return re * re + im * im
    next_re, next_im = cells[((line >> 1) + 1) % len(cells)]
    return (re - next_re) ** 2 + (im - next_im) ** 2 >> 1


def _strongest(cells: list[list[int]], last: int, taken: list[int]) -> tuple[int, int]:
    """The line from -`last` to `last`, away from those taken, and its power."""
    best, most = 0, 0
    for line in range(-last, last + 1):
        power = _power(cells, line)
        if power > most and all(abs(line - other) > 2 * GUARD_BINS for other in taken):
            best, most = line, power
    return best, most


def _noise_floor(cells: list[list[int]], line: int) -> int:
    """The noisier side's mean power, so that the edge of a filter is not taken for a line."""
    sides = [0, 0]
    for k in range(GUARD_BINS + 1, GUARD_BINS + 1 + (1 << REFERENCE_BITS)):
        sides[0] += _power(cells, (line & -2) - 2 * k) >> REFERENCE_BITS
        sides[1] += _power(cells, (line & -2) + 2 * k) >> REFERENCE_BITS
    return max(sides[0], sides[1], 1)


def _threshold(alu: Alu, request: Search, lines: int) -> Factor:
    """Noise passes T times the mean of n bins with a probability of (1 + T/n)^-n."""
    trial_bits, n_bits = (
        request.false_alarm_bits + bit_length(lines * request.rates),
        REFERENCE_BITS + 1,
    )
    return power_of_two(alu, trial_bits << Q_FACTOR - n_bits) - FACTOR_ONE << n_bits


def _carrier_line(cells: list[list[int]], last: int, first: int, least: int) -> int:
    """Repeating data can put more power in a sideband than in the carrier, but on both sides."""
    second, _ = _strongest(cells, last, [first])
    third, power = _strongest(cells, last, [first, second])
    low, middle, high = sorted([first, second, third])
    return middle if power > least and abs(low + high - 2 * middle) <= 2 else first


def _frequency(alu: Alu, cells: list[list[int]], bits: int, line: int) -> Factor:
    """Jacobsen's interpolation between three bins."""
    peak = line >> 1
    below, at, above = (cells[(peak + k) % len(cells)] for k in (-1, 0, 1))
    slope = [below[k] - above[k] for k in (0, 1)]
    bend = [2 * at[k] - below[k] - above[k] for k in (0, 1)]
    offset = alu.div(alu.dot(slope, bend, 4), max(alu.dot(bend, bend, 4), 1), Q_FACTOR)
    return peak * (FACTOR_ONE >> bits) + (clamp(offset, -FACTOR_ONE, FACTOR_ONE) >> bits)


def _measured(alu: Alu, dumps: list[list[int]], bits: int, carrier: Ramp) -> Peak:
    cells, total, noise_sum = _derotated(alu, dumps, carrier), [0, 0], 0
    for k in range(len(cells)):
        for part in (0, 1):
            total[part] += cells[k][part]
            noise_sum += (cells[k][part] - cells[max(k - 1, 0)][part]) ** 2
    length, (cos, sin) = alu.unit(total)
    carrier.phase = arctangent(sin, cos) >> Q_TURNS - Q_CYCLES
    return Peak(carrier, max(length >> bits, 1), max(noise_sum >> bits + 1, 1))


def acquire(dumps: list[list[int]], request: Search) -> "Peak | None":
    alu, bits = Alu(), request.bits
    last = request.reach >> Q_FACTOR - bits - 1
    rate, best_rate, most = request.first_rate, request.first_rate, 0
    for _ in range(request.rates if request.rates > 1 else 0):
        _, power = _strongest(_spectrum(alu, dumps, bits, rate), last, [])
        if power > most:
            best_rate, most = rate, power
        rate = alu.add(rate, request.rate_step)
    cells = _spectrum(alu, dumps, bits, best_rate)
    line, power = _strongest(cells, last, [])
    least = alu.mul(_noise_floor(cells, line), _threshold(alu, request, 2 * last + 1), Q_FACTOR)
    if power <= least:
        return None
    line = _carrier_line(cells, last, line, max(least >> 1, power >> CARRIER_SHARE_BITS))
    return _measured(alu, dumps, bits, Ramp(0, _frequency(alu, cells, bits, line), best_rate))
