"""Give a search a feasible start."""

import numpy as np

from wflo_mdao.physics.outline import boundary_margins
from wflo_mdao.plant.values import Floats
from wflo_mdao.search.evaluator import Evaluator, Placement
from wflo_mdao.search.lattice import cut_lattice, packing_lattices
from wflo_mdao.search.repair import settle
from wflo_mdao.search.run import Run
from wflo_mdao.search.site import new_stream

_MOST_ROUNDS = 200


def make_feasible(run: Run) -> bool:
    """Repair the start, or failing that pack the turbines on a lattice. False if the site's limits still bind."""
    placement = run.evaluator.placement
    if placement is None or not run.best.violation:
        return True
    run.stage = "repair"
    site, n, stream = placement.site, len(placement.x), new_stream(run.rng)
    x, y = placement.positions(run.best.design)
    for _ in range(_MOST_ROUNDS):
        if settle(site, stream, x, y, attempts=5):
            run.evaluate_layout(x, y)
            return True
        if len(site.movable) == n:
            packed_x, packed_y, depth = np.zeros((3, n))
            for lattice in packing_lattices(run.rng, max(1, 2000 // n), site, n):
                if cut_lattice(site, stream, lattice, packed_x, packed_y, depth):
                    run.evaluate_layout(packed_x, packed_y)
                    return True
        run.report()
        if not run.budget.allows():
            break
    return False


def random_design(evaluator: Evaluator, base: Floats, rng: np.random.Generator) -> Floats:
    """Uniform within the bounds, or near `base` where there are none. Turbines then go onto the site and apart."""
    bounded = np.isfinite(evaluator.upper - evaluator.lower)
    design = base + 3 * rng.normal(size=len(base))
    design[bounded] = rng.uniform(evaluator.lower[bounded], evaluator.upper[bounded])
    if placement := evaluator.placement:
        x, y = placement.positions(design)
        for _ in range(20):  # draws that miss the site would otherwise pile up on its edge
            missed = np.intersect1d(
                placement.site.movable, np.flatnonzero(boundary_margins(placement.site.outline, x, y)[0] < 0)
            )
            x[missed] = placement.site.west + placement.site.width * rng.random(len(missed))
            y[missed] = placement.site.south + placement.site.height * rng.random(len(missed))
        settle(placement.site, new_stream(rng), x, y, attempts=5)
        design = placement.design(design, x, y)
    return np.clip(design, evaluator.lower, evaluator.upper)


def warm_up_repair(placement: Placement) -> None:
    site, stream = placement.site._replace(movable=np.arange(2)), np.zeros(1, dtype=np.uint64)
    settle(site._replace(spacing=1e12), stream, np.zeros(2), np.zeros(2), attempts=1)
    cut_lattice(site, stream, np.zeros(6), *np.zeros((3, 2)))
