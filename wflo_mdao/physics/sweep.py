"""The wake solver: visit the turbines from upwind to downwind, one direction at a time, with lanes of speeds.

Given a tape, it also writes down every local derivative, and `tape.py` then forms products without knowing the model.
"""

from typing import Any

from wflo_mdao.physics import tape as taped
from wflo_mdao.physics.arrays import FlowRules, TurbineArrays, WindArrays
from wflo_mdao.physics.deficits.parts import Deficit
from wflo_mdao.physics.jit import inline, kernel
from wflo_mdao.physics.lane_math import lane_max, lane_sum
from wflo_mdao.physics.lanes import (
    WIDTH,
    load,
    maximum,
    spread,
    store,
)
from wflo_mdao.physics.rotor_flow import add_wakes, local_ti, rotor_speed
from wflo_mdao.physics.sweep_work import CT, SPEED, SweepWork, find_sources, pack_sources, sort_downwind, source_offset
from wflo_mdao.physics.tape import Tape
from wflo_mdao.plant.values import Floats


@inline
def _solve_direction(
    deficit: Deficit,
    turbulence: Any,
    turbines: TurbineArrays,
    wind: WindArrays,
    rules: FlowRules,
    work: SweepWork,
    tape: Tape | None,
    x: Floats,
    y: Floats,
    speed_up: Floats,
    direction: int,
) -> bool:
    """Leave every turbine's speed in `work.flow`. False if the tape ran out.

    `speed_up` is as Inflow gives it, or empty.
    """
    sort_downwind(work, x, y, wind.sin[direction], wind.cos[direction])
    packed = wind.one_speed if tape is None else False
    for rank in range(len(x)):
        i = work.order[rank]
        diameter = spread(turbines.diameter[i])
        if speed_up.size:
            work.speed_up[rank] = speed_up[0, i, direction]
        count = find_sources(turbines, rules, work, rank)
        if tape is not None:
            tape.first[rank + 1] = tape.first[rank] + count
            if tape.first[rank + 1] > len(tape.source):
                return False
            for index in range(count):
                tape.source[tape.first[rank] + index] = work.sources[index]
        if packed:
            count = pack_sources(deficit, turbulence, turbines, work, rank, count)
        else:
            for index in range(count):
                store(work.offsets, index, source_offset(turbines, work, rank, work.sources[index]))
        add_wakes(deficit, turbulence, turbines, rules, work, tape, rank, count, packed)
        # Three short loops, because the processor cannot overlap the passes of one long chain of roots and look-ups.
        for block in range(work.total.shape[0]):
            free = load(wind.speed, (direction, block * WIDTH))
            speed = rotor_speed(turbines, rules, work, tape, rank, block, free)
            scale = 1.0 if rules.at_target else turbines.source_scale[i] * work.speed_up[rank]
            store(work.flow, (block, rank), (speed, speed if rules.local else free * scale))
        for block in range(work.total.shape[0]):
            speed = load(work.flow, (block, rank, SPEED))
            store(work.flow, (block, rank, CT), turbines.ct.curves_at(turbines.kind[i], 0, speed))
        widest, fastest = spread(0.0), spread(0.0)
        for block in range(work.total.shape[0]):
            ct, ambient = load(work.flow, (block, rank, CT)), load(wind.ti, (direction, block * WIDTH))
            ti = ambient
            if turbulence is not None:
                ti = local_ti(turbulence.sharpness, work, tape, rank, block, count, packed, ambient)
                store(work.stirring, (block, rank), turbulence.turbulence_source(ct, ti, ambient, diameter))
            source = deficit.wake_source(ct, ti, diameter)
            store(work.wake, (block, rank), source)
            width, growth = deficit.wake_reach(source, diameter, rules.wec, rules.sigmas)
            widest, fastest = maximum(widest, width), maximum(fastest, growth)
        work.reach[0, rank], work.reach[1, rank] = lane_max(widest), lane_max(fastest)
    return True


@kernel
def solve(
    deficit: Deficit,
    turbulence: Any,
    turbines: TurbineArrays,
    wind: WindArrays,
    rules: FlowRules,
    work: SweepWork,
    x: Floats,
    y: Floats,
    speed_up: Floats,
    first: int,
    last: int,
    energy: Floats,
    speeds: Floats,
) -> None:
    """For directions `first` up to `last`, fill `speeds`, or if that is empty add to each turbine's `energy`."""
    for direction in range(first, last):
        _solve_direction(deficit, turbulence, turbines, wind, rules, work, None, x, y, speed_up, direction)
        for rank in range(len(x)):
            i, gwh = work.order[rank], spread(0.0)
            for block in range(work.total.shape[0]):
                speed = load(work.flow, (block, rank, SPEED))
                if speeds.size:
                    store(speeds, (i, direction, block * WIDTH), speed)
                else:
                    power, _ = turbines.power.curves_at(turbines.kind[i], 0, speed)
                    gwh += power * load(wind.gwh_per_watt, (direction, block * WIDTH))
            energy[i] += lane_sum(gwh)


@kernel
def differentiate(
    deficit: Deficit,
    turbulence: Any,
    turbines: TurbineArrays,
    wind: WindArrays,
    rules: FlowRules,
    work: SweepWork,
    tape: Tape,
    x: Floats,
    y: Floats,
    speed_up: Floats,
    first: int,
    last: int,
    reverse: bool,
    d_inputs: Floats,
    d_speeds: Floats,
    d_energy: Floats,
    energy: Floats,
) -> int:
    """One Jacobian product between `d_inputs` (x, then y, then the WEC factor) and `d_speeds`.

    If `d_speeds` is empty the product is with `d_energy`, and `energy` is added to as well. Returns the first
    direction not done, which is `last` unless the tape ran out.
    """
    for direction in range(first, last):
        if not _solve_direction(deficit, turbulence, turbines, wind, rules, work, tape, x, y, speed_up, direction):
            return direction
        sin, cos = wind.sin[direction], wind.cos[direction]
        if not reverse:
            taped.forward(tape, turbulence, len(rules.lateral), work.order, sin, cos, speed_up, direction, d_inputs)
        for rank in range(len(x)):
            i, gwh, d_gwh = work.order[rank], spread(0.0), spread(0.0)
            for block in range(work.total.shape[0]):
                d_speed = (rank, block, 0)
                if d_speeds.size and reverse:
                    store(tape.d_state, d_speed, load(d_speeds, (i, direction, block * WIDTH)))
                elif d_speeds.size:
                    store(d_speeds, (i, direction, block * WIDTH), load(tape.d_state, d_speed))
                else:
                    speed = load(work.flow, (block, rank, SPEED))
                    power, slope = turbines.power.curves_at(turbines.kind[i], 0, speed)
                    gwh_per_watt = load(wind.gwh_per_watt, (direction, block * WIDTH))
                    gwh += power * gwh_per_watt
                    if reverse:
                        store(tape.d_state, d_speed, slope * gwh_per_watt * d_energy[i])
                    else:
                        d_gwh += slope * gwh_per_watt * load(tape.d_state, d_speed)
            energy[i] += lane_sum(gwh)
            if not reverse:
                d_energy[i] += lane_sum(d_gwh)
        if reverse:
            taped.reverse(tape, turbulence, len(rules.lateral), work.order, sin, cos, speed_up, direction, d_inputs)
    return last
