"""The arrays of the sketch, which scores a pair of turbines in sixteen wind directions at once.

The sketch's *headings* are evenly spaced around the compass, and no finer than the wakes' widths call for. A wake is
read from a table by the distance between the two turbines and by the *phase*, which is where their bearing falls
between two headings. One entry holds the strip of headings around that bearing. Only a near turbine's wake is wider,
and has further strips to each side, its *wings*.

The wakes' terms are summed as integers. So lifting a turbine takes away exactly what putting it down has added, where
floats would leave a remainder that the square root of a total would magnify.
"""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from wflo_mdao.physics.simd.jit import Indices
from wflo_mdao.physics.sketch.strips import STRIP, Singles, Wholes, new_strips, whole_strips
from wflo_mdao.plant.checks.values import Floats

DISTANCES = 48  # cells of the table of wakes
DEGREE = 4  # of the polynomial that turns a deficit into lost energy
DEEPEST = 0.6  # deficit; the polynomial is fitted up to here, and held beyond
BEHIND = STRIP // 2 - 1  # the headings in a wake's middle strip before the last one that its bearing has passed
MOST_HEADINGS = 360
PHASE_STRIDE, POWER_STRIDE = (DISTANCES + 1) * STRIP, whole_strips(MOST_HEADINGS + STRIP)  # in `wakes` and `losses`
SUMS = 4  # into which the wakes on the current turbine go by turns, since a processor stalls on overlapping stores


class Sketch(NamedTuple):
    """All that the sketch's kernels need to know of a study. It does not change when turbines move."""

    kind: Indices  # (turbine,), as in the `PairModel`
    neighbours: Floats  # (2, neighbour), m
    # Flat, on the axes (source's kind, target's kind, strip, phase, distance, heading): the root of a wake's term.
    # The distances fall from infinity to 0, evenly in knee / (knee + distance).
    wakes: Singles
    wings: Wholes  # (distance,): how many strips a wake has to each side of the middle one
    # Flat, on the axes (kind, power, heading): the GWh lost, as a polynomial in the combined deficit without a constant
    losses: Singles
    free: Floats  # (kind,): GWh without wakes
    n_headings: int  # even, and at least STRIP
    n_columns: int  # in a row by heading, which repeats its first strip at its end and has a spare strip on each side
    n_phases: int
    n_wings: int  # at most
    first_heading: float  # its angle, in steps from one heading to the next
    knee: float  # m
    wide_within: float  # m, beyond which no wake has wings
    reach: float  # m, beyond which wakes are left out
    origin: tuple[float, float]  # m; a place on the site, from which single precision is enough
    unit: float  # what 1 in a total stands for
    blend: float  # as in the `PairModel`
    squared: bool


class SketchState(NamedTuple):
    """A layout with the wakes on every turbine. The *current* turbine is the one whose pairs are being worked out."""

    x: Floats  # (turbine,), m
    y: Floats
    places: Singles  # flat (2, turbine in whole strips): x and y from the origin
    total: Wholes  # flat (turbine + 1, column): the sum of the wakes' terms; the last row is for a trial position
    own: Wholes  # flat (SUMS, column), scratch: the terms on the current turbine; zero between calls
    kinds: Wholes  # (turbine in whole strips,)
    # The rest is scratch: the list of the current turbine's pairs, which has an item for each strip of their wakes.
    cast_entry: Wholes  # where the table holds the wake that the current turbine casts
    felt_entry: Wholes  # and the wake that it feels in the opposite winds
    nearer: Singles  # how far the pair lies towards the table's next distance
    later: Singles  # and towards its next phase
    heading: Wholes  # the first of the cast wake
    total_at: Wholes  # that heading's place in `total`
    losses_at: Wholes  # and in the sketch's `losses`
    own_at: Wholes  # the place of the felt wake in `own`
    wide: Wholes  # the items of the pairs that have wings
    terms: Wholes  # flat (item, heading): the cast wake's terms


def new_sketch_state(sketch: Sketch) -> SketchState:
    """Return a state with the neighbours in place. The caller sets the farm's own positions and rescores it."""
    n, room = len(sketch.kind), whole_strips(len(sketch.kind))
    x, y = np.zeros((2, n))
    x[n - sketch.neighbours.shape[1] :], y[n - sketch.neighbours.shape[1] :] = sketch.neighbours
    items = (2 * sketch.n_wings + 1) * room
    sizes = [2 * room, (n + 1) * sketch.n_columns, SUMS * sketch.n_columns, room, *[items] * 9, items * STRIP]
    block, ends = new_strips(sum(sizes), np.int32), list(accumulate(sizes))
    arrays = {
        name: block[end - size : end] for name, size, end in zip(SketchState._fields[2:], sizes, ends, strict=True)
    }
    arrays["kinds"][:n] = sketch.kind
    return SketchState(x, y, **arrays | {name: arrays[name].view(np.float32) for name in ("places", "nearer", "later")})
