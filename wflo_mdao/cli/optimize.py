"""The `wflo optimize` command, which searches for a better layout and writes a folder of results."""

import json
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import click

from wflo_mdao.cli.common import BAD_INPUT, INFEASIBLE, command_line, json_option, say, study_command
from wflo_mdao.cli.compare_wakes import compare_wakes_option, compared_gain, models_to_compare
from wflo_mdao.cli.hold_out import held_out_gain, hold_out_option, searched_study
from wflo_mdao.cli.methods import METHODS, build_driver
from wflo_mdao.cli.wake_gain import allow_option, refuse_wake_gain


@click.command()
@study_command
@click.option(
    "--method", type=click.Choice(list(METHODS)), default="auto", show_default=True, help="The search method."
)
@click.option(
    "--objective",
    type=click.Choice(["aep", "value", "coe", "profit"]),
    default="aep",
    show_default=True,
    help="What to optimise: annual energy, its value at the wind's prices, cost of energy, or profit.",
)
@click.option(
    "--time",
    "time_limit",
    type=float,
    metavar="SECONDS",
    help="Time limit of the search; 60 by default for auto, rows, grs and count-sweep.",
)
@click.option(
    "--evals", "max_evaluations", type=click.IntRange(1), metavar="N", help="Limit on the number of layout evaluations."
)
@click.option(
    "--starts",
    type=click.IntRange(1),
    metavar="N",
    help="Search from N starting layouts, which share the limits on time and evaluations.",
)
@click.option(
    "--individuals",
    type=click.IntRange(1),
    metavar="N",
    help="For grs: the number of layouts that are improved side by side.",
)
@click.option(
    "--population",
    type=click.IntRange(2),
    metavar="N",
    help="For loga, grid-ga and boundary-grid: the number of layouts in a generation.",
)
@click.option(
    "--generations",
    type=click.IntRange(1),
    metavar="N",
    help="For loga: the number of generations; 400 by default if there is no other limit.",
)
@click.option(
    "--pareto",
    is_flag=True,
    default=None,
    help="For loga: find the layouts that best trade AEP with steering against AEP without steering.",
)
@click.option(
    "--screening/--no-screening",
    default=None,
    help="For grs, loga and the grid methods: whether trials are scored on the quick model first, as by default on all "
    "but small farms. --no-screening gives the paper's own form of the method.",
)
@click.option(
    "--row-direction",
    type=float,
    metavar="DEGREES",
    help="For rows: the bearing along which the rows run, clockwise from the map's north.",
)
@click.option(
    "--lane-width",
    type=float,
    metavar="METRES",
    help="For rows: the least distance between the centre lines of neighbouring rows.",
)
@click.option(
    "--seed",
    type=click.IntRange(0),
    metavar="N",
    help="Random seed. With --evals and no --time, the same seed gives the same result.",
)
@compare_wakes_option
@hold_out_option
@click.option("--workers", type=click.IntRange(1), metavar="N", help="Cores to use; all by default.")
@click.option(
    "--scheduler", metavar="ADDRESS", help="Run the search on the Dask cluster whose scheduler has this address."
)
@click.option("--out", type=Path, metavar="DIR", help="Folder for the results; by default a new folder in results/.")
@click.option("--resume", is_flag=True, help="Continue an unfinished run from the checkpoint in --out.")
@click.option("--overwrite", is_flag=True, help="Replace results that are already in --out.")
@allow_option
@json_option
def optimize(
    study: Any,
    method: str,
    objective: str,
    compare_wakes: str | None,
    hold_out: bool | None,
    out: Path | None,
    resume: bool,
    overwrite: bool,
    allow_gain: bool,
    as_json: bool,
    **options: Any,
) -> None:
    """Search for a better layout, and write the results to a folder. Ctrl-C stops early and keeps the best so far."""
    from wflo_mdao.cli.summary_text import summary_text
    from wflo_mdao.cli.waiting.progress import progress_display
    from wflo_mdao.cli.waiting.second_core import compiling_ahead
    from wflo_mdao.io.results.folder import ResultFolder
    from wflo_mdao.io.results.layout_texts import mapped_csv, network_csv
    from wflo_mdao.io.results.run_record import run_record
    from wflo_mdao.io.results.study_writer import CABLES_FILE
    from wflo_mdao.io.results.yaw_table import yaw_csv
    from wflo_mdao.plant.checks.errors import InputWarning
    from wflo_mdao.plant.economics import Economics
    from wflo_mdao.plant.offshore.economics import OffshoreEconomics
    from wflo_mdao.report.figures.cables import assumptions
    from wflo_mdao.report.figures.rules import search_rules, substation_rules
    from wflo_mdao.report.figures.steering import serial_refine
    from wflo_mdao.report.figures.summary import UNITS, baseline, evaluate, warn_if_gain_is_doubtful

    others = models_to_compare(study, compare_wakes)
    if not allow_gain:
        refuse_wake_gain(study)
    if objective in ("coe", "profit") and study.economics is None:
        say("Warning: the study has no economics, so these are the default costs, of a land-based farm.")
        study = study.replace(economics=Economics())
    for message in assumptions(study, objective=objective):
        warnings.warn(message, InputWarning, stacklevel=1)
    given = {name: value for name, value in options.items() if value is not None}
    build = partial(_problem, method, objective, **given)
    problem = build(searched_study(study, hold_out))
    is_at_sea = isinstance(study.economics, OffshoreEconomics)
    folder = click.get_current_context().with_resource(ResultFolder(out, study.name, overwrite, resume, is_at_sea))
    problem.driver.options.update({"checkpoint": folder.checkpoint, "resume": resume})
    ahead = compiling_ahead(study, others, problem.driver.supports["gradients"], given.get("workers"))
    with ahead, progress_display(UNITS[objective]) as problem.driver.options["callback"]:
        outcome = _outcome(problem)
    layout, start = outcome.layout, baseline(study, outcome.layout)
    yaw = serial_refine(study, layout) if study.steering else None
    network, uncabled = _cabled(study, outcome, objective) if is_at_sea else (None, None)
    figures = evaluate(study, layout, yaw=yaw, network=network)
    figures |= compared_gain(start, outcome, objective, others, network)
    figures |= held_out_gain(
        study, figures, outcome, hold_out, lambda half, **more: _outcome(build(half, **more)), network
    )
    figures |= run_record(study, method, given, outcome)
    figures["rules"] += substation_rules(study, layout, figures.get("substations")) + search_rules(outcome)
    if not outcome.feasible:
        if figures["feasible"]:  # the layout keeps the study's rules, but not the method's own
            figures |= {"feasible": False, "violations": [outcome.message]}
        say(f"Error: {outcome.message}. Try {_remedies(figures['rules'], given)}.")
        if as_json:
            click.echo(json.dumps(figures | _fitted_figures(outcome.fitted)))
        raise SystemExit(INFEASIBLE)
    warn_if_gain_is_doubtful(figures)
    if uncabled:
        folder.failures.append(f"the layout could not be cabled, so its costs are of straight cables: {uncabled}")
    elif faults := figures.get("cable_faults"):
        folder.failures.append(f"{CABLES_FILE} is missing, because the network is not valid: {'; '.join(faults)}")
    valid = None if uncabled or figures.get("cable_faults") else network
    notes = list(click.get_current_context().obj)
    try:
        texts = {"layout.csv": mapped_csv(study, layout)}
        texts |= {} if yaw is None else {"yaw.csv": yaw_csv(layout, study.wind, yaw)}
        texts |= {} if valid is None else {CABLES_FILE: network_csv(study, layout, valid)}
        folder.write(layout, figures, outcome.history, texts)
        _add_layout_files(folder, study, layout, valid)
        _add_pictures(folder, start, outcome, figures, network, notes)
    finally:  # print the figures even if the files cannot be written
        click.echo(json.dumps(figures) if as_json else summary_text(figures))
    if folder.failures:
        say("".join(f"Error: {each}\n" for each in folder.failures) + f"The other results are in {folder.path}")
        raise SystemExit(BAD_INPUT)
    advice = (
        f"go on with --out {folder.path} --resume" if outcome.interrupted else f"open {folder.path / 'report.html'}"
    )
    say(f"Results are in {folder.path}; {advice}")


def _problem(method: str, objective: str, study: Any, /, **options: Any) -> Any:
    from wflo_mdao.groups.layout_problem import layout_problem

    builder = partial(layout_problem, study, objective=objective)
    return builder(build_driver(method, builder, bool(study.count_range), **options))


def _outcome(problem: Any) -> Any:
    problem.setup()
    problem.run_driver()
    return problem.driver.outcome


def _remedies(rules: list[dict[str, Any]], options: dict[str, Any]) -> str:
    """Return what may help after a search that failed, given the rules of its nearest miss."""
    limits = {"noise": "a lower sound power", "effective_turbulence": "a higher limit on turbulence"}
    found = [limits[rule["rule"]] for rule in rules if rule["rule"] in limits and not rule["kept"]]
    found = (found or ["a smaller --spacing"]) + ["a smaller --lane-width"] * bool(options.get("lane_width"))
    return f"fewer turbines, {', '.join(found)} or more --time"


def _fitted_figures(layout: Any) -> dict[str, Any]:
    """Return the most turbines that did fit after a search that failed, with their places in m."""
    if layout is None:
        return {}
    places = {"names": list(layout.names), "x": layout.x.tolist(), "y": layout.y.tolist()}
    return {"most_turbines_that_fit": len(layout), "fitted_layout": places}


def _cabled(study: Any, outcome: Any, objective: str) -> tuple[Any, str | None]:
    """Return the result's network; or else the search's straight links, and why there is no better."""
    from wflo_mdao.physics.costs.offshore.appraisal import final_network

    if not outcome.feasible:
        return outcome.network, None
    say("Routing the cables.")
    try:  # the search's result is not saved yet, and nothing here may cost it
        return final_network(study, outcome.layout, outcome.network if objective in ("coe", "profit") else None)
    except KeyboardInterrupt:
        return outcome.network, "the routing was interrupted"
    except Exception as error:
        return outcome.network, f"the routing failed with {type(error).__name__}: {error}"


def _add_layout_files(folder: Any, study: Any, layout: Any, network: Any) -> None:
    """Add the layout in other formats, and the study file with its data, to the result folder."""
    from wflo_mdao.io.results.study_beside import study_file_name
    from wflo_mdao.io.results.study_writer import data_files
    from wflo_mdao.io.results.writers import other_layout_files

    study_file = study_file_name(folder.path)
    for name, write in data_files(study, study_file).items():
        with folder.adding(name) as file:
            write(file)
    for name, text in other_layout_files(study, layout, study_file, network).items():
        with folder.adding(name) as file:
            file.write_text(text(), encoding="utf-8", newline="")


def _add_pictures(
    folder: Any, start: Any, outcome: Any, figures: dict[str, Any], network: Any, notes: list[str]
) -> None:
    """Add the plots and the HTML report to the result folder."""
    from wflo_mdao.report.page import report_html
    from wflo_mdao.report.plots.layout import plot_layout
    from wflo_mdao.report.result_plots import method_plots

    layout = outcome.layout
    plots = {}
    with folder.adding("layout.png") as file:
        plots = method_plots(start, figures)
        plot_layout(start, layout).savefig(file, dpi=130)
    for name, plot in plots.items():
        with folder.adding(name) as file:
            plot.savefig(file, dpi=130)
    command = command_line({"out", "resume", "overwrite", "as_json"}, seed=outcome.seed)
    with folder.adding("report.html") as file:
        page = report_html(
            start, layout, figures, outcome.history, plots=plots, command=command, notes=notes, network=network
        )
        file.write_text(page, encoding="utf-8", newline="")
