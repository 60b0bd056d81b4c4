"""How far a layout is over its limits on noise and turbulence, kept up to date while one turbine moves at a time.

A *share* is a receptor's intensity, or a turbine's effective turbulence, over its limit. The *excess* is the sum of
what the shares have above 1, in which turbulence counts `TURBULENCE_WEIGHT` times. It is 0 if all limits hold.
"""

from typing import NamedTuple

import numpy as np

from wflo_mdao.physics.rules.noise import NoiseTable, heard
from wflo_mdao.physics.rules.turbulence import Scratch, TurbulenceTable, turbine_turbulence
from wflo_mdao.physics.simd.jit import inline, kernel
from wflo_mdao.plant.checks.values import Floats, Ints
from wflo_mdao.plant.rules.turbulence import REACH

TURBULENCE_WEIGHT = 2.0  # so that a move of one diameter changes both kinds of excess about as much
ROUNDING = 1e-9  # an excess below this is none
HARD_PRICE = 1e12  # no gain pays for an excess at this price


class Tally(NamedTuple):
    """One layout's shares of its limits. A tally serves one thread."""

    noise: NoiseTable
    turbulence: TurbulenceTable
    turbulence_limit: float
    kind: Ints  # (source,): the farm's own turbines, then the neighbours'
    x: Floats
    y: Floats
    loudness: Floats  # (now or trial, receptor): the shares
    stirring: Floats  # (now or trial, turbine): the weighted excess; no turbines without a limit on turbulence
    scratch: Scratch
    excess: Floats  # (1,)
    price: Floats  # (1,): of a unit of excess in an anneal, in temperatures


@inline
def _is_touched(tally: Tally, i: int, j: int, x: float, y: float) -> bool:
    """Whether the turbulence of turbine j may change as turbine i moves between (x, y) and where the tally has it."""
    reach = ((REACH + tally.turbulence.fade) * tally.turbulence.diameter[tally.kind[i]]) ** 2
    here = (tally.x[j] - tally.x[i]) ** 2 + (tally.y[j] - tally.y[i]) ** 2
    return min(here, (tally.x[j] - x) ** 2 + (tally.y[j] - y) ** 2) <= reach


@kernel
def try_move(tally: Tally, i: int, x: float, y: float, most: float) -> bool:
    """Move turbine i of the tally to (x, y), unless that adds more than `most` to the excess. Return whether it moved.

    With 0 for `most`, a layout that keeps the limits goes on keeping them.
    """
    if most < -tally.excess[0]:
        return False
    loudness, stirring, old_x, old_y, change = tally.loudness, tally.stirring, tally.x[i], tally.y[i], 0.0
    n_receptors, n = loudness.shape[1], stirring.shape[1]
    for k in range(n_receptors):
        more = heard(tally.noise, k, tally.kind[i], x, y)[0] - heard(tally.noise, k, tally.kind[i], old_x, old_y)[0]
        loudness[1, k] = loudness[0, k] + more
        change += max(loudness[1, k], 1.0) - max(loudness[0, k], 1.0)
    tally.x[i], tally.y[i] = x, y
    for j in range(n):  # until a turbine is scored again, it may have lost all its excess
        stirring[1, j] = stirring[0, j]
        change -= stirring[0, j] if _is_touched(tally, i, j, old_x, old_y) else 0.0
    for step in range(n):  # the turbine that moves comes first, as the likeliest to refuse
        j = i + step - n * (i + step >= n)
        if change <= most and _is_touched(tally, i, j, old_x, old_y):
            value = turbine_turbulence(tally.turbulence, tally.scratch, tally.kind, tally.x, tally.y, j)[0]
            stirring[1, j] = TURBULENCE_WEIGHT * max(value / tally.turbulence_limit - 1, 0.0)
            change += stirring[1, j]
    if not change <= most:
        tally.x[i], tally.y[i] = old_x, old_y
        return False
    excess = 0.0
    for k in range(n_receptors):
        loudness[0, k] = loudness[1, k]
        excess += max(loudness[0, k] - 1, 0.0)
    for j in range(n):
        stirring[0, j] = stirring[1, j]
        excess += stirring[0, j]
    tally.excess[0] = excess
    return True


@inline
def try_swap(tally: Tally, i: int, j: int, most: float) -> bool:
    """Exchange the places of two turbines, unless that adds more than `most` to the excess. Return whether it did."""
    before, x, y = tally.excess[0], tally.x[i], tally.y[i]
    if most < -before:
        return False
    try_move(tally, i, tally.x[j], tally.y[j], np.inf)
    if try_move(tally, j, x, y, most + before - tally.excess[0]):
        return True
    try_move(tally, i, x, y, np.inf)
    return False
