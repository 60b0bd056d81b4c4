"""Helpers that sort wind states into the direction bins of a wind rose."""

import warnings
from typing import Any

import numpy as np

from wflo_mdao.plant.checks.errors import InputWarning
from wflo_mdao.plant.checks.limits import check_limit
from wflo_mdao.plant.checks.values import Floats

_TYPICAL_CUT_IN, _TYPICAL_RATED, _TYPICAL_CUT_OUT = 3.5, 11.0, 25.0  # m/s
_HALF_DEGREES = 45  # the reach of the smoothing of energy over directions: just short of the next of 16 sectors


def _typical_power(speeds: Floats) -> Floats:
    """Return the power of a typical turbine at these wind speeds, in arbitrary units."""
    return (np.clip(speeds, _TYPICAL_CUT_IN, _TYPICAL_RATED) ** 3 - _TYPICAL_CUT_IN**3) * (speeds <= _TYPICAL_CUT_OUT)


def richest_direction(directions: Floats, speeds: Floats, probability: Floats) -> float:
    """Return the one of a rose's directions about which a typical turbine gets the most energy.

    The directions nearby count too, less the further away they are, so that noise in narrow bins does not decide.
    """
    energy = (probability * _typical_power(speeds)).sum(axis=1)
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


def warn_of_lost_wind(lowest: float, highest: float, frequency: Floats, scale: Floats, shape: Floats) -> None:
    """Warn if the speed bins leave out wind that matters.

    Ordinary bins leave out the calms, which may be a third of the year, so the loss is judged by its energy too.
    """

    def share_above(speeds: Any) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp(-((np.asarray(speeds)[..., None] / scale) ** shape)) @ frequency

    steps = np.linspace(_TYPICAL_CUT_IN, _TYPICAL_CUT_OUT, 87)
    power = _typical_power((steps[1:] + steps[:-1]) / 2)
    whole, inside = (-np.diff(share_above(each)) @ power for each in (steps, np.clip(steps, lowest, highest)))
    lost_energy, storms = 1 - inside / whole if whole > 0 else 0.0, share_above(highest)
    kept = share_above(lowest) - storms
    if lost_energy > 0.01:
        cost = f", and leave out about {lost_energy:.0%} of a typical turbine's energy"
        advice = "give speeds that cover the turbine's whole range, or none for 1 to 30 m/s"
    elif kept < 1 / 3 or storms > 0.15:
        cost, advice = "", "check that the Weibull scale is in m/s"
    else:
        return
    message = f"the speed bins, from {lowest:g} to {highest:g} m/s, hold only {kept:.0%} of the year{cost}"
    warnings.warn(f"{message}. The rest of the year yields nothing; {advice}", InputWarning, stacklevel=3)
