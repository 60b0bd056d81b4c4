"""Simulated annealing of a farm at sea, in which the turbines, the groups of their cables and the substations move.

All costs are in units of yield. A turbine's move prices only its own group again, and the groups are annealed between
the moves, so that the cables keep up with the layout.
"""

from typing import NamedTuple

import numpy as np

from wflo_mdao.physics.costs.offshore.substations import Mooring, export_cost, is_clear, shift_substation
from wflo_mdao.physics.costs.routing.groups import Groups, group_cost, join, leave, regroup
from wflo_mdao.physics.pairwise.model import n_own
from wflo_mdao.physics.rules.tally import Tally
from wflo_mdao.physics.simd.jit import inline, kernel
from wflo_mdao.physics.simd.stream import Stream, uniform
from wflo_mdao.plant.checks.values import Floats, Ints
from wflo_mdao.search.methods.auto.anneal_kernel import JUMP_SHARE, SWAP_SHARE, TRIALS, swap
from wflo_mdao.search.methods.auto.pricing import accepts, accepts_move, accepts_swap, reprice
from wflo_mdao.search.problem.quick import QuickModel, QuickState, quick_worth
from wflo_mdao.search.problem.site import Site, has_room, place_cost, random_point, random_step, random_turbine

_REGROUPINGS = 4 * TRIALS  # after each lift


class Works(NamedTuple):
    """What the foundations and the substations of a farm cost, beyond `Site.cost` and the groups."""

    scale: Floats  # (turbine,): the factor on `Site.cost`
    mooring: Mooring
    shifts: float  # the chance that a substation tries to move after a lift; 0 if the substations stand still


class Record(NamedTuple):
    """The best state of an anneal so far."""

    layout: Floats  # the net yield, then every x, then every y
    group_of: Ints
    substations: Floats


@kernel
def works_cost(site: Site, works: Works, groups: Groups, x: Floats, y: Floats) -> float:
    """Return what the foundations and all cables cost."""
    total = export_cost(groups, works.mooring)
    for i in range(len(works.scale)):
        total += works.scale[i] * place_cost(site, x[i], y[i]) + groups.cost[i]
    return total


@inline
def _joining_cost(groups: Groups, state: QuickState, i: int, group: int) -> float:
    """Return what the absent turbine i, where `state` has it, adds to the cost of a group with room."""
    join(groups, i, group)
    cost = group_cost(groups, group, state.x, state.y)
    leave(groups, i)
    return cost - groups.cost[group]


@inline
def _nearest_with_room(groups: Groups, state: QuickState, x: float, y: float, otherwise: int) -> int:
    """Return the group of the turbine nearest to (x, y) whose cable can carry one more."""
    found, least = otherwise, np.inf
    for j in range(len(groups.group_of)):
        group, squared = groups.group_of[j], (state.x[j] - x) ** 2 + (state.y[j] - y) ** 2
        if group >= 0 and squared < least and groups.size[group] < groups.members.shape[1]:
            found, least = group, squared
    return found


@inline
def _move(
    model: QuickModel,
    site: Site,
    works: Works,
    state: QuickState,
    groups: Groups,
    stream: Stream,
    i: int,
    heat: float,
    tally: Tally | None,
) -> float:
    """Lift turbine i, try it in several places and put it down. Return the gain in the farm's net yield."""
    x, y, group = state.x[i], state.y[i], groups.group_of[i]
    leave(groups, i)
    without = group_cost(groups, group, state.x, state.y)
    cable, groups.cost[group] = groups.cost[group] - without, without
    before = value = quick_worth(model, state, i, x, y, -1.0, True) - works.scale[i] * place_cost(site, x, y) - cable
    jumping, clearance = uniform(stream) < JUMP_SHARE, works.mooring.clearance if works.shifts else 0.0
    for _ in range(TRIALS):
        new_x, new_y = random_point(site, stream) if jumping else random_step(site, stream, x, y)
        moves = abs(new_x - x) + abs(new_y - y) > 1e-3 and is_clear(groups.substations, -1, new_x, new_y, clearance)
        if moves and has_room(site, state.x, state.y, n_own(model), i, new_x, new_y):
            new_group = _nearest_with_room(groups, state, new_x, new_y, group) if jumping else group
            state.x[i], state.y[i] = new_x, new_y
            new_cable = _joining_cost(groups, state, i, new_group)
            paid = works.scale[i] * place_cost(site, new_x, new_y) + new_cable
            new_value = quick_worth(model, state, i, new_x, new_y, 1.0, False) - paid
            if accepts_move(tally, stream, i, new_x, new_y, new_value - value, heat):
                x, y, group, cable, value = new_x, new_y, new_group, new_cable, new_value
    quick_worth(model, state, i, x, y, 1.0, True)
    join(groups, i, group)
    groups.cost[group] += cable
    return value - before


@inline
def _swap(model: QuickModel, site: Site, works: Works, state: QuickState, groups: Groups, i: int, j: int) -> float:
    """Exchange the places and the cables of two turbines, and return the gain in the farm's net yield."""
    deeper = place_cost(site, state.x[j], state.y[j]) - place_cost(site, state.x[i], state.y[i])
    own, other = groups.group_of[i], groups.group_of[j]
    leave(groups, i)
    leave(groups, j)
    join(groups, i, other)
    join(groups, j, own)
    return swap(model, state, i, j) - (works.scale[i] - works.scale[j]) * deeper


@kernel
def anneal_cabled_lifts(
    model: QuickModel,
    site: Site,
    works: Works,
    state: QuickState,
    groups: Groups,
    stream: Stream,
    n_lifts: int,
    temperatures: tuple[float, float],
    energy: float,
    best: Record,
    tally: Tally | None,
) -> float:
    """Move or swap `n_lifts` random turbines, and return the farm's new net yield.

    The temperatures are those of the turbines and of the groups.
    """
    n, heat = n_own(model), temperatures[0]
    for _ in range(n_lifts):
        i, j = random_turbine(site, stream), random_turbine(site, stream)
        if model.kind[i] != model.kind[j] and uniform(stream) < SWAP_SHARE:
            for undoes in range(2):  # the second swap undoes a first that is turned down
                gain = _swap(model, site, works, state, groups, i, j)
                energy += gain
                if accepts(stream, gain, heat) if undoes else accepts_swap(tally, stream, i, j, gain, heat):
                    break
        else:
            energy += _move(model, site, works, state, groups, stream, i, heat, tally)
        for _ in range(_REGROUPINGS):
            energy -= regroup(groups, state.x, state.y, stream, temperatures[1])
        if uniform(stream) < works.shifts:
            energy -= shift_substation(groups, works.mooring, state.x, state.y, stream, heat)
        if reprice(tally, n) and energy > best.layout[0]:
            best.layout[0] = energy
            for k in range(n):
                best.layout[1 + k], best.layout[1 + n + k], best.group_of[k] = (
                    state.x[k],
                    state.y[k],
                    groups.group_of[k],
                )
            for k in range(len(best.substations)):
                best.substations[k, 0], best.substations[k, 1] = groups.substations[k, 0], groups.substations[k, 1]
    return energy
