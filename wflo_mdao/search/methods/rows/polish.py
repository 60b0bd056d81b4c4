"""Improve a layout on the true model, and keep it on a lattice: by changing the lattice's six numbers, or one node."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.search.methods.rows.lattice import Lattice, Points, RowRules
from wflo_mdao.search.methods.rows.nodes import Ground
from wflo_mdao.search.problem.evaluator import Point
from wflo_mdao.search.runtime.run import Run

# In rotor diameters, by which the farthest turbine moves
_DIFFERENCE, _FIRST_RADIUS, _LAST_RADIUS = 1e-4, 0.2, 2e-3
_MOST_ROWS = 150
_ROOM = 2e-3  # of the trust radius, which a step leaves to each constraint for its curvature


class _Trial(NamedTuple):
    lattice: Lattice
    point: Point
    margins: Floats  # of the constraints, the bounds and the lattice's own rules


def polish(run: Run, rules: RowRules, lattice: Lattice, points: Points, until: float = 1.0) -> tuple[Lattice, Point]:
    """Shift, turn and stretch a lattice with its turbines at `points` to a local optimum. It needs one evaluation.

    Each step solves a linear programme within a trust radius. With only six numbers, differences give its slopes.
    """
    evaluator, placement = run.evaluator, run.evaluator.placement
    assert placement is not None
    diameter, base = placement.site.diameter, run.best.design
    lattice = lattice._replace(origin=complex(lattice.at(*lattice.coordinates(points.mean()).round())))
    i, j = lattice.coordinates(points).round()
    per_a, per_b = (1 / max(np.abs(each).max(), 1.0) for each in (i, j))
    turns = [(0, per_a * rules.along, 0)] if rules.along else [(0, per_a, 0), (0, 1j * per_a, 0)]
    ways = diameter * np.array([(1, 0, 0), (1j, 0, 0), *turns, (0, 0, per_b), (0, 0, 1j * per_b)])

    def tried(start: Lattice, step: Floats) -> _Trial:
        moved = Lattice(*(start + step @ ways).tolist())
        x, y = placement.positions(base)
        x[placement.site.movable], y[placement.site.movable] = moved.at(i, j).real, moved.at(i, j).imag
        design = placement.design(base, x, y)
        point = run.evaluate(np.clip(design, evaluator.lower, evaluator.upper))
        bounds = np.minimum(design - evaluator.lower, evaluator.upper - design)
        return _Trial(moved, point, np.r_[point.constraints, bounds, rules.margins(moved) / diameter])

    here, radius = tried(lattice, np.zeros(len(ways))), _FIRST_RADIUS
    while radius > _LAST_RADIUS and np.isfinite(here.point.objective) and run.may_evaluate(until, len(ways) + 1):
        beside = [tried(here.lattice, step) for step in _DIFFERENCE * np.eye(len(ways))]
        with np.errstate(invalid="ignore"):
            gradient = np.array([each.point.objective - here.point.objective for each in beside]) / _DIFFERENCE
            slopes = np.column_stack([each.margins - here.margins for each in beside]) / _DIFFERENCE
        while radius > _LAST_RADIUS and run.may_evaluate(until):
            step = _best_step(gradient, here.margins, slopes, radius)
            if step is not None and (trial := tried(here.lattice, step)).point.beats(here.point):
                here, radius = trial, radius * (1.2 if np.abs(step).max() > 0.9 * radius else 0.4)
                break
            radius /= 3
    return here.lattice, here.point


def _best_step(gradient: Floats, margins: Floats, slopes: Floats, radius: float) -> Floats | None:
    """Return the step within the radius that best keeps the linearised margins, and then gains most."""
    if not np.isfinite(gradient).all():
        return None
    sizes = np.abs(slopes).sum(axis=1)
    rows = np.flatnonzero(np.isfinite(sizes) & (sizes > 1e-9) & (margins < radius * sizes))
    rows = rows[np.argsort(margins[rows] / sizes[rows], kind="stable")[:_MOST_ROWS]]
    # The variables are the step, in radii, and the worst miss.
    answer = linprog(
        np.r_[gradient / (np.abs(gradient).sum() or 1.0), 1e3],
        -np.column_stack([slopes[rows] / sizes[rows, None], np.ones(len(rows))]),
        margins[rows] / (radius * sizes[rows]) - _ROOM,
        bounds=[(-1, 1)] * len(gradient) + [(0, None)],
    )
    return radius * answer.x[:-1] if answer.success else None


def try_nodes(run: Run, ground: Ground, lattice: Lattice, count: int) -> None:
    """Try so many moves of one turbine of the best layout to another node. A turbine that is there changes places."""
    placement, rng, nodes = run.evaluator.placement, run.rng, ground.nodes(lattice).points
    assert placement is not None
    for _ in range(count if len(nodes) > 1 else 0):
        if not run.may_evaluate():
            return
        (x, y), k = placement.positions(run.best.design), rng.choice(placement.site.movable)
        by_distance = np.argsort(np.abs(nodes - complex(x[k], y[k])), kind="stable")
        node = nodes[by_distance[int(len(nodes) ** rng.random())]]
        there = np.abs(x + 1j * y - node) < 1.0
        x[there], y[there] = x[k], y[k]
        x[k], y[k] = node.real, node.imag
        run.links = run.best.links
        run.evaluate_layout(x, y)
