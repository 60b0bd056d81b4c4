"""Trace where a rule on one turbine's position holds, from samples of that rule."""

from collections.abc import Callable
from itertools import pairwise

import contourpy
import numpy as np
import scipy
import shapely

from wflo_mdao.plant.boundary import Boundary
from wflo_mdao.plant.checks.values import Floats

Margin = Callable[[Floats], Floats]  # from points on the axes (x or y, point) to a value that is 0 or more if allowed

_COARSEST, _FIRST_LINES, _MOST_LINES = 4, 128, 600  # cells along the site's longer side
_FIRST_SHARE, _CHECK_SHARE = 0.35, 0.04  # of the samples: for the first grid, and for each check of the outline


def forbidden_land(area: Boundary, margin_at: Margin, samples: int) -> shapely.Geometry | None:
    """Return the land on which the rule fails, with a rim for safety; or None if most samples gave NaN.

    A grid over the area is refined where the rule is near to failing, for as long as the samples last.
    """
    west, south, east, north = area.bounds
    size = np.array([north - south, east - west])
    pitch = np.sqrt(min(1.5 * area.geometry.area, size.prod()) / (_FIRST_SHARE * samples))
    pitch = np.clip(pitch, size.max() / _FIRST_LINES, size.max() / _COARSEST)

    def nodes(shape: tuple[int, ...]) -> Floats:
        return np.array(np.meshgrid(np.linspace(west, east, shape[1]), np.linspace(south, north, shape[0])))

    points = nodes(tuple(np.ceil(size / pitch).astype(int) + 1))
    shapely.prepare(area.geometry)
    sampled = near = shapely.dwithin(area.geometry, shapely.points(*points), 1.5 * pitch)
    margins = np.full(near.shape, np.nan)
    margins[near] = margin_at(points[:, near])
    if np.isnan(margins[near]).mean() > 0.5:
        return None
    margins, left = with_gaps_filled(margins), (1 - 4 * _CHECK_SHARE) * samples - near.sum()
    while 2 * max(margins.shape) <= _MOST_LINES:
        finer, is_near, is_known = _halved(margins), _halved(near) > 0, _halved(sampled) == 1
        is_known[1::2], is_known[:, 1::2] = False, False
        lowest, highest = scipy.ndimage.minimum_filter(finer, 5), scipy.ndimage.maximum_filter(finer, 5)
        doubtful = is_near & ~is_known & (((lowest < 0) & (highest >= 0)) | (np.abs(finer) < (highest - lowest) / 2))
        if not 0 < doubtful.sum() <= left:
            break
        points, pitch, left = nodes(finer.shape), pitch / 2, left - doubtful.sum()
        found = margin_at(points[:, doubtful])
        finer[doubtful] = np.where(np.isnan(found), finer[doubtful], found)
        margins, near, sampled = finer, is_near, is_known | doubtful
    return _with_safe_rim(_below_zero(points, margins), area, margin_at, pitch, int(_CHECK_SHARE * samples) + 1)


def with_gaps_filled(values: Floats) -> Floats:
    """Return a grid in which each NaN takes the nearest value."""
    nearest = scipy.ndimage.distance_transform_edt(np.isnan(values), return_distances=False, return_indices=True)
    return values[tuple(nearest)]


def _halved(values: np.ndarray) -> Floats:
    """Interpolate a grid to half its pitch."""
    for _ in range(2):
        values = np.insert(values.astype(float), range(1, len(values)), values[:-1] / 2 + values[1:] / 2, axis=0).T
    return values


def _below_zero(points: Floats, margins: Floats) -> shapely.Geometry:
    tracer = contourpy.contour_generator(points[0], points[1], -margins, fill_type="OuterOffset")
    polygons = []
    for vertices, offsets in zip(*tracer.filled(0.0, np.abs(margins).max() + 1), strict=True):
        shell, *holes = (np.asarray(vertices)[first:last] for first, last in pairwise(offsets))
        polygons.append(shapely.make_valid(shapely.Polygon(shell, holes)))
    return shapely.union_all(polygons)


def _with_safe_rim(
    land: shapely.Geometry, area: Boundary, margin_at: Margin, pitch: float, samples: int
) -> shapely.Geometry:
    """Widen the land until the rule holds along its edge, where a search will crowd the turbines."""
    for rim in pitch * np.array([0.01, 0.05, 0.25, 0.7, 1.5]):
        wider = land.simplify(rim / 2).buffer(rim, join_style="mitre", mitre_limit=2)
        edge = shapely.intersection(wider.boundary, area.geometry) if not wider.is_empty else wider
        points = shapely.get_coordinates(shapely.segmentize(edge, pitch / 2))
        if not len(points) or not np.any(margin_at(points[:: len(points) // samples + 1].T) < 0):
            break
    return wider
