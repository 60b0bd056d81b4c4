"""The stages of the default method: race, polish and hop.

The race anneals lattices on the quick model. A polish follows gradients on the true model to a local optimum. A hop
disturbs the best layout and polishes the result.
"""

import numpy as np

from wflo_mdao.physics.costs.offshore.links import Links
from wflo_mdao.physics.farm import Farm
from wflo_mdao.physics.pairwise.frozen import wakes_are_independent
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.search.methods.auto.anneal import Chain, QuickProblem, Scored, anneal_task, typical_change
from wflo_mdao.search.methods.auto.anneal_kernel import TRIALS
from wflo_mdao.search.methods.auto.cabling import priced_site
from wflo_mdao.search.methods.auto.race import Race, quickened
from wflo_mdao.search.methods.auto.seeding import lattice_task
from wflo_mdao.search.methods.gradient import descend
from wflo_mdao.search.problem.goal import Goal
from wflo_mdao.search.problem.placement import Placement
from wflo_mdao.search.problem.site import random_point, random_step
from wflo_mdao.search.runtime.budget import Allowance
from wflo_mdao.search.runtime.run import Run

# The race's share of the budget goes by how well the quick model stands in for the objective.
_SHARE_IF_EXACT, _SHARE_IF_CLOSE, _SHARE_IF_ENERGY, _SHARE_OTHERWISE = 0.96, 0.85, 0.5, 0.2
_SHARE_IF_CONFIRMED = 0.75  # at most, where the user's components confirm the moves
_POLISH_TOLERANCE = 1e-7
_REHEAT_SHARE = 0.7  # of hops; the rest are kicks


def auto(run: Run) -> None:
    """Search at a fixed turbine count until the budget is spent: race, polish the best layouts, then hop."""
    placement, coupling, race = run.evaluator.placement, run.evaluator.coupling, None
    is_guided = bool(run.evaluator.goal or (coupling and not coupling.findings.is_slow))
    if not is_guided and not run.memory.get("began"):
        run.mark(began=False)
        _polish(run, run.best.design, run.links, 0.3)
    run.mark(began=True)
    if placement and run.may_evaluate():
        race = Race(run, placement)
        share = min(_race_share(placement.farm), _SHARE_IF_CONFIRMED if coupling else 1.0)
        race.run(share if is_guided else _SHARE_OTHERWISE)
        _polish_leaders(run, placement, race.leaders)
    _hop(run, race, 0.005)


def _race_share(farm: Farm) -> float:
    if farm.freezes_exactly:
        return _SHARE_IF_EXACT
    is_close = len(farm.study.wakes) == 1 and wakes_are_independent(farm.study) and not farm.study.speed_up
    return _SHARE_IF_CLOSE if is_close else _SHARE_IF_ENERGY


def refine(run: Run) -> None:
    """Improve a start that is already good, with only the polish and the hops of `auto`."""
    assert run.evaluator.placement is not None
    if not run.memory:
        _polish(run, run.best.design, run.links, 0.5)
    race = Race(run, run.evaluator.placement)
    if "change" not in run.memory:
        race.measure()
    _hop(run, race, 0.1)


def _hop(run: Run, race: Race | None, reheat_length: float) -> None:
    """Disturb the best design, by a brief anneal or a random kick, and polish it, until the budget is spent."""
    placement = run.evaluator.placement
    while run.may_evaluate(count=2):
        if race and placement and (run.evaluator.goal or run.evaluator.coupling) and run.rng.random() < _REHEAT_SHARE:
            x, y = placement.positions(run.best.design)
            for layout in race.reheat(x, y, run.best.links, min(run.budget.fraction + reheat_length, 1.0)):
                _polish(run, placement.design(run.best.design, layout.x, layout.y), layout.links)
        else:
            run.links = run.best.links
            _polish(run, run.evaluate_repaired(_kicked(run)).design, run.links)
        run.mark()


def _polish_leaders(run: Run, placement: Placement, leaders: list[Scored]) -> None:
    """Polish the race's best layout fully, and the next best within a quarter of the remaining budget."""
    first, enough = run.memory.get("polishing") or (0, run.budget.between(0.25, 1.0))
    for index in range(first, len(leaders)):
        if index and not run.budget.allows(enough):
            break
        _, x, y, links = leaders[index]
        _polish(run, placement.design(run.best.design, x, y), links)
        run.mark(polishing=(index + 1, enough))
    run.mark(polishing=(len(leaders), enough))


def _polish(run: Run, design: Floats, links: Links | None, until: float = 1.0) -> None:
    run.stage, run.links = "polish", links
    descend(run, design, until, _POLISH_TOLERANCE)


def _kicked(run: Run) -> Floats:
    """Return the best design either shaken as a whole or with one turbine moved.

    The turbine jumps anywhere on the site, or takes a short step if there is no time for gradients.
    """
    design, placement, rng = run.best.design, run.evaluator.placement, run.rng
    can_descend = run.may_linearise(count=2)
    if placement is None or (can_descend and rng.random() < 0.5):
        return design + 10 ** rng.uniform(-1, 0) * rng.normal(size=len(design))
    (x, y), site = placement.positions(design), placement.site
    i = rng.choice(site.movable)
    if can_descend:
        x[i], y[i] = rng.uniform([site.west, site.south], [site.west + site.width, site.south + site.height])
    else:
        x[i], y[i] = [x[i], y[i]] + site.diameter * 10 ** rng.uniform(-2, 0.3) * rng.normal(size=2)
    return placement.design(design, x, y)


def warm_up_auto(placement: Placement, goal: Goal | None = None, is_coupled: bool = False) -> None:
    """Call each kernel of `auto` once, so that it compiles before the clock starts."""
    stream, layout = np.zeros(1, dtype=np.uint64), Scored(0.0, placement.x, placement.y)
    plain = _unfitted_problem(placement, goal)
    for quick in (quickened(plain, placement), plain)[: 1 + is_coupled]:
        bare = QuickProblem(quick.model, placement.site)
        lattice_task(bare, (layout.x, layout.y), np.zeros((0, 7 + 2 * len(layout.x))), 0, Allowance(np.inf, 1))
        typical_change(bare.model, bare.site, layout, stream)
        anneal_task(quick, Chain(layout, 1.0), (0.0, 1.0), stream, Allowance(np.inf, TRIALS))
    if is_coupled:
        random_step(placement.site, stream, *random_point(placement.site, stream))


def warm_up_anneal(placement: Placement, goal: Goal | None = None) -> None:
    """Compile only the anneal, on the pairwise model."""
    chain, stream = Chain(Scored(0.0, placement.x, placement.y), 1.0), np.zeros(1, dtype=np.uint64)
    anneal_task(_unfitted_problem(placement, goal), chain, (0.0, 1.0), stream, Allowance(np.inf, TRIALS))


def _unfitted_problem(placement: Placement, goal: Goal | None) -> QuickProblem:
    site, cabling = priced_site(placement, goal and goal.on(placement.farm), placement.x, placement.y)
    return QuickProblem(placement.farm.search_model(), site, cabling=cabling, limits=placement.limits)
