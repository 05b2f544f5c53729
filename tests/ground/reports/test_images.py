import matplotlib

from ground.studies.plots import svg_of
from ground.studies.results import Chart, Curve


def test_a_users_own_matplotlib_settings_change_no_file():
    drawn = Chart("Title", "x", "y"), [Curve("Line", [0, 1], [1, 2])]
    plain = svg_of(*drawn)
    with matplotlib.rc_context({"text.usetex": True, "axes.facecolor": "black"}):
        assert svg_of(*drawn) == plain
