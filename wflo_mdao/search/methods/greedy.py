"""`--method greedy`: place turbines one at a time on a grid of candidate places.

Algorithm 1 of Stanley, Roberts, King and Bay (2021), https://doi.org/10.5194/wes-6-1143-2021
"""

import numpy as np

from wflo_mdao.plant.checks.values import Ints
from wflo_mdao.search.methods.shared.candidates import Candidates, Chosen
from wflo_mdao.search.methods.shared.flips import adopt, begin, flipped
from wflo_mdao.search.methods.shared.scoring import SHORTFALL, Scorer, is_better, leader
from wflo_mdao.search.methods.shared.screening import is_screened
from wflo_mdao.search.runtime.run import Run

# How many of the nearest open cells a lifted turbine tries, and how many of the others.
_QUICK_TRIES, _TRUE_TRIES = (8, 12), (6, 0)
_SHORTLIST = 64  # of the flips that are tried before all the others


def greedy(run: Run, score: Scorer, cells: Candidates) -> None:
    """Start from one random turbine, and make the best addition or removal until none helps.

    A farm that has its turbines but breaks a limit then loses the turbine that is most to blame, and gains another.

    The screened form begins with the start, takes the best of a shortlist of flips if that helps, and in between lifts
    every turbine to place it again.
    """
    if not is_screened(run):
        begin(run, score, cells, 1)
        _flip_until_none_helps(run, score, cells)
        return
    begin(run, score, cells, 1, waiting=[], has_gained=True)
    while len(run.memory["waiting"]) or run.memory["has_gained"]:
        if not len(run.memory["waiting"]):
            _flip_until_none_helps(run, score, cells)
            run.mark(waiting=run.rng.permutation(np.flatnonzero(run.memory["chosen"])), has_gained=False)
        _place_again(run, score, cells)


def _place_again(run: Run, score: Scorer, cells: Candidates) -> None:
    """Lift each waiting turbine in turn, and put it in the best of some open cells if that helps."""
    run.stage, (n_near, n_far) = "placing again", _QUICK_TRIES if score.is_quick else _TRUE_TRIES
    while len(waiting := run.memory["waiting"]):
        chosen = run.memory["chosen"]
        fewer = flipped(chosen, waiting[0])
        others = cells.nearest_to(waiting[0], cells.open_cells(fewer) & ~chosen)
        tries = np.r_[others[:n_near], run.rng.permutation(others[n_near:])[:n_far]]
        trial, new = _best_flip(score, cells, fewer, tries) if len(tries) else (chosen, run.memory["score"])
        if is_better(new, run.memory["score"]):
            adopt(run, score, cells, trial, new, waiting=waiting[1:], has_gained=True)
        else:
            run.mark(waiting=waiting[1:])


def _flip_until_none_helps(run: Run, score: Scorer, cells: Candidates) -> None:
    has_limits = bool(run.evaluator.slots and run.evaluator.slots.whole.limits)
    while True:
        chosen, old = run.memory["chosen"], run.memory["score"]
        run.stage = f"{chosen.sum()} turbines"
        flips, (trial, new) = np.flatnonzero(chosen | cells.open_cells(chosen)), (chosen, old)
        if is_screened(run):
            flips = flips if chosen.sum() > cells.least else flips[~chosen[flips]]
            if len(flips) > _SHORTLIST:
                flips = run.rng.permutation(flips)
                (trial, new), flips = _best_flip(score, cells, chosen, flips[:_SHORTLIST]), flips[_SHORTLIST:]
        if len(flips) and not is_better(new, old):
            trial, new = _best_flip(score, cells, chosen, flips)
        if not is_better(new, old) and has_limits and 0 < old[0] < SHORTFALL:
            fewer = _best_flip(score, cells, chosen, np.flatnonzero(chosen))[0]
            trial, new = _best_flip(score, cells, fewer, np.flatnonzero(cells.open_cells(fewer)))
        if not is_better(new, old):
            return
        adopt(run, score, cells, trial, new)


def _best_flip(score: Scorer, cells: Candidates, chosen: Chosen, among: Ints) -> tuple[Chosen, list[float]]:
    """Return the best layout that differs from the chosen one in one of the cells `among`, and its score."""
    flips = among.tolist()
    scores = score([cells.layout(flipped(chosen, cell)) for cell in flips]).tolist()
    return flipped(chosen, flips[best := leader(scores)]), scores[best]
