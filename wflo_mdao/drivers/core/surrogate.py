"""Search a coupled problem as the plain layout problem that probing found it to resemble, and finish on the model.

The plain problem, the surrogate, raises the yield less a cost map within the region that the user's rules leave. It
runs on the kernels alone, on any workers. The user's components see only its best layout, now and then.
"""

import time

import numpy as np
import scipy

from wflo_mdao.drivers.core.session import Session
from wflo_mdao.drivers.model.stand_in import Mismatch
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.search.coupling.mending import mend
from wflo_mdao.search.methods.gradient import descend
from wflo_mdao.search.problem.evaluator import Evaluator, Point
from wflo_mdao.search.problem.goal import Goal
from wflo_mdao.search.problem.kernel_evaluator import KernelEvaluator
from wflo_mdao.search.runtime.budget import Budget
from wflo_mdao.search.runtime.run import Run, Step
from wflo_mdao.search.runtime.workers import Workers

_SECONDS_BETWEEN, _SEARCH_PER_CHECK = 0.05, 40


class Surrogate:
    """Observes a run on the surrogate, and keeps a second run, `truth`, of what the user's model makes of it."""

    def __init__(self, session: Session, coupled: Evaluator) -> None:
        assert coupled.coupling is not None
        assert coupled.placement is not None
        self._session, self._coupled, (self._rest, self._findings) = session, coupled, coupled.coupling
        self.evaluator = KernelEvaluator(coupled.placement, Goal(position_cost=self._findings.cost))
        # A driver without gradients borrows them only where the surrogate leaves a term out altogether.
        self._polishes = not self._findings.is_exact and (
            session.driver._uses_gradients or not self._findings.is_faithful
        )
        self.share = 1.0  # of the budget, for the surrogate
        if not self._findings.is_faithful:
            self.share = 0.5  # the rest is for the terms that the surrogate leaves out
        elif self._polishes:
            self.share = 0.8 if self._findings.is_slow else 0.95 if self._findings.cost else 0.98
        self._checked: Point | None = None
        self._due = 0.0

    @staticmethod
    def suits(session: Session, evaluator: Evaluator) -> bool:
        """Whether the surrogate is close enough to the user's problem, or that problem too slow to search directly."""
        driver = session.driver
        if evaluator.coupling is None or driver._runs_another or session.incurable:
            return False
        findings = evaluator.coupling.findings
        if driver._form():  # gradients could not make up for what the surrogate leaves out, and keep the form
            return findings.is_faithful
        if driver._moves_turbines:
            return findings.is_faithful or (findings.is_slow and findings.rewards_yield)
        return findings.is_exact or (findings.is_slow and findings.is_faithful)

    def follow(self, run: Run) -> Run:
        """Start to observe a run on the surrogate, and return the run of true values."""
        self.truth = truth = Run(self._coupled, Budget(), np.random.default_rng(0), Workers(), run.form)
        self._first, truth.budget = truth.best, run.budget
        run.observers.append(self)
        return truth

    def __call__(self, run: Run) -> None:
        self.truth.stage = run.stage
        if (now := time.monotonic()) >= self._due:
            self._check(run)
            self._due = now + max(_SECONDS_BETWEEN, _SEARCH_PER_CHECK * (time.monotonic() - now))
        self.truth.report()

    def finish(self, run: Run, budget: Budget) -> None:
        """Take the surrogate's result to the user's model, and spend what is left of the whole budget there."""
        truth, final = self.truth, self._check(run, always=True)
        budget.resume(run.budget.elapsed, run.budget.evaluations)
        budget.interrupted, truth.budget = run.budget.interrupted, budget
        if final and not budget.timed:  # which layouts were checked on the way depends on the clock
            truth.best = final if final.beats(self._first) else self._first
            truth.history = [step for step in truth.history if step.objective >= truth.best.objective]
            truth.history = truth.history if not truth.best.violation else []
            if not truth.best.violation and truth.best.objective not in [step.objective for step in truth.history]:
                truth.history.append(Step(budget.elapsed, budget.evaluations, run.stage, truth.best.objective))
        if final and final.violation:
            mend(truth, final, budget.between(0.8, 1.0))
        if self._polishes and final:
            truth.stage = "polish"
            descend(truth, final.design if truth.best.violation or not final.violation else truth.best.design)
        if truth.best.violation and not run.best.violation and not budget.interrupted:
            raise Mismatch("the layouts that the kernels found break your constraints")

    def objective_of(self, objectives: Floats) -> Floats:
        """Translate the surrogate's objectives into the model's, as closely as probing allows."""
        assert self._findings.curve is not None
        return scipy.interpolate.PchipInterpolator(*self._findings.curve)(-objectives)

    def _check(self, run: Run, always: bool = False) -> Point | None:
        """Evaluate the run's best layout on the user's model. Raise Mismatch if probing has missed something."""
        if run.best.violation or (run.best is self._checked and not always):
            return None
        self._checked, findings = run.best, self._findings
        point = self._coupled.evaluate(run.best.design)
        self.truth.consider(point)
        if findings.is_faithful and not findings.is_slow and (always or run.budget.timed):
            if point.violation:
                raise Mismatch("a layout on the land that seemed allowed breaks your constraints")
            if findings.cost is None and self._depends_on_positions(point):
                raise Mismatch("the objective has a term by position that the first probes missed")
        return point

    def _depends_on_positions(self, point: Point) -> bool:
        place = self._coupled.placement
        assert place is not None
        x, y = self._findings.base
        elsewhere = self._rest.at(x, y, place.farm.turbine_aep(*place.positions(point.design)))[0]
        return not self._session.referee.agrees(point.objective, elsewhere)
