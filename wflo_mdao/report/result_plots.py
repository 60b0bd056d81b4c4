"""Choose and label the plots that suit the search method of a run."""

from typing import TYPE_CHECKING, Any

from wflo_mdao.plant.study import Study
from wflo_mdao.report.figures.summary import NAMES, UNITS, feasible_results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def objective_label(figures: dict[str, Any]) -> str:
    """Return the axis label for a run's objective, which is plain "Objective" if the user's model defines it."""
    objective = figures["objective"]
    return "Objective" if figures.get("has_own_objective") else f"{NAMES[objective]} ({UNITS[objective]})"


def method_plots(study: Study, figures: dict[str, Any]) -> "dict[str, Figure]":
    """Return the plots of starts, generations, counts, prices or a Pareto set that a run has, by file name."""
    if not figures.keys() & {"starts", "generations", "counts", "pareto"}:
        return {}  # without importing matplotlib, which takes longer than the whole report
    from wflo_mdao.report.plots.counts import plot_counts, plot_prices
    from wflo_mdao.report.plots.generations import plot_generations
    from wflo_mdao.report.plots.pareto import plot_pareto
    from wflo_mdao.report.plots.spread import plot_spread

    plots = {}
    if results := feasible_results(figures):
        plots["starts.png"] = plot_spread({figures.get("method", "Starts"): results}, objective_label(figures))
    if "generations" in figures:
        plots["generations.png"] = plot_generations(figures["generations"])
    if any(row["feasible"] for row in figures.get("counts", [])):
        plots["counts.png"] = plot_counts(figures["counts"])
        if study.economics and study.wind.price is None:
            plots["prices.png"] = plot_prices(figures["counts"])
    if figures.get("pareto"):
        plots["pareto.png"] = plot_pareto(figures["pareto"])
    return plots
