"""The driver's design variables as one scaled vector, and which of its entries place turbines."""

import copy
from contextlib import suppress
from typing import Any

import numpy as np

from wflo_mdao.components.base import POSITIONS, SWITCHES
from wflo_mdao.components.boundary import BoundaryComp
from wflo_mdao.drivers.model.adapter import Adapter, Variable
from wflo_mdao.drivers.model.margins import Margins
from wflo_mdao.physics.farm import Farm
from wflo_mdao.plant.checks.errors import InputError
from wflo_mdao.plant.checks.values import Floats, Ints
from wflo_mdao.search.problem.placement import Placement
from wflo_mdao.search.problem.site import build_site
from wflo_mdao.search.problem.slots import Slots


class DesignSpace:
    """Convert between the model's design variables and a design, the scaled vector that a search works on.

    A value is `offset + scale * design`. Positions are scaled by the rotor diameter, and the rest as the user asked.
    Entries that would move or remove a fixed turbine keep their values, and are no part of a design.
    """

    def __init__(self, adapter: Adapter, margins: Margins | None, farm: Farm | None, switches: list[Variable]) -> None:
        """Find which design variables place the turbines of `farm`, which must keep any `margins`.

        `switches` are the design variables that set the number of turbines.
        """
        boundary: Any = margins.boundary if margins else _only_boundary(adapter)
        self._adapter, variables = adapter, adapter.design_variables
        values = adapter.get_design()
        self._values, self._free = values, np.arange(len(values))
        self.hidden: list[str] = []  # design variables that are held, and which an inner driver must not see
        self._switches = switches
        self.scale = 1 / np.abs(np.concatenate([variable.scaler for variable in variables]))
        self.offset = np.zeros(len(values))
        lower, upper = (np.concatenate([getattr(each, end) for each in variables]) for end in ("lower", "upper"))
        # A range says more about how far a variable may go than a scaler that was left at 1.
        ranged = np.isfinite(upper - lower) & (upper > lower)
        self.scale[ranged] = np.maximum(self.scale, (upper - lower) / 20)[ranged]
        self.undriven = np.zeros(0, dtype=bool)  # the turbines whose coordinates are no design variables
        self.placement = None if boundary is None else self._find_placement(values, boundary, margins, farm)
        self.slots = self._find_slots(boundary, self.placement) if self.placement else None
        self.scale, self.offset = self.scale[self._free], self.offset[self._free]
        self.start, self.lower, self.upper = map(self.design_of, (values, lower, upper))
        if self.placement:  # no feasible design is lost, and methods that need bounds have them
            lowest, highest = self.placement.bounds(len(self._free))
            self.lower, self.upper = np.clip(lowest, self.lower, self.upper), np.clip(highest, self.lower, self.upper)
            self.placement = None if boundary.study.count_range else self.placement
        self.present = None if self.slots is None else self.slots.present(self.start)

    def held(self, design: Floats) -> "DesignSpace":
        """Return a space that starts at a design and holds the number of turbines at that design's."""
        if self.slots is None or self.placement:
            return self
        if self.slots.count(design) == self.slots.n_fixed:
            raise InputError("none of the turbines that are present may move")
        other, free = copy.copy(self), self.slots.free_entries(design)
        other._values, other._free, other.hidden = self.values_of(design), self._free[free], self.switch_names
        other.start, other.lower, other.upper = design[free], self.lower[free], self.upper[free]
        other.scale, other.offset, other.present = self.scale[free], self.offset[free], self.slots.present(design)
        other.placement = self.slots.held(design)
        other.slots = Slots.of(other.placement)
        return other

    @property
    def study_slots(self) -> Ints:
        """The index among the study's slots of each of `slots`, which lack the empty ones while the count is held."""
        assert self.slots is not None
        assert self.present is not None
        return self.present if self.placement else np.arange(len(self.slots.whole.x))

    @property
    def switch_names(self) -> list[str]:
        return [variable.name for variable in self._switches]

    @property
    def other_names(self) -> list[str]:
        """The design variables that neither place turbines nor switch them on, in a problem that places turbines."""
        variables, owner = self._adapter.design_variables, self._owners()
        if self.slots is None:
            return []
        placing = {*owner[self.slots.whole.x_entries], *owner[self.slots.whole.y_entries]}
        return [variables[k].name for k in sorted(set(owner) - placing) if variables[k] not in self._switches]

    def other_entries(self) -> tuple[Ints, Floats]:
        """Return the entries of a design that belong to `other_names`, and the step of each that is an integer."""
        variables, names = [self._adapter.design_variables[k] for k in self._owners()], self.other_names
        entries = np.flatnonzero([variable.name in names for variable in variables])
        return entries, np.array([variables[entry].is_integer for entry in entries]) / self.scale[entries]

    def _owners(self) -> Ints:
        """Return the index of the design variable to which each entry of a design belongs."""
        sizes = [len(variable) for variable in self._adapter.design_variables]
        return np.repeat(np.arange(len(sizes)), sizes)[self._free]

    def values_of(self, design: Floats) -> Floats:
        values = self._values.copy()
        values[self._free] = self.offset + self.scale * design
        return values

    def design_of(self, values: Floats) -> Floats:
        return (values[self._free] - self.offset) / self.scale

    def by_design(self, by_values: Floats) -> Floats:
        """Convert derivatives by the model's values to derivatives by the design, along the last axis."""
        return by_values[..., self._free] * self.scale

    def get(self) -> Floats:
        """Return the design that the model holds now."""
        return self.design_of(self._adapter.get_design())

    def set(self, design: Floats) -> None:
        self._adapter.set_design(self.values_of(design))

    def _find_slots(self, boundary: Any, whole: Placement) -> Slots:
        if not (counts := boundary.study.count_range):
            return Slots.of(whole)
        present = self._adapter.problem.get_val(f"{boundary.pathname}.{SWITCHES}") > 0.5
        if (absent := np.flatnonzero(boundary.study.slots.fixed & ~present)).size:
            raise InputError(f"turbine {boundary.study.slots.names[absent[0]]} is fixed, but {SWITCHES} leaves it out")
        if not counts[0] <= present.sum():
            raise InputError(
                f"{SWITCHES} starts with {present.sum()} turbines, outside the range of {counts[0]}:{counts[1]}"
            )
        entries = {slot: entry for slot, entry in self._switch_entries().items() if entry in self._free}
        self.scale[list(entries.values())] = 1.0
        in_design = {slot: int(np.searchsorted(self._free, entry)) for slot, entry in entries.items()}
        slots = Slots.of(whole, present, in_design, counts[0])
        if slots.fewest > slots.most:
            raise InputError("none of the turbines that can be present may move")
        return slots

    def _switch_entries(self) -> dict[int, int]:
        """Return the index of each slot's switch among the values of the design variables, by slot."""
        entries: dict[int, int] = {}
        first = 0
        for variable in self._adapter.design_variables:
            if variable in self._switches:
                entries |= {slot: first + k for k, slot in enumerate(variable.indices.tolist())}
            first += len(variable)
        return entries

    def _find_placement(
        self, values: Floats, boundary: Any, margins: Margins | None, farm: Farm | None
    ) -> Placement | None:
        """Find which design entries place which turbines, by changing the entries and watching the positions.

        Watching sees through units, indices and promotion alike.
        """

        def positions(trial: Floats) -> Floats:
            self._adapter.set_design(trial)
            return np.array([self._adapter.problem.get_val(f"{boundary.pathname}.{name}", "m") for name in POSITIONS])

        origin = positions(np.zeros(len(values)))
        metres_per_unit = positions(np.ones(len(values))) - origin
        numbered = positions(np.arange(len(values), dtype=float)) - origin
        x, y = positions(values)
        driven = metres_per_unit != 0
        entries = np.where(driven, np.round(numbered / np.where(driven, metres_per_unit, 1)), 0).astype(int)
        fixed = boundary.study.slots.fixed
        switches = [entry for slot, entry in self._switch_entries().items() if slot < len(fixed) and fixed[slot]]
        self._free = np.setdiff1d(self._free, [*entries[driven & fixed], *switches])
        if not len(self._free):
            raise InputError("the design variables place only fixed turbines, so there is nothing to optimise")
        alone = np.bincount(entries[driven], minlength=len(values))[entries] == 1
        movable = np.flatnonzero((driven & alone).all(axis=0) & ~fixed)
        self.undriven = ~driven.any(axis=0) | fixed
        if farm is None or margins is None or not len(movable):
            return None
        site, strictest = build_site(boundary.study, movable, margins.loosest), None
        if not margins.are_uniform:
            with suppress(InputError):  # the strictest rules may leave no land, though they hold for few turbines
                strictest = build_site(boundary.study, movable, margins.strictest)
        for axis, corner in enumerate((site.west, site.south)):
            self.scale[entries[axis, movable]] = site.diameter / metres_per_unit[axis, movable]
            self.offset[entries[axis, movable]] = corner / metres_per_unit[axis, movable]
        x_entries, y_entries = np.searchsorted(self._free, entries[:, movable])
        return Placement(
            site, farm, x, y, x_entries, y_entries, margins.loosest, strictest, margins.limits.for_search()
        )


def _only_boundary(adapter: Adapter) -> Any:
    """Return the constrained BoundaryComp, whose study names the fixed turbines; None unless there is just one."""
    owners = {adapter.owner(variable.source) for variable in adapter.constraints}
    found = [owner for owner in owners if isinstance(owner, BoundaryComp)]
    return found[0] if len(found) == 1 else None
