"""Draw a map of the wind speed in and around a farm's wakes."""

import numpy as np
from matplotlib.figure import Figure

from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.study import Study
from wflo_mdao.report.figures.map_view import map_view
from wflo_mdao.report.figures.wake_field import WakeField, colour_range
from wflo_mdao.report.plots.site_map import add_colour_bar, add_legend, draw_neighbours, draw_site, new_map


def plot_wake_field(
    study: Study, layout: Layout | None = None, *, direction: float | None = None, speed: float | None = None
) -> Figure:
    """Draw a map of the wind speed at hub height in one wind state, by the study's wake model.

    In a study with steering, the turbines take geometric yaw. In a farm of several turbine types, the map is at the
    hub height of the commonest type.

    Parameters
    ----------
    study : Study
        The site, wind, turbines and wake model.
    layout : Layout, optional
        The turbine positions in m. The default is the study's own layout.
    direction : float, optional
        The direction that the wind comes from, in degrees clockwise from north. The default is the direction that
        brings the most energy.
    speed : float, optional
        The free wind speed in m/s, at the height of the rose's speeds. The default is the speed at which wakes cost
        the most energy in that direction.

    Returns
    -------
    matplotlib.figure.Figure
        The plot. Save it with `savefig`.

    Raises
    ------
    InputError
        If the farm and its neighbours have more than 5,000 turbines, if `direction` is not finite, or if `speed` is
        not above 0 and at most 150 m/s.

    Examples
    --------
    >>> import wflo_mdao as wf
    >>> wf.plot_wake_field(wf.load_study("iea37-16"), direction=270).savefig("wakes.png")  # doctest: +SKIP
    """
    field = WakeField(study.with_layout(layout) if layout else study, direction, speed)
    study = field.study
    west, south, east, north = view = map_view(study, study.layout)
    pitch = np.sqrt((east - west) * (north - south) / field.most_points)
    x, y = np.meshgrid(_centres(west, east, pitch), _centres(south, north, pitch))
    speeds = field.speeds_at(x.ravel(), y.ravel()).reshape(x.shape)

    figure, axes = new_map(view)
    slowest, fastest = colour_range(speeds)
    extent = (west, east, south, north)
    image = axes.imshow(speeds, "Blues_r", vmin=slowest, vmax=fastest, origin="lower", extent=extent, zorder=0)
    image.set_interpolation("bilinear")
    add_colour_bar(axes, image, "Wind speed (m/s)", extend="min")
    draw_site(axes, study, fill="none")
    size = float(np.clip(600 / study.n_turbines, 1, 14))
    axes.scatter(study.layout.x, study.layout.y, size, "#c1440e", linewidths=0, zorder=3)
    draw_neighbours(axes, study, 2 * size)
    add_legend(figure, axes)
    axes.set_title(f"From {field.direction:.4g}°, {field.free_speed:.1f} m/s at {field.height:g} m", fontsize="medium")
    return figure


def _centres(low: float, high: float, pitch: float) -> Floats:
    """Return the centres of equal cells, about `pitch` wide, that fill the range from `low` to `high`."""
    edges = np.linspace(low, high, round((high - low) / pitch) + 1)
    return (edges[:-1] + edges[1:]) / 2
