"""What yaw does to a rotor's power and thrust, as in PyWake 2.5.0.

Power and Ct are read at the wind speed along the rotor's axis, and Ct is also scaled by cos²(yaw). A deflection model
from `wakes/` then moves the wake aside. Angles here are in radians.
"""

from wflo_mdao.physics.downwind.work import POWER, SPEED, DownwindWork
from wflo_mdao.physics.inputs.arrays import TurbineArrays
from wflo_mdao.physics.inputs.case import Yaw
from wflo_mdao.physics.simd.jit import inline
from wflo_mdao.physics.simd.lane_math import sin
from wflo_mdao.physics.simd.lane_memory import load, store
from wflo_mdao.physics.simd.lanes import WIDTH, Lanes, maximum, sqrt
from wflo_mdao.physics.simd.piecewise import pair_at


@inline
def yawed_blocks(yaw: Yaw, direction: int) -> int:
    """Return the number of blocks of speeds up to and including the last one in which any turbine is yawed."""
    for place in range(yaw.angle.shape[2] - 1, -1, -1):
        for i in range(yaw.angle.shape[0]):
            if yaw.angle[i, direction, place] != 0:
                return place // WIDTH + 1
    return 0


@inline
def turn_rotor(turbines: TurbineArrays, work: DownwindWork, rank: int, block: int, angle: Lanes) -> None:
    """Store a yawed rotor's Ct and power with their derivatives, and the yaw's sine and cosine."""
    speed, sine = load(work.flow, (block, rank, SPEED)), sin(angle)
    square = maximum(1.0 - sine * sine, 0.0)
    cosine = sqrt(square)
    power, power_slope, table, slope = pair_at(turbines.power_and_ct, turbines.kind[work.order[rank]], speed * cosine)
    ct, ct_yaw = table * square, -sine * (slope * speed * square + 2.0 * table * cosine)
    store(work.flow, (block, rank, POWER), (power, power_slope, ct, slope * square * cosine))
    store(work.turn, (block, rank), (sine, cosine, ct_yaw))
