"""A model's objective and constraints as one vector of rows, each of which should be at least 0."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from openmdao.utils.units import convert_units

from wflo_mdao.drivers.model.adapter import Adapter, Variable
from wflo_mdao.drivers.model.inspection import Inspection
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.plant.feasibility import FEASIBILITY_TOLERANCE
from wflo_mdao.search.problem.rest import Constraint
from wflo_mdao.search.problem.site import ACCEPTED_OVERSTEP

_LIMIT_TOLERANCES = 1e-6, 1e-4  # of a scaled margin of noise or turbulence, during and after a search


class Rows:
    """The model's constraints as one vector, with a row for each finite bound, and the equalities first.

    A row is `factor * (responses[entry] - limit)`.
    """

    def __init__(self, adapter: Adapter, inspection: Inspection, constraints: list[Variable], tolerance: float) -> None:
        self._adapter, self.responses = adapter, adapter.objectives + constraints
        self.sign = float(np.sign(adapter.objectives[0].scaler[0]))
        self._splits = np.cumsum([len(variable) for variable in self.responses])
        self.constraints: list[Constraint] = []
        blocks, self.n_equalities, n_rows = [np.zeros((5, 0))], 0, 0
        for variable, first in sorted(
            zip(constraints, self._splits, strict=False), key=lambda it: it[0].equals is None
        ):
            diameter, still = inspection.diameters.get(variable.name), inspection.still_entries(variable)
            blocks.append(block := _rows(variable, first, diameter, tolerance, still))
            if scale := inspection.limit_scale(variable):
                block[1], block[3], block[4] = scale, *_LIMIT_TOLERANCES
            rows, entries = slice(n_rows, n_rows := n_rows + block.shape[1]), block[0].astype(int) - first
            if len(entries):
                size = adapter.size(variable.source)
                self.constraints.append(Constraint(variable.name, rows, variable.indices[entries], size))
            self.n_equalities += 0 if variable.equals is None else block.shape[1]
        entries, self.factors, self._limits, self.tolerance, self._last_tolerance = np.hstack(blocks)
        self.entries = entries.astype(int)

    def read(self) -> tuple[float, Floats]:
        """Return the objective, of which lower is better, and the rows, as the model now holds them."""
        values = np.concatenate([self._adapter.get(variable) for variable in self.responses])
        return self.sign * values[0], self.factors * (values[self.entries] - self._limits)

    def seeds(self, objective_weight: float, weights: Floats) -> list[Floats]:
        """Turn weights on the objective and on the rows into a seed for each response."""
        seeds = np.bincount(self.entries, weights * self.factors, self._splits[-1]).astype(float)
        seeds[0] = objective_weight * self.sign
        return np.split(seeds, self._splits[:-1])

    def worst_miss(self, rows: Floats) -> str | None:
        """Describe the constraint that is missed most, if any is. A margin may be missed by 1 mm."""
        misses = self._misses(rows)
        if not np.any(misses > self._last_tolerance):
            return None
        row = np.argmax(misses - self._last_tolerance)
        variable = self.responses[np.searchsorted(self._splits, self.entries[row], side="right")]
        amount = misses[row] / abs(self.factors[row])
        return f"the constraint {variable.name} is missed by {amount:.3g} {variable.units or ''}".strip()

    def own_constraints(self, rows: Floats) -> tuple[dict[str, Any], ...]:
        """Return the entry that is nearest to its limit, or farthest beyond it, of each of the user's constraints."""
        misses, found = self._misses(rows), []
        variables = {variable.name: variable for variable in self.responses[1:]}
        for each in self.constraints:
            source, units = variables[each.name].source, variables[each.name].units
            is_ours = type(self._adapter.owner(source)).__module__.startswith("wflo_mdao.")
            if (is_ours and source.endswith("_margin")) or not np.isfinite(rows[each.rows]).all():
                continue
            row = each.rows.start + (worst := int(np.argmax(misses[each.rows])))
            limit, factor = float(self._limits[row]), float(self.factors[row])
            found.append(
                {
                    "name": each.name,
                    "bound": "equal to" if row < self.n_equalities else "at least" if factor > 0 else "at most",
                    "limit": limit,
                    "worst": limit + float(rows[row]) / factor,
                    "units": units,
                    "index": int(each.entries[worst]) if each.size > 1 else None,
                    "kept": bool(misses[row] <= self._last_tolerance[row]),
                }
            )
        return tuple(found)

    def _misses(self, rows: Floats) -> Floats:
        return np.r_[np.abs(rows[: self.n_equalities]), -rows[self.n_equalities :]]


def _rows(variable: Variable, first: int, diameter: float | None, tolerance: float, still: NDArray[np.bool_]) -> Floats:
    """Return the entry, factor and limit of each of a constraint's rows, and its tolerance during and after a search.

    A search keeps a margin far more tightly than the 1 mm that counts as feasible, but for the entries that are
    `still`: it cannot mend those, so their limits give way by that much.
    """
    entries, scale, ones = first + np.arange(len(variable)), np.abs(variable.scaler), np.ones(len(variable))
    give, during, after = 0 * ones, tolerance * ones, tolerance * ones
    if diameter is not None:
        metres = convert_units(1.0, variable.units, "m")
        give = still * (FEASIBILITY_TOLERANCE - ACCEPTED_OVERSTEP) / metres * (variable.equals is None)
        scale, during = ones * metres / diameter, ones * ACCEPTED_OVERSTEP / diameter
        after = (FEASIBILITY_TOLERANCE - give * metres) / diameter
    limits = [(1, variable.lower), (-1, variable.upper)] if variable.equals is None else [(1, variable.equals)]
    rows = np.hstack([[entries, side * scale, limit - side * give, during, after] for side, limit in limits])
    return rows[:, np.isfinite(rows[2])]
