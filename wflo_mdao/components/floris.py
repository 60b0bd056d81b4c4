"""FLORIS in place of our own flow model."""

from typing import Any

from wflo_mdao.components.base import POSITIONS, EnergyComponent
from wflo_mdao.physics.external.floris import FlorisFarm
from wflo_mdao.plant.errors import InputError


class FlorisComp(EnergyComponent):
    """From positions to AEP by FLORIS. FLORIS has no derivatives, so the partials are finite differences."""

    def initialize(self) -> None:
        super().initialize()
        self.options.declare("model", None, recordable=False, desc="A FlorisModel with wind_data; by default GCH")

    def setup(self) -> None:
        model, priced = self.options["model"], self.options["priced"]
        if priced and model is not None:
            raise InputError("a FlorisModel of your own has its own wind, so the study's prices cannot weight it")
        self._farm = FlorisFarm(self.study if model else self.study.replace(wake="floris-gch"), model, priced)
        self._add_positions()
        self._add_energy_outputs()
        # A long step, because the GCH model jumps by about 1e-5 of the AEP with the rounding of positions.
        self.declare_partials("*", POSITIONS, method="fd", step=0.02 * self.study.largest_diameter)

    def compute(self, inputs: Any, outputs: Any) -> None:
        self._set_energy(outputs, self._farm.turbine_aep(inputs["x_turbines"], inputs["y_turbines"]))
