"""The farm's rated power."""

from typing import Any

from wflo_mdao.components.formula import EconomicsComponent


class CapacityComp(EconomicsComponent):
    """The sum over the turbines that are present."""

    def setup(self) -> None:
        self._rated = self.study.rated_powers
        self._add_switches()
        self._add_result("capacity")

    def compute(self, inputs: Any, outputs: Any) -> None:
        outputs["capacity"] = self._rated[self._active(inputs)].sum()
