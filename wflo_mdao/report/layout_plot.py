"""A layout on its site."""

from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font

from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.study import Study
from wflo_mdao.report.site_map import add_legend, draw_neighbours, draw_site, map_view, new_map
from wflo_mdao.report.yields import Yields

_MOST_LABELS, _LONGEST_LABEL = 100, 10
_LABEL: dict[str, Any] = {"ha": "center", "va": "center_baseline", "color": "#33424d", "parse_math": False}
_MAP_POINTS = 260  # about the width that a map's axes come to have
_NARROWEST_SCALE = 0.1  # percent, so that rounding errors get no colours of their own


def plot_layout(study: Study, layout: Layout | None = None) -> Figure:
    """Turbines coloured by wake loss. Given a `layout`, the study's own is drawn faintly beneath it."""
    yields = Yields.of(study, layout or study.layout)
    figure, axes = new_map(map_view(study, study.layout, yields.layout), 7.5)
    size = float(np.clip(4000 / len(yields.layout), 6, 70))
    _draw(figure, axes, study, yields, _scale(yields), size, "" if layout is None else "Result")
    if layout is not None:
        axes.scatter(study.layout.x, study.layout.y, size / 2, "#9aa5ad", marker="x", linewidths=0.8, label="Start")
    add_legend(figure, axes)
    axes.set_title(f"{study.name}: {yields.aep.sum():,.3f} GWh", parse_math=False, wrap=True)
    return figure


def comparable_maps(study: Study, *all_yields: Yields) -> list[Figure]:
    """A map of each, with one view and one colour scale."""
    layouts, scale, figures = [each.layout for each in all_yields], _scale(*all_yields), []
    view, size = map_view(study, *layouts), float(np.clip(3000 / max(map(len, layouts)), 3, 60))
    for yields in all_yields:
        figure, axes = new_map(view, 5.4)
        _draw(figure, axes, study, yields, scale, size)
        _label(axes, yields.layout, size)
        add_legend(figure, axes)
        figures.append(figure)
    return figures


def _scale(*all_yields: Yields) -> Normalize:
    losses = np.concatenate([each.loss for each in all_yields])
    return Normalize(losses.min(), max(losses.max(), losses.min() + _NARROWEST_SCALE))


def _draw(
    figure: Figure, axes: Axes, study: Study, yields: Yields, scale: Normalize, size: float, label: str = ""
) -> None:
    x, y, fixed = yields.layout.x, yields.layout.y, yields.layout.fixed
    draw_site(axes, study)
    edge = min(0.4, size / 30)
    dots = axes.scatter(
        x, y, size, yields.loss, cmap="YlOrRd", norm=scale, edgecolors="black", linewidths=edge, zorder=3, label=label
    )
    if fixed.any():
        axes.scatter(x[fixed], y[fixed], 2 * size, "none", marker="s", edgecolors="black", zorder=3, label="Fixed")
    draw_neighbours(axes, study, 0.7 * size)
    figure.colorbar(dots, label="Wake loss (%)", shrink=0.8, aspect=28)


def _label(axes: Axes, layout: Layout, size: float) -> None:
    """Leaves out a name that would cover a turbine or another name, or whose letters the font lacks."""
    if len(layout) > _MOST_LABELS:
        return
    font, height, radius = get_font(findfont(FontProperties())), 7 if len(layout) <= 40 else 5.5, size**0.5 / 2
    metres = np.ptp(axes.get_xlim()) / _MAP_POINTS
    taken = list(shapely.buffer(shapely.points(layout.x / metres, layout.y / metres), radius))
    for name, x, y in zip(layout.names, layout.x, layout.y, strict=True):
        text = name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 1] + "…"
        if not all(font.get_char_index(ord(letter)) for letter in text):
            continue
        half = np.array([0.32 * len(text), 0.4]) * height
        for side in ((0, 1), (1, 0), (-1, 0), (0, -1)):
            offset = side * (half + radius + 1.5)
            centre = np.array([x, y]) / metres + offset
            if not shapely.intersects(box := shapely.box(*(centre - half), *(centre + half)), taken).any():
                label = axes.annotate(text, (x, y), offset, textcoords="offset points", fontsize=height, **_LABEL)
                label.set_in_layout(False)
                taken.append(box)
                break
