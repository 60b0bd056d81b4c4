"""Add turbines where they yield most, and remove those that yield least, as the quick model judges."""

import numpy as np

from wflo_mdao.physics.pairwise.kernels import loaded_state, worth
from wflo_mdao.physics.pairwise.model import PairModel, PairState, n_own, with_count
from wflo_mdao.physics.simd.jit import kernel
from wflo_mdao.physics.simd.stream import Stream
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.search.problem.site import Site, place_cost, random_point, squared_clearance
from wflo_mdao.search.problem.slots import Slots
from wflo_mdao.search.starts.repair import settle

_SPOTS = 300


@kernel
def _best_spot(model: PairModel, site: Site, state: PairState, stream: Stream, tries: int) -> tuple[float, float]:
    """Return a place for the last turbine: the best of some random spots that have room, or else the emptiest."""
    last = n_own(model) - 1
    worth(model, state, last, state.x[last], state.y[last], -1.0, True)
    widest, highest, best_x, best_y = -1.0, -np.inf, 0.0, 0.0
    for _ in range(tries):
        x, y = random_point(site, stream)
        clearance = min(squared_clearance(site, state.x, state.y, last, last, x, y), site.spacing**2)
        gain = -np.inf
        if clearance >= site.spacing**2:
            gain = worth(model, state, last, x, y, 1.0, False) - place_cost(site, x, y)
        if clearance > widest or gain > highest:
            widest, highest, best_x, best_y = clearance, gain, x, y
    return best_x, best_y


@kernel
def _least_worth(model: PairModel, site: Site, state: PairState, first: int) -> int:
    """Return the turbine, from index `first` on, that adds least to the farm's yield."""
    least, lowest = first, np.inf
    for i in range(first, n_own(model)):
        gain = worth(model, state, i, state.x[i], state.y[i], -1.0, False) - place_cost(site, state.x[i], state.y[i])
        if gain < lowest:
            least, lowest = i, gain
    return least


def resized(slots: Slots, design: Floats, count: int, stream: Stream, drop: int = 0) -> Floats:
    """Return the design with `count` turbines. `drop` extra turbines are first removed, then put back elsewhere."""
    (x, y), whole = slots.positions(design), slots.farm(slots.most).search_model()
    while len(x) > max(min(count, slots.count(design)) - drop, slots.n_fixed):
        model = with_count(whole, len(x))
        least = _least_worth(model, slots.whole.site, loaded_state(model, x, y)[0], slots.n_fixed)
        x, y = np.delete(x, least), np.delete(y, least)
    while len(x) < count:
        site, model = slots.site(len(x) + 1), with_count(whole, len(x) + 1)
        x, y = np.r_[x, site.west], np.r_[y, site.south]
        x[-1], y[-1] = _best_spot(model, site, loaded_state(model, x, y)[0], stream, _SPOTS)
    settle(slots.site(count), stream, x, y, attempts=1)
    return slots.design(design, x, y)


def warm_up_resizing(slots: Slots, design: Floats) -> None:
    """Call the resizing kernels once, so that they compile before the clock starts."""
    stream = np.zeros(1, dtype=np.uint64)
    resized(slots, resized(slots, design, slots.fewest, stream), slots.fewest, stream, drop=1)
