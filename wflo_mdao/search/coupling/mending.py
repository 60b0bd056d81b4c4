"""Repair a layout that breaks constraints of the user's own."""

import numpy as np

from wflo_mdao.physics.simd.stream import new_stream
from wflo_mdao.search.coupling.confirm import Confirmer
from wflo_mdao.search.problem.evaluator import Point
from wflo_mdao.search.problem.site import has_room, random_point, random_step
from wflo_mdao.search.runtime.run import Run

RESTORING_STEPS = 3

_MOST_STEPS = 30
_PATIENCE = 150  # moves without a gain, for each turbine
_JUMP_SHARE = 0.3


def restored(run: Run, point: Point, steps: int = RESTORING_STEPS, until: float = 1.0) -> Point:
    """Step from a point towards where the user's constraints hold, along the gradient of their squared misses."""
    evaluator = run.evaluator
    n_equalities, overshoot = evaluator.n_equalities, 1.0
    for _ in range(steps if evaluator.other_constraints else 0):
        if not 0 < point.violation < np.inf or not run.may_linearise(until):
            break
        point, pullback = run.linearise(point.design)
        misses = np.r_[point.constraints[:n_equalities], np.minimum(point.constraints[n_equalities:], 0)]
        slope = pullback(0.0, misses)
        slope[np.where(slope > 0, point.design <= evaluator.lower, point.design >= evaluator.upper)] = 0.0
        if not slope.any():
            break
        overshoot = 1.0 if n_equalities else min(1.2 * overshoot, 2.0)  # the site's repair takes some of it back
        point = run.evaluate_repaired(point.design - overshoot * (misses @ misses) / (slope @ slope) * slope)
    return point


def mend(run: Run, point: Point, until: float) -> None:
    """Look for a feasible layout near a point that breaks the user's constraints, and offer it to the run.

    Steps along the gradient come first. If they fail, random moves of one turbine are kept if they lessen the misses.
    """
    evaluator, placement = run.evaluator, run.evaluator.placement
    if run.form or not (evaluator.coupling and placement):
        return
    run.stage = "repair"
    stepped = restored(run, point, _MOST_STEPS, run.budget.between(0.7, until))
    if not stepped.violation:
        return
    design = (stepped if stepped.beats(point) else point).design
    confirmer, site, farm, stream = Confirmer.of(evaluator), placement.site, placement.farm, new_stream(run.rng)
    (x, y), needs_wakes = placement.positions(design), evaluator.coupling.findings.on_yields[1:].any()
    yields, idle = farm.turbine_aep(x, y), 0
    violation = confirmer.verdict(x, y, yields).violation
    while violation and idle < _PATIENCE * len(site.movable) and run.may_evaluate(until, 2):
        i, idle = run.rng.choice(site.movable), idle + 1
        old = x[i], y[i]
        new = random_point(site, stream) if run.rng.random() < _JUMP_SHARE else random_step(site, stream, *old)
        if not has_room(site, x, y, len(x), i, *new):
            continue
        x[i], y[i] = new
        trial = confirmer.verdict(x, y, farm.turbine_aep(x, y) if needs_wakes else yields).violation
        run.budget.evaluations += 1
        # A move that changes nothing is undone, so that the turbines which are not to blame stay where they are.
        if trial < violation:
            violation, idle = trial, 0
        else:
            x[i], y[i] = old
        run.report()
    if run.budget.evaluations < run.budget.limit.evaluations:
        run.evaluate(np.clip(placement.design(design, x, y), evaluator.lower, evaluator.upper))
