"""The annual energy and the wake loss of each turbine of a layout."""

from typing import NamedTuple

import numpy as np

from wflo_mdao.physics.external import scorer
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.study import Study

_NARROWEST_SCALE = 0.1  # percent, so that rounding errors get no colours of their own


class Yields(NamedTuple):
    """A layout with each turbine's AEP in GWh, after wakes (`aep`) and without wakes (`ideal`)."""

    layout: Layout
    aep: Floats  # GWh
    ideal: Floats

    @classmethod
    def of(cls, study: Study, layout: Layout) -> "Yields":
        farm = scorer(study.replace(layout=layout, count_range=None))
        return cls(layout, farm.turbine_aep(layout.x, layout.y), farm.ideal_turbine_aep(layout.x, layout.y))

    @property
    def loss(self) -> Floats:
        """Each turbine's wake loss in percent; shape (turbines,)."""
        return 100 * (1 - np.divide(self.aep, self.ideal, out=np.ones_like(self.ideal), where=self.ideal > 0))

    @property
    def farm_loss(self) -> float:
        """The whole farm's wake loss in percent."""
        return float(100 * (1 - self.aep.sum() / self.ideal.sum())) if self.ideal.any() else 0.0


def loss_range(*all_yields: Yields) -> tuple[float, float]:
    """Return the ends of a colour scale that spans the wake losses of all the layouts, in percent."""
    losses = np.concatenate([each.loss for each in all_yields])
    return float(losses.min()), float(max(losses.max(), losses.min() + _NARROWEST_SCALE))
