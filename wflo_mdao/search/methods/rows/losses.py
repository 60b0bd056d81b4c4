"""What two turbines cost each other, and what one alone yields, as tables that are taken from the quick model."""

import math
from typing import NamedTuple

import numpy as np

from wflo_mdao.physics.pairwise.kernels import add_pairs, convert_totals, loaded_state
from wflo_mdao.physics.pairwise.model import PairModel, new_state
from wflo_mdao.physics.simd.jit import inline
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.search.problem.site import Site

_DISTANCES, _BEARINGS, _MAP_LINES = 24, 360, 64
_BACKGROUNDS = (1 / 6, 1 / 2, 5 / 6)  # quantiles of the wakes that a turbine already stands in


class Losses(NamedTuple):
    """The yield that two turbines take from each other, by the offset between them."""

    polar: Floats  # (distance, bearing): distances in a constant ratio, and bearings from -180° to 180°
    nearest: float  # m, the first distance
    per_log: float  # distances for each unit of their natural logarithm
    typical: float  # the mean loss at the mean distance between neighbours


def pair_losses(model: PairModel, site: Site, x: Floats, y: Floats, nearest: float) -> Losses:
    """Tabulate the losses for the commonest type of turbine, from the distance `nearest` m on.

    Wakes do not simply add, so a loss is what one more wake costs a turbine within the farm at x and y.
    """
    farm = loaded_state(model, x, y)[0]
    n, ring = len(x), np.exp(1j * np.linspace(-np.pi, np.pi, _BEARINGS, endpoint=False))
    probe = _of_one_kind(model, site, _BEARINGS + 1)
    state, backgrounds = new_state(probe), np.quantile(farm.total[:n], _BACKGROUNDS, axis=0)
    state.boost[:] = farm.boost[:n].mean(axis=0)
    farthest = max(math.hypot(site.width, site.height), math.hypot(np.ptp(farm.x[:n]), np.ptp(farm.y[:n])))
    distances = np.geomspace(nearest, 2 * max(farthest, nearest), _DISTANCES)
    polar = np.zeros((_DISTANCES, _BEARINGS))
    for losses, distance in zip(polar, distances, strict=True):
        state.x[:_BEARINGS], state.y[:_BEARINGS] = distance * ring.real, distance * ring.imag
        add_pairs(probe, state, _BEARINGS, _BEARINGS + 1)  # the last turbine stands at the ring's centre
        wakes = state.total.copy()
        wakes[-1] = 0.0
        for background in backgrounds:
            np.add(wakes, background, out=state.total)
            convert_totals(probe, state, state.own[:0], state.total)
            yields = state.energy.sum(axis=1)
            losses += (yields[-1] - yields[:-1]) / len(backgrounds)
    polar += np.roll(polar, _BEARINGS // 2, axis=1)
    typical = float(np.interp(math.sqrt(site.area / n), distances, np.abs(polar).mean(axis=1)))
    per_log = 1 / math.log(distances[1] / distances[0])
    return Losses(np.column_stack([polar, polar[:, 0]]), float(nearest), per_log, max(typical, 1e-12))


def calm_map(model: PairModel, site: Site) -> Site:
    """Return the site with a cost map of how much less a lone turbine yields than at the windiest place."""
    if not len(model.heading_layers):
        return site._replace(cost=np.zeros((0, 0)))
    probe, shares = _of_one_kind(model, site, _MAP_LINES)._replace(scale=0 * model.scale), np.linspace(0, 1, _MAP_LINES)
    x = site.west + site.width * shares
    states = (loaded_state(probe, x, np.full(_MAP_LINES, y))[0] for y in site.south + site.height * shares)
    yields = np.array([state.energy.sum(axis=1) for state in states])
    return site._replace(cost=yields.max() - yields)


def warm_up_losses(model: PairModel) -> None:
    state = new_state(model)
    add_pairs(model, state, 0, 0)
    convert_totals(model, state, state.own[:0], state.total)


def _of_one_kind(model: PairModel, site: Site, count: int) -> PairModel:
    kind = np.bincount(model.kind[site.movable]).argmax()
    return model._replace(kind=np.full(count, kind, dtype=np.uint32), neighbours=np.zeros((2, 0)))


@inline
def pair_loss(losses: Losses, east: float, north: float) -> float:
    """Return the loss of two turbines that are so many m apart."""
    polar = losses.polar
    out = losses.per_log * (math.log(east * east + north * north + 1e-9) / 2 - math.log(losses.nearest))
    out = min(max(out, 0.0), polar.shape[0] - 1.001)
    around = min((math.atan2(north, east) / (2 * math.pi) + 0.5) * (polar.shape[1] - 1), polar.shape[1] - 1.001)
    row, column = int(out), int(around)
    inner = polar[row, column] + (around - column) * (polar[row, column + 1] - polar[row, column])
    outer = polar[row + 1, column] + (around - column) * (polar[row + 1, column + 1] - polar[row + 1, column])
    return inner + (out - row) * (outer - inner)
