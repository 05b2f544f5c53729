"""Haeberle, Spencer and Ely: whether DOR on a short baseline can stand in for the DSN's."""

from ground.analysis.studies.baseline import findings, trade

RUNS = 4
PREFACE = (
    "MER-B from E-90 to E-30 days, against Haeberle, Spencer and Ely's Interplanetary Navigation "
    "Using a Continental Baseline for Large Antenna Arrays. Each end of the baseline takes four "
    "hours of range and Doppler a day. Goldstone-Canberra adds DOR twice a week; a shorter "
    "baseline starts at Goldstone and adds it daily; both at 5 ns unless the row says otherwise. "
    "σ is the root of the trace of the position's covariance at E-30 days. The paper prints no "
    "state, so the path is the Lambert arc between the mission's dates."
)
CHARTS = findings.CHARTS
PARTS = findings.PARTS
FULL_CHARTS = trade.CHARTS
FULL_PARTS = trade.PARTS
