"""`wflo optimize`"""

import json
from pathlib import Path
from typing import Any

import click

from wflo_mdao.cli.common import INFEASIBLE, json_option, say, study_command
from wflo_mdao.cli.methods import METHODS, build_driver


@click.command()
@study_command
@click.option("--method", type=click.Choice(list(METHODS)), default="auto", show_default=True)
@click.option("--time", "time_limit", type=float, metavar="SECONDS", help="Limit on the search; 60 for auto.")
@click.option("--evals", "max_evaluations", type=click.IntRange(1), metavar="N", help="Limit on evaluations.")
@click.option("--starts", type=click.IntRange(1), metavar="N", help="Run from N starts, within the same limits.")
@click.option("--seed", type=click.IntRange(0), metavar="N", help="With --evals and no --time, it fixes the result.")
@click.option("--workers", type=click.IntRange(1), metavar="N", help="Cores to use; all by default.")
@click.option("--out", type=Path, metavar="DIR", help="Where results go; by default a new folder in results/.")
@click.option("--overwrite", is_flag=True, help="Replace results that are already in --out.")
@json_option
def optimize(study: Any, method: str, out: Path | None, overwrite: bool, as_json: bool, **options: Any) -> None:
    """Find a better layout. Ctrl-C stops early and keeps the best so far."""
    from wflo_mdao.cli.progress import progress_display
    from wflo_mdao.groups.layout_problem import layout_problem
    from wflo_mdao.io.result import ResultFolder, run_record
    from wflo_mdao.report.layout_plot import plot_layout
    from wflo_mdao.report.spread_plot import plot_spread
    from wflo_mdao.report.summary import (
        feasible_results,
        gain_figures,
        evaluate,
        summary_text,
        warn_if_gain_is_coarse,
    )

    given = {name: value for name, value in options.items() if value is not None}
    driver = build_driver(method, **given)
    folder = ResultFolder(out, study.name, overwrite)
    problem = layout_problem(study, driver)
    with progress_display() as driver.options["callback"]:
        problem.setup()
        problem.run_driver()
    layout = study.layout.moved_to(problem.get_val("x_turbines"), problem.get_val("y_turbines"))
    figures = evaluate(study, layout) | gain_figures(study, layout)
    figures |= run_record(study, method, given, driver.outcome)
    if not driver.outcome.feasible:
        say(f"Error: {driver.outcome.message}. Try fewer turbines, a smaller --spacing or more --time.")
        if as_json:
            click.echo(json.dumps(figures))
        raise SystemExit(INFEASIBLE)
    warn_if_gain_is_coarse(figures)
    plots = {"layout.png": plot_layout(study, layout)}
    if "starts" in figures:
        plots["starts.png"] = plot_spread({method: feasible_results(figures)})
    try:
        folder.write(layout, figures, driver.outcome.history, plots)
    finally:  # a full disk should not cost the figures as well
        click.echo(json.dumps(figures) if as_json else summary_text(figures))
    say(f"Results are in {folder.path}")
