"""Thurman (1990): how well two-way less three-way range gives a spacecraft's direction."""

from ground.analysis.studies.differenced_range import angles, biases, network

# Nothing here is drawn at random, so the number has no effect.
RUNS = 2
PREFACE = (
    "Two-way less three-way range, against Thurman's Deep-Space Navigation With Differenced Data "
    "Types, Part I. There is 20 cm of noise every 240 s, and one bias for each baseline, known "
    "beforehand to 1.7 or 10 ns. DSS 43-14 is Canberra to Goldstone and DSS 63-14 is Madrid to "
    "Goldstone, each for up to four hours; Both is two hours on each. δ is declination and α right "
    "ascension. Figures are 1σ, and from the closed form unless they name the estimator."
)
CHARTS = network.CHARTS | angles.CHARTS | biases.CHARTS
PARTS = [
    *network.PARTS,
    *angles.PARTS,
    *biases.PARTS,
]
