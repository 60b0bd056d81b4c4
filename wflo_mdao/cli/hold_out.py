"""Measure the gain of `wflo optimize` on records of a time series that its search did not see."""

import warnings
from collections.abc import Callable
from typing import Any

import click

from wflo_mdao.cli.common import say

_SHARE = 0.1  # of the search's limits, for each of the two short searches
_LEAST_SECONDS = 1.0  # for a method that ran without a limit

hold_out_option = click.option(
    "--hold-out/--no-hold-out",
    default=None,
    help="With a time series: search on alternate weeks only, and score the result on the others. By default the "
    "search sees all weeks, and two short searches after it measure the held-out gain; --no-hold-out skips them.",
)


def searched_study(study: Any, hold_out: bool | None) -> Any:
    """Return the study that the search sees."""
    from wflo_mdao.plant.checks.errors import InputError, located

    with located("--hold-out"):
        if hold_out and study.effective_turbulence and study.effective_turbulence.limit:
            raise InputError(
                "the limit on effective turbulence must hold in the wind of all weeks; leave this flag out"
            )
        return study.replace(wind=study.wind.alternate_weeks()[0]) if hold_out else study


def held_out_gain(
    study: Any,
    figures: dict[str, Any],
    outcome: Any,
    hold_out: bool | None,
    search: Callable[..., Any],
    network: Any = None,
) -> dict[str, Any]:
    """Return the figures of the held-out gain, or none if there is no series or they cannot be had.

    `figures` are those of the main search. `search(study, **options)` runs the command's method again with some
    options changed, and returns its outcome. At sea, `network` is that of the main search's layout.
    """
    try:  # the main search's result is not saved yet, and nothing here may cost it
        return _measured(study, figures, outcome, hold_out, search, network)
    except KeyboardInterrupt:
        _warn("its measurement was interrupted")
    except Exception as error:
        _warn(f"its measurement failed: {error}" + ("" if hold_out else "; try --hold-out"))
    return {}


def _measured(
    study: Any,
    figures: dict[str, Any],
    outcome: Any,
    hold_out: bool | None,
    search: Callable[..., Any],
    network: Any = None,
) -> dict[str, Any]:
    from wflo_mdao.report.figures.held_out import WeeklyGain, held_out_figures
    from wflo_mdao.report.figures.summary import baseline

    if hold_out:
        layouts = [outcome.layout]
    elif hold_out is None and study.wind._weeks and outcome.feasible and not outcome.interrupted:
        layouts = _short_searches(study, outcome, search)
    else:
        return {}
    if not layouts:
        return {}
    objective, cables = figures["objective"], network if hold_out else None
    held_out = held_out_figures([WeeklyGain(baseline(study, each), each, objective, cables) for each in layouts])
    if not hold_out and (seen := held_out["seen_gain_percent"]) < figures["gain_percent"] / 2:
        _warn(f"the short searches gained only {seen:z.2f} % even on the records that they saw; try --hold-out")
        return {}
    return held_out


def _short_searches(study: Any, outcome: Any, search: Callable[..., Any]) -> list[Any]:
    """Return the layout of a search on each half of the series, or no layouts if either search fails.

    They start where the main search did. Its result has seen every week, so it must not be their start.
    """
    seconds, evaluations = outcome.limits["time_limit"], outcome.limits["max_evaluations"]
    limits = {"max_evaluations": max(round(_SHARE * evaluations), 1)} if evaluations else {}
    if seconds or not evaluations:
        limits["time_limit"] = _SHARE * seconds if seconds else max(_SHARE * outcome.seconds, _LEAST_SECONDS)
    say(f"Checking the gain with two short searches on alternate {study.wind._weeks.unit}; --no-hold-out skips this.")
    layouts = []
    for wind in study.wind.alternate_weeks():
        trial = search(study.replace(wind=wind), seed=outcome.seed, **limits)
        if trial.interrupted or not trial.feasible:
            cause = "was interrupted" if trial.interrupted else "found no feasible layout; try --hold-out"
            _warn(f"a short search {cause}")
            return []
        layouts.append(trial.layout)
    return layouts


def _warn(cause: str) -> None:
    from wflo_mdao.plant.checks.errors import InputWarning

    warnings.warn(f"there is no held-out gain, because {cause}", InputWarning, stacklevel=2)  # the report lists it
