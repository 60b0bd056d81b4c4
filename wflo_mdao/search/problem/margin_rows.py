"""The spacing, the boundary and any limits as rows of constraints, straight from the kernels."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from wflo_mdao.physics.geometry.outline import boundary_margins
from wflo_mdao.physics.geometry.spacing import ABSENT_MARGIN, all_margins, pair_margins
from wflo_mdao.plant.checks.values import Floats, Ints
from wflo_mdao.search.problem.limits import ACCEPTED_MISS
from wflo_mdao.search.problem.placement import Placement
from wflo_mdao.search.problem.site import ACCEPTED_OVERSTEP


class MarginRows:
    """Every turbine's boundary margin, then every pair's spacing margin, in diameters; then those of any `Limits`.

    Derivatives are by the entries of a design that holds positions only.
    """

    def __init__(self, placement: Placement) -> None:
        self._site, self._n = site, n = placement.site, len(placement.x)
        self._limits, self._n_geometric = placement.limits, n * (n + 1) // 2
        self.tolerance = ACCEPTED_OVERSTEP / site.diameter
        # For each entry of a design, its place among every x and then every y
        self.coordinates = np.zeros(2 * len(site.movable), dtype=int)
        self.coordinates[placement.x_entries], self.coordinates[placement.y_entries] = site.movable, n + site.movable
        self._pair_starts = np.r_[0, np.cumsum(np.arange(n - 1, 0, -1))]
        # No design changes the rows among turbines that may not move. The driver checks those once, to 1 mm.
        fixed = np.setdiff1d(np.arange(n), site.movable)
        first, second = (fixed[each] for each in np.triu_indices(len(fixed), 1))
        self._exempt = np.r_[fixed, n + self._pair_starts[first] + second - first - 1]

    def __len__(self) -> int:
        return self._n_geometric + (self._limits.n_rows if self._limits else 0)

    def values(self, x: Floats, y: Floats) -> Floats:
        site = self._site
        margins = np.concatenate([boundary_margins(site.outline, x, y)[0], all_margins(x, y, site.spacing, site.plane)])
        margins[self._exempt] = ABSENT_MARGIN
        margins /= self._site.diameter
        if self._limits:  # shifted, so that with this tolerance they hold just when `Limits.violation` says so
            return np.concatenate([margins, self._limits.margins(x, y) + (ACCEPTED_MISS - self.tolerance)])
        return margins

    def gradient(self, x: Floats, y: Floats, weights: Floats) -> Floats:
        """Return the gradient of the weighted sum of the rows."""
        rows = np.flatnonzero(weights)
        row, coordinate, slope = self._slopes(x, y, rows)
        return np.bincount(coordinate, slope * weights[rows][row], 2 * self._n)[self.coordinates].astype(float)

    def jacobian(self, x: Floats, y: Floats, rows: Ints) -> Any:
        """Return these rows of the Jacobian as a SciPy sparse array."""
        row, coordinate, slope = self._slopes(x, y, rows)
        return csr_array((slope, (row, coordinate)), shape=(len(rows), 2 * self._n))[:, self.coordinates]

    def turbines(self) -> Ints:
        """Return the two turbines on which each row depends, or -1 if it may depend on all; shape (rows, 2)."""
        unknown = np.full((2, len(self) - self._n_geometric), -1)
        return np.hstack([np.tile(np.arange(self._n), (2, 1)), np.triu_indices(self._n, 1), unknown]).T

    def _slopes(self, x: Floats, y: Floats, rows: Ints) -> tuple[Ints, Ints, Floats]:
        """Return the non-zero derivatives of these rows: the place in `rows`, the coordinate and the value of each."""
        if not self._limits or not (is_limit := rows >= self._n_geometric).any():
            return self._geometric_slopes(x, y, rows)
        dense = self._site.diameter * self._limits.slopes(x, y)[rows[is_limit] - self._n_geometric]
        (row, coordinate, slope), (own_row, own_coordinate) = (
            self._geometric_slopes(x, y, rows[~is_limit]),
            dense.nonzero(),
        )
        return (
            np.concatenate([np.flatnonzero(~is_limit)[row], np.flatnonzero(is_limit)[own_row]]),
            np.concatenate([coordinate, own_coordinate]),
            np.concatenate([slope, dense[own_row, own_coordinate]]),
        )

    def _geometric_slopes(self, x: Floats, y: Floats, rows: Ints) -> tuple[Ints, Ints, Floats]:
        n = self._n
        edge_rows, pair_rows = np.flatnonzero(rows < n), np.flatnonzero(rows >= n)
        turbine, pair = rows[edge_rows], rows[pair_rows] - n
        first = np.searchsorted(self._pair_starts, pair, side="right") - 1
        second = first + 1 + pair - self._pair_starts[first]
        _, edge_x, edge_y = boundary_margins(self._site.outline, x[turbine], y[turbine])
        _, pair_x, pair_y = pair_margins(x, y, first, second, self._site.spacing, self._site.plane)
        return (
            np.concatenate([edge_rows, edge_rows, *[pair_rows] * 4]),
            np.concatenate([turbine, n + turbine, second, n + second, first, n + first]),
            np.concatenate([edge_x, edge_y, pair_x, pair_y, -pair_x, -pair_y]),
        )
