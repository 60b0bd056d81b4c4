"""Sort the records of a time series into wind states, and split those states by alternate weeks."""

from typing import Any

import numpy as np

from wflo_mdao.plant.assessment.weeks import Weeks
from wflo_mdao.plant.checks.errors import InputError
from wflo_mdao.plant.checks.values import Floats

_LOGGED_STEPS = (90, 45, 30, 22.5, 20, 15, 11.25, 10, 5, 2.5, 2)


def binned(
    directions: Floats, speeds: Floats, weights: Floats, seconds: Floats | None, by_record: dict[str, Floats]
) -> tuple[dict[str, Any], Weeks | None]:
    """Return the arguments of a rose in the directions' own step and bins of 1 m/s, and the weeks of its states.

    `by_record` holds the turbulence intensity and the price, where each record has its own.
    """
    step, offset = logged_step(directions)
    grid = offset + np.arange(0, 360 - step / 2, step)
    row = np.floor((directions - offset) / step + 0.5).astype(int) % len(grid)
    column = np.unique(np.floor(speeds), return_inverse=True)[1]  # curves bend and end at whole speeds
    shape, given_weights, weights = (len(grid), column.max() + 1), weights, weights + 1e-200
    state = np.ravel_multi_index((row, column), shape)
    totals = np.bincount(state, weights, np.prod(shape)).reshape(shape)
    means = np.bincount(column, weights * speeds) / totals.sum(axis=0)
    tables = {"directions": grid, "speeds": means, "probability": totals / totals.sum()}
    for name, values in by_record.items():
        sums = np.bincount(state, weights * values, totals.size).reshape(shape)
        by_speed = np.broadcast_to(sums.sum(axis=0) / totals.sum(axis=0), shape)  # for states that never occur
        tables[name] = np.divide(sums, totals, out=by_speed.copy(), where=totals > 0)
    return tables, Weeks.of(seconds, state, given_weights, by_record.get("price"), totals.size)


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


def half_of(weeks: Weeks | None, parity: int, probability: Floats, prices: Any) -> dict[str, Floats]:
    """Return the tables of a rose that differ in its even or its odd weeks. The total probability stays the same."""
    if weeks is None:
        raise InputError("the wind is no time series of at least eight records, so it has no weeks to hold out")
    share, price = weeks.alternate(parity)
    part = probability * share.reshape(probability.shape)
    if not part.any():
        raise InputError(f"every other one of the wind's {weeks.unit} has no records that count")
    tables = {"probability": part * (probability.sum() / part.sum())}
    return tables if price is None else tables | {"price": np.where(part > 0, price.reshape(part.shape), prices)}
