"""The `wflo check` command, which says what one file is taken for."""

import json
from typing import Any

import click

from wflo_mdao.cli.common import announced, json_option

# By the end of a figure's key
_UNITS = {"_percent": " %", "_m_s": " m/s", "_m": " m", "_deg": "°", "_kw": " kW", "_km2": " km²", "_kg_m3": " kg/m³"}
_LABELS = {
    "crs": "CRS",
    "speed_up": "Speed-up",
    "highest_ct": "Highest Ct",
    "commonest_direction": "Commonest 30° sector",
}


@click.command()
@click.argument("file")
@click.option(
    "--as",
    "kind",
    type=click.Choice(
        ["wind", "turbine", "layout", "boundary", "exclusions", "receptors", "speed-up", "bathymetry", "costs", "study"]
    ),
    help="The kind of input, if the file could be more than one.",
)
@click.option(
    "--hub-height",
    type=click.FloatRange(1, 1000),
    default=100.0,
    metavar="METRES",
    help="The height at which to read wind that is given at several heights; 100 by default.",
)
@json_option
def check(file: str, kind: str | None, hub_height: float, as_json: bool) -> None:
    """Say what FILE is taken for, with its format, units and key figures. Options may follow it, as in FILE#sheet=2."""
    from wflo_mdao.io.study.identify import describe
    from wflo_mdao.plant.checks.values import positive_number

    with announced() as notes:
        facts = describe(file, kind, positive_number("--hub-height", hub_height))
    if as_json:
        click.echo(json.dumps(facts | {"warnings": notes}, default=str))
        return
    rows = dict(_row(key, value) for key, value in (facts | {"warnings": len(notes) or "none"}).items())
    click.echo("\n".join(f"{label:<{max(map(len, rows)) + 2}}{text}" for label, text in rows.items()))


def _row(key: str, value: Any) -> tuple[str, str]:
    """Return the label and the text of one fact. The unit at the end of its key moves behind the number."""
    ending = next((each for each in _UNITS if key.endswith(each)), "")
    name = key.removesuffix(ending)
    label = _LABELS.get(name, name.replace("_", " ").capitalize())
    if value is None:
        return label, "not stated"
    text = f"{round(value, 3):,.12g}" if isinstance(value, int | float) else str(value)
    return label, text + _UNITS.get(ending, "")
