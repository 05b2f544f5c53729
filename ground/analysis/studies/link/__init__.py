"""Sections 2.4 and 4.2 of Mogensen (2007): the link budget, and how far the link reaches."""

from ground.analysis.studies.link import approach, reach

# Nothing here is drawn at random, so the number has no effect.
RUNS = 2
PREFACE = (
    "The return link, against sections 2.4 and 4.2 of Mogensen (2007). Table 2.4 gives 8.5 W, 3.5 "
    "dB of transmit gain, 1 dB of polarisation loss, 2 dB of line loss and 526 K. We take that "
    "line loss at each end. The -2 dBic of the vehicle's patch, its half-power gain, is an input "
    "that we chose so that the paper's ranges hold; so those rows are no agreement. Rows that "
    "name an orbiter use the world's spinning patches instead. SNR is 0.62 Eb/N0 (eq. 2.22), and "
    "the link closes at -150 dBm."
)
CHARTS = reach.CHARTS | approach.CHARTS
PARTS = [*reach.PARTS, *approach.PARTS]
