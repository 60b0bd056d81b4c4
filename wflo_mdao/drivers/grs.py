"""Genetic random search."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from types import MappingProxyType

import numpy as np

from wflo_mdao.drivers.core.base import LayoutDriver
from wflo_mdao.drivers.core.choosing import placement_without_gradients, wants_screening
from wflo_mdao.drivers.core.executors import process_workers, thread_workers
from wflo_mdao.drivers.core.options import (
    declare_amount,
    declare_count,
    declare_parallel,
    declare_screening,
)
from wflo_mdao.drivers.core.pools import fills_threads, scoring_pool
from wflo_mdao.options_doc import documents_options
from wflo_mdao.plant.checks.errors import InputError
from wflo_mdao.search.coupling.confirm import warm_up_walk
from wflo_mdao.search.methods.grs.distances import distance_table
from wflo_mdao.search.methods.grs.generations import (
    Individual,
    Settings,
    genetic_random_search,
    is_incremental,
    random_search,
)
from wflo_mdao.search.methods.grs.screening import Screen
from wflo_mdao.search.problem.evaluator import Evaluator, same
from wflo_mdao.search.runtime.budget import Allowance
from wflo_mdao.search.runtime.run import Run
from wflo_mdao.search.runtime.workers import Workers

_DISTANCES = 4
_SCREENED_DISTANCES = 5  # screened moves are so cheap that short ones soon gain nothing more


@documents_options
class GRSDriver(LayoutDriver):
    """Improve a layout by genetic random search, which needs no derivatives. It takes 60 s unless given a limit.

    Several layouts, the individuals, each move one random turbine at a time and keep the moves that help. After
    each generation the best individuals replace the worst.

    Attributes
    ----------
    outcome : Outcome or None
        How the last run went: `feasible`, `message`, `layout`, `history` and more.
        Its `details` hold `generations`, every individual's objective after each generation.

    References
    ----------
    Sinner and Fleming (2024). Robust wind farm layout optimization. https://doi.org/10.1088/1742-6596/2767/3/032036
    """

    _uses_gradients, _moves_turbines = False, True
    _released_defaults = MappingProxyType({"distances": _DISTANCES})  # as checkpoints record them

    def _declare_options(self) -> None:
        super()._declare_options()
        options = self.options
        declare_parallel(options)
        declare_screening(options)
        desc = "How many layouts are searched side by side. By default 10 with a constant Ct, and otherwise 4."
        declare_count(options, "individuals", None, desc)
        declare_count(options, "relegation", 1, "How many of the worst individuals each generation replaces.", least=0)
        desc = "The seconds that a generation takes. By default a generation takes a twentieth of the budget."
        declare_amount(options, "generation_time", desc)
        declare_count(options, "generation_evaluations", None, "The moves that an individual tries in a generation.")
        desc = (
            "How far turbines move: one of the paper's distributions, 1 to 5, or a pair (metres, probabilities). "
            "By default it is 4, or with screening 5."
        )
        options.declare("distances", None, desc=desc)
        desc = "Whether a move that leaves the site stops at the nearest edge, or is dropped as in the paper."
        options.declare("outside", "project", values=("project", "drop"), desc=desc)
        declare_count(options, "patience", None, "The search stops after this many generations without improvement.")

    def _default_seconds(self) -> float:
        return 60.0

    def _warm_up(self, evaluator: Evaluator) -> None:
        options, placement = self.options, placement_without_gradients(self._get_name(), evaluator)
        self._individuals = options["individuals"] or (10 if is_incremental(evaluator) else 4)
        if self._individuals > 1 and 2 * options["relegation"] > self._individuals:
            raise InputError(f"relegation is {options['relegation']}, but must be at most half of the individuals")
        self._screens = not is_incremental(evaluator) and wants_screening(self, evaluator)
        if (choice := options["distances"]) is None:
            choice = _SCREENED_DISTANCES if self._screens else _DISTANCES
        self._steps = distance_table(choice, placement.farm.study, options["outside"] == "project")
        first = Individual(np.inf, np.inf, placement.x, placement.y, np.zeros(1, dtype=np.uint64), 0)
        screen = Screen.of(evaluator, self._steps, placement.x, placement.y) if self._screens else None
        self._trial = (evaluator.start, self._steps, screen, first, Allowance(np.inf, 1))
        if evaluator.coupling and is_incremental(evaluator):
            warm_up_walk(placement)
        random_search(partial(same, evaluator), *self._trial)

    @contextmanager
    def _workers(self, evaluator: Evaluator) -> Iterator[Workers]:
        placement = evaluator.placement if evaluator.goal else None
        in_kernels = placement and (is_incremental(evaluator) or fills_threads(self._session, placement))
        local = thread_workers if in_kernels else process_workers
        with scoring_pool(self._session, evaluator, local, self._individuals) as (workers, self._source):
            if workers.elsewhere:
                workers.map(random_search, [(self._source, *self._trial)] * workers.count)
            yield workers

    def _search(self, run: Run) -> None:
        names = ("relegation", "generation_time", "generation_evaluations", "patience")
        values = [self.options[name] for name in names]
        generations = genetic_random_search(
            run, self._source, Settings._make([self._individuals, *values, self._steps, self._screens])
        )
        self._details["generations"] = self._session.reported(np.array(generations)).tolist()
