"""The driver's design variables as one scaled vector, and which of its entries place turbines."""

from typing import Any

import numpy as np

from wflo_mdao.components.base import POSITIONS
from wflo_mdao.drivers.adapter import Adapter
from wflo_mdao.physics.farm import Farm
from wflo_mdao.plant.values import Floats
from wflo_mdao.search.evaluator import Placement
from wflo_mdao.search.site import build_site


class DesignSpace:
    """A value is `offset + scale * design`. Positions are scaled by the rotor, and the rest as the user asked."""

    def __init__(self, adapter: Adapter, boundary: Any, farm: Farm | None) -> None:
        """`boundary` is the BoundaryComp whose site the turbines must keep to, or None."""
        self._adapter, variables = adapter, adapter.design_variables
        values = adapter.get_design()
        self.scale = 1 / np.abs(np.concatenate([variable.scaler for variable in variables]))
        self.offset = np.zeros(len(values))
        lower, upper = (np.concatenate([getattr(each, end) for each in variables]) for end in ("lower", "upper"))
        # A range says more about how far a variable may go than a scaler that was left at 1.
        ranged = np.isfinite(upper - lower) & (upper > lower)
        self.scale[ranged] = np.maximum(self.scale, (upper - lower) / 20)[ranged]
        self.placement = None if boundary is None or farm is None else self._find_placement(values, boundary, farm)
        self.start, self.lower, self.upper = map(self.design_of, (values, lower, upper))
        if self.placement:  # no feasible design is lost, and methods that need bounds have them
            lowest, highest = self.placement.bounds(len(values))
            self.lower, self.upper = np.clip(lowest, self.lower, self.upper), np.clip(highest, self.lower, self.upper)

    def values_of(self, design: Floats) -> Floats:
        return self.offset + self.scale * design

    def design_of(self, values: Floats) -> Floats:
        return (values - self.offset) / self.scale

    def get(self) -> Floats:
        """The design that the model holds now."""
        return self.design_of(self._adapter.get_design())

    def set(self, design: Floats) -> None:
        self._adapter.set_design(self.values_of(design))

    def _find_placement(self, values: Floats, boundary: Any, farm: Farm) -> Placement | None:
        """Watch the positions while the variables change. That sees through units, indices and promotion alike."""

        def positions(trial: Floats) -> Floats:
            self._adapter.set_design(trial)
            return np.array([self._adapter.problem.get_val(f"{boundary.pathname}.{name}", "m") for name in POSITIONS])

        origin = positions(np.zeros(len(values)))
        metres_per_unit = positions(np.ones(len(values))) - origin
        numbered = positions(np.arange(len(values), dtype=float)) - origin
        x, y = positions(values)
        driven = metres_per_unit != 0
        entries = np.where(driven, np.round(numbered / np.where(driven, metres_per_unit, 1)), 0).astype(int)
        alone = np.bincount(entries[driven], minlength=len(values))[entries] == 1
        movable = np.flatnonzero((driven & alone).all(axis=0))
        if not len(movable):
            return None
        site = build_site(boundary.study, movable)
        for axis, corner in enumerate((site.west, site.south)):
            self.scale[entries[axis, movable]] = site.diameter / metres_per_unit[axis, movable]
            self.offset[entries[axis, movable]] = corner / metres_per_unit[axis, movable]
        return Placement(site, farm, x, y, *entries[:, movable])
