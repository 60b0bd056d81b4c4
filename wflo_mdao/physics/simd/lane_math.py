"""Elementary functions on lanes, good to about 1e-13. The C library's would run one lane at a time."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numba.extending import intrinsic
from numpy.polynomial import Chebyshev, Polynomial

from wflo_mdao.physics.simd.jit import inline
from wflo_mdao.physics.simd.lanes import (
    WIDTH,
    Lanes,
    Mask,
    held,
    lane,
    lane_bits,
    lane_count,
    maximum,
    minimum,
    or_bits,
    pick,
    polynomial,
    shift_bits,
    where,
)


def _fit(function: Callable[[Any], Any], low: float, high: float, degree: int) -> tuple[float, ...]:
    """Return the rising coefficients of the Chebyshev interpolant of a function from `low` to `high`."""
    series = Chebyshev.interpolate(function, degree, domain=[low, high])
    return tuple(float(term) for term in series.convert(kind=Polynomial).coef)


_LN2 = math.log(2)
_ROUNDER = 1.5 * 2.0**52 + 1023  # adding it rounds to an integer, and leaves a biased exponent in the low bits
_EXP = _fit(np.exp, -_LN2 / 2, _LN2 / 2, 9)
_EXP2, _EXP2_RANGE = held(*_fit(np.exp2, -0.5, 0.5, 7)), held(-300.0 / _LN2, _ROUNDER)
_ATAN = _fit(lambda square: np.arctan(np.sqrt(square)) / np.sqrt(square), 0, 1, 16)
_SIN = _fit(lambda square: np.sinc(np.sqrt(square) / np.pi), 0, (math.pi / 2) ** 2, 7)
_ATANH = tuple(2 / (2 * k + 1) for k in range(9))


@inline
def exp(x: Lanes) -> Lanes:
    """Return e ** x for x below 700. It stops falling at exp(-300), so that its square is no slow subnormal number."""
    x = maximum(x, -300.0)
    rounded = x * (1 / _LN2) + _ROUNDER
    return polynomial(x - (rounded - _ROUNDER) * _LN2, _EXP) * shift_bits(rounded, 52)


@inline
def rough_exp2(x: Lanes) -> Lanes:
    """Return 2 ** x to 6e-11, in two thirds of the multiplications of `exp`. It too stops falling at exp(-300)."""
    least, rounder = _EXP2_RANGE()
    x = maximum(x, least)
    rounded = x + rounder
    return polynomial(x - (rounded - rounder), _EXP2()) * shift_bits(rounded, 52)


@inline
def log(x: Lanes) -> Lanes:
    """Return the natural logarithm of x, which must be positive and not subnormal."""
    biased = or_bits(shift_bits(x * math.sqrt(2), -52), 2.0**52)  # 2**52 plus the biased exponent
    mantissa = x * shift_bits(2 * 2.0**52 + 2046 - biased, 52)
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    return (biased - (2.0**52 + 1023)) * _LN2 + ratio * polynomial(ratio * ratio, _ATANH)


@inline
def cbrt(x: Lanes) -> Lanes:
    root = exp(log(maximum(abs(x), 1e-300)) * (1 / 3))
    return where(x < 0.0, -root, root)


@inline
def sin(x: Lanes) -> Lanes:
    """Return the sine of x, which must lie between -π/2 and π/2."""
    return x * polynomial(x * x, _SIN)


@inline
def atan2(y: Lanes, x: Lanes) -> Lanes:
    ratio = minimum(abs(x), abs(y)) / maximum(maximum(abs(x), abs(y)), 1e-300)
    angle = ratio * polynomial(ratio * ratio, _ATAN)
    angle = where(abs(y) > abs(x), math.pi / 2 - angle, angle)
    angle = where(x < 0.0, math.pi - angle, angle)
    return where(y < 0.0, -angle, angle)


@inline
def any_lane(mask: Mask) -> bool:
    return lane_bits(mask) != 0


@inline
def lane_sum(x: Lanes) -> float:
    total = lane(x, 0)
    for i in range(1, lane_count(x)):
        total += lane(x, i)
    return total


@intrinsic
def block_max(typing: Any, lanes: Any) -> Any:
    """Return the largest number of each block, in all the lanes of that block."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        value = values[0]
        for distance in (2, 1):
            other = pick(builder, value, value, [place ^ distance for place in range(lanes.width)])
            value = builder.select(builder.fcmp_ordered(">", other, value), other, value)
        return value

    return lanes(lanes), generate


@inline
def lane_max(x: Lanes) -> float:
    x = block_max(x)
    largest = lane(x, 0)
    for i in range(WIDTH, lane_count(x), WIDTH):
        largest = max(largest, lane(x, i))
    return largest
