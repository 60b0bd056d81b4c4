"""What the subcommands share: the input options, and how errors, warnings and compiling are announced."""

import warnings
from collections.abc import Callable
from functools import wraps
from typing import Any

import click

BAD_INPUT, INFEASIBLE = 2, 3

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")

_INPUTS: dict[str, dict[str, Any]] = {
    "layout": {"metavar": "FILE", "help": "Turbine positions: CSV or a windIO wind farm."},
    "wind": {"metavar": "FILE", "help": "Wind rose: CSV or a windIO energy resource."},
    "boundary": {"metavar": "FILE", "help": "Site boundary: CSV or a windIO site."},
    "turbine": {"metavar": "FILE", "help": "Turbine type: a windIO turbine."},
    "turbines": {"metavar": "N|MIN:MAX", "help": "Number of turbines, or a range to choose it from."},
    "spacing": {"metavar": "2D|METRES", "help": "Least distance between turbines."},
    "wake": {"metavar": "PRESET", "help": "Wake model; `wflo studies` lists the presets."},
    "direction_step": {"metavar": "DEGREES", "type": float, "help": "Resample the wind directions to this step."},
    "steering": {"default": None, "help": "Co-design: yaw the turbines to steer their wakes, or do not."},
    "yaw_relation": {"metavar": "NAME", "help": "Steer by stanley, linear, exponential or exponential-corrected."},
    "data": {"metavar": "DIR", "help": "Where the study's relative file names are looked up."},
}


def say(message: str) -> None:
    click.echo(message, err=True)


def study_command(function: Callable[..., None]) -> Callable[..., None]:
    """Add the STUDY argument and the input options, and hand `function` the study that they load."""

    @wraps(function)
    def command(source: str, **options: Any) -> None:
        from wflo_mdao.io.load import load_study
        from wflo_mdao.physics.jit import on_first_compile
        from wflo_mdao.plant.errors import InputError, InputWarning

        inputs = {name: options.pop(name) for name in _INPUTS}
        notice = "Compiling kernels for this wake model. This happens once, and takes up to a minute."
        with warnings.catch_warnings(), on_first_compile(lambda: say(notice)):
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = lambda message, *_, **__: say(f"Warning: {message}")
            try:
                if relation := inputs.pop("yaw_relation"):
                    if inputs["steering"] is False:
                        raise InputError("--yaw-relation does not go with --no-steering")
                    inputs["steering"] = relation
                function(load_study(source, **inputs), **options)
            except InputError as error:
                say(f"Error: {error}")
                raise SystemExit(BAD_INPUT) from None

    for name, settings in reversed(_INPUTS.items()):
        flag = "--steering/--no-steering" if name == "steering" else "--" + name.replace("_", "-")
        command = click.option(flag, **settings)(command)
    return click.argument("source", metavar="STUDY")(command)
