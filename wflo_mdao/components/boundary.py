"""How far inside the site each turbine stands."""

from typing import Any

import numpy as np

from wflo_mdao.components.base import POSITIONS, StudyComponent
from wflo_mdao.physics.outline import boundary_margins, build_outline


class BoundaryComp(StudyComponent):
    """The signed distance to the nearest edge of any region or exclusion."""

    def setup(self) -> None:
        self._outline = build_outline(self.study.boundary)
        own = np.arange(self.study.n_turbines)
        self._add_positions()
        self.add_output(
            "boundary_margin", shape=len(own), units="m", desc="Distance inside the boundary; feasible from 0 up"
        )
        self.declare_partials("boundary_margin", POSITIONS, rows=own, cols=own)

    def compute(self, inputs: Any, outputs: Any) -> None:
        x, y = inputs["x_turbines"], inputs["y_turbines"]
        margin, by_x, by_y = boundary_margins(self._outline, x.real, y.real)
        outputs["boundary_margin"] = (
            margin + 1j * (by_x * x.imag + by_y * y.imag) if self.under_complex_step else margin
        )

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        _, by_x, by_y = boundary_margins(self._outline, inputs["x_turbines"].real, inputs["y_turbines"].real)
        partials["boundary_margin", "x_turbines"], partials["boundary_margin", "y_turbines"] = by_x, by_y
