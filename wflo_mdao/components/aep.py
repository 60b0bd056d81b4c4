"""From power in every wind state to energy in a year."""

from typing import Any

import numpy as np

from wflo_mdao.components.base import StudyComponent
from wflo_mdao.physics.arrays import GWH_PER_WATT_YEAR


class AEPComp(StudyComponent):
    """Power weighted by the probability of each wind state."""

    def setup(self) -> None:
        n, probability = self.study.n_turbines, self.study.wind.probability
        self._gwh_per_mw = probability.ravel() * GWH_PER_WATT_YEAR * 1e6
        self.add_input(
            "turbine_power",
            shape=(n, *probability.shape),
            units="MW",
            desc="Electrical power on the axes (turbine, direction, speed)",
        )
        self._add_energy_outputs()
        weights, columns = np.tile(self._gwh_per_mw, n), np.arange(n * probability.size)
        self.declare_partials("aep", "turbine_power", val=weights[None, :])
        self.declare_partials(
            "turbine_aep", "turbine_power", rows=columns // probability.size, cols=columns, val=weights
        )

    def compute(self, inputs: Any, outputs: Any) -> None:
        outputs["turbine_aep"] = inputs["turbine_power"].reshape(self.study.n_turbines, -1) @ self._gwh_per_mw
        outputs["aep"] = outputs["turbine_aep"].sum()
