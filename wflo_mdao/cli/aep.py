"""`wflo aep`"""

import json
from typing import Any

import click

from wflo_mdao.cli.common import json_option, study_command


@click.command()
@study_command
@json_option
def aep(study: Any, as_json: bool) -> None:
    """Score the study's layout."""
    from wflo_mdao.report.summary import evaluate, summary_text

    figures = evaluate(study)
    click.echo(json.dumps(figures) if as_json else summary_text(figures))
