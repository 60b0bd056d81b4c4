"""Find good starting layouts by searching over the six numbers that define a lattice."""

import math
import time

import numpy as np
from scipy.spatial.distance import cdist

from wflo_mdao.physics.geometry.outline import boundary_margins
from wflo_mdao.physics.pairwise.model import own_count
from wflo_mdao.physics.simd.stream import Stream, new_stream
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.search.methods.auto.anneal import QuickProblem, Scored, moves_in_a_second
from wflo_mdao.search.methods.shared.scoring import Positions
from wflo_mdao.search.problem.limits import VIOLATION_COST
from wflo_mdao.search.problem.quick import new_quick_state, quick_state, score_layouts
from wflo_mdao.search.runtime.budget import Allowance
from wflo_mdao.search.runtime.run import Run
from wflo_mdao.search.starts.easing import nudge
from wflo_mdao.search.starts.lattice import lattice_rows, nearby_lattices, random_lattices, stretched_lattices

_POOL = 96
_LATTICE_COLUMNS = 6
_NUDGED_SHARE = 0.05  # of a batch of lattices
_SAME_ANGLE, _SAME_SHAPE = 0.03, 0.05


def lattice_task(
    quick: QuickProblem, start: Positions, pool: Floats, seed: int, allowance: Allowance
) -> tuple[Floats, int]:
    """Score new lattices, half of them near those in `pool`. Return the improved pool and the number tried.

    A row of a pool holds a lattice's six numbers, its yield, every x and every y. `start` places the turbines that may
    not move.
    """
    model, site, confirmer, _, limits = quick
    started, rng, n, tried = time.monotonic(), np.random.default_rng(seed), own_count(model), 0
    state, stream, found = new_quick_state(model), new_stream(rng), [pool]
    batch = int(np.clip(0.01 * moves_in_a_second(model) / n, 1, 500))
    pinned = np.delete(start, site.movable, axis=1)
    n_off_site = np.sum(boundary_margins(site.outline, *pinned)[0] < -site.spacing / 2)
    floor = pool[-1, _LATTICE_COLUMNS] if len(pool) == _POOL else -np.inf
    while allowance.fraction(started, tried) < 1:
        lattices = random_lattices(rng, int(min(batch, allowance.evaluations - tried)), n)
        lattices[:, 5] += np.log(n / (n - n_off_site))
        is_stretched = (tried + np.arange(len(lattices))) % 2 == 0  # on a crowded site, only those keep an ellipse
        lattices[is_stretched] = stretched_lattices(lattices[is_stretched], site.plane)
        if len(pool):
            near = rng.random(len(lattices)) < 0.5
            lattices[near] = nearby_lattices(rng, pool[rng.integers(len(pool), size=near.sum()), :_LATTICE_COLUMNS])
        result = lattice_rows(site, stream, lattices, *start)
        score_layouts(model, site, state, result)
        if limits:
            _keep_limits(quick, stream, result, -np.inf if confirmer else floor)
        for row in result if confirmer else ():
            row[0] = quick.scored(*Scored.from_row(row)[1:]).energy if np.isfinite(row[0]) else row[0]
        found.append(np.hstack([lattices, result])[result[:, 0] > floor])
        tried += len(lattices)
    return _best_distinct(np.vstack(found)), tried


def _keep_limits(quick: QuickProblem, stream: Stream, result: Floats, floor: float) -> None:
    """Nudge the likeliest of the scored layouts that break a limit, and drop the rest of those, in place."""
    limits, n = quick.limits, own_count(quick.model)
    assert limits is not None
    rows = np.flatnonzero(result[:, 0] > floor)
    violations = np.array([limits.violation(result[k, 1 : n + 1], result[k, n + 1 :]) for k in rows])
    rows, violations = rows[violations > 0], violations[violations > 0]
    likeliest = rows[np.argsort(np.abs(result[rows, 0]) * VIOLATION_COST * violations / n - result[rows, 0])]
    result[rows, 0] = -np.inf
    for row in likeliest[: math.ceil(_NUDGED_SHARE * len(result))]:
        if nudge(quick.site, limits, stream, x := result[row, 1 : n + 1], y := result[row, n + 1 :]):
            result[row, 0] = quick_state(quick.model, quick.site, x, y)[1]


def _best_distinct(rows: Floats) -> Floats:
    """Return the best rows of a lattice pool, with only one of each shape so that the pool keeps its variety."""
    order = np.argsort(-rows[:, _LATTICE_COLUMNS], kind="stable")
    shapes = rows[order, :3] / [_SAME_ANGLE, _SAME_SHAPE, _SAME_SHAPE]
    left = np.sort(np.unique(np.floor(shapes) @ [1e6, 1e3, 1], return_index=True)[1])[: 4 * _POOL]  # one for each cell
    is_like = cdist(shapes[left], shapes[left], "chebyshev") <= 1
    is_beaten = np.zeros(len(left), dtype=bool)
    for k in np.flatnonzero(is_like.sum(axis=1) > 1):
        if not is_beaten[k]:
            is_beaten[k + 1 :] |= is_like[k, k + 1 :]
    return rows[order[left[~is_beaten][:_POOL]]]


def search_lattices(run: Run, quick: QuickProblem, until: float) -> None:
    """Improve the pool of lattices in the run's memory. The pool stays empty if the site is nearly full."""
    model = quick.model
    n, width = own_count(model), run.workers.width(run.budget)
    assert run.evaluator.placement is not None
    start = run.evaluator.placement.positions(run.best.design)
    n_rounds = max(
        run.workers.rounds(run.budget, until, 2 * moves_in_a_second(model) / n, 30 * run.evaluation_seconds), 4
    )
    if not run.budget.timed and run.memory.get("round") is not None:
        n_rounds = run.memory["round"]
    for left in range(n_rounds, 0, -1):
        if not run.budget.allows(until):
            break
        pool = run.memory.get("pool", np.zeros((0, _LATTICE_COLUMNS + 1 + 2 * n)))
        allowance = run.workers.share(run.budget, until, left, width)
        tasks = [(quick, start, pool, seed, allowance) for seed in run.rng.integers(2**63, size=width)]
        results = run.workers.map(lattice_task, tasks)
        run.budget.evaluations += sum(tried for _, tried in results)
        improved = _best_distinct(np.vstack([rows for rows, _ in results]))
        if len(improved) and not np.array_equal(improved[:1], pool[:1]):
            run.offer_layout(*Scored.from_row(improved[0, _LATTICE_COLUMNS:])[1:])
        run.mark(pool=improved, round=left - 1)


def take_lattices(run: Run, count: int) -> list[Scored]:
    """Return the layouts of the best `count` lattices not yet taken. A lattice is known by its angle."""
    taken = run.memory.get("taken", [])
    rows = [row for row in run.memory.get("pool", []) if row[0] not in taken][:count]
    run.memory = run.memory | {"taken": taken + [float(row[0]) for row in rows]}
    return [Scored.from_row(row[_LATTICE_COLUMNS:]) for row in rows]
