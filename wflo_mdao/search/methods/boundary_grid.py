"""The boundary-grid method: a genetic search over layouts with turbines along the boundary and a grid inside.

Stanley, Roberts, King and Bay (2021), https://doi.org/10.5194/wes-6-1143-2021
"""

import math
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.spatial.distance import cdist, pdist

from wflo_mdao.physics.geometry.grids import GRID_INPUTS, Grid, Perimeter
from wflo_mdao.physics.geometry.outline import boundary_margins
from wflo_mdao.physics.geometry.ties import deepest
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.search.methods.shared.genetic import Bits
from wflo_mdao.search.methods.shared.scoring import Positions, Scorer
from wflo_mdao.search.problem.site import SLACK
from wflo_mdao.search.problem.slots import Slots

_BITS = 8
_SWAP_CHANCE = 0.1
_UNSCORED = 1e30  # the violation for each fault of a layout that is not worth scoring


class _Form(NamedTuple):
    """The eleven variables of one boundary-grid layout, six of which are in `grid`."""

    rows: int
    columns: int
    boundary_turbines: int
    boundary_start: float
    border: float  # m that grid turbines keep from the boundary
    grid: Grid


class BoundaryGridGenome:
    """Encode a boundary-grid layout as eleven variables of eight bits, whose ranges come from the site.

    A layout loses its points that are too near a fixed turbine, and then the grid's outermost if it has too many.
    """

    n_bits = 11 * _BITS

    def __init__(self, slots: Slots, start: Floats) -> None:
        site, boundary = slots.whole.site, slots.whole.rules.area
        self._site, self._perimeter = site, Perimeter(boundary)
        self._too_close = max(site.spacing - SLACK, SLACK)
        self._fixed = np.array(slots.positions(start))[:, : slots.n_fixed]
        self._least, self._room = slots.fewest - slots.n_fixed, slots.most - slots.n_fixed
        side, pitch = max(site.width, site.height), max(site.spacing, math.sqrt(site.area / slots.most) / 2)
        lines = math.ceil(side / pitch) + 2
        on_edge = min(self._room, int(self._perimeter.length / max(site.spacing, SLACK)))
        radius = shapely.maximum_inscribed_circle(boundary.geometry, 1e-3 * side).length
        self._lowest, self._highest = np.transpose(
            [
                *[(2, lines + 0.999)] * 2,
                (0, on_edge + 0.999),
                (0, 1),  # where the first stands, in gaps between boundary turbines
                (0, radius / 2),
                *[(1, 2 * side)] * 2,
                (-np.pi, np.pi),
                (0, 2 * np.pi),
                (site.west, site.west + site.width),
                (site.south, site.south + site.height),
            ]
        )

    def first(self, count: int, rng: np.random.Generator) -> Bits:
        return rng.random((count, self.n_bits)) < 0.5

    def crossing(self, n_pairs: int, rng: np.random.Generator) -> Bits:
        return rng.random((n_pairs, self.n_bits)) < _SWAP_CHANCE

    def mutated(self, children: Bits, flips: Bits, rng: np.random.Generator) -> Bits:
        return children ^ flips

    def layout(self, bits: Bits) -> Positions:
        return self._layout(self._form(bits))

    def judged(self, population: Bits, score: Scorer, rng: np.random.Generator) -> tuple[Bits, Floats]:
        layouts = [self.layout(bits) for bits in population]
        faults = np.array([self._faults(*layout) for layout in layouts])
        scores = np.column_stack([_UNSCORED * faults, np.zeros(len(faults))])
        scores[faults == 0] = score([layout for layout, count in zip(layouts, faults, strict=True) if not count])
        return population, scores

    def options(self, bits: Bits) -> dict[str, Any]:
        """Return the options of a BoundaryGridComp that gives one individual's layout."""
        form = self._form(bits)
        start = dict(zip(GRID_INPUTS, form.grid, strict=True)) | {"boundary_start": form.boundary_start}
        return {"rows": form.rows, "columns": form.columns, "boundary_turbines": form.boundary_turbines, "start": start}

    def _form(self, bits: Bits) -> _Form:
        shares = np.packbits(bits) / (2**_BITS - 1)
        rows, columns, on_edge, start, border, *grid = (self._lowest + shares * (self._highest - self._lowest)).tolist()
        start *= self._perimeter.length / max(int(on_edge), 1)
        return _Form(int(rows), int(columns), int(on_edge), start, border, Grid(*grid))

    def _layout(self, form: _Form) -> Positions:
        outer = self._clear(self._perimeter.points(form.boundary_turbines, form.boundary_start)[0])
        inner = self._clear(form.grid.points(form.rows, form.columns))
        depth = boundary_margins(self._site.outline, *inner)[0]
        kept = deepest(depth, self._room - outer.shape[1])
        x, y = np.hstack([self._fixed, outer, inner[:, kept[depth[kept] >= form.border - SLACK]]])
        return x, y

    def _clear(self, points: Floats) -> Floats:
        """Drop the points that are too near a fixed turbine; shape (2, points)."""
        if not self._fixed.size:
            return points
        free, fixed = (np.column_stack(self._site.plane.of(*each)) for each in (points, self._fixed))
        return points[:, cdist(free, fixed).min(axis=1) >= self._too_close]

    def _faults(self, x: Floats, y: Floats) -> int:
        """Count the turbines that a layout lacks, plus its pairs that are too close."""
        free = np.column_stack(self._site.plane.of(x, y))[self._fixed.shape[1] :]
        too_close = np.count_nonzero(pdist(free) < self._too_close)
        return max(self._least + self._fixed.shape[1] - len(x), 0) + int(too_close)
