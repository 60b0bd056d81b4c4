"""The local derivatives of one wind direction, and the forward and reverse products that they give.

A turbine's state is its speed, turbulence and yaw. Each entry of the tape says how one wake on one turbine
changes with their offset and with the state of its source, so a product is one triangular solve.
"""

from typing import Any, NamedTuple

import numpy as np

from wflo_mdao.physics.downwind.pairs import source_of, target_of
from wflo_mdao.physics.downwind.work import States
from wflo_mdao.physics.inputs.vector import WEC_INPUT, X_INPUT, Y_INPUT, start_of
from wflo_mdao.physics.simd.jit import Indices, inline
from wflo_mdao.physics.simd.lane_math import lane_sum
from wflo_mdao.physics.simd.lane_memory import (
    BUNDLE,
    add_to,
    aligned_zeros,
    assume,
    bundle_from,
    load,
    load_bundle,
    look_up,
    store,
)
from wflo_mdao.physics.simd.lanes import WIDTH, Lanes, spread
from wflo_mdao.plant.checks.values import Floats, Ints

DX, DY, SPEED, WEC, TI, YAW = range(6)


class Tape(NamedTuple):
    """The local derivatives of one wind direction. An entry is one pair of `pairs.py`, dummies included.

    The fields of an entry are its derivatives by DX, DY, the source's SPEED, the WEC factor, and the source's TI and
    YAW. The last two are left out where the model does not use them.
    """

    first: Ints  # (rank + 1,): where each turbine's entries start
    pairs: Ints  # (entry,)
    wake: Floats  # derivatives of the wake's term in a rotor point's total; see `bundle_field`
    gain: Floats  # (rank, block, rotor point, lane): derivative of the rotor's speed by that total
    turbulence: Floats  # (entry, block, field, lane): derivatives of the target's turbulence intensity
    inflow: Floats  # (rank, block, lane): derivative of the rotor's speed by the logarithm of its speed-up
    # (entry, block, rotor point, lane): derivative of the term by the logarithm of its source's speed-up; may be empty
    wake_inflow: Floats
    d_state: Floats  # (rank, block, 3, lane): tangents or adjoints of speed, turbulence and yaw
    # (rank, 3, lane): tangents or adjoints of the downwind and crosswind coordinates, and of the speed-up's logarithm
    d_place: Floats


def new_tape(
    n_entries: int, n_turbines: int, n_blocks: int, n_points: int, turbulent: bool, uneven: bool, yawed: bool
) -> Tape:
    """Return an empty tape with room for `n_entries` wakes. `uneven` means that wakes scale with a speed-up."""
    n_fields = 1 + (YAW if yawed else TI if turbulent else WEC)
    return Tape(
        first=np.zeros(n_turbines + 1, dtype=np.int64),
        pairs=np.zeros(n_entries, dtype=np.int64),
        wake=aligned_zeros((n_blocks, n_entries // BUNDLE, n_points, n_fields * BUNDLE * WIDTH)),
        gain=aligned_zeros((n_turbines, n_blocks, n_points, WIDTH)),
        turbulence=aligned_zeros((n_entries if turbulent else 0, n_blocks, n_fields, WIDTH)),
        inflow=aligned_zeros((n_turbines, n_blocks, WIDTH)),
        wake_inflow=aligned_zeros((n_entries if uneven else 0, n_blocks, n_points, WIDTH)),
        d_state=aligned_zeros((n_turbines, n_blocks, 2 + yawed, WIDTH)),
        d_place=aligned_zeros((n_turbines, 3, WIDTH)),
    )


@inline
def assume_shapes(tape: Tape, turbulence: Any, yaw: Any, n_points: int) -> None:
    """Tell the compiler the lengths that `new_tape` gives to the inner axes, as is done for the work arrays."""
    n_fields = 1 + (YAW if yaw is not None else TI if turbulence is not None else WEC)
    assume((tape.wake.shape[2] == n_points) & (tape.wake.shape[3] == n_fields * BUNDLE * WIDTH))
    assume((tape.gain.shape[2] == n_points) & (tape.gain.shape[3] == WIDTH))
    assume((tape.d_state.shape[2] == (2 if yaw is None else 3)) & (tape.d_state.shape[3] == WIDTH))
    assume((tape.d_place.shape[1] == 3) & (tape.d_place.shape[2] == WIDTH))


@inline
def bundle_field(entry: int, block: int, point: int, field: int) -> tuple[int, ...]:
    """Return the index in `Tape.wake` of one field of the bundle that begins at `entry`, for `load_bundle`."""
    return block, entry // BUNDLE, point, field * BUNDLE * WIDTH


@inline
def _dot(
    slopes: Floats, row: Any, place: tuple[int, int], tangents: tuple[Lanes, ...], turbulence: Any, yaw: Any
) -> Lanes:
    """Return the sum, over the fields that the model uses, of one entry's derivatives times their tangents.

    `place` holds where the entry's first field lies in `slopes[row]`, and the step to the next.
    """
    (first, step), total = place, spread(0.0)
    if yaw is not None:
        total = load(slopes, (row[0], row[1], row[2], first + YAW * step)) * tangents[YAW]
    for field in range(TI if turbulence is None else YAW):
        total += load(slopes, (row[0], row[1], row[2], first + field * step)) * tangents[field]
    return total


@inline
def forward(
    tape: Tape,
    exposed: Any,
    turbulence: Any,
    yaw: Any,
    n_points: int,
    order: Indices,
    sin: float,
    cos: float,
    speed_up: Floats,
    states: States,
    d_inputs: Floats,
) -> None:
    """Carry the tangents of the inputs and of any yaw downwind, to every turbine's state in `tape.d_state`."""
    n, direction = len(order), states.direction
    at_x, at_y, d_wec = start_of(X_INPUT, n), start_of(Y_INPUT, n), spread(d_inputs[start_of(WEC_INPUT, n)])
    for rank in range(n):
        i = order[rank]
        d_x, d_y = d_inputs[at_x + i], d_inputs[at_y + i]
        d_inflow = (
            (speed_up[1, i, direction] * d_x + speed_up[2, i, direction] * d_y) / speed_up[0, i, direction]
            if speed_up.size
            else 0.0
        )
        store(tape.d_place, rank, (-d_x * sin - d_y * cos, d_x * cos - d_y * sin, d_inflow))
        for block in range(states.n_taped):
            d_speed, d_ti = load(tape.inflow, (rank, block)) * d_inflow, spread(0.0)
            if exposed is not None:  # its own forward pass has left the direct effects here
                d_speed, d_ti = d_speed + load(tape.d_state, (rank, block, 0)), load(tape.d_state, (rank, block, 1))
            for entry in range(tape.first[rank], tape.first[rank + 1]):
                source = source_of(tape.pairs[entry])
                tangents = (
                    load(tape.d_place, (rank, 0)) - load(tape.d_place, (source, 0)),
                    load(tape.d_place, (rank, 1)) - load(tape.d_place, (source, 1)),
                    load(tape.d_state, (source, block, 0)),
                    d_wec,
                    load(tape.d_state, (source, block, 1)),
                    d_wec if yaw is None else load(tape.d_state, (source, block, 2)),
                )
                place = (entry % BUNDLE * WIDTH, BUNDLE * WIDTH)
                for point in range(n_points):
                    d_total = _dot(tape.wake, (block, entry // BUNDLE, point), place, tangents, turbulence, yaw)
                    if len(tape.wake_inflow):
                        d_total += load(tape.wake_inflow, (entry, block, point)) * load(tape.d_place, (source, 2))
                    d_speed += load(tape.gain, (rank, block, point)) * d_total
                if turbulence is not None:
                    d_ti += _dot(tape.turbulence, (entry, block, 0), (0, WIDTH), tangents, turbulence, yaw)
            store(tape.d_state, (rank, block), (d_speed, d_ti))


@inline
def _reverse_inflow(tape: Tape, states: States, n_points: int, rank: int) -> float:
    """Pass a turbine's adjoint on to the speed-ups of its sources, and return the adjoint of its own speed-up."""
    d_own = load(tape.d_place, (rank, 2))
    for block in range(states.n_taped):
        d_speed = load(tape.d_state, (rank, block, 0))
        d_own += d_speed * load(tape.inflow, (rank, block))
        if len(tape.wake_inflow):
            for entry in range(tape.first[rank], tape.first[rank + 1]):
                for point in range(n_points):
                    d_total = d_speed * load(tape.gain, (rank, block, point))
                    add_to(
                        tape.d_place,
                        (source_of(tape.pairs[entry]), 2),
                        d_total * load(tape.wake_inflow, (entry, block, point)),
                    )
    return lane_sum(d_own)


@inline
def reverse(
    tape: Tape,
    turbulence: Any,
    yaw: Any,
    n_points: int,
    order: Indices,
    sin: float,
    cos: float,
    speed_up: Floats,
    states: States,
    d_inputs: Floats,
) -> None:
    """Carry the adjoints of the turbines' speeds upwind, and add the result to `d_inputs` and to any yaw's adjoint."""
    n, direction, d_wec = len(order), states.direction, spread(0.0)
    at_x, at_y = start_of(X_INPUT, n), start_of(Y_INPUT, n)
    for rank in range(n):
        store(tape.d_place, rank, (0.0, 0.0, 0.0))
        if turbulence is not None:
            for block in range(states.n_taped):
                store(tape.d_state, (rank, block, 1), 0.0)
    # One loop for all ranks, because the processor cannot predict the number of entries of each.
    for entry in range(tape.first[n] - BUNDLE, -1, -BUNDLE):
        entries = bundle_from(entry, 1)
        one, other = look_up(tape.pairs, (entries,))
        rank, source = target_of(one), (source_of(one), source_of(other))
        d_dx, d_dy = spread(0.0), spread(0.0)
        for block in range(states.n_taped):
            d_speed, d_ti, d_yaw = spread(0.0), spread(0.0), spread(0.0)
            for point in range(n_points):
                d_total = load(tape.d_state, (rank, block, 0)) * load(tape.gain, (rank, block, point))
                d_dx += d_total * load_bundle(tape.wake, bundle_field(entry, block, point, DX))
                d_dy += d_total * load_bundle(tape.wake, bundle_field(entry, block, point, DY))
                d_speed += d_total * load_bundle(tape.wake, bundle_field(entry, block, point, SPEED))
                d_wec += d_total * load_bundle(tape.wake, bundle_field(entry, block, point, WEC))
                if turbulence is not None:
                    d_ti += d_total * load_bundle(tape.wake, bundle_field(entry, block, point, TI))
                if yaw is not None:
                    d_yaw += d_total * load_bundle(tape.wake, bundle_field(entry, block, point, YAW))
            if turbulence is not None:
                d_own = load(tape.d_state, (rank, block, 1))
                d_dx += d_own * load(tape.turbulence, (entries, block, DX))
                d_dy += d_own * load(tape.turbulence, (entries, block, DY))
                d_speed += d_own * load(tape.turbulence, (entries, block, SPEED))
                add_to(tape.d_state, (source, block, 1), d_ti + d_own * load(tape.turbulence, (entries, block, TI)))
                if yaw is not None:
                    d_yaw += d_own * load(tape.turbulence, (entries, block, YAW))
            add_to(tape.d_state, (source, block, 0), d_speed)
            if yaw is not None:
                add_to(tape.d_state, (source, block, 2), d_yaw)
        add_to(tape.d_place, (rank, 0), d_dx)
        add_to(tape.d_place, (rank, 1), d_dy)
        add_to(tape.d_place, (source, 0), -d_dx)
        add_to(tape.d_place, (source, 1), -d_dy)
    for rank in range(n - 1, -1, -1):
        d_along, d_across = load(tape.d_place, (rank, 0)), load(tape.d_place, (rank, 1))
        d_inputs[at_x + order[rank]] += lane_sum(d_across * cos - d_along * sin)
        d_inputs[at_y + order[rank]] -= lane_sum(d_across * sin + d_along * cos)
        if speed_up.size:
            i = order[rank]
            d_inflow = _reverse_inflow(tape, states, n_points, rank) / speed_up[0, i, direction]
            d_inputs[at_x + i] += d_inflow * speed_up[1, i, direction]
            d_inputs[at_y + i] += d_inflow * speed_up[2, i, direction]
    d_inputs[start_of(WEC_INPUT, n)] += lane_sum(d_wec)
