"""Tracks for the estimator: weighted by the budget, and one for each link."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from ground.od import dsn
from ground.od.fit.settings import DOPPLER_NOISE_COUNT_S, Apriori
from ground.od.models.planets import Epochs
from sim_env.base.vectors import Array


def sigma_of(link: dsn.Link, errors: Apriori) -> float:
    if isinstance(link, dsn.Doppler):
        return float(errors.doppler_noise_m_s * np.sqrt(DOPPLER_NOISE_COUNT_S / link.count_s))
    return errors.dor_noise_s * dsn.LIGHT_M_S if link.kind == "dor" else errors.range_noise_m


def tracks_of(passes: Iterable[tuple[dsn.Link, Epochs, Array]], errors: Apriori) -> list[dsn.Track]:
    """Of a link's values for one epoch only the first is kept, since they are no new data."""
    by_link = defaultdict(list)
    for link, *columns in passes:
        by_link[link].append(columns)
    tracks = []
    for link, parts in by_link.items():
        epochs_ns, values = map(np.concatenate, zip(*parts, strict=True))
        epochs_ns, first = np.unique(epochs_ns, return_index=True)
        tracks.append(dsn.Track(link, epochs_ns, sigma_of(link, errors), values[first]))
    return tracks
