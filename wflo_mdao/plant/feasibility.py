"""The last word on whether a layout is feasible. It is shapely's, so it shares nothing with the search's kernels."""

import numpy as np
import shapely

from wflo_mdao.plant.boundary import Boundary
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.neighbour import Neighbour, positions_of

FEASIBILITY_TOLERANCE = 1e-3  # m


def violations(layout: Layout, boundary: Boundary, spacing: float, neighbours: tuple[Neighbour, ...]) -> list[str]:
    found = []
    outside = boundary.distance_outside(layout.x, layout.y) * ~layout.fixed
    if count := np.count_nonzero(outside > FEASIBILITY_TOLERANCE):
        worst = np.argmax(outside)
        found.append(f"{count} outside the boundary, {layout.names[worst]} by {outside[worst]:.3f} m")
    points = shapely.points(*np.hstack([[layout.x, layout.y], positions_of(neighbours)]))
    names = [*layout.names, *(f"the neighbours' {name}" for each in neighbours for name in each.layout.names)]
    free = np.pad(~layout.fixed, (0, len(points) - len(layout)))
    first, second = shapely.STRtree(points).query(points, "dwithin", spacing)
    counts = (first < second) & (free[first] | free[second])
    shortfall = np.where(counts, spacing - shapely.distance(points[first], points[second]), 0)
    if count := np.count_nonzero(shortfall > FEASIBILITY_TOLERANCE):
        worst = np.argmax(shortfall)
        found.append(
            f"{count} {'pair' if count == 1 else 'pairs'} closer than {spacing:g} m, "
            f"{names[first[worst]]} and {names[second[worst]]} by {shortfall[worst]:.3f} m"
        )
    return found
