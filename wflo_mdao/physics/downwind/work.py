"""The downwind solver's work arrays, which hold the turbines in downwind order.

Arrays are indexed by *rank*, which is a turbine's place in that order. A block holds four wind speeds, one in each
lane. The solver takes a *front* at a time: a few consecutive ranks, none of which is in the wake of another.
"""

from typing import Any, NamedTuple

import numpy as np

from wflo_mdao.physics.inputs.arrays import TurbineArrays
from wflo_mdao.physics.simd.jit import Indices, inline
from wflo_mdao.physics.simd.lane_memory import BUNDLE, Bundle, aligned_zeros, assume, load, store
from wflo_mdao.physics.simd.lanes import WIDTH, Lanes, spread, with_lane
from wflo_mdao.physics.wakes.parts import SOURCE_FIELDS
from wflo_mdao.plant.checks.values import Floats, Ints


class States(NamedTuple):
    """The wind states that are solved together: consecutive blocks of one direction's speeds."""

    direction: int
    skipped: int  # the blocks of the wind's tables that come before block 0 of the work arrays
    n_blocks: int
    n_taped: int  # the derivatives of only the first so many blocks are needed


class DownwindWork(NamedTuple):
    """The arrays in which one thread solves one wind direction."""

    order: Indices  # (rank,): the index of the turbine
    along: Floats  # (rank,), m: the downwind coordinate
    across: Floats  # (rank,), m: the crosswind coordinate
    place: Floats  # (rank, REAL or IMAGE or DUMMY, 4), m: the two coordinates, the hub height and the diameter
    speed_up: Floats  # (rank,): the terrain's factor on the wind speed
    reach: Floats  # (2, rank): a and b, such that the turbine's wake is negligible beyond a + b dx to each side
    bound: Floats  # (2,): a and b that no entry of `reach` exceeds
    pairs: Ints  # (pair,): the wakes that reach the current front, in the code of pairs.py
    listed: Ints  # (FRONT + 1,): where the pairs of each rotor of the front begin
    path: Floats  # (pair, 4, lane): what the deflection model's `deflection_path` returned
    offsets: Floats  # (group, 4, lane), m: dx, dy, dz and the diameter of packed sources
    # (block, rank, field, lane): the rotor's speed; its power and its Ct, each with its slope by that speed; the speed
    # that its wake scales with; and from WAKE on, what the deficit model's `wake_source` returned
    flow: Floats
    stirring: Floats  # (block, rank, field, lane): what the turbulence model's `turbulence_source` returned
    # (block, rank, field, lane): the yaw's sine and cosine, Ct's derivative by the yaw, and from DEFLECTION on what
    # `deflection_source` returned
    turn: Floats
    # (block, rank % FRONT, rotor point, lane of a bundle): sum of the wakes on a rotor of the front, in two parts
    total: Floats
    added: Floats  # (block, pair, lane): the turbulence intensity that each source adds at its target
    ti: Floats  # (block, rank % FRONT, lane): the turbulence intensity at a rotor of the front
    progress: Ints  # see schedule.py


SPEED, POWER, POWER_SLOPE, CT, CT_SLOPE, REFERENCE, WAKE = range(7)
SIN, COS, CT_YAW, DEFLECTION = range(4)
ALONG, ACROSS, HEIGHT, DIAMETER = range(4)
# The forms of a source: a turbine, its image in the ground, and a dummy whose wake passes far to the side.
REAL, IMAGE, DUMMY, _FORMS = range(4)
FRONT = BUNDLE * WIDTH  # the most rotors in a front
ENOUGH_PAIRS = 256  # a front with so many takes no further rotor
_OUT_OF_REACH = 1e9  # m


def new_work(n_turbines: int, n_blocks: int, n_points: int) -> DownwindWork:
    room = (n_turbines // FRONT + 2) * FRONT
    n_pairs = ENOUGH_PAIRS + 2 * n_turbines + 2 * FRONT  # with images and dummies
    rows = (n_blocks + 1, max(n_turbines, n_pairs // WIDTH))  # with room for packed sources
    along = aligned_zeros(room)
    along.fill(np.inf)
    return DownwindWork(
        order=np.arange(n_turbines, dtype=np.uint32),
        along=along,
        across=aligned_zeros(room),
        place=aligned_zeros((n_turbines, _FORMS, 4)),
        speed_up=np.ones(n_turbines),
        reach=aligned_zeros((2, room)),
        bound=np.zeros(2),
        pairs=np.zeros(n_pairs, dtype=np.int64),
        listed=np.zeros(FRONT + 1, dtype=np.int64),
        path=aligned_zeros((n_pairs, 4, WIDTH)),
        offsets=aligned_zeros((n_pairs // WIDTH, 4, WIDTH)),
        flow=aligned_zeros((*rows, WAKE + SOURCE_FIELDS, WIDTH)),
        stirring=aligned_zeros((*rows, SOURCE_FIELDS, WIDTH)),
        turn=aligned_zeros((n_blocks, n_turbines, 4 + SOURCE_FIELDS, WIDTH)),
        total=aligned_zeros((n_blocks, FRONT, n_points, BUNDLE * WIDTH)),
        added=aligned_zeros((n_blocks, n_pairs, WIDTH)),
        ti=aligned_zeros((n_blocks, FRONT, WIDTH)),
        progress=np.zeros(5, dtype=np.int64),
    )


@inline
def assume_shapes(work: DownwindWork, n_points: int) -> None:
    """Tell the compiler the lengths that `new_work` gives to the inner axes, which makes addresses quicker to find.

    This has effect only at the start of a kernel.
    """
    assume((work.place.shape[1] == _FORMS) & (work.place.shape[2] == 4))
    assume((work.flow.shape[2] == WAKE + SOURCE_FIELDS) & (work.flow.shape[3] == WIDTH))
    assume((work.total.shape[1] == FRONT) & (work.total.shape[2] == n_points) & (work.total.shape[3] == BUNDLE * WIDTH))


@inline
def whole_row(direction: int, n_blocks: int) -> States:
    """Return the states of the first so many blocks of a direction."""
    first: Any = np.int64(0)  # a plain 0 would be a type of its own to numba
    return States(direction, first, n_blocks, n_blocks)


@inline
def column(states: States, block: int) -> int:
    """Return where a block of the work arrays begins on the speed axis of the wind's tables."""
    return (states.skipped + block) * WIDTH


@inline
def block_bundle(states: States, block: int) -> tuple[Bundle, Bundle]:
    """Return the bundle of this block and the next, or of this one twice if it is the last, and their columns."""
    other = min(block + 1, states.n_blocks - 1)
    return (block, other), (column(states, block), column(states, other))


@inline
def sort_downwind(turbines: TurbineArrays, work: DownwindWork, x: Floats, y: Floats, sin: float, cos: float) -> None:
    """Put the turbines in downwind order, and fill in their places.

    An insertion sort is quick here, because the last direction's order is nearly right. Ties go by index.
    """
    order, along = work.order, work.along
    for rank in range(len(order)):
        turbine = order[rank]
        key = -x[turbine] * sin - y[turbine] * cos
        at = rank
        while at > 0 and (along[at - 1] > key or (along[at - 1] == key and order[at - 1] > turbine)):
            order[at], along[at] = order[at - 1], along[at - 1]
            at -= 1
        order[at], along[at] = turbine, key
    for rank in range(len(order)):
        i = order[rank]
        work.across[rank] = across = x[i] * cos - y[i] * sin
        own = _block(along[rank], across, turbines.hub_height[i], turbines.diameter[i])
        store(work.place, rank, (own, own * _block(1.0, 1.0, -1.0, 1.0)))
    store(work.place, (0, DUMMY), with_lane(load(work.place, 0), ACROSS, _OUT_OF_REACH))


@inline
def _block(a: float, b: float, c: float, d: float) -> Lanes:
    return with_lane(with_lane(with_lane(spread(a), 1, b), 2, c), 3, d)
