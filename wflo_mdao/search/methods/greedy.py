"""`--method greedy`: place turbines one at a time on a grid of candidate places.

Algorithm 1 of Stanley, Roberts, King and Bay (2021), https://doi.org/10.5194/wes-6-1143-2021
"""

import numpy as np

from wflo_mdao.search.methods.shared.candidates import Candidates, Chosen
from wflo_mdao.search.methods.shared.flips import begin, flipped
from wflo_mdao.search.methods.shared.scoring import SHORTFALL, Scorer, is_better, leader
from wflo_mdao.search.runtime.run import Run


def greedy(run: Run, score: Scorer, cells: Candidates) -> None:
    """Start from one random turbine, and make the best addition or removal until none helps.

    A farm that has its turbines but breaks a limit then loses the turbine that is most to blame, and gains another.
    """
    begin(run, score, cells, 1)
    has_limits = bool(run.evaluator.slots and run.evaluator.slots.whole.limits)
    while True:
        chosen, old = run.memory["chosen"], run.memory["score"]
        run.stage = f"{chosen.sum()} turbines"
        trial, new = _best_flip(score, cells, chosen, chosen | cells.open_cells(chosen))
        if not is_better(new, old) and has_limits and 0 < old[0] < SHORTFALL:
            fewer = _best_flip(score, cells, chosen, chosen)[0]
            trial, new = _best_flip(score, cells, fewer, cells.open_cells(fewer))
        if not is_better(new, old):
            return
        run.mark(chosen=trial, score=new)


def _best_flip(score: Scorer, cells: Candidates, chosen: Chosen, among: Chosen) -> tuple[Chosen, list[float]]:
    """Return the best layout that differs from the chosen one in one of the cells `among`, and its score."""
    flips = np.flatnonzero(among).tolist()
    scores = score([cells.layout(flipped(chosen, cell)) for cell in flips]).tolist()
    return flipped(chosen, flips[best := leader(scores)]), scores[best]
