"""The grid of candidate places, or cells, from which `greedy`, `sweep` and `grid-ga` choose.

Stanley, Roberts, King and Bay (2021), https://doi.org/10.5194/wes-6-1143-2021
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from wflo_mdao.physics.geometry.outline import boundary_margins
from wflo_mdao.plant.checks.errors import InputError
from wflo_mdao.plant.checks.values import Floats, Ints
from wflo_mdao.search.methods.shared.scoring import Positions
from wflo_mdao.search.problem.site import SLACK, Site
from wflo_mdao.search.problem.slots import Slots

Chosen = NDArray[np.bool_]  # for each cell, or on the axes (layout, cell)

_PITCH = 0.72  # diameters, as in the paper
_CELLS_PER_TURBINE, _LEAST_CELL_LIMIT = 12, 500  # on a wide site the default pitch grows to keep to these
_MOST_POINTS, _MOST_NEIGHBOURS = 4_000_000, 20_000_000
_NUDGE = SLACK * np.array([[np.cos(1.0)], [np.sin(1.0)]])  # in a direction that no site's symmetry is likely to share


class Candidates:
    """The cells that may hold a turbine: a grid over the site's bounding box, in rows that snake to and fro.

    Points just outside the site are moved onto its edge. Points further out, or too near a fixed turbine, are dropped.
    """

    def __init__(self, slots: Slots, start: Floats, pitch: float | None) -> None:
        site, self._room = slots.whole.site, slots.most - slots.n_fixed
        self.least = slots.fewest - slots.n_fixed
        self._fixed = np.array(slots.positions(start))[:, : slots.n_fixed]
        widest = np.sqrt(site.area / max(_LEAST_CELL_LIMIT, _CELLS_PER_TURBINE * slots.most_that_may_fit()))
        pitch = pitch or max(_PITCH * site.diameter, widest)
        shape = [max(round(length / pitch), 1) + 1 for length in (site.height, site.width)]
        kept_clear = np.pi * site.spacing**2 / site.plane.shrinkage
        if shape[0] * shape[1] > _MOST_POINTS or site.area * kept_clear / pitch**4 > _MOST_NEIGHBOURS:
            raise InputError(
                f"a pitch of {pitch:g} m gives too many candidate places for this site; choose a wider one"
            )
        rows, columns = np.indices(shape)
        columns[1::2] = columns[1::2, ::-1]
        rows, columns = rows.ravel(), columns.ravel()
        points = np.array(
            [site.west + site.width * columns / (shape[1] - 1), site.south + site.height * rows / (shape[0] - 1)]
        )
        points, depth = _onto_site(site, points)
        usable, in_plane = depth > SLACK - pitch / 2, np.column_stack(site.plane.of(*points))
        if slots.n_fixed:
            usable &= KDTree(np.column_stack(site.plane.of(*self._fixed))).query(in_plane)[0] >= site.spacing - SLACK
        if not usable.any():
            raise InputError(f"a pitch of {pitch:g} m leaves no candidate place on the site; choose a narrower one")
        self._points, rows, columns = points[:, usable], rows[usable], columns[usable]
        cell = np.full(shape, -1)
        cell[rows, columns] = np.arange(len(rows))
        # The next cell to the east and to the north, round the edges; -1 where there is none
        self.neighbours = np.array([cell[rows, (columns + 1) % shape[1]], cell[(rows + 1) % shape[0], columns]])
        pairs = KDTree(in_plane[usable]).query_pairs(max(site.spacing - SLACK, SLACK), output_type="ndarray")
        both_ways = tuple(np.vstack([pairs, pairs[:, ::-1]]).T)
        self._tree = KDTree(self._points.T)
        self._too_near = csr_array((np.ones(2 * len(pairs), dtype=np.float32), both_ways), (len(self), len(self)))

    def __len__(self) -> int:
        return self._points.shape[1]

    def layout(self, chosen: Chosen) -> Positions:
        """Return x and y, in m, of the fixed turbines and then the chosen cells."""
        x, y = np.hstack([self._fixed, self._points[:, chosen]])
        return x, y

    def open_cells(self, chosen: Chosen) -> Chosen:
        """Return whether each cell could take one more turbine; shape (cells,)."""
        return ~chosen & (self._too_near @ chosen == 0) & (chosen.sum() < self._room)

    def are_apart(self, population: Chosen) -> Chosen:
        """Return whether each layout keeps the least spacing; shape (layouts,)."""
        return ~((csr_array(population) @ self._too_near).toarray() * population).any(axis=1)

    def trimmed(self, population: Chosen, rng: np.random.Generator) -> Chosen:
        """Return the population with random turbines removed from the layouts that have too many."""
        population = population.copy()
        for index in np.flatnonzero(population.sum(axis=1) > self._room):
            population[index, rng.permutation(np.flatnonzero(population[index]))[self._room :]] = False
        return population

    def nearest_to(self, cell: int, among: Chosen) -> Ints:
        """Return the cells `among` in the order of their distance from one cell."""
        others = np.flatnonzero(among)
        gaps = np.hypot(*(self._points[:, others] - self._points[:, [cell]]))
        return others[np.argsort(np.round(gaps + SLACK, 2), kind="stable")]

    def snapped(self, x: Floats, y: Floats, rng: np.random.Generator) -> Chosen:
        """Choose for each movable turbine of a layout the nearest cell that keeps the spacing.

        If that leaves too few turbines, as on a crowded site, the choice is `random`.
        """
        chosen, places = np.zeros(len(self), dtype=bool), (np.array([x, y]) + _NUDGE)[:, self._fixed.shape[1] :]
        for cell in self._tree.query(places.T)[1]:
            if (is_open := self.open_cells(chosen)).any():
                chosen[cell if is_open[cell] else self.nearest_to(cell, is_open)[0]] = True
        if chosen.sum() >= self.least:
            return chosen
        return max(chosen, self.random(self.least, rng), key=np.count_nonzero)

    def random(self, count: int, rng: np.random.Generator) -> Chosen:
        """Choose `count` random cells that keep the spacing, or pack cells along the rows if that fails."""
        count, near, bounds = min(count, self._room), self._too_near.indices, self._too_near.indptr
        for order in (rng.permutation(len(self)), range(len(self))):
            chosen, blocked, found = *np.zeros((2, len(self)), dtype=bool), 0
            for cell in order:
                if not blocked[cell]:
                    chosen[cell], blocked[near[bounds[cell] : bounds[cell + 1]]], found = True, True, found + 1
                    if found == count:
                        return chosen
        return chosen


def _onto_site(site: Site, points: Floats) -> tuple[Floats, Floats]:
    """Move outside points to the site's nearest edge. Return all points, and how far inside each was, in m.

    Where two edges are equally near, as in a concave corner, a nudge in a fixed direction chooses between them.
    """

    def moved(start: Floats) -> tuple[Floats, Floats]:
        depth, *inwards = boundary_margins(site.outline, *start)
        return start - np.minimum(depth, 0) * inwards, depth

    (plain, depth), (nudged, _) = moved(points), moved(points + _NUDGE)
    return np.where(np.hypot(*(nudged - plain)) > 1e3 * SLACK, nudged, plain), depth
