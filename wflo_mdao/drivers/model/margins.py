"""Find the spacing and boundary components that a model constrains, and the rules that their bounds amount to."""

import warnings
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
import openmdao.api as om
from openmdao.utils.units import convert_units

from wflo_mdao.components.base import POSITIONS
from wflo_mdao.components.boundary import BoundaryComp
from wflo_mdao.components.spacing import SpacingComp
from wflo_mdao.drivers.model.adapter import Adapter
from wflo_mdao.drivers.model.limits import ModelLimits
from wflo_mdao.groups.wind_farm import SPACING_FORMS
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.plant.feasibility import SiteRules
from wflo_mdao.plant.layout import Layout

SPACING_COMPONENTS = tuple(SPACING_FORMS.values())
MARGIN_COMPONENTS = (BoundaryComp, *SPACING_COMPONENTS)


@dataclass(frozen=True, eq=False)
class Margins:
    """One farm's boundary and spacing components, each with a lower bound on every entry of its margin.

    The bounds may differ from turbine to turbine. Every layout that meets them keeps the `loosest` rules, and every
    layout that keeps the `strictest` rules meets them.
    """

    boundary: Any
    spacing: Any
    loosest: SiteRules
    strictest: SiteRules
    extra_spacing: float  # the least bound on the spacing margin, in m
    limits: ModelLimits

    @property
    def are_uniform(self) -> bool:
        return self.loosest is self.strictest

    def now(self) -> SiteRules:
        """Return the loosest rules, with the spacing that the model's last run asked for."""
        return replace(self.loosest, spacing=max(self.spacing.min_spacing + self.extra_spacing, 0.0))

    def violations(self, layout: Layout) -> list[str]:
        """Describe each of the loosest rules and of the limits that the layout breaks."""
        return self.site_violations(layout) + self.limits.violations(layout)

    def site_violations(self, layout: Layout) -> list[str]:
        """Describe each of the loosest rules that the layout breaks, by shapely."""
        study, rules = self.boundary.study, self.now()
        is_as_studied = not rules.setback and (rules.spacing, rules.plane) == (study.min_spacing, study.spacing_plane)
        return study._site_violations(layout) if is_as_studied else rules.violations(layout)


def find_margins(adapter: Adapter) -> Margins | None:
    """Return the margins of the farm whose turbines the design variables move; None unless there is just one."""
    boundaries = _lower_bounds(adapter, BoundaryComp, "boundary_margin")
    spacings = _lower_bounds(adapter, SPACING_COMPONENTS, "spacing_margin")
    pairs = [pair for pair in product(boundaries, spacings) if share_turbines(adapter, *pair)]
    pairs = [pair for pair in pairs if np.array_equal(pair[0].study.slots.fixed, pair[1].study.slots.fixed)]
    driven = {variable.source for variable in adapter.design_variables}
    moving = [pair for pair in pairs if driven & adapter.upstream(*position_sources(adapter, pair[0]))] or pairs
    if not moving or not all(share_turbines(adapter, moving[0][0], boundary) for boundary, _ in moving):
        return None
    boundary, spacing = moving[0]
    setbacks, extra = boundaries[boundary], spacings[spacing]
    # A row of the nearest form sums the margins of all the turbines that are too close, so it forgives less.
    most_extra = extra.max() if isinstance(spacing, SpacingComp) else max(extra.max(), 0.0)

    def rules(setback: float, extra_spacing: float) -> SiteRules:
        least = max(spacing.min_spacing + extra_spacing, 0.0)
        return SiteRules(boundary.study.boundary, least, setback, spacing.study.ellipse)

    loosest = rules(float(setbacks.min()), float(extra.min()))
    is_uniform = not np.ptp(setbacks) and most_extra == extra.min()
    strictest = loosest if is_uniform else rules(float(setbacks.max()), float(most_extra))
    return Margins(boundary, spacing, loosest, strictest, float(extra.min()), ModelLimits(adapter, boundary))


def position_sources(adapter: Adapter, component: Any) -> list[str]:
    """Name the outputs from which a component takes `x_turbines` and `y_turbines`."""
    return [adapter.source_of(component, name) for name in POSITIONS]


def share_turbines(adapter: Adapter, first: Any, second: Any) -> bool:
    """Whether two components take the same positions."""
    return first.n_slots == second.n_slots and position_sources(adapter, first) == position_sources(adapter, second)


def _lower_bounds(adapter: Adapter, kinds: Any, output: str) -> dict[Any, Floats]:
    """Return the lower bounds, in m, by component of the given kinds, for margins bounded on every entry."""
    bounds: dict[Any, Floats] = {}
    for variable in adapter.constraints:
        if isinstance(owner := adapter.owner(variable.source), kinds):
            whole = bounds.setdefault(owner, np.full(adapter.size(variable.source), -np.inf))
            lower = variable.lower if variable.equals is None else variable.equals
            np.maximum.at(whole, variable.indices, convert_units(lower, variable.units, "m"))
    for component in () if bounds else adapter.model.system_iter(typ=kinds):
        message = f"{component.pathname}.{output} is not a constraint, so the driver will not keep to it"
        warnings.warn(message, om.DriverWarning, stacklevel=2)
    return {owner: lower for owner, lower in bounds.items() if np.isfinite(lower).all()}
