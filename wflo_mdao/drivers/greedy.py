"""Greedy placement on a candidate grid."""

from wflo_mdao.drivers.choosing import CandidateDriver
from wflo_mdao.search.grid_search import greedy
from wflo_mdao.search.run import Run
from wflo_mdao.search.scoring import Scorer
from wflo_mdao.search.slots import Slots


class GreedyDriver(CandidateDriver):
    """Adds or removes the one turbine that helps most, until none does (Stanley et al. 2021)."""

    def _choose(self, run: Run, score: Scorer, slots: Slots) -> None:
        greedy(run, score, self._cells(run, slots))
