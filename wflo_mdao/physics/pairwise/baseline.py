"""Score layouts on the pairwise model by their few differences from one solved layout, the baseline."""

import numpy as np

from wflo_mdao.physics.pairwise.kernels import loaded_state, worth
from wflo_mdao.physics.pairwise.model import PairModel, PairState, new_state, own_count, with_count
from wflo_mdao.physics.simd.jit import kernel
from wflo_mdao.plant.checks.values import Floats, Ints

_SPARES = 8  # turbines that a layout may have beyond the baseline's
_FAR_AWAY = 1e9  # m; a turbine that is not part of the layout stands about here, where no wake reaches
_MOST_CHANGES = 0.3  # turbines lifted or put down, as a share of all, beyond which scoring afresh is quicker


class Baseline:
    """A solved layout of the first turbines of a `model`. A baseline serves one thread.

    Every layout is scored from a fresh copy of the baseline, so that not even its rounding depends on the layouts that
    were scored before.
    """

    def __init__(self, model: PairModel, x: Floats, y: Floats) -> None:
        self._whole, self._model = model, with_count(model, min(len(x) + _SPARES, own_count(model)))
        self._n = own_count(self._model)
        away = _FAR_AWAY * np.arange(1.0, 1 + self._n - len(x))
        self._solved, self._trial = loaded_state(self._model, np.r_[x, away], np.r_[y, away])[0], new_state(self._model)
        self._is_present, self._by_place = np.arange(self._n) < len(x), np.argsort(x + 1j * y)
        self._places = (x + 1j * y)[self._by_place]

    def yields(self, x: Floats, y: Floats, kinds: Ints) -> Floats:
        """Return the GWh of turbines of these kinds at these positions in m; each of shape (turbines,)."""
        places, own_kinds = x + 1j * y, self._model.kind[: self._n]
        found = np.minimum(np.searchsorted(self._places, places), len(self._places) - 1)
        rows = self._by_place[found]
        is_new = (self._places[found] != places) | (own_kinds[rows] != kinds)
        is_free = np.ones(self._n, dtype=bool)
        is_free[rows[~is_new]] = False
        leaving, arriving = np.flatnonzero(is_free & self._is_present), np.flatnonzero(is_new)
        is_distinct = self._n - np.count_nonzero(is_free) == len(x) - len(arriving)
        if not is_distinct or len(leaving) + len(arriving) > max(_MOST_CHANGES * len(x), 2):
            return self._afresh(x, y, kinds)
        for kind in set(kinds[arriving].tolist()):
            own, free = arriving[kinds[arriving] == kind], np.flatnonzero(is_free & (own_kinds == kind))
            if len(free) < len(own):
                return self._afresh(x, y, kinds)
            rows[own] = free[: len(own)]
        for field in ("x", "y", "total", "energy", "boost"):
            np.copyto(getattr(self._trial, field), getattr(self._solved, field))
        _change(self._model, self._trial, leaving, rows[arriving], x[arriving], y[arriving])
        return self._trial.energy.sum(axis=1)[rows]

    def _afresh(self, x: Floats, y: Floats, kinds: Ints) -> Floats:
        whole = self._whole.kind
        model = self._whole._replace(kind=np.r_[kinds, whole[own_count(self._whole) :]].astype(whole.dtype))
        return loaded_state(model, x, y)[0].energy[: len(x)].sum(axis=1)


@kernel
def _change(model: PairModel, state: PairState, leaving: Ints, arriving: Ints, x: Floats, y: Floats) -> None:
    """Take the `leaving` turbines far away, and then put the `arriving` ones down at x and y."""
    for i in leaving:
        worth(model, state, i, state.x[i], state.y[i], -1.0, True)
        state.x[i], state.y[i] = -_FAR_AWAY, -_FAR_AWAY
    for k in range(len(arriving)):
        worth(model, state, arriving[k], x[k], y[k], 1.0, True)
