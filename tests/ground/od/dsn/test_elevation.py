import numpy as np
import pytest

from ground.od.dsn import Lander, Model, Spacecraft
from sim_env.base import frames
from sim_env.base.epochs import parse_epoch, to_ns, to_s
from sim_env.base.errors import InputError

START_NS = parse_epoch("2004-01-25")
EPOCHS_NS = np.array([START_NS])


@pytest.fixture(scope="module")
def model():
    """A craft 1000 km above the north pole's horizon plane, and as far from the axis."""
    node, east, pole = frames.mars_equator(to_s(START_NS))
    state = np.concatenate([1e6 * node + 4.4e6 * pole, 3000 * east])
    craft = Spacecraft("sc", START_NS, state, "MARS")
    lander = Lander("pole", 90.0, 0.0, 3.4e6)
    return Model(START_NS, START_NS + to_ns(60), (craft,), landers=(lander,))


def test_elevation_is_the_angle_above_the_horizon(model):
    assert model.elevation_deg("pole", "sc", EPOCHS_NS) == pytest.approx([45.0])


def test_a_spacecraft_has_no_horizon(model):
    with pytest.raises(InputError, match="sc is no station or lander"):
        model.elevation_deg("sc", "pole", EPOCHS_NS)
