"""Repeated sweeps of a candidate grid."""

from wflo_mdao.drivers.choosing import CandidateDriver
from wflo_mdao.search.grid_search import repeated_sweep
from wflo_mdao.search.run import Run
from wflo_mdao.search.scoring import Scorer
from wflo_mdao.search.slots import Slots


class RepeatedSweepDriver(CandidateDriver):
    """Flips each cell, and trades it with its neighbours, until nothing helps (Stanley et al. 2021)."""

    def _choose(self, run: Run, score: Scorer, slots: Slots) -> None:
        repeated_sweep(run, score, self._cells(run, slots))
