"""What the subcommands share: the options that load a study, and the printing of errors, warnings and notices."""

import shlex
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any

import click
from click.core import ParameterSource

BAD_INPUT, INFEASIBLE = 2, 3
_KERNELS_OF_A_SEARCH = 13  # about; it only scales the progress bar

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")

_INPUTS: dict[str, dict[str, Any]] = {
    "layout": {"metavar": "FILE", "help": "Turbine positions: a table, a GIS file or YAML."},
    "wind": {"metavar": "FILE", "help": "A wind rose or a time series: a table, a WAsP file, NetCDF or YAML."},
    "boundary": {
        "metavar": "FILE",
        "help": "The site's area: a table, a GIS file or YAML. FILE#setback=50 keeps turbines 50 m inside the edge.",
    },
    "exclusions": {
        "metavar": "FILE",
        "multiple": True,
        "help": "Areas to keep turbines out of. FILE#setback=200 keeps them 200 m away. May be repeated.",
    },
    "turbine": {"metavar": "FILE", "help": "Turbine type: a table, .wtg or YAML."},
    "neighbours": {
        "metavar": "FILE",
        "multiple": True,
        "help": "Layout of a farm that casts wakes, but whose energy is not counted. May be repeated.",
    },
    "fixed": {"metavar": "NAME,NAME", "help": "Names of the layout's turbines that must not move."},
    "bathymetry": {
        "metavar": "FILE",
        "help": "Water depths: NetCDF, GeoTIFF, a table or windIO. FILE#positive=up says that they are elevations.",
    },
    "min_depth": {"metavar": "METRES", "type": float, "help": "Keep turbines out of water that is shallower."},
    "max_depth": {"metavar": "METRES", "type": float, "help": "Keep turbines out of water that is deeper."},
    "cables": {"metavar": "FILE", "help": "The layout's cables, to score in place of routed ones: a table or windIO."},
    "crs": {
        "metavar": "EPSG:N",
        "help": "Coordinate reference system of the files that name none, and of the results.",
    },
    "true_north": {
        "default": None,
        "help": "Whether wind directions are from true north, and so need turning to the map's north.",
    },
    "turbines": {"metavar": "N|MIN:MAX", "help": "Number of turbines, or a range for the optimiser to choose from."},
    "spacing": {
        "metavar": "2D|METRES|5Dx3D",
        "help": "Least distance between turbines, in rotor diameters or metres. 5Dx3D is an ellipse, along and across "
        "the main wind; 5Dx3D@240 gives its direction.",
    },
    "wake": {
        "metavar": "PRESET,...",
        "help": "Wake model, or several whose mean energy counts; `wflo studies` lists the presets.",
    },
    "blockage": {
        "metavar": "MODEL",
        "help": "Blockage model, whose loss counts in the net energy: self-similar, rathmann or none.",
    },
    "air_density": {"metavar": "KG/M3", "type": float, "help": "The site's air density, to correct the curves to."},
    "losses": {
        "metavar": "NAME=FRACTION",
        "multiple": True,
        "help": "A loss of energy after wakes, as in availability=0.04. May be repeated.",
    },
    "uncertainty": {
        "metavar": "NAME=FRACTION",
        "multiple": True,
        "help": "A standard deviation of the net energy, for P90, as in wind=0.06. May be repeated.",
    },
    "direction_step": {"metavar": "DEGREES", "type": float, "help": "Resample the wind directions to this step."},
    "steering": {"default": None, "help": "Turn wake steering by yaw on or off."},
    "yaw_relation": {
        "metavar": "NAME",
        "help": "Rule that gives yaw angles from the layout: stanley, linear, exponential or exponential-corrected.",
    },
    "data": {"metavar": "DIR", "help": "Folder in which the study file's relative file names are looked up."},
}
_FLAGS = {"steering": "--steering/--no-steering", "true_north": "--true-north/--grid-north", "losses": "--loss"}


def say(message: str) -> None:
    """Print a message on standard error, so that standard output holds only the results."""
    click.echo(message, err=True)


@contextmanager
def announced() -> Iterator[list[str]]:
    """Print warnings as they arise, and yield a list that collects the input warnings.

    An InputError inside the block is printed, and ends the command with exit code 2.
    """
    from wflo_mdao.plant.checks.errors import InputError, InputWarning

    notes: list[str] = []

    def show(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
        if str(message) in notes:  # said before the search, and found again in scoring its result
            return
        say(f"Warning: {message}")
        if issubclass(category, InputWarning):
            notes.append(str(message))

    with warnings.catch_warnings():
        warnings.simplefilter("default", InputWarning)
        warnings.showwarning = show
        try:
            yield notes
        except InputError as error:
            say(f"Error: {error}")
            raise SystemExit(BAD_INPUT) from None


def study_command(function: Callable[..., None]) -> Callable[..., None]:
    """Give a command the STUDY argument and the input options, and call it with the study that they load.

    While the command runs, the click context's `obj` is the list of input warnings so far.
    """

    @wraps(function)
    def command(source: str | None, **options: Any) -> None:
        from wflo_mdao.cli.waiting.compiling import compile_display

        inputs = {name: options.pop(name) for name in _INPUTS}
        expected = _KERNELS_OF_A_SEARCH if "method" in options else 1
        with announced() as click.get_current_context().obj, compile_display(say, expected):
            function(_study_from_options(source, **inputs), **options)

    for name, settings in reversed(_INPUTS.items()):
        command = click.option(_flag(name), name, **settings)(command)
    return click.argument("source", metavar="[STUDY]", required=False)(command)


def _flag(name: str) -> str:
    return _FLAGS.get(name, "--" + name.replace("_", "-"))


def _named_fractions(kind: str, pairs: tuple[str, ...]) -> Any:
    """Return the losses or the uncertainty, as `kind` says, from the values of a flag, which are NAME=FRACTION."""
    from wflo_mdao.plant.checks.errors import InputError, located
    from wflo_mdao.plant.checks.fractions import named_fractions

    fractions: dict[str, str] = {}
    with located(_flag(kind)):
        for pair in pairs:
            name, equals, value = (part.strip() for part in pair.rpartition("="))
            if not (name and equals and value):
                raise InputError(f"{pair!r} must be a name and a fraction, as in {_flag(kind)} grid=0.02")
            if name in fractions:
                raise InputError(f"{name} is given twice")
            fractions[name] = value
        return named_fractions(kind, fractions)


def _study_from_options(source: str | None, yaw_relation: str | None, fixed: str | None, **inputs: Any) -> Any:
    from wflo_mdao.io.study.load import load_study
    from wflo_mdao.plant.checks.errors import InputError

    if source is None and (missing := [name for name in ("boundary", "wind", "turbine") if not inputs[name]]):
        raise InputError(f"give a STUDY, or else --{', --'.join(missing)}; `wflo init` writes an example")
    inputs |= {kind: _named_fractions(kind, inputs[kind]) for kind in ("losses", "uncertainty")}
    if yaw_relation:
        if inputs["steering"] is False:
            raise InputError("--yaw-relation does not go with --no-steering")
        inputs["steering"] = yaw_relation
    return load_study(source, fixed=None if fixed is None else [name.strip() for name in fixed.split(",")], **inputs)


def command_line(leave_out: set[str], **more: Any) -> str:
    """Return the running command as shell text. The options in `leave_out` are dropped, and those in `more` added."""
    context = click.get_current_context()
    words, values = ["wflo", str(context.info_name)], context.params | more
    for parameter in context.command.params:
        name = str(parameter.name)
        if name in leave_out or (
            name not in more and context.get_parameter_source(name) != ParameterSource.COMMANDLINE
        ):
            continue
        if isinstance(parameter, click.Argument):
            words.append(values[name])
        elif isinstance(values[name], bool):
            words.append((parameter.opts if values[name] else parameter.secondary_opts)[0])
        else:
            for each in values[name] if parameter.multiple else [values[name]]:
                words += [parameter.opts[0], str(each)]
    return shlex.join(words)
