"""The wake solver: visit the turbines from upwind to downwind, one direction at a time, with lanes of speeds.

Arrays of one direction are indexed by rank, which is a turbine's place in that order. Given a tape, the
solver also writes down every local derivative, and `tape.py` then forms products without knowing the model.

A rose with one speed would leave all lanes but one idle. So its values are worked out with lanes of sources,
which are packed into a spare block of the work arrays.
"""

from typing import Any, NamedTuple

import numpy as np

from wflo_mdao.physics import tape as taped
from wflo_mdao.physics.arrays import FlowRules, TurbineArrays, WindArrays, point_offsets
from wflo_mdao.physics.deficits.parts import SOURCE_FIELDS, Deficit
from wflo_mdao.physics.jit import Indices, inline, kernel
from wflo_mdao.physics.lane_math import add_to, cbrt, exp, lane_max, lane_sum, log
from wflo_mdao.physics.lanes import (
    WIDTH,
    Lanes,
    lane,
    lane_bits,
    load,
    load_like,
    maximum,
    padded,
    spread,
    sqrt,
    store,
    where,
    with_lane,
)
from wflo_mdao.physics.tape import Tape
from wflo_mdao.plant.values import Floats


class SweepWork(NamedTuple):
    """Scratch space for one thread. A block is WIDTH speeds."""

    order: Indices  # (rank,): the turbine
    along: Floats  # (rank,): downwind coordinate
    across: Floats
    reach: Floats  # (2, rank)
    sources: Indices  # (source,): ranks of the turbines whose wakes reach the current one
    offsets: Floats  # (source, 4, lane): dx, dy and dz from each, and its diameter
    wake: Floats  # (block, rank, field, lane): the deficit model's source
    stirring: Floats  # the same for the turbulence model
    flow: Floats  # (block, rank, 4, lane): speed, the speed that its wake scales with, Ct and its slope
    total: Floats  # (block, rotor point, lane): sum of the wakes on the current turbine
    added: Floats  # (block, source, lane): turbulence that each adds to the current turbine


_SPEED, _REFERENCE, _CT, _CT_SLOPE = range(4)
_OUT_OF_REACH = 1e9  # m


def new_work(n_turbines: int, n_blocks: int, n_points: int) -> SweepWork:
    return SweepWork(
        order=np.arange(n_turbines, dtype=np.uint32),
        along=np.full(padded(n_turbines), np.inf),
        across=np.zeros(padded(n_turbines)),
        reach=np.zeros((2, padded(n_turbines))),
        sources=np.zeros(padded(n_turbines), dtype=np.uint32),
        offsets=np.zeros((n_turbines, 4, WIDTH)),
        wake=np.zeros((n_blocks + 1, n_turbines, SOURCE_FIELDS, WIDTH)),
        stirring=np.zeros((n_blocks + 1, n_turbines, SOURCE_FIELDS, WIDTH)),
        flow=np.zeros((n_blocks + 1, n_turbines, 4, WIDTH)),
        total=np.zeros((n_blocks, n_points, WIDTH)),
        added=np.zeros((n_blocks, n_turbines, WIDTH)),
    )


@inline
def _sort_downwind(work: SweepWork, x: Floats, y: Floats, sin: float, cos: float) -> None:
    """Insertion sort from the last direction's order, which is nearly right. Ties go by index."""
    order, along = work.order, work.along
    for rank in range(len(order)):
        turbine = order[rank]
        key = -x[turbine] * sin - y[turbine] * cos
        place = rank
        while place > 0 and (along[place - 1] > key or (along[place - 1] == key and order[place - 1] > turbine)):
            order[place], along[place] = order[place - 1], along[place - 1]
            place -= 1
        order[place], along[place] = turbine, key
    for rank in range(len(order)):
        work.across[rank] = x[order[rank]] * cos - y[order[rank]] * sin


@inline
def _find_sources(turbines: TurbineArrays, rules: FlowRules, work: SweepWork, rank: int) -> int:
    i, count = work.order[rank], 0
    along, across = work.along[rank], work.across[rank]
    rotor_reach = rules.rotor_reach * turbines.diameter[i]
    for first in range(0, rank, WIDTH):  # later ranks in the last lanes are not upwind, so they drop out
        dx, dy = along - load(work.along, first), across - load(work.across, first)
        reach = load(work.reach, (0, first)) + load(work.reach, (1, first)) * dx
        reached = lane_bits((dx > rules.start) & (abs(dy) - rotor_reach < reach))
        for offset in range(WIDTH):
            work.sources[np.uint32(count)] = first + offset
            count += (reached >> offset) & 1
    return count


@inline
def _offset(turbines: TurbineArrays, work: SweepWork, rank: int, source: int) -> tuple[float, float, float, float]:
    i, j = work.order[rank], work.order[source]
    dx, dy = work.along[rank] - work.along[source], work.across[rank] - work.across[source]
    return dx, dy, turbines.hub_height[i] - turbines.hub_height[j], turbines.diameter[j]


@inline
def _pack_fields(array: Floats, n_fields: int, sources: Indices, group: int) -> None:
    for field in range(n_fields):
        packed = spread(0.0)
        for i in range(WIDTH):
            packed = with_lane(packed, i, lane(load(array, (0, sources[group * WIDTH + i], field)), i))
        store(array, (1, group, field), packed)


@inline
def _pack_sources(
    deficit: Deficit, turbulence: Any, turbines: TurbineArrays, work: SweepWork, rank: int, count: int
) -> int:
    """Turn every WIDTH sources into one, with a source in each lane, and return how many that makes."""
    n_groups, some = (count + WIDTH - 1) // WIDTH, spread(0.5)
    for group in range(n_groups):
        dx, dy, dz, diameter = some, some, some, some
        for i in range(WIDTH):
            index = group * WIDTH + i
            work.sources[index] = work.sources[min(index, count - 1)]
            offset = _offset(turbines, work, rank, work.sources[index])
            dx, dy = with_lane(dx, i, offset[0]), with_lane(dy, i, offset[1] if index < count else _OUT_OF_REACH)
            dz, diameter = with_lane(dz, i, offset[2]), with_lane(diameter, i, offset[3])
        store(work.offsets, group, (dx, dy, dz, diameter))
        _pack_fields(work.wake, len(deficit.wake_source(some, some, some)), work.sources, group)
        _pack_fields(work.flow, _REFERENCE + 1, work.sources, group)
        if turbulence is not None:
            _pack_fields(work.stirring, len(turbulence.turbulence_source(some, some, some, some)), work.sources, group)
    for group in range(n_groups):
        work.sources[group] = group
    return n_groups


@inline
def _add_wakes(
    deficit: Deficit,
    turbulence: Any,
    turbines: TurbineArrays,
    rules: FlowRules,
    work: SweepWork,
    tape: Tape | None,
    rank: int,
    block: int,
    count: int,
    packed: bool,
) -> None:
    """Sum the wakes of the current turbine's sources at each of its rotor points."""
    i = work.order[rank]
    target_diameter = turbines.diameter[i]
    first, zero = 0 if tape is None else tape.first[rank], spread(0.0)
    for point in range(len(rules.lateral)):
        store(work.total, (block, point), 0.0)
    for index in range(count):
        source, row = work.sources[index], 1 if packed else block
        dx, dy, dz, diameter = load_like(work.offsets, index, (zero, zero, zero, zero))
        like = deficit.wake_source(dx, dx, diameter)
        section = deficit.wake_section(load_like(work.wake, (row, source), like), dx, diameter)
        reference, ct_slope = load(work.flow, (row, source, _REFERENCE)), load(work.flow, (row, source, _CT_SLOPE))
        waked_points = spread(0.0)
        for point in range(len(rules.lateral)):
            lateral, vertical = point_offsets(rules, point, target_diameter)
            profile = deficit.wake_profile(
                section.width, dy + lateral, dz + vertical, diameter, target_diameter, rules.wec
            )
            fraction = section.amplitude * profile.share
            loss = reference * fraction
            weight = loss if rules.squared else spread(1.0)
            add_to(work.total, (block, point), weight * loss)
            if turbulence is not None:
                waked_points += turbulence.turbulence_counts(loss * turbines.target_scale[i, point])
            if tape is not None:  # of the loss, or of half its square
                scale = weight * reference
                by_share = scale * section.amplitude
                by_amplitude, by_width = scale * profile.share, by_share * profile.share_width
                by_dx = by_amplitude * section.amplitude_dx + by_width * section.width_dx
                by_speed = (by_amplitude * section.amplitude_ct + by_width * section.width_ct) * ct_slope
                if rules.local:
                    by_speed += weight * fraction
                slopes = (by_dx, by_share * profile.share_dy, by_speed, by_share * profile.share_wec)
                store(tape.wake, (first + index, block, point), slopes)
                if turbulence is not None:
                    by_ti = by_amplitude * section.amplitude_ti + by_width * section.width_ti
                    store(tape.wake, (first + index, block, point, taped.TI), by_ti)
        if turbulence is not None:
            stirring = load_like(work.stirring, (row, source), turbulence.turbulence_source(dx, dx, dx, diameter))
            waked_share = waked_points * (1 / len(rules.lateral))
            added = turbulence.turbulence_added(stirring, dx, dy, dz, diameter, target_diameter, waked_share)
            store(work.added, (block, index), added.value)
            if tape is not None:
                stirred = (added.by_dx, added.by_dy, added.by_ct * ct_slope, spread(0.0), added.by_ti)
                store(tape.turbulence, (first + index, block), stirred)
    if packed:
        for point in range(len(rules.lateral)):
            store(work.total, (block, point), lane_sum(load(work.total, (block, point))))


@inline
def _rotor_speed(
    turbines: TurbineArrays, rules: FlowRules, work: SweepWork, tape: Tape | None, rank: int, block: int, free: Lanes
) -> Lanes:
    """The cubic mean of the speeds at the rotor's points."""
    i, n_points = work.order[rank], len(rules.lateral)
    speed, cubes = free, spread(0.0)
    for point in range(n_points):
        total = load(work.total, (block, point))
        loss = sqrt(total) if rules.squared else total
        speed = free * turbines.point_inflow[i, point] - loss * turbines.target_scale[i, point]
        cubes += speed * speed * speed
        if tape is not None:
            by_total = where(loss > 0.0, 1.0 / loss, 0.0) if rules.squared else spread(1.0)
            by_total = -turbines.target_scale[i, point] * by_total
            store(tape.gain, (rank, block, point), by_total * speed * speed if n_points > 1 else by_total)
    if n_points > 1:
        speed = cbrt(cubes / n_points)
        if tape is not None:
            by_cubes = where(abs(speed) > 1e-9, 1.0 / (n_points * speed * speed), 0.0)
            for point in range(n_points):
                store(tape.gain, (rank, block, point), load(tape.gain, (rank, block, point)) * by_cubes)
    return speed


@inline
def _local_ti(
    sharpness: float,
    work: SweepWork,
    tape: Tape | None,
    rank: int,
    block: int,
    count: int,
    packed: bool,
    ambient: Lanes,
) -> Lanes:
    """Ambient turbulence with the largest addition, or with their smooth maximum if `sharpness` is above 0."""
    largest = spread(0.0)
    for index in range(count):
        largest = maximum(largest, load(work.added, (block, index)))
    combined = largest = spread(lane_max(largest)) if packed else largest
    if sharpness > 0:
        total = spread(0.0)
        for index in range(count):
            added = load(work.added, (block, index))
            total += where(added > 0.0, exp(sharpness * (added - largest)), 0.0)
        total = spread(lane_sum(total)) if packed else total
        combined = largest + log(total + exp(-sharpness * largest)) / sharpness
    ti = sqrt(ambient * ambient + combined * combined)
    if tape is not None:
        by_combined = where(ti > 0.0, combined / ti, 0.0)
        for index in range(count):
            added = load(work.added, (block, index))
            if sharpness > 0:
                weight = by_combined * exp(sharpness * (added - combined))
            else:
                weight = where(added >= largest, by_combined, 0.0)
                by_combined -= weight  # of equals, the first counts
            for field in range(taped.FIELDS):
                place = (tape.first[rank] + index, block, field)
                store(tape.turbulence, place, weight * load(tape.turbulence, place))
    return ti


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
    direction: int,
) -> bool:
    """Leave every turbine's speed in `work.flow`. False if the tape ran out."""
    _sort_downwind(work, x, y, wind.sin[direction], wind.cos[direction])
    packed = wind.one_speed if tape is None else False
    for rank in range(len(x)):
        i = work.order[rank]
        diameter = spread(turbines.diameter[i])
        count = _find_sources(turbines, rules, work, rank)
        if tape is not None:
            tape.first[rank + 1] = tape.first[rank] + count
            if tape.first[rank + 1] > len(tape.source):
                return False
            for index in range(count):
                tape.source[tape.first[rank] + index] = work.sources[index]
        if packed:
            count = _pack_sources(deficit, turbulence, turbines, work, rank, count)
        else:
            for index in range(count):
                store(work.offsets, index, _offset(turbines, work, rank, work.sources[index]))
        for block in range(work.total.shape[0]):
            _add_wakes(deficit, turbulence, turbines, rules, work, tape, rank, block, count, packed)
        # Three short loops, because the processor cannot overlap the passes of one long chain of roots and look-ups.
        for block in range(work.total.shape[0]):
            free = load(wind.speed, (direction, block * WIDTH))
            speed = _rotor_speed(turbines, rules, work, tape, rank, block, free)
            store(work.flow, (block, rank), (speed, speed if rules.local else free * turbines.source_scale[i]))
        for block in range(work.total.shape[0]):
            speed = load(work.flow, (block, rank, _SPEED))
            store(work.flow, (block, rank, _CT), turbines.ct.curves_at(turbines.kind[i], 0, speed))
        widest, fastest = spread(0.0), spread(0.0)
        for block in range(work.total.shape[0]):
            ct, ambient = load(work.flow, (block, rank, _CT)), load(wind.ti, (direction, block * WIDTH))
            ti = ambient
            if turbulence is not None:
                ti = _local_ti(turbulence.sharpness, work, tape, rank, block, count, packed, ambient)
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
    first: int,
    last: int,
    energy: Floats,
    speeds: Floats,
) -> None:
    """For directions `first` up to `last`, fill `speeds`, or if that is empty add to each turbine's `energy`."""
    for direction in range(first, last):
        _solve_direction(deficit, turbulence, turbines, wind, rules, work, None, x, y, direction)
        for rank in range(len(x)):
            i, gwh = work.order[rank], spread(0.0)
            for block in range(work.total.shape[0]):
                speed = load(work.flow, (block, rank, _SPEED))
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
        if not _solve_direction(deficit, turbulence, turbines, wind, rules, work, tape, x, y, direction):
            return direction
        sin, cos = wind.sin[direction], wind.cos[direction]
        if not reverse:
            taped.forward(tape, turbulence, len(rules.lateral), work.order, sin, cos, d_inputs)
        for rank in range(len(x)):
            i, gwh, d_gwh = work.order[rank], spread(0.0), spread(0.0)
            for block in range(work.total.shape[0]):
                d_speed = (rank, block, 0)
                if d_speeds.size and reverse:
                    store(tape.d_state, d_speed, load(d_speeds, (i, direction, block * WIDTH)))
                elif d_speeds.size:
                    store(d_speeds, (i, direction, block * WIDTH), load(tape.d_state, d_speed))
                else:
                    speed = load(work.flow, (block, rank, _SPEED))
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
            taped.reverse(tape, turbulence, len(rules.lateral), work.order, sin, cos, d_inputs)
    return last
