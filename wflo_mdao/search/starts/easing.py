"""Repair a layout that keeps the site's rules, but breaks a limit on noise or effective turbulence."""

import math
from collections.abc import Callable

import numpy as np

from wflo_mdao.physics.rules.tally import Tally, try_move
from wflo_mdao.physics.simd.jit import kernel
from wflo_mdao.physics.simd.stream import Stream, uniform
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.search.problem.limits import ACCEPTED_MISS, Limits
from wflo_mdao.search.problem.site import Site, has_room, random_point, random_step, random_turbine
from wflo_mdao.search.starts.repair import settle

_STEPS, _GROWTH, _LONGEST_STEP = 12, 1.5, 1.5  # the last in diameters
_JUMP_SHARE, _TRIES = 0.3, 40  # the tries are for each turbine, at each temperature
_TEMPERATURES = np.geomspace(0.05, 2e-4, 10)  # in units of excess


def nudge(site: Site, limits: Limits, stream: Stream, x: Floats, y: Floats, boxes: Floats | None = None) -> bool:
    """Move turbines in place, as little as the gradients say will meet the limits. Return whether these now hold.

    If they do not, the layout is left as it was.
    """
    places, overshoot = np.array([x, y]), 1.02
    for _ in range(_STEPS):
        margins = limits.margins(places[0], places[1])
        if margins.min() >= -ACCEPTED_MISS:
            x[:], y[:] = places
            return True
        missed = margins < 0
        slopes = limits.slopes(places[0], places[1])[missed].reshape(-1, 2, len(x))[:, :, site.movable]
        step = overshoot * np.linalg.lstsq(slopes.reshape(len(slopes), -1), -margins[missed], rcond=1e-2)[0]
        step /= max(np.abs(step).max(initial=0) / (_LONGEST_STEP * site.diameter), 1)
        places[:, site.movable] += step.reshape(2, -1)
        if not settle(site, stream, places[0], places[1], 1, boxes):
            break
        overshoot *= _GROWTH  # the boundary and the spacing take back some of each step
    return False


def ease(
    site: Site,
    limits: Limits,
    stream: Stream,
    places: tuple[Floats, Floats],
    rounds: int,
    boxes: Floats | None = None,
    may_go_on: Callable[[], bool] = lambda: True,
) -> bool:
    """Move turbines in place until the limits hold, and return whether that worked. If not, the nearest miss is left.

    A nudge comes first, then the random moves that help, and then so many `rounds` of annealing the excess.
    """
    x, y = places
    if nudge(site, limits, stream, x, y, boxes):
        return True
    tally, n = limits.tally(x, y), len(x)
    bounds = np.multiply.outer([-np.inf, np.inf], np.ones((2, n))) if boxes is None else np.ascontiguousarray(boxes)
    least = tally.excess[0]
    for temperatures in [np.zeros(2), *[_TEMPERATURES] * rounds]:
        for temperature in temperatures:
            _relieve(site, tally, stream, bounds, _TRIES * len(site.movable), temperature)
            if tally.excess[0] < least:
                least, x[:], y[:] = tally.excess[0], tally.x[:n], tally.y[:n]
            if not (least and may_go_on()):
                return not least
        if nudge(site, limits, stream, x, y, boxes):
            return True
    return False


def most_within_limits(site: Site, limits: Limits, stream: Stream, places: Floats, n_fixed: int) -> Floats:
    """Return places for as many of these turbines as are found to keep the limits; shape (2, turbines).

    The given `places` keep the site's rules, and the first `n_fixed` of them stay.
    """
    best, most = places[:, :n_fixed], places.shape[1]
    rounds = int(np.clip(60 / most, 1, 4))
    while best.shape[1] < most:
        count = (best.shape[1] + most + 1) // 2
        (x, y), fewer = places[:, :count].copy(), limits.subset(np.arange(count))
        if ease(site._replace(movable=np.arange(n_fixed, count)), fewer, stream, (x, y), rounds):
            best = np.array([x, y])
        else:
            most = count - 1
    return best


def warm_up_easing(site: Site, limits: Limits, x: Floats, y: Floats) -> None:
    """Call the kernels once, so that they compile before the clock starts."""
    _relieve(site, limits.tally(x, y), np.zeros(1, dtype=np.uint64), np.zeros((2, 2, len(x))), 0, 0.0)


@kernel
def _relieve(site: Site, tally: Tally, stream: Stream, bounds: Floats, tries: int, temperature: float) -> None:
    """Try random moves until the tally has no excess. At a temperature of 0, only those that lessen it are kept."""
    for _ in range(tries):
        if not tally.excess[0]:
            return
        i, jumps = random_turbine(site, stream), uniform(stream) < _JUMP_SHARE
        x, y = random_point(site, stream) if jumps else random_step(site, stream, tally.x[i], tally.y[i])
        is_in_bounds = bounds[0, 0, i] <= x <= bounds[1, 0, i] and bounds[0, 1, i] <= y <= bounds[1, 1, i]
        if is_in_bounds and has_room(site, tally.x, tally.y, bounds.shape[2], i, x, y):
            try_move(tally, i, x, y, -temperature * math.log(uniform(stream)) - 1e-12)
