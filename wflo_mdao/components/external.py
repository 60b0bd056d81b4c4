"""What the components that run another program's flow model share."""

from typing import Any

import numpy as np

from wflo_mdao.components.base import EnergyComponent
from wflo_mdao.plant.study import Study


class ExternalComponent(EnergyComponent):
    """Subclasses build their program's farm, which is given only the turbines that are present."""

    def setup(self) -> None:
        self._farm, self._farm_types = self._build_farm(self.study), self.study.layout.types
        self._add_positions()
        self._add_energy_outputs()

    def compute(self, inputs: Any, outputs: Any) -> None:
        self._set_energy(outputs, self._ask("turbine_aep", inputs, np.zeros(self.n_slots)))

    def _build_farm(self, study: Study) -> Any:
        raise NotImplementedError

    def _ask(self, method: str, inputs: Any, by_slot: Any) -> Any:
        """Fill the last axis of `by_slot` with the farm's answer for each turbine."""
        if (active := self._active(inputs)).any():
            if not np.array_equal(types := self.study.slots.types[active], self._farm_types):
                study = self.study.replace(economics=None).with_layout(self.study.slots.subset(active))
                self._farm, self._farm_types = self._build_farm(study), types
            by_slot[..., active] = getattr(self._farm, method)(
                inputs["x_turbines"][active], inputs["y_turbines"][active]
            )
        return by_slot
