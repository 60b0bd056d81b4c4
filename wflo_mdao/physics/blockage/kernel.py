"""Solve the wakes and the blockage of one wind direction together.

Blockage reaches upwind, so the downwind solver's pass through the turbines is repeated until the speeds settle. Each
rotor is solved by that solver's own step, in a wind that the other rotors' latest thrusts have slowed. Arrays are
indexed by rank and by block of speeds, as in `downwind/work.py`.
"""

from typing import Any, NamedTuple

import numpy as np

from wflo_mdao.physics.blockage.induction import fitted_thrusts, induction, nearness, rathmann_shape, self_similar_shape
from wflo_mdao.physics.downwind.rotor import solve_front
from wflo_mdao.physics.downwind.work import (
    COS,
    CT,
    DEFLECTION,
    REFERENCE,
    SPEED,
    WAKE,
    DownwindWork,
    assume_shapes,
    sort_downwind,
    whole_row,
)
from wflo_mdao.physics.inputs.arrays import FlowModel
from wflo_mdao.physics.inputs.case import Placed, Yaw
from wflo_mdao.physics.simd.jit import Indices, inline, kernel
from wflo_mdao.physics.simd.lane_math import lane_max
from wflo_mdao.physics.simd.lane_memory import aligned_zeros, load, load_like, store
from wflo_mdao.physics.simd.lanes import WIDTH, Lanes, padded, spread, sqrt, where
from wflo_mdao.plant.checks.values import Floats

_TOLERANCE = 1e-6  # m/s, on the change of any rotor's speed in one pass
_MOST_PASSES = 30  # only a wind state in which some turbine starts and stops by turns needs so many
_ROTOR_PLANE = 1e-10  # radii; a turbine this near to a rotor's plane is neither ahead of it nor behind
_JUMP = 100.0  # W within 2e-7 m/s

_FAR_SLOWING, _FREE, _FAR_CT, _NEAR_CT = range(4)
_SHAPE, _IMAGE_SHAPE, _NEARNESS, _FAR_SHAPE = range(4)


class Form(NamedTuple):
    """A blockage model as the kernel reads it, with the free wind that drives it."""

    self_similar: bool  # or else Rathmann's
    ground_image: bool
    downwind_gain: bool
    speed: Floats  # (direction, speed), m/s: the rose's speeds
    hub_inflow: Floats  # (turbine,): the free speed at the hub on an even site, divided by the rose's speed


class BlockageWork(NamedTuple):
    """The arrays in which one thread solves the blockage of one wind direction, and its results."""

    rotors: Floats  # (2, rank), m: the hub height and the radius
    thrust: Floats  # (block, rank, 4, lane): free speed times far induction; free speed; far and near Ct
    pairs: Floats  # (4, rank): each source's shape at the current rotor; its image's; its nearness; their sum if far
    close: Indices  # (source,): the ranks that are near the current rotor, or whose wakes may hold it
    slowing: Floats  # (block, rank, lane), m/s
    change: Floats  # (2, block), m/s: the largest change of a speed in the last pass, and in this one so far
    speeds: Floats  # (turbine, speed), m/s
    facing: Floats  # (2, turbine, speed), m/s: the speed along the rotor's axis, without blockage and with it


def new_blockage_work(n_turbines: int, n_blocks: int) -> BlockageWork:
    return BlockageWork(
        rotors=np.ones((2, padded(n_turbines))),
        thrust=aligned_zeros((n_blocks, n_turbines, 4, WIDTH)),
        pairs=aligned_zeros((4, padded(n_turbines))),
        close=np.zeros(n_turbines, dtype=np.uint32),
        slowing=aligned_zeros((n_blocks, n_turbines, WIDTH)),
        change=np.zeros((2, n_blocks)),
        speeds=np.zeros((n_turbines, n_blocks * WIDTH)),
        facing=np.zeros((2, n_turbines, n_blocks * WIDTH)),
    )


@kernel
def solve_blocked(
    model: FlowModel,
    turbulence: Any,
    work: DownwindWork,
    yaw: Yaw | None,
    placed: Placed,
    form: Form,
    own: BlockageWork,
    direction: int,
) -> None:
    """Fill `own.speeds` and `own.facing` for one direction. The speeds of `model.wind` are overwritten on the way."""
    (_, turbines, wind, rules), (x, y, speed_up) = model, placed
    assume_shapes(work, len(rules.lateral))
    sort_downwind(turbines, work, x, y, wind.sin[direction], wind.cos[direction])
    n_blocks = unsettled = own.change.shape[1]
    for rank in range(len(x)):
        i = work.order[rank]
        own.rotors[0, rank], own.rotors[1, rank] = turbines.hub_height[i], turbines.diameter[i] / 2
        work.speed_up[rank] = speed_up[0, i, direction] if speed_up.size else 1.0
    for done in range(_MOST_PASSES):  # the first pass has no blockage
        for rank in range(len(x)):
            i = work.order[rank]
            inflow = form.hub_inflow[i] * work.speed_up[rank]
            count = _place_sources(form, work, own, rank) if done else 0
            for block in range(unsettled):
                free = load(form.speed, (direction, block * WIDTH))
                if done == 0:
                    store(own.slowing, (block, rank), 0.0)
                elif own.change[0, block] > _TOLERANCE:
                    slowing = _slowing(model, work, yaw, own, rank, block, count)
                    store(own.slowing, (block, rank), where(_on_a_jump(model, i, free * inflow), 0.0, slowing))
                store(wind.speed, (direction, block * WIDTH), free - load(own.slowing, (block, rank)) / inflow)
            solve_front(
                model, turbulence, work, None, None, yaw, speed_up, whole_row(direction, unsettled), rank, rank + 1
            )
            for block in range(unsettled):
                _note_rotor(model, work, form, own, direction, rank, block)
                facing = load(work.flow, (block, rank, SPEED))
                if yaw is not None:
                    facing *= load(work.turn, (block, rank, COS))
                store(own.facing, (min(done, 1), i, block * WIDTH), facing)
        unsettled = 0
        for block in range(n_blocks):
            own.change[0, block], own.change[1, block] = own.change[1, block] if done else np.inf, 0.0
            if own.change[0, block] > _TOLERANCE:
                unsettled = block + 1
        if unsettled == 0:
            break


@inline
def _note_rotor(
    model: FlowModel, work: DownwindWork, form: Form, own: BlockageWork, direction: int, rank: int, block: int
) -> None:
    """Record a solved rotor's speed and thrust, and let its wake scale with the wind as it is without blockage."""
    (_, turbines, _, rules), i = model, work.order[rank]
    free, speed = load(form.speed, (direction, block * WIDTH)), load(work.flow, (block, rank, SPEED))
    if not rules.local:
        scale = 1.0 if rules.at_target else turbines.source_scale[i] * work.speed_up[rank]
        store(work.flow, (block, rank, REFERENCE), free * scale)
    own.change[1, block] = max(own.change[1, block], lane_max(abs(speed - load(own.speeds, (i, block * WIDTH)))))
    store(own.speeds, (i, block * WIDTH), speed)
    ct, at_hub = load(work.flow, (block, rank, CT)), free * (form.hub_inflow[i] * work.speed_up[rank])
    far, near = fitted_thrusts(ct) if form.self_similar else (ct, ct)
    store(own.thrust, (block, rank), (at_hub * induction(far, near, 0.0), at_hub, far, near))


@inline
def _on_a_jump(model: FlowModel, turbine: int, free: Lanes) -> Any:
    """Return where a free speed is just the turbine's cut-in or cut-out speed, so that its power jumps there.

    Such a wind state stands for speeds on both sides of the jump. The slightest blockage would stop the turbine in all
    of them, which can cost more energy than blockage truly does, so the turbine feels none in that state.
    """
    power, kind = model.turbines.power, model.turbines.kind[turbine]
    return abs(power.curves_at(kind, 0, free + 1e-7)[0] - power.curves_at(kind, 0, free - 1e-7)[0]) > _JUMP


@inline
def _shape(form: Form, xi: Lanes, eta: Lanes) -> Lanes:
    return self_similar_shape(xi, eta) if form.self_similar else rathmann_shape(xi, eta)


@inline
def _place_sources(form: Form, work: DownwindWork, own: BlockageWork, rank: int) -> int:
    """Fill `own.pairs` and `own.close` for the rotor of this rank, and return the number of close sources.

    A shape is positive for a source downwind, which slows this rotor, and negative for one upwind.
    """
    n, hub, behind = len(work.order), own.rotors[0, rank], -1.0 if form.downwind_gain else 0.0
    for first in range(0, n, WIDTH):  # lanes beyond the last rank give values that are never read
        height, per_radius = load(own.rotors, (0, first)), 1.0 / load(own.rotors, (1, first))
        dx, dy = work.along[rank] - load(work.along, first), work.across[rank] - load(work.across, first)
        xi = abs(dx) * per_radius
        sign = where(xi > _ROTOR_PLANE, where(dx < 0.0, 1.0, behind), 0.0)
        shape, image = _shape(form, xi, sqrt(dy * dy + (hub - height) * (hub - height)) * per_radius), spread(0.0)
        if form.ground_image:
            image = _shape(form, xi, sqrt(dy * dy + (hub + height) * (hub + height)) * per_radius)
        store(own.pairs, (_SHAPE, first), sign * shape)
        store(own.pairs, (_IMAGE_SHAPE, first), sign * image)
        store(own.pairs, (_NEARNESS, first), nearness(xi) if form.self_similar else spread(0.0))
        store(own.pairs, (_FAR_SHAPE, first), sign * (shape + image))
    count = 0
    for source in range(n):
        dx, dy = work.along[rank] - work.along[source], work.across[rank] - work.across[source]
        may_be_waked = form.downwind_gain and dx > 0 and abs(dy) <= work.reach[0, source] + work.reach[1, source] * dx
        if may_be_waked or own.pairs[_NEARNESS, source] > 0:
            own.close[count], own.pairs[_FAR_SHAPE, source] = source, 0.0
            count += 1
    return count


@inline
def _slowing(
    model: FlowModel, work: DownwindWork, yaw: Yaw | None, own: BlockageWork, rank: int, block: int, count: int
) -> Lanes:
    """Return by how many m/s all the other rotors slow the wind at this one's hub; negative if they speed it up."""
    total, hub = spread(0.0), own.rotors[0, rank]
    for source in range(len(work.order)):
        total += own.pairs[_FAR_SHAPE, source] * load(own.thrust, (block, source, _FAR_SLOWING))
    for index in range(count):
        source = own.close[index]
        shape, image = spread(own.pairs[_SHAPE, source]), spread(own.pairs[_IMAGE_SHAPE, source])
        if work.along[rank] > work.along[source]:
            room, height = _room_in_wake(model, work, yaw, rank, source, block), own.rotors[0, source]
            shape = where(room >= (hub - height) * (hub - height), 0.0, shape)
            image = where(room >= (hub + height) * (hub + height), 0.0, image)
        far, near = load(own.thrust, (block, source, _FAR_CT)), load(own.thrust, (block, source, _NEAR_CT))
        strength = load(own.thrust, (block, source, _FREE)) * induction(far, near, own.pairs[_NEARNESS, source])
        total += strength * (shape + image)
    return total


@inline
def _room_in_wake(model: FlowModel, work: DownwindWork, yaw: Yaw | None, rank: int, source: int, block: int) -> Lanes:
    """Return the square of the greatest height above a wake's axis at which this rotor's hub would be in the wake.

    A Gaussian wake ends two widths from its axis. A wake with an edge, which is one whose reach does not shrink to
    nothing with the number of widths, ends at that edge.
    """
    deficit, distance = model.deficit, work.along[rank] - work.along[source]
    size = model.turbines.diameter[work.order[source]]
    dx, dy, diameter = spread(distance), spread(work.across[rank] - work.across[source]), spread(size)
    wake = load_like(work.flow, (block, source, WAKE), deficit.wake_source(dx, dx, diameter))
    edge, growth = deficit.wake_reach(wake, diameter, 1.0, 0.0)
    radius = where(edge > 0.0, edge + growth * dx, 2.0 * deficit.wake_section(wake, dx, diameter).width)
    if yaw is not None:
        turned = load_like(work.turn, (block, source, DEFLECTION), yaw.deflection.deflection_source(dx, dx, dx, dx, dx))
        a, b, c, d = yaw.deflection.deflection_path(distance, size)
        dy += yaw.deflection.deflection_shift(turned, (spread(a), spread(b), spread(c), spread(d)), dx, diameter)
    return radius * radius - dy * dy
