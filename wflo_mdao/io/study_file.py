"""From the keys of a study file to the inputs of a Study."""

import inspect
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from wflo_mdao.io import files
from wflo_mdao.io.cost_table import read_cost_table
from wflo_mdao.io.counts import parse_counts
from wflo_mdao.io.curve_table import read_curve_table
from wflo_mdao.io.frame import Frame
from wflo_mdao.io.source import read_file
from wflo_mdao.io.speed_up_table import read_speed_up_table
from wflo_mdao.io.study_schema import (
    FORMAT_VERSION,
    BoundaryKeys,
    EconomicsKeys,
    Keys,
    ShapeKeys,
    StudyKeys,
    TurbineKeys,
    WindKeys,
)
from wflo_mdao.io.windio.system import Inputs
from wflo_mdao.plant.boundary import Boundary, Circle, Shape
from wflo_mdao.plant.economics import Economics
from wflo_mdao.plant.errors import InputError, located
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.speed_up import SpeedUpMap
from wflo_mdao.plant.steering import Steering
from wflo_mdao.plant.turbine import Turbine
from wflo_mdao.plant.wake_model import WakeModel
from wflo_mdao.plant.wind_rose import WindRose


def study_file_inputs(path: Path, content: dict[str, Any], folder: Path) -> tuple[str | None, Inputs]:
    """The study that this one builds on, if any, and its own inputs. Files are looked up in `folder`."""
    with located(path):
        version = content.get("format_version", FORMAT_VERSION)
        if isinstance(version, int) and not 1 <= version <= FORMAT_VERSION:
            raise InputError(f"format_version is {version}, but this wflo reads up to {FORMAT_VERSION}")
        keys = StudyKeys.parse(content)
        if keys.base and keys.wake and "preset" not in keys.wake:
            raise InputError("wake: preset is missing; these settings replace the whole of the base's wake model")
    readers: dict[str, Callable[[Any], Any]] = {
        "turbine": lambda types: [_turbine(each, folder, index, len(types)) for index, each in enumerate(types)],
        "wind": lambda wind: _wind(wind, folder),
        "boundary": lambda boundary: _boundary(boundary, folder),
        "layout": lambda layout: (
            _from_file(layout, folder, files.read_layout, Frame()) or _call(Layout, layout.given())
        ),
        "speed_up": lambda keys: (
            _from_file(keys, folder, read_speed_up_table, Frame()) or _call(SpeedUpMap, keys.given())
        ),
        "turbines": parse_counts,
        "economics": lambda keys: _economics(keys, folder),
        "steering": lambda keys: keys if isinstance(keys, bool) else Steering(**keys),
        "wake": lambda wake: WakeModel(**wake),
    }
    inputs: Inputs = {"name": lambda: path.stem}
    for key, value in keys.given().items():
        if key not in ("format_version", "base"):
            inputs[key] = located(f"{path}: {key}")(partial(readers.get(key, lambda same: same), value))
    return keys.base, inputs


def _call(build: Callable[..., Any], arguments: dict[str, Any], form: str = "this form") -> Any:
    parameters = inspect.signature(build).parameters
    if extra := [key for key in arguments if key not in parameters]:
        raise InputError(f"{extra[0]} does not go with {form}")
    if missing := [key for key, each in parameters.items() if each.default is each.empty and key not in arguments]:
        raise InputError(f"{missing[0]} is missing")
    return build(**arguments)


def _from_file(keys: Keys, folder: Path, read: Callable[..., Any], *arguments: Any) -> Any:
    given = keys.given()
    if "file" not in given:
        return None
    name = given.pop("file")
    if given:
        raise InputError(f"{next(iter(given))} does not go with file")
    return read_file(read, name, folder, *arguments)


def _turbine(keys: TurbineKeys, folder: Path, index: int, count: int) -> Turbine:
    if count > 1:
        with located(f"type {index}"):
            return _turbine(keys, folder, 0, 1)
    if keys.file:
        return _from_file(keys, folder, files.read_turbine)
    arguments = keys.given()
    for curve, speeds in (("power", "speeds"), ("cp", "speeds"), ("ct", "ct_speeds")):
        if isinstance(arguments.get(curve), str):
            if speeds in arguments:
                raise InputError(f"{curve} names a table, so {speeds} cannot be given too")
            arguments[speeds], arguments[curve] = read_file(read_curve_table, arguments[curve], folder, curve)
    forms: dict[str, Callable[..., Turbine]] = {
        "power": Turbine.from_power_curve,
        "cp": Turbine.from_cp_curve,
        "rated_power": Turbine.from_rated_power,
    }
    form = next((key for key in forms if key in arguments), None)
    if form is None:
        raise InputError("give one of file, power, cp or rated_power")
    return _call(forms[form], arguments, form)


def _wind(keys: WindKeys, folder: Path) -> WindRose:
    arguments = keys.given()
    sectors = ("frequency", "weibull_a", "weibull_k")
    if "file" in arguments:
        if inline := [key for key in ("directions", "probability", *sectors) if key in arguments]:
            raise InputError(f"{inline[0]} does not go with file")
        return read_file(files.read_wind, arguments.pop("file"), folder, Frame(), **arguments).rose
    if not any(key in arguments for key in sectors):
        return _call(WindRose, arguments)
    if missing := [key for key in sectors if key not in arguments]:
        raise InputError(f"{missing[0]} is missing")
    arguments["scale"], arguments["shape"] = arguments.pop("weibull_a"), arguments.pop("weibull_k")
    return _call(WindRose.from_weibull, arguments, "Weibull sectors")


def _economics(keys: EconomicsKeys, folder: Path) -> Economics:
    arguments = keys.given()
    if table := keys.balance_of_station:
        with located("balance_of_station"):
            pair = _from_file(table, folder, read_cost_table) or _call(
                lambda capacity, cost: (capacity, cost), table.given()
            )
        arguments["balance_of_station"] = pair
    return Economics(**arguments)


def _boundary(keys: BoundaryKeys, folder: Path) -> Boundary:
    own = {key: value for key, value in keys.given().items() if key in ShapeKeys.model_fields}
    if list(keys.given()) == ["file"]:
        return read_file(files.read_boundary, own["file"], folder, Frame())
    regions = ([ShapeKeys.model_construct(**own)] if own else []) + keys.regions
    return Boundary([_shape(each, folder) for each in regions], [_shape(each, folder) for each in keys.exclusions])


def _shape(keys: ShapeKeys, folder: Path) -> Shape:
    if len(keys.given()) != 1:
        raise InputError("a shape is one of file, polygon or circle")
    if keys.circle:
        with located("circle"):
            return Circle(**keys.circle.given())
    return read_file(files.read_boundary, keys.file, folder, Frame()).geometry if keys.file else keys.polygon
