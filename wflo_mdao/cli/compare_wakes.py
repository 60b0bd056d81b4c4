"""Give the gain of `wflo optimize` under other wake models, at no risk to the search's result."""

import warnings
from typing import Any

import click

from wflo_mdao.plant.assessment.main_models import MAIN_MODELS

compare_wakes_option = click.option(
    "--compare-wakes",
    metavar="PRESET,...",
    help=f"Wake models under which the gain is also given, or none; {','.join(MAIN_MODELS)} by default.",
)


def models_to_compare(study: Any, given: str | None) -> tuple[Any, ...]:
    """Return the wake models that the option names. Refuse now, before the search, any that cannot score the study."""
    from wflo_mdao.plant.checks.errors import located
    from wflo_mdao.plant.wake_model import wake_models
    from wflo_mdao.report.figures.other_models import check_comparable

    if given is None:  # these suit every study
        return wake_models(MAIN_MODELS)
    with located("--compare-wakes"):
        others = () if given == "none" else wake_models(given)
        check_comparable(study, others)
    return others


def compared_gain(start: Any, outcome: Any, objective: str, others: tuple[Any, ...], network: Any) -> dict[str, Any]:
    """Return the figures of the gain. Ctrl-C skips the `others`, which a first run has to compile."""
    from wflo_mdao.plant.checks.errors import InputWarning
    from wflo_mdao.report.figures.summary import gain_figures

    if others and outcome.feasible:
        try:
            return gain_figures(start, outcome.layout, objective, others, network)
        except KeyboardInterrupt:
            message = "there is no gain under other wake models, because the comparison was interrupted"
            warnings.warn(message, InputWarning, stacklevel=2)
    return gain_figures(start, outcome.layout, objective, (), network)
