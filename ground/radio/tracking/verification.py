"""Verifies that a detected line is the carrier, and not a false alarm, a sideband or a spur."""

import dataclasses

from ground.radio.narrow import Chirp
from ground.radio.tracking.fft_search import Grid, Line, fft_search
from ground.radio.tracking.front_end import FrontEnd
from ground.radio.tracking.link import Link

# Noise passes the second dwell once in 2^16. Beside a known line, less proof is needed.
_CONFIRMING_BITS, _NEIGHBOUR_BITS = 16, 8
# A burst may end before the second dwell. If the first is this short and this strong, half dwells
# are searched at these shifts, in dwells. They reuse its noise, and so must pass a stricter test.
_BURST_DWELL_S, _BURST_SNR, _BURST_BITS = 0.2, 25.0, 28
_BURST_SHIFTS = (-0.5, -0.25, 0.0, 0.25, 0.5, 0.75, 1.0)
# A half dwell with this many times the second dwell's amplitude shows that it is a burst.
_BURST_RATIO = 1.25
# A narrow search reaches this many bins each way, and this many steps of 1 / T² in rate.
_NARROW_BINS, _NARROW_RATES = 12, 8
# A dwell is doubled until its SNR is this, or it is this long, or doubling gains too little.
_AMPLE_SNR, _LONGEST_S, _LEAST_GAIN = 200.0, 3.0, 1.2
# A wide search goes a little past the lines that it is after.
_MARGIN = 1.05
# Two sidebands of a pair are within this ratio of amplitudes, through any sane filter.
_PAIR_RATIO = 1.5
# A spur is a plain tone that is as it was after this long, which no preamble is.
_SPUR_S, _SPUR_DRIFT_HZ, _MOST_NOTCHES = 2.0, 2.0, 8
# Plain is this share of the power. HDLC flags, seven symbols to one, leave two thirds in a tone.
_PLAIN_SHARE = 0.82
# A line this near 0 Hz is taken for DC offset. Gains 2 dB apart square to a line with
# about this SNR in each symbol's time.
_DC_BINS, _IMBALANCE = 2, 0.1


def _narrow_search(
    front: FrontEnd, link: Link, expected: Line, bits: int = _NEIGHBOUR_BITS
) -> Line | None:
    bin_hz = 1 / (link.order * expected.length_s)
    step = bin_hz / expected.length_s
    grid = Grid(_NARROW_BINS * bin_hz, _NARROW_RATES * step, step, bits, is_narrow=True)
    return fft_search(front, link, expected, grid)


def _wide_search(front: FrontEnd, link: Link, line: Line, reach_hz: float) -> Line | None:
    reach_hz = min(reach_hz * _MARGIN, link.width_hz)
    return fft_search(front, link, line, Grid(reach_hz, 0, 1, _NEIGHBOUR_BITS))


def _lengthened(front: FrontEnd, link: Link, line: Line) -> Line:
    while line.snr < _AMPLE_SNR and line.length_s < _LONGEST_S:
        later = line.moved(line.time_s + line.length_s / 2)
        longer = _narrow_search(front, link, dataclasses.replace(later, length_s=2 * line.length_s))
        if longer is None or longer.snr < _LEAST_GAIN * line.snr:
            break
        line = longer
    return line


def _burst(front: FrontEnd, link: Link, first: Line) -> Line | None:
    """The half dwell near the first detection in which the line is strongest."""
    if first.length_s > _BURST_DWELL_S or first.snr < _BURST_SNR:
        return None
    # Part of a short dwell says little of the Doppler rate.
    half = Line(first.time_s, first.length_s / 2, Chirp(0, first.carrier.frequency_hz))
    places = (half.moved(first.time_s + shift * first.length_s) for shift in _BURST_SHIFTS)
    grid = Grid(_NARROW_BINS / (link.order * half.length_s), 0, 1, _BURST_BITS, is_narrow=True)
    lines = [line for place in places if (line := fft_search(front, link, place, grid))]
    return max(lines, key=lambda line: line.amplitude, default=None)


def _are_pair(one: Line | None, other: Line | None) -> bool:
    if one is None or other is None:
        return False
    return 1 / _PAIR_RATIO < one.amplitude / other.amplitude < _PAIR_RATIO


def _is_midway(one: Line, middle: Line, other: Line) -> bool:
    """To a bin."""
    ends_hz = one.carrier.frequency_hz + other.carrier.frequency_hz
    return abs(middle.carrier.frequency_hz - ends_hz / 2) * middle.length_s < 1


def _residual_carrier(front: FrontEnd, link: Link, line: Line) -> Line:
    """Repeating data make lines in equal pairs about the carrier, which may be the weakest."""

    def beside(shift_hz: float) -> Line | None:
        return _narrow_search(front, link, line.moved(line.time_s, shift_hz))

    rate_hz = link.symbol_rate_hz
    # Manchester makes a square wave of equal bits, and a slower one of alternating bits.
    shifts = [-rate_hz / 2, rate_hz / 2, -rate_hz, rate_hz]
    if middle := _wide_search(front, link, line, 2 * rate_hz):
        shifts.insert(0, middle.carrier.frequency_hz - line.carrier.frequency_hz)
    for shift_hz in shifts:
        if abs(shift_hz) * line.length_s > _NARROW_BINS and (carrier := beside(shift_hz)):
            if _are_pair(carrier, beside(-shift_hz)):
                return line
            mirror = beside(2 * shift_hz)
            if mirror and _are_pair(line, mirror) and _is_midway(line, carrier, mirror):
                return carrier
    return line


def _suppressed_carrier(front: FrontEnd, link: Link, line: Line) -> Line:
    """Squaring makes the symbol clock into lines, half the symbol rate apart.

    With the filters centred on each in turn, the carrier's is the strongest.
    """
    half_hz = link.symbol_rate_hz / 2
    if link.stated_symbol_rate_hz is None:
        other = _wide_search(front, link, line, half_hz)
        return (other and _narrow_search(front, link, other)) or line
    for shift_hz in (-half_hz, half_hz):
        while other := _narrow_search(front, link, line.moved(line.time_s, shift_hz)):
            if other.amplitude <= line.amplitude:
                break
            line = other
    return line


def _spur_hz(front: FrontEnd, link: Link, line: Line) -> float | None:
    """A plain tone squares to a line as well as data do."""
    plain = dataclasses.replace(link, mode="carrier")
    tone = _narrow_search(front, plain, line)
    if tone is None or tone.amplitude**2 < _PLAIN_SHARE * line.amplitude:
        return None
    steady = dataclasses.replace(tone, carrier=dataclasses.replace(tone.carrier, rate_hz_s=0))
    for time_s in (tone.time_s - _SPUR_S, tone.time_s + _SPUR_S):
        again = _narrow_search(front, plain, steady.moved(time_s))
        if again and abs(again.carrier.frequency_hz - tone.carrier.frequency_hz) < _SPUR_DRIFT_HZ:
            return (again.carrier.frequency_hz + tone.carrier.frequency_hz) / 2
    return None


def _is_dc_offset(link: Link, line: Line) -> bool:
    """Data may lie at 0 Hz. But so does the faint square of noise whose I and Q are unequal."""
    if link.keep_dc or (
        link.squared and line.snr > _IMBALANCE * link.symbol_rate_hz * line.length_s
    ):
        return False
    return abs(line.carrier.frequency_hz) * line.length_s < _DC_BINS


def verified(front: FrontEnd, link: Link, first: Line) -> Line | None:
    """The carrier that a first detection leads to, if any. A spur is notched out."""
    expected = first.moved(first.time_s + first.length_s)
    line = _narrow_search(front, link, expected, _CONFIRMING_BITS)
    burst = _burst(front, link, first)
    if burst and (line is None or burst.amplitude > _BURST_RATIO * line.amplitude):
        line = burst
    elif line:
        line = _lengthened(front, link, line)
    else:
        return None
    if link.squared:
        line = _suppressed_carrier(front, link, line)
        if (spur_hz := _spur_hz(front, link, line)) is not None:
            if len(front.notches_hz) < _MOST_NOTCHES:
                front.notch(spur_hz)
            return None
    elif link.mode == "residual":
        line = _residual_carrier(front, link, line)
    return None if _is_dc_offset(link, line) else line
