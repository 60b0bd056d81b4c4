"""A genetic algorithm on boundary-grid layouts."""

import numpy as np
from scipy.spatial import KDTree

from wflo_mdao.drivers.core.choosing import ChoosingDriver
from wflo_mdao.drivers.core.options import (
    declare_breeding,
)
from wflo_mdao.options_doc import documents_options
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.plant.layout import Layout
from wflo_mdao.search.methods.boundary_grid import BoundaryGridGenome
from wflo_mdao.search.methods.shared.genetic import Breeding, evolve, survivors
from wflo_mdao.search.methods.shared.scoring import Scorer
from wflo_mdao.search.methods.shared.screening import best_label
from wflo_mdao.search.problem.slots import Slots
from wflo_mdao.search.runtime.run import Run


@documents_options
class BoundaryGridDriver(ChoosingDriver):
    """Breed layouts that have turbines along the boundary and a regular grid within, from eleven variables.

    Given a range of counts, the driver also chooses how many turbines to build.

    Attributes
    ----------
    outcome : Outcome or None
        How the last run went: `feasible`, `message`, `layout`, `history` and more.
        Its `details` hold `boundary_grid`, the options of a `BoundaryGridComp` that gives the result.

    References
    ----------
    Stanley, Roberts, King and Bay (2021). Objective and algorithm considerations when optimizing the number and
    placement of turbines in a wind power plant. https://doi.org/10.5194/wes-6-1143-2021
    """

    _places = np.zeros((0, 2))  # of the result, in the order in which a BoundaryGridComp gives them

    def _declare_options(self) -> None:
        super()._declare_options()
        declare_breeding(self.options)

    def _choose(self, run: Run, score: Scorer, slots: Slots) -> None:
        genome = BoundaryGridGenome(slots, run.evaluator.start)
        try:
            evolve(run, score, genome, Breeding.of(self.options, genome.n_bits, population=100))
        finally:
            self._details.pop("boundary_grid", None)
            # A BoundaryGridComp has no fixed turbines, and follows the study's own boundary.
            if "population" in run.memory and not (run.best.violation or slots.n_fixed or slots.whole.rules.setback):
                self._recognise(run, genome, np.column_stack(slots.positions(run.best.design)))

    def _recognise(self, run: Run, genome: BoundaryGridGenome, result: Floats) -> None:
        """Add the variables of the individual that gives the `result`, of shape (turbines, 2), to the details."""
        confirmed = [] if (label := best_label(run)) is None else [np.unpackbits(label).astype(bool)]
        for bits in (*survivors(run, genome), *confirmed):
            places = np.column_stack(genome.layout(bits))
            if places.shape == result.shape and np.abs(places - result).max() < 1e-3:
                self._details["boundary_grid"], self._places = genome.options(bits), places
                return

    def _describe(self, layout: Layout) -> None:
        if (options := self._details.get("boundary_grid")) and len(self._places) == len(layout):
            order = KDTree(self._places).query(np.column_stack([layout.x, layout.y]))[1].tolist()
            options |= {} if order == sorted(order) else {"order": order}
