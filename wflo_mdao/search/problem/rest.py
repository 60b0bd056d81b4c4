"""The rest of a user's model: all that turns positions and yields into the objective and the user's constraints."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from wflo_mdao.physics.geometry.outline import build_outline
from wflo_mdao.plant.boundary import Boundary
from wflo_mdao.plant.checks.values import Floats, Ints
from wflo_mdao.search.problem.cost_map import CostMap
from wflo_mdao.search.problem.placement import Placement


class Constraint(NamedTuple):
    """The rows that one of the user's constraints makes: one for each finite limit on each of its entries."""

    name: str
    rows: slice
    entries: Ints  # for each row, its entry of the flattened output
    size: int  # of the whole output


class Rest(Protocol):
    """Runs the user's components without the wakes. Positions and yields are those of the turbines that are present."""

    n_equalities: int  # these rows come first
    tolerance: Floats  # of each row
    constraints: list[Constraint]
    present: Ints  # the slot of each turbine
    n_slots: int
    takes_yields: bool  # False if the kernels cannot give the farm's outputs, so that the yields only scale those
    has_partials: bool  # whether `pullback` is cheap, and so worth trying

    def at(self, x: Floats, y: Floats, yields: Floats) -> Floats:
        """Return the objective, of which lower is better, then each row; NaN if the model turns the layout down."""

    def pullback(self, x: Floats, y: Floats, yields: Floats, seeds: Floats) -> Floats:
        """Return the gradient of `seeds @ at(...)` by the model's own partials; shape (x or y or yield, turbines)."""


@dataclass(frozen=True, eq=False)
class Findings:
    """What probing has shown of the rest of a model. Arrays have an entry for the objective, then one for each row."""

    summary: str
    takes_yields: bool
    is_slow: bool
    region: Boundary | None  # the part of the site that the user's rules leave, if they cut the site
    on_yields: NDArray[np.bool_]  # whether the entry depends on the yields
    on_whole_layout: NDArray[np.bool_]  # whether the entry depends on the positions of several turbines
    owners: Ints  # the one slot on whose position the entry depends, or -1
    scales: Floats  # by how much the entry differs between random layouts
    base: Floats  # the layout at which the yields were varied; shape (x or y, turbines)
    cost: CostMap | None = None  # the objective's term for each turbine by its position, in units of yield
    sees_each_yield: bool = False  # whether any entry depends on more than the sum of the yields
    rewards_yield: bool = False  # whether the objective improves with the sum of the yields, and sees no more of them
    is_faithful: bool = False  # whether the yield less the cost, within the region, ranks layouts as the model does
    trusts_partials: bool = False
    worth: float = 1.0  # by how much one more unit of yield lowers the objective
    curve: Floats | None = None  # two rows: net yields, and the objective at each

    @property
    def is_exact(self) -> bool:
        """Whether the user's problem is the plain layout problem in all but name."""
        return self.is_faithful and self.region is None and self.cost is None

    def guiding(self, placement: Placement) -> Placement:
        """Return the placement with the region as its site and with the cost map, for moves and repair to follow."""
        site, rules = placement.site, placement.rules
        if self.region:
            site = site._replace(outline=build_outline(self.region), area=self.region.geometry.area)
            rules = replace(rules, boundary=self.region, setback=0.0)
        return replace(placement, site=site._replace(cost=self.cost.table) if self.cost else site, rules=rules)


def misses(rest: Rest, values: Floats) -> Floats:
    """Return by how much each row of `Rest.at` exceeds its tolerance; 0 where it holds, and infinite for NaN."""
    short = -values[1:]
    short[: rest.n_equalities] = np.abs(short[: rest.n_equalities])
    return np.where(np.isnan(short), np.inf, np.maximum(short - rest.tolerance, 0.0))
