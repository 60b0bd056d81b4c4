"""How an anneal weighs a move against the limits on noise and turbulence.

An excess over the limits has a price, which rises while there is one and falls while there is none. So the anneal runs
along the limits, and one turbine may take a share before another has given it up. Only layouts within the limits count
as results. For a study without limits the tally is None, and numba leaves all of this out.
"""

import math

from wflo_mdao.physics.rules.tally import HARD_PRICE, ROUNDING, Tally, try_move, try_swap
from wflo_mdao.physics.simd.jit import inline
from wflo_mdao.physics.simd.stream import Stream, uniform

FIRST_PRICE = 1e4  # in temperatures; high, so that a good layout does not stray before its price is found

_LEAST_PRICE = 1.0
_PACE = 0.5  # the change in the price's logarithm while each turbine is lifted once


@inline
def accepts(stream: Stream, gain: float, temperature: float) -> bool:
    return gain > temperature * math.log(uniform(stream))


@inline
def _affordable(tally: Tally, stream: Stream, gain: float, temperature: float) -> float:
    """Draw the most excess that a move with this gain may add."""
    return (gain / temperature - math.log(uniform(stream))) / tally.price[0]


@inline
def accepts_move(
    tally: Tally | None, stream: Stream, i: int, x: float, y: float, gain: float, temperature: float
) -> bool:
    """Decide whether turbine i goes to (x, y), and if so, move it in the tally."""
    if tally is None:
        return accepts(stream, gain, temperature)
    return try_move(tally, i, x, y, _affordable(tally, stream, gain, temperature))


@inline
def accepts_swap(tally: Tally | None, stream: Stream, i: int, j: int, gain: float, temperature: float) -> bool:
    """Decide whether two turbines exchange their places, and if so, exchange them in the tally."""
    if tally is None:
        return accepts(stream, gain, temperature)
    return try_swap(tally, i, j, _affordable(tally, stream, gain, temperature))


@inline
def reprice(tally: Tally | None, n_turbines: int) -> bool:
    """Adjust the price after a lift, and return whether the layout keeps the limits."""
    if tally is None:
        return True
    is_within, factor = tally.excess[0] < ROUNDING, 1 + _PACE / n_turbines
    tally.price[0] = (
        max(tally.price[0] / factor, _LEAST_PRICE) if is_within else min(tally.price[0] * factor, HARD_PRICE)
    )
    return is_within
