"""Run a method for a fixed count within a run that chooses the count."""

from collections.abc import Callable

import numpy as np

from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.search.runtime.budget import Allowance, Budget
from wflo_mdao.search.runtime.first_design import make_feasible
from wflo_mdao.search.runtime.run import Run


def run_held(
    outer: Run, design: Floats, allowance: Allowance, seed: int, method: Callable[[Run], None]
) -> tuple[float, Floats]:
    """Run a method from a design with its turbine count held, and return the best objective and its design.

    The objective is infinite if no design is feasible. The inner run keeps its state in the outer run's memory, so the
    same call continues after a resume.
    """
    slots = outer.evaluator.slots
    assert slots is not None
    spent, saved = outer.memory.get("held") or (outer.budget.evaluations, None)
    seconds = min(allowance.seconds, outer.budget.left().seconds + (saved["seconds"] if saved else 0))
    free, count = slots.free_entries(design), slots.count(design)
    budget, rng = Budget(seconds, allowance.evaluations), np.random.default_rng(seed)
    inner = Run(outer.evaluator.held(design), budget, rng, outer.workers, outer.form)
    best, is_under_way = design.copy(), bool(saved)

    def relay(_: Run) -> None:
        inner.budget.interrupted |= outer.budget.interrupted
        outer.budget.evaluations, outer.stage = spent + inner.budget.evaluations, f"{count}: {inner.stage}"
        best[free] = inner.best.design
        outer.consider_scored(best.copy(), inner.best.violation, inner.best.objective, inner.best.links)
        if is_under_way:
            outer.mark(held=(spent, inner.saved()))

    inner.observers.append(relay)
    if saved:
        inner.restore(saved)
    if is_under_way := is_under_way or make_feasible(inner):
        if not saved:
            inner.hold_links()
        inner.mark()
        method(inner)
    inner.report()
    outer.evaluation_seconds, outer.memory = inner.evaluation_seconds, outer.memory | {"held": None}
    return np.inf if inner.best.violation else inner.best.objective, best
