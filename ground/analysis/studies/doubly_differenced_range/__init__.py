"""Winn and others (1980): Galileo's Mars flyby, navigated against Viking Lander 1."""

from ground.analysis.studies.doubly_differenced_range import budget, flyby, inputs, opportunities

# Nothing here is drawn at random, so the number has no effect.
RUNS = 2
PREFACE = (
    "Range differenced between two stations, and between Galileo and Viking Lander 1, against Winn "
    "and others (1980). The paper prints no trajectory. Ours is the Lambert arc from 1 March to 2 "
    "June 1984, aimed 200 km above Mars on the side that gains most energy. Uncertainties are 1σ, "
    "from the data between E-80 and E-25 days unless a row says otherwise."
)
CHARTS = budget.CHARTS | opportunities.CHARTS | flyby.CHARTS
PARTS = [
    budget.table,
    opportunities.calendar,
    opportunities.angles,
    flyby.covariance,
    budget.experiment,
    inputs.listed,
]
