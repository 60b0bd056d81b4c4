"""`--method sweep`: repeated sweeps of a grid of candidate places.

Algorithm 3 of Stanley, Roberts, King and Bay (2021), https://doi.org/10.5194/wes-6-1143-2021
"""

import numpy as np

from wflo_mdao.search.methods.shared.candidates import Candidates, Chosen
from wflo_mdao.search.methods.shared.flips import adopt, begin, flipped
from wflo_mdao.search.methods.shared.scoring import Scorer, is_better
from wflo_mdao.search.runtime.run import Run

_PHASES = ("flips", "trades east", "trades north")


def repeated_sweep(run: Run, score: Scorer, cells: Candidates) -> None:
    """Fill or empty each cell, then trade it with its neighbours, until three phases in a row gain nothing.

    The first phase follows the rows, as in the authors' code, which packs a site tighter than a random order.
    """
    begin(run, score, cells, cells.least, phase=0, order=np.arange(len(cells)), place=0, last_gain=0)
    while (phase := run.memory["phase"]) - run.memory["last_gain"] <= len(_PHASES):
        kind, order = phase % len(_PHASES), run.memory["order"]
        run.stage = _PHASES[kind]
        for place in range(run.memory["place"], len(order)):
            chosen = run.memory["chosen"]
            trial = _traded(cells, chosen, order[place], kind - 1) if kind else _flip(cells, chosen, order[place])
            if trial is None:
                continue
            if is_better(result := score([cells.layout(trial)])[0].tolist(), run.memory["score"]):
                adopt(run, score, cells, trial, result, place=place + 1, last_gain=phase)
            else:
                run.mark(place=place + 1)
        run.mark(phase=phase + 1, order=run.rng.permutation(len(cells)), place=0)


def _flip(cells: Candidates, chosen: Chosen, cell: int) -> Chosen | None:
    """Return the chosen cells with one cell filled or emptied, or None if spacing or count forbids that."""
    may_flip = chosen.sum() > cells.least if chosen[cell] else cells.open_cells(chosen)[cell]
    return flipped(chosen, cell) if may_flip else None


def _traded(cells: Candidates, chosen: Chosen, cell: int, way: int) -> Chosen | None:
    """Move a turbine between a cell and its east (way 0) or north (1) neighbour. Return None if it cannot move."""
    other = cells.neighbours[way, cell]
    if other < 0 or chosen[cell] == chosen[other]:
        return None
    leaving, arriving = (cell, other) if chosen[cell] else (other, cell)
    return _flip(cells, flipped(chosen, leaving), arriving)
