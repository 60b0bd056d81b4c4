"""Spacing margins: the distance between two turbines less the least distance allowed, in m.

Distances are measured in a `plane`, in which an elliptical rule is a circle. For a circular rule it is the ground.
"""

from functools import lru_cache

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

from wflo_mdao.plant.checks.values import Floats, Ints
from wflo_mdao.plant.rules.spacing import GROUND, SpacingPlane

ABSENT_MARGIN = 1e6  # m; the margin of a turbine that no limit applies to, which no optimiser takes for near
_FEW_TURBINES = 128  # up to so many, the checks in scipy's `pdist` take longer than its quicker loop saves


def pair_margins(
    x: Floats, y: Floats, first: Ints, second: Ints, spacing: float, plane: SpacingPlane = GROUND
) -> tuple[Floats, Floats, Floats]:
    """Return the margin of each pair (`first`, `second`), and its derivatives by the second turbine's x and y.

    The derivatives by the first turbine's x and y are the negatives of these.
    """
    dx, dy = plane.of(x[second] - x[first], y[second] - y[first])
    distance = np.sqrt(dx * dx + dy * dy)
    together = distance == 0  # any direction parts coincident turbines; a zero derivative would not
    length = distance + together
    return distance - spacing, *plane.of((dx + together * np.sign(second - first)) / length, dy / length)


def margins_to(
    points: Floats, x: Floats, y: Floats, spacing: float, plane: SpacingPlane = GROUND
) -> tuple[Floats, Floats, Floats]:
    """Return each turbine's margin to the nearest of `points`, shape (2, points), and its derivatives by x and y."""
    nearest = KDTree(np.column_stack(plane.of(*points))).query(np.column_stack(plane.of(x, y)))[1]
    own = points.shape[1] + np.arange(len(x))
    return pair_margins(np.r_[points[0], x], np.r_[points[1], y], nearest, own, spacing, plane)


def all_margins(x: Floats, y: Floats, spacing: float, plane: SpacingPlane = GROUND) -> Floats:
    """Return the margins of all pairs in the order of `numpy.triu_indices(n, 1)`, far sooner than `pair_margins`."""
    x, y = plane.of(x, y)
    if len(x) > _FEW_TURBINES:
        return pdist(np.column_stack([x, y])) - spacing
    first, second = _all_pairs(len(x))
    dx, dy = x[second] - x[first], y[second] - y[first]
    return np.sqrt(dx * dx + dy * dy) - spacing


@lru_cache(maxsize=8)
def _all_pairs(n_turbines: int) -> tuple[Ints, ...]:
    return np.triu_indices(n_turbines, 1)


def nearest_pairs(x: Floats, y: Floats, spacing: float, plane: SpacingPlane = GROUND) -> tuple[Ints, Ints]:
    """Return the indices of the pairs that join each turbine to its nearest other, and to all that are too close."""
    points = np.column_stack(plane.of(x, y))
    tree, own = KDTree(points), np.arange(len(x))
    if len(x) < 2:
        return own[:0], own[:0]
    two = tree.query(points, k=2)[1]
    nearest = np.column_stack([own, np.where(two[:, 0] == own, two[:, 1], two[:, 0])])
    close = tree.query_pairs(spacing, output_type="ndarray")
    pairs = np.unique(np.vstack([nearest, close, close[:, ::-1]]), axis=0)
    return pairs[:, 0], pairs[:, 1]
