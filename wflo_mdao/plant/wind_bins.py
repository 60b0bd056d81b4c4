"""Helpers that sort wind states into the direction bins of a wind rose."""

from typing import Any

import numpy as np

from wflo_mdao.plant.checks.limits import check_limit
from wflo_mdao.plant.checks.values import Floats

_LOGGED_STEPS = (90, 45, 30, 22.5, 20, 15, 11.25, 10, 5, 2.5, 2)
TYPICAL_CUT_IN, TYPICAL_RATED, TYPICAL_CUT_OUT = 3.5, 11.0, 25.0  # m/s
_HALF_DEGREES = 45  # the reach of the smoothing of energy over directions: just short of the next of 16 sectors


def logged_step(directions: Floats) -> tuple[float, float]:
    """Return the step and offset, in degrees, of the coarsest usual grid that holds all the directions, or else 1°."""
    unique = np.unique(directions)
    for step in _LOGGED_STEPS:
        for offset in (0, step / 2):
            error = np.abs((unique - offset + step / 2) % step - step / 2)
            # Half-degrees, such as compass points, are often rounded. A few records show no grid at all.
            if len(unique) >= min(8, 360 / step) and error.max() <= (0.5 if step % 1 and step > 10 else 1e-6):
                return step, offset
    return 1.0, 0.0


def typical_power(speeds: Floats) -> Floats:
    """Return the power of a typical turbine at these wind speeds, in arbitrary units."""
    return (np.clip(speeds, TYPICAL_CUT_IN, TYPICAL_RATED) ** 3 - TYPICAL_CUT_IN**3) * (speeds <= TYPICAL_CUT_OUT)


def richest_direction(directions: Floats, speeds: Floats, probability: Floats) -> float:
    """Return the one of a rose's directions about which a typical turbine gets the most energy.

    The directions nearby count too, less the further away they are, so that noise in narrow bins does not decide.
    """
    energy = (probability * typical_power(speeds)).sum(axis=1)
    energy = energy if energy.any() else probability.sum(axis=1)
    bins, weights = np.round(2 * directions).astype(int) % 720, np.bartlett(2 * _HALF_DEGREES + 1)
    smooth = np.convolve(np.pad(np.bincount(bins, energy, 720), _HALF_DEGREES, "wrap"), weights, "valid")[bins]
    return float(directions[smooth >= (1 - 1e-9) * smooth.max()].min())


def tabulate(directions: Floats, columns: dict[str, Any]) -> dict[str, Any]:
    """Arrange a list of wind states in a row for each direction. Short rows are filled with calms that never occur."""
    order = np.lexsort((columns["speeds"], directions))
    unique, first, row = np.unique(directions[order], return_index=True, return_inverse=True)
    place = np.arange(len(order)) - first[row]
    check_limit("wind states", len(unique) * (place.max() + 1))
    tables = {"directions": unique}
    for name, values in columns.items():
        tables[name] = np.zeros((len(unique), place.max() + 1))
        tables[name][row, place] = values[order]
    return tables


def arcs(directions: Floats, lone_width: float) -> Floats:
    """Return where the arc that each direction stands for begins and ends, in degrees; shape (2, directions)."""
    unique, row = np.unique(directions, return_inverse=True)
    gaps = np.diff(np.r_[unique, unique[0] + 360])
    # A gap far wider than both of its neighbours holds no wind, and a lone direction has no width of its own.
    beside = np.maximum(np.roll(gaps, 1), np.roll(gaps, -1)) if len(unique) > 1 else lone_width
    gaps = np.where(gaps > 1.75 * beside, beside, gaps)
    return np.array([unique - np.roll(gaps, 1) / 2, unique + gaps / 2])[:, row]


def arc_shares(directions: Floats, n_bins: int) -> Floats:
    """Return the share of each direction's arc that lies in each of `n_bins` equal bins; shape (directions, bins)."""
    step = 360 / n_bins
    (low, high), shares = arcs(directions, step)[:, :, None], np.zeros((len(directions), n_bins))
    for turn in (-360, 0, 360):
        centres = np.arange(n_bins) * step + turn
        overlap = (np.minimum(high, centres + step / 2) - np.maximum(low, centres - step / 2)) / (high - low)
        shares += np.where(overlap > 1e-9, overlap, 0)
    return shares / shares.sum(axis=1, keepdims=True)
