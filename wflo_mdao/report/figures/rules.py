"""Each rule that a layout must keep, with its limit, its worst value and the place of that value."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from wflo_mdao.physics.rules.assessment import effective_turbulence
from wflo_mdao.plant.boundary import Setback
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.plant.feasibility import FEASIBILITY_TOLERANCE
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.offshore.economics import OffshoreEconomics, clearance_of
from wflo_mdao.plant.rules.limits import NOISE, NOISE_TOLERANCE, TURBULENCE, TURBULENCE_TOLERANCE
from wflo_mdao.plant.study import Study
from wflo_mdao.report.figures.noise import receptor_figures

Rule = dict[str, Any]  # plain data, as `result.json` holds it

AT_LEAST, AT_MOST, EQUAL_TO = "at least", "at most", "equal to"

_DEPTH_TOLERANCE = 0.01  # m; the search keeps to a contour, which is straight where the sea bed is curved
_BEARING_TOLERANCE = 1e-4  # degrees
_DIGITS = {"m": ",.1f", "dB(A)": ".2f"}


def rule_figures(study: Study) -> dict[str, Any]:
    """Return the `rules` of the study's layout, and any `receptors` and each turbine's `effective_turbulence`.

    As in the search, fixed turbines are exempt from the site and from the spacing among themselves.
    """
    free, rules, found = ~study.layout.fixed, [], dict[str, Any]()
    if free.any():
        movable = study.layout.subset(free)
        rules += [_boundary(study, movable), *_setbacks(study, movable), *_spacing(study), *_depths(study, movable)]
    if receptors := receptor_figures(study):
        found["receptors"] = receptors
        rules.append(_noise(max(receptors, key=lambda each: each["level_dba"] - each["limit_dba"])))
    if study.effective_turbulence:
        found["effective_turbulence"] = (values := effective_turbulence(study)).tolist()
        found["most_turbulent_turbine"] = study.layout.names[values.argmax()]
        if limit := study.effective_turbulence.limit:
            more = {"unit": "", "tolerance": TURBULENCE_TOLERANCE}
            rules.append(
                _over_turbines(TURBULENCE, "Effective turbulence", AT_MOST, limit, values, study.layout, **more)
            )
    return found | {"rules": rules}


def search_rules(outcome: Any) -> list[Rule]:
    """Return the rules that a driver's run adds to those of the study: the rows, and the user's own constraints."""
    rows = _rows(outcome.layout, outcome.details) if outcome.details.get("lattice") else ()
    return [*rows, *map(_constraint, outcome.constraints)]


def substation_rules(study: Study, layout: Layout, substations: Any) -> list[Rule]:
    """Return the rule on the distance from any `substations`, to which only a search holds the turbines it may move."""
    if substations is None or not isinstance(study.economics, OffshoreEconomics) or layout.fixed.all():
        return []
    layout, limit = layout.subset(~layout.fixed), clearance_of(study.economics, study.largest_diameter)
    distance = shapely.distance(shapely.points(layout.x, layout.y), shapely.multipoints(substations))
    return [_over_turbines("substation_clearance", "Distance from a substation", AT_LEAST, limit, distance, layout)]


def stated(rule: Rule) -> tuple[str, str, str]:
    """Return a rule's limit, its worst value and the place of that value, in words."""
    digits, unit = _DIGITS.get(rule["unit"], ",.4g"), f" {rule['unit']}" * bool(rule["unit"])
    limit, worst = f"{rule['limit']:z{digits}}", f"{rule['worst']:z{digits}}"
    if not rule["kept"] and limit == worst:  # show by how much it is missed
        limit, worst = f"{rule['limit']:z,.7g}", f"{rule['worst']:z,.7g}"
    return f"{rule['bound']} {limit}{unit}", worst + unit, " and ".join(rule["where"])


def _rule(
    kind: str,
    description: str,
    bound: str,
    limit: float,
    worst: float,
    where: Sequence[str],
    position: Any,
    unit: str = "m",
    tolerance: float = FEASIBILITY_TOLERANCE,
) -> Rule:
    return {
        "rule": kind,
        "description": description,
        "bound": bound,
        "limit": float(limit),
        "worst": float(worst) + 0.0,
        "unit": unit,
        "where": list(where),
        "position": None if position is None else [float(each) for each in position],
        "kept": bool(
            {AT_MOST: worst - limit, AT_LEAST: limit - worst, EQUAL_TO: abs(worst - limit)}[bound] <= tolerance
        ),
    }


def _over_turbines(kind: str, text: str, bound: str, limit: float, values: Floats, layout: Layout, **more: Any) -> Rule:
    """Return the rule on a value that each of the layout's turbines has."""
    i = int(np.argmax(values) if bound == AT_MOST else np.argmin(values))
    return _rule(kind, text, bound, limit, values[i], [layout.names[i]], (layout.x[i], layout.y[i]), **more)


def _boundary(study: Study, layout: Layout) -> Rule:
    inside = _distance_inside(study.cable_area.geometry, layout)
    return _over_turbines("boundary", "Distance inside the area open to turbines", AT_LEAST, 0, inside, layout)


def _distance_inside(area: shapely.Geometry, layout: Layout) -> Floats:
    """Return each turbine's distance from the edge of an area, which is negative outside it."""
    shapely.prepare(edge := area.boundary)  # `shortest_line` then searches an index, which `distance` would not
    distance = shapely.length(shapely.shortest_line(edge, shapely.points(layout.x, layout.y)))
    return np.where(shapely.intersects_xy(area, layout.x, layout.y), distance, -distance)


def _setbacks(study: Study, layout: Layout) -> Iterator[Rule]:
    """Yield one rule for the site's edge, and one for each file of exclusions and each distance in that file."""
    groups: dict[tuple[str, float], list[Setback]] = {}
    for each in study.cable_area._setbacks:
        groups.setdefault((each.origin, each.distance), []).append(each)
    turbines = shapely.multipoints(np.column_stack([layout.x, layout.y]))
    for (origin, limit), group in groups.items():
        if group[0].is_inside:
            distance = _distance_inside(group[0].shape, layout)
        else:
            shapely.prepare(shapes := np.array([each.shape for each in group]))
            nearest = shapes[np.argmin(shapely.length(shapely.shortest_line(shapes, turbines)))]
            distance = shapely.length(shapely.shortest_line(nearest, turbines.geoms))
        yield _over_turbines("setback", f"Setback from {origin}", AT_LEAST, limit, distance, layout)


def _spacing(study: Study) -> Iterator[Rule]:
    """Yield the rule on the pair with the least room. An ellipse's limit is its radius on the line between the two."""
    layout, least = study.layout, study.min_spacing
    x, y = np.hstack([[layout.x, layout.y], study.neighbour_positions])
    if len(x) == 1:
        return
    names = [*layout.names, *(f"the neighbours' {name}" for each in study.neighbours for name in each.layout.names)]
    points, free = shapely.points(*study.spacing_plane.of(x - x[0], y - y[0])), np.flatnonzero(~layout.fixed)
    tree = shapely.STRtree(points)
    apart = tree.query_nearest(points[free], return_distance=True, exclusive=True)[1]  # blind to those on one spot
    first, second = tree.query(points[free], "dwithin", 1.000001 * max(apart.min() if len(apart) else 0.0, least))
    first, second = free[first][free[first] != second], second[free[first] != second]
    distance = np.hypot(x[first] - x[second], y[first] - y[second])
    limit = np.full(len(first), least)
    if study.ellipse:
        in_plane = shapely.distance(points[first], points[second])
        limit *= np.divide(distance, in_plane, out=np.ones(len(first)), where=in_plane > 0)
    k = np.argmin(distance - limit)
    i, j = sorted([first[k], second[k]])
    text = f"Spacing, by an ellipse of {study.ellipse}" if study.ellipse else "Spacing"
    yield _rule("spacing", text, AT_LEAST, limit[k], distance[k], [names[i], names[j]], (x[i], y[i]))


def _depths(study: Study, layout: Layout) -> Iterator[Rule]:
    if depths := study.bathymetry:
        depth = depths.depth_at(layout.x, layout.y)
        for kind, bound, limit in (("min_depth", AT_LEAST, depths.min_depth), ("max_depth", AT_MOST, depths.max_depth)):
            if limit is not None:
                yield _over_turbines(kind, "Water depth", bound, limit, depth, layout, tolerance=_DEPTH_TOLERANCE)


def _noise(receptor: Mapping[str, Any]) -> Rule:
    limit, level, place = receptor["limit_dba"], receptor["level_dba"], (receptor["x"], receptor["y"])
    return _rule(NOISE, "Noise", AT_MOST, limit, level, [receptor["name"]], place, "dB(A)", NOISE_TOLERANCE)


def _rows(layout: Layout, details: Mapping[str, Any]) -> Iterator[Rule]:
    """Yield the rules of a layout on a lattice, from which the turbines that the driver could not move are exempt."""
    origin, a, b = (np.array(details["lattice"][name]) for name in ("origin", "a", "b"))
    if (is_bound := ~np.isin(layout.names, details.get("off_lattice", []))).any():
        layout, steps = layout.subset(is_bound), np.array([a, b])
        nodes = (np.column_stack([layout.x, layout.y]) - origin) @ np.linalg.inv(steps)
        misses = np.hypot(*((nodes - nodes.round()) @ steps).T)
        rule = _over_turbines("rows", "Distance from a node of the lattice", AT_MOST, 0, misses, layout)
        yield rule | ({"where": [], "position": None} if rule["kept"] else {})  # rounding would choose the place
    if (least := details.get("least_lane_width_m")) is not None:
        lane = abs(a[0] * b[1] - a[1] * b[0]) / np.hypot(*a)
        yield _rule("lane_width", "Width of the lanes between rows", AT_LEAST, least, lane, [], None)
    if (asked := details.get("row_direction_deg")) is not None:
        bearing = asked + (np.degrees(np.arctan2(*a)) - asked + 90) % 180 - 90  # a row runs both ways
        yield _rule(
            "row_direction", "Bearing of the rows", EQUAL_TO, asked, bearing, [], None, "deg", _BEARING_TOLERANCE
        )


def _constraint(own: Mapping[str, Any]) -> Rule:
    where, text = [] if own["index"] is None else [f"entry {own['index']}"], f"Constraint {own['name']}"
    rule = _rule("constraint", text, own["bound"], own["limit"], own["worst"], where, None, own["units"] or "")
    return rule | {"kept": own["kept"]}  # by the driver's tolerance
