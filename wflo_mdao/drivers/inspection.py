"""Find the wind farm in a user's model, and decide whether the kernels alone can stand in for that model."""

import warnings
from typing import Any

import numpy as np
import openmdao.api as om

from wflo_mdao.components.base import POSITIONS, SWITCHES, EnergyComponent, FlowComponent, StudyComponent
from wflo_mdao.components.boundary import BoundaryComp
from wflo_mdao.components.profit import ProfitComp
from wflo_mdao.components.spacing import SpacingComp
from wflo_mdao.drivers.adapter import Adapter, Variable
from wflo_mdao.drivers.design_space import DesignSpace
from wflo_mdao.drivers.goals import NoGoal, goal_of, objective_group
from wflo_mdao.groups.wind_farm import SPACING_FORMS
from wflo_mdao.physics.farm import Farm
from wflo_mdao.physics.steering import SteeredFarm, build_farm
from wflo_mdao.plant.errors import InputError
from wflo_mdao.plant.feasibility import FEASIBILITY_TOLERANCE
from wflo_mdao.plant.layout import FARTHEST, Layout
from wflo_mdao.plant.study import Study
from wflo_mdao.plant.values import Ints
from wflo_mdao.search.goal import Goal

_SPACING = tuple(SPACING_FORMS.values())
_FIGURES = {
    "aep": "aep_gwh",
    "value": "value_usd",
    "annual_cost": "annual_cost_usd",
    "coe": "coe_usd_per_mwh",
    "profit": "profit_usd",
}


class Inspection:
    def __init__(self, adapter: Adapter, threads: int, chooses_count: bool) -> None:
        self._adapter = adapter
        for flow in adapter.model.system_iter(typ=FlowComponent):
            flow.farm.threads = threads
        owners = {variable.name: adapter.owner(variable.source) for variable in adapter.constraints}
        self._margins: dict[str, Any] = {
            name: owner for name, owner in owners.items() if isinstance(owner, (BoundaryComp, *_SPACING))
        }
        # Each constraint that is a margin of a site, with that site's rotor diameter
        self.diameters = {name: owner.study.largest_diameter for name, owner in self._margins.items()}
        self._boundary, self._spacing = self._enforced(BoundaryComp), self._enforced(_SPACING)
        self.study: Study | None = None  # the study whose spacing and boundary must both hold
        if self._boundary and self._spacing and self._same_turbines(self._boundary, self._spacing):
            self.study = self._boundary.study
        self.space = self._design_space(threads, chooses_count)

    def layout(self) -> Layout | None:
        """The turbines of `study` that the model now has, unless they are nowhere."""
        if self.study is None:
            return None
        get_val, path = self._adapter.problem.get_val, self._boundary.pathname
        x, y = (get_val(f"{path}.{name}", "m") for name in POSITIONS)
        if not np.abs([x, y]).max() < FARTHEST:
            return None
        layout = self.study.slots.moved_to(x, y)
        return layout.subset(get_val(f"{path}.{SWITCHES}") > 0.5) if self.study.count_range else layout

    def moved_fixed(self) -> list[str]:
        """The fixed turbines that a component of the user's has put somewhere else."""
        if self.study is None or (layout := self.layout()) is None:
            return []
        if all(self._adapter.is_independent(self._source(self._boundary, name)) for name in POSITIONS):
            return []
        places = dict(zip(self.study.slots.names, self.study.slots.x + 1j * self.study.slots.y, strict=True))
        now = zip(layout.names, layout.x + 1j * layout.y, layout.fixed, strict=True)
        return [name for name, place, fixed in now if fixed and abs(place - places[name]) > FEASIBILITY_TOLERANCE]

    def turbines_of(self, variable: Variable) -> Ints:
        """The two turbines that each entry of a response depends on, or -1 where that is not fixed."""
        owner, n = self._margins.get(variable.name), len(self.study.slots) if self.study else 0
        if n and owner is self._boundary:
            return np.column_stack([variable.indices, variable.indices])
        if n > 1 and owner is self._spacing and isinstance(owner, SpacingComp):
            return np.column_stack(np.triu_indices(n, 1))[variable.indices]
        return np.full((len(variable), 2), -1)

    def goal(self) -> Goal:
        """What the kernels need to stand in for the model. It raises NoGoal if they cannot."""
        adapter, space, slots = self._adapter, self.space, self.space.slots
        group = objective_group(adapter)
        own = self.study and (self._boundary, self._spacing) == (group.boundary, group.spacing)
        if not own or len(adapter.constraints) != 2 or not all(map(_is_plain_margin, adapter.constraints)):
            raise NoGoal("the constraints are not just the group's two margins, from 0 up")
        if slots is None or 2 * len(slots.whole.site.movable) + len(slots.switches) != len(space.start):
            raise NoGoal("the design variables are not just the turbines' positions")
        if not all(adapter.is_independent(self._source(flow, "wec_factor")) for flow in self._flows()):
            raise NoGoal("another component computes wec_factor")
        lower, upper = slots.whole.bounds(len(space.start))
        if np.any(np.isfinite(lower) & ((space.lower > lower + 1e-9) | (space.upper < upper - 1e-9))):
            raise NoGoal("the bounds on the positions cut into the site")
        return goal_of(adapter, group, slots)

    def figures(self) -> dict[str, float]:
        """Those of the study's farm that the model now holds."""
        found = {}
        for part in self._adapter.model.system_iter(typ=StudyComponent):
            for name in _FIGURES.keys() & part.get_io_metadata("output").keys() if part.study is self.study else ():
                found[_FIGURES[name]] = self._adapter.problem.get_val(f"{part.pathname}.{name}").item()
        return {key: found[key] for key in _FIGURES.values() if key in found}

    def _design_space(self, threads: int, chooses_count: bool) -> DesignSpace:
        adapter, parts = self._adapter, self._adapter.model.system_iter(typ=StudyComponent)
        sources = {self._source(part, SWITCHES) for part in parts if SWITCHES in part.get_io_metadata("input")}
        adapter.runs_everything = bool(sources)  # what depends on a switch may well declare no partial by it
        switches = [variable for variable in adapter.design_variables if variable.source in sources]
        space = DesignSpace(adapter, self._boundary, self._farm(self.study, threads) if self.study else None, switches)
        if switches and not space.slots:
            raise InputError(
                f"{SWITCHES} as a design variable needs the positions too, and both margins as constraints"
            )
        if self.study and self.study.count_range and not adapter.is_independent(self._source(self._boundary, SWITCHES)):
            raise InputError(f"a component computes {SWITCHES}, but this driver must set it or hold it")
        return space if switches and chooses_count else space.held(space.start)

    def _enforced(self, kinds: Any) -> Any:
        """The one component of these kinds whose whole margin must be at least 0."""
        found = {
            self._margins[variable.name]
            for variable in self._adapter.constraints
            if isinstance(self._margins.get(variable.name), kinds) and variable.is_whole and variable.lower.min() >= 0
        }
        if not any(isinstance(owner, kinds) for owner in self._margins.values()):
            for component in self._adapter.model.system_iter(typ=kinds):
                margin = "boundary_margin" if kinds is BoundaryComp else "spacing_margin"
                message = f"{component.pathname}.{margin} is not a constraint, so the driver will not keep to it"
                warnings.warn(message, om.DriverWarning, stacklevel=2)
        return found.pop() if len(found) == 1 else None

    def _source(self, component: Any, name: str) -> str:
        return self._adapter.model.get_source(f"{component.pathname}.{name}")

    def _same_turbines(self, first: Any, second: Any) -> bool:
        same_sources = all(
            self._source(first, name) == self._source(second, name) for name in ("x_turbines", "y_turbines")
        )
        return same_sources and first.study is second.study

    def _flows(self) -> list[Any]:
        flows = self._adapter.model.system_iter(typ=FlowComponent)
        return [flow for flow in flows if self._same_turbines(flow, self._boundary)]

    def _farm(self, study: Study, threads: int) -> Farm:
        """The model's own farm, or our nearest to another program's, for the search to try its moves on."""
        objective = self._adapter.owner(self._adapter.objectives[0].source)
        priced = isinstance(objective, EnergyComponent) and objective.options["priced"]
        priced |= isinstance(objective, ProfitComp) and objective.priced
        for flow in sorted(self._flows(), key=lambda flow: flow.farm.priced != priced):
            is_ready = flow.farm.priced == priced and isinstance(flow.farm, SteeredFarm) == bool(study.steering)
            farm = flow.farm if is_ready else build_farm(flow.farm.study, priced=priced)
            wec_factor = self._adapter.problem.get_val(f"{flow.pathname}.wec_factor").item()
            return farm.variant(wec_factor=wec_factor, threads=threads)
        study = study.filled()
        return build_farm(study.replace(wake="bastankhah2016") if study.wake.is_floris else study, threads, priced)


def _is_plain_margin(variable: Variable) -> bool:
    return variable.equals is None and not variable.lower.any() and not np.isfinite(variable.upper).any()
