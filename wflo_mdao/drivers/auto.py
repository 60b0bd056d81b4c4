"""The default driver."""

from wflo_mdao.drivers.base import LayoutDriver
from wflo_mdao.search.auto import auto, warm_up_auto
from wflo_mdao.search.evaluator import Evaluator
from wflo_mdao.search.run import Run


class AutoDriver(LayoutDriver):
    """Seeds with lattices, anneals the most promising layouts, and polishes with gradients. 60 s by default."""

    def _default_seconds(self) -> float:
        return 60.0

    def _warm_up(self, evaluator: Evaluator) -> None:
        super()._warm_up(evaluator)
        if evaluator.placement:
            warm_up_auto(evaluator.placement)

    def _search(self, run: Run) -> None:
        auto(run)
