"""The random streams that a scenario's seed gives."""

import numpy as np

# Each purpose has its own stream, so that a setting changes only its own draws. Append only.
_STREAMS = (
    "vehicle",
    "orbiter",
    "prior",
    "ephemeris",
    "spin",
    "attitude",
    "counts",
    "phase",
    "noise",
    "delivery",
    "burns",
    "clock",
    "outage",
    "faults",
    "trouble",
    "impulses",
    "ionosphere",
    "transponder",
    "oscillator",
    "gravity error",
    "drag",
    "patches",
    "spin angle",
    "gravity",
    "fresh ephemeris",
)


def random_stream(seed: int, purpose: str, place: int = 0, *parts: int) -> np.random.Generator:
    """`place` is a relay's in the scenario's list. The first relay's are the plain streams."""
    more = [place, *parts] if place or parts else []
    return np.random.default_rng([seed, _STREAMS.index(purpose), *more])
