"""Pack as many turbines as can be found room for into an area, to say how many do fit when more do not."""

from collections.abc import Iterator

import numpy as np
import shapely

from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.plant.rules.spacing import SpacingPlane

_MOST_TRIALS, _POINTS_IN_ALL, _POINTS_AT_ONCE = 48, 400_000, 4_000_000
_COST_OF_A_TRIAL = 500  # in points
_ROUNDING = 1e-7  # m
_EVEN_STEPS = np.array([0.618034, 0.754878, 0.569840])  # whose multiples fill the unit cube evenly


def packed(area: shapely.MultiPolygon, spacing: float, plane: SpacingPlane, taken: Floats) -> Floats:
    """Return many points of an area that keep the spacing from each other and from those `taken`; shape (2, points).

    Each region gets the best of several hexagonal lattices, with or without a row of points along its edge.
    """
    regions = shapely.get_parts(shapely.transform(area, lambda points: np.column_stack(plane.of(*points.T))))
    points = np.column_stack(plane.of(*taken))
    for region in regions:
        near = points[shapely.dwithin(region.envelope, shapely.points(points), spacing)]
        rim = _rim(region, spacing, near)
        best, around = rim, [shapely.STRtree(shapely.points(each)) for each in (near, np.vstack([near, rim]))]
        for lattice in _lattices(region, spacing, _POINTS_IN_ALL / len(regions)):
            for edge, tree in zip((rim[:0], rim), around, strict=True):
                crowded = tree.query(shapely.points(lattice), "dwithin", spacing - _ROUNDING)[0]
                best = max(best, np.vstack([edge, np.delete(lattice, crowded, axis=0)]), key=len)
        points = np.vstack([points, best])
    return np.array(plane.on_ground(*points[taken.shape[1] :].T))


def _rim(region: shapely.Polygon, spacing: float, taken: Floats) -> Floats:
    """Walk along a region's edges, and take each point that has room; shape (points, 2)."""
    left, points = shapely.get_coordinates(region.boundary.segmentize(spacing / 20)), list(taken)
    for point in taken:
        left = left[np.hypot(*(left - point).T) >= spacing - _ROUNDING]
    while len(left):
        points.append(left[0])
        left = left[np.hypot(*(left - left[0]).T) >= spacing - _ROUNDING]
    return np.reshape(points[len(taken) :], (-1, 2))


def _lattices(region: shapely.Polygon, spacing: float, effort: float) -> Iterator[Floats]:
    """Yield the points of hexagonal lattices that lie in a region, for about `effort` points; shape (points, 2)."""
    west, south, east, north = region.bounds
    reach = int(np.hypot(east - west, north - south) / spacing / np.sqrt(3)) + 2
    if (size := (2 * reach + 1) ** 2) > _POINTS_AT_ONCE:
        return
    columns, rows = np.indices((2 * reach + 1,) * 2).reshape(2, -1) - reach
    shapely.prepare(region)
    for trial in range(int(np.clip(effort / (size + _COST_OF_A_TRIAL), 1, _MOST_TRIALS))):
        turn, along, across = trial * _EVEN_STEPS % 1
        nodes = columns + along + (rows + across) * np.exp(1j * np.pi / 3)
        nodes = complex(west + east, south + north) / 2 + spacing * nodes * np.exp(1j * np.pi / 3 * turn)
        nodes = nodes[shapely.intersects_xy(region, nodes.real, nodes.imag)]
        yield np.column_stack([nodes.real, nodes.imag])
