"""The default driver, which combines lattices, annealing and gradients."""

from collections.abc import Iterator
from contextlib import contextmanager

from wflo_mdao.drivers.core.base import LayoutDriver
from wflo_mdao.drivers.core.executors import thread_workers
from wflo_mdao.drivers.core.options import (
    declare_parallel,
)
from wflo_mdao.drivers.core.pools import pool
from wflo_mdao.options_doc import documents_options
from wflo_mdao.search.coupling.confirm import warm_up_walk
from wflo_mdao.search.methods.auto.count import auto_with_count, tried_counts
from wflo_mdao.search.methods.auto.stages import auto, warm_up_auto
from wflo_mdao.search.problem.evaluator import Evaluator, with_fixed_count
from wflo_mdao.search.runtime.run import Run
from wflo_mdao.search.runtime.workers import Workers
from wflo_mdao.search.starts.resizing import warm_up_resizing


@documents_options
class AutoDriver(LayoutDriver):
    """Find the best layout that the time allows. This is the default method, and takes 60 s unless given a limit.

    The search cuts starting layouts from lattices, anneals the most promising ones on a quick model of the wakes,
    and polishes the best with gradients on the true model. Given a range of counts, it also chooses how many
    turbines to build.

    Attributes
    ----------
    outcome : Outcome or None
        How the last run went: `feasible`, `message`, `layout`, `history` and more.
        Its `details` hold `tried`, the best objective at each count, if the driver chose the count.
    """

    _moves_turbines = True

    def _declare_options(self) -> None:
        super()._declare_options()
        declare_parallel(self.options, copies_model=False)

    def _chooses_count(self) -> bool:
        return True

    @property
    def _needs_smooth_depth(self) -> bool:
        return False

    def _default_seconds(self) -> float:
        return 60.0

    def _warm_up(self, evaluator: Evaluator) -> None:
        super()._warm_up(evaluator)
        if evaluator.placement:
            warm_up_auto(evaluator.placement, evaluator.goal, bool(evaluator.coupling))
            if evaluator.coupling:
                warm_up_walk(evaluator.placement)

    @contextmanager
    def _workers(self, evaluator: Evaluator) -> Iterator[Workers]:
        with pool(self._session, thread_workers) as workers:
            if evaluator.slots and not evaluator.placement:
                warm_up_resizing(evaluator.slots, evaluator.start)
            if workers.elsewhere and (placement := with_fixed_count(evaluator).placement):
                workers.map(warm_up_auto, [(placement, evaluator.goal)] * workers.count)
            yield workers

    def _search(self, run: Run) -> None:
        if run.evaluator.placement or not run.evaluator.slots:
            auto(run)
            return
        self._details["tried"] = tried_counts(auto_with_count(run), self._session.model.sign)
