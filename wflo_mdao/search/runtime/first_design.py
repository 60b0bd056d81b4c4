"""Give a search a feasible start."""

import numpy as np

from wflo_mdao.physics.simd.stream import Stream, new_stream
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.search.problem.placement import Placement
from wflo_mdao.search.problem.site import Site
from wflo_mdao.search.problem.slots import Slots
from wflo_mdao.search.runtime.run import Run
from wflo_mdao.search.starts.easing import ease, warm_up_easing
from wflo_mdao.search.starts.fitting import packed_around
from wflo_mdao.search.starts.lattice import lattice_rows, packing_lattices
from wflo_mdao.search.starts.repair import settle

_MOST_ROUNDS = 200
_ROUNDS_BEFORE_FEWER = 3
_MOST_EASINGS = 12


def make_feasible(run: Run) -> bool:
    """Repair the run's start, or pack it on a lattice, or drop turbines. Return False if no layout fits the site."""
    slots = run.evaluator.slots
    if slots is None or run.form or not run.best.violation:
        return True
    run.stage = "repair"
    (x, y), stream = slots.positions(run.best.design), new_stream(run.rng)
    while True:
        is_last = len(x) <= slots.fewest
        fits = _fit_in(run, slots.site(len(x)), stream, x, y, _MOST_ROUNDS if is_last else _ROUNDS_BEFORE_FEWER)
        if fits and _keeps_limits(run, slots.site(len(x)), stream, x, y, _MOST_EASINGS if is_last else 1):
            _offer(run, slots, x, y)
            if run.best.violation and (strictest := slots.whole.strictest_site):
                site = strictest._replace(movable=slots.site(len(x)).movable)
                if _fit_in(run, site, stream, x, y, _ROUNDS_BEFORE_FEWER):
                    _keeps_limits(run, site, stream, x, y, 1)
                    _offer(run, slots, x, y)
            return True
        if is_last and fits:
            _offer(run, slots, x, y)  # the nearest miss, whose receptors and turbines the error names
            return False
        if is_last:
            return _offer_packed(run, slots, stream, np.array([x, y]))
        fewer = max(min(int(0.95 * len(x)), slots.most_that_may_fit()) * run.budget.allows(), slots.fewest)
        x, y = x[:fewer], y[:fewer]


def _offer_packed(run: Run, slots: Slots, stream: Stream, places: Floats) -> bool:
    """As a last resort, try the packing by which an error says how many turbines fit. Return whether that worked."""
    count, evaluator = places.shape[1], run.evaluator
    if slots.boxes(count, evaluator.lower, evaluator.upper) is not None:  # the site itself may then be very roomy
        return False
    x, y = packed_around(slots.whole.rules, places[:, : slots.n_fixed], count)
    if len(x) < count:
        return False
    is_within_limits = _keeps_limits(run, slots.site(count), stream, x, y, 1)
    _offer(run, slots, x, y)
    return is_within_limits


def _offer(run: Run, slots: Slots, x: Floats, y: Floats) -> None:
    run.evaluate(np.clip(slots.design(run.best.design, x, y), run.evaluator.lower, run.evaluator.upper))


def _keeps_limits(run: Run, site: Site, stream: Stream, x: Floats, y: Floats, rounds: int) -> bool:
    """Move x and y in place until they keep any limits on noise and turbulence. Return whether that worked."""
    evaluator = run.evaluator
    assert evaluator.slots is not None
    if (limits := evaluator.slots.limits(len(x))) is None:
        return True

    def may_go_on() -> bool:
        run.report()
        return run.budget.allows()

    boxes = evaluator.slots.boxes(len(x), evaluator.lower, evaluator.upper)
    return ease(site, limits, stream, (x, y), rounds, boxes, may_go_on)


def _fit_in(run: Run, site: Site, stream: Stream, x: Floats, y: Floats, rounds: int) -> bool:
    """Move x and y in place until they keep the site's rules, by repair or packing. Return whether that worked."""
    n, evaluator = len(x), run.evaluator
    assert evaluator.slots is not None
    boxes = evaluator.slots.boxes(n, evaluator.lower, evaluator.upper)
    for _ in range(rounds):
        if settle(site, stream, x, y, 5, boxes):
            return True
        for lattice in packing_lattices(run.rng, max(1, 2000 // n), site, n) if boxes is None else ():
            if (row := lattice_rows(site, stream, lattice[None], x, y)[0])[0] == 0:
                x[:], y[:] = row[1:].reshape(2, n)
                return True
        run.report()
        if not run.budget.allows():
            break
    return False


def warm_up_repair(placement: Placement) -> None:
    """Call the repair kernels once, so that they compile before the clock starts."""
    site, stream = placement.site._replace(movable=np.arange(2)), np.zeros(1, dtype=np.uint64)
    settle(site._replace(spacing=1e12), stream, np.zeros(2), np.zeros(2), attempts=1)
    lattice_rows(site, stream, np.zeros((1, 6)), *np.zeros((2, 2)))
    if placement.limits:
        warm_up_easing(site, placement.limits, placement.x, placement.y)
