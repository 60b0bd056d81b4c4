"""Simulated annealing on the quick model, where a move costs only the wakes that it touches.

A turbine is lifted out of the farm once, tried in several places, and put down again, so that each trial
pays for one set of wakes instead of two.
"""

import math
from typing import NamedTuple

from wflo_mdao.physics.pairwise.model import n_own
from wflo_mdao.physics.rules.tally import Tally
from wflo_mdao.physics.simd.jit import inline, kernel
from wflo_mdao.physics.simd.stream import Stream, uniform
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.search.methods.auto.pricing import accepts_move, accepts_swap, reprice
from wflo_mdao.search.problem.quick import QuickModel, QuickState, quick_worth
from wflo_mdao.search.problem.site import Site, has_room, place_cost, random_point, random_turbine, step_from

TRIALS = 8  # places tried each time that a turbine is lifted
JUMP_SHARE = 0.1
SWAP_SHARE = 0.1  # of lifts, where the farm has several types


class Moves(NamedTuple):
    """How one batch of lifts moves the turbines."""

    temperature: float  # at the first lift
    cooling: float = 1.0  # the factor on the temperature after each lift
    trials: int = TRIALS
    shortest: float = 0.02  # diameters; the length of a step is log-uniform
    longest: float = 3.0
    jump_share: float = JUMP_SHARE


@inline
def _move(
    model: QuickModel,
    site: Site,
    state: QuickState,
    stream: Stream,
    i: int,
    moves: Moves,
    temperature: float,
    changes: Floats,
    tally: Tally | None,
) -> float:
    """Lift turbine i, try it in several places and put it down. Return the gain in the farm's yield."""
    x, y, spread = state.x[i], state.y[i], math.log(moves.longest / moves.shortest)
    before = value = quick_worth(model, state, i, x, y, -1.0, True) - place_cost(site, x, y)
    jumping = uniform(stream) < moves.jump_share
    for _ in range(moves.trials):
        length = site.diameter * moves.shortest * math.exp(spread * uniform(stream))
        new_x, new_y = random_point(site, stream) if jumping else step_from(site, stream, x, y, length)
        is_new = abs(new_x - x) + abs(new_y - y) > 1e-3  # a step out of a corner is projected back into it
        if is_new and has_room(site, state.x, state.y, n_own(model), i, new_x, new_y):
            new_value = quick_worth(model, state, i, new_x, new_y, 1.0, False) - place_cost(site, new_x, new_y)
            changes[0] += 1
            changes[1] += abs(new_value - value)
            if accepts_move(tally, stream, i, new_x, new_y, new_value - value, temperature):
                x, y, value = new_x, new_y, new_value
    quick_worth(model, state, i, x, y, 1.0, True)
    return value - before


@inline
def swap(model: QuickModel, state: QuickState, i: int, j: int) -> float:
    """Exchange the places of two turbines, and return the gain in the farm's yield.

    The two share one place in between, where neither is downwind of the other.
    """
    x, y, other_x, other_y = state.x[i], state.y[i], state.x[j], state.y[j]
    gain = -quick_worth(model, state, i, x, y, -1.0, True) + quick_worth(model, state, i, other_x, other_y, 1.0, True)
    gain -= quick_worth(model, state, j, other_x, other_y, -1.0, True)
    return gain + quick_worth(model, state, j, x, y, 1.0, True)


@kernel
def anneal_lifts(
    model: QuickModel,
    site: Site,
    state: QuickState,
    stream: Stream,
    n_lifts: int,
    moves: Moves,
    energy: float,
    best: Floats,
    changes: Floats,
    tally: Tally | None,
) -> float:
    """Move or swap `n_lifts` random turbines, and return the farm's new yield.

    `best` keeps the best yield so far within any limits, then its x and y; shape (1 + 2 * turbines,). `changes` counts
    the trials that had room, and sums the sizes of their changes in yield; shape (2,).
    """
    n, temperature = n_own(model), moves.temperature
    for _ in range(n_lifts):
        i, j = random_turbine(site, stream), random_turbine(site, stream)
        if model.kind[i] != model.kind[j] and uniform(stream) < SWAP_SHARE:
            gain = swap(model, state, i, j)
            energy += gain if accepts_swap(tally, stream, i, j, gain, temperature) else gain + swap(model, state, i, j)
        else:
            energy += _move(model, site, state, stream, i, moves, temperature, changes, tally)
        temperature *= moves.cooling
        if reprice(tally, n) and energy > best[0]:
            best[0] = energy
            for k in range(n):
                best[1 + k], best[1 + n + k] = state.x[k], state.y[k]
    return energy
