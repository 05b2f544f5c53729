"""The inputs: the baselines of Table 1, the data's errors, and the stations' common views."""

import math
from collections.abc import Callable

import numpy as np

from ground.analysis.studies.differenced_range.cases import GOOD_NS, METRES_PER_NS, POOR_NS
from ground.analysis.studies.differenced_range.closed_form import NRAD
from ground.analysis.studies.differenced_range.numerical import overlap_deg
from ground.analysis.studies.differenced_range.stations import (
    ATLANTIC,
    CANBERRA,
    MADRID,
    MASK_DEG,
    PACIFIC,
    between,
    name_of,
)
from ground.analysis.studies.study import Chart, Curve, Part, Row

VIEWS = "common-views.svg"
CHARTS = {
    VIEWS: Chart(
        f"Common view of two stations, above {MASK_DEG:g}°", "Declination, deg", "Pass width, deg"
    )
}
# Length, r and z in kilometres, and longitude in degrees.
_TABLE_1 = {
    PACIFIC: (10_588.966, 7620.841, 7351.801, 286.0523),
    ATLANTIC: (8390.430, 8378.986, -438.057, 210.7265),
}
_RANGE_NOISE_CM, _DOR_NOISE_M = 15.0, 0.14
_SURVEYS_CM = (5, 10)
_DECLINATIONS_DEG = range(-25, 26, 5)
# Pass widths by declination. The text gives those from -20° to 5° as half-widths or in hours.
_STATED_DEG = {
    PACIFIC: {-25: 60, 0: 60, 25: 60},
    ATLANTIC: {-25: 0, -20: 12, -15: 30, 5: 60, 25: 90},
}
_LOWER_MASK_DEG = 7.0


def _baselines(_rng: np.random.Generator, _runs: int) -> Part:
    rows = []
    for pair, stated in _TABLE_1.items():
        line = between(pair)
        ours = line.length_m / 1000, line.across_m / 1000, line.along_m / 1000, line.longitude_deg
        names = "length", "across the axis", "along the axis", "longitude"
        rows += [
            Row(f"{name_of(pair)}: {name}", unit, paper, value, "From the stations of Table 1.")
            for name, unit, paper, value in zip(
                names, ("km", "km", "km", "deg"), stated, ours, strict=True
            )
        ]
    return Part(rows)


def _errors(_rng: np.random.Generator, _runs: int) -> Part:
    line, per_ns_cm = between(PACIFIC), 100 * METRES_PER_NS
    noise_cm = math.hypot(_RANGE_NOISE_CM, _RANGE_NOISE_CM)
    summed = f"Two independent ranges of {_RANGE_NOISE_CM:g} cm. The cases round it to 20 cm."
    halved = (
        "The delay times c. The paper's 150 cm is half of that, as for a two-way range. Its 51 cm "
        "is not halved, and its 400 nrad follows from 300 cm."
    )
    turned = f"The error over the length of {name_of(PACIFIC)}."
    quoted = (
        f"The paper quotes 20 to 25 from another work. Ours is only its {100 * _DOR_NOISE_M:g} cm "
        f"of noise, over the part of {name_of(PACIFIC)} along the axis."
    )
    return Part(
        [
            Row("Noise of a differenced range", "cm", 21.2, noise_cm, summed),
            Row(f"A bias of {GOOD_NS:g} ns", "cm", 51, GOOD_NS * per_ns_cm, halved),
            Row(f"A bias of {POOR_NS:g} ns", "cm", 150, POOR_NS * per_ns_cm, halved),
            *(
                Row(
                    f"A baseline error of {cm} cm",
                    "nrad",
                    cm,
                    cm / 100 / line.length_m / NRAD,
                    turned,
                )
                for cm in _SURVEYS_CM
            ),
            Row("Galileo's ΔDOR", "nrad", 22.5, _DOR_NOISE_M / line.along_m / NRAD, quoted),
        ]
    )


def _views(_rng: np.random.Generator, _runs: int) -> Part:
    masked = f"How far Earth turns while both stations are above the paper's {MASK_DEG:g}° mask."
    lower = (
        f"The paper read these off its Fig. 4, and they are wider than its {MASK_DEG:g}° mask "
        f"allows. They fit a mask near {_LOWER_MASK_DEG:g}°. Our cases keep the paper's widths."
    )
    eastern = MADRID, CANBERRA
    widths = {
        pair: {each: overlap_deg(pair, each) for each in _DECLINATIONS_DEG}
        for pair in (PACIFIC, ATLANTIC, eastern)
    }
    rows = [
        Row(f"{name_of(pair)}: view at δ = {each}°", "deg", paper, widths[pair][each], note)
        for pair, note in ((PACIFIC, masked), (ATLANTIC, lower))
        for each, paper in _STATED_DEG[pair].items()
    ]
    for each, paper in _STATED_DEG[ATLANTIC].items():
        name = f"{name_of(ATLANTIC)}: view at δ = {each}°, {_LOWER_MASK_DEG:g}° mask"
        rows.append(Row(name, "deg", paper, overlap_deg(ATLANTIC, each, _LOWER_MASK_DEG), lower))
    useless = "Madrid to Canberra, which the paper finds too narrow to use."
    rows.append(
        Row(f"{name_of(eastern)}: widest view", "deg", None, max(widths[eastern].values()), useless)
    )
    curves = [
        Curve(name_of(pair), list(each), list(each.values())) for pair, each in widths.items()
    ]
    curves += [
        Curve(
            f"{name_of(pair)}, in the paper's text", list(each), list(each.values()), reference=True
        )
        for pair, each in _STATED_DEG.items()
    ]
    return Part(rows, {VIEWS: curves})


PARTS: list[Callable[[np.random.Generator, int], Part]] = [_baselines, _errors, _views]
