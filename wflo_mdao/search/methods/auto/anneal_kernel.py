"""Simulated annealing on the quick model, where a move costs only the wakes that it touches.

A turbine is lifted out of the farm once, tried in several places, and put down again, so that each trial
pays for one set of wakes instead of two.
"""

from wflo_mdao.physics.pairwise.kernels import worth
from wflo_mdao.physics.pairwise.model import PairModel, PairState, n_own
from wflo_mdao.physics.rules.tally import Tally
from wflo_mdao.physics.simd.jit import inline, kernel
from wflo_mdao.physics.simd.stream import Stream, uniform
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.search.methods.auto.pricing import accepts_move, accepts_swap, reprice
from wflo_mdao.search.problem.site import (
    Site,
    has_room,
    place_cost,
    random_point,
    random_step,
    random_turbine,
    step_from,
)

TRIALS = 8  # places tried each time that a turbine is lifted
JUMP_SHARE = 0.1
SWAP_SHARE = 0.1  # of lifts, where the farm has several types


@inline
def _move(
    model: PairModel,
    site: Site,
    state: PairState,
    stream: Stream,
    i: int,
    trials: int,
    temperature: float,
    tally: Tally | None,
) -> float:
    """Lift turbine i, try it in several places and put it down. Return the gain in the farm's yield."""
    x, y = state.x[i], state.y[i]
    before = value = worth(model, state, i, x, y, -1.0, True) - place_cost(site, x, y)
    jumping = uniform(stream) < JUMP_SHARE
    for _ in range(trials):
        new_x, new_y = random_point(site, stream) if jumping else random_step(site, stream, x, y)
        moves = abs(new_x - x) + abs(new_y - y) > 1e-3  # a step out of a corner is projected back into it
        if moves and has_room(site, state.x, state.y, n_own(model), i, new_x, new_y):
            new_value = worth(model, state, i, new_x, new_y, 1.0, False) - place_cost(site, new_x, new_y)
            if accepts_move(tally, stream, i, new_x, new_y, new_value - value, temperature):
                x, y, value = new_x, new_y, new_value
    worth(model, state, i, x, y, 1.0, True)
    return value - before


@inline
def swap(model: PairModel, state: PairState, i: int, j: int) -> float:
    """Exchange the places of two turbines, and return the gain in the farm's yield.

    The two share one place in between, where neither is downwind of the other.
    """
    x, y, other_x, other_y = state.x[i], state.y[i], state.x[j], state.y[j]
    gain = -worth(model, state, i, x, y, -1.0, True) + worth(model, state, i, other_x, other_y, 1.0, True)
    return gain - worth(model, state, j, other_x, other_y, -1.0, True) + worth(model, state, j, x, y, 1.0, True)


@kernel
def anneal_lifts(
    model: PairModel,
    site: Site,
    state: PairState,
    stream: Stream,
    n_lifts: int,
    trials: int,
    temperature: float,
    energy: float,
    best: Floats,
    tally: Tally | None,
) -> float:
    """Move or swap `n_lifts` random turbines at one temperature, and return the farm's new yield.

    `best` keeps the best yield so far within any limits, then its x and y; shape (1 + 2 * turbines,).
    """
    n = n_own(model)
    for _ in range(n_lifts):
        i, j = random_turbine(site, stream), random_turbine(site, stream)
        if model.kind[i] != model.kind[j] and uniform(stream) < SWAP_SHARE:
            gain = swap(model, state, i, j)
            energy += gain if accepts_swap(tally, stream, i, j, gain, temperature) else gain + swap(model, state, i, j)
        else:
            energy += _move(model, site, state, stream, i, trials, temperature, tally)
        if reprice(tally, n) and energy > best[0]:
            best[0] = energy
            for k in range(n):
                best[1 + k], best[1 + n + k] = state.x[k], state.y[k]
    return energy


@kernel
def sample_changes(
    model: PairModel, site: Site, state: PairState, stream: Stream, length: float, changes: Floats
) -> None:
    """Fill `changes` with the gains in yield of random steps of `length` m, leaving the layout as it is."""
    for sample in range(len(changes)):
        i = random_turbine(site, stream)
        x, y = state.x[i], state.y[i]
        before = worth(model, state, i, x, y, -1.0, True) - place_cost(site, x, y)
        new_x, new_y = step_from(site, stream, x, y, length)
        changes[sample] = worth(model, state, i, new_x, new_y, 1.0, False) - place_cost(site, new_x, new_y) - before
        worth(model, state, i, x, y, 1.0, True)
