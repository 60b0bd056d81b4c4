"""SciPy's SLSQP on the constraints that are nearest to binding."""

from contextlib import suppress
from typing import Any

import numpy as np
from scipy.optimize import Bounds, minimize

from wflo_mdao.plant.values import Floats
from wflo_mdao.search.descent import OutOfBudget, objective_scale
from wflo_mdao.search.evaluator import Point
from wflo_mdao.search.run import Run

_ROWS_PER_VARIABLE = 2  # a turbine has two variables, and on average at most three neighbours and an edge


def slsqp(run: Run, start: Floats, until: float = 1.0, tolerance: float = 1e-8, max_iterations: int = 1000) -> None:
    """Stops when an iteration gains less than `tolerance` of the objective."""
    if not run.may_evaluate(until, 3):
        return
    problem = _WorkingSet(run, start, until)
    if not np.isfinite(problem.point.objective):
        return
    n_equalities, offset = run.evaluator.n_equalities, problem.point.objective
    scale = objective_scale(problem.slopes(problem.point.design)[0])
    constraints = [
        {
            "type": kind,
            "fun": lambda design, part=part: problem.at(design).constraints[problem.rows][part],
            "jac": lambda design, part=part: problem.slopes(design)[1][part],
        }
        for kind, part in (("eq", slice(n_equalities)), ("ineq", slice(n_equalities, None)))
        if len(problem.rows[part])
    ]
    with suppress(OutOfBudget):
        minimize(
            lambda design: scale * (problem.at(design).objective - offset),
            problem.point.design,
            jac=lambda design: scale * problem.slopes(design)[0],
            method="SLSQP",
            bounds=Bounds(run.evaluator.lower, run.evaluator.upper),
            constraints=constraints,
            options={"maxiter": max_iterations, "ftol": tolerance * max(scale * abs(offset), 1e-3)},
        )
    run.evaluate_repaired(problem.iterate)


class _WorkingSet:
    """SLSQP's cost grows with its rows, and nearly all spacing rows are slack. So it gets a fixed number of rows,
    and the slackest of them, which carry no multiplier, are swapped for any that have come nearer to binding."""

    def __init__(self, run: Run, start: Floats, until: float) -> None:
        self._run, self._until = run, until
        self.point = run.evaluate(np.clip(start, run.evaluator.lower, run.evaluator.upper))
        self.iterate = self.point.design
        self._always = np.zeros(len(self.point.constraints), dtype=bool)
        for rows in run.evaluator.other_constraints:
            self._always[rows] = True
        self.rows = np.arange(min(len(self._always), self._always.sum() + _ROWS_PER_VARIABLE * len(start) + 20))
        self._slopes: Any = None
        self._swap_rows()

    def at(self, design: Floats) -> Point:
        design = np.clip(design, self._run.evaluator.lower, self._run.evaluator.upper)
        if not np.array_equal(design, self.point.design):
            if not self._run.may_evaluate(self._until, 2):
                raise OutOfBudget
            self.point, self._slopes = self._run.evaluate(design), None
            self._swap_rows()
        return self.point

    def slopes(self, design: Floats) -> tuple[Floats, Floats]:
        self.iterate = self.at(design).design
        self._slopes = self._slopes or self._run.evaluator.jacobian(self.iterate, self.rows)
        return self._slopes

    def _swap_rows(self) -> None:
        if len(self.rows) < len(self._always):
            slack = np.where(self._always, -np.inf, self.point.constraints)
            wanted = np.zeros(len(slack), dtype=bool)
            wanted[np.argpartition(slack, len(self.rows))[: len(self.rows)]] = True
            leaving = ~wanted[self.rows]
            wanted[self.rows] = False
            self.rows[leaving] = np.flatnonzero(wanted)
