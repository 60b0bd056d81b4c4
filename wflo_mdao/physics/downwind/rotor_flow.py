"""The flow at one rotor: the wakes that reach it, its mean speed and its turbulence, with their derivatives."""

from typing import Any

import numpy as np

from wflo_mdao.physics.downwind import tape as taped
from wflo_mdao.physics.downwind.exposed_tape import TI_BY_AMBIENT, ExposedTape, off_axis, size_slopes
from wflo_mdao.physics.downwind.pairs import form_of, source_of, target_of
from wflo_mdao.physics.downwind.tape import Tape, bundle_field
from wflo_mdao.physics.downwind.work import (
    CT_SLOPE,
    CT_YAW,
    DEFLECTION,
    DIAMETER,
    FRONT,
    REAL,
    REFERENCE,
    SPEED,
    WAKE,
    DownwindWork,
    States,
)
from wflo_mdao.physics.inputs.arrays import FlowRules, TurbineArrays, point_offsets
from wflo_mdao.physics.inputs.case import Yaw
from wflo_mdao.physics.simd.jit import inline
from wflo_mdao.physics.simd.lane_math import cbrt, exp, lane_max, lane_sum, log
from wflo_mdao.physics.simd.lane_memory import (
    BUNDLE,
    Bundle,
    bundle_from,
    load,
    load_bundle,
    load_like,
    look_up,
    store,
    store_bundle,
)
from wflo_mdao.physics.simd.lanes import WIDTH, Lanes, lanes_spread, maximum, spread, sqrt, where
from wflo_mdao.physics.wakes.parts import Deficit


@inline
def _target_scale(turbines: TurbineArrays, rules: FlowRules, work: DownwindWork, rank: int, point: int) -> float:
    """Return the factor that turns the combined wakes at one rotor point into a loss of speed in m/s."""
    return turbines.target_scale[work.order[rank], point] * (work.speed_up[rank] if rules.at_target else 1.0)


@inline
def _total(work: DownwindWork, rank: int, block: int | Bundle, point: int) -> Lanes:
    """Return the sum of the wakes, or of their squares, at one point of a rotor of the front."""
    return load(work.total, (block, rank % FRONT, point, 0)) + load(work.total, (block, rank % FRONT, point, WIDTH))


@inline
def add_wakes(
    deficit: Deficit,
    turbulence: Any,
    turbines: TurbineArrays,
    rules: FlowRules,
    work: DownwindWork,
    tape: Tape | None,
    exposed: ExposedTape | None,
    yaw: Yaw | None,
    front: tuple[int, int],
    states: States,
    packed: bool,
) -> None:
    """Sum, into `work.total`, the listed wakes on the front that runs from one rank up to another."""
    (first, last), four, step = front, (0.0, 0.0, 0.0, 0.0), WIDTH if packed else 1
    for block in range(states.n_blocks):
        for rank in range(first, last):
            for point in range(len(rules.lateral)):
                store_bundle(work.total, (block, rank % FRONT, point), 0.0)
    first_entry = 0 if tape is None else tape.first[first]
    for listed in range(0, work.listed[last - first] // step, BUNDLE):
        index, (one, other) = bundle_from(listed, 1), look_up(work.pairs, (bundle_from(listed * step, step),))
        rank, source, form = target_of(one), (source_of(one), source_of(other)), (form_of(one), form_of(other))
        if packed:
            source, offset = index, load_like(work.offsets, (index,), four)
        else:
            place = load(work.place, (source, form))
            dx, dy, dz, _ = lanes_spread(load(work.place, (rank, REAL)) - place)
            offset = dx, dy, dz, lanes_spread(place)[DIAMETER]
        geometry = offset, load_like(work.path, (index,), four)
        entry = bundle_from(first_entry + listed, 1)
        if tape is not None:
            tape.pairs[np.uint32(entry[0])], tape.pairs[np.uint32(entry[1])] = one, other
        for block in range(states.n_blocks):
            target, wake = (rank, block, block + packed, block < states.n_taped), (index, source, entry)
            _add_wake(deficit, turbulence, turbines, rules, work, tape, exposed, yaw, target, wake, geometry)
    if packed:
        for rank in range(first, last):
            for point in range(len(rules.lateral)):
                store(work.total, (0, rank % FRONT, point), (lane_sum(_total(work, rank, 0, point)), 0.0))


@inline
def _add_wake(
    deficit: Deficit,
    turbulence: Any,
    turbines: TurbineArrays,
    rules: FlowRules,
    work: DownwindWork,
    tape: Tape | None,
    exposed: ExposedTape | None,
    yaw: Yaw | None,
    target: tuple[int, int, int, bool],
    wake: tuple[Bundle, Bundle, Bundle],
    geometry: tuple[tuple[Lanes, ...], tuple[Lanes, ...]],
) -> None:
    """Add the wakes of one bundle of sources in one block of speeds, and write their derivatives on any tape.

    `target` holds the waked turbine's rank, the block of speeds, the row of the work arrays in which the sources'
    state is kept, and whether the block's derivatives are needed. The block and the row differ only if the sources are
    packed. `wake` holds the sources' places in `work.pairs`, their ranks, and their entries on the tape. `geometry`
    holds their dx, dy, dz and diameter, and then the deflection model's path.
    """
    ((dx, dy, dz, diameter), path), (index, source, entry), (rank, block, row, is_taped) = geometry, wake, target
    target_diameter = work.place[rank, REAL, DIAMETER]
    like = deficit.wake_source(dx, dx, diameter)
    section = deficit.wake_section(load_like(work.flow, (row, source, WAKE), like), dx, diameter)
    reference, waked_points = load(work.flow, (row, source, REFERENCE)), spread(0.0)
    if yaw is not None:
        dy += yaw.deflection.deflection_shift(_deflection_source(work, yaw, row, source, dx), path, dx, diameter)
    for point in range(len(rules.lateral)):
        lateral, vertical = point_offsets(rules, point, target_diameter)
        across, up = dy + lateral, dz + vertical
        if exposed is not None:
            across = off_axis(across)
        profile = deficit.wake_profile(section.width, across, up, diameter, target_diameter, rules.wec)
        fraction = section.amplitude * profile.share
        loss = reference * fraction
        weight = loss if rules.squared else spread(1.0)
        total = (block, rank % FRONT, point)
        store_bundle(work.total, total, load_bundle(work.total, total) + weight * loss)
        if turbulence is not None:
            waked_points += turbulence.turbulence_counts(loss * _target_scale(turbines, rules, work, rank, point))
        if tape is not None and is_taped:  # derivatives of the loss, or of half its square
            scale = weight * reference
            by_share = scale * section.amplitude
            by_amplitude, by_width = scale * profile.share, by_share * profile.share_width
            by_dx = by_amplitude * section.amplitude_dx + by_width * section.width_dx
            by_dy = by_share * profile.share_dy
            by_ct = by_amplitude * section.amplitude_ct + by_width * section.width_ct
            by_ti = by_amplitude * section.amplitude_ti + by_width * section.width_ti
            slopes = (by_dx, by_dy, by_ct, by_ti)
            by_dx, by_ct, by_speed, by_ti, by_yaw = _by_source(work, yaw, row, source, geometry, slopes)
            if exposed is not None:
                by_dz = by_dy * (up / across)
                by_target = by_dy * lateral + by_dz * vertical
                if deficit.covers_rotor:
                    by_target -= by_width * section.width + by_dy * across + by_dz * up
                sizes = size_slopes(geometry[0], (by_dx, by_dy, by_dz), by_target)
                height = turbines.hub_height[work.order[rank]] - dz  # the source's; negative for its ground image
                by_height = sizes[3] + weight * loss * (exposed.arrays.source_shear / height)
                fields = (sizes[0], sizes[1], sizes[2], where(height < 0.0, -by_height, by_height), by_ct, by_ti)
                store(exposed.wake, (entry, block, point), fields)
            if rules.local:
                by_speed += weight * fraction
            store_bundle(tape.wake, bundle_field(entry[0], block, point, taped.DX), by_dx)
            store_bundle(tape.wake, bundle_field(entry[0], block, point, taped.DY), by_dy)
            store_bundle(tape.wake, bundle_field(entry[0], block, point, taped.SPEED), by_speed)
            store_bundle(tape.wake, bundle_field(entry[0], block, point, taped.WEC), by_share * profile.share_wec)
            if yaw is not None:
                store_bundle(tape.wake, bundle_field(entry[0], block, point, taped.YAW), by_yaw)
            if len(tape.wake_inflow):
                store(tape.wake_inflow, (entry, block, point), weight * loss)
            if turbulence is not None:
                store_bundle(tape.wake, bundle_field(entry[0], block, point, taped.TI), by_ti)
    if turbulence is not None:
        stirring = load_like(work.stirring, (row, source), turbulence.turbulence_source(dx, dx, dx, diameter))
        waked_share = waked_points * (1 / len(rules.lateral))
        if exposed is not None:
            dy = off_axis(dy)
        added = turbulence.turbulence_added(stirring, dx, dy, dz, diameter, target_diameter, waked_share)
        store(work.added, (block, index), added.value)
        if tape is not None:
            slopes = (added.by_dx, added.by_dy, added.by_ct, added.by_ti)
            by_dx, by_ct, by_speed, by_ti, by_yaw = _by_source(work, yaw, row, source, geometry, slopes)
            if exposed is not None:
                by_dz = added.by_dy * (dz / dy)
                by_target = -(added.by_log_radius + added.by_dy * dy + by_dz * dz)
                sizes = size_slopes(geometry[0], (by_dx, added.by_dy, by_dz), by_target)
                fields = (sizes[0], sizes[1], sizes[2], sizes[3], by_ct, added.by_log_ambient)
                store(exposed.turbulence, (entry, block), fields)
            store(tape.turbulence, (entry, block), (by_dx, added.by_dy, by_speed, spread(0.0), by_ti))
            if yaw is not None:
                store(tape.turbulence, (entry, block, taped.YAW), by_yaw)


@inline
def _deflection_source(work: DownwindWork, yaw: Yaw, row: int, source: Bundle, like: Lanes) -> tuple[Lanes, ...]:
    """Load what the deflection model stored for these sources. The call to the model only tells how many values."""
    fields = yaw.deflection.deflection_source(like, like, like, like, like)
    return load_like(work.turn, (row, source, DEFLECTION), fields)


@inline
def _by_source(
    work: DownwindWork,
    yaw: Yaw | None,
    row: int,
    source: Bundle,
    geometry: tuple[tuple[Lanes, ...], tuple[Lanes, ...]],
    slopes: tuple[Lanes, Lanes, Lanes, Lanes],
) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes]:
    """Return the derivatives of a wake's effect by dx and by its source's Ct, speed, turbulence intensity and yaw.

    `slopes` are the derivatives by dx, dy, Ct and the turbulence intensity, with the wake's deflection held.
    """
    (by_dx, by_dy, by_ct, by_ti), by_yaw = slopes, spread(0.0)
    if yaw is not None:
        (dx, _, _, diameter), path = geometry
        turned = _deflection_source(work, yaw, row, source, dx)
        shift = yaw.deflection.deflection_slopes(turned, path, dx, diameter, by_dy)
        by_dx, by_ct, by_ti = by_dx + shift.by_dx, by_ct + shift.by_ct, by_ti + shift.by_ti
        by_yaw = by_ct * load(work.turn, (row, source, CT_YAW)) + shift.by_yaw
    return by_dx, by_ct, by_ct * load(work.flow, (row, source, CT_SLOPE)), by_ti, by_yaw


@inline
def rotor_speed(
    turbines: TurbineArrays,
    rules: FlowRules,
    work: DownwindWork,
    tape: Tape | None,
    rank: int,
    block: Bundle,
    free: Lanes,
) -> Lanes:
    """Return a rotor's waked speed in m/s for a bundle of `free` speeds: the cubic mean over its rotor points."""
    i, n_points = work.order[rank], len(rules.lateral)
    speed, cubes, by_inflow = free, spread(0.0), spread(0.0)
    for point in range(n_points):
        total, scale = _total(work, rank, block, point), _target_scale(turbines, rules, work, rank, point)
        loss = sqrt(total) if rules.squared else total
        unwaked = free * (turbines.point_inflow[i, point] * work.speed_up[rank])
        speed = unwaked - loss * scale
        cubes += speed * speed * speed
        if tape is not None:
            weight = speed * speed if n_points > 1 else spread(1.0)
            by_total = where(loss > 0.0, 1.0 / loss, 0.0) if rules.squared else spread(1.0)
            store(tape.gain, (rank, block, point), -scale * by_total * weight)
            by_inflow += weight * (speed if rules.at_target else unwaked)
    if n_points > 1:
        speed = cbrt(cubes / n_points)
        if tape is not None:
            by_cubes = where(abs(speed) > 1e-9, 1.0 / (n_points * speed * speed), 0.0)
            by_inflow *= by_cubes
            for point in range(n_points):
                store(tape.gain, (rank, block, point), load(tape.gain, (rank, block, point)) * by_cubes)
    if tape is not None:
        store(tape.inflow, (rank, block), by_inflow)
    return speed


@inline
def note_shear(
    turbines: TurbineArrays,
    rules: FlowRules,
    work: DownwindWork,
    exposed: ExposedTape,
    rank: int,
    block: int,
    free: Lanes,
) -> None:
    """Store how the speed of a solved rotor changes with its own size and height, as its points move in the shear."""
    i, n_points, mean = work.order[rank], len(rules.lateral), load(work.flow, (block, rank, SPEED))
    by_diameter, by_height = spread(0.0), spread(0.0)
    for point in range(n_points if exposed.arrays.shear else 0):
        total, up = _total(work, rank, block, point), point_offsets(rules, point, turbines.diameter[i])[1]
        loss = (sqrt(total) if rules.squared else total) * _target_scale(turbines, rules, work, rank, point)
        unwaked = free * (turbines.point_inflow[i, point] * work.speed_up[rank])
        slope = (unwaked - loss * exposed.arrays.target_sheared) * (
            exposed.arrays.shear / (turbines.hub_height[i] + up)
        )
        if n_points > 1:
            slope *= where(abs(mean) > 1e-9, (unwaked - loss) * (unwaked - loss) / (n_points * mean * mean), 0.0)
        by_diameter, by_height = by_diameter + slope * up, by_height + slope
    store(exposed.rotor, (rank, block), (by_diameter, by_height))


@inline
def local_ti(
    sharpness: float,
    work: DownwindWork,
    tape: Tape | None,
    exposed: ExposedTape | None,
    rank: int,
    block: int,
    listed: tuple[int, int],
    packed: bool,
    ambient: Lanes,
) -> Lanes:
    """Return the turbulence intensity at a rotor: the ambient intensity combined with what the wakes add.

    The largest addition counts, or a smooth maximum of the additions if `sharpness` is above 0. The rotor's
    pairs, or groups of them if `packed`, run from the first of `listed` up to the second.
    """
    (first, last), largest = listed, spread(0.0)
    for index in range(first, last):
        largest = maximum(largest, load(work.added, (block, index)))
    combined = largest = spread(lane_max(largest)) if packed else largest
    if sharpness > 0:
        total = spread(0.0)
        for index in range(first, last):
            added = load(work.added, (block, index))
            total += where(added > 0.0, exp(sharpness * (added - largest)), 0.0)
        total = spread(lane_sum(total)) if packed else total
        combined = largest + log(total + exp(-sharpness * largest)) / sharpness
    ti = sqrt(ambient * ambient + combined * combined)
    if tape is not None:
        by_combined = where(ti > 0.0, combined / ti, 0.0)
        if exposed is not None:
            store(exposed.rotor, (rank, block, TI_BY_AMBIENT), where(ti > 0.0, ambient / ti, 1.0))
        for index in range(first, last):
            added = load(work.added, (block, index))
            if sharpness > 0:
                weight = by_combined * exp(sharpness * (added - combined))
            else:
                weight = where(added >= largest, by_combined, 0.0)
                by_combined -= weight  # of equal additions, only the first counts
            if exposed is not None:
                for field in range(exposed.turbulence.shape[2]):
                    place = (tape.first[rank] + index - first, block, field)
                    store(exposed.turbulence, place, weight * load(exposed.turbulence, place))
            for field in range(tape.turbulence.shape[2]):
                place = (tape.first[rank] + index - first, block, field)
                store(tape.turbulence, place, weight * load(tape.turbulence, place))
    return ti
