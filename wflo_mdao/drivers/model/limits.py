"""Find the limits on noise and effective turbulence that a model constrains, so that the kernels can keep them."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import openmdao.api as om

from wflo_mdao.components.base import POSITIONS
from wflo_mdao.components.limits.noise import NoiseComp
from wflo_mdao.components.limits.turbulence import EffectiveTurbulenceComp
from wflo_mdao.drivers.model.adapter import Adapter, Variable
from wflo_mdao.plant.checks.errors import InputError
from wflo_mdao.plant.checks.values import Ints
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.rules.limits import hopeless_limits, limit_violations, limited
from wflo_mdao.search.problem.limits import Limits

_KINDS = (NoiseComp, EffectiveTurbulenceComp)


class ModelLimits:
    """The components of one farm's limits whose whole margin the model holds at 0 or more.

    Any other constraint on their outputs is searched as one of the user's own. So are these, while a design variable
    such as the hub height changes the limits.
    """

    def __init__(self, adapter: Adapter, boundary: Any) -> None:
        def sources(part: Any) -> list[str]:
            return [adapter.source_of(part, name) for name in POSITIONS]

        self.parts: dict[str, Any] = {}  # by the name of the constraint
        self.held: dict[str, Any] = {}  # those of the parts that no design variable changes but through the layout
        driven = {variable.source for variable in adapter.design_variables}
        for part in adapter.model.system_iter(typ=_KINDS):
            if part.RULE not in limited(part.study):
                continue
            if not adapter.upstream(*(each.source for each in adapter.constraints)) & adapter.outputs_of([part]):
                message = f"{part.pathname}.{part.MARGIN} is not a constraint, so the driver will not keep to it"
                warnings.warn(message, om.DriverWarning, stacklevel=2)
            is_ours = type(part) in _KINDS and part.study is boundary.study and sources(part) == sources(boundary)
            for variable in adapter.constraints if is_ours else ():
                if _is_whole_margin(adapter, part, variable):
                    self.parts[variable.name] = part
                    exposed = [adapter.source_of(part, name) for name in part._exposed.names]
                    if not driven & adapter.upstream(*exposed):
                        self.held[variable.name] = part

    def for_search(self) -> Limits | None:
        """Return the limits that are held, for every slot, at the values that the exposed inputs had last."""
        by_rule = {part.RULE: Limits.of(part.last_study, (part.RULE,)) for part in self.held.values()}
        noise, turbulence = (by_rule.get(kind.RULE) for kind in _KINDS)
        return replace(turbulence, noise=noise.noise) if noise and turbulence else noise or turbulence

    def violations(self, layout: Layout) -> list[str]:
        """Describe each limit that a layout breaks, by the check that is independent of the kernels."""
        return [text for part in self.parts.values() for text in limit_violations(part.last_study, layout, [part.RULE])]

    def check_can_hold(self, layout: Layout, still: Ints) -> None:
        """Raise an InputError if a limit is broken even without the turbines that may move."""
        found = [
            text for part in self.held.values() for text in hopeless_limits(part.last_study, layout, part.RULE, still)
        ]
        if found:
            raise InputError(f"no layout can keep the limits, so no further turbine fits: {'; '.join(found)}")


def _is_whole_margin(adapter: Adapter, part: Any, variable: Variable) -> bool:
    if variable.source != f"{part.pathname}.{part.MARGIN}" or variable.equals is not None:
        return False
    is_whole = len(np.unique(variable.indices)) == adapter.size(variable.source)
    return is_whole and not np.any(variable.lower) and not np.isfinite(variable.upper).any()
