"""Genetic random search."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np
import openmdao.api as om

from wflo_mdao.drivers.base import positive
from wflo_mdao.drivers.executors import process_workers, thread_workers
from wflo_mdao.drivers.parallel import ParallelDriver
from wflo_mdao.plant.errors import InputError
from wflo_mdao.search.budget import Allowance
from wflo_mdao.search.distances import distance_table
from wflo_mdao.search.evaluator import Evaluator, same
from wflo_mdao.search.grs import Individual, Settings, genetic_random_search, is_incremental, random_search
from wflo_mdao.search.run import Run
from wflo_mdao.search.workers import Workers

_WORK_PER_THREAD = 10_000  # turbines² x wind states


class GRSDriver(ParallelDriver):
    """Individuals each move one turbine at a time and keep what helps; after each generation the best replace
    the worst (Sinner and Fleming 2024). It needs no derivatives. 60 s by default."""

    def __init__(self, **options: object) -> None:
        super().__init__(**options)
        self.supports["gradients"] = self.supports["equality_constraints"] = False

    def _declare_options(self) -> None:
        super()._declare_options()
        declare, number = self.options.declare, (int, float, np.number)
        declare("individuals", None, types=int, lower=1, desc="10 if moves are scored incrementally, otherwise 4")
        declare("relegation", 1, types=int, lower=0, desc="How many of the worst are replaced in each generation")
        declare("generation_time", None, types=number, check_valid=positive, desc="Seconds of one generation")
        declare("generation_evaluations", None, types=int, lower=1, desc="For each individual in one generation")
        declare("distances", 4, desc="The paper's distribution, 1 to 5, or your own: (metres, probabilities)")
        declare("outside", "project", values=("project", "drop"), desc="For moves off the site; the paper drops them")
        declare("patience", None, types=int, lower=1, desc="Stop after this many generations without improvement")
        declare("problem_builder", None, recordable=False, desc="A function that builds this problem in a worker")

    def _default_seconds(self) -> float:
        return 60.0

    def _warm_up(self, evaluator: Evaluator) -> None:
        options, placement = self.options, evaluator.placement
        if placement is None:
            raise InputError("GRSDriver needs turbine positions as design variables, with both margins as constraints")
        if evaluator.n_equalities:
            raise InputError("GRSDriver cannot meet an equality constraint by random moves")
        self._individuals = options["individuals"] or (10 if is_incremental(evaluator) else 4)
        if self._individuals > 1 and 2 * options["relegation"] > self._individuals:
            raise InputError(f"relegation is {options['relegation']}, but must be at most half of the individuals")
        if 2 * len(placement.site.movable) < len(evaluator.start):
            message = "GRSDriver moves turbines only, so the other design variables keep their values"
            warnings.warn(message, om.DriverWarning, stacklevel=2)
        self._steps = distance_table(options["distances"], placement.farm.study, options["outside"] == "project")
        first = Individual(np.inf, np.inf, placement.x, placement.y, np.zeros(1, dtype=np.uint64), 0)
        self._trial = (evaluator.start, self._steps, first, Allowance(np.inf, 1))
        random_search(partial(same, evaluator), *self._trial)

    @contextmanager
    def _workers(self, evaluator: Evaluator) -> Iterator[Workers]:
        self._source: Callable[[], Evaluator] = partial(same, evaluator)
        if not evaluator.objective_is_energy and not self._may_copy_model():
            yield Workers()
            return
        local = thread_workers if self._stays_in_kernels(evaluator) else process_workers
        with self._pool(local, most=self._individuals) as workers:
            if workers.elsewhere:
                if not evaluator.objective_is_energy:
                    self._source = self._replica_of_model().evaluator
                workers.map(random_search, [(self._source, *self._trial)] * workers.count)
            yield workers

    def _stays_in_kernels(self, evaluator: Evaluator) -> bool:
        """Whether the Python around each evaluation is so small a part that threads will not queue for the GIL."""
        if not evaluator.objective_is_energy or evaluator.placement is None:
            return False
        study = evaluator.placement.farm.study
        return is_incremental(evaluator) or study.n_turbines**2 * study.wind.n_states > _WORK_PER_THREAD * self._cores

    def _search(self, run: Run) -> None:
        names = ("relegation", "generation_time", "generation_evaluations", "patience")
        values = [self.options[name] for name in names]
        generations = genetic_random_search(
            run, self._source, Settings._make([self._individuals, *values, self._steps])
        )
        self._details["generations"] = (self._model_evaluator.sign * np.array(generations)).tolist()
