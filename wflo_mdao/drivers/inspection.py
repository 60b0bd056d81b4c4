"""Find the wind farm in a user's model, and decide whether the kernels alone can stand in for that model."""

import warnings
from typing import Any

import numpy as np
import openmdao.api as om

from wflo_mdao.components.aep import AEPComp
from wflo_mdao.components.base import EnergyComponent, FlowComponent
from wflo_mdao.components.boundary import BoundaryComp
from wflo_mdao.components.fused_aep import FusedAEPComp
from wflo_mdao.components.spacing import SpacingComp
from wflo_mdao.drivers.adapter import Adapter, Variable
from wflo_mdao.drivers.design_space import DesignSpace
from wflo_mdao.groups.wind_farm import SPACING_FORMS, WindFarmGroup
from wflo_mdao.physics.farm import Farm
from wflo_mdao.plant.study import Study
from wflo_mdao.plant.values import Ints
from wflo_mdao.search.kernel_evaluator import KernelEvaluator

_SPACING = tuple(SPACING_FORMS.values())


class Inspection:
    def __init__(self, adapter: Adapter, threads: int) -> None:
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
        self.space = DesignSpace(adapter, self._boundary, self._farm(self.study, threads) if self.study else None)

    def positions(self) -> tuple[Any, Any]:
        """Where the model now has the turbines of `study`."""
        get_val, path = self._adapter.problem.get_val, self._boundary.pathname
        return get_val(f"{path}.x_turbines", "m"), get_val(f"{path}.y_turbines", "m")

    def turbines_of(self, variable: Variable) -> Ints:
        """The two turbines that each entry of a response depends on, or -1 where that is not fixed."""
        owner, n = self._margins.get(variable.name), self.study.n_turbines if self.study else 0
        if n and owner is self._boundary:
            return np.column_stack([variable.indices, variable.indices])
        if n > 1 and owner is self._spacing and isinstance(owner, SpacingComp):
            return np.column_stack(np.triu_indices(n, 1))[variable.indices]
        return np.full((len(variable), 2), -1)

    def kernel_evaluator(self) -> tuple[KernelEvaluator | None, str]:
        """The evaluator, or None with the reason why the whole model must run."""
        adapter, space, placement = self._adapter, self.space, self.space.placement
        objective = adapter.objectives[0]
        component = adapter.owner(objective.source)
        group = adapter.owner(component.pathname) if "." in component.pathname else adapter.model
        is_total = objective.source.rpartition(".")[2] in ("aep", "value")
        if type(group) is not WindFarmGroup or type(component) not in (AEPComp, FusedAEPComp) or not is_total:
            return None, "the objective is not the AEP or value from a WindFarmGroup's own kernels"
        if group.options["energy"]:
            return None, "the group was given a component of its own for the energy"
        if objective.scaler[0] > 0:
            message = f"{objective.name} is being minimised; to maximise it, use scaler=-1"
            warnings.warn(message, om.DriverWarning, stacklevel=2)
            return None, f"{objective.name} is to be minimised"
        own = self.study and (self._boundary, self._spacing) == (group.boundary, group.spacing)
        if not own or len(adapter.constraints) != 2 or not all(map(_is_plain_margin, adapter.constraints)):
            return None, "the constraints are not just the group's two margins, from 0 up"
        if placement is None or 2 * len(placement.site.movable) != len(space.start):
            return None, "the design variables are not just the turbines' positions"
        if not all(adapter.is_independent(self._source(flow, "wec_factor")) for flow in self._flows()):
            return None, "another component computes wec_factor"
        evaluator = KernelEvaluator(placement)
        if np.any(space.lower > evaluator.lower + 1e-9) or np.any(space.upper < evaluator.upper - 1e-9):
            return None, "the bounds on the positions cut into the site"
        return evaluator, "the problem is the group's own objective, spacing and boundary"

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
        for flow in sorted(self._flows(), key=lambda flow: flow.farm.priced != priced):
            farm = flow.farm if flow.farm.priced == priced else Farm(flow.farm.study, priced=priced)
            wec_factor = self._adapter.problem.get_val(f"{flow.pathname}.wec_factor").item()
            return farm.variant(wec_factor=wec_factor, threads=threads)
        return Farm(study.replace(wake="bastankhah2016") if study.wake.is_floris else study, threads, priced)


def _is_plain_margin(variable: Variable) -> bool:
    return variable.equals is None and not variable.lower.any() and not np.isfinite(variable.upper).any()
