"""One search in progress, and the chores that every method shares: counting, keeping the best, and reporting."""

import time
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from wflo_mdao.physics.costs.offshore.links import Links, as_links, improved_links
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.plant.layout import Layout
from wflo_mdao.search.problem.evaluator import Evaluator, Point, Pullback
from wflo_mdao.search.runtime.budget import Budget
from wflo_mdao.search.runtime.workers import Workers
from wflo_mdao.search.starts.easing import nudge
from wflo_mdao.search.starts.repair import settle

_Result = TypeVar("_Result")

_OUT_OF_FORM = 1e6  # the violation of a design that lacks the run's form, which outweighs any other


class OutOfBudget(BaseException):
    """Raised to stop a method whose budget is spent. It is not an Exception, which some optimisers swallow."""


class Step(NamedTuple):
    """One entry in a run's history: the moment at which the best feasible design improved."""

    seconds: float
    evaluations: int
    stage: str
    objective: float


class Form(Protocol):
    """A shape that a method demands of its result, beyond the model's constraints, such as straight rows."""

    def holds(self, evaluator: Evaluator, design: Floats) -> bool: ...

    def details(self, run: "Run", layout: Layout) -> dict[str, Any]:
        """Describe the shape of the run's best design, whose layout is given, as plain data."""

    def failure(self, count: int) -> str:
        """Say that no design of this shape was found for so many turbines."""

    def fitting(self, run: "Run", model: Evaluator) -> Floats:
        """Return places of this shape for as many of the fewest turbines as keep the study's rules; (2, turbines)."""


class Run:
    """One search in progress: its evaluator, budget, random numbers, workers and best design so far.

    A method that can be resumed keeps its state in `memory`, and calls `mark` wherever that state is consistent.
    A design that lacks the run's `form` is infeasible. Repair would spoil a form, so such a run does without it.
    """

    def __init__(
        self, evaluator: Evaluator, budget: Budget, rng: np.random.Generator, workers: Workers, form: Form | None = None
    ) -> None:
        self.form = form
        self.evaluator, self.budget, self.rng, self.workers = evaluator, budget, rng, workers
        self.stage = "start"
        self.history: list[Step] = []
        self.memory: dict[str, Any] = {}
        self.observers: list[Callable[[Run], None]] = []
        self.model_is_lent = False  # while an inner driver has the model, observers must not run it
        self.evaluation_seconds = 0.0  # how long the last evaluation took
        self.links: Links | None = None  # at sea, the cables that are suggested to the evaluator with every design
        start = np.clip(evaluator.start, evaluator.lower, evaluator.upper)
        self.best = self._held_to_form(self._timed(evaluator.evaluate, start))
        self._note_best()
        self._marked = self._position()

    def may_evaluate(self, until: float = 1.0, count: int = 1) -> bool:
        """Whether `count` more evaluations fit before the fraction `until` of the budget is spent."""
        return self.budget.allows(until, count, count * self.evaluation_seconds)

    def may_linearise(self, until: float = 1.0, count: int = 1) -> bool:
        """Whether there is time for a gradient, even by finite differences, and for `count` evaluations."""
        cost = len(self.evaluator.start) if self.evaluator.approximates_slopes else 1
        return self.budget.allows(until, count + 1, (count + cost) * self.evaluation_seconds)

    def evaluate(self, design: Floats) -> Point:
        """Score a design, count it against the budget, and keep it if it is the best so far."""
        return self.consider(self._timed(self.evaluator.evaluate, design))

    def linearise(self, design: Floats) -> tuple[Point, Pullback]:
        """Score a design as `evaluate` does, and also return a function that gives gradients at that design."""
        seconds = self.evaluation_seconds
        point, pullback = self._timed(self.evaluator.linearise, design)
        self.evaluation_seconds = seconds if self.evaluator.approximates_slopes else self.evaluation_seconds
        return self.consider(point), pullback

    def evaluate_layout(self, x: Floats, y: Floats) -> Point:
        """Evaluate the best design with its turbines moved to x and y, in m, as far as its bounds allow."""
        assert self.evaluator.placement is not None
        design = self.evaluator.placement.design(self.best.design, x, y)
        return self.evaluate(np.clip(design, self.evaluator.lower, self.evaluator.upper))

    def offer_layout(self, x: Floats, y: Floats, links: Links | None = None) -> None:
        """Evaluate a layout found on the quick model, even after Ctrl-C, unless no evaluation is left."""
        if self.budget.evaluations < self.budget.limit.evaluations:
            self.links = links
            self.evaluate_layout(x, y)

    def hold_links(self) -> None:
        """At sea, suggest good links for the best design from now on, so that the cost is smooth about that design."""
        self.links, goal, placement = self.best.links, self.evaluator.goal, self.evaluator.placement
        if goal and placement and (costs := goal.on(placement.farm, self.links).offshore):
            x, y = placement.positions(self.best.design)
            self.links = improved_links(costs.cables(x, y), x, y, costs.price)

    def evaluate_repaired(self, design: Floats) -> Point:
        """Evaluate a design after moving its turbines onto the site, apart and within any limits, if that is easy."""
        slots, evaluator = self.evaluator.slots, self.evaluator
        if slots and not self.form:
            x, y = slots.positions(design)
            boxes = slots.boxes(len(x), evaluator.lower, evaluator.upper)
            site = slots.site(len(x))._replace(spacing=evaluator.spacing_at(design))
            if settle(site, stream := np.zeros(1, dtype=np.uint64), x, y, 3, boxes):
                if limits := slots.limits(len(x)):
                    nudge(site, limits, stream, x, y, boxes)
                design = slots.design(design, x, y)
        return self.evaluate(np.clip(design, evaluator.lower, evaluator.upper))

    def consider(self, point: Point) -> Point:
        """Keep a point if it beats the best so far, tell the observers, and return the point."""
        point = self._held_to_form(point)
        if point.beats(self.best):
            self.best = point
            self._note_best()
        self.report()
        return point

    def consider_scored(self, design: Floats, violation: float, objective: float, links: Links | None = None) -> None:
        """Keep a design that was scored and counted elsewhere, if it is the best. Its constraints are not stored."""
        self.consider(Point(design, float(objective), np.zeros(0), float(violation), links))

    def set_aside_best(self) -> None:
        """Let any feasible design replace the best one, which is not of the kind that was asked for."""
        self.best, self.history = self.best._replace(objective=np.inf), []

    def report(self) -> None:
        for observer in self.observers:
            observer(self)

    def mark(self, **memory: Any) -> None:
        """Store values in `memory`, and let a resumed run go on from here. Never change the values in place."""
        self.memory = self.memory | memory
        if not self.budget.interrupted:  # a stage that was cut short is no place to go on from
            self._marked = self._position()
        self.report()

    def saved(self) -> dict[str, Any]:
        """Return the run's state as plain data and arrays, for `restore`."""
        latest = {"design": self.best.design, "evaluations": self.budget.evaluations, "steps": len(self.history)}
        latest |= self._cables()
        return {"marked": self._marked, "latest": latest, "history": self.history, "seconds": self.budget.elapsed}

    def restore(self, saved: dict[str, Any]) -> None:
        """Return the run to the last mark in a saved state.

        A best design found after that mark is kept, unless the run is to repeat an uninterrupted one exactly.
        """
        marked = saved["marked"]
        is_repeatable = not self.budget.timed and (marked["memory"] or self.budget.limit.evaluations < np.inf)
        position = marked if is_repeatable else saved["latest"]
        self.memory, self.rng.bit_generator.state = marked["memory"], marked["rng"]
        self.links = as_links(position.get("links"))
        self.best = self._held_to_form(self._timed(self.evaluator.evaluate, position["design"]))
        self.links = as_links(position.get("suggested"))
        self.history = [Step(*step) for step in saved["history"][: position["steps"]]]
        self.budget.resume(saved["seconds"], position["evaluations"])
        self._marked = self._position()

    def _held_to_form(self, point: Point) -> Point:
        if self.form is None or point.violation >= _OUT_OF_FORM or self.form.holds(self.evaluator, point.design):
            return point
        return point._replace(violation=point.violation + _OUT_OF_FORM)

    def _position(self) -> dict[str, Any]:
        return {
            "design": self.best.design,
            "evaluations": self.budget.evaluations,
            "steps": len(self.history),
            "memory": self.memory,
            "rng": self.rng.bit_generator.state,
        } | self._cables()

    def _cables(self) -> dict[str, Any]:
        return {key: links for key, links in (("links", self.best.links), ("suggested", self.links)) if links}

    def _note_best(self) -> None:
        if not self.best.violation:
            self.history.append(Step(self.budget.elapsed, self.budget.evaluations, self.stage, self.best.objective))

    def _timed(self, function: Callable[[Floats], _Result], design: Floats) -> _Result:
        started = time.monotonic()
        self.evaluator.suggest(self.links)
        result = function(design)
        self.evaluation_seconds = time.monotonic() - started
        self.budget.evaluations += 1
        return result
