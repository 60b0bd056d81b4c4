"""The quick model's score of a layout: the farm's yield, less what the turbines pay for their places.

The quick model is the pairwise one or its sketch. Kernels that use the functions here work on either.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba.extending import overload

from wflo_mdao.physics.pairwise.kernels import loaded_state, rescore, worth
from wflo_mdao.physics.pairwise.model import PairModel, PairState, n_own, new_state
from wflo_mdao.physics.simd.compiler.dispatchers import OPTIONS
from wflo_mdao.physics.simd.compiler.pipeline import HelperPipeline
from wflo_mdao.physics.simd.jit import kernel
from wflo_mdao.physics.sketch.kernels import sketch_rescore, sketch_worth
from wflo_mdao.physics.sketch.model import Sketch, SketchState, new_sketch_state
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.search.problem.site import Site, total_cost

QuickModel = PairModel | Sketch
QuickState = PairState | SketchState


def _on_either(on_pairs: Any, on_sketch: Any) -> Callable[..., float]:
    """Return a function that kernels can call with either model first, and that compiles only that model's kernel."""

    def either(model: Any, *arguments: Any) -> float:
        raise TypeError("only a kernel can call this function")

    @overload(either, strict=False, jit_options=OPTIONS | {"forceinline": True, "pipeline_class": HelperPipeline})
    def choose(model: Any, *arguments: Any) -> Any:
        chosen = on_sketch if model.instance_class is Sketch else on_pairs
        return lambda model, *arguments: chosen(model, *arguments)

    return either


quick_worth, _rescore = _on_either(worth, sketch_worth), _on_either(rescore, sketch_rescore)


def new_quick_state(model: QuickModel) -> Any:
    return new_sketch_state(model) if isinstance(model, Sketch) else new_state(model)


@kernel
def score_layouts(model: QuickModel, site: Site, state: QuickState, rows: Floats) -> None:
    """Put the net yield in each row, before its every x and every y. Rows that begin with -inf are skipped."""
    n = n_own(model)
    for k in range(len(rows)):
        if rows[k, 0] > -np.inf:
            for i in range(n):
                state.x[i], state.y[i] = rows[k, 1 + i], rows[k, 1 + n + i]
            rows[k, 0] = _rescore(model, state) - total_cost(site, state.x, state.y, n)


def quick_state(model: QuickModel, site: Site, x: Floats, y: Floats) -> tuple[Any, float]:
    """Return a new state of the quick model at these positions, and its net yield."""
    if isinstance(model, Sketch):
        score_layouts(model, site, drawn := new_sketch_state(model), rows := np.concatenate([[0.0], x, y])[None])
        return drawn, float(rows[0, 0])
    state, energy = loaded_state(model, x, y)
    return state, energy - total_cost(site, state.x, state.y, len(x)) if site.cost.size else energy
