"""Find how a user's objective depends on the farm's yield, and on where each turbine stands."""

from typing import NamedTuple

import numpy as np
import scipy

from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.search.probing.contours import with_gaps_filled
from wflo_mdao.search.probing.prober import Prober
from wflo_mdao.search.problem.cost_map import CostMap

_MOST_NODES = 2500
_FAITHFUL = 0.05  # the share of a move's effect on the objective that a cost map may leave unexplained


class YieldCurve(NamedTuple):
    """The rest's values at one layout, while all yields are scaled together."""

    totals: Floats  # rising
    values: Floats  # (total, entry)
    worth: float  # by how much the objective falls for a unit of yield, near the held yields

    @property
    def rewards_yield(self) -> bool:
        """Whether the objective gets better as the yield rises, and nowhere worse."""
        objective = self.values[:, 0]
        return bool(self.worth > 0 and np.all(np.diff(objective) <= 1e-12 * np.abs(objective[1:])))


def yield_curve(prober: Prober, n_points: int) -> YieldCurve:
    """Sample the rest from a poor layout's yield up to the yield without wakes."""
    held, waked, ideal = (float(each.sum()) for each in (prober.yields, prober.waked, prober.ideal))
    totals = np.linspace(0.9 * min(waked, ideal), 1.001 * max(waked, ideal), n_points)
    values = np.array([prober.at(prober.base, prober.yields * total / held) for total in totals])
    slopes = np.gradient(values[:, 0], totals)
    worth = -float(np.interp(held, totals, slopes)) or -float(slopes.mean())  # a staircase may be level just here
    return YieldCurve(totals, values, float(np.nan_to_num(worth)))


class Moves(NamedTuple):
    """What moving one turbine at a time did to the objective, with the yields held."""

    before: Floats  # (x or y, move)
    after: Floats
    changes: Floats

    @property
    def typical(self) -> float:
        return _rms(self.changes)


def sample_moves(prober: Prober, count: int) -> Moves:
    """Walk from a random layout, sending one random turbine after another to a random place."""
    layout, rows = prober.random_layout(), []
    objective = prober.at(layout)[0]
    for i in prober.rng.choice(prober.site.movable, count):
        before, layout[:, i] = layout[:, i].copy(), prober.random_layout()[:, i]
        previous, objective = objective, prober.at(layout)[0]
        rows.append([*before, *layout[:, i], objective - previous])
    table = np.array(rows)[np.isfinite(rows).all(axis=1)].T
    return Moves(table[:2], table[2:4], table[4])


def fit_cost_map(prober: Prober, moves: Moves, worth: float, runs: int) -> tuple[CostMap | None, bool]:
    """Return the cost map that best predicts the moves, if one helps, and whether it explains them in full.

    One turbine visits the nodes of a grid while the others stay. A term over the whole layout, such as the length of
    cable, leaves bumps about the turbines that stay, so a smoothed map is tried too.
    """
    site, layout = prober.site, prober.base.copy()
    pitch = np.sqrt(site.width * site.height / np.clip(runs, 16, _MOST_NODES))
    ys = np.linspace(site.south, site.south + site.height, max(int(site.height / pitch), 4))
    xs = np.linspace(site.west, site.west + site.width, max(int(site.width / pitch), 4))
    costs = np.zeros((len(ys), len(xs)))
    for row, column in np.ndindex(costs.shape):
        layout[:, site.movable[0]] = xs[column], ys[row]
        costs[row, column] = (prober.at(layout)[0] - prober.values[0]) / worth
    if np.isnan(costs).all() or not moves.typical:
        return None, False
    costs, truth = with_gaps_filled(costs), moves.changes / worth
    gap = np.sqrt(site.area / layout.shape[1]) / pitch
    maps = [CostMap(site, each) for each in (costs, scipy.ndimage.gaussian_filter(costs, gap, mode="nearest"))]
    errors = [_rms(each.at(*moves.after) - each.at(*moves.before) - truth) / _rms(truth) for each in maps]
    return maps[np.argmin(errors)] if min(errors) < 0.9 else None, min(errors) < _FAITHFUL


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2))) if len(values) else 0.0
