"""The tasks of the search for rows: try many lattices on the pair losses, and anneal a few on the quick model."""

import math
import time
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np

from wflo_mdao.physics.costs.offshore.links import Links
from wflo_mdao.physics.simd.stream import new_stream
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.search.methods.auto.anneal import Chain, QuickProblem, Scored, anneal_task
from wflo_mdao.search.methods.rows.filling import Board, charge_for_places, fill
from wflo_mdao.search.methods.rows.lattice import Lattice, Points
from wflo_mdao.search.methods.rows.losses import Losses
from wflo_mdao.search.methods.rows.loudness import Loudness
from wflo_mdao.search.methods.rows.nodes import Ground, Nodes, assigned
from wflo_mdao.search.problem.site import Site
from wflo_mdao.search.runtime.budget import Allowance

_SHORT = 1e200  # the score that a lattice loses for each node too few
_MOVES, _QUICK_MOVES = 70, 80  # for each turbine: on the table, and in a turn on the quick model
_CHANGES = 30  # of the lattice, in such a turn
_HOT, _WARM = 0.25, 0.1  # first temperatures on the table, in typical losses
_KEPT_AT_FIRST, _KEPT_LATER = 0.3, 0.9  # shares of changed lattices, on which the turbines keep their nodes
# The table always spreads the turbines out. Where it misses a cost, a share of new lattices gathers them about a node.
_GATHERED_SHARE = 0.5
_REHEATS = (0.03, 0.3)  # the range of first temperatures on the quick model, in typical losses


class Entrant(NamedTuple):
    """A lattice in the race, with its best layout. If it has too few nodes, the layout holds just those."""

    family: int  # shared by all lattices that descend from one draw
    numbers: Floats  # of the lattice
    layout: Scored

    @classmethod
    def restored(cls, saved: Any) -> "Entrant":
        """Return an entrant that may have come from a checkpoint as plain lists."""
        return cls(saved[0], saved[1], Scored.restored(saved[2]))

    @property
    def lattice(self) -> Lattice:
        return Lattice.of(self.numbers)

    @property
    def fits(self) -> bool:
        return self.layout.energy > -_SHORT / 20


def best_of(entrants: list[Entrant], count: int) -> list[Entrant]:
    """Return the best entrant of each of the best `count` families, best first."""
    best: dict[int, Entrant] = {}
    for entrant in sorted(entrants, key=lambda each: -each.layout.energy):
        best.setdefault(entrant.family, entrant)
    return list(best.values())[:count]


class Course(NamedTuple):
    """All that a task needs to fill a lattice and score it."""

    ground: Ground
    quick: QuickProblem
    losses: Losses
    calm: Site  # from `calm_map`
    start: Points  # of every turbine
    boxes: Floats | None  # bounds on the positions of those that may move

    def entrant(
        self,
        family: int,
        lattice: Lattice,
        rng: np.random.Generator,
        near: Points | None = None,
        heat: float = _HOT,
        links: Links | None = None,
    ) -> Entrant:
        """Fill a lattice, beginning with the nodes nearest to the points `near`. Without `heat`, those are kept."""
        nodes, count = self.ground.nodes(lattice), self.ground.n_moving
        if (spare := len(nodes.points) - count) < 0:
            short = Scored(_SHORT * (spare + nodes.near_miss), nodes.points.real.copy(), nodes.points.imag.copy())
            return Entrant(family, lattice.numbers, short)
        board, filled = self._board(nodes), np.full(count, -1)
        if near is None and (self.quick.confirmer or self.quick.cabling) and rng.random() < _GATHERED_SHARE:
            pull = self.losses.typical * 10 ** rng.uniform(-1, 1) / math.sqrt(self.ground.site.area / count)
            board.worth[:] -= pull * np.abs(nodes.points - rng.choice(nodes.points))
        elif near is not None:
            i, j = lattice.coordinates(near[:count]).round().astype(int)
            keys = board.key[0] + (i - nodes.i[0]) * board.width + j - nodes.j[0]
            found, first = np.unique(board.node_at[np.clip(keys, 0, len(board.node_at) - 1)], return_index=True)
            filled[first] = found
        moves = _MOVES * count if heat and spare else 0
        fill(board, self.losses, new_stream(rng), filled, moves, heat or 1.0)
        return Entrant(family, lattice.numbers, self.scored(nodes.points[filled], None if heat else links))

    def changed(self, parent: Entrant, rng: np.random.Generator, kept_share: float) -> Entrant:
        """Return an entrant on a lattice near the parent's, which begins with the parent's nodes filled."""
        old = parent.lattice
        lattice, pivot = self.ground.nearby_lattice(old, rng)
        if not parent.fits:
            return self.entrant(parent.family, lattice, rng)
        near = lattice.at(*old._replace(origin=pivot).coordinates(self.moving(parent.layout)))
        heat = 0.0 if rng.random() < kept_share else _WARM
        return self.entrant(parent.family, lattice, rng, near, heat, parent.layout.links)

    def moving(self, layout: Scored) -> Points:
        """Return the places of a layout's turbines that may move."""
        return (layout.x + 1j * layout.y)[self.ground.site.movable]

    def scored(self, moving: Points, links: Links | None = None) -> Scored:
        points = self.start.copy()
        points[self.ground.site.movable] = moving if self.boxes is None else assigned(moving, self.boxes)
        return self.quick.scored(points.real.copy(), points.imag.copy(), links)

    def _board(self, nodes: Nodes) -> Board:
        quick, pinned = self.quick, self.ground.pinned
        board = Board.of(nodes, Loudness.of(quick.limits, quick.site.movable, self.start, nodes.points))
        if cabling := quick.cabling:  # each turbine pays its share of a full cable to the nearest substation
            stations = cabling.costs.economics.substation @ [1, 1j]
            per_metre = cabling.price[-1] / (len(cabling.price) - 1)
            board.worth[:] -= per_metre * np.abs(nodes.points[:, None] - stations).min(axis=1)
        others = np.hstack([[pinned.real, pinned.imag], quick.model.neighbours])
        if others.size or quick.site.cost.size or self.calm.cost.size:
            charge_for_places(board, self.losses, quick.site, self.calm, np.ascontiguousarray(others))
        return board


def race_task(
    course: Course, pool: list[Entrant], size: int, new_share: float, seed: int, allowance: Allowance
) -> tuple[list[Entrant], int]:
    """Try new lattices, and changes to those in the pool. Return the best `size` families and the number tried."""
    started, rng, tried = time.monotonic(), np.random.default_rng(seed), 0
    while allowance.fraction(started, tried) < 1:
        if not pool or rng.random() < new_share:
            entrant = course.entrant(int(rng.integers(2**62)), course.ground.random_lattice(rng), rng)
        else:
            entrant = course.changed(pool[int(len(pool) * rng.random() ** 1.5)], rng, _KEPT_AT_FIRST)
        pool, tried = best_of([*pool, entrant], size), tried + 1
    return pool, tried


def refine_task(course: Course, leaders: list[Entrant], seed: int, allowance: Allowance) -> tuple[list[Entrant], int]:
    """Take the entrants in turn: anneal each on the quick model, then try small changes to its lattice.

    Return the entrants, none worse than it was, and the number of evaluations.
    """
    started, rng, spent, leaders = time.monotonic(), np.random.default_rng(seed), 0, list(leaders)
    for k in cycle(range(len(leaders))):
        seconds, evaluations = allowance.seconds - (time.monotonic() - started), allowance.evaluations - spent
        if seconds <= 0 or evaluations < 1:
            break
        turn = Allowance(0.8 * seconds, min(0.8 * evaluations, _QUICK_MOVES * course.ground.n_moving))
        leaders[k], moves = _annealed(course, leaders[k], rng, turn)
        spent += moves
        for _ in range(_CHANGES):
            if allowance.fraction(started, spent) < 1:
                changed = course.changed(leaders[k], rng, _KEPT_LATER)
                leaders[k], spent = best_of([leaders[k], changed], 1)[0], spent + 1
    return leaders, spent


def _annealed(course: Course, entrant: Entrant, rng: np.random.Generator, allowance: Allowance) -> tuple[Entrant, int]:
    """Anneal an entrant's turbines among its nodes on the quick model. Return the best, and the number of moves."""
    lattice, quick = entrant.lattice, course.quick
    nodes = course.ground.nodes(lattice)
    if not len(nodes.points):
        return entrant, 0
    temperature = course.losses.typical * float(np.exp(rng.uniform(*np.log(_REHEATS))))
    cabling = quick.cabling and quick.cabling.melting_at(2 * _REHEATS[1] * course.losses.typical)
    on_nodes = quick._replace(site=nodes.as_site(quick.site, lattice), cabling=cabling)
    _, best, moves = anneal_task(on_nodes, Chain(entrant.layout, temperature), (0.0, 1.0), new_stream(rng), allowance)
    return entrant._replace(layout=best), moves
