"""The parts that all maps share: the axes, the scale bar, north, the site, the neighbours and the legend."""

import shapely
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from wflo_mdao.plant.study import Study
from wflo_mdao.report.figures.map_view import View, counted, holes_of, scale_bar

_WIDTH = 7.5  # inches
_TALLEST = 1.15  # the largest height of a map over its width
_LEFT, _RIGHT, _BOTTOM, _TOP = 0.55, 1.05, 0.55, 0.35  # inches
_INK = "#1d2b36"


def new_map(view: View) -> tuple[Figure, Axes]:
    """Return an empty map with a scale bar and a north arrow, as tall as the view needs.

    The margins are fixed, because matplotlib's layout engines cut labels off axes of a fixed aspect.
    """
    (west, south, east, north), width = view, _WIDTH
    across = width - _LEFT - _RIGHT
    up = across * min((north - south) / (east - west), _TALLEST)
    figure = Figure(figsize=(width, height := _BOTTOM + up + _TOP))
    axes = figure.add_axes((_LEFT / width, _BOTTOM / height, across / width, up / height))
    axes.set(aspect="equal", xlim=(west, east), ylim=(south, north), xlabel="East (m)", ylabel="North (m)")
    axes.ticklabel_format(style="plain", useOffset=False)
    axes.locator_params(nbins=4)
    axes.tick_params(labelsize="small")
    axes.tick_params(axis="y", labelrotation=90)
    for label in axes.get_yticklabels():
        label.set_verticalalignment("center")
    _add_scale_and_north(axes, view)
    return figure, axes


def _add_scale_and_north(axes: Axes, view: View) -> None:
    (length, label), left, low = scale_bar(view), 0.02, 0.025
    right = left + length / (view[2] - view[0])
    axes.add_artist(Line2D([left, right], [low, low], color=_INK, marker="|", transform=axes.transAxes, zorder=6))
    axes.text(right + 0.01, low, label, transform=axes.transAxes, va="center", fontsize="small", color=_INK, zorder=6)
    arrow = {"arrowstyle": "-|>", "color": _INK}
    axes.annotate("N", (0.97, 0.985), (0, -30), "axes fraction", "offset points", arrow, ha="center", color=_INK)


def draw_site(axes: Axes, study: Study, fill: str = "#eaf1f6") -> None:
    site = study.boundary.geometry
    # The view is fixed, and add_patch would go through the vertices one by one to widen it.
    axes.add_artist(PathPatch(outline(site), facecolor=fill, edgecolor="#5f7788", zorder=1))
    if not (holes := holes_of(site)).is_empty:
        style = {"facecolor": "none", "edgecolor": "#8a98a3", "linewidth": 0, "hatch": "////"}
        axes.add_artist(PathPatch(outline(holes), label="Excluded", zorder=1, **style))


def draw_neighbours(axes: Axes, study: Study, size: float) -> None:
    if not study.neighbours:
        return
    (x, y), (west, east), (south, north) = study.neighbour_positions, axes.get_xlim(), axes.get_ylim()
    label = counted("Neighbours", (west, south, east, north), study.neighbour_positions.T)
    axes.scatter(x, y, size, "#6b7780", marker="^", linewidths=0, zorder=2, label=label)


def add_colour_bar(axes: Axes, colours: ScalarMappable, label: str, extend: str = "neither") -> None:
    """Add a colour bar to the right of a map, as tall as the map."""
    axes.figure.colorbar(colours, axes.inset_axes((1.03, 0, 0.035, 1)), label=label, extend=extend)


def add_legend(figure: Figure, axes: Axes) -> None:
    """Make the figure taller, and put the legend in the new strip below the map."""
    if labels := axes.get_legend_handles_labels()[1]:
        rows, old, box = 1 if sum(map(len, labels)) < 45 else 2, figure.get_figheight(), axes.get_position(True)
        figure.set_figheight(new := old + 0.1 + 0.2 * rows)
        axes.set_position((box.x0, 1 - (1 - box.y0) * old / new, box.width, box.height * old / new))
        figure.legend(loc="lower center", ncols=-(-len(labels) // rows), frameon=False, fontsize="small")


def outline(area: shapely.Geometry) -> Path:
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(area)))
    return Path.make_compound_path(*(Path(shapely.get_coordinates(ring), closed=True) for ring in rings))
