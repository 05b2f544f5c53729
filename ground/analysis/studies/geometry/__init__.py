"""Chapter 2 of Mogensen (2007): the approach, and how each orbiter moves against it."""

from ground.analysis.studies.geometry import approach, orientations, passes

# Orientations drawn for each orbiter.
RUNS = 2000
PREFACE = (
    "The last ten hours before entry, against chapter 2 of Mogensen (2007). Doppler is one-way at "
    "437.1 MHz (eq. 2.8); two-way is twice that. Range acceleration is the paper's (eq. 2.7), the "
    "relative acceleration along the line of sight, unless a row says it is the full one. An angle "
    "after an orbiter's name is its node. The paper states neither an entry date nor where its "
    "orbiters start: we enter on 2010-10-06 and start them at periapsis."
)
CHARTS = approach.CHARTS | passes.CHARTS | orientations.CHARTS
PARTS = [
    *approach.PARTS,
    *passes.PARTS,
    *orientations.PARTS,
]
