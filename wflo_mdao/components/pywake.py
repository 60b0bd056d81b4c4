"""Any PyWake model in place of our own flow model."""

from typing import Any

from wflo_mdao.components.base import POSITIONS, EnergyComponent
from wflo_mdao.physics.external.pywake import PyWakeFarm
from wflo_mdao.plant.errors import InputError


class PyWakeComp(EnergyComponent):
    """From positions to AEP by PyWake, whose autograd gives the gradient. Those by turbine are finite differences."""

    def initialize(self) -> None:
        super().initialize()
        self.options.declare("model", recordable=False, desc="A PyWake wind farm model, with its site and turbines")
        self.options.declare("arguments", {}, types=dict, recordable=False, desc="For each call of it: wd, ws, ...")

    def setup(self) -> None:
        if self.options["priced"]:
            raise InputError("a PyWake model has its own wind, so the study's prices cannot weight it")
        self._farm = PyWakeFarm(self.study, self.options["model"], self.options["arguments"])
        self._add_positions()
        self._add_energy_outputs()
        self.declare_partials("aep", POSITIONS)
        self.declare_partials("turbine_aep", POSITIONS, method="fd", step=0.01)

    def compute(self, inputs: Any, outputs: Any) -> None:
        self._set_energy(outputs, self._farm.turbine_aep(inputs["x_turbines"], inputs["y_turbines"]))

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        gradient = self._farm.aep_gradient(inputs["x_turbines"], inputs["y_turbines"])
        partials["aep", "x_turbines"], partials["aep", "y_turbines"] = gradient
