"""The downwind solver's step for a front of rotors: from the wakes that reach them to the wakes that they cast.

One rotor is a long chain of steps that each wait for the one before. The rotors of a front do not depend on each other,
so each step is a short loop over all of them, whose passes the processor overlaps.
"""

from typing import Any

import numpy as np

from wflo_mdao.physics.downwind.exposed_tape import ExposedTape
from wflo_mdao.physics.downwind.pairs import list_front, pack_sources, source_of, target_of
from wflo_mdao.physics.downwind.rotor_flow import add_wakes, local_ti, note_shear, rotor_speed
from wflo_mdao.physics.downwind.tape import Tape
from wflo_mdao.physics.downwind.work import (
    COS,
    CT,
    DEFLECTION,
    DIAMETER,
    FRONT,
    POWER,
    POWER_SLOPE,
    REAL,
    REFERENCE,
    SIN,
    SPEED,
    WAKE,
    DownwindWork,
    States,
    block_bundle,
    column,
)
from wflo_mdao.physics.downwind.yaw import turn_rotor
from wflo_mdao.physics.inputs.arrays import FlowModel, TurbineArrays
from wflo_mdao.physics.inputs.case import Yaw
from wflo_mdao.physics.simd.jit import inline
from wflo_mdao.physics.simd.lane_math import block_max
from wflo_mdao.physics.simd.lane_memory import BUNDLE, Bundle, load, load_spread, store
from wflo_mdao.physics.simd.lanes import WIDTH, Lanes, lane, maximum, spread, spread_like
from wflo_mdao.physics.simd.piecewise import pair_at
from wflo_mdao.plant.checks.values import Floats

_BOUND_MARGIN = 1.05  # so that the bound on the wakes' reach seldom has to rise


@inline
def solve_front(
    model: FlowModel,
    turbulence: Any,
    work: DownwindWork,
    tape: Tape | None,
    exposed: ExposedTape | None,
    yaw: Yaw | None,
    speed_up: Floats,
    states: States,
    first: int,
    limit: int,
) -> int:
    """Solve the rotor of rank `first`, given that all upwind of it are solved, and maybe the next ones below `limit`.

    Return the first rank that is still unsolved, or -1 if the derivative tape is full. Each rotor's speed, thrust,
    power and wake are stored in `work`. `speed_up` is that of `Placed`.
    """
    (deficit, turbines, wind, rules), (direction, _, n_blocks, _) = model, states
    packed = wind.one_speed if tape is None and yaw is None else False
    last = list_front(rules, work, first, limit, packed)
    count = work.listed[last - first]
    if speed_up.size:
        for rank in range(first, last):
            work.speed_up[rank] = speed_up[0, work.order[rank], direction]
    if tape is not None:
        if tape.first[first] + count > len(tape.pairs):
            return -1
        for rank in range(first, last):
            tape.first[rank + 1] = tape.first[first] + work.listed[rank - first + 1]
    if packed:
        pack_sources(deficit, turbulence, work, count // WIDTH)
    if yaw is not None:
        for index in range(count):
            source, target = source_of(work.pairs[index]), target_of(work.pairs[index])
            dx, diameter = work.along[target] - work.along[source], work.place[source, REAL, DIAMETER]
            store(work.path, index, yaw.deflection.deflection_path(dx, diameter))
    add_wakes(deficit, turbulence, turbines, rules, work, tape, exposed, yaw, (first, last), states, packed)
    for block in range(0, n_blocks, BUNDLE):
        blocks, columns = block_bundle(states, block)
        free = load(wind.speed, (direction, columns))
        for rank in range(first, last):
            speed = rotor_speed(turbines, rules, work, tape, rank, blocks, free)
            scale = 1.0 if rules.at_target else turbines.source_scale[work.order[rank]] * work.speed_up[rank]
            store(work.flow, (blocks, rank, SPEED), speed)
            store(work.flow, (blocks, rank, REFERENCE), speed if rules.local else free * scale)
    for rank in range(first, last):
        for block in range(n_blocks):
            if exposed is not None:
                free = load(wind.speed, (direction, column(states, block)))
                note_shear(turbines, rules, work, exposed, rank, block, free)
            if yaw is not None:
                angle = load(yaw.angle, (work.order[rank], direction, column(states, block)))
                turn_rotor(turbines, work, rank, block, angle)
            else:
                read_curves(turbines, work, rank, block)
    if turbulence is not None:
        step = WIDTH if packed else 1
        for rank in range(first, last):
            listed = work.listed[rank - first] // step, work.listed[rank - first + 1] // step
            for block in range(n_blocks):
                ambient = load(wind.ti, (direction, column(states, block)))
                ti = local_ti(turbulence.sharpness, work, tape, exposed, rank, block, listed, packed, ambient)
                store(work.ti, (block, rank % FRONT), ti)
    widths, growths = spread(0.0), spread(0.0)
    for rank in range(first, last, BUNDLE):
        other = min(rank + 1, last - 1)
        width, growth = _cast_wakes(model, turbulence, work, yaw, states, (rank, other))
        work.reach[0, np.uint32(rank)], work.reach[1, np.uint32(rank)] = lane(width, 0), lane(growth, 0)
        work.reach[0, np.uint32(other)], work.reach[1, np.uint32(other)] = lane(width, WIDTH), lane(growth, WIDTH)
        widths, growths = maximum(widths, width), maximum(growths, growth)
    widest, fastest = max(lane(widths, 0), lane(widths, WIDTH)), max(lane(growths, 0), lane(growths, WIDTH))
    if widest > work.bound[0] or fastest > work.bound[1]:  # a wake may reach within the front after all
        work.bound[0] = max(work.bound[0], _BOUND_MARGIN * widest)
        work.bound[1] = max(work.bound[1], _BOUND_MARGIN * fastest)
        return first + 1
    return last


@inline
def read_curves(turbines: TurbineArrays, work: DownwindWork, rank: int, block: int) -> None:
    """Store the power and the Ct of a rotor that faces the wind, with their slopes."""
    kind, speed = turbines.kind[work.order[rank]], load(work.flow, (block, rank, SPEED))
    store(work.flow, (block, rank, POWER), pair_at(turbines.power_and_ct, kind, speed))


@inline
def _cast_wakes(
    model: FlowModel, turbulence: Any, work: DownwindWork, yaw: Yaw | None, states: States, ranks: Bundle
) -> tuple[Lanes, Lanes]:
    """Store what the models need to know of a bundle of rotors as sources. Return each wake's reach, in its block."""
    (deficit, _, wind, rules), diameter = model, load_spread(work.place, (ranks, REAL, DIAMETER))
    widest = fastest = spread_like(0.0, diameter)
    for block in range(states.n_blocks):
        ct, at = load(work.flow, (block, ranks, CT)), column(states, block)
        ti = ambient = load(wind.ti, (states.direction, (at, at)))
        if turbulence is not None:
            ti = load(work.ti, (block, (ranks[0] % FRONT, ranks[1] % FRONT)))
            store(work.stirring, (block, ranks), turbulence.turbulence_source(ct, ti, ambient, diameter))
        source = deficit.wake_source(ct, ti, diameter)
        store(work.flow, (block, ranks, WAKE), source)
        width, growth = deficit.wake_reach(source, diameter, rules.wec, rules.sigmas)
        if yaw is not None:
            sine, cosine = load(work.turn, (block, ranks, SIN)), load(work.turn, (block, ranks, COS))
            turned = yaw.deflection.deflection_source(ct, ti, sine, cosine, diameter)
            store(work.turn, (block, ranks, DEFLECTION), turned)
            growth += yaw.deflection.deflection_reach(turned)
        widest, fastest = maximum(widest, width), maximum(fastest, growth)
    return block_max(widest), block_max(fastest)


@inline
def rotor_power(work: DownwindWork, yaw: Yaw | None, rank: int, block: int) -> tuple[Lanes, Lanes, Lanes]:
    """Return a solved rotor's power in W for one block of speeds, with its derivatives by the speed and the yaw."""
    power, slope = load(work.flow, (block, rank, POWER)), load(work.flow, (block, rank, POWER_SLOPE))
    facing, by_yaw = spread(1.0), spread(0.0)
    if yaw is not None:
        facing = load(work.turn, (block, rank, COS))
        by_yaw = -load(work.flow, (block, rank, SPEED)) * load(work.turn, (block, rank, SIN))
    return power, slope * facing, slope * by_yaw
