"""Check a number of turbines or a range of numbers, and build a starting layout from a number."""

from typing import Any

import numpy as np

from wflo_mdao.plant.boundary import Boundary
from wflo_mdao.plant.checks.errors import InputError, located
from wflo_mdao.plant.checks.limits import LIMITS, check_limit
from wflo_mdao.plant.checks.values import Floats, is_whole
from wflo_mdao.plant.feasibility import SiteRules
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.rules.packing import packed
from wflo_mdao.plant.rules.spacing import scaled_to
from wflo_mdao.plant.turbine import Turbine


def checked_range(counts: Any) -> tuple[int, int]:
    """Return a range of counts as the fewest and the most turbines, or raise an InputError."""
    counts = counts.tolist() if isinstance(counts, np.ndarray) else counts
    if not (isinstance(counts, tuple | list) and len(counts) == 2 and all(map(is_whole, counts))):
        raise InputError(f"the range of counts must be two whole numbers, the fewest and the most, not {counts!r}")
    most = LIMITS["turbines"]
    if not 1 <= counts[0] <= counts[1] <= most:
        raise InputError(f"the range of counts is {counts[0]}:{counts[1]}, but must rise within 1:{most}")
    return int(counts[0]), int(counts[1])


def with_slots(layout: Layout, counts: tuple[int, int], boundary: Boundary) -> Layout:
    """Return the layout with empty slots added, so that there is a slot for each turbine that the range allows."""
    if not counts[0] <= len(layout) <= counts[1]:
        raise InputError(f"the layout has {len(layout)} turbines, outside the range of {counts[0]}:{counts[1]}")
    if len(np.unique(layout.types[~layout.fixed])) > 1:
        raise InputError("a range of counts needs turbines of one type, other than those that are fixed")
    return layout.extended(counts[1], *boundary.geometry.representative_point().coords[0])


def _checked_count(count: Any) -> int:
    if not is_whole(count) or count < 1:
        raise InputError(f"layout must be a Layout or a number of turbines of at least 1, not {count!r}")
    with located("the layout"):
        check_limit("turbines", int(count))
    return int(count)


def starting_grid(rules: SiteRules, count: Any, types: tuple[Turbine, ...]) -> Layout:
    """Return a layout of `count` turbines of one type, on a grid inside the boundary."""
    count = _checked_count(count)
    if len(types) > 1:
        raise InputError(f"with {len(types)} turbine types, a count is not enough: give a layout with their types")
    check_room(rules, count)
    return Layout(*_grid(rules, count))


def around_fixed(layout: Layout, rules: SiteRules, count: Any, types: tuple[Turbine, ...]) -> Layout:
    """Return a layout of `count` turbines: the fixed turbines of `layout`, and the rest on a grid around them.

    The turbines on the grid take the names and the type of the layout's turbines that are not fixed.
    """
    count, fixed = _checked_count(count), layout.fixed
    if (n_free := count - int(fixed.sum())) < 0:
        raise InputError(f"{fixed.sum()} turbines are fixed, so the farm cannot have just {count}")
    kept = layout.subset(fixed | (np.cumsum(~fixed) <= n_free))
    if not n_free:
        return kept
    if len(types) > 1 and len(np.unique(layout.types[~fixed])) != 1:
        raise InputError(
            f"with {len(types)} turbine types, a count does not say which to add: "
            "give a layout whose turbines that are not fixed are all of that type"
        )
    check_room(rules, count, layout)
    whole = kept.extended(count, 0.0, 0.0)
    places = np.array([whole.x, whole.y])
    places[:, ~whole.fixed] = _grid(rules, n_free, places[:, whole.fixed])
    return whole.moved_to(*places)


def _grid(rules: SiteRules, count: int, taken: Floats | None = None) -> tuple[Floats, Floats]:
    """Return points on a grid that is square in the plane of the spacing, and so is stretched as an ellipse is."""
    plane = rules.plane
    taken = None if taken is None else np.array(plane.of(*taken))
    return plane.on_ground(*rules.area._in_plane(plane).grid(count, taken, rules.spacing))


def check_room(rules: SiteRules, count: int, layout: Layout | None = None) -> None:
    """Raise an InputError if `count` turbines, with the fixed ones of `layout`, certainly cannot keep the rules."""
    fixed = np.array([layout.x, layout.y])[:, layout.fixed] if layout else np.zeros((2, 0))
    if (n_free := count - fixed.shape[1]) <= (bound := rules.capacity_bound()):
        return
    ellipse, area = scaled_to(rules.ellipse, rules.spacing), rules.area.geometry
    found = packed(area, rules.spacing, rules.plane, fixed).shape[1]
    raise InputError(
        f"{n_free} turbines do not fit: {f'spaced {ellipse}' if ellipse else f'{rules.spacing:g} m apart'}, no more "
        f"than {bound:.0f} can stand on these {area.area / 1e6:.3g} km²; the most that did fit the spacing and the "
        f"boundary is {found}{f', beside the {fixed.shape[1]} that are fixed' * bool(fixed.size)}"
    )
