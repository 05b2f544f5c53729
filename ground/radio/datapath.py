"""The FPGA's datapath, programmed and read in SI units."""

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cext import fpga as c
from flight.arithmetic.formats import Q_LEVEL
from flight.fpga import datapath, snr_estimator, words
from flight.fpga.loop_filter import LOOP_DELAY
from flight.fpga.nco import FINE_RATE_BITS

MODES = {
    "carrier": words.MODE_CARRIER,
    "residual": words.MODE_RESIDUAL,
    "suppressed": words.MODE_SUPPRESSED,
}
# Noise alone, of σ = 500 at the input, is brought to these.
INPUT_SIGMA, ADC_SIGMA, ARM_LEVEL = 500.0, 24.0, 512
# Behind narrow arms the level is lowered, to keep 13 bits at 3.7σ or more of the noise before them.
LOOP_SIGMA_MAX = 1100.0
# The bandwidths of eq. 3.44, and the finer of the sweep's steps in eq. 3.52.
BANDWIDTH_RANGE_HZ, STEP_PER_BANDWIDTH = (10.0, 10_000.0), 0.25
# Eq. 4.5 dwells for 4096 samples. Ours also lasts 1.5 / B_L, in which the loop can pull in, and
# holds 64 independent outputs of the arms, from which the noise is known to 10%.
PAPER_DWELL, DWELL_PER_BANDWIDTH, DWELL_LOOKS = 4096, 1.5, 64
# Before lock the gains suit a carrier of this loop SNR. A Costas loop needs four times as much.
SEARCH_LOOP_SNR = 8.0
# The carrier keeps cos² 60° of a residual signal's power.
RESIDUAL_CARRIER_SHARE = 0.25

_CYCLE, _GAIN, _SHARE = 1 << words.Q_NCO, 1 << words.Q_GAIN, 1 << words.Q_SHARE
_LEVEL, _POLE = 1 << Q_LEVEL, 1 << words.Q_POLE
# A Gaussian's σ over its mean size; also the mean magnitude of a pair, over σ.
_SIGMA_PER_SIZE = math.sqrt(math.pi / 2)


@dataclass(frozen=True)
class Settings:
    rate_hz: float  # after the CIC
    mode: str = "carrier"  # "carrier", "residual" or "suppressed"
    decimation: int = 128  # M, for feed_if
    arm_hz: float = 8000.0  # the arm filters' cutoff; it is kept under Nyquist
    bandwidth_hz: float | None = None  # the paper's loop with its sweep; None is steered
    dump_samples: int = 750  # 1 to 65536
    agc_bits: int | None = 13  # the AGC's time constant is 2^this samples; None holds the gain
    gain: float | None = None  # at the start, from 16 bits to 13; None suits noise of σ = 500
    sweep_hz: float = 10_000.0  # on each side of the steered frequency; kept under rate / 4
    symbol_rate_hz: float | None = None  # for a suppressed carrier's C/N0; None is arm_hz

    def __post_init__(self) -> None:
        if self.mode not in MODES:
            raise ValueError(f"mode must be one of {', '.join(MODES)}, not {self.mode!r}")
        for name in ("rate_hz", "arm_hz", "symbol_rate_hz"):
            if (value := getattr(self, name)) is not None and not 0 < value < math.inf:
                raise ValueError(f"{name} must be above 0, not {value}")
        least_hz, widest_hz = BANDWIDTH_RANGE_HZ
        ranges = {
            "decimation": (1, words.DECIMATION_MAX),
            "dump_samples": (1, words.DUMP_SAMPLES_MAX),
            "agc_bits": (words.AGC_BITS_MIN, words.AGC_BITS_MAX),
            "gain": (words.GAIN_MIN / _GAIN, words.GAIN_MAX / _GAIN),
            "sweep_hz": (0, math.inf),
            # A wider loop would ring, from the pipeline's delay or the arms' lag.
            "bandwidth_hz": (least_hz, min(widest_hz, self.rate_hz / 8, 2 * self.arm_hz)),
        }
        for name, (low, high) in ranges.items():
            if (value := getattr(self, name)) is not None and not low <= value <= high:
                raise ValueError(f"{name} must be from {low:g} to {high:g}, not {value}")

    @property
    def arm_gain(self) -> float:
        """G2 of eq. 3.27, which is also the share of white noise that an arm passes."""
        warped = math.tan(math.pi * min(self.arm_hz / self.rate_hz, 0.5))
        low, high = words.ARM_GAIN_MIN / _POLE, words.ARM_GAIN_MAX / _POLE
        return min(max(warped / (1 + warped), low), high)

    @property
    def dwell_samples(self) -> int:
        """At each step of the sweep."""
        settle = DWELL_PER_BANDWIDTH * self.rate_hz / (self.bandwidth_hz or math.inf)
        least = max(PAPER_DWELL, settle, DWELL_LOOKS / self.arm_gain)
        return 1 << min(math.ceil(math.log2(least)), words.DWELL_BITS_MAX)


def _arm_response(gain: float, delay: NDArray[np.complex128]) -> NDArray[np.complex128]:
    return gain * (1 + delay) / (1 - (1 - 2 * gain) * delay)


def filter_gains(nominal: float) -> tuple[float, float]:
    """Eq. 3.38, with time in samples."""
    return 8 / 3 * nominal, 32 / 9 * nominal**2


@functools.lru_cache
def _nominal_bandwidth(wanted: float, arm_gain: float) -> float:
    """The arms' lag and the pipeline widen a loop, so eq. 3.38 is given a smaller bandwidth."""
    frequencies = np.geomspace(wanted / 1e4, 0.5, 1000)
    delay = np.exp(-2j * np.pi * frequencies)
    # The NCO's phase is taken at a sample's middle, halfway through its step.
    rest = _arm_response(arm_gain, delay) * delay**LOOP_DELAY * (1 + delay) / (2 * (1 - delay))

    def real(nominal: float) -> float:
        first, second = filter_gains(nominal)
        around = rest * (first + second / (1 - delay))
        return float(np.trapezoid(np.abs(around / (1 + around)) ** 2, frequencies))

    # From below, since the integral is finite again for a loop that is unstable.
    nominal = wanted / 4
    for ratio in (1.1, 1.01, 1.001):
        while real(nominal * ratio) < wanted:
            nominal *= ratio
    return nominal


def _program_loop(out: words.Registers, settings: Settings, bandwidth: float) -> None:
    """`bandwidth` is in cycles per sample."""
    arm, dwell, costas = settings.arm_gain, settings.dwell_samples, settings.mode == "suppressed"
    out.proportional, out.integral = (
        round(gain / math.tau * _CYCLE) for gain in filter_gains(_nominal_bandwidth(bandwidth, arm))
    )
    out.sweep_span = round(min(settings.sweep_hz / settings.rate_hz, 0.25) * _CYCLE)
    out.sweep_step = round(STEP_PER_BANDWIDTH * bandwidth * _CYCLE)
    out.dwell_bits = dwell.bit_length() - 1
    # No carrier is larger than π/2 times the mean size of its beat note.
    weakest = _SIGMA_PER_SIZE * math.sqrt(
        2 * SEARCH_LOOP_SNR * (4 if costas else 1) * bandwidth / arm
    )
    out.search_slope = round(min(weakest, math.pi / 2) * _SHARE)
    # |I| - |Q| has a variance of 2 (1 - 2/π) σ², and at most the square of an arm's correlation.
    variance = (1 - 2 / math.pi) * (1 + 1 / arm) if costas else 1 / arm
    out.lock_sigma = round(_SIGMA_PER_SIZE * math.sqrt(variance / dwell) * _SHARE)
    # The skew weighs each frequency by 2 sin ω. Data may lie where that passes the most noise.
    omega = np.geomspace(arm / 10, np.pi, 200)
    peak = np.abs(_arm_response(arm, np.exp(-1j * omega)) * 2 * np.sin(omega)).max()
    out.skew_sigma = round(_SIGMA_PER_SIZE**2 * peak / math.sqrt(arm * dwell) * _SHARE)


def _measured_share(settings: Settings) -> float:
    """How much of the signal's power the SNR estimator sees."""
    if settings.mode != "suppressed":
        return RESIDUAL_CARRIER_SHARE if settings.mode == "residual" else 1.0
    # Random NRZ through one pole, whose time constant is a symbol over this.
    lags = math.tau * settings.arm_hz / (settings.symbol_rate_hz or settings.arm_hz)
    return 1 + math.expm1(-lags) / lags


def registers_of(settings: Settings) -> words.Registers:
    out, arm = words.Registers(), settings.arm_gain
    out.mode, out.decimation = MODES[settings.mode], settings.decimation
    out.dump_samples, out.agc_bits = settings.dump_samples, settings.agc_bits or 0
    out.arm_gain = round(arm * _POLE)
    level_per_sigma = _SIGMA_PER_SIZE * math.sqrt(arm)
    # When M is odd, I and Q take turns to hold the larger half of the ADC's samples.
    uneven = math.sqrt(1 + settings.decimation % 2 / settings.decimation)
    out.level = min(ARM_LEVEL, round(LOOP_SIGMA_MAX / uneven * level_per_sigma))
    sigma = out.level / level_per_sigma
    out.gain = round((settings.gain or sigma / INPUT_SIGMA) * _GAIN)
    out.adc_scale = round(ADC_SIGMA / sigma * _SHARE)
    # I and Q each sum half of the ADC's samples.
    out.cic_scale = round(sigma / (ADC_SIGMA * math.sqrt(settings.decimation / 2)) * _SHARE)
    noise_hz = arm * settings.rate_hz / 2
    out.density = round(10 * math.log10(noise_hz / _measured_share(settings)) * _LEVEL)
    if settings.bandwidth_hz is not None:
        _program_loop(out, settings, settings.bandwidth_hz / settings.rate_hz)
    return out


class Datapath:
    """Sample j lasts from j / rate to (j + 1) / rate, and "now" is the end of the last one.

    A dump is I, Q and power. I and Q are 8 times the mean of the mixed samples, or for a
    suppressed carrier the mean of the arms' (I + jQ)² / 64; power is their mean (I² + Q²) / 64.
    """

    def __init__(self, settings: Settings, backend: str = "c") -> None:
        self.settings = settings
        self._path: c.Datapath | datapath.Datapath
        self._state: Any
        if backend == "c":
            self._path = c.Datapath(vars(registers_of(settings)))
            self._state, self._steer, self._rssi = self._path.state, self._path.steer, c.rssi
        elif backend == "python":
            self._path = self._state = datapath.Datapath(registers_of(settings))
            self._steer, self._rssi = self._path.nco.steer, snr_estimator.rssi
        else:
            raise ValueError(f"backend must be c or python, not {backend!r}")

    def steer(self, frequency_hz: float, rate_hz_s: float = 0.0) -> None:
        """From now on, with no jump in phase. A closed loop sweeps and tracks around this."""
        frequency = frequency_hz / self.settings.rate_hz
        rate = rate_hz_s / self.settings.rate_hz**2
        if not (abs(frequency) <= 0.5 and abs(rate) < 0.5):
            raise ValueError(
                f"{frequency_hz} Hz at {rate_hz_s} Hz/s is beyond half the sample rate"
            )
        coarse, fine = divmod(round(rate * (_CYCLE << FINE_RATE_BITS)), 1 << FINE_RATE_BITS)
        self._steer(
            min(round(frequency * _CYCLE), _CYCLE // 2 - 1), coarse, fine * words.TICK_SAMPLES
        )

    def feed_baseband(self, samples: NDArray[np.int16]) -> NDArray[np.int16]:
        """[n, 2] of I and Q. Returns the dumps that they finish, [m, 3]."""
        if samples.dtype != np.int16 or samples.shape[1:] != (2,):
            raise TypeError("baseband samples must be int16, with a row of I and Q for each")
        if isinstance(self._path, c.Datapath):
            return self._path.feed(samples)
        return np.array(self._path.feed_baseband(samples.tolist()), np.int16).reshape(-1, 3)

    def feed_if(self, samples: NDArray[np.int16]) -> NDArray[np.int16]:
        """[n], of the signal before the ADC. Those short of a whole M wait in the CIC."""
        if samples.dtype != np.int16 or samples.ndim != 1:
            raise TypeError("IF samples must be int16, in one dimension")
        if isinstance(self._path, c.Datapath):
            return self._path.feed(samples)
        return np.array(self._path.feed_if(samples.tolist()), np.int16).reshape(-1, 3)

    @property
    def time_s(self) -> float:
        return float(self._state.samples / self.settings.rate_hz)

    @property
    def phase_cycles(self) -> float:
        """The NCO's total phase now."""
        return float(self._state.nco.cycles + self._state.nco.fraction / _CYCLE)

    @property
    def frequency_hz(self) -> float:
        """The steered frequency now, plus the loop's integrator."""
        nco = self._state.nco
        step = nco.frequency - nco.rate / 2 + self._state.loop.frequency
        return float(step / _CYCLE * self.settings.rate_hz)

    @property
    def gain(self) -> float:
        return float(self._state.agc.gain / _GAIN)

    @property
    def clipped(self) -> int:
        """Samples so far, at the ADC or at 13 bits. Plain noise clips up to 4 in 10,000."""
        return int(self._state.front_end.clipped)

    @property
    def locked(self) -> bool:
        return bool(self._state.sweep.locked)

    @property
    def snr_db(self) -> float | None:
        """In the I arm. This, C/N0 and RSSI are None unless the paper's loop is in lock."""
        return self._path.snr() / _LEVEL if self.locked else None

    @property
    def cn0_dbhz(self) -> float | None:
        """Of the total power, data included."""
        return self._path.cn0() / _LEVEL if self.locked else None

    def rssi_dbm(self, system_temperature_k: float) -> float | None:
        """The total power received: C/N0 and the N0 of eq. 3.64."""
        if not 0 < system_temperature_k < math.inf:
            raise ValueError(f"the temperature must be above 0 K, not {system_temperature_k}")
        if not self.locked:
            return None
        return self._rssi(self._path.cn0(), round(system_temperature_k * _LEVEL)) / _LEVEL
