"""Draw lattices for a site, and find their nodes on it."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from wflo_mdao.physics.geometry.edge_tree import build_tree
from wflo_mdao.physics.geometry.outline import Outline, boundary_margins
from wflo_mdao.plant.checks.values import Floats, Ints
from wflo_mdao.search.methods.rows.lattice import Lattice, Points, RowRules, cross
from wflo_mdao.search.problem.evaluator import Evaluator
from wflo_mdao.search.problem.site import Site

_NODES_PER_TURBINE, _FEW_NODES, _MANY_NODES = 12, 600, 100_000  # the last is for the box about the site
_TIGHT_SHARE, _PACKED_SHARE, _ON_EDGE_SHARE = 0.7, 0.15, 0.6  # of the lattices that are drawn
_LEAST_SINE = 0.2  # of the angle between two edges that one lattice follows
_ON_SITE = -1e-7  # m


class Nodes(NamedTuple):
    """The nodes of a lattice at which a turbine may stand."""

    points: Points
    i: Ints
    j: Ints
    near_miss: float  # how nearly one more node is on the site, from 0 to 1

    def as_site(self, site: Site, lattice: Lattice) -> Site:
        """Return a site that consists of these nodes alone, so that every random move ends on one of them.

        Each node is a circle without a radius. The site's diameter sets the length of a move, and becomes the step.
        """
        ones, no_edges = np.ones(len(self.points)), np.zeros((0, 7))
        circles = np.column_stack([self.points.real, self.points.imag, 0 * ones, ones])
        no_field = np.zeros((0, 0)), np.zeros((1, 1), np.uint32), (0.0, 0.0), 1.0
        outline = Outline(circles, no_edges, build_tree(no_edges), *no_field)
        step = max(math.sqrt(lattice.cell), lattice.lane)
        return site._replace(outline=outline, diameter=2 * step, spacing=max(site.spacing, 1.0))


class Ground(NamedTuple):
    """Where the nodes of a lattice may hold a turbine, and how many are needed."""

    rules: RowRules
    site: Site
    outlines: list[Outline]
    corners: tuple[complex, complex]  # south-west and north-east, of the box that the bounds on positions leave
    pinned: Points  # the turbines that may not move
    n_moving: int

    @classmethod
    def of(cls, evaluator: Evaluator, rules: RowRules) -> "Ground":
        """Return the ground for an evaluator with a fixed count. Of unequal setbacks, the widest holds for all."""
        placement, slots = evaluator.placement, evaluator.slots
        assert placement is not None
        assert slots is not None
        site, strictest = placement.site, placement.strictest_site
        lowest, highest = (
            np.array(placement.positions(each))[:, site.movable] for each in (evaluator.lower, evaluator.upper)
        )
        corners = complex(*lowest.min(axis=1)), complex(*highest.max(axis=1))
        pinned = np.delete(placement.x + 1j * placement.y, site.movable)
        outlines = [each.outline for each in (site, strictest) if each]
        return cls(rules, site, outlines, corners, pinned, len(site.movable))

    @property
    def least_cell(self) -> float:
        """The area for each node below which a lattice has too many nodes to search, in m²."""
        site = self.site
        return max(
            site.area / max(_NODES_PER_TURBINE * self.n_moving, _FEW_NODES), site.width * site.height / _MANY_NODES
        )

    def nodes(self, lattice: Lattice) -> Nodes:
        (low, high), step = self.corners, math.sqrt(lattice.cell)
        spans = lattice.coordinates(np.array([low, high, complex(low.real, high.imag), complex(high.real, low.imag)]))
        i, j = (np.arange(math.floor(min(each)), math.ceil(max(each)) + 1) for each in spans.tolist())
        points = lattice.at(i[:, None], j).ravel()
        x, y = points.real, points.imag
        depth = np.minimum(np.minimum(x - low.real, high.real - x), np.minimum(y - low.imag, high.imag - y))
        near = np.flatnonzero(depth > -step / 2)
        if len(self.pinned):
            offsets = points[near, None] - self.pinned
            clearance = np.hypot(*self.rules.plane.of(offsets.real, offsets.imag)).min(axis=1)
            depth[near] = np.minimum(depth[near], clearance - self.rules.spacing)
        depth = depth[near]
        for outline in self.outlines:
            depth = np.minimum(depth, boundary_margins(outline, x[near], y[near])[0])
        kept, nearest_miss = near[depth >= _ON_SITE], -depth[depth < _ON_SITE].max(initial=-np.inf)
        return Nodes(points[kept], i[kept // len(j)], j[kept % len(j)], 0.9 * step / (step + nearest_miss))

    def random_lattice(self, rng: np.random.Generator) -> Lattice:
        """Draw a lattice. Many have lines of nodes on one or two edges of the site, where turbines lose least."""
        (low, high), (east, north, turn, chance) = self.corners, rng.random(4).tolist()
        origin = low + complex(east * (high - low).real, north * (high - low).imag)
        if not len(self.outlines[-1].edges) or chance > _ON_EDGE_SHARE:
            return self._random_shape(origin, self.rules.along or cmath.rect(1, math.pi * turn), rng)
        (corner, along), (other_corner, across) = self._random_edge(rng), self._random_edge(rng)
        lattice = self._random_shape(corner, along := self.rules.along or along, rng)
        if abs(cross(along, across)) < _LEAST_SINE or chance < _ON_EDGE_SHARE / 4:
            return lattice
        # Shear the rows until a step over one or two of them follows the second edge.
        _, a, b = lattice
        rows = 1 + (north < 0.3)
        shear = -rows * cross(b, across) / cross(a, across)
        meeting = corner + along * cross(other_corner - corner, across) / cross(along, across)
        sheared = Lattice(meeting, a, b + a * (shear - round(shear)) / rows)
        is_tight = self.rules.closest(lattice) < 1.001 * self.rules.spacing
        return self.rules.conformed(sheared, self.least_cell, is_tight)

    def _random_edge(self, rng: np.random.Generator) -> tuple[complex, complex]:
        """Return the start and the direction of a straight edge. Long edges are far likelier."""
        edges = self.outlines[-1].edges
        weights = np.cumsum(edges[:, 4] ** 2)
        x, y, east, north = edges[np.searchsorted(weights, rng.random() * weights[-1]), :4].tolist()
        return complex(x, y), complex(east, north)

    def _random_shape(self, origin: complex, along: complex, rng: np.random.Generator) -> Lattice:
        """Draw a lattice with rows in a given direction. Most are as dense as their shape allows."""
        rules, (skew, aspect, size, *chances) = self.rules, rng.random(6).tolist()
        shape = complex(skew - 0.5, 0.6 * 3**aspect)
        if chances[0] < _PACKED_SHARE:
            shape = complex(0.5, math.sqrt(3) / 2) if aspect < 0.7 else 1j
        b = rules.rounded(along) * shape
        b = complex(*rules.plane.on_ground(b.real, b.imag))
        _, a, b = tight = rules.conformed(Lattice(origin, along, b), self.least_cell, tight=True)
        if chances[1] < _TIGHT_SHARE:
            return tight
        scale = max(1.2 * self.site.area / self.n_moving / tight.cell, 1.0) ** (size / 2)
        if rules.lane and chances[2] < 0.5:  # the same lanes, with more room along the rows
            return rules.conformed(Lattice(origin, a * scale**2, b + a * (b / a).real * (scale**2 - 1)))
        return Lattice(origin, scale * a, scale * b)

    def nearby_lattice(self, lattice: Lattice, rng: np.random.Generator) -> tuple[Lattice, complex]:
        """Return a slightly changed lattice, and the node of the old one that became its origin."""
        (low, high), step = self.corners, math.sqrt(lattice.cell)
        east, north, size, tight = rng.random(4).tolist()
        spot = low + complex(east * (high - low).real, north * (high - low).imag)
        pivot = complex(lattice.at(*lattice.coordinates(spot).round()))
        shift, *strains = (step * 10 ** (-2.5 * size) / 2 * rng.normal(size=6).view(complex)).tolist()
        reach = max(abs(high - low) / 2, 8 * step)
        a, b = (each + strain * min(abs(each), step) / reach for each, strain in zip(lattice[1:], strains, strict=True))
        was_tight = self.rules.closest(lattice) < 1.001 * self.rules.spacing
        return self.rules.conformed(Lattice(pivot + shift, a, b), self.least_cell, was_tight and tight < 0.5), pivot


def assigned(points: Points, boxes: Floats) -> Points:
    """Deal points to turbines so that they lie as little as possible outside the turbines' own boxes."""
    from scipy.optimize import linear_sum_assignment

    places = np.array([points.real, points.imag])[:, None]
    outside = np.abs(np.clip(places, *boxes[..., None]) - places).sum(axis=0)
    return points[linear_sum_assignment(outside)[1]] if outside.trace() else points
