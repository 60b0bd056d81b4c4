"""A layout on its site."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from wflo_mdao.physics.external import scorer
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.study import Study


def plot_layout(study: Study, layout: Layout | None = None) -> Figure:
    """Turbines coloured by wake loss. Given a `layout`, the study's own is drawn faintly beneath it."""
    shown = layout or study.layout
    farm = scorer(study.replace(layout=shown, count_range=None))
    energy, ideal = farm.turbine_aep(shown.x, shown.y), farm.ideal_turbine_aep(shown.x, shown.y)
    loss = 100 * (1 - np.divide(energy, ideal, out=np.ones_like(ideal), where=ideal > 0))
    figure = Figure(figsize=(7.5, 6.5), layout="compressed")
    axes = figure.subplots()
    rings = [Path(np.vstack([ring, ring[:1]]), closed=True) for ring in study.boundary.rings()]
    axes.add_patch(PathPatch(Path.make_compound_path(*rings), facecolor="#eaf1f6", edgecolor="#7d93a5"))
    size = float(np.clip(4000 / len(shown), 6, 70))
    dots = axes.scatter(shown.x, shown.y, size, loss, edgecolors="black", linewidths=0.4, zorder=3, label="Result")
    if layout is not None:
        axes.scatter(study.layout.x, study.layout.y, size / 2, "#9aa5ad", marker="x", linewidths=0.8, label="Start")
        figure.legend(loc="outside lower center", ncols=2, frameon=False)
    figure.colorbar(dots, label="Wake loss (%)", shrink=0.8)
    axes.set(aspect="equal", xlabel="East (m)", ylabel="North (m)")
    axes.set_title(f"{study.name}: {energy.sum():,.3f} GWh", parse_math=False, wrap=True)
    axes.ticklabel_format(style="plain", useOffset=False)
    return figure
