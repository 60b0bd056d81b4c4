"""Write the HTML report from a Python script."""

import math
import os
from pathlib import Path
from typing import Any

from wflo_mdao.atomic import check_free, writing
from wflo_mdao.physics.costs.offshore.appraisal import final_network
from wflo_mdao.plant.checks.errors import InputError
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.study import Study
from wflo_mdao.report.figures.cables import warn_if_uncabled
from wflo_mdao.report.figures.rules import search_rules, substation_rules
from wflo_mdao.report.figures.summary import KEYS, baseline, evaluate, gain_figures, money_figures
from wflo_mdao.report.page import report_html


def write_report(
    path: str | os.PathLike[str], study: Study, outcome_or_layout: Any = None, overwrite: bool = False
) -> None:
    """Write a report on a layout or an optimisation, as one HTML page that needs no other file.

    The page shows the main figures, a map, each rule with its worst value, the way from gross to net energy, the wind
    rose, the wakes, each turbine's yield and the inputs.

    Parameters
    ----------
    path : str or path-like
        The HTML file to write.
    study : Study
        The study that was optimised, or that the layout is scored in.
    outcome_or_layout : Outcome or Layout, optional
        A driver's `outcome` after a run, or a layout. The page compares either with the study's own layout, and shows
        the course of the search for an outcome. By default the page describes the study's own layout alone.
    overwrite : bool, default False
        Whether to replace a file that exists.

    Raises
    ------
    InputError
        If the file exists and `overwrite` is False, if the file cannot be written, if `study` or `outcome_or_layout`
        is of another type, or if the outcome has no layout.

    Examples
    --------
    >>> import wflo_mdao as wf
    >>> wf.write_report("report.html", wf.load_study("iea37-16"))  # doctest: +SKIP
    """
    path = Path(path)
    if not isinstance(study, Study):
        raise InputError(f"study must be a Study, not {type(study).__name__}")
    check_free(path, overwrite)
    page = _page(study, outcome_or_layout)
    with writing(path) as temporary:
        temporary.write_text(page, encoding="utf-8")
        check_free(path, overwrite)  # again, because the file may have appeared while the page was made


def _page(study: Study, result: Any) -> str:
    """Return the HTML report on a driver's outcome or a Layout, or on the study's own layout if `result` is None."""
    if result is None:
        return report_html(study, study.layout, evaluate(study))
    if isinstance(result, Layout):
        start = baseline(study, result)
        return report_html(start, result, evaluate(study, result) | gain_figures(start, result, "aep"))
    if not hasattr(result, "history"):
        raise InputError(f"a report is of a driver's outcome or of a Layout, not of a {type(result).__name__}")
    if result.layout is None:
        raise InputError("the outcome has no layout, because its model has no site; pass a Layout instead")
    network, failure = final_network(study, result.layout, result.network)
    warn_if_uncabled("the costs", failure)
    start, figures = baseline(study, result.layout), evaluate(study, result.layout, network=network)
    # A search holds the blockage of its starting layout, so the objective that it ended at has that loss too.
    ended = study.with_layout(result.layout)
    searched = money_figures(ended, figures["aep_gwh"], study, network) if study.blockage else {}
    objective = _objective_of(result, figures | searched | result._estimates)
    figures |= gain_figures(start, result.layout, objective or "aep", network=network) | result.details
    figures |= {name: getattr(result, name) for name in ("seed", "seconds", "evaluations", "interrupted")}
    figures["has_own_objective"] = objective is None
    figures["settings"] = {"driver": result.limits, "evaluator": result.evaluator, "count_range": study.count_range}
    figures["rules"] += substation_rules(study, result.layout, figures.get("substations")) + search_rules(result)
    if not result.feasible and figures["feasible"]:  # the model has constraints of its own
        figures |= {"feasible": False, "violations": [result.message]}
    return report_html(start, result.layout, figures, result.history, network=network)


def _objective_of(outcome: Any, figures: dict[str, Any]) -> str | None:
    """Return the name of the built-in objective whose value the search ended at, or None if no value matches."""
    best = outcome.history[-1].objective if outcome.history else math.nan
    return next(
        (name for name, key in KEYS.items() if math.isclose(figures.get(key, math.nan), best, rel_tol=1e-6)), None
    )
