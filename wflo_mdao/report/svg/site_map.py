"""The layers of the report's maps: the sea bed, the site, cables, noise, a lattice and the turbines."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import shapely

from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.offshore.bathymetry import Bathymetry
from wflo_mdao.plant.offshore.depth_limits import depth_range
from wflo_mdao.plant.offshore.network import CableType, Network
from wflo_mdao.plant.study import Study
from wflo_mdao.report.figures.cables import cable_name, cables_in_use
from wflo_mdao.report.figures.map_view import counted, holes_of, in_view
from wflo_mdao.report.figures.noise import label_places, noise_contours, receptor_points
from wflo_mdao.report.figures.yields import Yields
from wflo_mdao.report.svg.canvas import Canvas
from wflo_mdao.report.svg.colours import WATER, Scale
from wflo_mdao.report.svg.marks import ALARM, INK, dots, element, shortened, square, stamps

_SITE, _EDGE, _CLOSED, _NOISE = "#eaf1f6", "#5f7788", "#7d7468", "#1b7837"
_LAND, _NO_DEPTH = "#e6dcc3", "#e4e4e4"  # white would pass for shallow water
_CABLES = Scale("", 0, 1, ("c2378f", "7d1f70", "2d0a3d"))  # sea charts draw cables in magenta
_DEPTH_POINTS = 300_000
_MOST_NAMES, _WIDEST_NAME = 200, 90
_MOST_LATTICE_LINES = 400
_HOUSE = "m-5 5v-6l5-5 5 5v6z"


def draw_depths(canvas: Canvas, study: Study, bathymetry: Bathymetry) -> None:
    x, y = canvas.grid(_DEPTH_POINTS)
    depth, gaps = bathymetry.depth_at(x[:1], y[:, :1]), bathymetry.is_gap(x[:1], y[:, :1])
    least, most = depth_range(study.cable_area.geometry, bathymetry)
    canvas.scales.append(scale := Scale("Depth (m)", max(least, 0), max(most, max(least, 0) + 1), WATER))
    shades, palette = scale.shade_of(depth), scale.palette
    for label, colour, where in (("Land", _LAND, (depth <= 0) & ~gaps), ("No depths", _NO_DEPTH, gaps)):
        if where.any():
            shades[where], palette = len(palette), [*palette, colour]
            canvas.add(" ", label, element("rect", width=22, height=16, fill=colour))
    canvas.paint(shades, palette)


def draw_site(canvas: Canvas, study: Study, is_filled: bool = True) -> None:
    """Draw the area that is open to turbines, and what was cut from it."""
    site, setbacks = study.cable_area, study.cable_area._setbacks
    outer = next((each.shape for each in setbacks if each.is_inside), None)
    closed = holes_of(site.geometry) if outer is None else outer.difference(site.geometry)
    label = "Setbacks and exclusions" if setbacks else "Excluded"
    canvas.area([closed, site.excluded] if setbacks else closed, label, fill="url(#hatch)")
    canvas.area(site.geometry, "Open to turbines", fill=_SITE if is_filled else "none", stroke=_EDGE)
    if study._uncut_boundary is not site:
        deep = site.geometry.difference(study._uncut_boundary.geometry)
        canvas.area(deep, "Beyond the depth limits", fill="url(#stipple)", stroke=_EDGE, stroke_width=0.4)
    if outer is not None:
        canvas.area(outer, "Edge of the site", stroke=INK, stroke_dasharray="6 3")


def draw_obstacles(canvas: Canvas, study: Study) -> None:
    """Draw the things from which setbacks are measured."""
    shapes = np.array([each.shape for each in study.cable_area._setbacks if not each.is_inside], dtype=object)
    canvas.area(shapes, "Area with a setback", fill=_CLOSED, fill_opacity=0.45)
    canvas.paths(shapes, "Line with a setback", stroke=_CLOSED, stroke_width=2)
    if len(points := shapely.get_coordinates(shapes[shapely.get_dimensions(shapes) == 0])):
        canvas.marks(points, partial(dots, diameter=5, colour=_CLOSED), "Point with a setback")


def draw_neighbours(canvas: Canvas, study: Study, diameter: float) -> None:
    if study.neighbours:
        half, points = diameter / 2, study.neighbour_positions.T
        draw = partial(stamps, shape=f"m0 {-half:.1f}l{half:.1f} {diameter:.1f}h{-diameter:.1f}z", fill="#6b7780")
        canvas.marks(points, draw, counted("Neighbours", canvas.view, points), half)


def draw_cables(canvas: Canvas, network: Network, types: tuple[CableType, ...]) -> None:
    """Draw the dearer cables darker and thicker, so that the types can be told apart without colour."""
    used, weight = cables_in_use(network, types), float(np.clip(10 / len(network.paths) ** 0.5, 0.6, 1))
    for (cable, links), rank in zip(used.items(), np.linspace(0, 1, len(used)), strict=True):
        style = {"stroke": _CABLES.palette[_CABLES.shade_of(rank)], "stroke_width": weight * (1.3 + 1.7 * rank)}
        paths = [shapely.LineString(network.paths[link]) for link in np.flatnonzero(links)]
        canvas.paths(paths, f"Cable for {cable_name(cable)}", **style)
    canvas.marks(network.substations, partial(stamps, shape=square(12), fill="#ffe14d", stroke=INK), "Substation", 7)


def draw_lattice(canvas: Canvas, study: Study, lattice: Mapping[str, Sequence[float]]) -> None:
    """Draw the rows and the columns of a lattice across the site."""
    origin, steps = np.array(lattice["origin"]), np.array([lattice["a"], lattice["b"]])
    hull = study.cable_area.geometry.convex_hull
    nodes = (shapely.get_coordinates(hull) - origin) @ np.linalg.inv(steps)
    low, high = np.floor(nodes.min(axis=0)), np.ceil(nodes.max(axis=0))
    if (high - low).sum() <= _MOST_LATTICE_LINES:
        ends = [[(i, low[1]), (i, high[1])] for i in np.arange(low[0], high[0] + 1)]
        ends += [[(low[0], j), (high[0], j)] for j in np.arange(low[1], high[1] + 1)]
        rows = shapely.intersection(shapely.linestrings(origin + np.array(ends) @ steps), hull)
        canvas.paths(rows, "Rows of the lattice", stroke=INK, stroke_width=0.6, stroke_opacity=0.45)


def draw_noise(canvas: Canvas, study: Study, receptors: Sequence[Mapping[str, Any]]) -> list[tuple[Floats, str]]:
    """Draw the contours and the receptors. Return the places along the contours that may bear their labels."""
    limits, places = {each["limit_dba"] for each in receptors}, []
    contours = noise_contours(study, canvas.view)
    for is_limit, label, width in ((False, "Noise level", 0.7), (True, "Noise level that is a limit", 1.8)):
        levels = [line for level, found in contours.items() if (level in limits) == is_limit for line in found]
        canvas.paths([shapely.LineString(each) for each in levels], label, stroke=_NOISE, stroke_width=width)
    for level, found in contours.items():
        places.append((canvas.at(label_places(canvas.view, found)), f"{level:g} dB(A)"))
    points, kept = receptor_points(study), np.array([each["kept"] for each in receptors])
    for label, chosen, colour in (("Receptors", kept, _NOISE), ("Receptors above their limit", ~kept, ALARM)):
        if chosen.any():
            draw = partial(stamps, shape=_HOUSE, fill=colour, stroke="#fff", stroke_width=0.7)
            canvas.marks(points[chosen], draw, counted(label, canvas.view, points[chosen]), 6)
    return places


def label_noise(
    canvas: Canvas, study: Study, contours: list[tuple[Floats, str]], names: Sequence[str], diameter: float
) -> None:
    points = receptor_points(study)
    shown = np.flatnonzero(in_view(canvas.view, points)).tolist()
    for k in shown if len(shown) <= _MOST_NAMES else ():
        place, words = canvas.at(points[k])[0], shortened(names[k], 1.5 * _WIDEST_NAME, 11)
        any(canvas.label(place, words, 11, gap, fill=_NOISE) for gap in (6, _ring_radius(diameter)))
    for places, words in contours:
        any(canvas.label(place, words, 11, None, fill=_NOISE, stroke_width=6) for place in places)


def dot_diameter(canvas: Canvas, layout: Layout) -> float:
    """Return a size of the turbines' dots at which few touch."""
    places = canvas.at(np.column_stack([layout.x, layout.y]))
    points = shapely.points(places)
    apart = shapely.STRtree(points).query_nearest(points, return_distance=True, exclusive=True)[1]
    largest = 8 + canvas.size[0] / 200
    return float(np.clip(0.42 * np.median(apart), 3, largest) if len(apart) else largest)


def draw_turbines(canvas: Canvas, yields: Yields, scale: Scale, diameter: float) -> None:
    """Draw each turbine in the colour of its wake loss."""
    points, shades = np.column_stack([yields.layout.x, yields.layout.y]), scale.shade_of(yields.loss)
    places, palette = canvas.at(points), scale.palette
    filled = [dots(places[shades == each], diameter - min(diameter / 6, 1.6), palette[each]) for each in set(shades)]
    canvas.add(element("g", dots(places, diameter, INK) + "".join(filled), **{"class": "turbines"}))
    canvas.reserve(places, diameter / 2)
    canvas.scales.insert(0, scale)
    if (fixed := yields.layout.fixed).any():
        draw = partial(stamps, shape=square(min(diameter + 3, 15)), fill="none", stroke=INK)
        canvas.marks(points[fixed], draw, "Fixed")


def label_turbines(canvas: Canvas, layout: Layout, diameter: float) -> None:
    """Write each name for which there is room."""
    if len(layout) <= _MOST_NAMES:
        size = 12 if len(layout) <= 40 else 10
        for name, place in zip(layout.names, canvas.at(np.column_stack([layout.x, layout.y])), strict=True):
            words = shortened(name, _WIDEST_NAME, size)
            any(canvas.label(place, words, size, gap) for gap in (diameter / 2, _ring_radius(diameter)))


def _ring_radius(diameter: float) -> float:
    return max(diameter / 2 + 3, 7)


def mark_worst(canvas: Canvas, letters: Mapping[tuple[float, float], str], diameter: float) -> None:
    """Ring the places at which the rules come nearest to their limits, and write the rules' letters beside them."""
    if letters:
        radius, points = _ring_radius(diameter), np.array(list(letters))
        ring = f"m{-radius:.1f} 0" + "".join(f"a1 1 0 0 0 {side * 2 * radius:.1f} 0" for side in (1, -1))
        draw = partial(stamps, shape=ring, fill="none", stroke="#0b57d0", stroke_width=1.6)
        canvas.marks(points, draw, "Worst place of a rule, by its letter", radius)
        for place, words in zip(canvas.at(points), letters.values(), strict=True):
            canvas.label(place, words, 14, radius, fill="#0b57d0", font_weight="bold")
