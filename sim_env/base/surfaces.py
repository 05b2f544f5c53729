"""What a spacecraft offers to the air and to sunlight."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Surfaces:
    """Coefficient times area over mass, for drag and solar radiation pressure. Zero omits it."""

    drag_m2_kg: float = 0.0
    pressure_m2_kg: float = 0.0
