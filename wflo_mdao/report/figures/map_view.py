"""What part of the world a map shows, and the length of its scale bar."""

import math

import numpy as np
import shapely

from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.study import Study

View = tuple[float, float, float, float]  # west, south, east, north

_NEIGHBOUR_REACH = 0.5  # of the site's size; to show farther ones would shrink the site to a speck
_EARSHOT = 1500.0  # m; the receptors that limit a small site may be farther off than it is wide
_MARGIN = 0.06
_NARROWEST = 0.4  # the short side of a map over its long side


def map_view(study: Study, *layouts: Layout, points: Floats | None = None, receptors: Floats | None = None) -> View:
    """Return the bounds in m of a map of the site, the layouts, any `points`, and near neighbours and `receptors`.

    Both `points` and `receptors` have shape (points, 2).
    """
    edges = [each.shape for each in study.cable_area._setbacks if each.is_inside]
    corners = shapely.bounds([study.cable_area.geometry, *edges]).reshape(-1, 2)
    own = np.vstack([corners, *(np.column_stack([each.x, each.y]) for each in layouts)])
    own = own if points is None else np.vstack([own, points])
    reach = _NEIGHBOUR_REACH * np.ptp(own, axis=0).max()
    shown = [own, _near(study.neighbour_positions.T, own, reach)]
    shown += [] if receptors is None else [_near(receptors, own, max(reach, _EARSHOT))]
    low, high = np.vstack(shown).min(axis=0), np.vstack(shown).max(axis=0)
    centre, size = (low + high) / 2, high - low
    half = np.maximum(size / 2 + max(_MARGIN * size.max(), study.largest_diameter), _NARROWEST * size.max() / 2)
    (west, south), (east, north) = centre - half, centre + half
    return west, south, east, north


def in_view(view: View, points: Floats) -> np.ndarray:
    """Return which of the points, of shape (points, 2), a map shows."""
    return np.all((points >= view[:2]) & (points <= view[2:]), axis=1)


def counted(label: str, view: View, points: Floats) -> str:
    """Return a legend's label for some points, which says how many are shown if not all are."""
    shown = np.count_nonzero(in_view(view, points))
    return label if shown == len(points) else f"{label} ({shown:,} of {len(points):,} in view)"


def scale_bar(view: View) -> tuple[float, str]:
    """Return a round length in m that spans up to a quarter of a map, and its label."""
    length = round_step((view[2] - view[0]) / 4)
    return length, f"{length / 1000:g} km" if length >= 1000 else f"{length:g} m"


def round_step(size: float, up: bool = False) -> float:
    """Return the nearest number below `size`, or above it, that is 1, 2 or 5 times a power of ten."""
    steps = [factor * 10.0 ** math.floor(math.log10(size)) for factor in (0.5, 1, 2, 5, 10)]
    return min(each for each in steps if each >= size) if up else max(each for each in steps if each <= size)


def holes_of(site: shapely.Geometry) -> shapely.Geometry:
    """Return the areas that a site surrounds."""
    return shapely.union_all(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(site)))).difference(site)


def _near(others: Floats, own: Floats, reach: float) -> Floats:
    return others[np.all((others > own.min(axis=0) - reach) & (others < own.max(axis=0) + reach), axis=1)]
