"""The default driver."""

from collections.abc import Iterator
from contextlib import contextmanager

from wflo_mdao.drivers.executors import thread_workers
from wflo_mdao.drivers.parallel import ParallelDriver
from wflo_mdao.search.auto import auto, warm_up_auto
from wflo_mdao.search.evaluator import Evaluator
from wflo_mdao.search.run import Run
from wflo_mdao.search.workers import Workers


class AutoDriver(ParallelDriver):
    """Seeds with lattices, anneals the most promising layouts, and polishes with gradients. 60 s by default."""

    def _default_seconds(self) -> float:
        return 60.0

    def _warm_up(self, evaluator: Evaluator) -> None:
        super()._warm_up(evaluator)
        if evaluator.placement:
            warm_up_auto(evaluator.placement)

    @contextmanager
    def _workers(self, evaluator: Evaluator) -> Iterator[Workers]:
        with self._pool(thread_workers) as workers:
            if workers.elsewhere and evaluator.placement:
                workers.map(warm_up_auto, [(evaluator.placement,)] * workers.count)
            yield workers

    def _search(self, run: Run) -> None:
        auto(run)
