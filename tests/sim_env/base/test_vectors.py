import numpy as np
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from sim_env.base.vectors import axes_about, unit


def test_each_row_is_scaled_to_unit_length():
    assert_allclose(unit(np.array([[3.0, 4, 0], [0, 0, -2]])), [[0.6, 0.8, 0], [0, 0, -1]])


def test_a_frame_is_recovered_from_its_z_and_any_vector_on_the_y_side():
    frames = Rotation.random(20, rng=1).as_matrix()
    assert_allclose(axes_about(frames[:, 2], 3 * frames[:, 1] - frames[:, 2]), frames, atol=1e-14)
