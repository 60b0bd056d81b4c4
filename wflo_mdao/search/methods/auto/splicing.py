"""Join two good layouts along a straight cut, as Deaven and Ho (1995) joined clusters of atoms.

Wakes fade with distance, so two anneals each get some parts of a site right, and a splice may keep the better parts.
"""

import numpy as np

from wflo_mdao.physics.simd.stream import new_stream
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.search.methods.auto.anneal import QuickProblem, Scored
from wflo_mdao.search.starts.repair import settle


def spliced(quick: QuickProblem, first: Scored, second: Scored, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Return a feasible layout with the turbines of `first` on one side of a random line, and of `second` on the other.

    Each type keeps its count, and fixed turbines stay. If the seam cannot be repaired, the result is `first`.
    """
    site, x, y = quick.site, first.x.copy(), first.y.copy()
    angle, share, kinds = rng.uniform(0, 2 * np.pi), rng.uniform(0.15, 0.85), quick.model.kind[site.movable]
    for kind in np.unique(kinds):
        own = site.movable[kinds == kind]
        dropped, taken = (
            own[np.argsort(parent.x[own] * np.cos(angle) + parent.y[own] * np.sin(angle))[round(share * len(own)) :]]
            for parent in (first, second)
        )
        x[dropped], y[dropped] = second.x[taken], second.y[taken]
    return (x, y) if settle(site, new_stream(rng), x, y, attempts=3) else (first.x, first.y)
