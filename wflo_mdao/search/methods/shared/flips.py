"""Steps that the greedy and the repeated-sweep searches share."""

from wflo_mdao.search.methods.shared.candidates import Candidates, Chosen
from wflo_mdao.search.methods.shared.scoring import Scorer
from wflo_mdao.search.methods.shared.screening import first_layout, is_screened, needs_rescoring
from wflo_mdao.search.runtime.run import Run


def begin(run: Run, score: Scorer, cells: Candidates, count: int, **memory: object) -> None:
    """Choose and score a first layout, unless the run is being resumed, and store it with the method's `memory`.

    In the paper's form the layout has `count` random cells. In the screened form it is the start, moved onto the grid.
    """
    if "chosen" in run.memory and not needs_rescoring(run):
        return
    run.stage = "first layout"
    if (chosen := run.memory.get("chosen")) is None:
        chosen = cells.snapped(*first_layout(run), run.rng) if is_screened(run) else cells.random(count, run.rng)
    adopt(run, score, cells, chosen, score([cells.layout(chosen)])[0].tolist(), rescore=False, **memory)


def adopt(run: Run, score: Scorer, cells: Candidates, chosen: Chosen, result: list[float], **memory: object) -> None:
    """Go on from these cells, whose score is `result`."""
    score.lead(*cells.layout(chosen))
    run.mark(chosen=chosen, score=result, **memory)


def flipped(chosen: Chosen, cell: int) -> Chosen:
    """Return a copy of the chosen cells with one cell filled if it was empty, or emptied if it was full."""
    other = chosen.copy()
    other[cell] ^= True
    return other
