"""Anneal many layouts side by side, in rounds short enough to report on and to interrupt."""

import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from wflo_mdao.physics.costs.offshore.links import Links, as_links, links_of
from wflo_mdao.physics.costs.routing.groups import new_groups
from wflo_mdao.physics.pairwise.model import own_count
from wflo_mdao.physics.simd.stream import Stream, new_stream
from wflo_mdao.physics.sketch.model import Sketch
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.search.coupling.confirm import Confirmer, Pace, Walk
from wflo_mdao.search.methods.auto.anneal_kernel import TRIALS, Moves, anneal_lifts
from wflo_mdao.search.methods.auto.cabled_kernel import Record, anneal_cabled_lifts, works_cost
from wflo_mdao.search.methods.auto.cabling import Cabling
from wflo_mdao.search.methods.auto.pricing import FIRST_PRICE
from wflo_mdao.search.problem.limits import Limits
from wflo_mdao.search.problem.quick import QuickModel, quick_state
from wflo_mdao.search.problem.site import Site
from wflo_mdao.search.runtime.budget import Allowance
from wflo_mdao.search.runtime.run import Run

_COOLING, _QUENCH = 1 / 25, 1 / 20
_SHORTEST_STEP, _JUMP_SHARE = 0.4, 1.2  # diameters, and of lifts; at a temperature of one typical change
_SAMPLES = 200
_BATCH_SECONDS = 0.005  # between looks at the clock
_FEWEST_BATCHES = 5  # in a task
_BATCHES_PER_CONFIRMATION = 3


class Scored(NamedTuple):
    """A feasible layout, in m, with its net yield on the quick model, and at sea its cables."""

    energy: float
    x: Floats
    y: Floats
    links: Links | None = None

    @classmethod
    def restored(cls, saved: Any) -> "Scored":
        """Return a layout that may have come from a checkpoint as plain lists."""
        layout = cls(*saved)
        return layout._replace(links=as_links(layout.links))

    @classmethod
    def from_row(cls, row: Floats) -> "Scored":
        """Unpack a row that holds the yield, then every x, then every y."""
        x, y = np.split(row[1:].copy(), 2)
        return cls(row[0], x, y)


class QuickProblem(NamedTuple):
    """What the race searches on: the quick model, the site, and the user's components if they must confirm moves."""

    model: Any  # a PairModel, or its Sketch
    site: Site
    confirmer: Confirmer | None = None
    cabling: Cabling | None = None
    limits: Limits | None = None

    def fined(self, energy: float, x: Floats, y: Floats) -> float:
        """Return a layout's yield, less so much for breaking any limits that it ranks below those that keep them."""
        violation = self.limits.violation(x, y) if self.limits else 0.0
        return energy - abs(energy) * (1 + violation) if violation else energy

    def gross_state(self, x: Floats, y: Floats) -> tuple[Any, float]:
        """Return a new state at these positions, and its yield before the turbines pay for their places."""
        return quick_state(self.model, self.site._replace(cost=np.zeros((0, 0))), x, y)

    def scored(self, x: Floats, y: Floats, links: Links | None = None) -> Scored:
        if self.cabling:
            (state, energy), groups = self.gross_state(x, y), self.cabling.groups(x, y, links)
            energy -= works_cost(self.site, self.cabling.works, groups, state.x, state.y)
            return Scored(self.fined(energy, x, y), x, y, links_of(groups, x, y))
        state, energy = quick_state(self.model, self.site, x, y)
        if self.confirmer:
            energy = self.confirmer.rank(self.confirmer.verdict_on(self.model, state), state)
        return Scored(self.fined(energy, x, y), x, y)


class Chain(NamedTuple):
    """A layout to anneal, and the temperature in GWh at which to begin.

    Given the typical `change` in GWh that a move makes, the moves follow the temperature.
    """

    layout: Scored
    temperature: float
    change: float | None = None

    def temperature_at(self, progress: float) -> float:
        """Return the temperature at a progress from 0 to 1. It falls geometrically, and faster at the end."""
        return self.temperature * _COOLING**progress * _QUENCH ** max(0.0, (progress - 0.85) / 0.15)

    def moves(self, first: float, last: float, n_lifts: int) -> Moves:
        """Return the moves of a batch of lifts that runs from one progress to another."""
        hottest, coldest = float(self.temperature_at(first)), float(self.temperature_at(last))
        moves = Moves(hottest, (coldest / hottest) ** (1 / n_lifts) if hottest else 1.0)
        if not self.change:
            return moves
        # A turbine in a hollow wanders by the root of the temperature, and jumps succeed only while the farm is warm.
        wander = (hottest * coldest) ** 0.25 / math.sqrt(self.change)
        shortest = float(np.clip(_SHORTEST_STEP * wander, 0.005, 0.5))
        jump_share = float(np.clip(_JUMP_SHARE * wander, 0.02, 0.5))
        return moves._replace(shortest=shortest, longest=min(40 * shortest, moves.longest), jump_share=jump_share)


def typical_change(model: QuickModel, site: Site, layout: Scored, stream: Stream) -> tuple[float, float]:
    """Return the mean change in yield from one move, and the seconds that a move takes.

    The moves are a quarter of the mean distance between turbines, or shorter if hardly any of those have room.
    """
    state, energy = quick_state(model, site, layout.x, layout.y)
    unused, length = np.full(1 + 2 * len(layout.x), np.inf), math.sqrt(site.area / len(layout.x)) / 4 / site.diameter
    for shrinking in (1.0, 0.25, 0.05):
        moves, changes = Moves(1e-30, 1.0, 1, shrinking * length, shrinking * length, 0.0), np.zeros(2)
        energy = anneal_lifts(model, site, state, stream, _SAMPLES, moves, energy, unused, changes, None)
        if changes[0] >= _SAMPLES / 20:
            break
    seconds = np.inf
    for _ in range(3):  # the quickest counts, since another process may have had the core
        started = time.perf_counter()
        anneal_lifts(model, site, state, stream, _SAMPLES // TRIALS, Moves(1e-30), energy, unused, np.zeros(2), None)
        seconds = min(seconds, (time.perf_counter() - started) / _SAMPLES)
    return max(float(changes[1] / max(changes[0], 1)) / shrinking, 1e-12), max(seconds, 1e-9)


def anneal_task(
    quick: QuickProblem, chain: Chain, span: tuple[float, float], stream: Stream, allowance: Allowance
) -> tuple[Scored, Scored, int]:
    """Anneal one chain through a `span` of its cooling. Return the last layout, the best, and the move count."""
    started, moves, rate = time.monotonic(), 0, moves_in_a_second(quick.model)
    batch = max(1, int(rate * _BATCH_SECONDS / TRIALS))
    if quick.confirmer or quick.cabling:  # their batches are at one temperature
        batch = min(batch, 4 * own_count(quick.model))
    if quick.confirmer:
        return _anneal_confirmed(quick, chain, span, stream, allowance, _BATCHES_PER_CONFIRMATION * batch * TRIALS)
    if quick.cabling and allowance.evaluations < TRIALS:  # setting up the cables would cost more than the whole task
        return chain.layout, chain.layout, 0
    walker = (_CabledWalker if quick.cabling else _Walker)(quick, chain.layout, stream)
    while (progress := allowance.fraction(started, moves)) < 1 and moves + TRIALS <= allowance.evaluations:
        expected = min(allowance.evaluations, allowance.seconds * rate) / TRIALS  # lifts in the whole task
        lifts = max(1, int(min(batch, expected / _FEWEST_BATCHES, (allowance.evaluations - moves) / TRIALS)))
        first, last = (span[0] + min(progress + ahead, 1.0) * (span[1] - span[0]) for ahead in (0, lifts / expected))
        walker.lift(lifts, chain.moves(first, last, lifts))
        moves += lifts * TRIALS
        rate = moves / max(time.monotonic() - started, 1e-3 * moves / rate)  # without a time limit it has no effect
    return *walker.last_and_best(), moves


class _Walker:
    """The state of one anneal on land."""

    def __init__(self, quick: QuickProblem, layout: Scored, stream: Stream) -> None:
        self._model, self._site, self._stream = quick.model, quick.site, stream
        self._state, self._energy = quick_state(quick.model, quick.site, layout.x, layout.y)
        self._begin_at(quick, layout.x, layout.y)

    def _begin_at(self, quick: QuickProblem, x: Floats, y: Floats) -> None:
        self._best = np.r_[quick.fined(self._energy, x, y), x, y]
        self._tally = quick.limits and quick.limits.tally(x, y, FIRST_PRICE)

    def lift(self, count: int, moves: Moves) -> None:
        given = (self._model, self._site, self._state, self._stream, count, moves)
        self._energy = anneal_lifts(*given, self._energy, self._best, np.zeros(2), self._tally)

    def last_and_best(self) -> tuple[Scored, Scored]:
        n = own_count(self._model)
        return Scored(self._energy, self._state.x[:n], self._state.y[:n]), Scored.from_row(self._best)


class _CabledWalker(_Walker):
    """The state of one anneal at sea, with its groups of cables and its substations."""

    def __init__(self, quick: QuickProblem, layout: Scored, stream: Stream) -> None:
        assert quick.cabling is not None
        self._model, self._site, self._stream, self._cabling = quick.model, quick.site, stream, quick.cabling
        self._groups = groups = quick.cabling.groups(layout.x, layout.y, layout.links)
        self._state, energy = quick.gross_state(layout.x, layout.y)
        self._energy = energy - works_cost(quick.site, quick.cabling.works, groups, self._state.x, self._state.y)
        self._begin_at(quick, layout.x, layout.y)
        self._record = Record(self._best, groups.group_of.copy(), groups.substations.copy())

    def lift(self, count: int, moves: Moves) -> None:
        given = (self._model, self._site, self._cabling.works, self._state, self._groups, self._stream, count)
        temperatures = (moves.temperature, float(self._cabling.warmth * moves.temperature))
        self._energy = anneal_cabled_lifts(*given, temperatures, self._energy, self._record, self._tally)

    def last_and_best(self) -> tuple[Scored, Scored]:
        last, best = super().last_and_best()
        groups = new_groups(best.x, best.y, self._record.group_of, self._record.substations, self._cabling.price)
        last_links, best_links = links_of(self._groups, last.x, last.y), links_of(groups, best.x, best.y)
        return last._replace(links=last_links), best._replace(links=best_links)


def _anneal_confirmed(
    quick: QuickProblem, chain: Chain, span: tuple[float, float], stream: Stream, allowance: Allowance, limit: int
) -> tuple[Scored, Scored, int]:
    """Anneal one layout, and check each batch of at most `limit` moves on the user's components before keeping it."""
    (model, site, confirmer, _, limits), started, moves, n = quick, time.monotonic(), 0, len(chain.layout.x)
    assert confirmer is not None
    state, energy = quick_state(model, site, chain.layout.x, chain.layout.y)
    walk, rng = Walk(confirmer, model, state, energy, Pace()), np.random.default_rng(stream)
    unused = np.full(1 + 2 * n, np.inf)

    def propose(count: int, slack: float, energy: float) -> float:
        lifts, kinds = max(count // TRIALS, 1), Moves(float(temperature + slack), trials=min(count, TRIALS))
        tally = limits and limits.tally(state.x[:n], state.y[:n])  # anew, since the last moves may have been undone
        return anneal_lifts(model, site, state, stream, lifts, kinds, energy, unused, np.zeros(2), tally)

    def ranked() -> Scored:
        x, y = state.x[:n].copy(), state.y[:n].copy()
        return Scored(quick.fined(confirmer.rank(walk.verdict, state), x, y), x, y)

    best = last = ranked()
    while (progress := allowance.fraction(started, moves)) < 1 and moves + 1 <= allowance.evaluations:
        temperature, before = chain.temperature_at(span[0] + progress * (span[1] - span[0])), walk.verdict
        moves += walk.step(propose, temperature, 1 - rng.random(), limit, allowance.evaluations - moves)
        if walk.verdict is not before:
            last = ranked()
            best = last if last.energy > best.energy else best
    return last, best, moves


def moves_in_a_second(model: QuickModel) -> float:
    """Estimate how many moves one core scores in a second.

    Unlike a measurement, the estimate is the same on every machine, so results may depend on it.
    """
    if isinstance(model, Sketch):
        return 8e7 / (len(model.kind) + 15)
    return 1.5e9 / (len(model.kind) * (len(model.sin) + 50))


def anneal(
    run: Run, quick: QuickProblem, chains: Callable[[], list[Chain]], until: float, detour: bool = False
) -> list[Scored]:
    """Anneal several layouts until the fraction `until` of the budget is spent, and return the best of each.

    After every round the run is offered the best layout, and can be resumed there. If `detour` is true, the last
    layouts are returned instead, and a resumed run does not come back here.
    """
    n_rounds = run.workers.rounds(run.budget, until, moves_in_a_second(quick.model), 30 * run.evaluation_seconds)
    state = None if detour else run.memory.get("round")
    if state is None:
        layouts, temperatures, _ = zip(*chains(), strict=True)
        state = (0.0, n_rounds, temperatures, layouts, layouts, -np.inf)
    progress, rounds_left, temperatures, *both, offered = state
    current, best = ([Scored.restored(layout) for layout in layouts] for layouts in both)
    for left in range(n_rounds if run.budget.timed else rounds_left, 0, -1):  # a resumed run may have a new time limit
        if progress >= 1 or not run.budget.allows(until):
            break
        allowance = run.workers.share(run.budget, until, left, len(current))
        span = (progress, progress := 1 - (1 - progress) * (left - 1) / left)
        going = (Chain(*each, run.memory.get("change")) for each in zip(current, temperatures, strict=True))
        tasks = [(quick, chain, span, new_stream(run.rng), allowance) for chain in going]
        started, results = time.monotonic(), run.workers.map(anneal_task, tasks)
        run.budget.evaluations += (moves := sum(made for _, _, made in results))
        if moves and run.budget.timed:  # a far better measure than the first brief one
            busy = min(len(tasks), run.workers.count) * (time.monotonic() - started)
            run.memory = run.memory | {"move_seconds": max(busy / moves, 1e-9)}
        current = [last for last, _, _ in results]
        best = [new if new.energy > old.energy else old for old, (_, new, _) in zip(best, results, strict=True)]
        leader = max(best, key=lambda layout: layout.energy)
        if not detour:
            if leader.energy > offered:
                offered = leader.energy
                run.offer_layout(leader.x, leader.y, leader.links)
            run.mark(round=(progress, left - 1, temperatures, current, best, offered))
    return current if detour else best
