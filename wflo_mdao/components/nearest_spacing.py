"""The component for a spacing constraint with one row for each turbine."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from wflo_mdao.components.base import POSITIONS
from wflo_mdao.components.matrix_free import MatrixFreeComponent
from wflo_mdao.components.spacing_rule import DIAMETER, SpacingComponent
from wflo_mdao.options_doc import documents_options
from wflo_mdao.physics.geometry.spacing import ABSENT_MARGIN, nearest_pairs, pair_margins


@documents_options
class NearestSpacingComp(SpacingComponent, MatrixFreeComponent):
    """Compute each turbine's spacing margin to its nearest turbine.

    This form of the spacing constraint suits large farms, because it has one row for each turbine where `SpacingComp`
    has one for each pair. Constrain the margin with `lower=0`. The component is matrix-free, because the nearest
    turbine changes with the layout.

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

    spacing_margin : m, shape (slots,)
        The distance to the nearest turbine less the study's least spacing. If several turbines are too close, it is
        the sum of their negative margins. Fixed turbines and empty slots get 1e6 m, so their own rows never bind.

    With an elliptical spacing, distances along the longer axis are shrunk until the ellipse is a circle, and the least
    spacing is the shorter half-axis.

    A slot is a place that may hold a turbine. Without a range of counts, there is one slot for each turbine.
    """

    def setup(self) -> None:
        self._add_positions()
        self._add_diameter()
        self.add_output(
            "spacing_margin",
            np.zeros(self.n_slots),
            units="m",
            desc="Distance to the nearest turbine less the least spacing; feasible from 0 up",
        )
        self._slopes_key = b""

    def compute(self, inputs: Any, outputs: Any) -> None:
        own, _, (margins, _, _) = self._neighbours(inputs)
        outputs["spacing_margin"] = np.where(self._active(inputs) & ~self.study.slots.fixed, 0.0, ABSENT_MARGIN)
        np.add.at(outputs["spacing_margin"], own, margins)
        self._remember_exposed(inputs)

    def _add_product(self, inputs: Any, d_inputs: Any, d_outputs: Any, mode: str) -> None:
        for name, jacobian in self._slopes(inputs).items():
            if name not in d_inputs or "spacing_margin" not in d_outputs:
                continue
            if mode == "fwd":
                d_outputs["spacing_margin"] += jacobian @ d_inputs[name]
            else:
                d_inputs[name] += d_outputs["spacing_margin"] @ jacobian

    def _neighbours(self, inputs: Any) -> Any:
        """Return the two indices of each pair that counts towards a margin, and the pairs' margins with derivatives."""
        x, y, spacing = inputs["x_turbines"], inputs["y_turbines"], self._spacing(inputs)
        present, plane = np.flatnonzero(self._active(inputs)), self.study.spacing_plane
        own, other = (present[each] for each in nearest_pairs(x.real[present], y.real[present], spacing.real, plane))
        own, other = (each[~self.study.slots.fixed[own]] for each in (own, other))
        return own, other, pair_margins(x, y, own, other, spacing, plane)

    def _slopes(self, inputs: Any) -> dict[str, Any]:
        """Return the sparse Jacobians by input name, cached for the latest inputs."""
        if (key := inputs.asarray().real.tobytes()) != self._slopes_key:
            own, other, (_, *slopes) = self._neighbours(inputs)
            places, shape = (np.tile(own, 2), np.concatenate([own, other])), (self.n_slots,) * 2
            self._slopes_key = key
            self._jacobians = {
                name: csr_array((np.concatenate([-slope, slope]).real, places), shape)
                for name, slope in zip(POSITIONS, slopes, strict=True)
            }
            if self._exposed.names:
                n_pairs = np.bincount(own, minlength=self.n_slots)
                self._jacobians[DIAMETER] = csr_array(np.outer(n_pairs, -self._spacing_slopes(inputs)))
        return self._jacobians
