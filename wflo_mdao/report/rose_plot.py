"""The wind rose."""

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from wflo_mdao.plant.study import Study
from wflo_mdao.plant.wind_rose import WindRose

_BANDS = {"below 4": 0, "4–8": 4, "8–12": 8, "12–16": 12, "16–20": 16, "20 and above": 20}  # from this speed
_MOST_PETALS = 36


def plot_rose(wind: WindRose | Study) -> Figure:
    """How often the wind comes from each direction, by speed. More than 36 directions are gathered in 10° sectors."""
    wind = wind.wind if isinstance(wind, Study) else wind
    directions, petal = np.unique(wind.directions, return_inverse=True)
    if len(directions) > _MOST_PETALS:
        wind = wind.resampled(360 / _MOST_PETALS)
        directions, petal = np.unique(wind.directions, return_inverse=True)
    shares = np.zeros((len(_BANDS), len(directions)))
    band = np.digitize(wind.speeds, list(_BANDS.values())) - 1
    np.add.at(shares, (band, petal[:, None]), 100 * wind.probability)
    width = 0.9 * min(np.diff(np.r_[directions, directions[0] + 360]).min(), 30)

    figure = Figure(figsize=(5.4, 4.4), layout="constrained")
    axes = figure.add_subplot(projection="polar", theta_offset=np.pi / 2, theta_direction=-1, axisbelow=True)
    colours = colormaps["YlGnBu"](np.linspace(0.2, 1, len(_BANDS)))
    for label, share, top, colour in zip(_BANDS, shares, shares.cumsum(axis=0), colours, strict=True):
        if share.any():
            axes.bar(np.radians(directions), share, np.radians(max(width, 2)), top - share, color=colour, label=label)
    axes.set_xticks(np.radians(np.arange(0, 360, 45)), ["N", "NE", "E", "SE", "S", "SW", "W", "NW"])
    axes.set_yticks(MaxNLocator(4).tick_values(0, shares.sum(axis=0).max())[1:])
    axes.yaxis.set_major_formatter("{x:g} %")
    axes.tick_params(axis="y", labelsize="small")
    axes.grid(color="#d5dbe0")
    axes.set(rlabel_position=directions[np.argmin(shares.sum(axis=0))] if len(directions) > 4 else 22.5)
    figure.legend(loc="outside lower center", ncols=3, frameon=False, fontsize="small", title="Wind speed (m/s)")
    return figure
