"""The downwind solver's kernels. They take one direction at a time, with a wind speed in each lane.

For a Jacobian product the solver also writes every local derivative on a tape. `tape.py` then forms the product without
knowing the wake model.
"""

from typing import Any, NamedTuple

import numpy as np

from wflo_mdao.physics.downwind import exposed_tape
from wflo_mdao.physics.downwind import tape as taped
from wflo_mdao.physics.downwind.exposed_tape import ExposedTape
from wflo_mdao.physics.downwind.rotor import read_curves, rotor_power, solve_front
from wflo_mdao.physics.downwind.schedule import Schedule, begin_call, begin_pass, check_taped, end_pass, guess_taped
from wflo_mdao.physics.downwind.tape import Tape
from wflo_mdao.physics.downwind.work import SIN, SPEED, DownwindWork, States, assume_shapes, column, whole_row
from wflo_mdao.physics.downwind.yaw import yawed_blocks
from wflo_mdao.physics.inputs.arrays import FlowModel, TurbineArrays
from wflo_mdao.physics.inputs.case import Placed, Yaw
from wflo_mdao.physics.inputs.exposed import POWER, WEIGHT
from wflo_mdao.physics.simd.jit import inline, kernel
from wflo_mdao.physics.simd.lane_math import lane_sum
from wflo_mdao.physics.simd.lane_memory import add_to, load, store
from wflo_mdao.physics.simd.lanes import WIDTH, spread
from wflo_mdao.plant.checks.values import Floats


class Product(NamedTuple):
    """The vectors of one Jacobian product. A forward product reads `d_inputs`, and a reverse product adds to it."""

    reverse: bool
    d_inputs: Floats  # (chunk, input), in the order of inputs/vector.py
    d_speeds: Floats  # (turbine, direction, speed); empty if the product is with `d_energy` instead
    d_energy: Floats  # (chunk, turbine)
    energy: Floats  # (chunk, turbine), GWh: if `d_speeds` is empty, each turbine's energy is added to it on the way


@kernel
def solve(
    model: FlowModel,
    turbulence: Any,
    work: DownwindWork,
    yaw: Yaw | None,
    placed: Placed,
    schedule: Schedule,
    energy: Floats,
    speeds: Floats,
) -> None:
    """Solve the scheduled directions, and give the rotor speeds or the energy.

    `speeds` has shape (turbines, directions, padded speeds) and is filled in m/s. If `speeds` is empty, each turbine's
    GWh are added to `energy`, of shape (chunks, turbines), instead.
    """
    wind, n, direction = model.wind, len(placed.x), schedule.first
    assume_shapes(work, len(model.rules.lateral))
    begin_call(work)
    while direction < schedule.last:
        states = solved = begin_pass(model, work, placed, schedule, direction, len(work.total))
        if yaw is not None:
            solved = _take_unyawed(model.turbines, work, yaw, states)
        rank = 0 if solved.n_blocks else n
        while rank < n:
            rank = solve_front(model, turbulence, work, None, None, yaw, placed.speed_up, solved, rank, n)
        own = energy[schedule.chunk[direction]]
        for rank in range(n):
            i, gwh = work.order[rank], spread(0.0)
            for block in range(states.n_blocks):
                at = column(states, block)
                if speeds.size:
                    store(speeds, (i, direction, at), load(work.flow, (block, rank, SPEED)))
                else:
                    gwh += rotor_power(work, yaw, rank, block)[0] * load(wind.gwh_per_watt, (direction, at))
            own[i] += lane_sum(gwh)
        direction += end_pass(work, schedule.witnesses, states, own)


@inline
def _take_unyawed(turbines: TurbineArrays, work: DownwindWork, yaw: Yaw, states: States) -> States:
    """Copy the known speeds into a whole direction's last blocks, in which nothing is yawed. Return the others."""
    direction = states.direction
    n_blocks = yawed_blocks(yaw, direction) if yaw.unyawed.size else states.n_blocks
    for block in range(n_blocks, states.n_blocks):
        for rank in range(len(work.order)):
            store(work.flow, (block, rank, SPEED), load(yaw.unyawed, (work.order[rank], direction, block * WIDTH)))
            store(work.turn, (block, rank, SIN), (0.0, 1.0))
            read_curves(turbines, work, rank, block)
    return whole_row(direction, n_blocks)


@kernel
def differentiate(
    model: FlowModel,
    turbulence: Any,
    work: DownwindWork,
    yaw: Yaw | None,
    tape: Tape,
    exposed: ExposedTape | None,
    placed: Placed,
    schedule: Schedule,
    product: Product,
) -> int:
    """Form one Jacobian product over the scheduled directions.

    The inputs are `product.d_inputs` and, with yaw, `yaw.d_angle`. The outputs are `product.d_speeds`, or
    `product.d_energy` if that is empty. Return the first direction that is not done, which is `schedule.last` unless
    the tape is full. A call with a longer tape can then go on from there.
    """
    wind, speed_up, n, n_points = model.wind, placed.speed_up, len(placed.x), len(model.rules.lateral)
    reverse, d_speeds, direction = product.reverse, product.d_speeds, schedule.first
    skips_level = reverse and d_speeds.size == 0 and yaw is None and exposed is None
    assume_shapes(work, n_points)
    taped.assume_shapes(tape, turbulence, yaw, n_points)
    begin_call(work)
    while direction < schedule.last:
        states = begin_pass(model, work, placed, schedule, direction, tape.d_state.shape[1])
        if skips_level:
            states = guess_taped(work, states)
        sin, cos, chunk = wind.sin[direction], wind.cos[direction], schedule.chunk[direction]
        d_inputs, d_energy, energy = product.d_inputs[chunk], product.d_energy[chunk], product.energy[chunk]
        rank: Any = np.int64(0)
        while rank < n:
            rank = solve_front(model, turbulence, work, tape, exposed, yaw, speed_up, states, rank, n)
            if rank < 0:
                return direction
        if skips_level:
            states = check_taped(wind, work, states)
        n_blocks = states.n_blocks
        if yaw is not None:
            for rank in range(n):
                for block in range(n_blocks):
                    tangent = load(yaw.d_angle, (work.order[rank], direction, column(states, block)))
                    store(tape.d_state, (rank, block, 2), spread(0.0) if reverse else tangent)
        if not reverse:
            if exposed is not None:
                exposed_tape.forward(exposed, tape, model, turbulence, yaw, work, states)
            taped.forward(tape, exposed, turbulence, yaw, n_points, work.order, sin, cos, speed_up, states, d_inputs)
        for rank in range(n):
            i, gwh, d_gwh = work.order[rank], spread(0.0), spread(0.0)
            for block in range(n_blocks):
                d_speed, d_yaw = (rank, block, 0), (rank, block, 2)
                if d_speeds.size and reverse:
                    store(tape.d_state, d_speed, load(d_speeds, (i, direction, column(states, block))))
                    if exposed is not None:
                        store(exposed.d_rotor, (rank, block), (0.0, 0.0))
                elif d_speeds.size:
                    store(d_speeds, (i, direction, column(states, block)), load(tape.d_state, d_speed))
                else:
                    power, slope, by_yaw = rotor_power(work, yaw, rank, block)
                    gwh_per_watt = load(wind.gwh_per_watt, (direction, column(states, block)))
                    gwh += power * gwh_per_watt
                    if exposed is not None:
                        weight = (WEIGHT, direction, column(states, block))
                        if reverse:
                            store(exposed.d_rotor, (rank, block), (gwh_per_watt * d_energy[i], 0.0))
                            add_to(exposed.arrays.d_states, weight, power * d_energy[i])
                        else:
                            d_gwh += gwh_per_watt * load(exposed.d_rotor, (rank, block, POWER))
                            d_gwh += power * load(exposed.arrays.d_states, weight)
                    if reverse:
                        store(tape.d_state, d_speed, slope * gwh_per_watt * d_energy[i])
                        if yaw is not None:
                            store(tape.d_state, d_yaw, by_yaw * gwh_per_watt * d_energy[i])
                    else:
                        d_gwh += slope * gwh_per_watt * load(tape.d_state, d_speed)
                        if yaw is not None:
                            d_gwh += by_yaw * gwh_per_watt * load(tape.d_state, d_yaw)
            energy[i] += lane_sum(gwh)
            if not reverse:
                d_energy[i] += lane_sum(d_gwh)
        if reverse:
            taped.reverse(tape, turbulence, yaw, n_points, work.order, sin, cos, speed_up, states, d_inputs)
            if exposed is not None:
                exposed_tape.reverse(exposed, tape, model, turbulence, yaw, work, states)
            if yaw is not None:
                for rank in range(n):
                    for block in range(n_blocks):
                        adjoint = load(tape.d_state, (rank, block, 2))
                        store(yaw.d_angle, (work.order[rank], direction, column(states, block)), adjoint)
        direction += end_pass(work, schedule.witnesses, states, energy)
    return direction
