"""Screening: a method searches on the quick model, whose best layouts the true model confirms.

Only the true model's scores reach the run. When the method has converged on the quick model, or has spent most of the
budget there, it goes on with the true model.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.search.methods.shared.scoring import Judge, Positions, QuickYields, Scorer
from wflo_mdao.search.problem.evaluator import Evaluator
from wflo_mdao.search.problem.slots import Slots
from wflo_mdao.search.runtime.run import OutOfBudget, Run

QUICK_SHARE = 0.9  # of the budget, at most

_LEAST_WORK = 2e6  # turbines² x wind states, at which a true evaluation takes about as long as a screened trial
_TRIALS_PER_TURBINE = 5  # between confirmations, which then take about a tenth of the time


def can_screen(evaluator: Evaluator) -> bool:
    """Whether the objective and the constraints can be worked out from the quick model's yields."""
    return bool(evaluator.goal or evaluator.coupling)


def screening_pays(evaluator: Evaluator) -> bool:
    """Whether the true wakes take most of an evaluation's time. The answer is the same on every machine."""
    assert evaluator.slots is not None
    farm, count = evaluator.slots.whole.farm, evaluator.slots.count(evaluator.start)
    wind, n_sources = farm.study.wind, count + farm.study.neighbour_positions.shape[1]
    n_states = len(wind.directions) if farm.freezes_exactly else wind.n_states
    return n_sources**2 * n_states * len(farm.study.wakes) > _LEAST_WORK


def is_screened(run: Run) -> bool:
    """Whether a run has the screened form of its method, rather than the paper's. It keeps that form to its end."""
    return "screen" in run.memory


def first_layout(run: Run) -> Positions:
    """Return the layout at which a screened run began, after any repair."""
    x, y = run.memory["screen"]["first"]
    return x, y


def best_label(run: Run) -> Any:
    """Return the label of the leader that was best on the true model, or None if no leader became the run's best."""
    return run.memory.get("screen", {}).get("best_label")


def needs_rescoring(run: Run) -> bool:
    """Whether the scores in the run's memory are the other model's. The method clears `rescore` with its next mark."""
    return bool(run.memory.get("rescore"))


def fitted_yields(slots: Slots, x: Floats, y: Floats) -> QuickYields:
    """Return the quick model of all the slots, fitted to the true model at a layout, which is its first baseline."""
    model = slots.farm(len(x)).search_model(x, y)
    kinds = np.r_[slots.whole.farm.study.layout.types[slots.order], model.kind[len(x) :]]
    return QuickYields(model._replace(kind=kinds.astype(model.kind.dtype)), (x, y))


def warm_up_screen(slots: Slots, design: Floats) -> None:
    """Call the kernels of screening once, so that they compile before the clock starts."""
    x, y = slots.positions(design)
    fitted_yields(slots, x, y)(x, y, np.arange(len(x)))


def screen(run: Run, judge: Judge, method: Callable[[Scorer], None]) -> None:
    """Run a method on the quick model, unless a resumed run is past that, and leave its state for the true model."""
    if not is_screened(run):
        first = judge.slots.positions(judge.slots.filled(run.best.design))
        state = {"first": first, "leader": first, "confirmed_at": 0, "is_confirmed": True, "end": None}
        run.mark(screen=state)
    end = run.memory["screen"]["end"]
    if end == "budget" and run.budget.allows(QUICK_SHARE):  # resumed with a larger budget
        run.mark(screen=run.memory["screen"] | {"end": None}, rescore=True)
    elif end:
        return
    quick = _Screen(run, judge)
    try:
        method(quick)
        end = "converged"
    except OutOfBudget:
        end = "budget"
    quick.confirm()
    run.mark(screen=run.memory["screen"] | {"end": end}, rescore=True)


class _Screen(Scorer):
    """Score layouts on the quick model, and now and then offer the method's leader to the run at its true score."""

    is_quick, _until = True, QUICK_SHARE

    def __init__(self, run: Run, judge: Judge) -> None:
        super().__init__(run, judge)
        self._truth, self._yields = Scorer(run, judge), fitted_yields(judge.slots, *first_layout(run))
        self._follow(*run.memory["screen"]["leader"])

    def lead(self, x: Floats, y: Floats, label: Any = None) -> None:
        state = self._run.memory["screen"]
        if not np.array_equal((x, y), state["leader"]):
            self._remember(leader=(x, y), label=label, is_confirmed=False)
            self._follow(x, y)
        if self._run.budget.evaluations >= state["confirmed_at"] + _TRIALS_PER_TURBINE * len(x):
            self.confirm()

    def near(self, x: Floats, y: Floats, layouts: Sequence[Positions]) -> Floats:
        judge = self._judge
        self._follow(x, y)
        scores, self._judge = self(layouts), judge
        return scores

    def confirm(self) -> None:
        """Score the leader on the true model, unless that has been done."""
        state = self._run.memory["screen"]
        if not state["is_confirmed"]:
            best = self._run.best
            self._truth([tuple(state["leader"])])
            if self._run.best is not best:
                self._remember(best_label=state["label"])
            self._remember(confirmed_at=self._run.budget.evaluations, is_confirmed=True)

    def _follow(self, x: Floats, y: Floats) -> None:
        self._judge = replace(self._judge, quick=replace(self._yields, baseline=(x, y)))

    def _remember(self, **changes: Any) -> None:
        self._run.memory = self._run.memory | {"screen": self._run.memory["screen"] | changes}

    def _offer(self, batch: Sequence[Positions], rows: Floats) -> None:
        """Offer nothing, because the run keeps only true scores."""
