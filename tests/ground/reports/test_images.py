import matplotlib

from ground.analysis.studies.study import Chart, Curve
from ground.reports.study_plots import svg_of


def test_a_users_own_matplotlib_settings_change_no_file():
    drawn = Chart("Title", "x", "y"), [Curve("Line", [0, 1], [1, 2])]
    plain = svg_of(*drawn)
    with matplotlib.rc_context({"text.usetex": True, "axes.facecolor": "black"}):
        assert svg_of(*drawn) == plain
