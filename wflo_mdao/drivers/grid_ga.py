"""A genetic algorithm on a candidate grid."""

from wflo_mdao.drivers.core.choosing import ChoosingDriver
from wflo_mdao.drivers.core.options import (
    declare_breeding,
    declare_pitch,
)
from wflo_mdao.options_doc import documents_options
from wflo_mdao.search.methods.grid_ga import GridGenome, SeededGenome
from wflo_mdao.search.methods.shared.candidates import Candidates
from wflo_mdao.search.methods.shared.genetic import Breeding, evolve
from wflo_mdao.search.methods.shared.scoring import Scorer
from wflo_mdao.search.methods.shared.screening import first_layout, is_screened
from wflo_mdao.search.problem.slots import Slots
from wflo_mdao.search.runtime.run import Run

_LARGEST_POPULATION = 4000
_SCREENED_POPULATION, _SCREENED_FLIPS = 16, 1.5


@documents_options
class GridGADriver(ChoosingDriver):
    """Breed layouts with a genetic algorithm that has one bit for each place on a grid of candidates.

    Given a range of counts, the driver also chooses how many turbines to build.

    Attributes
    ----------
    outcome : Outcome or None
        How the last run went: `feasible`, `message`, `layout`, `history` and more.

    References
    ----------
    Stanley, Roberts, King and Bay (2021). Objective and algorithm considerations when optimizing the number and
    placement of turbines in a wind power plant. https://doi.org/10.5194/wes-6-1143-2021
    """

    def _declare_options(self) -> None:
        super()._declare_options()
        declare_pitch(self.options)
        declare_breeding(self.options)

    def _choose(self, run: Run, score: Scorer, slots: Slots) -> None:
        cells = Candidates(slots, run.evaluator.start, self.options["pitch"])
        if is_screened(run):
            breeding = Breeding.of(self.options, len(cells), _SCREENED_POPULATION, _SCREENED_FLIPS)
            evolve(run, score, SeededGenome(cells, first_layout(run), slots.fewest < slots.most), breeding)
            return
        breeding = Breeding.of(self.options, len(cells), min(10 * len(cells), _LARGEST_POPULATION))
        evolve(run, score, GridGenome(cells), breeding)
