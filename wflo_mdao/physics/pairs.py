"""Wakes as a sum over pairs of turbines, with lanes of directions.

If no wake depends on the wakes that reach its source, pairs can be taken in any order, one solve serves all
speeds, and moving a turbine changes only its own pairs. That is exact for a constant Ct, and is how the
search approximates every other model. `frozen.py` prepares the arrays.

Directions are held in slots, such that slot s + n/2 is the opposite of slot s: the wake of i on j in the
one is then the mirror image of the wake of j on i in the other.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from wflo_mdao.physics.arrays import FlowRules, point_offsets
from wflo_mdao.physics.deficits.parts import Deficit
from wflo_mdao.physics.jit import Indices, inline, kernel
from wflo_mdao.physics.lane_math import add_to, atan2, lane_max, lane_sum
from wflo_mdao.physics.lanes import WIDTH, Lanes, load, load_like, maximum, minimum, padded, spread, sqrt, store, where
from wflo_mdao.physics.piecewise import Curves
from wflo_mdao.physics.speed_up import SpeedUpGrid, sample_layers
from wflo_mdao.plant.values import Floats, Ints

BUCKETS_PER_TURN = 2880
_USUAL_RUN = 4  # blocks


class PairModel(NamedTuple):
    deficit: Deficit
    rules: FlowRules
    sin: Floats  # (slot,); both are 0 in slots that only fill up a block
    cos: Floats
    slot_range: Ints  # (bucket, 2): the first slot from, and the end of those up to, a bearing in -1 to 1 turns
    block_slot: Indices  # (block,): its first slot, for blocks counted on through three turns
    kind: Indices  # (turbine,): the farm's own, then its neighbours
    neighbours: Floats  # (2, neighbour): x and y
    diameter: Floats  # (kind,)
    hub_height: Floats
    source: Floats  # (kind, field, lane)
    scale: Floats  # (source's kind, target's kind): what the deficit scales with, over the target's free speed
    reach: Floats  # a and b, as the deficit gives them, for the widest wake
    blend: float  # squared sums add d (d + blend) for a deficit d; above 0, wakes add up more nearly linearly
    speed_up: SpeedUpGrid  # has no layers on an even site
    slot_layers: Floats  # (layer, slot): how the map's directions make up each slot's
    response: Floats  # (kind, 2, slot): a speed-up of 1 + s multiplies a turbine's energy by about 1 + a s + b s²
    expected: Curves  # GWh against the combined deficit, for kind * n_slots + slot


class PairState(NamedTuple):
    """A layout with the wakes on every turbine."""

    x: Floats  # (turbine,), with room for whole lanes
    y: Floats
    total: Floats  # (turbine, slot): sum of the deficits, or of their squares
    energy: Floats  # (turbine, slot): GWh
    boost: Floats  # (turbine, slot): the speed-up's factor on its energy; a last row for the current turbine
    layers: Floats  # (3, layer), scratch
    bearings: Floats  # (2, turbine), scratch: the buckets between which the current turbine's wake reaches each
    own: Floats  # (slot,), scratch: the total on the current turbine
    touched: Indices  # (entry, 2), scratch: the turbine and first slot of each block that the current wake reaches
    terms: Floats  # (entry, lane), scratch: what it adds there
    d_place: Floats  # (turbine, 2, lane), scratch: adjoints of x and y


def own_count(model: PairModel) -> int:
    return len(model.kind) - model.neighbours.shape[1]


n_own = inline(own_count)  # the same, for kernels


def with_count(model: PairModel, count: int) -> PairModel:
    """Of the first `count` of the farm's own turbines."""
    return model._replace(kind=np.r_[model.kind[:count], model.kind[own_count(model) :]])


def new_state(model: PairModel) -> PairState:
    n, n_slots = len(model.kind), len(model.sin)
    x, y = np.pad(model.neighbours, ((0, 0), (own_count(model), padded(n) - n)))
    return PairState(
        x=x.copy(),
        y=y.copy(),
        total=np.zeros((n, n_slots)),
        energy=np.zeros((n, n_slots)),
        boost=np.ones((n + 1, n_slots)),
        layers=np.zeros((3, len(model.slot_layers))),
        bearings=np.zeros((2, padded(n))),
        own=np.zeros(n_slots),
        touched=np.zeros((n * n_slots // WIDTH + _USUAL_RUN, 2), dtype=np.uint32),
        terms=np.zeros((n * n_slots // WIDTH, WIDTH)),
        d_place=np.zeros((n, 2, WIDTH)),
    )


def loaded_state(model: PairModel, x: Floats, y: Floats) -> tuple[PairState, float]:
    """A new state at these positions, and the farm's GWh."""
    state = new_state(model)
    state.x[: len(x)], state.y[: len(y)] = x, y
    return state, rescore(model, state)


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


@inline
def _find_touched(model: PairModel, state: PairState, i: int, x: float, y: float, count: int) -> int:
    """List the blocks in which the wake of turbine i at (x, y) may reach one of the first `count` turbines."""
    width, growth = model.reach[0], model.reach[1]
    opening, nearness = math.atan(growth) + 1e-9, width / math.sqrt(1 + growth * growth)
    for j in range(0, count, WIDTH):
        east, north = x - load(state.x, j), y - load(state.y, j)
        sine = minimum(nearness / sqrt(east * east + north * north), 1.0)
        arcsine_bound = sine + (math.pi / 2 - 1) * sine * sine * sine
        half = minimum(opening + arcsine_bound, math.pi / 2)
        bearing = atan2(east, north) + 2 * math.pi
        store(state.bearings, (0, j), (bearing - half) * (BUCKETS_PER_TURN / (2 * math.pi)))
        store(state.bearings, (1, j), (bearing + half) * (BUCKETS_PER_TURN / (2 * math.pi)))
    n_touched = 0
    for j in range(count):
        first = model.slot_range[np.uint32(state.bearings[0, j]), 0]
        end = model.slot_range[np.uint32(state.bearings[1, j]), 1]
        block = first // WIDTH
        n_blocks = min(end + WIDTH - 1 - block * WIDTH, len(model.sin)) // WIDTH
        n_blocks = n_blocks if (end > first) & (j != i) else 0
        for group in range(0, max(n_blocks, 1), _USUAL_RUN):  # whole groups, to spare the branch predictor
            for offset in range(_USUAL_RUN):
                entry, step = np.uint32(n_touched + group + offset), np.uint32(block + group + offset)
                state.touched[entry, 0], state.touched[entry, 1] = j, model.block_slot[step]
        n_touched += n_blocks
    return n_touched


@inline
def _opposite(model: PairModel, slot: int) -> int:
    half = len(model.sin) >> 1
    return slot + half if slot < half else slot - half


@inline
def _term(model: PairModel, source: int, target: int, dx: Lanes, dy: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """One wake's term in a total, then the derivatives of it (or of half of it, if squared) by dx, dy and wec."""
    deficit, rules = model.deficit, model.rules
    diameter, target_diameter = spread(model.diameter[source]), model.diameter[target]
    dz = spread(model.hub_height[target] - model.hub_height[source])
    section = deficit.wake_section(load_like(model.source, source, deficit.wake_source(dx, dx, dx)), dx, diameter)
    share, by_width, by_dy, by_wec = spread(-0.0), spread(-0.0), spread(-0.0), spread(-0.0)
    for point in range(len(rules.lateral)):
        lateral, vertical = point_offsets(rules, point, target_diameter)
        profile = deficit.wake_profile(section.width, dy + lateral, dz + vertical, diameter, target_diameter, rules.wec)
        share += profile.share
        by_width += profile.share_width
        by_dy += profile.share_dy
        by_wec += profile.share_wec
    scale = model.scale[source, target] * (1 / len(rules.lateral))
    waked = (dx > rules.start) & (abs(dy) < model.reach[0] + model.reach[1] * dx)
    loss = scale * section.amplitude * share
    weight = loss if rules.squared else spread(1.0)
    by_share = weight * scale * section.amplitude
    by_dx = weight * scale * section.amplitude_dx * share + by_share * by_width * section.width_dx
    return (
        where(waked, (weight + model.blend) * loss, 0.0),
        where(waked, by_dx, 0.0),
        where(waked, by_share * by_dy, 0.0),
        where(waked, by_share * by_wec, 0.0),
    )


@inline
def _both_terms(model: PairModel, state: PairState, kind: int, x: float, y: float, entry: int) -> tuple[Any, Any]:
    """The wake of a turbine at (x, y) in a touched block, and the wake that it feels back in the opposite wind."""
    j, slot = state.touched[entry, 0], state.touched[entry, 1]
    other, east, north = model.kind[j], spread(state.x[j]) - x, spread(state.y[j]) - y
    sin, cos = load(model.sin, slot), load(model.cos, slot)
    dx, dy = -east * sin - north * cos, east * cos - north * sin
    cast = _term(model, kind, other, dx, dy)
    return cast, cast if kind == other else _term(model, other, kind, dx, dy)


@inline
def _expected(model: PairModel, kind: int, slot: int, total: Lanes) -> tuple[Lanes, Lanes]:
    """GWh in a block of slots, and its derivative by the total (or by half of it, if squared)."""
    half = model.blend / 2
    loss = sqrt(maximum(total, 0.0) + half * half) - half if model.rules.squared else total
    gwh, slope = model.expected.curves_at(kind * len(model.sin) + slot, 1, loss)
    return gwh, where(loss > 0.0, slope / loss, 0.0) if model.rules.squared else slope


@inline
def _find_boost(model: PairModel, state: PairState, row: int, kind: int, x: float, y: float) -> None:
    if len(model.slot_layers):
        sample_layers(model.speed_up, x, y, state.layers)
        for slot in range(0, len(model.sin), WIDTH):
            excess = spread(0.0)
            for layer in range(len(model.slot_layers)):
                excess += (state.layers[0, layer] - 1) * load(model.slot_layers, (layer, slot))
            slope = load(model.response, (kind, 0, slot)) + excess * load(model.response, (kind, 1, slot))
            store(state.boost, (row, slot), 1.0 + excess * slope)


@inline
def _boosted(model: PairModel, state: PairState, row: int, slot: int, gwh: Lanes) -> Lanes:
    return gwh * load(state.boost, (row, slot)) if len(model.slot_layers) else gwh


@kernel
def add_pairs(model: PairModel, state: PairState, first: int, last: int) -> None:
    """Make `state.total` the sum over the pairs whose later turbine is from `first` up to `last`."""
    state.total[:] = 0.0
    for i in range(first, last):
        kind, x, y = model.kind[i], state.x[i], state.y[i]
        for entry in range(_find_touched(model, state, i, x, y, i)):
            j, slot = state.touched[entry, 0], state.touched[entry, 1]
            cast, felt = _both_terms(model, state, kind, x, y, entry)
            add_to(state.total, (j, slot), cast[0])
            add_to(state.total, (i, _opposite(model, slot)), felt[0])


@kernel
def convert_totals(model: PairModel, state: PairState, weights: Floats, d_total: Floats) -> float:
    """Fill `state.energy` and return its sum. Given `weights`, fill `d_total` with the weighted sum's derivatives."""
    farm = spread(0.0)
    for slot in range(0, len(model.sin), WIDTH):  # outermost, so that each slot's table is fetched once
        for i in range(len(model.kind)):
            gwh, slope = _expected(model, model.kind[i], slot, load(state.total, (i, slot)))
            gwh = _boosted(model, state, i, slot, gwh)
            store(state.energy, (i, slot), gwh)
            farm += gwh
            if weights.size:
                store(d_total, (i, slot), slope * weights[i])
    return lane_sum(farm)


@kernel
def rescore(model: PairModel, state: PairState) -> float:
    """Work out all of `state` afresh from its positions, and return the farm's GWh."""
    for i in range(len(model.kind)):
        _find_boost(model, state, i, model.kind[i], state.x[i], state.y[i])
    add_pairs(model, state, 0, len(model.kind))
    return convert_totals(model, state, state.own[:0], state.total)


@kernel
def reverse_pairs(model: PairModel, state: PairState, first: int, last: int, d_total: Floats, d_inputs: Floats) -> None:
    """The adjoints of x, y and the WEC factor that the pairs of `add_pairs` carry."""
    state.d_place[:] = 0.0
    n, d_wec = len(model.kind), spread(0.0)
    for i in range(first, last):
        kind, x, y = model.kind[i], state.x[i], state.y[i]
        own_east, own_north = spread(0.0), spread(0.0)
        for entry in range(_find_touched(model, state, i, x, y, i)):
            j, slot = state.touched[entry, 0], state.touched[entry, 1]
            cast, felt = _both_terms(model, state, kind, x, y, entry)
            d_cast, d_felt = load(d_total, (j, slot)), load(d_total, (i, _opposite(model, slot)))
            d_dx, d_dy = d_cast * cast[1] + d_felt * felt[1], d_cast * cast[2] + d_felt * felt[2]
            d_wec += d_cast * cast[3] + d_felt * felt[3]
            sin, cos = load(model.sin, slot), load(model.cos, slot)
            d_east, d_north = d_dy * cos - d_dx * sin, -d_dy * sin - d_dx * cos
            add_to(state.d_place, (j, 0), d_east)
            add_to(state.d_place, (j, 1), d_north)
            own_east -= d_east
            own_north -= d_north
        add_to(state.d_place, (i, 0), own_east)
        add_to(state.d_place, (i, 1), own_north)
    for i in range(n):
        d_inputs[i], d_inputs[n + i] = lane_sum(load(state.d_place, (i, 0))), lane_sum(load(state.d_place, (i, 1)))
    d_inputs[-1] = lane_sum(d_wec)


@kernel
def worth(model: PairModel, state: PairState, i: int, x: float, y: float, sign: float, commit: bool) -> float:
    """What turbine i at (x, y) adds to the farm's GWh: its own energy, less what its wake costs the others.

    With `sign` 1 the turbine must be lifted out of `state`, and `commit` puts it down there. With `sign` -1 it
    must stand at (x, y), and `commit` lifts it out.
    """
    kind = model.kind[i]
    n_touched = _find_touched(model, state, i, x, y, len(model.kind))
    state.own[:] = 0.0
    for entry in range(n_touched):
        cast, felt = _both_terms(model, state, kind, x, y, entry)
        store(state.terms, entry, cast[0])
        add_to(state.own, _opposite(model, state.touched[entry, 1]), felt[0])
    change = spread(0.0)
    for entry in range(n_touched):
        j, slot = state.touched[entry, 0], state.touched[entry, 1]
        total = load(state.total, (j, slot)) + sign * load(state.terms, entry)
        gwh = _boosted(model, state, j, slot, _expected(model, model.kind[j], slot, total)[0])
        change += gwh - load(state.energy, (j, slot))
        if commit:
            store(state.total, (j, slot), total)
            store(state.energy, (j, slot), gwh)
    change *= sign
    row = i if commit else len(model.kind)
    _find_boost(model, state, row, kind, x, y)
    for slot in range(0, len(model.sin), WIDTH):
        gwh = _boosted(model, state, row, slot, _expected(model, kind, slot, load(state.own, slot))[0])
        change += gwh
        if commit:
            store(state.total, (i, slot), load(state.own, slot))
            store(state.energy, (i, slot), gwh)
    if commit:
        state.x[i], state.y[i] = x, y
    return lane_sum(change)
