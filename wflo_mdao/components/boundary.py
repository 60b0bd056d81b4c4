"""The component for the boundary constraint."""

from typing import Any

import numpy as np

from wflo_mdao.components.base import POSITIONS
from wflo_mdao.components.spacing_rule import DIAMETER, SpacingComponent
from wflo_mdao.options_doc import documents_options
from wflo_mdao.physics.geometry.outline import boundary_margins, build_outline
from wflo_mdao.physics.geometry.spacing import ABSENT_MARGIN, margins_to


@documents_options
class BoundaryComp(SpacingComponent):
    """Compute how far inside the site's boundary each turbine stands.

    The margin is the signed distance to the nearest edge of any region or exclusion. Constrain it with `lower=0`.

    Notes
    -----
    **Inputs**

    x_turbines, y_turbines : m, shape (slots,)
        Turbine positions, to the east and to the north.
    turbine_active : unitless, shape (slots,)
        1 where a slot holds a turbine and 0 where it is empty. Only a study with a range of counts has this input.

    The following input exists only if the option `exposed` names it, the spacing is given in diameters, and the study
    has neighbours from which turbines must keep that spacing.

    rotor_diameter : m, shape (types,)
        The rotor diameter of each turbine type.

    **Outputs**

    boundary_margin : m, shape (slots,)
        The distance inside the boundary, which is negative outside. Fixed turbines and empty slots get 1e6 m, so the
        constraint never binds for them.

    A slot is a place that may hold a turbine. Without a range of counts, there is one slot for each turbine.
    """

    def setup(self) -> None:
        self._add_diameter(matters=bool(self.study.neighbours))
        # The study's boundary is cut back from the neighbours by a fixed spacing, which would not follow the diameter.
        self._outline = build_outline(self.study._uncut_boundary if self._exposed.names else self.study.boundary)
        self._may_exempt = bool(self.study.count_range) or self.study.slots.fixed.any()
        own = np.arange(self.n_slots)
        self._add_positions()
        self.add_output(
            "boundary_margin", shape=len(own), units="m", desc="Distance inside the boundary; feasible from 0 up"
        )
        self.declare_partials("boundary_margin", POSITIONS, rows=own, cols=own)
        if self._exposed.names:
            self.declare_partials("boundary_margin", DIAMETER)

    def compute(self, inputs: Any, outputs: Any) -> None:
        margin, by_x, by_y, *by_spacing = self._margins(inputs)
        if self.under_complex_step:
            margin = margin + 1j * (by_x * inputs["x_turbines"].imag + by_y * inputs["y_turbines"].imag)
            if by_spacing:
                margin += 1j * by_spacing[0] * self._spacing(inputs).imag
        outputs["boundary_margin"] = margin

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        _, by_x, by_y, *by_spacing = self._margins(inputs)
        partials["boundary_margin", "x_turbines"], partials["boundary_margin", "y_turbines"] = by_x, by_y
        if by_spacing:
            partials["boundary_margin", DIAMETER] = np.outer(by_spacing[0], self._spacing_slopes(inputs))

    def _margins(self, inputs: Any) -> Any:
        """Return each slot's margin and its derivatives by x, by y and, if that can change, by the spacing, as rows."""
        x, y = inputs["x_turbines"].real, inputs["y_turbines"].real
        rows = boundary_margins(self._outline, x, y)
        if self._exposed.names:
            spacing = self._spacing(inputs).real
            clear = margins_to(self.study.neighbour_positions, x, y, spacing, self.study.spacing_plane)
            rows = np.where(clear[0] < rows[0], [*clear, -np.ones(len(x))], [*rows, np.zeros(len(x))])
        if self._may_exempt:
            rows[:, self.study.slots.fixed | ~self._active(inputs)] = ABSENT_MARGIN * np.eye(len(rows), 1)
        return rows
