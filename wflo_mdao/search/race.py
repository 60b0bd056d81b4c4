"""Race two ways to a good layout on the pair model, and spend the rest of the time on the winner.

Coarse roses reward lattices that are barely warmed. Fine roses reward one long anneal from a high temperature.
"""

import numpy as np
from scipy.spatial import KDTree

from wflo_mdao.physics.pairs import loaded_state
from wflo_mdao.plant.values import Floats
from wflo_mdao.search.anneal import Chain, Scored, anneal, typical_change
from wflo_mdao.search.evaluator import Placement
from wflo_mdao.search.repair import settle
from wflo_mdao.search.run import Run
from wflo_mdao.search.seeding import Seeds
from wflo_mdao.search.site import new_stream

# First temperatures, as shares of the typical change that a move makes.
_HOT = (0.6, 0.3)
_COOL = (0.1, 0.03)
_BRIEF_MOVES = 400  # for each turbine, in the anneal of a lattice
_LATTICE_CYCLES = 6


class Race:
    def __init__(self, run: Run, placement: Placement) -> None:
        self._run, self._site, self._farm = run, placement.site, placement.farm
        x, y = placement.positions(run.best.design)
        settle(self._site, new_stream(run.rng), x, y, attempts=3)
        self._model = self._farm.search_model(x, y)
        self._seeds = Seeds(self._site, len(x))
        self._width = run.workers.width(run.budget)
        self.leaders = [self._scored(x, y)]

    def run(self, until: float) -> None:
        """Leave the best layouts in `leaders`, best first."""
        between, width = self._run.budget.between, self._width
        self._search_lattices(between(0.05, until))
        self._add(self._seeds.take(width))
        self._change, self._move_seconds = typical_change(
            self._model, self._site, self.leaders[0], new_stream(self._run.rng)
        )
        starts = self.leaders
        cool = self._warm_lattices(between(0.06, until))
        hot = self._anneal(self._chains(starts, _HOT, max(width, len(_HOT))), between(0.1, until))
        if max(layout.energy for layout in hot) < max(layout.energy for layout in cool):
            for cycle in range(_LATTICE_CYCLES, 0, -1):
                end = between(1 / cycle, until)
                if cycle > 1:
                    self._search_lattices(between(0.3, end))
                    self._warm_lattices(between(0.6, end))
                self._anneal(self._chains(self.leaders[: 2 * width], (_HOT[-1], *_COOL), 6 * width), end)
        else:
            self._refit()
            self._anneal(self._chains(self.leaders, _HOT, width), until)

    def reheat(self, x: Floats, y: Floats, until: float) -> list[Scored]:
        """Other good layouts near this one."""
        temperatures = tuple(self._run.rng.permutation((_HOT[-1], *_COOL)))
        chains = self._chains([self._scored(x, y)], temperatures, self._width)
        return anneal(self._run, self._model, self._site, chains, until, settle_anywhere=True)

    def _scored(self, x: Floats, y: Floats) -> Scored:
        return Scored(loaded_state(self._model, x, y)[1], x, y)

    def _refit(self) -> None:
        if not self._farm.freezes_exactly:
            self._model = self._farm.search_model(self.leaders[0].x, self.leaders[0].y)
            leaders, self.leaders = self.leaders[: 2 * self._width], []
            self._add([self._scored(layout.x, layout.y) for layout in leaders])

    def _add(self, layouts: list[Scored]) -> None:
        """A layout displaces worse ones from which it has hardly moved."""
        kept: list[Scored] = []
        for layout in sorted(self.leaders + layouts, key=lambda layout: -layout.energy):
            tree = KDTree(np.column_stack([layout.x, layout.y]))
            moved = [tree.query(np.column_stack([other.x, other.y]))[0].mean() for other in kept]
            if min(moved, default=np.inf) > 0.2 * self._site.diameter and len(kept) < 8 * self._width:
                kept.append(layout)
        self.leaders = kept

    def _chains(self, layouts: list[Scored], shares: tuple[float, ...], count: int) -> list[Chain]:
        return [
            Chain(layouts[k // len(shares) % len(layouts)], shares[k % len(shares)] * self._change)
            for k in range(count)
        ]

    def _search_lattices(self, until: float) -> None:
        self._run.stage = "lattices"
        self._seeds.search(self._run, self._model, until)

    def _warm_lattices(self, until: float) -> list[Scored]:
        left, width = self._run.budget.left(until), self._width
        moves = min(left.evaluations, left.seconds * self._run.workers.count / self._move_seconds)
        count = width * int(np.clip(moves / (_BRIEF_MOVES * len(self._site.movable) * width), 1, 48))
        layouts = (self.leaders[:1] + self._seeds.take(count - 1)) * count
        return self._anneal([Chain(layouts[k], _COOL[-1 - k % len(_COOL)] * self._change) for k in range(count)], until)

    def _anneal(self, chains: list[Chain], until: float) -> list[Scored]:
        self._run.stage = "annealing"
        layouts = anneal(self._run, self._model, self._site, chains, until)
        self._add(layouts)
        return layouts
