"""`od` on one of the forms, and how far that ends from the truth."""

import numpy as np

import electranav
from tests.ground.od.fit import forms


def fitted(folder, form=None, opm=None, at=None, until="2010-10-04T12:00", **settings):
    """By default on the first half of the data, which is quicker."""
    files = forms.written(folder, form, opm)
    return electranav.od(*files, at=at, until=until, overrides=settings)


def sigmas_off(orbit):
    found = orbit.solution
    error = found.state - forms.world().flight.states([found.epoch_ns])[0]
    return np.sqrt(error @ np.linalg.solve(found.covariance, error))
