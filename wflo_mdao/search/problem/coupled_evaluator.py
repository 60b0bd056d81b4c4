"""The evaluator that takes the wakes and the margins from the kernels, and all else from the user's components."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array, vstack

from wflo_mdao.physics.costs.offshore.links import Links
from wflo_mdao.plant.checks.values import Floats, Ints
from wflo_mdao.search.problem.evaluator import Coupling, Point, Pullback, judge
from wflo_mdao.search.problem.goal import Goal
from wflo_mdao.search.problem.margin_rows import MarginRows
from wflo_mdao.search.problem.placement import Placement
from wflo_mdao.search.problem.rest import Findings, Rest
from wflo_mdao.search.problem.rest_slopes import RestSlopes
from wflo_mdao.search.problem.slots import Slots


class CoupledEvaluator:
    """Gives the model's own values for designs that hold positions only. The user's rows come before the margins."""

    def __init__(self, placement: Placement, rest: Rest, findings: Findings, bounds: tuple[Floats, Floats]) -> None:
        self.goal: Goal | None = None
        self.placement: Placement | None = findings.guiding(placement)
        self.slots: Slots | None = Slots.of(self.placement)
        self.coupling: Coupling | None = Coupling(rest, findings)
        self.start = placement.design(np.zeros(len(bounds[0])), placement.x, placement.y)
        self.lower, self.upper = bounds
        self.n_equalities = rest.n_equalities
        self.other_constraints = [each.rows for each in rest.constraints]
        differences_each = findings.on_whole_layout.any() or findings.sees_each_yield
        self.approximates_slopes = bool(differences_each and not findings.trusts_partials)
        self._place, self._rest, self._findings, self._margins = placement, rest, findings, MarginRows(placement)
        self._n_rows = len(rest.tolerance)
        self._tolerance = np.r_[rest.tolerance, np.full(len(self._margins), self._margins.tolerance)]

    def evaluate(self, design: Floats) -> Point:
        return self.evaluate_with(design, self._place.farm.turbine_aep(*self._place.positions(design)))

    def evaluate_with(self, design: Floats, yields: Floats) -> Point:
        x, y = self._place.positions(design)
        return self._point(design, x, y, self._rest.at(x, y, yields))

    def objective_at(self, x: Floats, y: Floats) -> float:
        return float(self._rest.at(x, y, self._place.farm.turbine_aep(x, y))[0])

    def held(self, design: Floats) -> "CoupledEvaluator":
        return self

    def suggest(self, links: Links | None) -> None:
        """Do nothing, because what probing found holds for the model's own routing."""

    def spacing_at(self, design: Floats) -> float:
        return self._place.site.spacing

    def linearise(self, design: Floats) -> tuple[Point, Pullback]:
        x, y = self._place.positions(design)
        values, slopes, d_yield = self._linearised(x, y)
        point = self._point(design, x, y, values)

        def pullback(objective_weight: float, weights: Floats) -> Floats:
            if not np.isfinite(point.objective):
                return np.zeros(len(design))
            by_rest = slopes.pullback(np.r_[objective_weight, weights[: self._n_rows]])
            return self._by_design(x, y, by_rest, d_yield) + self._margins.gradient(x, y, weights[self._n_rows :])

        return point, pullback

    def jacobian(self, design: Floats, rows: Ints) -> tuple[Floats, Any]:
        x, y = self._place.positions(design)
        values, slopes, d_yield = self._linearised(x, y)
        is_users = rows < self._n_rows
        entries, findings = np.r_[0, 1 + rows[is_users]], self._findings
        # Differences give all rows at once, and the partials one row at a time.
        takes_many_runs = findings.on_whole_layout.any() or findings.sees_each_yield
        if findings.trusts_partials and len(entries) <= (len(design) if takes_many_runs else 3):
            by_rest = [slopes.pullback(np.eye(1, len(values), entry)[0]) for entry in entries]
        else:
            by_rest = [slopes.pullback(np.eye(1, len(values))[0]), *slopes.differences[entries[1:]]]
        dense = np.array([self._by_design(x, y, each, d_yield) for each in by_rest])
        both = vstack([csr_array(dense[1:]), self._margins.jacobian(x, y, rows[~is_users] - self._n_rows)], "csr")
        return dense[0], both[np.argsort(np.argsort(~is_users, kind="stable"))]

    def row_turbines(self) -> Ints:
        owners, present = self._findings.owners[1:], self._rest.present
        own = np.where(np.isin(owners, present), np.searchsorted(present, owners), -1)
        return np.vstack([np.column_stack([own, own]), self._margins.turbines()])

    def _linearised(self, x: Floats, y: Floats) -> tuple[Floats, RestSlopes, Floats]:
        """Return the rest's values and its slopes, and the gradient of the farm's whole yield."""
        yields, d_yield = self._place.farm.turbine_aep_reverse(x, y)
        values = self._rest.at(x, y, yields)
        slopes = RestSlopes(self._rest, self._findings, self._place.site, np.array([x, y, yields]), values)
        return values, slopes, d_yield

    def _by_design(self, x: Floats, y: Floats, by_rest: Floats, d_yield: Floats) -> Floats:
        """Carry a gradient by x, y and the yields through the wakes, to the entries of a design."""
        weights = by_rest[2]
        if np.ptp(weights) > 1e-12 * abs(weights[0]):
            through_wakes = self._place.farm.turbine_aep_reverse(x, y, weights)[1]
        else:
            through_wakes = weights[0] * d_yield
        coordinates = self._margins.coordinates
        return self._place.site.diameter * (by_rest[:2].ravel()[coordinates] + through_wakes[coordinates])

    def _point(self, design: Floats, x: Floats, y: Floats, values: Floats) -> Point:
        constraints = np.concatenate([values[1:], self._margins.values(x, y)])
        return judge(design, values[0], constraints, self.n_equalities, self._tolerance)
