"""The `Evaluator` protocol, through which a search scores designs, and helpers that work on any evaluator."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np

from wflo_mdao.physics.costs.offshore.links import Links
from wflo_mdao.plant.checks.values import Floats, Ints
from wflo_mdao.search.problem.goal import Goal
from wflo_mdao.search.problem.placement import Placement
from wflo_mdao.search.problem.rest import Findings, Rest
from wflo_mdao.search.problem.slots import Slots


class Point(NamedTuple):
    """An evaluated design."""

    design: Floats
    objective: float  # lower is better
    constraints: Floats  # equalities first, which should be 0; the rest should be at least 0
    violation: float  # by how much the worst constraint exceeds its tolerance; 0 if feasible
    links: Links | None = None  # at sea, the cables with which the design was priced, if they are known

    def beats(self, other: "Point | None") -> bool:
        """Whether this point has a smaller violation than another, or the same violation and a lower objective."""
        return other is None or (self.violation, self.objective) < (other.violation, other.objective)


# From weights on the objective and on each constraint to the gradient of their weighted sum.
Pullback = Callable[[float, Floats], Floats]


class Coupling(NamedTuple):
    """The user's part of a model, which can run without the wakes, and what is known of it."""

    rest: Rest
    findings: Findings


class Evaluator(Protocol):
    """What scores designs for a search. Designs and constraints are scaled so that 1 is a large change."""

    start: Floats
    lower: Floats
    upper: Floats
    n_equalities: int
    other_constraints: list[slice]  # those beyond spacing and boundary, whose scale the search cannot trust
    slots: Slots | None  # None unless design variables place turbines that must keep to the site
    placement: Placement | None  # also None while the count is to be chosen
    approximates_slopes: bool  # whether a gradient takes finite differences
    goal: Goal | None  # None unless the objective follows from the farm's yield, under no constraints but the site's
    coupling: Coupling | None  # None unless the kernels give the yields to components of the user's

    def evaluate(self, design: Floats) -> Point: ...

    def suggest(self, links: Links | None) -> None:
        """From now on, price a farm at sea with these links wherever they are cheaper than a quick routing."""

    def spacing_at(self, design: Floats) -> float:
        """Return the least distance between turbines in m, which a design variable such as the diameter may change."""

    def held(self, design: Floats) -> "Evaluator":
        """Return an evaluator with the turbine count held at a design's, on that design's `slots.free_entries`."""

    def linearise(self, design: Floats) -> tuple[Point, Pullback]:
        """Evaluate a design, and also return a function for gradients that is valid until the next evaluation."""

    def jacobian(self, design: Floats, rows: Ints) -> tuple[Floats, Any]:
        """Return the objective's gradient, and the given rows of the constraints' Jacobian as a sparse array."""

    def row_turbines(self) -> Ints:
        """Return the two turbines on which each constraint depends, or -1 if unknown; shape (constraints, 2)."""


def same(evaluator: Evaluator) -> Evaluator:
    """Return the evaluator unchanged, so that `partial(same, evaluator)` is a picklable source of it."""
    return evaluator


def with_fixed_count(evaluator: Evaluator) -> Evaluator:
    """Return an evaluator with a fixed turbine count: the given one, or one held at the start's count."""
    slots = evaluator.slots
    return evaluator if slots is None or evaluator.placement else evaluator.held(slots.filled(evaluator.start))


@runtime_checkable
class TakesYields(Protocol):
    """An evaluator that can be spared the wakes."""

    def evaluate_with(self, design: Floats, yields: Floats) -> Point:
        """Evaluate a design whose turbines have these yields; shape (turbines,)."""


def ranked(evaluator: Evaluator, design: Floats, yields: Floats | None = None) -> tuple[float, float]:
    """Return a design's violation and objective. A design outside the bounds scores infinity for both.

    An evaluator that `TakesYields` uses any given `yields` in place of its own.
    """
    if np.any((design < evaluator.lower - 1e-9) | (design > evaluator.upper + 1e-9)):
        return np.inf, np.inf
    if yields is not None and isinstance(evaluator, TakesYields):
        point = evaluator.evaluate_with(design, yields)
    else:
        point = evaluator.evaluate(design)
    return point.violation, point.objective


def objective_scale(gradient: Floats) -> float:
    """Return the factor on the objective that makes a typical entry of its gradient 1."""
    return 1 / (float(np.sqrt(np.mean(gradient**2))) or 1.0)


def sparsity(evaluator: Evaluator) -> tuple[Ints, Ints]:
    """Return the row and column of each entry of the constraints' Jacobian that can ever be non-zero."""
    turbines, placement, n = evaluator.row_turbines(), evaluator.placement, len(evaluator.start)
    known = turbines[:, 0] >= 0 if placement else np.zeros(len(turbines), dtype=bool)
    flat = [(np.flatnonzero(~known)[:, None] * n + np.arange(n)).ravel()]
    if placement:
        entries = np.full((len(placement.x), 2), -1)
        entries[placement.site.movable] = np.column_stack([placement.x_entries, placement.y_entries])
        others = np.setdiff1d(np.arange(n), entries)
        columns = np.hstack([entries[turbines[known]].reshape(-1, 4), np.tile(others, (known.sum(), 1))])
        flat.append((np.flatnonzero(known)[:, None] * n + columns)[columns >= 0])
    return np.divmod(np.unique(np.concatenate(flat)), n)


def judge(design: Floats, objective: float, constraints: Floats, n_equalities: int, tolerance: Floats | float) -> Point:
    """Build a design's Point, with its violation. A non-finite objective or violation makes both infinite."""
    misses = -constraints
    misses[:n_equalities] = np.abs(misses[:n_equalities])
    violation = float(np.max(misses - tolerance, initial=0.0))
    if not (np.isfinite(objective) and np.isfinite(violation)):
        objective = violation = np.inf
    return Point(design.copy(), float(objective), constraints, violation)
