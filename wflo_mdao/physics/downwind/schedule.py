"""Which blocks of a direction's speeds the downwind solver takes together, and when it may skip the rest.

A direction is solved in one or more *passes*, from low speeds to high. It ends early once the last speed of a pass
leaves every turbine at its rated power, for the reason given in `inputs/fewer_states.py`. A further pass has to list
the pairs again, so the first takes as many blocks as the two directions before needed. That guess starts afresh in each
chunk, so it does not depend on the number of threads.

Where the power of every turbine is level, a block adds nothing to the gradient of the energy. Such blocks are guessed
in the same way, and are solved without their derivatives.
"""

import math
from typing import NamedTuple

from wflo_mdao.physics.downwind.work import POWER, POWER_SLOPE, SPEED, DownwindWork, States, column, sort_downwind
from wflo_mdao.physics.inputs.arrays import FlowModel, WindArrays
from wflo_mdao.physics.inputs.case import Placed
from wflo_mdao.physics.inputs.fewer_states import Witnesses
from wflo_mdao.physics.simd.jit import inline
from wflo_mdao.physics.simd.lane_math import any_lane
from wflo_mdao.physics.simd.lane_memory import load
from wflo_mdao.physics.simd.lanes import WIDTH
from wflo_mdao.plant.checks.values import Floats, Ints

# The entries of `work.progress`: the blocks of this direction that are done; those that the last direction and the one
# before needed; and those of which these two needed derivatives.
DONE, _LAST, _BEFORE, _LAST_TAPED, _BEFORE_TAPED = range(5)


class Schedule(NamedTuple):
    """The directions that one call of a kernel solves."""

    first: int
    last: int  # the first that it leaves out
    chunk: Ints  # (direction,): the chunk that holds the direction, which is its row in the kernel's sums
    witnesses: Witnesses


@inline
def begin_call(work: DownwindWork) -> None:
    """Forget the reach of the last call's wakes, which may have been widened."""
    work.bound[0] = work.bound[1] = 0.0
    for rank in range(len(work.order)):
        work.reach[0, rank] = work.reach[1, rank] = 0.0


@inline
def begin_pass(
    model: FlowModel, work: DownwindWork, placed: Placed, schedule: Schedule, direction: int, most_blocks: int
) -> States:
    """Return the states of a direction's next pass, with the turbines sorted for it."""
    progress, witnesses, wind = work.progress, schedule.witnesses, model.wind
    done, n_blocks = progress[DONE], witnesses.n_blocks[direction]
    if done == 0:
        sort_downwind(model.turbines, work, placed.x, placed.y, wind.sin[direction], wind.cos[direction])
        if direction == 0 or schedule.chunk[direction] != schedule.chunk[direction - 1]:
            progress[_LAST] = progress[_BEFORE] = progress[_LAST_TAPED] = progress[_BEFORE_TAPED] = witnesses.likely
    end = max(progress[_LAST], progress[_BEFORE])
    if end <= done:
        end = witnesses.likely if done < witnesses.likely else n_blocks
    count = min(min(end, n_blocks) - done, most_blocks)
    return States(direction, done, count, count)


@inline
def guess_taped(work: DownwindWork, states: States) -> States:
    """Return the states of a pass for the gradient of the energy, with no tape for the blocks that should be level."""
    direction, skipped, n_blocks, _ = states
    guess = max(work.progress[_LAST_TAPED], work.progress[_BEFORE_TAPED], 1)
    return States(direction, skipped, n_blocks, n_blocks if skipped else min(guess, n_blocks))


@inline
def check_taped(wind: WindArrays, work: DownwindWork, states: States) -> States:
    """Return the solved states that count. If `guess_taped` was wrong, the blocks without tape are left for later."""
    (direction, skipped, n_blocks, n_taped), progress = states, work.progress
    needed = n_blocks
    while needed > 0 and _is_level(wind, work, states, needed - 1):
        needed -= 1
    if skipped == 0:
        progress[_LAST_TAPED], progress[_BEFORE_TAPED] = needed, progress[_LAST_TAPED]
    elif needed:
        progress[_LAST_TAPED] = skipped + needed
    return States(direction, skipped, n_taped if needed > n_taped else n_blocks, min(needed, n_taped))


@inline
def _is_level(wind: WindArrays, work: DownwindWork, states: States, block: int) -> bool:
    """Return whether the energy of a solved block stays the same if any rotor's speed changes a little."""
    weight = load(wind.gwh_per_watt, (states.direction, column(states, block)))
    for rank in range(len(work.order) - 1, -1, -1):
        if any_lane(abs(weight * load(work.flow, (block, rank, POWER_SLOPE))) > 0.0):
            return False
    return True


@inline
def _is_rated(witnesses: Witnesses, work: DownwindWork, states: States, block: int) -> bool:
    """Return whether the last speed of a solved block shows every turbine to be at its rating in all later states."""
    if math.isnan(witnesses.beyond[states.direction, states.skipped + block]):
        return False
    for rank in range(len(work.order) - 1, -1, -1):  # the slowest rotors are downwind
        if not work.flow[block, rank, SPEED, WIDTH - 1] > witnesses.rated_from[work.order[rank]]:
            return False
    return True


@inline
def end_pass(work: DownwindWork, witnesses: Witnesses, states: States, energy: Floats) -> bool:
    """Return whether the direction is finished. If it ends early, add the skipped states' share to `energy`."""
    progress, last = work.progress, states.n_blocks - 1
    progress[DONE] = needed = states.skipped + states.n_blocks
    if needed < witnesses.n_blocks[states.direction]:
        if not _is_rated(witnesses, work, states, last):
            return False
        weight = witnesses.beyond[states.direction, needed - 1]
        for rank in range(len(work.order)):
            energy[work.order[rank]] += weight * work.flow[last, rank, POWER, WIDTH - 1]
    while last > 0 and _is_rated(witnesses, work, states, last - 1):
        last -= 1
    progress[DONE], progress[_LAST], progress[_BEFORE] = 0, states.skipped + last + 1, progress[_LAST]
    return True
