"""Assemble the report's maps from their layers."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from wflo_mdao.plant.offshore.economics import OffshoreEconomics
from wflo_mdao.plant.offshore.network import Network
from wflo_mdao.plant.study import Study
from wflo_mdao.report.figures.map_view import in_view, map_view
from wflo_mdao.report.figures.noise import receptor_points
from wflo_mdao.report.figures.wake_field import WakeField, colour_range
from wflo_mdao.report.figures.yields import Yields, loss_range
from wflo_mdao.report.svg import site_map
from wflo_mdao.report.svg.canvas import Canvas
from wflo_mdao.report.svg.colours import WAKES, WARM, Scale
from wflo_mdao.report.svg.marks import ALARM, dots
from wflo_mdao.report.tables import RuleRow, Tip

_WIDE, _HALF = 900, 500  # the widths of maps, in their own units


class Pin(NamedTuple):
    """A place on a map that shows a `tip` when it is pointed at."""

    left: float  # percent of the picture's width
    top: float  # percent of its height
    tip: Tip


def loss_scale(*all_yields: Yields) -> Scale:
    return Scale("Wake loss (%)", *loss_range(*all_yields), WARM)


def main_map(
    study: Study, yields: Yields, figures: dict[str, Any], network: Network | None, rules: Sequence[RuleRow]
) -> Canvas:
    """Return the map of the study's layout with all that bears on it."""
    layout, receptors = study.layout, figures.get("receptors", [])
    cabled = None if network is None else np.vstack(network.paths)
    canvas = Canvas(map_view(study, layout, points=cabled, receptors=receptor_points(study)), _WIDE)
    diameter = site_map.dot_diameter(canvas, layout)
    if study.bathymetry:
        site_map.draw_depths(canvas, study, study.bathymetry)
    site_map.draw_site(canvas, study, is_filled=not study.bathymetry)
    site_map.draw_obstacles(canvas, study)
    if figures.get("lattice"):
        site_map.draw_lattice(canvas, study, figures["lattice"])
    contours = site_map.draw_noise(canvas, study, receptors) if receptors else []
    if network is not None and isinstance(study.economics, OffshoreEconomics):
        site_map.draw_cables(canvas, network, study.economics.cables)
    site_map.draw_neighbours(canvas, study, 0.8 * diameter)
    site_map.draw_turbines(canvas, yields, loss_scale(yields), diameter)
    letters: dict[tuple[float, float], str] = {}
    for row in (row for row in rules if row.position and in_view(canvas.view, np.array([row.position]))[0]):
        letters[row.position] = f"{letters.get(row.position, '')} {row.letter}".strip()
    site_map.mark_worst(canvas, letters, diameter)
    site_map.label_turbines(canvas, layout, diameter)
    site_map.label_noise(canvas, study, contours, [each["name"] for each in receptors], diameter)
    return canvas


def pins(canvas: Canvas, tips: Sequence[Tip]) -> list[Pin]:
    points = np.array([tip.position for tip in tips])
    places, shown = canvas.percent_of_picture(points).tolist(), in_view(canvas.view, points)
    return [Pin(places[k][0], places[k][1], tips[k]) for k in np.flatnonzero(shown).tolist()]


def comparable_maps(study: Study, *all_yields: Yields) -> list[Canvas]:
    """Return a small map of each layout in `all_yields`, all with the same view and colour scale."""
    view, scale = map_view(study, *(each.layout for each in all_yields)), loss_scale(*all_yields)
    maps = [Canvas(view, _HALF) for _ in all_yields]
    diameter = min(site_map.dot_diameter(maps[0], each.layout) for each in all_yields)
    for canvas, yields in zip(maps, all_yields, strict=True):
        site_map.draw_site(canvas, study)
        site_map.draw_neighbours(canvas, study, 0.8 * diameter)
        site_map.draw_turbines(canvas, yields, scale, diameter)
        canvas.keys.clear()  # the main map's legend serves
    return maps


def wake_map(field: WakeField) -> Canvas:
    study, layout = field.study, field.study.layout
    canvas = Canvas(map_view(study, layout), _HALF)
    x, y = canvas.grid(field.most_points)
    speeds, diameter = field.speeds_at(x.ravel(), y.ravel()).reshape(x.shape), site_map.dot_diameter(canvas, layout) / 2
    canvas.scales.append(scale := Scale("Wind speed (m/s)", *colour_range(speeds), WAKES))
    canvas.paint(scale.shade_of(speeds), scale.palette)
    canvas.area(study.cable_area.geometry, stroke="#5f7788")
    site_map.draw_neighbours(canvas, study, 1.5 * diameter)
    canvas.add(dots(canvas.at(np.column_stack([layout.x, layout.y])), diameter, ALARM))
    return canvas
