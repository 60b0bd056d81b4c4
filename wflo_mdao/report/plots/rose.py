"""Plot a wind rose."""

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from wflo_mdao.plant.study import Study
from wflo_mdao.plant.wind_rose import WindRose
from wflo_mdao.report.figures.petals import BANDS, POINTS, petal_width, petals


def plot_rose(wind: WindRose | Study) -> Figure:
    """Plot a wind rose: the percentage of the time that the wind comes from each direction, in bands of speed.

    Parameters
    ----------
    wind : WindRose or Study
        The rose, or a study whose rose is plotted. More than 36 directions are gathered into sectors of 10°.

    Returns
    -------
    matplotlib.figure.Figure
        The plot. Save it with `savefig`.
    """
    directions, shares = petals(wind.wind if isinstance(wind, Study) else wind)
    width = np.radians(petal_width(directions))

    figure = Figure(figsize=(5.4, 4.4), layout="constrained")
    axes = figure.add_subplot(projection="polar", theta_offset=np.pi / 2, theta_direction=-1, axisbelow=True)
    colours = colormaps["YlGnBu"](np.linspace(0.2, 1, len(BANDS)))
    for label, share, top, colour in zip(BANDS, shares, shares.cumsum(axis=0), colours, strict=True):
        if share.any():
            axes.bar(np.radians(directions), share, width, top - share, color=colour, label=label)
    axes.set_xticks(np.radians(np.arange(0, 360, 45)), POINTS)
    shortest, longest = shares.sum(axis=0).min(), shares.sum(axis=0).max()
    axes.set_yticks([tick for tick in MaxNLocator(5, steps=[1, 2, 5]).tick_values(0, longest) if 0 < tick < longest])
    covered = shortest if shortest < 0.6 * longest and len(directions) > 4 else 0  # no label goes on a petal
    axes.yaxis.set_major_formatter(lambda tick, _: f"{tick:g} %" if tick > covered else "")
    axes.tick_params(axis="y", labelsize="small")
    axes.grid(color="#d5dbe0")
    axes.set(rlabel_position=directions[np.argmin(shares.sum(axis=0))] if len(directions) > 4 else 22.5)
    figure.legend(loc="outside lower center", ncols=3, frameon=False, fontsize="small", title="Wind speed (m/s)")
    return figure
