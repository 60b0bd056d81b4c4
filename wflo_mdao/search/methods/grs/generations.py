"""Genetic random search: layouts improve by random moves, and the best replace the worst in each generation.

Each individual carries its own random stream, so the result does not depend on how a generation is cut into rounds, or
on where the rounds run.

Sinner and Fleming (2024), https://doi.org/10.1088/1742-6596/2767/3/032036
"""

import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from wflo_mdao.physics.pairwise.kernels import loaded_state
from wflo_mdao.physics.rules.tally import try_move
from wflo_mdao.physics.simd.stream import Stream, new_stream
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.search.coupling.confirm import Confirmer, Pace, Walk
from wflo_mdao.search.methods.grs.moves import BATCH, LEAST_GAIN, Distances, feasible_move, search_incrementally
from wflo_mdao.search.methods.grs.screening import Screen, first_pace, next_pace
from wflo_mdao.search.problem.evaluator import Evaluator, ranked
from wflo_mdao.search.problem.quick import quick_state
from wflo_mdao.search.runtime.budget import Allowance
from wflo_mdao.search.runtime.run import Run

_ROUND_SECONDS = 1.0
_MOST_UNCONFIRMED = 2000  # moves
_DEFAULT_GENERATIONS = 20
_FIRST_REFIT, _REFIT_RATIO = 2, 4  # the quick model is fitted again after 2, 8, 32, ... generations

_FIRST_PACE = Pace()


class Settings(NamedTuple):
    individuals: int
    relegation: int
    generation_seconds: float | None  # on the clock, for all individuals together
    generation_evaluations: int | None  # for each individual
    patience: int | None
    distances: Distances
    screens: bool


class Individual(NamedTuple):
    """One layout of the population, in m, with its score and its own random stream."""

    violation: float
    objective: float
    x: Floats
    y: Floats
    stream: Stream
    moves: int  # in this generation
    pace: Pace = _FIRST_PACE  # how often the true model or the user's components must confirm moves


def is_incremental(evaluator: Evaluator) -> bool:
    """Whether the quick model scores moves exactly, so that a move need not rescore the whole farm."""
    placement, goal = evaluator.placement, evaluator.goal
    return bool((not goal.offshore if goal else evaluator.coupling) and placement and placement.farm.freezes_exactly)


def random_search(
    source: Callable[[], Evaluator],
    base: Floats,
    steps: Distances,
    screen: Screen | None,
    individual: Individual,
    allowance: Allowance,
) -> Individual:
    """Try random moves on one individual, keep those that help, and return the result (the paper's Algorithm 1).

    `base` holds the design variables that are not positions.
    """
    evaluator, started, moves = source(), time.monotonic(), 0
    if screen:
        return _screened_search(evaluator, base, screen, individual, allowance)
    placement, goal, stream = evaluator.placement, evaluator.goal, individual.stream.copy()
    assert placement is not None
    x, y, n = individual.x.copy(), individual.y.copy(), len(individual.x)
    violation, objective = individual.violation, individual.objective
    tally = placement.limits and placement.limits.tally(x, y)
    if goal and is_incremental(evaluator):
        model = placement.farm.pair_model
        state, energy = quick_state(model, placement.site, x, y)
        while allowance.fraction(started, moves) < 1:
            batch = int(min(BATCH, allowance.evaluations - moves))
            energy = search_incrementally(model, placement.site, state, stream, steps, batch, 0.0, energy, tally)
            moves += batch
        x, y = state.x[:n], state.y[:n]
        paid = goal.position_cost.at(x, y).sum() if goal.position_cost else 0.0
        objective = goal.of_net_yield(loaded_state(model, x, y)[1] - paid, n)[0]
        return Individual(0.0, objective, x, y, stream, individual.moves + moves)
    if is_incremental(evaluator):
        return _confirmed_search(evaluator, base, steps, individual, allowance)
    true_score = _true_scorer(evaluator, base)
    while allowance.fraction(started, moves) < 1:
        i, new_x, new_y = feasible_move(placement.site, stream, steps, x, y, n)
        moves += 1
        if i < 0 or (tally and not try_move(tally, i, new_x, new_y, 0.0)):
            continue
        old_x, old_y, x[i], y[i] = x[i], y[i], new_x, new_y
        if (trial := true_score(x, y)) < (violation, objective - LEAST_GAIN * abs(objective)):
            violation, objective = trial
        else:
            x[i], y[i] = old_x, old_y
            if tally:
                try_move(tally, i, old_x, old_y, np.inf)
    return Individual(violation, objective, x, y, stream, individual.moves + moves)


def _true_scorer(evaluator: Evaluator, base: Floats) -> Callable[[Floats, Floats], tuple[float, float]]:
    """Return a function for the true violation and objective of a layout that keeps the site's rules and limits."""
    placement, goal = evaluator.placement, evaluator.goal
    assert placement is not None
    farm = placement.farm.variant(threads=1)
    if goal:
        return lambda x, y: (0.0, goal.of(farm.turbine_aep(x, y), x, y))
    return lambda x, y: ranked(evaluator, placement.design(base, x, y))


def _screened_search(
    evaluator: Evaluator, base: Floats, screen: Screen, individual: Individual, allowance: Allowance
) -> Individual:
    """Search as `random_search` does, with batches of moves from the quick model that the true model confirms."""
    true_score, started, moves = _true_scorer(evaluator, base), time.monotonic(), 0
    (violation, objective, x, y), stream, pace = individual[:4], individual.stream.copy(), Pace(*individual.pace)

    def left(more: int) -> float:
        """Return the moves that a batch may still take. The clock cuts it short unless the run must be repeatable."""
        is_late = (screen.is_timed or allowance.evaluations == math.inf) and allowance.fraction(started, 0) >= 1
        return 0 if is_late else allowance.evaluations - moves - more

    while allowance.fraction(started, moves) < 1:
        new_x, new_y, foreseen, count = screen.batch(x, y, stream, pace, violation > 0, left)
        moves, n_moved = moves + count, int(np.sum((new_x != x) | (new_y != y)))
        trial = true_score(new_x, new_y) if n_moved else (violation, objective)
        is_kept = trial < (violation, objective - LEAST_GAIN * abs(objective))
        pace = next_pace(pace, len(x), n_moved, (objective - trial[1]) / screen.worth - foreseen, is_kept)
        if is_kept:
            (violation, objective), x, y = trial, new_x, new_y
    return Individual(violation, objective, x, y, stream, individual.moves + moves, pace)


def _confirmed_search(
    evaluator: Evaluator, base: Floats, steps: Distances, individual: Individual, allowance: Allowance
) -> Individual:
    """Search as `random_search` does, with moves from the quick model that the user's components confirm."""
    placement, started, moves, stream = evaluator.placement, time.monotonic(), 0, individual.stream.copy()
    assert placement is not None
    model, site, n = placement.farm.pair_model, placement.site, len(individual.x)
    state, energy = quick_state(model, site, individual.x, individual.y)
    walk = Walk(Confirmer.of(evaluator), model, state, energy, Pace(*individual.pace))

    def propose(count: int, slack: float, energy: float) -> float:
        tally = placement.limits and placement.limits.tally(state.x[:n], state.y[:n])  # moves may have been undone
        return search_incrementally(model, site, state, stream, steps, count, slack, energy, tally)

    while allowance.fraction(started, moves) < 1:
        moves += walk.step(propose, 0.0, 1.0, _MOST_UNCONFIRMED, allowance.evaluations - moves)
    x, y = state.x[:n], state.y[:n]
    point = evaluator.evaluate(np.clip(placement.design(base, x, y), evaluator.lower, evaluator.upper))
    return Individual(point.violation, point.objective, x, y, stream, individual.moves + moves, walk.pace)


def genetic_random_search(run: Run, source: Callable[[], Evaluator], settings: Settings) -> list[list[float]]:
    """Evolve the population until the budget or the patience runs out (the paper's Algorithm 2).

    Return every individual's objective at the start and after each generation.
    """
    placement, count = run.evaluator.placement, settings.individuals
    assert placement is not None
    if "population" not in run.memory:
        first = (run.best.violation, run.best.objective, *placement.positions(run.best.design))
        pace = first_pace(len(placement.x)) if settings.screens else _FIRST_PACE
        population = [Individual(*first, new_stream(run.rng), 0, pace) for _ in range(count)]
        limits = _generation_limits(run, settings)
        run.mark(
            population=population,
            generations=[[run.best.objective] * count],
            limits=limits,
            began=run.budget.elapsed,
            stalled=0,
        )
    screen: Screen | None = None
    while run.memory["stalled"] != settings.patience:
        memory, population = run.memory, [Individual(*each) for each in run.memory["population"]]
        run.stage = f"generation {len(memory['generations'])}"
        left, (seconds, moves) = run.budget.left(), memory["limits"]
        seconds = min(left.seconds - run.evaluation_seconds, memory["began"] + seconds - run.budget.elapsed)
        # What is left is shared as it stood when the generation began, so that its rounds make no difference.
        moves = min(
            moves,
            (left.evaluations + sum(each.moves for each in population)) // count
            if left.evaluations < math.inf
            else math.inf,
        )
        waiting = [k for k, each in enumerate(population) if each.moves < moves]
        if waiting and seconds > 0:
            each_seconds = min(seconds, _ROUND_SECONDS) / math.ceil(len(waiting) / run.workers.count)
            tasks = [(population[k], Allowance(each_seconds, moves - population[k].moves)) for k in waiting]
            screen = _fitted_screen(run, settings.distances, screen) if settings.screens else None
            shared = (source, run.best.design, settings.distances, screen)
            for k, result in zip(
                waiting, run.workers.map(random_search, [(*shared, *task) for task in tasks]), strict=True
            ):
                run.budget.evaluations += result.moves - population[k].moves
                population[k] = result
            _offer(run, min(population, key=_rank))
            run.mark(population=population)
        elif any(each.moves for each in population) and not run.budget.interrupted:
            _select(run, population, settings.relegation)
        elif waiting and run.may_evaluate():
            run.mark(began=run.budget.elapsed)  # reporting took all of this generation's time
        else:
            break
    return run.memory["generations"]


def _fitted_screen(run: Run, steps: Distances, last: Screen | None) -> Screen:
    """Return the `last` screen, or if one is due, a new one that is fitted to the best layout."""
    assert run.evaluator.placement is not None
    n_generations = len(run.memory["generations"]) - 1
    if n_generations >= run.memory.get("refit", 0):
        best = run.evaluator.placement.positions(run.best.design)
        run.mark(fitted_at=best, refit=max(_REFIT_RATIO * n_generations, _FIRST_REFIT))
        last = None
    return last or Screen.of(run.evaluator, steps, *run.memory["fitted_at"])._replace(is_timed=run.budget.timed)


def _generation_limits(run: Run, settings: Settings) -> Allowance:
    """Return the seconds that a generation may take, and the moves that each individual may try in it."""
    if settings.generation_seconds or settings.generation_evaluations:
        return Allowance(settings.generation_seconds or math.inf, settings.generation_evaluations or math.inf)
    seconds, evaluations = run.budget.left()
    moves = evaluations / _DEFAULT_GENERATIONS / settings.individuals
    return Allowance(seconds / _DEFAULT_GENERATIONS, max(math.ceil(moves), 1) if moves < math.inf else moves)


def _rank(individual: Individual) -> tuple[float, float]:
    return individual.violation, individual.objective


def _offer(run: Run, leader: Individual) -> None:
    assert run.evaluator.placement is not None
    design = run.evaluator.placement.design(run.best.design, leader.x, leader.y)
    run.consider_scored(design, leader.violation, leader.objective)


def _select(run: Run, population: list[Individual], relegation: int) -> None:
    """Copy the best individuals over the worst, which keep their own random streams."""
    objectives: list[Any] = [float(each.objective) for each in population]
    order, earlier = sorted(range(len(population)), key=lambda k: _rank(population[k])), run.memory["generations"]
    for best, worst in zip(order[:relegation], order[::-1], strict=False):
        population[worst] = population[best]._replace(stream=population[worst].stream)
    improved = min(objectives) < min(earlier[-1]) or population[order[0]].violation > 0
    run.mark(
        population=[each._replace(moves=0) for each in population],
        generations=[*earlier, objectives],
        began=run.budget.elapsed,
        stalled=0 if improved else run.memory["stalled"] + 1,
    )
