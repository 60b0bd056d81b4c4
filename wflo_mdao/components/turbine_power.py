"""From rotor speed to power."""

from typing import Any

import numpy as np

from wflo_mdao.components.base import StudyComponent
from wflo_mdao.physics.arrays import turbine_arrays
from wflo_mdao.physics.power import power_and_slope
from wflo_mdao.plant.values import Floats


class TurbinePowerComp(StudyComponent):
    """Each turbine's power curve, in every wind state."""

    def setup(self) -> None:
        self._turbines = turbine_arrays(self.study.filled())
        self._add_switches()
        free = self._turbines.point_inflow.mean(axis=1)[:, None, None] * self.study.wind.speeds
        self.add_input("rotor_speed", free, units="m/s", desc="Wind speed on the axes (turbine, direction, speed)")
        self.add_output("turbine_power", shape=free.shape, units="MW", desc="Electrical power on the same axes")
        self.declare_partials("turbine_power", "rotor_speed", rows=np.arange(free.size), cols=np.arange(free.size))

    def compute(self, inputs: Any, outputs: Any) -> None:
        speed = inputs["rotor_speed"]
        watts, slope = self._power(inputs)
        outputs["turbine_power"] = 1e-6 * (watts + 1j * slope * speed.imag if self.under_complex_step else watts)

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        partials["turbine_power", "rotor_speed"] = 1e-6 * self._power(inputs)[1].ravel()

    def _power(self, inputs: Any) -> tuple[Floats, Floats]:
        watts, slope = power_and_slope(self._turbines, inputs["rotor_speed"].real)
        absent = ~self._active(inputs)
        watts[absent] = slope[absent] = 0.0
        return watts, slope
