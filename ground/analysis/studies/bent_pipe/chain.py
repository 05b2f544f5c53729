"""The chain of turnaround ratios (eqs. 1 to 19), for the paper's two sets of bands."""

import math
from collections.abc import Sequence

import numpy as np

from ground.analysis.studies.study import Part, Row
from ground.od.dsn import LIGHT_M_S, FrequencyChain

CHAINS = {
    "X/S/S/X": FrequencyChain(7.2e9, (221 / 749, 240 / 221, 880 / 240)),
    "S/UHF/UHF/X": FrequencyChain(2.1e9, (25 / 132, 749 / 737, 13840 / 669)),
}
_PRINTED_RATIOS = {"X/S/S/X": (0.2951, 1.086, 3.666), "S/UHF/UHF/X": (0.1894, 1.016, 20.69)}
_PRINTED_DOWNLINK_GHZ = 8.4
_GHZ_HZ = 1e9
# Earth to orbiter, to lander, and back: a pass at its fastest, with Mars receding.
_RATES_M_S = (10e3, 3e3, 3e3, 10e3)


def shift_hz(chain: FrequencyChain, rates_m_s: Sequence[float]) -> float:
    """Eq. 1, with the signal followed through each leg and transponder as in eq. 14."""
    frequency_hz = chain.uplink_hz
    for rate_m_s, ratio in zip(rates_m_s, (*chain.ratios, 1.0), strict=True):
        beta = rate_m_s / LIGHT_M_S
        frequency_hz *= ratio * (1 - beta) / math.sqrt(1 - beta**2)
    return chain.legs_hz[-1] - frequency_hz


def frequencies(_rng: np.random.Generator, _runs: int) -> Part:
    rows = []
    for bands, chain in CHAINS.items():
        both = enumerate(zip(_PRINTED_RATIOS[bands], chain.ratios, strict=True), 1)
        rows += [
            *(Row(f"{bands}: r{n}", "", *pair, "From the paper's fractions.") for n, pair in both),
            Row(
                f"{bands}: downlink",
                "GHz",
                _PRINTED_DOWNLINK_GHZ,
                chain.legs_hz[-1] / _GHZ_HZ,
                "The uplink times the three ratios. The two differ by 1.2%.",
            ),
        ]
    s_band, uhf = CHAINS.values()
    exact_hz = shift_hz(s_band, _RATES_M_S)
    first_order_hz = s_band.hertz_per_m_s * sum(_RATES_M_S) / 2
    example = "Leg by leg, at 10 km/s from Earth and 3 km/s from the lander."
    rows += [
        Row(
            "Shift with a UHF relay over that with S band",
            "",
            1,
            shift_hz(uhf, _RATES_M_S) / exact_hz,
            f"{example} It is the ratio of the downlinks: the relay's band does not count.",
        ),
        Row(
            "Error of the first-order shift (eq. 19)",
            "Hz",
            None,
            first_order_hz - exact_hz,
            f"{example} That is {(first_order_hz - exact_hz) / s_band.hertz_per_m_s:.2f} m/s: "
            "fine for partials, but not for fitting data. Our estimator solves the light times.",
        ),
    ]
    return Part(rows)
