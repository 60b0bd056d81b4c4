"""Find the wind farm in a user's model, and decide whether the kernels alone can stand in for that model."""

from contextlib import suppress
from typing import Any

import numpy as np
import openmdao.api as om
from numpy.typing import NDArray

from wflo_mdao.components.base import POSITIONS, SWITCHES, EnergyComponent, FlowComponent, StudyComponent
from wflo_mdao.components.net_energy import NetEnergyComp
from wflo_mdao.components.spacing import SpacingComp
from wflo_mdao.components.wake_deficit import WakeDeficitComp
from wflo_mdao.drivers.model.adapter import Adapter, Variable
from wflo_mdao.drivers.model.design_space import DesignSpace
from wflo_mdao.drivers.model.goals import NoGoal, goal_of, objective_group
from wflo_mdao.drivers.model.margins import MARGIN_COMPONENTS, find_margins, position_sources, share_turbines
from wflo_mdao.groups.wind_farm import WindFarmGroup
from wflo_mdao.physics.farm import Farm
from wflo_mdao.physics.yawed_farms import SteeredFarm, build_farm
from wflo_mdao.plant.checks.errors import InputError
from wflo_mdao.plant.checks.values import Ints
from wflo_mdao.plant.counts import check_room
from wflo_mdao.plant.feasibility import FEASIBILITY_TOLERANCE
from wflo_mdao.plant.layout import FARTHEST, Layout
from wflo_mdao.plant.study import Study
from wflo_mdao.plant.wake_model import WakeModel
from wflo_mdao.search.problem.goal import Goal

_FIGURES = {
    "aep": "aep_gwh",
    "net_aep": "net_aep_gwh",
    "p90": "p90_gwh",
    "capacity_factor": "capacity_factor",
    "value": "value_usd",
    "net_value": "value_usd",  # its component comes later, so it replaces the value before losses
    "annual_cost": "annual_cost_usd",
    "coe": "coe_usd_per_mwh",
    "profit": "profit_usd",
}


class Inspection:
    """What a driver finds in the user's model: the study, the margins, the design space and the wake components."""

    def __init__(self, adapter: Adapter, threads: int, chooses_count: bool) -> None:
        self._adapter = adapter
        for flow in adapter.model.system_iter(typ=FlowComponent):
            flow.farm.threads = threads
        if any(part.options["exposed"] for part in adapter.model.system_iter(typ=StudyComponent)):
            with suppress(om.AnalysisError):  # the parts learn of the turbine that their inputs describe by running
                adapter.run_model(recorded=False)
        owners = {variable.name: adapter.owner(variable.source) for variable in adapter.constraints}
        self._margin_owners = {name: owner for name, owner in owners.items() if isinstance(owner, MARGIN_COMPONENTS)}
        # Each constraint that is a margin of a site, with that site's rotor diameter
        self.diameters = {name: owner.study.largest_diameter for name, owner in self._margin_owners.items()}
        self.margins = margins = find_margins(adapter)
        self._boundary: Any = margins and margins.boundary
        self._spacing: Any = margins and margins.spacing
        self.study: Study | None = margins.boundary.study if margins else None
        self.space = self._design_space(threads, chooses_count)
        self.still = self._still_turbines()
        self.spacing_varies = False  # with the design, as when it is given in diameters and the rotor may grow
        if self._spacing:
            sizes = adapter.sources_of(self._spacing) - {
                *position_sources(adapter, self._spacing),
                *self.switch_sources,
            }
            self.spacing_varies = any(each.source in adapter.upstream(*sizes) for each in adapter.design_variables)

    @property
    def has_one_study(self) -> bool:
        """Whether the wakes, the spacing and the boundary are all those of one study."""
        is_as_studied = self._exposing_group() is None
        return is_as_studied and all(part.study is self.study for part in [self._spacing, *self._flows()[:1]])

    def layout(self) -> Layout | None:
        """Return the model's current layout, or None if there is no study or a position is not a usable number."""
        if self.study is None:
            return None
        get_val, path = self._adapter.problem.get_val, self._boundary.pathname
        x, y = (get_val(f"{path}.{name}", "m") for name in POSITIONS)
        if not np.abs([x, y]).max() < FARTHEST:
            return None
        layout = self.study.slots.moved_to(x, y)
        return layout.subset(get_val(f"{path}.{SWITCHES}") > 0.5) if self.study.count_range else layout

    def check_capacity(self) -> None:
        """Raise an InputError if no layout can hold even the fewest turbines."""
        if self.study and self.margins and not self.spacing_varies:
            count, rules = (self.study.count_range or [self.study.n_turbines])[0], self.margins.loosest
            check_room(rules, count, self.study.layout)

    def check_limits(self) -> None:
        """Raise an InputError if the neighbours and the turbines that stay where they are break a limit alone."""
        if self.study and self.margins and self.margins.limits.held and (layout := self.layout()):
            still = np.isin(layout.names, np.array(self.study.slots.names)[self.still])
            self.margins.limits.check_can_hold(layout, np.flatnonzero(still))

    def limit_scale(self, variable: Variable) -> float | None:
        """Return the scale of a constraint that is the margin to a limit on noise or turbulence, or else None."""
        part = self.margins.limits.parts.get(variable.name) if self.margins else None
        return part.SCALE if part else None

    def incurable_violations(self) -> list[str]:
        """Describe the rules that are broken among turbines which no design variable moves."""
        if (
            self.margins is None
            or self._computes_positions()
            or self.spacing_varies
            or (layout := self.layout()) is None
        ):
            return []
        still = np.isin(layout.names, np.array(self.margins.boundary.study.slots.names)[self.still])
        return (
            self.margins.site_violations(layout.subset(np.flatnonzero(still))) if (still & ~layout.fixed).any() else []
        )

    def moved_fixed(self) -> list[str]:
        """Return the names of the fixed turbines that a component of the user's has put somewhere else."""
        if self.study is None or not self._computes_positions() or (layout := self.layout()) is None:
            return []
        places = dict(zip(self.study.slots.names, self.study.slots.x + 1j * self.study.slots.y, strict=True))
        now = zip(layout.names, layout.x + 1j * layout.y, layout.fixed, strict=True)
        return [name for name, place, fixed in now if fixed and abs(place - places[name]) > FEASIBILITY_TOLERANCE]

    def turbines_of(self, variable: Variable) -> Ints:
        """Return the two turbines on which each entry of a response depends, or -1; shape (entries, 2)."""
        owner, n = self._margin_owners.get(variable.name), len(self.study.slots) if self.study else 0
        if n and owner is self._boundary:
            return np.column_stack([variable.indices, variable.indices])
        if n > 1 and owner is self._spacing and isinstance(owner, SpacingComp):
            return np.column_stack(np.triu_indices(n, 1))[variable.indices]
        return np.full((len(variable), 2), -1)

    def still_entries(self, variable: Variable) -> NDArray[np.bool_]:
        """For each entry of a response, whether it is a margin of turbines that no design variable moves."""
        if not self.still.any():
            return np.zeros(len(variable), dtype=bool)
        turbines = self.turbines_of(variable)
        if self._margin_owners.get(variable.name) is self._spacing and not isinstance(self._spacing, SpacingComp):
            turbines = variable.indices[:, None]  # the rows of the turbines that do move keep those away
        return np.all((turbines >= 0) & self.still[turbines], axis=1)

    def is_kept_by_site(self, variable: Variable) -> bool:
        """Whether a constraint holds for every layout that keeps the rules and limits of the search's site."""
        is_uniform = bool(self.margins and self.margins.are_uniform)
        return (is_uniform and self._is_own_lower_bound(variable)) or self._is_held_limit(variable)

    def energy_component(self) -> Any:
        """Return the component whose yields the search's farm gives, or None if the model has none of ours."""
        adapter, flows = self._adapter, self._flows(self._is_priced())
        for part in sorted(adapter.model.system_iter(typ=EnergyComponent), key=lambda part: not self._is_used(part)):
            feeders = map(adapter.owner, adapter.upstream(*adapter.outputs_of([part])))
            if flows and flows[0] in feeders and part.options["priced"] == self._is_priced():
                return part
        return None

    def goal(self) -> Goal:
        """Return the Goal with which the kernels can stand in for the model. Raise NoGoal if they cannot."""
        adapter, space, slots = self._adapter, self.space, self.space.slots
        group = objective_group(adapter)
        own = self.study and (self._boundary, self._spacing) == (group.boundary, group.spacing)
        if not own or not all(
            self._is_own_lower_bound(each) or self._is_held_limit(each) for each in adapter.constraints
        ):
            raise NoGoal("the constraints are not just lower bounds on the group's two margins")
        if not (self.margins and self.margins.are_uniform):
            raise NoGoal("the bounds on the margins are not the same for all turbines")
        if slots is None or 2 * len(slots.whole.site.movable) + len(slots.switches) != len(space.start):
            raise NoGoal("the design variables are not just the turbines' positions")
        if not all(adapter.is_independent(self._source(flow, "wec_factor")) for flow in self._flows()[:1]):
            raise NoGoal("another component computes wec_factor")
        if slots.boxes(slots.most, space.lower, space.upper) is not None:
            raise NoGoal("the bounds on the positions cut into the site")
        is_energy = isinstance(adapter.owner(adapter.objectives[0].source), EnergyComponent | NetEnergyComp)
        if self._exposing_group() and not is_energy:
            raise NoGoal("the costs follow inputs that describe the turbine")
        return goal_of(adapter, group, slots)

    def figures(self) -> dict[str, float]:
        """Return the AEP, value, cost, COE and profit that the model now holds, as far as it computes them."""
        found, own = {}, self._boundary.pathname.rpartition(".")[0] + "."
        parts = self._adapter.model.system_iter(typ=StudyComponent)
        for part in sorted(parts, key=lambda part: part.pathname.startswith(own)):  # the group's own have the last word
            for name in _FIGURES.keys() & part.get_io_metadata("output").keys() if part.study is self.study else ():
                found[_FIGURES[name]] = self._adapter.problem.get_val(f"{part.pathname}.{name}").item()
        return {key: found[key] for key in _FIGURES.values() if key in found}

    def _design_space(self, threads: int, chooses_count: bool) -> DesignSpace:
        adapter, parts = self._adapter, self._adapter.model.system_iter(typ=StudyComponent)
        sources = {self._source(part, SWITCHES) for part in parts if SWITCHES in part.get_io_metadata("input")}
        self.switch_sources = sources
        adapter.runs_everything = bool(sources)  # what depends on a switch may well declare no partial by it
        switches = [variable for variable in adapter.design_variables if variable.source in sources]
        space = DesignSpace(adapter, self.margins, self._farm(self.study, threads) if self.study else None, switches)
        if switches and not space.slots:
            raise InputError(
                f"{SWITCHES} as a design variable needs the positions too, and both margins as constraints"
            )
        if self.study and self.study.count_range and not adapter.is_independent(self._source(self._boundary, SWITCHES)):
            raise InputError(f"a component computes {SWITCHES}, but this driver must set it or hold it")
        return space if switches and chooses_count else space.held(space.start)

    def _still_turbines(self) -> NDArray[np.bool_]:
        """For each turbine, whether it stays where it is whatever the design variables do."""
        if self.study is None:
            return np.zeros(0, dtype=bool)
        if not self._computes_positions():
            return self.space.undriven
        adapter, space, places = self._adapter, self.space, []
        values, step = adapter.get_design(), np.random.default_rng(0).uniform(0.01, 0.02, len(space.start))
        step[space.start + step > space.upper] *= -1
        try:
            for design in (np.clip(space.start + step, space.lower, space.upper), space.start):
                space.set(design)
                adapter.run_model(recorded=False)
                places.append(
                    np.array([adapter.problem.get_val(f"{self._boundary.pathname}.{each}") for each in POSITIONS])
                )
        except om.AnalysisError:
            return np.zeros(len(self.study.slots), dtype=bool)
        finally:
            adapter.set_design(values)
        return np.all(places[0] == places[1], axis=0)

    def _computes_positions(self) -> bool:
        return not all(map(self._adapter.is_independent, position_sources(self._adapter, self._boundary)))

    def _is_own_lower_bound(self, variable: Variable) -> bool:
        """Whether a constraint is just a lower bound on the farm's own spacing or boundary margin."""
        owner = self._margin_owners.get(variable.name)
        is_ours = owner in (self._boundary, self._spacing) and type(owner) in MARGIN_COMPONENTS
        return is_ours and variable.equals is None and not np.isfinite(variable.upper).any()

    def _is_held_limit(self, variable: Variable) -> bool:
        return bool(self.margins and variable.name in self.margins.limits.held)

    def _source(self, component: Any, name: str) -> str:
        return self._adapter.source_of(component, name)

    def _flows(self, priced: bool | None = None) -> list[Any]:
        """Return the wake components on the study's turbines.

        Those that feed the objective come first, and among them those whose pricing matches `priced`.
        """
        adapter = self._adapter
        feeding = {source.rpartition(".")[0] for source in adapter.upstream(adapter.objectives[0].source)}
        flows = [
            each
            for each in adapter.model.system_iter(typ=FlowComponent)
            if share_turbines(adapter, each, self._boundary)
        ]
        return sorted(
            flows, key=lambda it: (it.pathname not in feeding, not self._is_used(it), it.farm.priced != priced)
        )

    def _is_used(self, component: Any) -> bool:
        """Whether the objective or a constraint depends on a component."""
        adapter = self._adapter
        responses = (variable.source for variable in adapter.objectives + adapter.constraints)
        return bool(adapter.upstream(*responses) & adapter.outputs_of([component]))

    def _is_priced(self) -> bool:
        """Whether the objective depends on the energy's value at the wind's prices."""
        parts = map(self._adapter.owner, self._adapter.upstream(self._adapter.objectives[0].source))
        return any(isinstance(part, EnergyComponent) and part.options["priced"] for part in parts)

    def _exposing_group(self) -> Any:
        """Return the WindFarmGroup of the search's wakes, if that takes the turbine or the wind as inputs."""
        group = next((self._adapter.owner(flow.pathname) for flow in self._flows()), None)
        return group if isinstance(group, WindFarmGroup) and group.options["exposed"] else None

    def _wakes_with(self, flow: Any) -> tuple[WakeModel, ...]:
        """Return the wake models that a component runs, or in a group's chain, those of all its wake components."""
        group = self._adapter.owner(flow.pathname)
        if not isinstance(group, WindFarmGroup) or not isinstance(flow, WakeDeficitComp):
            return flow.farm.study.wakes
        return tuple(dict.fromkeys(each.farm.study.wake for each in group.system_iter(typ=WakeDeficitComp)))

    def _farm(self, study: Study, threads: int) -> Farm:
        """Return the Farm on which a search tries moves: the model's own, or our nearest to an outside wake model."""
        priced = self._is_priced()
        for flow in self._flows(priced):
            is_ready = flow.farm.priced == priced and isinstance(flow.farm, SteeredFarm) == bool(flow.study.steering)
            wakes = self._wakes_with(flow)
            if group := self._exposing_group():
                farm = build_farm(group.current_study().filled().replace(wake=wakes), priced=priced)
            elif wakes != flow.farm.study.wakes:
                farm = build_farm(flow.farm.study.replace(wake=wakes), priced=priced)
            else:
                farm = flow.farm if is_ready else build_farm(flow.farm.study, priced=priced)
            wec_factor = self._adapter.problem.get_val(f"{flow.pathname}.wec_factor").item()
            return farm.variant(wec_factor=wec_factor, threads=threads)
        study = study.filled()
        return build_farm(study.replace(wake="bastankhah2016") if study.wake.is_floris else study, threads, priced)
