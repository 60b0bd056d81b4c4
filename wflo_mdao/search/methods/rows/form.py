"""The demand that every turbine stands on one lattice, as a run and a driver check it."""

import cmath
import math
from typing import Any, NamedTuple

import numpy as np

from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.plant.feasibility import FEASIBILITY_TOLERANCE
from wflo_mdao.plant.layout import Layout
from wflo_mdao.search.methods.rows.lattice import Lattice, RowRules
from wflo_mdao.search.methods.rows.nodes import Ground
from wflo_mdao.search.methods.rows.race import Entrant
from wflo_mdao.search.methods.rows.recognition import lattice_through
from wflo_mdao.search.methods.rows.shortfall import most_in_rows
from wflo_mdao.search.problem.evaluator import Evaluator
from wflo_mdao.search.runtime.run import Run

_DENSEST_LANE = math.sqrt(3) / 2  # of the spacing


class RowForm(NamedTuple):
    """The `Form` of a layout in rows. Turbines that may not move are exempt."""

    direction: float | None  # of the rows, in degrees clockwise from the map's north
    lane_width: float | None  # m

    def rules(self, evaluator: Evaluator, design: Floats) -> RowRules:
        assert evaluator.slots is not None
        site = evaluator.slots.whole.site
        rules = RowRules(max(evaluator.spacing_at(design), site.diameter), self.lane_width or 0.0, None, site.plane)
        if self.direction is None:
            return rules
        # Every lattice has lines of nodes in almost any direction, so a direction means nothing without a lane.
        lane = max(rules.lane, _DENSEST_LANE * rules.spacing)
        return rules._replace(lane=lane, along=cmath.rect(1, math.radians(90 - self.direction)))

    def lattice_of(self, evaluator: Evaluator, design: Floats) -> Lattice | None:
        assert evaluator.slots is not None
        x, y = evaluator.slots.positions(design)
        points = (x + 1j * y)[evaluator.slots.n_fixed :]
        return lattice_through(points, self.rules(evaluator, design)) if len(points) else None

    def holds(self, evaluator: Evaluator, design: Floats) -> bool:
        return self.lattice_of(evaluator, design) is not None

    def details(self, run: Run, layout: Layout) -> dict[str, Any]:
        lattice = self.lattice_of(run.evaluator, run.best.design)
        assert lattice is not None
        off = np.flatnonzero(lattice.misses(layout.x + 1j * layout.y) > FEASIBILITY_TOLERANCE)
        steps = {name: [step.real, step.imag] for name, step in lattice._asdict().items()}
        asked = {"row_direction_deg": self.direction, "least_lane_width_m": self.lane_width}
        found = {"lattice": steps} | {name: value for name, value in asked.items() if value is not None}
        return found | ({"off_lattice": [layout.names[k] for k in off]} if len(off) else {})

    def failure(self, count: int) -> str:
        asked = [f"rows along {self.direction:g}°"] if self.direction is not None else []
        asked += [f"lanes of {self.lane_width:g} m"] if self.lane_width else []
        return f"no lattice{' with ' * bool(asked)}{' and '.join(asked)} was found for {count} turbines"

    def fitting(self, run: Run, model: Evaluator) -> Floats:
        slots = model.slots
        assert slots is not None
        design, best = slots.with_count(run.best.design, slots.fewest), self.lattice_of(model, run.best.design)
        ground = Ground.of(model.held(design), self.rules(model, run.best.design))
        lattices = [Entrant.restored(each).lattice for each in run.memory.get("pool", [])[:1]] or filter(None, [best])
        pinned = np.array(slots.positions(design))[:, : slots.n_fixed]
        return most_in_rows(ground, slots.limits(slots.fewest), pinned, list(lattices))
