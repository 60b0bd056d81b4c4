"""From positions to the waked wind speed at every rotor."""

import warnings
from typing import Any

import openmdao.api as om

from wflo_mdao.components.base import FlowComponent

_LARGE = 100_000  # turbines x wind states
_MANY_PRODUCTS = 20


class WakeDeficitComp(FlowComponent):
    """The wake model. It is matrix-free, because its Jacobian would hold states x turbines² numbers."""

    def setup(self) -> None:
        super().setup()
        self.add_output(
            "rotor_speed",
            shape=(self.n_slots, *self.study.wind.speeds.shape),
            units="m/s",
            desc="Waked wind speed on the axes (turbine, direction, speed)",
        )
        self._products = 0
        self._advice_due = self.n_slots * self.study.wind.n_states > _LARGE

    def compute(self, inputs: Any, outputs: Any) -> None:
        farm, x, y = self._flow_at(inputs)
        outputs["rotor_speed"] = farm.speeds(x, y)
        if self.under_complex_step:
            outputs["rotor_speed"] += 1j * farm.speeds_forward(x, y, self._stacked(inputs).imag)
        self._products = 0

    def compute_jacvec_product(self, inputs: Any, d_inputs: Any, d_outputs: Any, mode: str) -> None:
        if "rotor_speed" not in d_outputs:
            return
        self._count_product()
        farm, x, y = self._flow_at(inputs)
        if mode == "fwd":
            if (tangent := self._stacked(d_inputs)).any():
                d_outputs["rotor_speed"] += farm.speeds_forward(x, y, tangent)
        elif d_outputs["rotor_speed"].any():
            self._add_adjoint(d_inputs, farm.speeds_reverse(x, y, d_outputs["rotor_speed"]))

    def _count_product(self) -> None:
        self._products += 1
        if self._advice_due and self._products > _MANY_PRODUCTS:
            self._advice_due = False
            warnings.warn(
                f"{self.pathname}: these total derivatives pass {self.n_slots} turbines x "
                f"{self.study.wind.n_states} wind states through the chain again and again. "
                "WindFarmGroup(fused=True) gives the same totals far sooner.",
                om.DerivativesWarning,
                stacklevel=1,
            )
