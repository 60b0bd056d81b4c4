"""Race starts and temperatures on the pair model: many brief anneals, then ever fewer and longer ones.

Coarse roses reward lattices that are barely warmed, and fine roses reward a hot anneal from anywhere. Which
holds is not known in advance, so both enter.
"""

import os
import numpy as np

from wflo_mdao.physics.pairs import PairModel
from wflo_mdao.search.anneal import Chain, Scored, anneal, loaded_state, typical_change
from wflo_mdao.search.run import Run
from wflo_mdao.search.seeding import best_lattices
from wflo_mdao.search.site import Site, new_stream

# First temperatures, as shares of the typical change of a move. Every chain cools to _COLDEST.
_TEMPERATURES = (1.0, 0.3, 0.1)
_COLDEST = 0.01
_SEEDING_SHARE = 0.08
_HEAT_SHARES = (0.15, 0.2, 0.65)
_FEWEST_MOVES_PER_TURBINE = 300


def race(run: Run, model: PairModel, site: Site, until: float) -> list[Chain]:
    """Every chain's best layout, the best first."""
    assert run.evaluator.placement is not None
    x, y = run.evaluator.placement.positions(run.best.design)
    starts = [Scored(loaded_state(model, x, y)[1], x, y)]
    if len(site.movable) == len(x):
        run.stage = "lattices"
        starts += best_lattices(run, model, site, run.budget.between(_SEEDING_SHARE, until))
        starts.sort(key=lambda layout: -layout.energy)
        if run.budget.left().evaluations >= 1:
            run.evaluate_layout(starts[0].x, starts[0].y)
    run.stage = "annealing"
    change, move_seconds = typical_change(model, site, starts[0], new_stream(run.rng))
    left, width = run.budget.left(run.budget.between(_HEAT_SHARES[0], until)), run.workers.width(run.budget)
    moves = min(left.evaluations, left.seconds * run.workers.count / move_seconds)
    count = width * int(np.clip(moves / (_FEWEST_MOVES_PER_TURBINE * len(site.movable) * width), 1, 24))
    kinds = len(_TEMPERATURES)
    chains = [
        Chain(starts[k // kinds % len(starts)], _TEMPERATURES[-1 - k % kinds] * change, _COLDEST * change)
        for k in range(count)
    ]
    if os.environ.get("DBG"): print('change',change,'lattice',[round(s.energy,2) for s in starts[:5]],count,run.budget.evaluations)
    retired: list[Chain] = []
    for heat, share in enumerate(_HEAT_SHARES):
        layouts = anneal(run, model, site, chains, run.budget.between(share / sum(_HEAT_SHARES[heat:]), until))
        chains = [chain._replace(layout=layout) for chain, layout in zip(chains, layouts, strict=True)]
        chains.sort(key=lambda chain: -chain.layout.energy)
        if os.environ.get("DBG"): print([(round(c.first_temperature/change,2),round(float(c.layout.energy),2)) for c in chains[:12]])
        keep = width if heat else width * max(1, len(chains) // (4 * width))
        chains, retired = chains[:keep], chains[keep:] + retired
    return chains + retired
