"""One search in progress, and the chores that every method shares: counting, keeping the best, and reporting."""

import time
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from wflo_mdao.plant.values import Floats
from wflo_mdao.search.budget import Budget
from wflo_mdao.search.evaluator import Evaluator, Point, Pullback
from wflo_mdao.search.repair import settle
from wflo_mdao.search.workers import Workers

_Result = TypeVar("_Result")


class OutOfBudget(BaseException):
    """Leaves an outside optimiser from within its objective. It is no Exception, which some of them would swallow."""


class Step(NamedTuple):
    """The best feasible design got better."""

    seconds: float
    evaluations: int
    stage: str
    objective: float


class Run:
    def __init__(
        self,
        evaluator: Evaluator,
        budget: Budget,
        rng: np.random.Generator,
        workers: Workers | None = None,
        observer: Callable[["Run"], None] = lambda run: None,
    ) -> None:
        self.evaluator, self.budget, self.rng, self.workers = evaluator, budget, rng, workers or Workers()
        self.stage = "start"
        self.history: list[Step] = []
        self._observer = observer
        self.evaluation_seconds = 0.0
        self.best = self._timed(evaluator.evaluate, np.clip(evaluator.start, evaluator.lower, evaluator.upper))
        self._note_best()

    def may_evaluate(self, until: float = 1.0, count: int = 1) -> bool:
        return self.budget.allows(until, count, count * self.evaluation_seconds)

    def evaluate(self, design: Floats) -> Point:
        return self.consider(self._timed(self.evaluator.evaluate, design))

    def linearise(self, design: Floats) -> tuple[Point, Pullback]:
        point, pullback = self._timed(self.evaluator.linearise, design)
        return self.consider(point), pullback

    def evaluate_layout(self, x: Floats, y: Floats) -> Point:
        """The best design so far with its turbines moved to these positions, as far as its bounds allow."""
        assert self.evaluator.placement is not None
        design = self.evaluator.placement.design(self.best.design, x, y)
        return self.evaluate(np.clip(design, self.evaluator.lower, self.evaluator.upper))

    def evaluate_repaired(self, design: Floats) -> Point:
        """The design with its turbines moved onto the site and apart, if that is easily done."""
        placement, evaluator = self.evaluator.placement, self.evaluator
        if placement:
            x, y = placement.positions(design)
            if settle(placement.site, np.zeros(1, dtype=np.uint64), x, y, attempts=3):
                design = placement.design(design, x, y)
        return self.evaluate(np.clip(design, evaluator.lower, evaluator.upper))

    def consider(self, point: Point) -> Point:
        if point.beats(self.best):
            self.best = point
            self._note_best()
        self.report()
        return point

    def report(self) -> None:
        self._observer(self)

    def _note_best(self) -> None:
        if not self.best.violation:
            self.history.append(Step(self.budget.elapsed, self.budget.evaluations, self.stage, self.best.objective))

    def _timed(self, function: Callable[[Floats], _Result], design: Floats) -> _Result:
        started = time.monotonic()
        result = function(design)
        self.evaluation_seconds = time.monotonic() - started
        self.budget.evaluations += 1
        return result
