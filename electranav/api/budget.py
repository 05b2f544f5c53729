"""`budget`: what the flight software takes of a 24 MHz SPARC V7, measured under QEMU."""

from ground.analysis.budget import (
    Budget,
    measure,
)
from ground.harness.session import Progress


def budget(*, progress: Progress | None = None) -> Budget:
    """Build the V7 image if need be, and fly hard stretches on the emulator's instruction clock."""
    return measure(progress)
