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
from wflo_mdao.search.problem.evaluator import Evaluator
from wflo_mdao.search.runtime.run import Run

_DENSEST_LANE = math.sqrt(3) / 2  # of the spacing
_PACKING_TRIES = 1000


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

    def failure(self, run: Run) -> str:
        slots = run.evaluator.slots
        assert slots is not None
        design = slots.with_count(run.best.design, slots.fewest)
        ground = Ground.of(run.evaluator.held(design), self.rules(run.evaluator, design))
        pool = [Entrant.restored(each) for each in run.memory.get("pool", [])]
        most = max([_most_nodes(ground), *(ground.n_moving if each.fits else len(each.layout.x) for each in pool)])
        if most >= ground.n_moving:
            return f"the search ended before it had put the turbines in rows, though a lattice holds all {slots.fewest}"
        asked = [f"rows along {self.direction:g}°"] if self.direction is not None else []
        asked += [f"lanes of {self.lane_width:g} m"] if self.lane_width else []
        lattice = "lattice with " + " and ".join(asked) if asked else "lattice"
        beside = f", with the {slots.n_fixed} that may not move" if slots.n_fixed else ""
        return f"no {lattice} was found that holds {slots.fewest} turbines; {most + slots.n_fixed} did fit{beside}"


def _most_nodes(ground: Ground) -> int:
    """Return the most nodes that a short search puts on the site, and stop once there are enough."""
    rng, best, most = np.random.default_rng(0), None, 0.0
    for tried in range(_PACKING_TRIES):
        is_new = best is None or tried < _PACKING_TRIES / 2
        lattice = ground.random_lattice(rng) if is_new or not best else ground.nearby_lattice(best, rng)[0]
        nodes = ground.nodes(lattice)
        if len(nodes.points) + nodes.near_miss > most:
            best, most = lattice, len(nodes.points) + nodes.near_miss
        if most >= ground.n_moving:
            break
    return int(most)
