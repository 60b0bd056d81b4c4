"""The component for a spacing constraint with one row for each pair of turbines."""

from typing import Any

import numpy as np

from wflo_mdao.components.base import POSITIONS
from wflo_mdao.components.spacing_rule import DIAMETER, SpacingComponent
from wflo_mdao.options_doc import documents_options
from wflo_mdao.physics.geometry.spacing import ABSENT_MARGIN, all_margins, pair_margins


@documents_options
class SpacingComp(SpacingComponent):
    """Compute the spacing margin of every pair of turbines.

    Constrain the margin with `lower=0`. For a large farm, `NearestSpacingComp` gives far fewer rows.

    Notes
    -----
    **Inputs**

    x_turbines, y_turbines : m, shape (slots,)
        Turbine positions, to the east and to the north.
    turbine_active : unitless, shape (slots,)
        1 where a slot holds a turbine and 0 where it is empty. Only a study with a range of counts has this input.

    The following input exists only if the option `exposed` names it and the spacing is given in diameters.

    rotor_diameter : m, shape (types,)
        The rotor diameter of each turbine type.

    **Outputs**

    spacing_margin : m, shape (pairs,)
        The distance between the two turbines less the study's least spacing, in the order of
        `numpy.triu_indices(slots, 1)`. A pair of fixed turbines, or a pair with an empty slot, gets 1e6 m. A farm of
        one turbine has a single row of zero.

    With an elliptical spacing, distances along the longer axis are shrunk until the ellipse is a circle, and the least
    spacing is the shorter half-axis.

    A slot is a place that may hold a turbine. Without a range of counts, there is one slot for each turbine.
    """

    def setup(self) -> None:
        self._pairs = np.triu_indices(self.n_slots, 1)
        rows, fixed = np.arange(len(self._pairs[0])), self.study.slots.fixed
        self._both_fixed = fixed[self._pairs[0]] & fixed[self._pairs[1]]
        self._add_positions()
        self._add_diameter()
        self.add_output(
            "spacing_margin",
            np.zeros(max(len(rows), 1)),
            units="m",
            desc="Distance within each pair less the least spacing; feasible from 0 up",
        )
        if len(rows):
            self.declare_partials("spacing_margin", POSITIONS, rows=np.tile(rows, 2), cols=np.concatenate(self._pairs))
            if self._exposed.names:
                self.declare_partials("spacing_margin", DIAMETER)

    def compute(self, inputs: Any, outputs: Any) -> None:
        if self.n_slots > 1:
            x, y, spacing = inputs["x_turbines"], inputs["y_turbines"], self._spacing(inputs)
            if self.under_complex_step:
                margins = pair_margins(x, y, *self._pairs, spacing, self.study.spacing_plane)[0]
            else:
                margins = all_margins(x, y, spacing, self.study.spacing_plane)
            margins[self._exempt(inputs)] = ABSENT_MARGIN
            outputs["spacing_margin"] = margins
        self._remember_exposed(inputs)

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        if self.n_slots > 1:
            x, y = inputs["x_turbines"], inputs["y_turbines"]
            slopes = pair_margins(x, y, *self._pairs, 0.0, self.study.spacing_plane)[1:]
            for name, slope in zip(POSITIONS, slopes, strict=True):
                slope[self._exempt(inputs)] = 0.0
                partials["spacing_margin", name] = np.concatenate([-slope, slope])
            if self._exposed.names:
                partials["spacing_margin", DIAMETER] = np.outer(~self._exempt(inputs), -self._spacing_slopes(inputs))

    def _exempt(self, inputs: Any) -> Any:
        """Return a mask of the pairs that need no spacing: two fixed turbines, or a pair with an empty slot."""
        if not self.study.count_range:
            return self._both_fixed
        active = self._active(inputs)
        return self._both_fixed | ~(active[self._pairs[0]] & active[self._pairs[1]])
