"""Match turbines to places so that the total distance moved is least."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from wflo_mdao.plant.checks.values import Floats, Ints

MOST_MATCHED = 5000  # turbines of a kind; the matching's memory grows with the square of their number

_MOST_WITHOUT_PRICES = 600  # turbines
_STAGES, _SWEEPS, _COOLING = 6, 12, 3.0
_LEAST_GAIN = 1e-6  # m


def least_move(origins: Floats, places: Floats, n_needed: int = 0) -> Ints:
    """Return which turbine takes each place, of as many turbines as there are origins or places, whichever is more.

    `origins` and `places` have shape (2, points), in m. The turbines beyond the origins are new, and cost nothing to
    place. With too few places, the first `n_needed` turbines get one in any case. The entries beyond the places are the
    turbines that get none. Turbine i keeps place i unless another choice is shorter.
    """
    n_origins, n_places = origins.shape[1], places.shape[1]
    same = np.arange(max(n_origins, n_places))
    distance = np.zeros((len(same), len(same)))
    distance[:n_places, :n_origins] = cdist(places.T, origins.T)
    distance[n_places:, :n_needed] = 2 * distance.max(initial=0)  # dearer than to take any other turbine's place
    if (unmatched := np.trace(distance)) <= _LEAST_GAIN:
        return same
    prices = _prices(distance) if len(same) > _MOST_WITHOUT_PRICES else np.zeros(len(same))
    distance -= prices
    chosen = linear_sum_assignment(distance)[1]
    return chosen if distance[same, chosen].sum() + prices.sum() < unmatched - _LEAST_GAIN else same


def _prices(distance: Floats) -> Floats:
    """Estimate each column's dual price by Sinkhorn's scaling, at falling temperatures.

    Taking any prices off the columns leaves the best matching as it is, but good ones shorten the solver's work many
    times over if the turbines have moved far.
    """
    cost = (distance / distance.max()).astype(np.float32)
    prices = np.zeros(len(cost), dtype=np.float32)
    for temperature in (0.05 / _COOLING**stage for stage in range(_STAGES)):
        weights = prices - cost
        weights -= weights.max(axis=1, keepdims=True)
        weights /= np.float32(temperature)
        np.exp(np.maximum(weights, -30, out=weights), out=weights)
        factors = np.ones(len(cost), dtype=np.float32)
        for _ in range(_SWEEPS):
            factors = np.clip(1 / ((1 / (weights @ factors)) @ weights), 1e-9, 1e9)
        prices += np.float32(temperature) * np.log(factors)
    return prices.astype(float) * distance.max()
