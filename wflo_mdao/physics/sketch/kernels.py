"""The sketch's kernels: a farm's energy, and what one turbine adds to the farm."""

import math

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from wflo_mdao.physics.simd.jit import inline, kernel
from wflo_mdao.physics.simd.lanes import lowest_bit
from wflo_mdao.physics.sketch.model import (
    BEHIND,
    DEEPEST,
    DEGREE,
    DISTANCES,
    PHASE_STRIDE,
    POWER_STRIDE,
    SUMS,
    Sketch,
    SketchState,
)
from wflo_mdao.physics.sketch.strips import (
    STRIP,
    Singles,
    Strip,
    choose,
    fused,
    item,
    magnitude,
    read,
    repeat,
    root,
    round_down,
    strip_sum,
    to_singles,
    to_wholes,
    truth_bits,
    write,
)

_SERIES = Chebyshev.interpolate(lambda square: np.arctan(np.sqrt(square)) / np.sqrt(square), 5, domain=[0, 1])
_ATAN = tuple(float(term) / (2 * math.pi) for term in _SERIES.convert(kind=Polynomial).coef[::-1])  # in turns
_PLACES = np.arange(STRIP, dtype=np.float32)
_TURNS = np.arange(STRIP, dtype=np.int32) % SUMS


@inline
def _axis(east: Strip, north: Strip) -> Strip:
    """Return the angle from north of the line through these offsets, in turns from -1/4 to 1/4.

    An offset and its opposite give the same bits, so a pair's wakes are the same from whichever end they are found.
    """
    across, along = magnitude(east), magnitude(north)
    is_flat = along < across
    ratio = choose(is_flat, along, across) / (choose(is_flat, across, along) + 1e-20)
    series, square = repeat(0.0), ratio * ratio
    for term in _ATAN:
        series = fused(series, square, term)
    angle = fused(choose(is_flat, 0.0 - ratio, ratio), series, choose(is_flat, 0.25, 0.0))
    return choose(east * north < 0.0, 0.0 - angle, angle)


@inline
def _list_pairs(sketch: Sketch, state: SketchState, i: int, x: float, y: float, count: int) -> int:
    """Note turbine i at (x, y), and list its pairs with the first `count` turbines. Return the length of the list."""
    n_headings, room, n_kinds, kind = sketch.n_headings, len(state.kinds), len(sketch.free), item(state.kinds, i)
    own_east, own_north = np.float32(x - sketch.origin[0]), np.float32(y - sketch.origin[1])
    state.places[i], state.places[room + i] = own_east, own_north
    page, length, n_wide = (sketch.n_phases + 1) * PHASE_STRIDE, 0, 0
    table = (2 * sketch.n_wings + 1) * page
    for first in range(0, count, STRIP):
        east, north = read(state.places, first) - own_east, read(state.places, room + first) - own_north
        distance, size = root(fused(east, east, north * north)), min(count - first, STRIP)
        distance = choose(distance < 1e-2, np.inf, distance)  # no wake on a turbine in the same place, such as itself
        if not truth_bits(distance < sketch.reach):
            continue
        nearness = choose(distance < sketch.reach, (DISTANCES - 1e-3) * sketch.knee / (distance + sketch.knee), 0.0)
        bearing = fused(_axis(east, north), n_headings, n_headings - sketch.first_heading - BEHIND)
        cell, heading = round_down(nearness), round_down(bearing)
        between = (bearing - heading) * (sketch.n_phases - 1e-4)
        phase = round_down(between)
        heading = choose(heading < n_headings, heading, heading - n_headings)
        opposite = heading + choose(heading < n_headings // 2, n_headings // 2, -(n_headings // 2))
        is_south = fused(east, 1e-20, north) < 0.0
        cast, felt = to_wholes(choose(is_south, heading, opposite)), to_wholes(choose(is_south, opposite, heading))
        entry, kinds = (
            to_wholes(fused(phase, PHASE_STRIDE, cell * STRIP)) + sketch.n_wings * page,
            read(state.kinds, first),
        )
        write(state.cast_entry, length, entry + (kinds + kind * n_kinds) * table)
        write(state.felt_entry, length, entry + (kinds * n_kinds + kind) * table)
        write(state.nearer, length, nearness - cell)
        write(state.later, length, between - phase)
        write(state.heading, length, cast)
        write(state.total_at, length, cast + (to_wholes(read(_PLACES, 0)) + first) * sketch.n_columns + STRIP)
        write(state.losses_at, length, cast + kinds * (DEGREE * POWER_STRIDE))
        write(state.own_at, length, felt + read(_TURNS, 0) * sketch.n_columns)
        wide = truth_bits(distance < sketch.wide_within) & ((1 << size) - 1)
        while wide:
            state.wide[n_wide], n_wide, wide = length + lowest_bit(wide), n_wide + 1, wide & (wide - 1)
        length += size
    for k in range(n_wide):
        length = _list_wings(sketch, state, item(state.wide, k), length, page)
    return length


@inline
def _list_wings(sketch: Sketch, state: SketchState, pair: int, length: int, page: int) -> int:
    """Append the wings of a pair to the list, and return the list's new length."""
    n_headings, cast_entry = sketch.n_headings, item(state.cast_entry, pair)
    n_wings = item(sketch.wings, np.uint32(cast_entry) % np.uint32(PHASE_STRIDE) // np.uint32(STRIP))
    cast = item(state.heading, pair)
    felt = cast + (n_headings // 2 if cast < n_headings // 2 else -(n_headings // 2))
    for k in range(2 * n_wings):
        wing, at = k - n_wings + (k >= n_wings), np.uint64(length + k)
        turn = _turn(cast, wing * STRIP, n_headings)
        state.cast_entry[at], state.felt_entry[at] = (
            cast_entry + wing * page,
            item(state.felt_entry, pair) + wing * page,
        )
        state.nearer[at], state.later[at] = item(state.nearer, pair), item(state.later, pair)
        state.heading[at], state.total_at[at] = cast + turn, item(state.total_at, pair) + turn
        state.losses_at[at] = item(state.losses_at, pair) + turn
        state.own_at[at] = item(state.own_at, pair) + _turn(felt, wing * STRIP, n_headings)
    return length + 2 * n_wings


@inline
def _turn(heading: int, by: int, n_headings: int) -> int:
    """Return what to add to a heading to turn it by so many steps, past north if need be."""
    return by + (n_headings if heading + by < 0 else -n_headings if heading + by >= n_headings else 0)


@inline
def _terms(wakes: Singles, entry: int, nearer: float, later: float) -> Strip:
    """Return a wake's terms, between the table's `entry` and those of the next distance and the next phase."""
    before, after = read(wakes, entry), read(wakes, entry + PHASE_STRIDE)
    before = fused(read(wakes, entry + STRIP) - before, nearer, before)
    after = fused(read(wakes, entry + PHASE_STRIDE + STRIP) - after, nearer, after)
    between = fused(after - before, later, before)
    return to_wholes(between * between)


@inline
def _find_terms(sketch: Sketch, state: SketchState, length: int) -> None:
    """Put the wakes that the current turbine casts in `state.terms`, and add those that it feels to `state.own`."""
    for k in range(length):
        nearer, later, own = item(state.nearer, k), item(state.later, k), item(state.own_at, k)
        terms = _terms(sketch.wakes, item(state.cast_entry, k), nearer, later)
        write(state.terms, k * STRIP, terms)
        if len(sketch.free) > 1:
            terms = _terms(sketch.wakes, item(state.felt_entry, k), nearer, later)
        write(state.own, own, read(state.own, own) + terms)


@inline
def _add_terms(sketch: Sketch, state: SketchState, length: int, sign: int) -> None:
    """Add the listed terms to the totals, also where a row repeats their headings, or else to its spare strips."""
    for k in range(length):
        at, heading = item(state.total_at, k), item(state.heading, k)
        total = read(state.total, at) + read(state.terms, k * STRIP) * sign
        write(state.total, at - min(sketch.n_headings, heading + STRIP), total)
        write(state.total, at + sketch.n_headings + min(STRIP - heading, 0), total)
        write(state.total, at, total)


@inline
def _lost(sketch: Sketch, at: int, total: Strip) -> Strip:
    """Return the GWh that a turbine loses under these totals, by the polynomials from `sketch.losses[at]` on."""
    deficit, half = magnitude(to_singles(total)), sketch.blend / 2
    deficit = root(fused(deficit, sketch.unit, half * half)) - half if sketch.squared else deficit * sketch.unit
    deficit = choose(deficit < DEEPEST, deficit, DEEPEST)
    lost = read(sketch.losses, at + (DEGREE - 1) * POWER_STRIDE)
    for power in range(2, DEGREE + 1):
        lost = fused(lost, deficit, read(sketch.losses, at + (DEGREE - power) * POWER_STRIDE))
    return lost * deficit


@inline
def _cost_of_terms(sketch: Sketch, state: SketchState, length: int) -> Strip:
    """Return the GWh that the other turbines would lose if the listed terms were added to their totals."""
    cost = repeat(0.0)
    for k in range(length):
        total, at = read(state.total, item(state.total_at, k)), item(state.losses_at, k)
        cost += _lost(sketch, at, total + read(state.terms, k * STRIP)) - _lost(sketch, at, total)
    return cost


@inline
def _gather_own(sketch: Sketch, state: SketchState, row: int) -> None:
    """Make the sums in `state.own` one row of the totals, and clear them."""
    start, n_headings, zeros = row * sketch.n_columns + STRIP, sketch.n_headings, to_wholes(repeat(0.0))
    for column in range(0, n_headings + STRIP, STRIP):
        total = zeros
        for each in range(SUMS):
            total += read(state.own, each * sketch.n_columns + column)
            write(state.own, each * sketch.n_columns + column, zeros)
        write(state.total, start + column, total)
    total = read(state.total, start) + read(state.total, start + n_headings)
    write(state.total, start, total)
    write(state.total, start + n_headings, total)


@inline
def _own_loss(sketch: Sketch, state: SketchState, i: int, row: int) -> Strip:
    """Return the GWh that turbine i loses under one row of the totals."""
    lost, at = repeat(0.0), item(state.kinds, i) * (DEGREE * POWER_STRIDE)
    for column in range(0, sketch.n_headings, STRIP):
        more = _lost(sketch, at + column, read(state.total, row * sketch.n_columns + STRIP + column))
        lost += choose(read(_PLACES, 0) < sketch.n_headings - column, more, 0.0)
    return lost


@kernel
def sketch_rescore(sketch: Sketch, state: SketchState) -> float:
    """Work out all of `state` afresh from its positions, and return the farm's GWh."""
    for i in range(len(sketch.kind)):
        length = _list_pairs(sketch, state, i, state.x[i], state.y[i], i)
        _find_terms(sketch, state, length)
        _add_terms(sketch, state, length, 1)
        _gather_own(sketch, state, i)
    energy = 0.0
    for i in range(len(sketch.kind)):
        energy += sketch.free[sketch.kind[i]] - strip_sum(_own_loss(sketch, state, i, i))
    return energy


@kernel
def sketch_worth(sketch: Sketch, state: SketchState, i: int, x: float, y: float, sign: float, commit: bool) -> float:
    """Return the GWh that turbine i at (x, y) adds to the farm.

    The arguments are those of the pairwise model's `worth`, except that the sign -1 always lifts the turbine out.
    """
    n = len(sketch.kind)
    length, row = _list_pairs(sketch, state, i, x, y, n), i if commit else n
    _find_terms(sketch, state, length)
    if sign < 0:
        _add_terms(sketch, state, length, -1)
    cost = _cost_of_terms(sketch, state, length)
    if commit and sign > 0:
        _add_terms(sketch, state, length, 1)
        state.x[i], state.y[i] = x, y
    _gather_own(sketch, state, row)
    return sketch.free[sketch.kind[i]] - strip_sum(cost + _own_loss(sketch, state, i, row))
