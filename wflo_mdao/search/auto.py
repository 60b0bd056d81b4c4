"""The default method: race lattices and annealing on a quick model, then polish and hop on the true one."""

import numpy as np

from wflo_mdao.physics.frozen import freezing_is_exact
from wflo_mdao.physics.pairs import PairModel
from wflo_mdao.plant.values import Floats
from wflo_mdao.search.anneal import Chain, Scored, anneal, anneal_task, typical_change
from wflo_mdao.search.budget import Allowance
from wflo_mdao.search.descent import descend
from wflo_mdao.search.evaluator import Placement
from wflo_mdao.search.race import race
from wflo_mdao.search.run import Run
from wflo_mdao.search.seeding import lattice_task
from wflo_mdao.search.site import new_stream, random_point, random_step


def auto(run: Run) -> None:
    placement = run.evaluator.placement
    model = placement.farm.search_model
    chains = race(run, model, placement.site, 0.95 if freezing_is_exact(placement.farm.study) else 0.7)
    run.stage = "polish"
    for chain in chains:
        point = descend(run, placement.design(run.best.design, chain.layout.x, chain.layout.y))
        if point is None: break
        import os
        if os.environ.get("DBG"): print('polish',round(chain.layout.energy,3),round(-run.evaluate_layout(chain.layout.x,chain.layout.y).objective,3),round(-point.objective,3),round(run.budget.elapsed,1))


def warm_up_auto(placement: Placement) -> None:
    model, site, stream = placement.farm.search_model, placement.site, np.zeros(1, dtype=np.uint64)
    layout = Scored(0.0, placement.x, placement.y)
    lattice_task(model, site, np.zeros((0, 7 + 2 * len(layout.x))), 0, Allowance(np.inf, 1))
    typical_change(model, site, layout, stream)
    anneal_task(model, site, Chain(layout, 1.0, 1.0), stream, Allowance(np.inf, 8))
