"""The same work on FilterPy, Orekit and liquid-dsp. Each is loaded only when it is asked for."""

INSTALL = 'pip install "electranav[bench]", or in a checkout pip install ".[bench]"'
