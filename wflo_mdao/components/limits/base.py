"""What the components for noise and effective turbulence share."""

from typing import Any

import numpy as np

from wflo_mdao.components.base import POSITIONS, StudyComponent
from wflo_mdao.plant.checks.values import Floats, Ints
from wflo_mdao.plant.rules.sources import Sources
from wflo_mdao.plant.study import Study


class LimitComponent(StudyComponent):
    """The base class of components that give a quantity, and its margin to a limit that a driver can keep."""

    RULE = ""  # the name of the study's part
    MARGIN = ""  # the name of the output to constrain
    SCALE = 1.0  # on the margin, so that a move of one diameter changes it by about 1
    SIZE = ""  # the exposed input by turbine type that has analytic partials

    last_study: Study  # with the values that the exposed inputs had in the last run

    def _add_inputs(self, *other_exposed: str) -> None:
        self._add_positions()
        self._add_exposed(self.SIZE, *other_exposed)
        self.last_study = self.study
        self._analytic = [*POSITIONS, *([self.SIZE] if self.SIZE in self._exposed.names else [])]

    def compute(self, inputs: Any, outputs: Any) -> None:
        study, sources, present = self._farm_at(inputs)
        self._remember_exposed(inputs)
        if not self.under_approx:
            self.last_study = study
        for name, (values, slopes) in self._results(study, sources, present, self.under_complex_step).items():
            if self.under_complex_step:
                parts = self._by_input(slopes, present)
                values = values + 1j * sum(parts[each] @ inputs[each].imag for each in self._analytic)
            outputs[name] = values

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        study, sources, present = self._farm_at(inputs)
        for name, (_, slopes) in self._results(study, sources, present, True).items():
            for each, part in self._by_input(slopes, present).items():
                partials[name, each] = part

    def _results(self, study: Study, sources: Sources, present: Ints, with_slopes: bool) -> dict[str, Any]:
        """Return each output's values, and its derivatives on the axes (x or y or size, entry, present turbine)."""
        raise NotImplementedError

    def _farm_at(self, inputs: Any) -> tuple[Study, Sources, Ints]:
        study, present = self._study_at(inputs), np.flatnonzero(self._active(inputs))
        x, y = (inputs[name].real for name in POSITIONS)
        return study, Sources.of(study, study.slots).moved_to(x, y).subset(present), present

    def _by_input(self, slopes: Floats, present: Ints) -> dict[str, Floats]:
        by_slot = np.zeros((*slopes.shape[:2], self.n_slots))
        by_slot[:, :, present] = slopes
        by_type = by_slot[2] @ np.eye(len(self.study.turbine_types))[self.study.slots.types]
        return dict(zip(self._analytic, [*by_slot[:2], by_type], strict=False))
