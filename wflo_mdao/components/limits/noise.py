"""The component for the noise at receptors."""

from typing import Any

import numpy as np

from wflo_mdao.components.limits.base import LimitComponent
from wflo_mdao.options_doc import documents_options
from wflo_mdao.physics.rules.noise import linearised_levels
from wflo_mdao.plant.checks.errors import InputError
from wflo_mdao.plant.checks.values import Ints
from wflo_mdao.plant.rules.limits import NOISE
from wflo_mdao.plant.rules.noise import levels_at
from wflo_mdao.plant.rules.sources import Sources
from wflo_mdao.plant.study import Study


@documents_options
class NoiseComp(LimitComponent):
    """Compute the noise of a farm and its neighbours at the study's receptors, by ISO 9613-2.

    Constrain `noise_margin` with `lower=0`. OpenMDAO has no unit for decibels, so the outputs have none.

    Notes
    -----
    **Inputs**

    x_turbines, y_turbines : m, shape (slots,)
        Turbine positions, to the east and to the north.
    turbine_active : unitless, shape (slots,)
        1 where a slot holds a turbine and 0 where it is empty. Only a study with a range of counts has this input.
    hub_height : m, shape (types,)
        The hub height of each turbine type. This input exists only if the option `exposed` names it.

    **Outputs**

    noise_level : unitless, shape (receptors,)
        The sound pressure level at each receptor, in dB(A).
    noise_margin : unitless, shape (receptors,)
        Each receptor's limit less its level, in dB.

    A slot is a place that may hold a turbine. Without a range of counts, there is one slot for each turbine.
    """

    RULE, MARGIN, SIZE = NOISE, "noise_margin", "hub_height"

    def setup(self) -> None:
        if self.study.noise is None:
            raise InputError("NoiseComp needs a study with noise")
        self._noise = self.study.noise
        self._add_inputs()
        self.add_output("noise_level", shape=len(self._noise.x), desc="Sound pressure level at each receptor, in dB(A)")
        self.add_output(self.MARGIN, shape=len(self._noise.x), desc="Limit less level, in dB; feasible from 0 up")
        self.declare_partials("*", self._analytic)

    def _results(self, study: Study, sources: Sources, present: Ints, with_slopes: bool) -> dict[str, Any]:
        noise = self._noise
        if with_slopes:
            levels, slopes = linearised_levels(study, sources)
        else:
            levels, slopes = levels_at(study, sources, noise.x, noise.y, noise.heights), np.zeros(0)
        return {"noise_level": (levels, slopes), self.MARGIN: (noise.limits - levels, -slopes)}
