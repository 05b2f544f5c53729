"""Chapter 4 of Mogensen (2007): how the Electra acquires and tracks, measured on our datapath."""

from ground.analysis.studies.receiver import acquisition, tracking, weak_signals

# The paper makes 60 runs of each case.
RUNS = 60
PREFACE = (
    "The Electra receiver, against chapter 4 of Mogensen (2007). SNR is the paper's, 0.62 Eb/N0 "
    "(eq. 2.22), so C/N0 is the SNR plus 2.1 dB plus the symbol rate in dB-Hz. A plain carrier has "
    "no symbols, and we take its SNR as at 1 ksps: read as C/N0 (eq. 2.23), the paper's figures "
    "would have a 100 Hz loop lock at a loop SNR of -24 dB. A threshold is the lowest level, in "
    "steps of 1 dB, at which every run finds the signal in one sweep; another seed may move it a "
    "step or two."
)
CHARTS = acquisition.CHARTS | tracking.CHARTS | weak_signals.CHARTS
PARTS = [
    *acquisition.PARTS,
    *tracking.PARTS,
    *weak_signals.PARTS,
]
