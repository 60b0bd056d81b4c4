"""Tables of the energy that a turbine makes in one wind direction, over all speeds, against its combined deficit.

Here `free` is the free wind speed in m/s and `gwh_per_watt` the weight of each wind state; both have shape (directions,
speeds). `headings` gives each direction's heading (see `model.py`).
"""

from math import comb

import numpy as np

from wflo_mdao.plant.checks.values import Floats, Ints
from wflo_mdao.plant.curve import N_COEFFICIENTS, Curve

_DEFICITS = np.linspace(0, 1, 201)
_SPEED_CLASS = 0.25  # m/s; states this close share a fit


def exact_curves(power: Curve, free: Floats, gwh_per_watt: Floats, headings: Ints, n_headings: int) -> list[Curve]:
    """Return for each heading the exact curve of GWh against the deficit d, where each speed is `free * (1 - d)`."""
    pieces_for: dict[bytes, tuple[Floats, Floats]] = {}  # directions mostly share their speeds
    curves = []
    for heading in range(n_headings):
        speeds = free[headings == heading].ravel()
        if (key := speeds.tobytes()) not in pieces_for:
            pieces_for[key] = _power_against_deficit(power, speeds)
        knots, pieces = pieces_for[key]
        curves.append(Curve(knots, np.tensordot(gwh_per_watt[headings == heading].ravel(), pieces, 1)))
    return curves


def _power_against_deficit(power: Curve, free: Floats) -> tuple[Floats, Floats]:
    """Return the power curve as polynomials in the deficit: the knots, and coefficients (states, pieces, degrees)."""
    knots = np.unique(1 - power.knots / free[free > 0, None])
    knots = knots[knots > 0]
    middles = (np.r_[0, knots] + np.r_[knots, 2]) / 2
    substitution = np.zeros((len(free), N_COEFFICIENTS, N_COEFFICIENTS))
    for degree in range(N_COEFFICIENTS):
        for taken in range(degree + 1):
            substitution[:, degree, taken] = comb(degree, taken) * (-1) ** taken * free**degree
    return knots, power.pieces_at(free[:, None] * (1 - middles)) @ substitution


def true_deficits(free: Floats, speeds: Floats) -> Floats:
    """Return the deficits that give the rotor `speeds` in m/s; both have shape (turbines, directions, speeds)."""
    return 1 - np.divide(speeds, free, out=np.ones_like(speeds), where=free > 0)


def fit_response(free: Floats, frozen: Floats, true: Floats) -> Floats:
    """Fit a and b for each wind state, such that a frozen deficit d goes with a true deficit of about a d + b d².

    `frozen` has shape (turbines, directions), and the `true` deficits have shape (turbines, directions, speeds).
    The result has shape (directions, speeds, 2).
    """
    basis = np.stack([frozen.T, frozen.T**2], axis=-1)
    classes = np.unique(np.round(free / _SPEED_CLASS), return_inverse=True)[1].reshape(free.shape)
    prior = 1e-3 * np.eye(2)  # towards (1, 0), where the layout says little
    normal, right = np.tile(prior, (classes.max() + 1, 1, 1)), np.tile(prior[0], (classes.max() + 1, 1))
    np.add.at(normal, classes, (basis.transpose(0, 2, 1) @ basis)[:, None])
    np.add.at(right, classes, true.transpose(1, 2, 0) @ basis)
    return np.linalg.solve(normal, right[..., None])[classes, :, 0]


def sampled_curves(
    power: Curve, free: Floats, response: Floats, gwh_per_watt: Floats, headings: Ints, n_headings: int
) -> Floats:
    """Return the GWh at evenly spaced frozen deficits from 0 to 1; shape (headings, samples).

    `response` is from `fit_response`, and turns each frozen deficit into a true one. It is the same for equal speeds.
    """
    _, first, state_of = np.unique(free, return_index=True, return_inverse=True)
    states = np.column_stack([free.ravel(), response.reshape(-1, 2)])[first]
    true = np.maximum.accumulate(states[:, 1:] @ [_DEFICITS, _DEFICITS**2], axis=1)
    watts = power(states[:, :1] * (1 - true))
    samples = np.zeros((n_headings, len(_DEFICITS)))
    for heading, weights, rows in zip(headings, gwh_per_watt, state_of.reshape(free.shape), strict=True):
        samples[heading] += weights @ watts[rows]
    return samples


def with_losses_fitted(samples: Floats, free: Floats, quick: Floats, true: Floats) -> Floats:
    """Return sampled curves, of shape (headings, samples), in which a lost share l has become a l + b l².

    a and b are fitted so that the `quick` energy that the curves gave becomes the `true` one. These two and `free`, the
    energy without wakes, have shape (turbines, headings).
    """

    def terms(whole: Floats, kept: Floats) -> Floats:
        share = np.clip(1 - np.divide(kept, whole, out=np.ones(kept.shape), where=whole != 0), -1, 1)
        return np.stack([whole * share, whole * share**2], axis=-1)

    basis = terms(free, quick).reshape(-1, 2)
    prior = (1e-3 * np.mean(free**2) if free.any() else 1.0) * np.eye(2)  # towards (1, 0), where the layout says little
    a, b = np.linalg.solve(basis.T @ basis + prior, basis.T @ (free - true).ravel() + prior[0])
    return samples[:, :1] - terms(samples[:, :1], samples) @ [a, max(b, -a / 2)]  # a deeper wake never costs less
