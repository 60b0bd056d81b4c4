"""The evaluator that runs the user's whole model, with all its constraints."""

import copy
from dataclasses import replace
from typing import Any

import numpy as np
import openmdao.api as om
from scipy.sparse import csr_array

from wflo_mdao.drivers.model.adapter import Adapter
from wflo_mdao.drivers.model.cables import ModelCables
from wflo_mdao.drivers.model.design_space import DesignSpace
from wflo_mdao.drivers.model.inspection import Inspection
from wflo_mdao.drivers.model.rest import ModelRest
from wflo_mdao.drivers.model.rows import Rows
from wflo_mdao.physics.costs.offshore.links import Links
from wflo_mdao.plant.checks.values import Floats, Ints
from wflo_mdao.search.probing.findings import refitted
from wflo_mdao.search.problem.coupled_evaluator import CoupledEvaluator
from wflo_mdao.search.problem.evaluator import Coupling, Evaluator, Point, Pullback, judge
from wflo_mdao.search.problem.goal import Goal
from wflo_mdao.search.problem.kernel_evaluator import KernelEvaluator
from wflo_mdao.search.problem.rest import Findings

_STEP = 1e-6  # of differences, in the units of a design


class ModelEvaluator:
    """Scores a design by running the whole model. It also makes the quicker evaluators that may stand in for it."""

    def __init__(self, adapter: Adapter, inspection: Inspection, tolerance: float) -> None:
        self.adapter, self.inspection, self._tolerance = adapter, inspection, tolerance
        self.goal: Goal | None = None
        self.coupling: Coupling | None = None
        self.findings: Findings | None = None
        self._last: Point | None = None  # the point that `evaluate` gave last
        self.cables = ModelCables.of(adapter, inspection.margins and inspection.margins.boundary)
        self._use(inspection.space)
        self._lacks_partials = adapter.lacks_partials(but_by=inspection.space.switch_names)
        self.approximates_slopes = adapter.approximates() or self._lacks_partials
        self._rows = rows = Rows(adapter, inspection, adapter.constraints, tolerance)
        self.sign, self.n_equalities = rows.sign, rows.n_equalities
        self.other_constraints = [
            each.rows
            for each in rows.constraints
            if each.name not in inspection.diameters or each.rows.start < rows.n_equalities
        ]

    def with_goal(self, goal: Goal) -> Evaluator:
        """Return an evaluator that puts the kernels in the model's place, at once or whenever the count is held."""
        if self.placement:
            return KernelEvaluator(self.placement, goal)
        other = copy.copy(self)
        other.goal = goal
        return other

    def with_findings(self, findings: Findings) -> Evaluator:
        """Return an evaluator that follows what probing found, and runs the wakes on the kernels where it can."""
        if self.placement and findings.takes_yields:
            return CoupledEvaluator(self.placement, self.rest(), findings, (self.lower, self.upper))
        assert self.slots is not None
        other = copy.copy(self)
        other.findings, other.slots = findings, replace(self.slots, whole=findings.guiding(self.slots.whole))
        other.placement = self.placement and findings.guiding(self.placement)
        return other

    def rest(self) -> ModelRest:
        """Return the model without its wakes and margins. This evaluator's count must be fixed."""
        return ModelRest(self.adapter, self.inspection, self.space, self._tolerance)

    def at_count_of(self, design: Floats) -> "ModelEvaluator":
        """Return the plain model evaluator with the turbine count held at a design's."""
        other = copy.copy(self)
        other._use(self.space.held(design))
        return other

    def held(self, design: Floats) -> Evaluator:
        if self.placement:
            return self
        other = self.at_count_of(design)
        if self.findings and other.placement:
            return other.with_findings(refitted(self.findings, other.rest(), other.placement))
        return other.with_goal(self.goal) if self.goal else other

    def evaluate(self, design: Floats, recorded: bool = True) -> Point:
        self._last = None
        self.space.set(design)
        try:
            self.adapter.run_model(recorded)
            self._last = self.read()._replace(design=design.copy())
        except om.AnalysisError:  # OpenMDAO's way for a model to turn a design down
            self._last = Point(design.copy(), np.inf, np.full(len(self._rows.entries), np.nan), np.inf)
        self._last_run = self.adapter.runs
        return self._last

    def read(self) -> Point:
        """Return the point at which the model was last run, whoever ran it."""
        point = judge(self.space.get(), *self._rows.read(), self.n_equalities, self._rows.tolerance)
        is_coupled = self.findings and self.findings.takes_yields  # and so searched without suggested links
        return point._replace(links=self.cables.taken) if self.cables and not is_coupled else point

    def suggest(self, links: Links | None) -> None:
        if self.cables:
            self.cables.suggest(links)

    def missed(self, point: Point) -> str | None:
        """Say why a point of this model is infeasible, if it is."""
        if not np.isfinite(point.objective):
            return "the model failed, or gave values that are not finite"
        return self._rows.worst_miss(point.constraints)

    def has_same_rows(self, first: Point, second: Point) -> bool:
        """Whether each constraint has the same values at two points, in any order."""
        values = ((first.constraints[each.rows], second.constraints[each.rows]) for each in self._rows.constraints)
        return all(np.allclose(np.sort(one), np.sort(other), rtol=1e-6, atol=1e-7) for one, other in values)

    def own_constraints(self, point: Point) -> tuple[dict[str, Any], ...]:
        """Describe how near a point of this model comes to the limits of the user's own constraints."""
        return self._rows.own_constraints(point.constraints)

    def spacing_at(self, design: Floats) -> float:
        margins = self.inspection.margins
        assert margins is not None
        if self.inspection.spacing_varies:
            self.evaluate(np.clip(design, self.lower, self.upper), recorded=False)
            return margins.now().spacing
        return margins.loosest.spacing

    def linearise(self, design: Floats) -> tuple[Point, Pullback]:
        point, rows, totals = self.evaluate(design), self._rows, None
        if not np.isfinite(point.objective):
            return point, lambda objective_weight, weights: np.zeros(len(design))
        if self.adapter.has_reverse_mode and not self._lacks_partials:
            self.adapter.linearise()
        else:
            totals = self._totals(design)

        def pullback(objective_weight: float, weights: Floats) -> Floats:
            seeds = rows.seeds(objective_weight, weights)
            if totals is not None:
                return np.concatenate(seeds) @ totals
            return self.space.by_design(self.adapter.reverse_product(rows.responses, seeds)[0])

        return point, pullback

    def jacobian(self, design: Floats, rows: Ints) -> tuple[Floats, Any]:
        if self._last is None or self._last_run != self.adapter.runs or not np.array_equal(design, self._last.design):
            self.evaluate(design)
        totals = self._totals(design)
        return self.sign * totals[0], csr_array(totals[self._rows.entries[rows]] * self._rows.factors[rows, None])

    def row_turbines(self) -> Ints:
        slots = np.vstack([self.inspection.turbines_of(each) for each in self._rows.responses])[self._rows.entries]
        if (present := self.space.present) is None:
            return slots
        # The rows of an absent turbine are constant, so any turbine may stand for it.
        return np.where(slots < 0, -1, np.searchsorted(present, slots) % len(present))

    def _use(self, space: DesignSpace) -> None:
        self.space, self.slots, self.placement = space, space.slots, space.placement
        self.start, self.lower, self.upper = space.start, space.lower, space.upper
        self._last = None

    def _totals(self, design: Floats) -> Floats:
        """Return the Jacobian of the responses at the design that the model has just run.

        OpenMDAO takes the derivatives of a component without partials to be zero, so then they come from differences.
        """
        if not self._lacks_partials:
            return self.space.by_design(self.adapter.totals())

        def responses() -> Floats:
            return np.concatenate([self.adapter.get(variable) for variable in self._rows.responses])

        here, columns = responses(), []
        for entry, step in enumerate(np.where(design + _STEP > self.upper, -_STEP, _STEP)):
            point = self.evaluate(design + step * np.eye(1, len(design), entry)[0], recorded=False)
            columns.append((responses() - here) / step if np.isfinite(point.objective) else 0 * here)
        return np.transpose(columns)
