"""Find the most turbines that keep a site's rules, when the number that was asked for does not."""

import numpy as np

from wflo_mdao.physics.simd.stream import new_stream
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.plant.feasibility import SiteRules
from wflo_mdao.plant.rules.packing import packed
from wflo_mdao.search.problem.site import Site
from wflo_mdao.search.starts.repair import settle

_PAIRS_FOR_A_COUNT = 1e6  # the attempts at each count are this over the square of the count


def most_within_site(site: Site, rules: SiteRules, places: Floats, n_fixed: int) -> Floats:
    """Return places for as many of these turbines as are found to keep the spacing and the boundary.

    `places` has shape (2, turbines), and so has the result. The first `n_fixed` turbines stay where they are.
    """
    stream, wanted = new_stream(np.random.default_rng(0)), places.shape[1]
    attempts = int(np.clip(_PAIRS_FOR_A_COUNT / wanted**2, 2, 30))

    def settles(trial: Floats) -> bool:
        return settle(site._replace(movable=np.arange(n_fixed, trial.shape[1])), stream, trial[0], trial[1], attempts)

    most = int(min(wanted, rules.capacity_bound() + n_fixed))
    if most == wanted and settles(trial := places.copy()):
        return trial
    best = packed_around(rules, places[:, :n_fixed], wanted)
    while (count := best.shape[1]) < most:
        more = (most - count + 1) // 2
        if settles(trial := np.ascontiguousarray(np.hstack([best, places[:, count : count + more]]))):
            best = trial
        else:
            most = count + more - 1
    return best


def packed_around(rules: SiteRules, fixed: Floats, most: int) -> Floats:
    """Return the `fixed` places and then tightly packed ones, no more than `most` in all; shape (2, turbines)."""
    return np.hstack([fixed, packed(rules.area.geometry, rules.spacing, rules.plane, fixed)])[:, :most].copy()
