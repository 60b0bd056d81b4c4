"""Choose the number of turbines in `auto`: scan the range, search the best counts longer, then try nearby ones."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from wflo_mdao.physics.simd.stream import new_stream
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.search.methods.auto.holding import run_held
from wflo_mdao.search.methods.auto.stages import auto, refine
from wflo_mdao.search.problem.slots import Slots
from wflo_mdao.search.runtime.budget import Allowance
from wflo_mdao.search.runtime.run import Run
from wflo_mdao.search.starts.resizing import resized

_SURVEY_SHARE, _LONG_SHARE, _HOP_SHARE = 0.3, 0.13, 0.015  # of the budget: the whole survey, each long run, each hop
_FIRST_COUNTS, _LONG_RUNS = 4, 3
_LEAST_EVALUATIONS = 50  # of any job


class _Job(NamedTuple):
    """One search at a fixed count. A hop only refines its start, and any other job runs all of `auto`."""

    design: Floats
    seconds: float
    evaluations: float
    seed: int
    is_hop: bool


class _Found(NamedTuple):
    """The best design so far with one number of turbines. The objective is infinite if they did not fit."""

    objective: float
    n_turbines: int
    design: Floats


def auto_with_count(
    run: Run, search: Callable[[Run], None] = auto, hop: Callable[[Run], None] = refine
) -> list[tuple[int, float]]:
    """Search over a range of turbine counts, and return each count that was tried with its best objective.

    `search` and `hop` are the methods for one count: a whole search, and a brief one from a good start.
    """
    slots = run.evaluator.slots
    assert slots is not None
    if not run.memory:
        run.mark(found=[], searched=[], job=None)
    while run.may_evaluate(count=3):
        job = _Job(*run.memory["job"]) if run.memory["job"] else _next_job(run, slots)
        run.mark(job=job)
        method = hop if job.is_hop else search
        objective, design = run_held(run, job.design, Allowance(job.seconds, job.evaluations), job.seed, method)
        new, found = _Found(objective, slots.count(design), design), _found(run)
        if new.n_turbines not in found or objective < found[new.n_turbines].objective:
            found[new.n_turbines] = new
        run.mark(found=list(found.values()), job=None)
    return sorted((each.n_turbines, each.objective) for each in _found(run).values())


def tried_counts(tried: list[tuple[int, float]], sign: float) -> list[dict[str, Any]]:
    """Return the result of `auto_with_count` as plain data. `sign` turns an objective into the model's own."""
    return [
        {"n_turbines": count, "feasible": math.isfinite(value)}
        | ({"objective": sign * value} if math.isfinite(value) else {})
        for count, value in tried
    ]


def _found(run: Run) -> dict[int, _Found]:
    """Return the best design at each count that was tried, by count, with the best of all first."""
    return {each[1]: _Found(*each) for each in sorted(run.memory["found"], key=lambda each: tuple(each[:2]))}


def _next_job(run: Run, slots: Slots) -> _Job:
    """Choose the next count to search, its starting design and its share of the budget."""
    found, rng, most = _found(run), run.rng, max(slots.most_that_may_fit(), slots.fewest)
    feasible = [count for count, each in found.items() if np.isfinite(each.objective)]
    searched, drop, is_hop = run.memory["searched"], 0, False
    unsearched = [count for count in feasible if count not in searched] or feasible
    if not searched and (surveyed := _next_to_survey(list(found), slots.fewest, most)):
        count = surveyed
        gap = (most - slots.fewest + 2) / (_FIRST_COUNTS + 1)
        share = _SURVEY_SHARE / (_FIRST_COUNTS + 2 * max(math.log2(gap), 0))
        source = min(feasible, key=lambda other: abs(other - count), default=None)
    elif feasible and len(searched) < _LONG_RUNS:
        count = source = unsearched[0]
        share, run.memory = _LONG_SHARE, run.memory | {"searched": [*searched, count]}
    else:
        leader = feasible[0] if feasible else slots.fewest
        count = int(np.clip(leader + rng.integers(-1, 2), slots.fewest, most))
        near = [other for other in feasible if abs(other - count) <= 1]
        source = near[rng.integers(len(near))] if near else None
        share, drop, is_hop = _HOP_SHARE, int(rng.integers(2)), True
    design = run.best.design if source is None else found[source].design
    (seconds, evaluations), left = run.budget.limit, run.budget.left()
    return _Job(
        resized(slots, design, count, new_stream(rng), drop),
        min(max(share * seconds, _LEAST_EVALUATIONS * run.evaluation_seconds), left.seconds),
        float(np.floor(min(max(share * evaluations, _LEAST_EVALUATIONS), left.evaluations))),
        int(rng.integers(2**31)),
        is_hop,
    )


def _next_to_survey(tried: list[int], fewest: int, most: int) -> int | None:
    """Return the next count of the opening scan, or None if that scan is done.

    A few counts across the range come first, then the middle of the wider gap beside the best count, `tried[0]`.
    """
    across = np.linspace(fewest - 1, most + 1, _FIRST_COUNTS + 2)[1:-1].round().clip(fewest, most)
    if waiting := [int(count) for count in across if count not in tried]:
        return waiting[0]
    below = max((count for count in tried if count < tried[0]), default=fewest - 1)
    above = min((count for count in tried if count > tried[0]), default=most + 1)
    other = below if tried[0] - below >= above - tried[0] else above
    return (tried[0] + other) // 2 if abs(other - tried[0]) > 1 else None
