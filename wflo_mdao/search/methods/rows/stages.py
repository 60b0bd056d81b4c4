"""The stages of the search for rows: race lattices, anneal the best on their nodes, and finish on the true model.

All that the search has learnt is in the run's memory, so that it can be resumed.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from wflo_mdao.physics.simd.stream import new_stream
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.search.methods.auto.anneal import moves_in_a_second
from wflo_mdao.search.methods.auto.anneal_kernel import TRIALS
from wflo_mdao.search.methods.auto.race import fitted_problem
from wflo_mdao.search.methods.auto.stages import warm_up_anneal
from wflo_mdao.search.methods.rows.filling import Board, charge_for_places, fill
from wflo_mdao.search.methods.rows.form import RowForm
from wflo_mdao.search.methods.rows.lattice import Lattice, Points
from wflo_mdao.search.methods.rows.losses import Losses, calm_map, pair_losses, warm_up_losses
from wflo_mdao.search.methods.rows.loudness import Loudness
from wflo_mdao.search.methods.rows.nodes import Ground, Nodes
from wflo_mdao.search.methods.rows.polish import polish, try_nodes
from wflo_mdao.search.methods.rows.race import Course, Entrant, best_of, race_task, refine_task
from wflo_mdao.search.problem.goal import Goal
from wflo_mdao.search.problem.placement import Placement
from wflo_mdao.search.runtime.budget import Allowance
from wflo_mdao.search.runtime.run import Run
from wflo_mdao.search.starts.repair import settle

# The fractions of the budget at which drawing, racing and refining end, by how well the quick model ranks layouts.
_ENDS_IF_EXACT, _ENDS_IF_GUIDED, _ENDS_OTHERWISE = (0.12, 0.28, 0.97), (0.12, 0.4, 0.85), (0.05, 0.15, 0.25)
_FIRST_POOL, _MIDDLE_POOL = 96, 40
_NEW_SHARE = 0.1  # of the lattices in the race
_ROUNDS, _LONGEST_ROUND, _MOST_LATTICES = 40, 0.5, 300  # in the whole budget; seconds; in a task without a time limit
_POLISHED = 3
_POLISH_SHARE = 0.005  # of the budget, at most, before each round of refining


def rows(run: Run, form: RowForm, example: tuple[Lattice, Points] | None = None) -> None:
    """Search at a fixed turbine count until the budget is spent. `example` is a good lattice with its filled nodes."""
    search = _Search(run, form)
    if "pool" not in run.memory:
        search.begin(example)
    steps = (search.draw, search.race, search.refine, search.finish)
    for index in range(run.memory.get("step", 0), len(steps)):
        steps[index]()
        if not (search.pool[0].fits and run.budget.allows()):
            break
        if index < 2:
            search.fit_at_leader()
        run.mark(step=index + 1)


def example_of(run: Run, form: RowForm) -> tuple[Lattice, Points] | None:
    """Return the lattice and the filled nodes of a run's best layout, if that is in rows."""
    slots, lattice = run.evaluator.slots, form.lattice_of(run.evaluator, run.best.design)
    assert slots is not None
    x, y = slots.positions(run.best.design)
    return lattice and (lattice, (x + 1j * y)[slots.n_fixed :])


class _Search:
    def __init__(self, run: Run, form: RowForm) -> None:
        evaluator, placement = run.evaluator, run.evaluator.placement
        assert placement is not None
        self._run, self._form, self._placement = run, form, placement
        self._width = run.workers.width(run.budget)
        if "fitted_at" not in run.memory:
            x, y = placement.positions(run.best.design)
            settle(placement.site, new_stream(run.rng), x, y, attempts=3)
            run.mark(fitted_at=(x, y), began=run.budget.fraction)
        self._course = _new_course(run, form, *run.memory["fitted_at"])
        self._is_guided = bool(evaluator.goal or (evaluator.coupling and not evaluator.coupling.findings.is_slow))
        ends = _ENDS_IF_EXACT if placement.farm.freezes_exactly else _ENDS_IF_GUIDED
        began, ends = run.memory["began"], ends if self._is_guided else _ENDS_OTHERWISE
        self._drawn, self._raced, self._refined = (began + (1 - began) * end for end in ends)

    @property
    def pool(self) -> list[Entrant]:
        """The best lattice of each family that is still in the race, best first."""
        return [Entrant.restored(each) for each in self._run.memory.get("pool", [])]

    def begin(self, example: tuple[Lattice, Points] | None) -> None:
        """Enter the example and the start's own lattice, and the first of a few dense lattices that has room."""
        run, course, ground = self._run, self._course, self._course.ground
        run.stage, given = "lattices", filter(None, [example, example_of(run, self._form)])
        pool = [course.entrant(-1 - k, lattice, run.rng, points, 0.0) for k, (lattice, points) in enumerate(given)]
        for family in range(_FIRST_POOL):  # however short the budget, there should be a result
            pool.append(course.entrant(family, ground.random_lattice(run.rng), run.rng))
            if pool[-1].fits:
                break
        self._enter(pool, _FIRST_POOL)

    def draw(self) -> None:
        """Try new lattices. If none has room for all turbines, race them for that to the end of the budget."""
        while self._run.budget.allows(self._drawn, 2):
            self._race_round(_FIRST_POOL, 1.0, self._drawn)
        while not self.pool[0].fits and self._run.budget.allows(1.0, 2):
            self._race_round(_MIDDLE_POOL, 0.5, 1.0)

    def race(self) -> None:
        """Try changes to the best lattices, with ever fewer families."""
        while self._run.budget.allows(self._raced, 2):
            size = self._shrunk(_FIRST_POOL, _MIDDLE_POOL, self._drawn, self._raced)
            self._race_round(size, _NEW_SHARE, self._raced)

    def fit_at_leader(self) -> None:
        """Fit the quick model and the tables at the best layout, and score the pool anew."""
        run, at = self._run, self.pool[0].layout[1:3]
        self._course = course = _new_course(run, self._form, *at)
        pool = [each._replace(layout=course.quick.scored(*each.layout[1:])) for each in self.pool if each.fits]
        run.memory = run.memory | {"fitted_at": at, "pool": best_of(pool, len(pool))}

    def refine(self) -> None:
        """Improve ever fewer of the best lattices on the quick model, and polish one of them in each round."""
        run = self._run
        while run.budget.allows(self._refined, 2):
            n_leaders = self._shrunk(_MIDDLE_POOL, 1, self._raced, self._refined)
            until = min(run.budget.fraction + _POLISH_SHARE, self._refined)
            if self._is_guided and run.may_evaluate(until, 20):
                self._polish(self.pool[run.rng.integers(min(n_leaders, len(self.pool), 8))], until)
            self._refine_round(n_leaders, self._refined)

    def finish(self) -> None:
        """Polish the leaders. Then anneal the best and try moves on the true model by turns."""
        run = self._run
        while run.may_evaluate():
            turn, pool = run.memory.get("turn", 0), self.pool
            run.memory = run.memory | {"turn": turn + 1}
            if turn < min(len(pool), _POLISHED if self._is_guided else len(pool)):
                self._polish(pool[turn], 1.0 if self._is_guided and not turn else run.budget.between(0.15, 1.0))
                run.mark()
            elif self._is_guided and turn % 2 and run.budget.allows(1.0, 4 * TRIALS):
                self._refine_round(1, 1.0)
            else:
                self._try_moves(turn)

    def _shrunk(self, first: int, last: int, begins: float, ends: float) -> int:
        """Return a number that falls geometrically from `first` to `last` between two fractions of the budget."""
        progress = min(max((self._run.budget.fraction - begins) / max(ends - begins, 1e-9), 0.0), 1.0)
        return round(first * (last / first) ** progress)

    def _race_round(self, size: int, new_share: float, until: float) -> None:
        self._run.stage = "lattices"
        self._round(race_task, [(self._course, self.pool, size, new_share)] * self._width, size, until, _MOST_LATTICES)

    def _refine_round(self, n_leaders: int, until: float) -> None:
        """Deal the leaders to the tasks in a random order."""
        run, leaders = self._run, self.pool[:n_leaders]
        run.stage, order = "annealing", run.rng.permutation(len(leaders))
        hands = np.array_split(np.resize(order, max(len(order), self._width)), self._width)
        tasks = [(self._course, [leaders[k] for k in hand]) for hand in hands]
        most = _LONGEST_ROUND * moves_in_a_second(self._course.quick.model)
        self._round(refine_task, tasks, len(self.pool), until, most, 4 * TRIALS)

    def _round(
        self, task: Callable[..., Any], given: list[Any], size: int, until: float, most: float, least: int = 1
    ) -> None:
        """Run tasks for a short while, each for `least` evaluations or more, and without a time limit for `most`."""
        run, limit = self._run, self._run.budget.limit
        seconds, evaluations = run.budget.left(until)
        evaluations = min(evaluations - 1, max(limit.evaluations / _ROUNDS, least))  # one is for the offer
        given = given[: max(int(min(evaluations / least, len(given))), 1)]
        each = evaluations / len(given) if run.budget.timed else min(evaluations / len(given), most)
        if run.budget.timed:
            seconds = min(seconds, max(min(limit.seconds / _ROUNDS, _LONGEST_ROUND), 20 * run.evaluation_seconds))
        allowance = Allowance(seconds, math.floor(each) if each < math.inf else each)
        seeds = run.rng.integers(2**63, size=len(given))
        results = run.workers.map(task, [(*each, seed, allowance) for each, seed in zip(given, seeds, strict=True)])
        run.budget.evaluations += max(sum(spent for _, spent in results), 1)
        self._enter([entrant for found, _ in results for entrant in found], size)

    def _enter(self, entrants: list[Entrant], size: int) -> None:
        """Add entrants to the pool, and offer a new leader to the run."""
        before = self.pool
        leader, *_ = pool = best_of(before + entrants, size)
        if leader.fits and (not before or leader.layout.energy > before[0].layout.energy):
            self._run.offer_layout(leader.layout.x, leader.layout.y, leader.layout.links)
        self._run.mark(pool=pool)

    def _polish(self, entrant: Entrant, until: float) -> None:
        run, course = self._run, self._course
        run.stage, run.links = "polish", entrant.layout.links
        lattice, point = polish(run, course.ground.rules, entrant.lattice, course.moving(entrant.layout), until)
        if not point.violation:
            layout = course.quick.scored(*self._placement.positions(point.design), point.links)
            entrant = Entrant(entrant.family, lattice.numbers, layout)
        run.memory = run.memory | {"pool": best_of([*self.pool, entrant], len(self.pool))}

    def _try_moves(self, turn: int) -> None:
        """Try other nodes for the turbines of the best layout on the true model, and now and then polish it."""
        run, ground, spent = self._run, self._course.ground, self._run.budget.evaluations
        run.stage = "moves"
        if example := example_of(run, self._form):
            if turn % 5:
                try_nodes(run, ground, example[0], ground.n_moving)
            else:
                run.links = run.best.links
                polish(run, ground.rules, *example, run.budget.between(0.2, 1.0))
        if run.best.violation or run.budget.evaluations == spent:
            other = self._course.entrant(0, ground.random_lattice(run.rng), run.rng)
            if other.fits:
                run.offer_layout(other.layout.x, other.layout.y, other.layout.links)
            run.budget.evaluations = max(run.budget.evaluations, spent + 1)
        run.mark()


def _new_course(run: Run, form: RowForm, x: Floats, y: Floats) -> Course:
    """Build the quick model and its tables for a farm like the one at x and y."""
    evaluator, placement, slots = run.evaluator, run.evaluator.placement, run.evaluator.slots
    assert placement is not None
    assert slots is not None
    ground, quick = Ground.of(evaluator, form.rules(evaluator, run.best.design)), fitted_problem(run, placement, x, y)
    losses = pair_losses(quick.model, quick.site, x, y, ground.rules.spacing)
    boxes = slots.boxes(len(x), evaluator.lower, evaluator.upper)
    own_boxes = None if boxes is None else boxes[:, :, slots.n_fixed :]
    return Course(ground, quick, losses, calm_map(quick.model, quick.site), x + 1j * y, own_boxes)


def warm_up_rows(placement: Placement, goal: Goal | None) -> None:
    """Call each kernel of the search for rows once, so that it compiles before the clock starts."""
    site, model = placement.site, placement.farm.search_model()
    placement.farm.turbine_aep(placement.x, placement.y)
    warm_up_anneal(placement, goal)
    warm_up_losses(model)
    losses, one = Losses(np.zeros((2, 2)), 1.0, 1.0, 1.0), np.zeros(1, dtype=np.int64)
    nodes = Nodes(placement.x[:1] + 1j * placement.y[:1], one, one, 0.0)
    board = Board.of(nodes, Loudness.of(placement.limits, site.movable, placement.x + 1j * placement.y, nodes.points))
    charge_for_places(board, losses, site, site, np.zeros((2, 0)))
    fill(board, losses, np.zeros(1, dtype=np.uint64), one, 0, 1.0)
