"""The arrays of the pairwise model, which sums wakes over pairs of turbines with a wind direction in each lane.

If no wake depends on the wakes that reach its source, then pairs can be taken in any order, one solution serves all
wind speeds, and moving a turbine changes only its own pairs. That is exact for a constant Ct, and it is how the
searches approximate every other model. `frozen.py` prepares the arrays.

The model's *headings* are the rose's directions and their opposites, sorted and padded to whole blocks. Of n headings,
number h + n/2 is the opposite of number h. The wake of turbine i on j in one of the two is then the mirror image of the
wake of j on i in the other.
"""

from typing import Any, NamedTuple

import numpy as np

from wflo_mdao.physics.inputs.arrays import FlowRules
from wflo_mdao.physics.inputs.speed_up import SpeedUpGrid
from wflo_mdao.physics.simd.jit import Indices, inline, kernel
from wflo_mdao.physics.simd.lane_math import lane_max
from wflo_mdao.physics.simd.lane_memory import (
    BUNDLE,
    aligned_zeros,
    store,
)
from wflo_mdao.physics.simd.lanes import WIDTH, padded, spread
from wflo_mdao.physics.simd.piecewise import Curves
from wflo_mdao.physics.wakes.parts import Deficit
from wflo_mdao.plant.checks.values import Floats, Ints

BUCKETS_PER_TURN = 2880
USUAL_RUN = 4  # blocks


class PairModel(NamedTuple):
    """All that the pairwise kernels need to know of a study. It does not change when turbines move."""

    deficit: Deficit
    rules: FlowRules
    sin: Floats  # (heading,); the sine and the cosine are both 0 for a heading that only pads a block
    cos: Floats  # (heading,)
    # (bucket, 2): for each small bucket of bearings over two turns, the first heading from its start on, and one past
    # the last heading before its end
    heading_range: Ints
    block_heading: Indices  # (block,): the block's first heading, for blocks counted on through three turns
    opposite: Indices  # (heading,): the heading of the opposite wind
    kind: Indices  # (turbine,): each turbine's type; the farm's own turbines come first, then the neighbours
    neighbours: Floats  # (2, neighbour), m: x and y
    diameter: Floats  # (kind,), m
    hub_height: Floats  # (kind,), m
    source: Floats  # (kind, field, lane): what the deficit model's `wake_source` returned for the frozen Ct
    scale: Floats  # (source's kind, target's kind): the speed that a wake scales with, over the target's free speed
    reach: Floats  # (2,): a and b, such that every wake is negligible beyond a + b dx to each side
    blend: float  # squared sums add d (d + blend) for a deficit d; above 0, wakes add up more nearly linearly
    speed_up: SpeedUpGrid  # has no layers on an even site; of a resource grid, a set of energy factors for each kind
    heading_layers: Floats  # (layer, heading): the weight of each of the speed-up map's layers in each heading
    response: Floats  # (kind, 2, heading): a speed-up of 1 + s multiplies a turbine's energy by about 1 + a s + b s²
    expected: Curves  # GWh against the combined deficit; the curve's number is kind * n_headings + heading


class PairState(NamedTuple):
    """A layout with the wakes on every turbine. The *current* turbine is the one whose pairs are being worked out."""

    x: Floats  # (turbine,), m, padded to whole blocks
    y: Floats
    total: Floats  # (turbine, heading): sum of the deficits, or of their squares
    energy: Floats  # (turbine, heading): GWh
    boost: Floats  # (turbine + 1, heading): the speed-up's factor on the energy; the last row is for a trial position
    layers: Floats  # (3, layer), scratch: the speed-up map at the current turbine
    # (4, turbine), scratch: the first and last bucket of bearings in which the current wake may reach each turbine, and
    # that turbine's offset east and north in m
    bearings: Floats
    own: Floats  # (heading,), scratch: the total on the current turbine
    touched: Indices  # (entry, 2), scratch: the turbine and first heading of each block that the current wake reaches
    terms: Floats  # (entry, lane), scratch: what the current wake adds to the total in each of those blocks
    d_place: Floats  # (turbine, 2, lane), scratch: adjoints of x and y


def own_count(model: Any) -> int:
    """Return the number of the farm's own turbines in a model or its sketch, which leaves out the neighbours."""
    return len(model.kind) - model.neighbours.shape[1]


n_own = inline(own_count)  # the same, for kernels


def with_count(model: PairModel, count: int) -> PairModel:
    """Return the model of only the first `count` of the farm's own turbines, with all the neighbours."""
    return model._replace(kind=np.r_[model.kind[:count], model.kind[own_count(model) :]])


def new_state(model: PairModel) -> PairState:
    """Return a state with the neighbours in place. The caller sets the farm's own positions and calls `rescore`."""
    n, n_headings = len(model.kind), len(model.sin)
    x, y = np.pad(model.neighbours, ((0, 0), (own_count(model), padded(n) - n)))
    return PairState(
        x=x.copy(),
        y=y.copy(),
        total=aligned_zeros((n, n_headings)),
        energy=aligned_zeros((n, n_headings)),
        boost=np.ones((n + 1, n_headings)),
        layers=aligned_zeros((3, len(model.speed_up.factors))),
        bearings=aligned_zeros((4, padded(n))),
        own=aligned_zeros(n_headings),
        touched=np.zeros((n * n_headings // WIDTH + USUAL_RUN + BUNDLE, 2), dtype=np.uint32),
        terms=aligned_zeros((n * n_headings // WIDTH + BUNDLE, WIDTH)),
        d_place=aligned_zeros((n, 2, WIDTH)),
    )


@kernel
def prepare_sources(model: PairModel, ct: Floats, ti: float) -> None:
    """Fill `model.source` and `model.reach` for turbine kinds with these thrust coefficients."""
    rules = model.rules
    for kind in range(len(ct)):
        diameter = spread(model.diameter[kind])
        source = model.deficit.wake_source(spread(ct[kind]), spread(ti), diameter)
        store(model.source, kind, source)
        width, growth = model.deficit.wake_reach(source, diameter, rules.wec, rules.sigmas)
        model.reach[0] = max(model.reach[0], lane_max(width))
        model.reach[1] = max(model.reach[1], lane_max(growth))
