"""Effective turbulence in kernels, with its derivatives.

Every wake covers an arc of the same width, so what stronger wakes leave of one is a single arc, whose probability is
continuous in the positions. The standard's one step is then at 10 diameters. With a `fade`, a wake dies away over so
many further diameters, which gives a continuous value that is never below the standard's.
"""

import math
from typing import NamedTuple

import numpy as np

from wflo_mdao.physics.simd.jit import inline, kernel
from wflo_mdao.plant.checks.values import Floats, Ints
from wflo_mdao.plant.rules.sources import Sources
from wflo_mdao.plant.rules.turbulence import HALF_VIEW, REACH, climate_of
from wflo_mdao.plant.study import Study

FADE = 0.5  # diameters
MARGIN_SCALE = 50.0  # on a margin of turbulence, so that a move of one diameter changes it by about 1

_SOURCE, _DISTANCE, _BEARING, _LEFT, _STRENGTH = range(5)  # the rows of `Scratch.near`
_DEGREES = 180 / math.pi


class TurbulenceTable(NamedTuple):
    """A `Climate` as the kernels read it."""

    diameter: Floats  # (kind,), m
    decay: Floats  # (kind, speed): 0.8 / √Ct
    ambient: Floats  # (speed,): the square of the characteristic intensity
    calm: Floats  # (speed,): the characteristic intensity to the power of the exponent
    weight: Floats  # (speed,): the factor on the result, to the power of the exponent
    edges: Floats
    cumulative: Floats  # (edge, speed)
    exponent: float
    fade: float
    has_one_ct: bool  # so that the wakes rank alike at all speeds

    @classmethod
    def of(cls, study: Study, sources: Sources) -> "TurbulenceTable":
        climate = climate_of(study, sources)
        decay, exponent = 0.8 / np.sqrt(np.maximum(climate.ct, 1e-40)), climate.exponent
        by_speed = climate.ambient**2, climate.ambient**exponent, climate.factor**exponent
        has_one_ct = not np.ptp(decay, axis=0).any()
        return cls(sources.diameters, decay, *by_speed, climate.edges, climate.cumulative, exponent, FADE, has_one_ct)

    @classmethod
    def empty(cls) -> "TurbulenceTable":
        """Return a table without speeds, which kernels take as the same type as any other."""
        flat, table = np.zeros(0), np.zeros((1, 1))
        return cls(flat, table, flat, flat, flat, flat, table, 1.0, FADE, True)


class Scratch(NamedTuple):
    """The work arrays for one turbine's effective turbulence."""

    near: Floats  # (5, source): for each wake in reach, its turbine, distance in diameters, bearing, fade and strength
    damage: Floats  # (speed,): the mean of the intensity to the power of the exponent

    @classmethod
    def of(cls, table: TurbulenceTable, n_sources: int) -> "Scratch":
        return cls(np.zeros((5, n_sources)), np.zeros(len(table.calm)))


def turbulence_at(table: TurbulenceTable, sources: Sources, with_slopes: bool = False) -> tuple[Floats, Floats]:
    """Return the effective turbulence of the layout's own turbines, and if asked for, its derivatives.

    These are by x, by y and by the logarithm of the diameter; shape (turbines, 3, sources).
    """
    values, slopes = np.zeros(sources.n_own), np.zeros((sources.n_own, 3, len(sources.x) * with_slopes))
    _fill(table, Scratch.of(table, len(sources.x)), sources.kind, sources.x, sources.y, values, slopes)
    return values, slopes


@inline
def _gather(table: TurbulenceTable, near: Floats, kind: Ints, x: Floats, y: Floats, i: int) -> int:
    """List the wakes that can reach turbine i, and return their number."""
    count = 0
    for j in range(len(kind)):
        east, north, diameter = x[j] - x[i], y[j] - y[i], table.diameter[kind[j]]
        squared = east * east + north * north
        if squared < ((REACH + table.fade) * diameter) ** 2 and j != i:
            distance = math.sqrt(squared) / diameter
            beyond = (distance - REACH) / table.fade if distance > REACH and table.fade else 0.0
            near[_SOURCE, count], near[_DISTANCE, count] = j, distance
            near[_BEARING, count] = _DEGREES * math.atan2(east, north)
            near[_LEFT, count] = 1 - beyond * beyond * (3 - 2 * beyond)
            count += 1
    return count


@inline
def _rank(table: TurbulenceTable, near: Floats, kind: Ints, count: int, speed: int) -> None:
    """Note the square of the intensity that each wake adds at one speed."""
    for k in range(count):
        decay = table.decay[kind[int(near[_SOURCE, k])], speed]
        near[_STRENGTH, k] = near[_LEFT, k] / (1.5 + decay * near[_DISTANCE, k]) ** 2


@inline
def _arc(near: Floats, count: int, k: int) -> tuple[float, float, int, int]:
    """Return the directions between which wake k is the strongest, and the wakes whose bearings set those two."""
    low, high, below, above = -HALF_VIEW, HALF_VIEW, k, k
    for other in range(count):
        turn = near[_BEARING, other] - near[_BEARING, k]
        turn += 360.0 * ((turn < -180) - (turn > 180))
        gap = near[_STRENGTH, other] - near[_STRENGTH, k]
        if abs(turn) < 2 * HALF_VIEW and (gap > 0 or (gap == 0 and other < k)):
            if turn < 0 and turn + HALF_VIEW > low:
                low, below = turn + HALF_VIEW, other
            elif turn >= 0 and turn - HALF_VIEW < high:
                high, above = turn - HALF_VIEW, other
    return near[_BEARING, k] + low, near[_BEARING, k] + high, below, above


@inline
def _locate(edges: Floats, direction: float) -> tuple[int, float]:
    """Return the edge before a direction, and the share of the way to the next."""
    first, size = 0, len(edges) - 1
    while size > 1:
        half = size // 2
        first += half * (edges[first + half] <= direction)
        size -= half
    return first, (direction - edges[first]) / (edges[first + 1] - edges[first])


@inline
def _up_to(table: TurbulenceTable, place: tuple[int, float], speed: int) -> float:
    before = table.cumulative[place[0], speed]
    return before + place[1] * (table.cumulative[place[0] + 1, speed] - before)


@inline
def _raised(squared: float, exponent: float) -> float:
    """Return an intensity to the power of the exponent, from its square. The usual exponents need no logarithm."""
    if exponent == 10:
        return squared * (squared * squared) ** 2
    return squared * squared if exponent == 4 else squared ** (exponent / 2)


@kernel
def turbine_turbulence(
    table: TurbulenceTable, scratch: Scratch, kind: Ints, x: Floats, y: Floats, i: int
) -> tuple[float, int, int]:
    """Return turbine i's effective turbulence, the speed at which it is highest, and the number of wakes in reach."""
    near, damage, n_speeds = scratch.near, scratch.damage, len(table.calm)
    count, stride = _gather(table, near, kind, x, y, i), n_speeds if table.has_one_ct else 1
    for speed in range(n_speeds):
        damage[speed] = table.calm[speed]
    for first in range(0, n_speeds, stride):
        _rank(table, near, kind, count, first)
        for k in range(count):
            low, high, _, _ = _arc(near, count, k)
            if high > low:
                start, end, own = _locate(table.edges, low), _locate(table.edges, high), kind[int(near[_SOURCE, k])]
                for speed in range(first, first + stride):
                    added = near[_LEFT, k] / (1.5 + table.decay[own, speed] * near[_DISTANCE, k]) ** 2
                    extra = _raised(table.ambient[speed] + added, table.exponent) - table.calm[speed]
                    damage[speed] += extra * (_up_to(table, end, speed) - _up_to(table, start, speed))
    worst = 0
    for speed in range(n_speeds):
        worst = speed if table.weight[speed] * damage[speed] > table.weight[worst] * damage[worst] else worst
    return max(table.weight[worst] * damage[worst], 0.0) ** (1 / table.exponent), worst, count


@inline
def _add_slope(slopes: Floats, x: Floats, y: Floats, i: int, j: int, outwards: float, around: float) -> None:
    """Add derivatives by the logarithm of the distance from turbine i to j, and by that bearing in degrees."""
    east, north = x[j] - x[i], y[j] - y[i]
    squared, around = east * east + north * north + 1e-18, _DEGREES * around
    by_x, by_y = (outwards * east + around * north) / squared, (outwards * north - around * east) / squared
    slopes[i, 0, j] += by_x
    slopes[i, 1, j] += by_y
    slopes[i, 2, j] -= outwards
    slopes[i, 0, i] -= by_x
    slopes[i, 1, i] -= by_y


@kernel
def _fill(
    table: TurbulenceTable, scratch: Scratch, kind: Ints, x: Floats, y: Floats, values: Floats, slopes: Floats
) -> None:
    near, edges, cumulative = scratch.near, table.edges, table.cumulative
    for i in range(len(values)):
        values[i], speed, count = turbine_turbulence(table, scratch, kind, x, y, np.int64(i))
        if not (slopes.shape[2] and values[i] > 0):
            continue
        by_damage = values[i] / (table.exponent * scratch.damage[speed])
        _rank(table, near, kind, count, speed)
        for k in range(count):
            low, high, below, above = _arc(near, count, k)
            if high <= low:
                continue
            j, distance, start, end = (
                int(near[_SOURCE, k]),
                near[_DISTANCE, k],
                _locate(edges, low),
                _locate(edges, high),
            )
            squared, decay = table.ambient[speed] + near[_STRENGTH, k], table.decay[kind[j], speed]
            raised, divisor = _raised(squared, table.exponent), 1.5 + decay * distance
            beyond = (distance - REACH) / table.fade if distance > REACH and table.fade else 0.0
            fading = 6 * beyond * (1 - beyond) / table.fade if beyond else 0.0
            by_distance = -(2 * near[_STRENGTH, k] * decay + fading / divisor) / divisor
            share = _up_to(table, end, speed) - _up_to(table, start, speed)
            outwards = share * table.exponent / 2 * raised / max(squared, 1e-300) * by_distance * distance
            _add_slope(slopes, x, y, i, j, by_damage * outwards, 0.0)
            for edge, owner, sign in ((start[0], below, -1.0), (end[0], above, 1.0)):
                density = (cumulative[edge + 1, speed] - cumulative[edge, speed]) / (edges[edge + 1] - edges[edge])
                around = sign * by_damage * (raised - table.calm[speed]) * density
                _add_slope(slopes, x, y, i, int(near[_SOURCE, owner]), 0.0, around)
