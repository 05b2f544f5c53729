"""The same work on FilterPy, Orekit and liquid-dsp. Each is loaded only when it is asked for."""

INSTALL = 'in the checkout, pip install ".[bench]"'
