"""Turbine positions in the boundary-grid form of Stanley and Ning (2019)."""

from typing import Any

import numpy as np

from wflo_mdao.components.regular_grid import RegularGridComp
from wflo_mdao.options_doc import documents_options
from wflo_mdao.physics.geometry.grids import Perimeter
from wflo_mdao.plant.checks.errors import InputError


@documents_options
class BoundaryGridComp(RegularGridComp):
    """Place some turbines evenly along the boundary, and the rest on a regular grid inside it.

    This is the boundary-grid form of Stanley and Ning (2019), which describes a whole layout by seven numbers. The
    inner grid is that of `RegularGridComp`. The study can have neither fixed turbines nor a range of counts.

    Notes
    -----
    **Inputs**

    grid_width, grid_height : m, scalar
        The distance from the first column to the last, and from the first row to the last.
    grid_shear : rad, scalar
        The angle by which the columns lean along the rows.
    grid_rotation : rad, scalar
        The direction of the rows, anticlockwise from east.
    grid_x, grid_y : m, scalar
        The position of the grid's centre.
    boundary_start : m, scalar
        The distance of the first turbine along the boundary, measured clockwise.

    **Outputs**

    x_turbines, y_turbines : m, shape (turbines,)
        Turbine positions, to the east and to the north. Without an `order`, those on the boundary come first.

    References
    ----------
    Stanley and Ning (2019). Massive simplification of the wind farm layout optimization problem.
    https://doi.org/10.5194/wes-4-663-2019
    """

    def initialize(self) -> None:
        super().initialize()
        self.options.declare(
            "boundary_turbines",
            types=(int, np.integer),
            lower=0,
            desc="The number of turbines that stand on the boundary.",
        )
        self.options.declare("order", None, desc="For each turbine, the index of the place that it takes.")

    def setup(self) -> None:
        self._perimeter = Perimeter(self.study.boundary)
        order, places = self.options["order"], list(range(self.study.n_turbines))
        if order is not None and sorted(order) != places:
            raise InputError(f"order must hold each of the numbers 0 to {len(places) - 1} once")
        self._order = slice(None) if order is None else np.array(order, dtype=int)
        super().setup()

    def _variables(self) -> dict[str, tuple[str, str]]:
        return super()._variables() | {
            "boundary_start": ("m", "First turbine's distance along the boundary, clockwise")
        }

    def _n_in_grid(self) -> int:
        return self.study.n_turbines - self.options["boundary_turbines"]

    def _placed(self, inputs: Any) -> tuple[Any, Any]:
        count, (inner, by_grid) = self.options["boundary_turbines"], super()._placed(inputs)
        outer, by_start = self._perimeter.points(count, inputs["boundary_start"].real.item())
        slopes = np.zeros((2, self.study.n_turbines, len(self._variables())))
        slopes[:, :count, -1], slopes[:, count:, :-1] = by_start, by_grid
        return np.hstack([outer, inner])[:, self._order], slopes[:, self._order]
