"""A second tape, for derivatives by the turbines' sizes and curves, the wind's weights and turbulence, and the air.

The kernels are given this tape only where a model exposes such inputs, so no other study compiles or runs this file.
A forward product calls `forward` before that of `tape.py`, and a reverse product calls `reverse` after it.

The wake models need no derivatives by sizes of their own, because two properties give them. A wake is round, so its
slope upwards follows from its slope sideways. And a deficit has no unit, so it stays the same if all lengths grow
alike: by Euler's theorem, the sum of each length times the derivative by that length is zero.
"""

from typing import Any, NamedTuple

import numpy as np

from wflo_mdao.physics.downwind.pairs import source_of
from wflo_mdao.physics.downwind.tape import Tape
from wflo_mdao.physics.downwind.work import COS, SPEED, DownwindWork, States, column
from wflo_mdao.physics.inputs.arrays import FlowModel
from wflo_mdao.physics.inputs.exposed import POWER, STEEPEST, THRUST, TURBULENCE, ExposedArrays
from wflo_mdao.physics.simd.jit import inline
from wflo_mdao.physics.simd.lane_math import lane_sum
from wflo_mdao.physics.simd.lane_memory import add_to, aligned_zeros, load, store
from wflo_mdao.physics.simd.lanes import WIDTH, Lanes, floor, lane, maximum, minimum, spread, where, with_lane
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.plant.curve import RAMP_WIDTH

# The fields of an entry: derivatives by the logarithm of the diameter and by the hub height of the target, the same
# two for the source, and then by the source's Ct and by the ambient turbulence.
DIAMETER, HEIGHT, SOURCE_DIAMETER, SOURCE_HEIGHT, CT, AMBIENT = range(6)
TI_BY_AMBIENT = 2  # the field of `rotor` after DIAMETER and HEIGHT
_OFF_AXIS = 1e-30  # m


class ExposedTape(NamedTuple):
    """The local derivatives of one wind direction by the exposed inputs. Entries are those of the `Tape`."""

    arrays: ExposedArrays
    wake: Floats  # (entry, block, rotor point, field, lane): derivatives of its term in the point's total
    turbulence: Floats  # (entry, block, field, lane): of the target's turbulence; AMBIENT is by the logarithm here
    rotor: Floats  # (rank, block, 3, lane): of the speed by DIAMETER and HEIGHT through shear, then TI_BY_AMBIENT
    d_rotor: Floats  # (rank, block, 2, lane): tangents or adjoints of the POWER and THRUST that its curves give
    d_size: Floats  # (rank, 2, lane): adjoints of DIAMETER and HEIGHT


def new_exposed_space(tape: Tape) -> tuple[Floats, ...]:
    """Return the arrays of an `ExposedTape`, from `wake` on, with as much room as `tape` has."""
    n_entries, (n, n_blocks, n_points) = len(tape.pairs), tape.gain.shape[:3]
    shapes = [(n_entries, n_blocks, n_points, 6), (len(tape.turbulence), n_blocks, 6)]
    shapes += [(n, n_blocks, 3), (n, n_blocks, 2), (n, 2)]
    return tuple(aligned_zeros((*shape, WIDTH)) for shape in shapes)


@inline
def off_axis(offset: Lanes) -> Lanes:
    """Move a sideways offset of zero by a trifle, so that the slope sideways can be divided by it."""
    return where(abs(offset) < _OFF_AXIS, _OFF_AXIS, offset)


@inline
def size_slopes(
    offset: tuple[Lanes, ...], slopes: tuple[Lanes, Lanes, Lanes], by_target: Lanes
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Return the first four fields of an entry.

    `slopes` are the derivatives by dx, dy and dz, the first three of `offset`. `by_target` is the derivative by the
    logarithm of the target's diameter.
    """
    by_dx, by_dy, by_dz = slopes
    return by_target, by_dz, -(by_dx * offset[0] + by_dy * offset[1] + by_dz * offset[2] + by_target), -by_dz


@inline
def _curve_place(
    arrays: ExposedArrays, work: DownwindWork, yaw: Any, kind: int, rank: int, block: int
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Return where a rotor reads its curves, and how much the values there count in its power and in its Ct.

    The place is the index of the curve speed below, and the fraction of the way to the next.
    """
    facing = spread(1.0)
    if yaw is not None:
        facing = load(work.turn, (block, rank, COS))
    speed = load(work.flow, (block, rank, SPEED)) * facing
    place = maximum(arrays.curve_index.curves_at(0, 0, speed)[0], 0.0)
    power, thrust = _running(arrays.running, kind, POWER, speed), _running(arrays.running, kind, THRUST, speed)
    return floor(place), place - floor(place), power, thrust * facing * facing


@inline
def _running(running: Floats, kind: int, curve: int, speed: Lanes) -> Lanes:
    ramp = minimum(maximum((speed - running[kind, curve, 0]) * (1 / RAMP_WIDTH), 0.0), 1.0)
    return where(speed <= running[kind, curve, 1], ramp, 0.0)


@inline
def _air_slopes(
    model: FlowModel, work: DownwindWork, yaw: Any, kind: int, rank: int, block: int
) -> tuple[Lanes, Lanes]:
    """Return the derivatives of a rotor's power and Ct by `d_air`, as `air_slope` gives them."""
    facing = spread(1.0)
    if yaw is not None:
        facing = load(work.turn, (block, rank, COS))
    speed = load(work.flow, (block, rank, SPEED)) * facing
    power, power_slope = model.turbines.power.curves_at(kind, 0, speed)
    ct, ct_slope = model.turbines.ct.curves_at(kind, 0, speed)
    of_power = where(abs(power_slope) < STEEPEST * abs(power), speed * power_slope, 0.0)
    return of_power, where(abs(ct_slope) < STEEPEST * abs(ct), speed * ct_slope * facing * facing, 0.0)


@inline
def _per_ambient(model: FlowModel, states: States, block: int) -> Lanes:
    ambient = load(model.wind.ti, (states.direction, column(states, block)))
    return where(ambient > 0.0, 1.0 / ambient, 0.0)


@inline
def forward(
    exposed: ExposedTape, tape: Tape, model: FlowModel, turbulence: Any, yaw: Any, work: DownwindWork, states: States
) -> None:
    """Put into `tape.d_state` what the exposed tangents do to each rotor directly, with the rotors upwind held."""
    arrays, kinds = exposed.arrays, model.turbines.kind
    for rank in range(len(work.order)):
        kind = kinds[work.order[rank]]
        d_diameter, d_height = arrays.d_sizes[kind, DIAMETER], arrays.d_sizes[kind, HEIGHT]
        for block in range(states.n_blocks):
            d_power, d_thrust = spread(0.0), spread(0.0)
            if arrays.d_curves.size:
                below, share, power, thrust = _curve_place(arrays, work, yaw, kind, rank, block)
                for i in range(WIDTH):
                    node, part, table = np.int64(lane(below, i)), lane(share, i), arrays.d_curves
                    of_power = (1 - part) * table[kind, node, POWER] + part * table[kind, node + 1, POWER]
                    of_thrust = (1 - part) * table[kind, node, THRUST] + part * table[kind, node + 1, THRUST]
                    d_power, d_thrust = with_lane(d_power, i, of_power), with_lane(d_thrust, i, of_thrust)
                d_power, d_thrust = d_power * power, d_thrust * thrust
            if arrays.d_air.size:
                power, thrust = _air_slopes(model, work, yaw, kind, rank, block)
                d_power, d_thrust = d_power + power * arrays.d_air[0], d_thrust + thrust * arrays.d_air[0]
            store(exposed.d_rotor, (rank, block), (d_power, d_thrust))
            d_ambient = load(arrays.d_states, (TURBULENCE, states.direction, column(states, block)))
            d_speed = load(exposed.rotor, (rank, block, DIAMETER)) * d_diameter
            d_speed += load(exposed.rotor, (rank, block, HEIGHT)) * d_height
            d_ti = load(exposed.rotor, (rank, block, TI_BY_AMBIENT)) * d_ambient
            for entry in range(tape.first[rank], tape.first[rank + 1]):
                source = source_of(tape.pairs[entry])
                other = kinds[work.order[source]]
                tangents = (
                    spread(d_diameter),
                    spread(d_height),
                    spread(arrays.d_sizes[other, DIAMETER]),
                    spread(arrays.d_sizes[other, HEIGHT]),
                    load(exposed.d_rotor, (source, block, THRUST)),
                    d_ambient,
                )
                for point in range(len(model.rules.lateral)):
                    # With local turbulence, a wake feels the ambient only through the state of its source.
                    for field in range(AMBIENT + 1 if turbulence is None else AMBIENT):
                        slope = load(exposed.wake, (entry, block, point, field))
                        d_speed += load(tape.gain, (rank, block, point)) * slope * tangents[field]
                if turbulence is not None:
                    for field in range(AMBIENT):
                        d_ti += load(exposed.turbulence, (entry, block, field)) * tangents[field]
                    by_ambient = load(exposed.turbulence, (entry, block, AMBIENT))
                    d_ti += by_ambient * _per_ambient(model, states, block) * d_ambient
            store(tape.d_state, (rank, block), (d_speed, d_ti))


@inline
def reverse(
    exposed: ExposedTape, tape: Tape, model: FlowModel, turbulence: Any, yaw: Any, work: DownwindWork, states: States
) -> None:
    """Add to the exposed adjoints, given the finished adjoints of every rotor's speed, turbulence and power."""
    arrays, n_blocks = exposed.arrays, states.n_blocks
    for rank in range(len(work.order)):
        store(exposed.d_size, rank, (0.0, 0.0))
    for rank in range(len(work.order) - 1, -1, -1):
        d_diameter, d_height = load(exposed.d_size, (rank, DIAMETER)), load(exposed.d_size, (rank, HEIGHT))
        for entry in range(tape.first[rank], tape.first[rank + 1]):
            source, d_source_diameter, d_source_height = source_of(tape.pairs[entry]), spread(0.0), spread(0.0)
            for block in range(n_blocks):
                d_ct, d_ambient = spread(0.0), spread(0.0)
                for point in range(len(model.rules.lateral)):
                    d_total = load(tape.d_state, (rank, block, 0)) * load(tape.gain, (rank, block, point))
                    d_diameter += d_total * load(exposed.wake, (entry, block, point, DIAMETER))
                    d_height += d_total * load(exposed.wake, (entry, block, point, HEIGHT))
                    d_source_diameter += d_total * load(exposed.wake, (entry, block, point, SOURCE_DIAMETER))
                    d_source_height += d_total * load(exposed.wake, (entry, block, point, SOURCE_HEIGHT))
                    d_ct += d_total * load(exposed.wake, (entry, block, point, CT))
                    if turbulence is None:
                        d_ambient += d_total * load(exposed.wake, (entry, block, point, AMBIENT))
                if turbulence is not None:
                    d_ti = load(tape.d_state, (rank, block, 1))
                    d_diameter += d_ti * load(exposed.turbulence, (entry, block, DIAMETER))
                    d_height += d_ti * load(exposed.turbulence, (entry, block, HEIGHT))
                    d_source_diameter += d_ti * load(exposed.turbulence, (entry, block, SOURCE_DIAMETER))
                    d_source_height += d_ti * load(exposed.turbulence, (entry, block, SOURCE_HEIGHT))
                    d_ct += d_ti * load(exposed.turbulence, (entry, block, CT))
                    d_ambient = d_ti * load(exposed.turbulence, (entry, block, AMBIENT))
                    d_ambient *= _per_ambient(model, states, block)
                add_to(exposed.d_rotor, (source, block, THRUST), d_ct)
                add_to(arrays.d_states, (TURBULENCE, states.direction, column(states, block)), d_ambient)
            add_to(exposed.d_size, (source, DIAMETER), d_source_diameter)
            add_to(exposed.d_size, (source, HEIGHT), d_source_height)
        kind = model.turbines.kind[work.order[rank]]
        for block in range(n_blocks):
            d_speed = load(tape.d_state, (rank, block, 0))
            d_diameter += d_speed * load(exposed.rotor, (rank, block, DIAMETER))
            d_height += d_speed * load(exposed.rotor, (rank, block, HEIGHT))
            if turbulence is not None:
                d_own = load(tape.d_state, (rank, block, 1)) * load(exposed.rotor, (rank, block, TI_BY_AMBIENT))
                add_to(arrays.d_states, (TURBULENCE, states.direction, column(states, block)), d_own)
            if arrays.d_curves.size:
                _add_to_curves(exposed, work, yaw, kind, rank, block)
            if arrays.d_air.size:
                power, thrust = _air_slopes(model, work, yaw, kind, rank, block)
                by_power = power * load(exposed.d_rotor, (rank, block, POWER))
                arrays.d_air[0] += lane_sum(by_power + thrust * load(exposed.d_rotor, (rank, block, THRUST)))
        arrays.d_sizes[kind, DIAMETER] += lane_sum(d_diameter)
        arrays.d_sizes[kind, HEIGHT] += lane_sum(d_height)


@inline
def _add_to_curves(exposed: ExposedTape, work: DownwindWork, yaw: Any, kind: int, rank: int, block: int) -> None:
    """Share the adjoints of a rotor's power and Ct between the two values of each curve that it reads."""
    below, share, power, thrust = _curve_place(exposed.arrays, work, yaw, kind, rank, block)
    d_power = power * load(exposed.d_rotor, (rank, block, POWER))
    d_thrust = thrust * load(exposed.d_rotor, (rank, block, THRUST))
    upper_power, upper_thrust, table = d_power * share, d_thrust * share, exposed.arrays.d_curves
    lower_power, lower_thrust = d_power - upper_power, d_thrust - upper_thrust
    for i in range(WIDTH):
        node = np.uint32(np.int32(lane(below, i)))
        table[kind, node, POWER] += lane(lower_power, i)
        table[kind, node, THRUST] += lane(lower_thrust, i)
        table[kind, np.uint32(node + 1), POWER] += lane(upper_power, i)
        table[kind, np.uint32(node + 1), THRUST] += lane(upper_thrust, i)
