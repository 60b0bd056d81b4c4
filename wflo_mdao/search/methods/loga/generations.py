"""The generations of LO-GA, a genetic algorithm for layouts with one objective or two.

Baricchio, Gebraad and van Wingerden (2024), https://doi.org/10.5194/wes-9-2113-2024
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import pdist

from wflo_mdao.physics.geometry.outline import boundary_margins
from wflo_mdao.physics.geometry.ties import levelled
from wflo_mdao.physics.simd.stream import new_stream
from wflo_mdao.plant.checks.values import Floats, Ints
from wflo_mdao.search.methods.loga.operators import Places, cross, mutate, scaled, select
from wflo_mdao.search.methods.loga.pareto import front_numbers, pareto_order
from wflo_mdao.search.methods.shared.scoring import SHORTFALL, Judge, Scorer, best_first, is_better
from wflo_mdao.search.methods.shared.screening import QUICK_SHARE, is_screened, needs_rescoring
from wflo_mdao.search.problem.limits import VIOLATION_COST
from wflo_mdao.search.problem.site import SLACK
from wflo_mdao.search.problem.slots import Slots
from wflo_mdao.search.runtime.run import Run
from wflo_mdao.search.starts.easing import nudge
from wflo_mdao.search.starts.repair import settle


class Settings(NamedTuple):
    """The settings of LO-GA, with lengths in m. A pair holds the values in the first and last generations."""

    population: int
    generations: int | None  # None to fill the budget
    keep: int
    selection: tuple[float, float]
    mutation: tuple[float, float]
    step: tuple[float, float]
    pairing_distance: float


@dataclass(frozen=True, eq=False)
class TurbineJudge(Judge):
    """Score layouts, and append each turbine's yield to the score row.

    With `both`, the yields without steering follow. Of two turbines that are too close, the later is left out and
    yields nothing.
    """

    both: bool = False

    def _score(self, x: Floats, y: Floats, threads: int | None) -> tuple[float, ...]:
        slots, site, n = self.slots, self.slots.whole.site, len(x)
        too_close, kept = pdist(np.column_stack(site.plane.of(x, y))) < site.spacing - SLACK, np.ones(n, dtype=bool)
        if too_close.any():
            kept[np.triu_indices(n, 1)[1][too_close]] = False
            kept[: slots.n_fixed] = True
        farm: Any = slots.whole.farm.subset(slots.order[kept])
        yields = np.zeros((1 + self.both, n))
        yields[0, kept] = self._yields(farm, x[kept], y[kept], np.flatnonzero(kept), threads)
        if self.both:
            yields[1, kept] = farm.variant(threads=threads).unsteered_aep(x[kept], y[kept])
        if self.source and kept.all():
            return *self._by_model(x, y, yields[0] if self.quick else None), *yields.ravel()
        if self.goal:
            yields[:, kept] = [self.goal.on(farm).net_yields(each[kept], x[kept], y[kept], n) for each in yields]
        objective = self.goal.of_net_yield(yields[0].sum(), n)[0] if self.goal else -yields[0].sum()
        limits = slots.whole.limits
        violation = limits.subset(slots.order[kept]).violation(x[kept], y[kept]) if limits else 0.0
        return SHORTFALL * (n - kept.sum()) + violation, objective, *yields.ravel()


class _Population(NamedTuple):
    """The positions, in m, and the scores of several layouts."""

    x: Floats  # (layout, turbine), the fixed turbines first
    y: Floats
    scores: Floats  # the judge's rows

    def taken(self, indices: Any) -> "_Population":
        return _Population._make(each[indices] for each in self)

    def joined(self, other: "_Population") -> "_Population":
        return _Population._make(np.vstack(both) for both in zip(self, other, strict=True))

    @property
    def yields(self) -> Floats:
        """Each turbine's yield; shape (layouts, objectives, turbines)."""
        return self.scores[:, 2:].reshape(len(self.x), (self.scores.shape[1] - 2) // self.x.shape[1], self.x.shape[1])

    @property
    def levelled_totals(self) -> Floats:
        """Each farm's yield, with differences of mere rounding removed; shape (layouts, objectives)."""
        return levelled(self.yields.sum(axis=2).T).T


class LOGA:
    """One LO-GA search, which keeps its population in the run's memory."""

    def __init__(self, run: Run, score: Scorer, slots: Slots, settings: Settings) -> None:
        self._run, self._score, self._slots, self._settings = run, score, slots, settings
        self._site, self._start = slots.site(slots.most), slots.positions(run.evaluator.start)

    def evolve(self) -> None:
        """Breed until the last generation. Raise OutOfBudget if the budget ends first."""
        run, settings, rng = self._run, self._settings, self._run.rng
        if "population" not in run.memory:
            run.stage = "generation 0"
            x, y = self._slots.positions(run.best.design)
            start = self._scored((x + 1j * y)[None, self._slots.n_fixed :])
            self._remember(self._mutated(start.taken([0] * settings.population), 0.0), start, 0)
        elif needs_rescoring(run):
            population = self._scored(self._places(_Population(*run.memory["population"])))
            self._remember(population, population, run.memory["generation"])
        last = (settings.generations or np.inf) * (QUICK_SHARE if self._score.is_quick else 1)
        while (generation := run.memory["generation"]) < last:
            run.stage, old = f"generation {generation + 1}", _Population(*run.memory["population"])
            progress = max(generation / max((settings.generations or np.inf) - 1, 1), run.budget.fraction)
            order = self._order(old)
            parents = old.taken(select(order, _between(settings.selection, progress), rng))
            places, fitness = self._places(parents), self._fitness(parents)
            couples = np.resize(np.arange(len(places)), (2, (len(places) + 1) // 2)).T
            born = [cross(places[couple], fitness[couple], settings.pairing_distance, rng) for couple in couples]
            crossed = self._scored(np.vstack(born)[: len(places)])
            children = self._mutated(crossed, progress)
            survivors = children.taken(self._order(children)[: len(places) - settings.keep])
            self._offer_repaired(survivors.taken([0]))
            self._remember(
                survivors.joined(old.taken(order[: settings.keep])), crossed.joined(children), generation + 1
            )

    def front(self) -> list[tuple[Floats, Floats, Floats]]:
        """Return the Pareto set as (both yields, x, y) for each layout, with the best steered yield first."""
        if "front" not in self._run.memory:
            return []
        front = _Population(*self._run.memory["front"])
        totals = front.yields.sum(axis=2)
        return [(totals[k], front.x[k], front.y[k]) for k in np.argsort(-totals[:, 0])]

    def _mutated(self, population: _Population, progress: float) -> _Population:
        share, step = (_between(pair, progress) for pair in (self._settings.mutation, self._settings.step))
        before = self._places(population)
        after = mutate(before, self._fitness(population), share, step, self._run.rng)
        if is_screened(self._run):
            after = np.array([self._helpful(population.taken([k]), each) for k, each in enumerate(after)])
        moved = (after != before).any(axis=1)
        return population.taken(~moved).joined(self._scored(after[moved])) if moved.any() else population

    def _helpful(self, parent: _Population, mutant: Places) -> Places:
        """Score each move of one layout's mutation by itself, and return the places after those that help."""
        before = self._places(parent)[0]
        moving = np.flatnonzero(mutant != before)
        trials = np.where(np.arange(len(before)) == moving[:, None], self._on_site(mutant), before)
        scores = self._score.near(parent.x[0], parent.y[0], list(zip(*self._with_fixed(trials), strict=True)))
        own = parent.scores[0, :2].tolist()
        helping = [i for i, row in zip(moving, scores[:, :2].tolist(), strict=True) if is_better(row, own)]
        return np.where(np.isin(np.arange(len(before)), helping), mutant, before)

    def _scored(self, places: Places) -> _Population:
        """Move turbines that are off the site to its nearest edge, and score the layouts."""
        x, y = self._with_fixed(self._on_site(places))
        return _Population(x, y, self._score(list(zip(x, y, strict=True))))

    def _on_site(self, places: Places) -> Places:
        depth, east, north = boundary_margins(self._site.outline, places.real.ravel(), places.imag.ravel())
        return places - (np.minimum(depth, 0) * (east + 1j * north)).reshape(places.shape)

    def _with_fixed(self, places: Places) -> tuple[Floats, Floats]:
        """Return x and y of all turbines, given the places of the movable ones; each of shape (layouts, turbines)."""
        x, y = (np.tile(axis, (len(places), 1)) for axis in self._start)
        x[:, self._slots.n_fixed :], y[:, self._slots.n_fixed :] = places.real, places.imag
        return x, y

    def _places(self, population: _Population) -> Places:
        return (population.x + 1j * population.y)[:, self._slots.n_fixed :]

    def _fitness(self, population: _Population) -> Floats:
        """Return each movable turbine's fitness, from its yield within its layout; shape (layouts, turbines)."""
        return scaled(levelled(population.yields[:, :, self._slots.n_fixed :])).sum(axis=1)

    def _order(self, population: _Population) -> Ints:
        """Return the indices of the layouts, best first.

        With the kernels, a turbine that is left out costs only its yield, and a broken limit some yield too. A user's
        model cannot score such a layout, so there the violations rank first.
        """
        if not self._run.evaluator.goal:
            return best_first(population.scores)
        totals = population.levelled_totals
        if self._slots.whole.limits:
            fine = VIOLATION_COST * (population.scores[:, :1] % SHORTFALL) / population.x.shape[1]
            totals = levelled((totals - fine * np.abs(totals)).T).T
        return pareto_order(totals) if totals.shape[1] > 1 else np.argsort(-totals[:, 0], kind="stable")

    def _offer_repaired(self, leader: _Population) -> None:
        """Repair and score the best layout if it breaks the spacing or a limit, as most do on a crowded site."""
        x, y, stream = leader.x[0].copy(), leader.y[0].copy(), new_stream(self._run.rng)
        limits, violation = self._slots.limits(len(x)), leader.scores[0, 0]
        is_broken = violation > 0 if limits else violation >= SHORTFALL
        if is_broken and settle(self._site, stream, x, y, attempts=1):
            if limits:
                nudge(self._site, limits, stream, x, y)
            self._score([(x, y)])
            self._score.lead(x, y)
        elif not is_broken:
            self._score.lead(x, y)

    def _remember(self, population: _Population, seen: _Population, generation: int) -> None:
        """Save a generation in the run's memory, and update the Pareto set if there are two objectives."""
        memory: dict[str, Any] = {"population": population, "generation": generation, "rescore": False}
        if seen.yields.shape[1] > 1:
            seen = _Population(*self._run.memory.get("front", population)).joined(seen)
            seen = seen.taken(seen.scores[:, 0] == 0)
            totals, distinct = np.unique(seen.levelled_totals, axis=0, return_index=True)
            first = front_numbers(totals) == 0
            memory["front"] = seen.taken(distinct[first][pareto_order(totals[first])[: self._settings.population]])
        self._run.mark(**memory)


def _between(ends: tuple[float, float], progress: float) -> float:
    return ends[0] + min(progress, 1.0) * (ends[1] - ends[0])
