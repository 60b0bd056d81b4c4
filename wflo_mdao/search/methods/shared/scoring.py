"""Score whole layouts of any count, many at a time."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from wflo_mdao.physics.farm import Farm
from wflo_mdao.physics.geometry.ties import SAME_SCORE, levelled
from wflo_mdao.physics.pairwise.baseline import Baseline
from wflo_mdao.physics.pairwise.model import PairModel
from wflo_mdao.physics.simd.scratch import Scratch
from wflo_mdao.plant.checks.values import Floats, Ints
from wflo_mdao.search.problem.evaluator import Evaluator, ranked
from wflo_mdao.search.problem.goal import Goal
from wflo_mdao.search.problem.slots import Slots
from wflo_mdao.search.runtime.run import OutOfBudget, Run

Positions = tuple[Floats, Floats]  # in the order of the slots, on the site and far enough apart

_BATCH_SECONDS = 0.25
SHORTFALL = 1e9  # the violation for each turbine too few, which no constraint of a model should outweigh


@dataclass(frozen=True, eq=False)
class QuickYields:
    """The quick model of all the slots, in their order. Layouts that are nearly the `baseline` are the cheapest."""

    model: PairModel
    baseline: Positions
    _solved: Scratch = field(default_factory=Scratch)

    def __call__(self, x: Floats, y: Floats, slots: Ints) -> Floats:
        """Return the yields of the turbines in these slots, at these positions; each of shape (turbines,)."""
        if getattr(self._solved, "positions", None) is not self.baseline:
            self._solved.baseline, self._solved.positions = Baseline(self.model, *self.baseline), self.baseline
        return self._solved.baseline.yields(x, y, self.model.kind[slots])


@dataclass(frozen=True, eq=False)
class Judge:
    """A picklable scorer of layouts, by the kernels if there is a `goal` and else by `source`'s evaluator.

    With `quick`, the turbines' yields are the quick model's. Costs, limits and constraints are the true ones always.
    """

    slots: Slots
    goal: Goal | None
    source: Callable[[], Evaluator] | None
    base: Floats
    quick: QuickYields | None = None

    def __call__(self, layouts: Sequence[Positions], threads: int | None = 1) -> Floats:
        """Return each layout's violation and objective; shape (layouts, 2).

        Layouts with too few turbines are ranked by how far they break any limits, and then by their yield.
        """
        return np.array([self._score(x, y, threads) for x, y in layouts])

    def _score(self, x: Floats, y: Floats, threads: int | None) -> tuple[float, ...]:
        n, slots = len(x), self.slots
        if not 0 < n <= slots.most:
            return np.inf, np.inf
        if self.source and n >= slots.fewest:
            return self._by_model(x, y, self.quick(x, y, np.arange(n)) if self.quick else None)
        farm = slots.farm(n)
        yields = self._yields(farm, x, y, np.arange(n), threads)
        if (limits := slots.limits(n)) and n < slots.fewest:  # or the first turbines would leave no noise for the rest
            limits = limits.rationed(x, y, slots.n_fixed, (n - slots.n_fixed) / (slots.fewest - slots.n_fixed))
        violation = limits.violation(x, y) if limits else 0.0
        if self.goal and n >= slots.fewest:
            return violation, self.goal.on(farm).of(yields, x, y)
        return SHORTFALL * (slots.fewest - n + violation / (1 + violation)), -float(yields.sum())

    def _yields(self, farm: Farm, x: Floats, y: Floats, slots: Ints, threads: int | None) -> Floats:
        """Return the yields of a farm of the turbines in these slots; shape (turbines,)."""
        return self.quick(x, y, slots) if self.quick else farm.variant(threads=threads).turbine_aep(x, y)

    def _by_model(self, x: Floats, y: Floats, yields: Floats | None) -> tuple[float, float]:
        """Return the violation and objective by the user's model, whose components are given any known `yields`."""
        assert self.source is not None
        by_turbine = None if yields is None else yields[np.argsort(self.slots.order[: len(x)])]
        return ranked(self.source(), self.slots.design(self.base, x, y), by_turbine)


class Scorer:
    """Score layouts on the workers, count them against the budget, and offer the best to the run."""

    is_quick = False  # whether the scores are the quick model's
    _until = 1.0  # the fraction of the budget at which scoring stops

    def __init__(self, run: Run, judge: Judge) -> None:
        self._run, self._judge, self._batch = run, judge, run.workers.count

    def lead(self, x: Floats, y: Floats, label: Any = None) -> None:
        """Take note of the method's best layout so far, which a scorer on the quick model has yet to confirm.

        `label` is whatever the method needs to recognise the layout by, should that become the result.
        """

    def __call__(self, layouts: Sequence[Positions]) -> Floats:
        """Return the judge's row of scores for each layout. Raise OutOfBudget if not all can be scored."""
        run, done = self._run, 0
        scores = []
        while done < len(layouts):
            if not run.may_evaluate(self._until):
                raise OutOfBudget
            batch = layouts[done : done + int(min(self._batch, run.budget.left(self._until).evaluations))]
            scores.append(rows := self._timed(batch))
            run.budget.evaluations, done = run.budget.evaluations + len(batch), done + len(batch)
            self._offer(batch, rows)
            run.report()
        return np.vstack(scores) if scores else np.zeros((0, 2))

    def near(self, x: Floats, y: Floats, layouts: Sequence[Positions]) -> Floats:
        """Score layouts that differ from the one at x and y in only a few turbines."""
        return self(layouts)

    def _offer(self, batch: Sequence[Positions], rows: Floats) -> None:
        """Offer a batch's best layout to the run. Layouts compete in turn, so the batch size has no effect."""
        best, whole = self._run.best, np.flatnonzero(rows[:, 0] < SHORTFALL)
        if place := leader([(best.violation, best.objective), *rows[whole, :2].tolist()]):
            winner = whole[place - 1]
            design = self._judge.slots.design(self._judge.base, *batch[winner])
            # The run compares exactly, and a violation that ties may be larger by its rounding.
            self._run.consider_scored(design, min(rows[winner, 0], best.violation), rows[winner, 1])

    def _timed(self, batch: Sequence[Positions]) -> Floats:
        """Score one batch on the workers, and size the next batch from the time taken."""
        workers, started = self._run.workers, time.monotonic()
        shares = min(workers.count, len(batch))
        if shares == 1 and not (workers.elsewhere and self._judge.source):
            rows = self._judge(batch, threads=None)
        else:
            parts = workers.map(self._judge, [(batch[k::shares],) for k in range(shares)])
            rows = np.zeros((len(batch), parts[0].shape[1]))
            for k, part in enumerate(parts):
                rows[k::shares] = part
        each = self._run.evaluation_seconds = max(time.monotonic() - started, 1e-6) * shares / len(batch)
        seconds = min(_BATCH_SECONDS, self._run.budget.left().seconds / 2)
        self._batch = workers.count * int(np.clip(seconds / each, 1, 4 * self._batch))
        return rows


def is_better(score: Sequence[float], other: Sequence[float]) -> bool:
    """Whether one (violation, objective) pair beats another by more than rounding."""
    for own, others in zip(score, other, strict=True):
        if not math.isclose(own, others, rel_tol=SAME_SCORE):
            return own < others
    return False


def leader(scores: Sequence[Sequence[float]]) -> int:
    """Return the index of the best (violation, objective) pair; of pairs that tie, the first."""
    best = 0
    for index, score in enumerate(scores):
        if is_better(score, scores[best]):
            best = index
    return best


def best_first(scores: Floats) -> Ints:
    """Return the indices of score rows, best first. Ties keep their order, and `leader`'s choice is first."""
    violations, objectives = levelled(scores[:, :2].T)
    return np.lexsort((objectives, violations, np.arange(len(scores)) != leader(scores[:, :2].tolist())))
