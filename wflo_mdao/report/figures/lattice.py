"""Say in words what the lattice of a layout in rows is like."""

import math
from typing import Any


def lattice_text(figures: dict[str, Any]) -> str:
    """Describe both families of lines in `figures["lattice"]`: their bearing, their nodes' step and their lanes."""
    a, b = (figures["lattice"][name] for name in "ab")
    cell = abs(a[0] * b[1] - a[1] * b[0])

    def lines(step: list[float]) -> str:
        bearing, length = round(math.degrees(math.atan2(*step)), 1) % 180, math.hypot(*step)
        return f"along {bearing:.1f}°, {cell / length:,.0f} m apart with a node every {length:,.0f} m"

    exempt = figures.get("off_lattice")
    return f"{lines(a)}; across them {lines(b)}" + (f"; off the lattice: {', '.join(exempt)}" if exempt else "")
