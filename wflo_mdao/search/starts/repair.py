"""Repair a layout: move its turbines onto the site and far enough apart."""

import math

import numpy as np

from wflo_mdao.physics.geometry.outline import project
from wflo_mdao.physics.simd.jit import inline, kernel
from wflo_mdao.physics.simd.stream import Stream, uniform
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.search.problem.site import SLACK, Site, has_room, random_point, squared_clearance, squared_gap

_OVERSHOOT = 1.6  # pushing a pair further than it needs settles a crowd sooner
_TURNS = 100


@inline
def _may_move(site: Site, i: int, count: int) -> bool:
    if len(site.movable) == count:
        return True
    found = False
    for turbine in site.movable:
        found |= turbine == i
    return found


@kernel
def push_apart(site: Site, stream: Stream, x: Floats, y: Floats, count: int, passes: int) -> bool:
    """Move turbines onto the site and crowded pairs apart, in place. Return whether the spacing now holds."""
    for i in site.movable:
        x[i], y[i] = project(site.outline, x[i], y[i])
    limit = max(site.spacing - SLACK, 0.0) ** 2
    reach = limit / (1 - site.plane.east**2 - site.plane.north**2)  # on the ground, along the longer axis
    for _ in range(passes):
        settled = True
        for i in range(count):
            if has_room(site, x, y, i, i, x[i], y[i]):  # the usual case, and a far quicker loop
                continue
            for j in range(i):
                dx, dy = x[i] - x[j], y[i] - y[j]
                if dx * dx + dy * dy >= reach or squared_gap(site, dx, dy) >= limit:
                    continue
                moves_i, moves_j = _may_move(site, i, count), _may_move(site, j, count)
                if not (moves_i or moves_j):
                    continue
                settled = False
                shortfall = site.spacing - math.sqrt(squared_gap(site, dx, dy))
                # The jitter parts coincident turbines, and lets those in a row slide past each other.
                angle = math.atan2(dy, dx) + (uniform(stream) - 0.5) * (0.2 if dx or dy else 2 * math.pi)
                east, north = math.cos(angle), math.sin(angle)
                push = (0.5 if moves_i and moves_j else 1.0) * _OVERSHOOT * shortfall
                push /= math.sqrt(1 - (site.plane.east * east + site.plane.north * north) ** 2)  # to the ground
                dx, dy = push * east, push * north
                if moves_i:
                    x[i], y[i] = project(site.outline, x[i] + dx, y[i] + dy)
                if moves_j:
                    x[j], y[j] = project(site.outline, x[j] - dx, y[j] - dy)
        if settled:
            return True
    return False


@kernel
def _rehouse(site: Site, stream: Stream, x: Floats, y: Floats) -> None:
    """Move crowded turbines to free spots. If some find none, move one of those to the emptiest spot found."""
    last, last_x, last_y, n_crowded = -1, 0.0, 0.0, 0
    for i in site.movable:
        if has_room(site, x, y, len(x), i, x[i], y[i]):
            continue
        widest, best_x, best_y = -1.0, 0.0, 0.0
        for _ in range(100):
            spot_x, spot_y = random_point(site, stream)
            clearance = squared_clearance(site, x, y, len(x), i, spot_x, spot_y)
            if clearance > widest:
                widest, best_x, best_y = clearance, spot_x, spot_y
        if widest >= site.spacing**2:
            x[i], y[i] = best_x, best_y
            continue
        n_crowded += 1
        if uniform(stream) * n_crowded < 1:
            last, last_x, last_y = i, best_x, best_y
        if n_crowded > 20:
            break
    if last >= 0:
        x[last], y[last] = last_x, last_y


def settle(site: Site, stream: Stream, x: Floats, y: Floats, attempts: int, boxes: Floats | None = None) -> bool:
    """Make a layout feasible in place, and return whether that worked. A feasible layout is not moved.

    `boxes` bound each turbine's position, on the axes (lower or upper, x or y, turbine).
    """
    if boxes is not None:
        return _settle_in_boxes(site, stream, x, y, attempts, boxes)
    passes = int(np.clip(2e7 / len(x) ** 2, 20, 500))
    for _ in range(attempts):
        if push_apart(site, stream, x, y, len(x), passes):
            return True
        _rehouse(site, stream, x, y)
    return False


def _settle_in_boxes(site: Site, stream: Stream, x: Floats, y: Floats, attempts: int, boxes: Floats) -> bool:
    """Repair a layout whose turbines each have their own bounds, by enforcing bounds and site in turn.

    A turbine that never comes to rest starts again at a random place within its bounds.
    """
    rng = np.random.default_rng(stream)
    for _ in range(attempts):
        for _ in range(_TURNS):
            x[:], y[:] = boxed = np.clip([x, y], *boxes)
            is_apart = push_apart(site, stream, x, y, len(x), 2)
            if is_apart and np.abs(np.clip([x, y], *boxes) - [x, y]).max() < SLACK:
                return True
        restless = (boxed != [x, y]).any(axis=0)
        x[restless], y[restless] = rng.uniform(boxes[0][:, restless], boxes[1][:, restless])
    return False
