"""List the wakes that reach a front of rotors.

A *pair* is one wake on one rotor. It is coded as one integer that holds the source's rank, the source's form (REAL,
IMAGE or DUMMY) and the target's rank. Dummies pad each target's pairs to whole bundles, so that one loop runs through a
whole front, and no result depends on where a front ends.

A rose with one speed would leave three lanes idle. For such a rose the sources are therefore *packed*, four to a
block, into a spare row of the work arrays.
"""

from typing import Any

import numpy as np

from wflo_mdao.physics.downwind.work import (
    DIAMETER,
    DUMMY,
    ENOUGH_PAIRS,
    FRONT,
    HEIGHT,
    IMAGE,
    REAL,
    REFERENCE,
    WAKE,
    DownwindWork,
)
from wflo_mdao.physics.inputs.arrays import FlowRules
from wflo_mdao.physics.simd.jit import inline
from wflo_mdao.physics.simd.lane_memory import BUNDLE, append_set_bits, load, load_bundle, store
from wflo_mdao.physics.simd.lanes import WIDTH, Lanes, lane, lane_bits, lanes_spread, spread, transposed, with_lane
from wflo_mdao.physics.wakes.parts import Deficit
from wflo_mdao.plant.checks.values import Floats, Ints

_FORM_SHIFT, _TARGET_SHIFT = 30, 32


@inline
def source_of(pair: int) -> int:
    return pair & ((1 << _FORM_SHIFT) - 1)


@inline
def form_of(pair: int) -> int:
    return (pair >> _FORM_SHIFT) & 3


@inline
def target_of(pair: int) -> Any:
    return np.uint32(pair >> _TARGET_SHIFT)


@inline
def _reaching(rules: FlowRules, work: DownwindWork, target: tuple[float, ...], first: int, a: Lanes, b: Lanes) -> int:
    """Return a bit for each of the FRONT ranks from `first` on, which is set if its wake reaches the target.

    `target` holds the rotor's two coordinates and how far to each side it feels a wake. `a` and `b` are the reach.
    """
    along, across, rotor_reach = target
    dx, dy = along - load_bundle(work.along, first), across - load_bundle(work.across, first)
    return lane_bits((dx > rules.start) & (abs(dy) - rotor_reach < a + b * dx))


@inline
def list_front(rules: FlowRules, work: DownwindWork, first: int, limit: int, packed: bool) -> int:
    """List the pairs of the front that begins at rank `first`, and return the rank at which it ends, at most `limit`.

    The wakes within the front are not known yet, so it ends before a rotor that a wake as wide as `work.bound` reaches.
    """
    count, padding = 0, FRONT if packed else BUNDLE
    for slot in range(min(limit - first, FRONT)):
        rank = np.uint32(first + slot)
        target = (work.along[rank], work.across[rank], rules.rotor_reach * work.place[rank, REAL, DIAMETER])
        if count >= ENOUGH_PAIRS or _reaching(rules, work, target, first, work.bound[0], work.bound[1]):
            return first + slot
        code, begun = np.int64(rank) << _TARGET_SHIFT, count
        for base in range(0, first, FRONT):  # later ranks are not upwind or are out of reach, so they drop out
            a, b = load_bundle(work.reach, (0, base)), load_bundle(work.reach, (1, base))
            count = append_set_bits(work.pairs, count, _reaching(rules, work, target, base, a, b), code + base)
        if rules.ground_image:
            count = _add_images(work, rank, target[2], begun, count)
        work.pairs[np.uint32(count)] = dummy = code + (DUMMY << _FORM_SHIFT)
        if packed:
            for index in range(FRONT):
                work.pairs[np.uint32(count + index)] = dummy
        work.listed[slot + 1] = count = (count + padding - 1) & -padding
    return min(limit, first + FRONT)


@inline
def _add_images(work: DownwindWork, rank: int, rotor_reach: float, first: int, last: int) -> int:
    """Append the images of the sources listed from `first` up to `last`, that reach this rank. Return the new end."""
    count, place = last, work.place
    for index in range(first, last):
        source = source_of(work.pairs[np.uint32(index)])
        dx, dy = work.along[rank] - work.along[source], work.across[rank] - work.across[source]
        dz = place[rank, REAL, HEIGHT] - place[source, IMAGE, HEIGHT]
        reach = work.reach[0, source] + work.reach[1, source] * dx + rotor_reach
        work.pairs[np.uint32(count)] = work.pairs[np.uint32(index)] + (IMAGE << _FORM_SHIFT)
        count += dy * dy + dz * dz < reach * reach
    return count


@inline
def _pack_fields(array: Floats, fields: tuple[int, int], pairs: Ints, group: int) -> None:
    """Gather a range of fields of a group of sources into the spare row of `array`, with a source in each lane."""
    for field in range(fields[0], fields[1]):
        packed = spread(0.0)
        for i in range(WIDTH):
            source = source_of(pairs[np.uint32(group * WIDTH + i)])
            packed = with_lane(packed, i, lane(load(array, (0, source, field)), i))
        store(array, (1, group, field), packed)


@inline
def _place(work: DownwindWork, index: int) -> Lanes:
    pair = work.pairs[np.uint32(index)]
    return load(work.place, (source_of(pair), form_of(pair)))


@inline
def pack_sources(deficit: Deficit, turbulence: Any, work: DownwindWork, n_groups: int) -> None:
    """Pack the listed sources into groups of WIDTH, with a source in each lane."""
    some = load_bundle(work.along, 0)  # the calls to the models only tell how many fields they have
    for group in range(n_groups):
        at = group * WIDTH
        places = _place(work, at), _place(work, at + 1), _place(work, at + 2), _place(work, at + 3)
        along, across, height, diameter = transposed(places)
        target = lanes_spread(load(work.place, (target_of(work.pairs[np.uint32(at)]), REAL)))
        store(work.offsets, group, (target[0] - along, target[1] - across, target[2] - height, diameter))
        _pack_fields(work.flow, (REFERENCE, WAKE + len(deficit.wake_source(some, some, some))), work.pairs, group)
        if turbulence is not None:
            _pack_fields(
                work.stirring, (0, len(turbulence.turbulence_source(some, some, some, some))), work.pairs, group
            )
