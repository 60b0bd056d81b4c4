"""Serial-Refine yaw optimisation (Fleming et al. 2022, doi:10.1088/1742-6596/2265/3/032109).

The turbines take turns from upwind to downwind, and each keeps the best of a few trial angles. Each lane holds one wind
speed. After a trial, only the turbines that a changed wake reaches are solved again.
"""

from typing import Any, NamedTuple

import numpy as np

from wflo_mdao.physics.downwind.rotor import rotor_power, solve_front
from wflo_mdao.physics.downwind.solver import DownwindSolver
from wflo_mdao.physics.downwind.work import DownwindWork, assume_shapes, sort_downwind, whole_row
from wflo_mdao.physics.inputs.arrays import FlowModel, FlowRules, TurbineArrays
from wflo_mdao.physics.inputs.case import Case, Placed, Yaw
from wflo_mdao.physics.simd.jit import inline, kernel
from wflo_mdao.physics.simd.lane_math import any_lane
from wflo_mdao.physics.simd.lane_memory import add_to, load, store
from wflo_mdao.physics.simd.lanes import WIDTH, Lanes, Mask, maximum, minimum, where
from wflo_mdao.physics.simd.threads import chunk_edges, map_chunks
from wflo_mdao.plant.checks.values import Floats

_UNCHANGED = 1e-7  # m/s
_LEAST_GAIN = 1e-7  # of the farm's power, which is above what the changes that are not passed on can add up to
OFFSETS = (-1.0, -0.5, 0.5, 1.0)  # from the kept angle, in the pass's half-width
_START, _KEPT, _BEST, _FARM = range(4)


class RefineSettings(NamedTuple):
    """Which turbines Serial-Refine may yaw, how far, and how finely."""

    n_yawed: int  # only the first so many turbines yaw; the rest belong to neighbouring farms
    limit: float  # radians to each side
    passes: int


class Trials(NamedTuple):
    """The arrays in which one thread keeps track of its trial angles."""

    stale: Floats  # (rank,): 1 if the turbine must be solved again
    last: Floats  # (rank, block, 2, lane): the turbine's speed in m/s and power in W when it was last solved
    # (block, 4, lane): the angle before the trials, the best angle, the farm's power at the best angle, and the farm's
    # present power
    search: Floats


def refine_yaw(solver: DownwindSolver, case: Case, settings: RefineSettings) -> None:
    """Fill `case.yaw.angle`, which must start at zero, with the angles that Serial-Refine finds."""
    table = solver.all_states

    def chunk(first: int, last: int) -> None:
        trials = _new_trials(*table.shape[:2])
        _refine(*table.arguments(case), trials, case.placed, first, last, settings)

    map_chunks(chunk, chunk_edges(len(solver.wind.sin)), case.threads)


def _new_trials(n_turbines: int, n_blocks: int) -> Trials:
    return Trials(np.zeros(n_turbines), np.zeros((n_turbines, n_blocks, 2, WIDTH)), np.zeros((n_blocks, 4, WIDTH)))


@inline
def is_gain(power: Lanes, best: Lanes) -> Mask:
    """Return where a trial's `power` beats the farm's `best` so far by more than noise. Both are in W."""
    return power > best + _LEAST_GAIN * abs(best) + 1e-3


@inline
def _mark_reached(turbines: TurbineArrays, rules: FlowRules, work: DownwindWork, trials: Trials, rank: int) -> None:
    """Mark as stale every turbine that the wake of the turbine of this rank may reach."""
    for other in range(rank + 1, len(trials.stale)):
        dx, dy = work.along[other] - work.along[rank], work.across[other] - work.across[rank]
        reach = (
            work.reach[0, rank] + work.reach[1, rank] * dx + rules.rotor_reach * turbines.diameter[work.order[other]]
        )
        trials.stale[other] = max(trials.stale[other], 1.0 if abs(dy) < reach else 0.0)


@kernel
def _solve_stale(
    model: FlowModel,
    turbulence: Any,
    work: DownwindWork,
    yaw: Yaw,
    trials: Trials,
    speed_up: Floats,
    direction: int,
    turned: int,
) -> None:
    """Bring the flow and the farm's power up to date, after the turbine of rank `turned` has changed its yaw."""
    _, turbines, _, rules = model
    assume_shapes(work, len(rules.lateral))
    n_blocks, trials.stale[turned] = work.total.shape[0], 1.0
    for rank in range(turned, len(trials.stale)):
        if not trials.stale[rank]:
            continue
        trials.stale[rank], changed, width, growth = 0.0, rank == turned, work.reach[0, rank], work.reach[1, rank]
        solve_front(model, turbulence, work, None, None, yaw, speed_up, whole_row(direction, n_blocks), rank, rank + 1)
        work.reach[0, rank], work.reach[1, rank] = max(width, work.reach[0, rank]), max(growth, work.reach[1, rank])
        for block in range(n_blocks):
            speed, power = load(work.flow, (block, rank)), rotor_power(work, yaw, rank, block)[0]
            changed |= any_lane(abs(speed - load(trials.last, (rank, block))) > _UNCHANGED)
            add_to(trials.search, (block, _FARM), power - load(trials.last, (rank, block, 1)))
            store(trials.last, (rank, block), (speed, power))
        if changed:
            _mark_reached(turbines, rules, work, trials, rank)


@kernel
def _refine(
    model: FlowModel,
    turbulence: Any,
    work: DownwindWork,
    yaw: Yaw,
    trials: Trials,
    placed: Placed,
    first: int,
    last: int,
    settings: RefineSettings,
) -> None:
    """Fill `yaw.angle`, which must start at zero, for the directions from `first` up to `last`.

    The trials of the first pass span the limits, and those of each later pass span a quarter as much as before.
    """
    (x, y, speed_up), (count, limit, passes), wind, search = placed, settings, model.wind, trials.search
    for direction in range(first, last):
        sort_downwind(model.turbines, work, x, y, wind.sin[direction], wind.cos[direction])
        trials.stale[:], trials.last[:], search[:], work.reach[:] = 1.0, 0.0, 0.0, 0.0
        _solve_stale(model, turbulence, work, yaw, trials, speed_up, direction, np.int64(0))
        for turn in range(passes * len(x)):
            rank, half_width = turn % len(x), limit * 0.25 ** (turn // len(x))
            i = work.order[rank]
            if i >= count:
                continue
            for block in range(len(search)):
                angle = load(yaw.angle, (i, direction, block * WIDTH))
                store(search, block, (angle, angle, load(search, (block, _FARM))))
            for trial in range(len(OFFSETS) + 1):  # the last puts the best angle back
                for block in range(len(search)):
                    angle = load(search, (block, _KEPT))
                    if trial < len(OFFSETS):
                        angle = load(search, (block, _START)) + half_width * OFFSETS[trial]
                    store(yaw.angle, (i, direction, block * WIDTH), minimum(maximum(angle, -limit), limit))
                _solve_stale(model, turbulence, work, yaw, trials, speed_up, direction, rank)
                for block in range(len(search)):
                    power, best = load(search, (block, _FARM)), load(search, (block, _BEST))
                    gains = is_gain(power, best)
                    angle = where(gains, load(yaw.angle, (i, direction, block * WIDTH)), load(search, (block, _KEPT)))
                    store(search, (block, _KEPT), (angle, where(gains, power, best)))
