"""The moves of genetic random search: a random turbine goes a drawn distance in a random direction.

Algorithm 1 of Sinner and Fleming (2024), https://doi.org/10.1088/1742-6596/2767/3/032036
"""

import math
from typing import NamedTuple

from wflo_mdao.physics.geometry.outline import project, signed_distance
from wflo_mdao.physics.pairwise.kernels import worth
from wflo_mdao.physics.pairwise.model import PairModel, PairState, n_own
from wflo_mdao.physics.rules.tally import Tally, try_move
from wflo_mdao.physics.simd.jit import inline, kernel
from wflo_mdao.physics.simd.stream import Stream, uniform
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.search.problem.site import SLACK, Site, has_room, place_cost, random_turbine

LEAST_GAIN = 1e-12  # of the objective; anything smaller is rounding, which must not steer the search

BATCH = 64  # incremental moves between looks at the clock

_MOST_DRAWS = 2000


class Distances(NamedTuple):
    """The possible lengths of a move, with their cumulative probabilities."""

    metres: Floats
    cumulative: Floats
    project: bool  # a move that leaves the site stops at its nearest edge; otherwise it is dropped


@kernel
def feasible_move(
    site: Site, stream: Stream, steps: Distances, xs: Floats, ys: Floats, count: int
) -> tuple[int, float, float]:
    """Draw a turbine and a new x and y that keep the site's rules. The turbine is -1 if no move is found."""
    for _ in range(_MOST_DRAWS):
        i, angle, draw = random_turbine(site, stream), 2 * math.pi * uniform(stream), uniform(stream)
        step = 0
        while step < len(steps.metres) - 1 and steps.cumulative[step] < draw:
            step += 1
        x, y = xs[i] + steps.metres[step] * math.cos(angle), ys[i] + steps.metres[step] * math.sin(angle)
        if steps.project:
            x, y = project(site.outline, x, y)
        elif signed_distance(site.outline, x, y)[0] < 0:
            continue
        if abs(x - xs[i]) + abs(y - ys[i]) > SLACK and has_room(site, xs, ys, count, i, x, y):
            return i, x, y
    return -1, 0.0, 0.0


@inline
def _keeps_limits(tally: Tally | None, i: int, x: float, y: float) -> bool:
    if tally is None:
        return True
    return try_move(tally, i, x, y, 0.0)


@kernel
def search_incrementally(
    model: PairModel,
    site: Site,
    state: PairState,
    stream: Stream,
    steps: Distances,
    n_moves: int,
    slack: float,
    energy: float,
    tally: Tally | None,
) -> float:
    """Try `n_moves` random moves on the quick model, and return the farm's new net yield.

    A move is kept if it helps, or with a `slack`, by chance if it loses about that much. It must add no excess to any
    `tally` of limits.
    """
    for _ in range(n_moves):
        i, x, y = feasible_move(site, stream, steps, state.x, state.y, n_own(model))
        if i >= 0:
            old_x, old_y = state.x[i], state.y[i]
            before = worth(model, state, i, old_x, old_y, -1.0, True) - place_cost(site, old_x, old_y)
            gain = worth(model, state, i, x, y, 1.0, False) - place_cost(site, x, y) - before
            helps = gain > (slack * math.log(uniform(stream)) if slack else LEAST_GAIN * abs(energy))
            if helps and _keeps_limits(tally, i, x, y):
                energy += gain
            else:
                x, y = old_x, old_y
            worth(model, state, i, x, y, 1.0, True)
    return energy
