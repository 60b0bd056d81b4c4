"""Draw a map of a layout on its site, with the turbines coloured by wake loss."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.study import Study
from wflo_mdao.report.figures.map_view import View, counted, map_view
from wflo_mdao.report.figures.noise import label_places, noise_contours, receptor_figures, receptor_points
from wflo_mdao.report.figures.yields import Yields, loss_range
from wflo_mdao.report.plots.site_map import add_colour_bar, add_legend, draw_neighbours, draw_site, new_map

_LONGEST_TITLE = 48
_NOISE, _ALARM = "#1b7837", "#c1440e"


def plot_layout(study: Study, layout: Layout | None = None) -> Figure:
    """Draw a map of the site, with each turbine coloured by its wake loss and the farm's AEP in the title.

    The map has a scale bar and a north arrow. A study with `noise` also gets its contours and its receptors.

    Parameters
    ----------
    study : Study
        The site, wind, turbines and wake model.
    layout : Layout, optional
        The layout to draw, such as a driver's `outcome.layout`. The study's own layout is then marked with grey
        crosses as the start. By default the study's own layout is drawn alone.

    Returns
    -------
    matplotlib.figure.Figure
        The plot. Save it with `savefig`.

    Examples
    --------
    >>> import wflo_mdao as wf
    >>> wf.plot_layout(wf.load_study("iea37-16")).savefig("layout.png")  # doctest: +SKIP
    """
    yields = Yields.of(study, layout or study.layout)
    figure, axes = new_map(view := map_view(study, study.layout, yields.layout, receptors=receptor_points(study)))
    size = float(np.clip(4000 / len(yields.layout), 6, 70))
    _draw(axes, study, yields, size, "" if layout is None else "Result")
    if layout is not None:
        axes.scatter(study.layout.x, study.layout.y, size / 2, "#9aa5ad", marker="x", linewidths=0.8, label="Start")
    if study.noise:
        _draw_noise(axes, study.with_layout(yields.layout), view)
    add_legend(figure, axes)
    axes.set_title(f"{_shortened(study.name, _LONGEST_TITLE)}: {yields.aep.sum():,.3f} GWh", parse_math=False)
    return figure


def _draw(axes: Axes, study: Study, yields: Yields, size: float, label: str) -> None:
    x, y, fixed = yields.layout.x, yields.layout.y, yields.layout.fixed
    draw_site(axes, study)
    edge, scale = min(0.4, size / 30), Normalize(*loss_range(yields))
    dots = axes.scatter(
        x, y, size, yields.loss, cmap="YlOrRd", norm=scale, edgecolors="black", linewidths=edge, zorder=3, label=label
    )
    if fixed.any():
        axes.scatter(x[fixed], y[fixed], 2 * size, "none", marker="s", edgecolors="black", zorder=3, label="Fixed")
    draw_neighbours(axes, study, 0.7 * size)
    add_colour_bar(axes, dots, "Wake loss (%)")


def _draw_noise(axes: Axes, study: Study, view: View) -> None:
    receptors, points = receptor_figures(study), receptor_points(study)
    limits, kept = {each["limit_dba"] for each in receptors}, np.array([each["kept"] for each in receptors])
    box = {"facecolor": "white", "edgecolor": "none", "pad": 0.5, "alpha": 0.8}
    for level, lines in noise_contours(study, view).items():
        label, width = ("Noise limit", 1.4) if level in limits else ("Noise level", 0.6)
        label = "" if label in axes.get_legend_handles_labels()[1] else label
        axes.add_collection(LineCollection(lines, colors=_NOISE, linewidths=width, label=label, zorder=2), False)
        x, y = label_places(view, lines)[0]
        axes.text(
            x, y, f"{level:g} dB(A)", color=_NOISE, size="x-small", ha="center", va="center", bbox=box, clip_on=True
        )
    for label, chosen, colour in (("Receptors", kept, _NOISE), ("Above their limit", ~kept, _ALARM)):
        if chosen.any():
            x, y = points[chosen].T
            axes.scatter(x, y, 40, colour, marker="p", zorder=4, label=counted(label, view, points[chosen]))


def _shortened(text: str, longest: int) -> str:
    return text if len(text) <= longest else text[: longest - 1] + "…"
