"""A wind rose gathered into the petals and the bands of speed that a picture of it shows."""

import numpy as np

from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.plant.wind_rose import WindRose

BANDS = {"below 4": 0, "4–8": 4, "8–12": 8, "12–16": 12, "16–20": 16, "20 and above": 20}  # lowest m/s of each
POINTS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")

_MOST_PETALS = 36


def petal_width(directions: Floats) -> float:
    """Return the width in degrees of petals that do not touch."""
    return max(0.9 * min(np.diff(np.r_[directions, directions[0] + 360]).min(), 30), 2)


def petals(wind: WindRose) -> tuple[Floats, Floats]:
    """Return the directions of a rose's petals, and the percentage of time in each; shape (speed bands, petals)."""
    directions, petal = np.unique(wind.directions, return_inverse=True)
    lowest, total = list(BANDS.values()), wind.probability.sum()
    table = np.zeros((len(directions), len(lowest)))
    np.add.at(table, (petal[:, None], np.digitize(wind.speeds, lowest) - 1), wind.probability / total)
    banded = WindRose(directions, lowest, table)
    banded = banded.resampled(360 / _MOST_PETALS) if len(directions) > _MOST_PETALS else banded
    return banded.directions, 100 * total * banded.probability.T
