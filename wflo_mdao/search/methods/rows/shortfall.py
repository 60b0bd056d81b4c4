"""Find the most turbines that keep all rules on one lattice, when the number that was asked for does not."""

import numpy as np

from wflo_mdao.physics.simd.stream import new_stream
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.search.methods.rows.lattice import Lattice
from wflo_mdao.search.methods.rows.nodes import Ground
from wflo_mdao.search.problem.limits import Limits
from wflo_mdao.search.starts.easing import most_within_limits

_PACKING_TRIES = 1000


def most_in_rows(ground: Ground, limits: Limits | None, pinned: Floats, lattices: list[Lattice]) -> Floats:
    """Return the places of the `pinned` turbines, then of as many more as fit in rows; shape (2, turbines).

    The given lattices compete with the densest that a short search finds. `limits` has the turbines in this order.
    """
    rng, found = np.random.default_rng(0), []
    for lattice in [*lattices, _densest(ground, rng)]:
        nodes = ground.nodes(lattice)
        points = rng.permutation(nodes.points)[: ground.n_moving]
        places = np.hstack([pinned, [points.real, points.imag]])
        if limits and len(points):
            site, own = nodes.as_site(ground.site, lattice), limits.subset(np.arange(places.shape[1]))
            places = most_within_limits(site, own, new_stream(rng), places, pinned.shape[1])
        found.append(places)
    return max(found, key=lambda places: places.shape[1])


def _densest(ground: Ground, rng: np.random.Generator) -> Lattice:
    """Return the lattice with the most nodes that a short search finds. The search stops once there are enough."""
    lattice = best = ground.random_lattice(rng)
    most = 0.0
    for tried in range(_PACKING_TRIES):
        nodes = ground.nodes(lattice)
        if len(nodes.points) + nodes.near_miss > most:
            best, most = lattice, len(nodes.points) + nodes.near_miss
        if most >= ground.n_moving:
            break
        lattice = ground.random_lattice(rng) if tried < _PACKING_TRIES / 2 else ground.nearby_lattice(best, rng)[0]
    return best
