"""The base class of the drivers that score many whole layouts and choose among them, without derivatives."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import openmdao.api as om

from wflo_mdao.drivers.core.base import LayoutDriver
from wflo_mdao.drivers.core.executors import process_workers, thread_workers
from wflo_mdao.drivers.core.options import declare_parallel, declare_screening
from wflo_mdao.drivers.core.pools import fills_threads, scoring_pool
from wflo_mdao.plant.checks.errors import InputError
from wflo_mdao.search.methods.shared.scoring import Judge, Scorer
from wflo_mdao.search.methods.shared.screening import can_screen, is_screened, screen, screening_pays, warm_up_screen
from wflo_mdao.search.problem.evaluator import Evaluator
from wflo_mdao.search.problem.placement import Placement
from wflo_mdao.search.problem.slots import Slots
from wflo_mdao.search.runtime.run import OutOfBudget, Run
from wflo_mdao.search.runtime.workers import Workers


class ChoosingDriver(LayoutDriver):
    """Score whole layouts on the workers, until the method converges or a limit is reached.

    A subclass provides `_choose`. With screening, that is called twice: on the quick model, and then on the true one.
    """

    _uses_gradients, _moves_turbines = False, True

    def _declare_options(self) -> None:
        super()._declare_options()
        declare_parallel(self.options)
        declare_screening(self.options)

    def _choose(self, run: Run, score: Scorer, slots: Slots) -> None:
        """Run the method. The scorer offers the best layouts to the run, and raises OutOfBudget at a limit."""
        raise NotImplementedError

    def _chooses_count(self) -> bool:
        return True

    def _warm_up(self, evaluator: Evaluator) -> None:
        placement = placement_without_gradients(self._get_name(), evaluator)
        placement.farm.turbine_aep(placement.x, placement.y)
        self._screens = wants_screening(self, evaluator)
        if self._screens and evaluator.slots:
            warm_up_screen(evaluator.slots, evaluator.start)

    @contextmanager
    def _workers(self, evaluator: Evaluator) -> Iterator[Workers]:
        slots, goal = evaluator.slots, evaluator.goal
        assert slots is not None
        most = 1 if goal and not fills_threads(self._session, slots.whole) else None
        local = thread_workers if goal else process_workers
        with scoring_pool(self._session, evaluator, local, most) as (workers, source):
            self._judge = self._new_judge(slots, goal, None if goal else source, evaluator.start)
            if workers.elsewhere:
                workers.map(self._judge, [([slots.positions(evaluator.start)],)] * workers.count)
            yield workers

    def _new_judge(self, *fields: Any) -> Judge:
        """Make the picklable object that scores layouts in a worker."""
        return Judge(*fields)

    def _search(self, run: Run) -> None:
        slots = self._judge.slots
        with suppress(OutOfBudget):
            if is_screened(run) or (self._screens and not run.memory):  # a resumed run keeps its form
                screen(run, self._judge, lambda quick: self._choose(run, quick, slots))
            self._choose(run, Scorer(run, self._judge), slots)
        if not run.history or run.history[-1].stage in ("start", "repair"):
            message = f"{self._get_name()} found no layout better than its start, which is the result"
            warnings.warn(message, om.DriverWarning, stacklevel=1)


def wants_screening(driver: LayoutDriver, evaluator: Evaluator) -> bool:
    """Whether a driver is to screen its trials. Warn if it was asked to and cannot."""
    asked = driver.options["screening"]
    if asked and not can_screen(evaluator):
        message = f"{driver._get_name()} cannot screen trials on the quick model, because your whole model must run"
        warnings.warn(message, om.DriverWarning, stacklevel=2)
    return can_screen(evaluator) and (screening_pays(evaluator) if asked is None else asked)


def placement_without_gradients(driver_name: str, evaluator: Evaluator) -> Placement:
    """Return the evaluator's Placement. Raise an InputError if the problem needs a driver with derivatives."""
    if (placement := evaluator.placement) is None:
        raise InputError(f"{driver_name} needs turbine positions as design variables, with both margins as constraints")
    if evaluator.n_equalities:
        raise InputError(f"{driver_name} cannot meet an equality constraint without derivatives")
    if 2 * len(placement.site.movable) < len(evaluator.start):
        message = f"{driver_name} moves only turbines whose x and y are both design variables; the others stay"
        warnings.warn(message, om.DriverWarning, stacklevel=2)
    return placement
