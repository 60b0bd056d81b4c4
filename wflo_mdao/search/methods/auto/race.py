"""Race cool lattices against a hot anneal on the quick model, and spend the rest of the time on the winner.

Coarse roses reward lattices that are barely warmed. Fine roses reward one long anneal from a high temperature.
All that the race has learnt is in the run's memory, so that it can be resumed.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np
from scipy.spatial import KDTree

from wflo_mdao.physics.costs.offshore.links import Links
from wflo_mdao.physics.pairwise.kernels import loaded_state
from wflo_mdao.physics.simd.stream import new_stream
from wflo_mdao.physics.sketch.model import Sketch
from wflo_mdao.physics.sketch.tables import sketched, suits_sketch
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.search.coupling.confirm import Confirmer
from wflo_mdao.search.methods.auto.anneal import Chain, QuickProblem, Scored, anneal, typical_change
from wflo_mdao.search.methods.auto.cabling import priced_site
from wflo_mdao.search.methods.auto.seeding import search_lattices, take_lattices
from wflo_mdao.search.methods.auto.splicing import spliced
from wflo_mdao.search.problem.placement import Placement
from wflo_mdao.search.runtime.run import Run
from wflo_mdao.search.starts.repair import settle

# First temperatures, as shares of the typical change that a move makes.
_HOT = (0.6, 0.3)
_COOL = (0.1, 0.03)
_BRIEF_MOVES = 400  # for each turbine, in the anneal of a lattice
_RESTART_MOVES = 10_000  # for each turbine, in one of many hot anneals
_CLOSE = 1.0  # typical changes by which heat may trail the lattices, and still be tried again
_TRIAL_SHARE = 0.2  # of the race, for trying both ways
_COOL_SHARE = 0.55 * _TRIAL_SHARE
_LATTICE_CYCLES = 6
_MOST_CHAINS = 48  # for each worker, in one step
_FEWEST_FOUNDERS = 6  # hot anneals, for which the race must have time if their offspring are to be annealed too
_FOUNDING_SHARE = 0.55  # of the race, at the end of those anneals
_GENERATIONS = 12
_OFFSPRING_MOVES = 2500  # for each turbine
_WARM = (0.15, 0.25)
_KEPT = 16  # leaders, at least


class Race:
    """The stage of `auto` that tries cool and hot annealing, goes on with the better, and keeps the best layouts."""

    def __init__(self, run: Run, placement: Placement) -> None:
        self._run, self._placement, self._site = run, placement, placement.site
        self._width = run.workers.width(run.budget)
        if "fitted_at" in run.memory:
            self._fit_at(*run.memory["fitted_at"])
        else:
            x, y = placement.positions(run.best.design)
            settle(self._site, new_stream(run.rng), x, y, attempts=3)
            self._fit([Scored(0.0, x, y, run.best.links)])
            run.mark(race_began=run.budget.fraction, race_step=0)

    @property
    def leaders(self) -> list[Scored]:
        """The best distinct layouts found so far, best first."""
        return [Scored.restored(layout) for layout in self._run.memory["leaders"]]

    def run(self, share: float) -> None:
        """Run the race on a `share` of the budget that was left when the race began."""
        memory, began = self._run.memory, self._run.memory["race_began"]
        for index, (step, reached) in islice(enumerate(self._plan()), memory["race_step"], None):
            step(began + reached * share * (1 - began))
            self._run.mark(race_step=index + 1, round=None)

    def reheat(self, x: Floats, y: Floats, links: Links | None, until: float) -> list[Scored]:
        """Anneal a layout briefly, and return the nearby layouts at which the chains end."""
        temperatures = tuple(self._run.rng.permutation((_HOT[-1], *_COOL)))
        chains = self._chains([self._quick.scored(x, y, links)], temperatures, self._width)
        return anneal(self._run, self._tempered(), lambda: chains, until, detour=True)

    def _plan(self) -> Iterator[tuple[Callable[[float], object], float]]:
        """Yield each step of the race, with the share of the race's budget that is spent when the step ends."""
        yield self._search_lattices, 0.25 * _TRIAL_SHARE
        yield lambda until: self.measure(), 0.25 * _TRIAL_SHARE
        yield self._warm_lattices, _COOL_SHARE
        yield self._try_heat, _TRIAL_SHARE
        if self._run.memory["heat_wins"]:
            yield from self._hot_plan()
            return
        length = (1 - _TRIAL_SHARE) / _LATTICE_CYCLES
        for cycle in range(_LATTICE_CYCLES):
            begins = _TRIAL_SHARE + cycle * length
            restarts = cycle < _LATTICE_CYCLES - 1 and self._run.memory.get("heat_is_close")
            if cycle < _LATTICE_CYCLES - 1:
                yield self._search_lattices, begins + (0.1 if restarts else 0.3) * length
                yield self._warm_lattices, begins + (0.25 if restarts else 0.7) * length
            yield self._retry_heat if restarts else self._rewarm_leaders, begins + length

    def _hot_plan(self) -> Iterator[tuple[Callable[[float], object], float]]:
        """Yield the steps after heat has won: one long anneal for each worker, or many and then their offspring."""
        yield lambda until: self._fit(self.leaders[: 2 * self._width]), _TRIAL_SHARE
        if not self._run.memory.get("breeds"):
            shares = _COOL if self._run.memory.get("stays_cool") else _HOT
            yield lambda until: self._anneal(lambda: self._chains(self.leaders, shares, self._width), until), 1.0
            return
        yield partial(self._restart_hot, _HOT[:1]), _FOUNDING_SHARE
        for reached in np.linspace(_FOUNDING_SHARE, 1, _GENERATIONS + 1)[1:]:
            yield self._breed, float(reached)

    def _search_lattices(self, until: float) -> None:
        self._run.stage = "lattices"
        search_lattices(self._run, self._quick, until)

    def measure(self) -> None:
        """Measure how much a typical move changes the yield. Every temperature is a share of that change."""
        self._add(self._rescored(self._judge, self._lattices(self._width)))
        change, seconds = typical_change(
            self._quick.model, self._quick.site, self.leaders[0], new_stream(self._run.rng)
        )
        self._run.memory = self._run.memory | {"change": change, "move_seconds": seconds, "starts": self.leaders}

    def _warm_lattices(self, until: float) -> None:
        """Anneal the best layout and the best unused lattices briefly, at low temperatures."""

        def chains() -> list[Chain]:
            count, change = self._chain_count(until, _BRIEF_MOVES), self._run.memory["change"]
            layouts = (self.leaders[:1] + self._lattices(count - 1)) * count
            return [Chain(layouts[k], _COOL[-1 - k % len(_COOL)] * change) for k in range(count)]

        self._anneal(chains, until)

    def _try_heat(self, until: float) -> None:
        """Anneal the first layouts from high temperatures, and choose by the result how the race goes on."""
        memory, quick = self._run.memory, self._quick
        best_cool, starts = self.leaders[0].energy, [Scored.restored(each) for each in memory["starts"]]
        moves = memory.get("trial_moves") or self._moves_for_each(until)
        self._run.memory = memory | {"trial_moves": moves}
        count = max(self._width * int(np.clip(moves / _RESTART_MOVES, 1, _MOST_CHAINS)), len(_HOT))
        lead = max(hot.energy for hot in self._anneal(lambda: self._chains(starts, _HOT, count), until)) - best_cool
        # A farm too large for the budget gets one anneal for each worker. Heat gains more from the longer run.
        is_hurried = moves < 2 * _BRIEF_MOVES
        founders = (
            moves * self._width * (_FOUNDING_SHARE - _TRIAL_SHARE) / (_TRIAL_SHARE - _COOL_SHARE) / _RESTART_MOVES
        )
        self._run.memory = self._run.memory | {
            "heat_wins": bool(lead > 0 or is_hurried),
            "stays_cool": bool(is_hurried and lead < (starts[0].energy - best_cool) / 2),
            "heat_is_close": bool(lead > -_CLOSE * memory["change"]),
            "breeds": bool(founders >= _FEWEST_FOUNDERS and not (quick.cabling or quick.confirmer or quick.limits)),
        }

    def _restart_hot(self, shares: tuple[float, ...], until: float) -> list[Scored]:
        """Anneal the first layouts afresh, in as many chains as fit."""
        starts = [Scored.restored(each) for each in self._run.memory["starts"]]
        return self._anneal(lambda: self._chains(starts, shares, self._chain_count(until, _RESTART_MOVES)), until)

    def _retry_heat(self, until: float) -> None:
        """Restart hot chains between the lattices, and give that up unless one of them comes near the best layout."""
        lead = max(hot.energy for hot in self._restart_hot(_HOT[-1:], until)) - self.leaders[0].energy
        self._run.memory = self._run.memory | {"heat_is_close": bool(lead > -_CLOSE / 2 * self._run.memory["change"])}

    def _breed(self, until: float) -> None:
        """Splice pairs of leaders, the better ones more often, and anneal the offspring."""

        def chains() -> list[Chain]:
            leaders, rng, count = self.leaders, self._run.rng, self._chain_count(until, _OFFSPRING_MOVES)
            odds = 1 / (np.arange(len(leaders)) + 3)
            pairs = (rng.choice(len(leaders), 2, len(leaders) < 2, odds / odds.sum()) for _ in range(count))
            offspring = [self._quick.scored(*spliced(self._quick, leaders[a], leaders[b], rng)) for a, b in pairs]
            return [Chain(each, _WARM[k % 2] * self._run.memory["change"]) for k, each in enumerate(offspring)]

        self._anneal(chains, until)

    def _moves_for_each(self, until: float) -> float:
        """Return the moves for each turbine that each worker can make before the fraction `until` of the budget."""
        run, left = self._run, self._run.budget.left(until)
        moves = min(left.evaluations, left.seconds * run.workers.count / run.memory["move_seconds"])
        return float(moves / (len(self._site.movable) * self._width))

    def _chain_count(self, until: float, length: float) -> int:
        """Return how many chains of `length` moves for each turbine fit in the budget, equally many for each worker."""
        return self._width * int(np.clip(self._moves_for_each(until) / length, 1, _MOST_CHAINS))

    def _rewarm_leaders(self, until: float) -> None:
        self._anneal(lambda: self._chains(self.leaders, (_HOT[-1], *_COOL), 6 * self._width), until)

    def _anneal(self, chains: Callable[[], list[Chain]], until: float) -> list[Scored]:
        self._run.stage = "annealing"

        def on_sketch() -> list[Chain]:
            layouts, temperatures, _ = zip(*chains(), strict=True)
            return list(map(Chain, self._rescored(self._quick, list(layouts)), temperatures))

        self._add(best := self._rescored(self._judge, anneal(self._run, self._tempered(), on_sketch, until)))
        return best

    def _lattices(self, count: int) -> list[Scored]:
        """Take the best unused lattices. At sea they get their cables, which the search for lattices leaves out."""
        layouts = take_lattices(self._run, count)
        return [self._quick.scored(each.x, each.y) for each in layouts] if self._quick.cabling else layouts

    def _tempered(self) -> QuickProblem:
        """Return the quick problem, in which any groups of cables melt in the hottest chain."""
        cabling = self._quick.cabling
        return self._quick._replace(cabling=cabling and cabling.melting_at(_HOT[0] * self._run.memory["change"]))

    def _chains(self, layouts: list[Scored], shares: tuple[float, ...], count: int) -> list[Chain]:
        change = self._run.memory["change"]
        return [Chain(layouts[k // len(shares) % len(layouts)], shares[k % len(shares)] * change) for k in range(count)]

    def _fit_at(self, x: Floats, y: Floats) -> None:
        """Fit the quick model at a layout. The anneals run on any sketch of it, and the model ranks their results."""
        self._judge = fitted_problem(self._run, self._placement, x, y)
        self._quick = quickened(self._judge, self._placement)

    def _fit(self, layouts: list[Scored]) -> None:
        """Fit the quick model at the first of the given layouts, and make those layouts the leaders."""
        self._fit_at(layouts[0].x, layouts[0].y)
        self._run.memory = self._run.memory | {"fitted_at": layouts[0][1:3], "leaders": []}
        self._add([self._judge.scored(*layout[1:]) for layout in layouts])

    def _rescored(self, problem: QuickProblem, layouts: list[Scored]) -> list[Scored]:
        """Return layouts that were scored on the quick model or on its sketch, as scored on the other."""
        return layouts if self._quick is self._judge else [problem.scored(*layout[1:]) for layout in layouts]

    def _add(self, layouts: list[Scored]) -> None:
        """Add layouts to the leaders, keeping only the best of any that are nearly the same."""
        kept: list[Scored] = []
        for layout in sorted(self.leaders + layouts, key=lambda layout: -layout.energy):
            tree, moved = KDTree(np.column_stack([layout.x, layout.y])), np.zeros(0)
            if kept:
                moved = tree.query(np.array([other[1:3] for other in kept]).swapaxes(1, 2))[0].mean(axis=1)
            if np.all(moved > 0.2 * self._site.diameter):
                kept.append(layout)
            if len(kept) == max(8 * self._width, _KEPT):
                break
        self._run.memory = self._run.memory | {"leaders": kept}


def quickened(quick: QuickProblem, placement: Placement) -> QuickProblem:
    """Return the problem on the sketch of its model, if it has one.

    The model before any fit decides that, so that every fit uses the kernels that were compiled before the search.
    """
    if quick.confirmer or isinstance(quick.model, Sketch) or not suits_sketch(placement.farm.search_model()):
        return quick
    site = placement.site
    return quick._replace(model=sketched(quick.model, (site.west + site.width / 2, site.south + site.height / 2)))


def fitted_problem(run: Run, placement: Placement, x: Floats, y: Floats) -> QuickProblem:
    """Return the quick model as fitted at a layout, with the user's components if probing left them in doubt."""
    model, coupling = placement.farm.search_model(x, y), run.evaluator.coupling
    if not coupling or coupling.findings.is_faithful or coupling.findings.is_slow or run.workers.elsewhere:
        site, cabling = priced_site(placement, run.evaluator.goal, x, y)
        return QuickProblem(model, site, cabling=cabling, limits=placement.limits)
    calibration = float(placement.farm.turbine_aep(x, y).sum()) / (loaded_state(model, x, y)[1] or 1.0)
    confirmer = replace(Confirmer.of(run.evaluator), calibration=calibration)
    return QuickProblem(model, placement.site, confirmer, limits=placement.limits)
