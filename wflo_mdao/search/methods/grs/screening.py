"""Screened moves for genetic random search: the quick model keeps a batch of moves, and the true model confirms it.

The batch grows while it is confirmed and shrinks when it is not, down to one move (after Christen and Fox 2005).
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wflo_mdao.physics.pairwise.kernels import loaded_state
from wflo_mdao.physics.pairwise.model import PairModel
from wflo_mdao.physics.simd.stream import Stream
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.search.coupling.confirm import Pace
from wflo_mdao.search.methods.auto.cabling import priced_site
from wflo_mdao.search.methods.grs.moves import BATCH, Distances, search_incrementally
from wflo_mdao.search.problem.evaluator import Evaluator
from wflo_mdao.search.problem.limits import Limits
from wflo_mdao.search.problem.quick import quick_state
from wflo_mdao.search.problem.site import Site

_MOST_MOVES = 8  # in a batch, for each turbine; a confirmation then takes about a sixth of the time
_GROWTH, _SHRINKING = 1.5, 0.5
_FORGETTING = 0.2  # the weight of the newest error in the running mean
_MENDING_SLACK = 0.01  # of a turbine's yield


def first_pace(n_turbines: int) -> Pace:
    return Pace(moves=float(2 * n_turbines))


class Screen(NamedTuple):
    """The quick model with the site's rules and costs, and by how much a unit of its yield lowers the objective."""

    model: PairModel
    site: Site
    limits: Limits | None
    steps: Distances
    worth: float
    is_timed: bool = False  # whether the run has a time limit

    @classmethod
    def of(cls, evaluator: Evaluator, steps: Distances, x: Floats, y: Floats) -> "Screen":
        """Return the screen whose quick model is fitted to the true model at a layout."""
        placement, goal, coupling = evaluator.placement, evaluator.goal, evaluator.coupling
        assert placement is not None
        model, site = placement.farm.search_model(x, y), priced_site(placement, goal, x, y)[0]
        worth = coupling.findings.worth if coupling else 1.0
        if goal:
            paid = float(goal.offshore.at(x, y).sum()) if goal.offshore else 0.0
            worth = -goal.of_net_yield(loaded_state(model, x, y)[1], len(x), paid)[1]
        return cls(model, site, placement.limits, steps, abs(worth) or 1.0)

    def batch(
        self, x: Floats, y: Floats, stream: Stream, pace: Pace, is_infeasible: bool, left: Callable[[int], float]
    ) -> tuple[Floats, Floats, float, int]:
        """Try one batch of moves. Return the new x and y, the gain in yield that is foreseen, and the number of moves.

        `left` says how many more moves may follow a given number. A move that the quick model dislikes gets through by
        chance, if it loses about as much as that model may be wrong by, or if the layout has a constraint to mend.
        """
        model, site, moves, tally = self.model, self.site, 0, self.limits and self.limits.tally(x, y)
        state, before = quick_state(model, site, x, y)
        after, slack = before, max(pace.error, is_infeasible * _MENDING_SLACK * abs(before) / len(x))
        while (count := int(min(BATCH, pace.moves - moves, left(moves)))) > 0:
            after = search_incrementally(model, site, state, stream, self.steps, count, float(slack), after, tally)
            moves += count
        return state.x[: len(x)].copy(), state.y[: len(x)].copy(), after - before, moves


def next_pace(pace: Pace, n_turbines: int, n_moved: int, surprise: float, is_kept: bool) -> Pace:
    """Return the pace after a batch that moved `n_moved` turbines, and gained `surprise` more yield than foreseen."""
    moves = float(
        np.clip(pace.moves * (_GROWTH if is_kept or not n_moved else _SHRINKING), 1, _MOST_MOVES * n_turbines)
    )
    if n_moved and math.isfinite(surprise):
        return Pace(moves, pace.error + _FORGETTING * (abs(surprise) / n_moved - pace.error))
    return Pace(moves, pace.error)
