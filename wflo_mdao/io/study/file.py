"""Turn the keys of a study file into the inputs of a Study."""

import dataclasses
import inspect
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from wflo_mdao.io import files, site_files
from wflo_mdao.io.basics.frame import Frame
from wflo_mdao.io.basics.inputs import FORMAT_VERSION, Inputs
from wflo_mdao.io.basics.resource import Resource
from wflo_mdao.io.basics.slips import check_near
from wflo_mdao.io.basics.source import read_file
from wflo_mdao.io.neighbours import read_neighbour
from wflo_mdao.io.study import site as study_site
from wflo_mdao.io.study.cables import read_cables
from wflo_mdao.io.study.counts import parse_counts
from wflo_mdao.io.study.noise import read_noise
from wflo_mdao.io.study.schema import (
    BathymetryKeys,
    EconomicsKeys,
    Keys,
    LayoutKeys,
    NeighbourKeys,
    SpeedUpKeys,
    StudyKeys,
    TurbineKeys,
    WindKeys,
)
from wflo_mdao.io.tables.costs import read_cost_table
from wflo_mdao.io.tables.curves import read_curve_table
from wflo_mdao.io.tables.speed_up import read_speed_up_table
from wflo_mdao.plant.assessment.blockage import blockage_from
from wflo_mdao.plant.boundary import Boundary
from wflo_mdao.plant.checks.errors import InputError, located
from wflo_mdao.plant.checks.fractions import named_fractions
from wflo_mdao.plant.economics import Economics
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.neighbour import Neighbour
from wflo_mdao.plant.offshore.bathymetry import Bathymetry
from wflo_mdao.plant.offshore.economics import OffshoreEconomics
from wflo_mdao.plant.rules.turbulence import EffectiveTurbulence
from wflo_mdao.plant.speed_up import SpeedUpMap
from wflo_mdao.plant.steering import Steering
from wflo_mdao.plant.turbine import Turbine, checked_density
from wflo_mdao.plant.wake_model import WakeModel, wake_models
from wflo_mdao.plant.wind_rose import WindRose


def study_file_inputs(path: Path, content: dict[str, Any], folder: Path, frame: Frame) -> tuple[str | None, Inputs]:
    """Return the name of a study file's `base` study, or None, and the file's own inputs.

    The files that the study names are looked up in `folder`.
    """
    with located(path):
        version = content.get("format_version", FORMAT_VERSION)
        if isinstance(version, int) and not 1 <= version <= FORMAT_VERSION:
            raise InputError(f"format_version is {version}, but this wflo reads up to {FORMAT_VERSION}")
        keys = StudyKeys.parse(content)
        if keys.base and any(wake and "preset" not in wake for wake in keys.wake):
            raise InputError("wake: preset is missing; these settings replace the whole of the base's wake model")
        with located("crs"):
            frame.state(keys.crs)
    readers: dict[str, Callable[..., Any]] = {
        "turbine": lambda types: _turbines(types, folder),
        "wind": lambda keys: _wind(keys, folder, frame),
        "boundary": lambda keys: study_site.boundary(keys, folder, frame),
        "exclusions": lambda shapes, site: study_site.exclusions(shapes, folder, frame, site),
        "layout": lambda keys: _layout(keys, folder, frame),
        "neighbours": lambda farms, site, types: [_neighbour(each, folder, frame, site, types) for each in farms],
        "speed_up": lambda keys: _speed_up(keys, folder, frame),
        "turbines": parse_counts,
        "blockage": blockage_from,
        "noise": lambda keys: read_noise(keys, folder, frame),
        "effective_turbulence": lambda keys: EffectiveTurbulence(**keys.given()),
        "air_density": checked_density,
        "losses": partial(named_fractions, "losses"),
        "uncertainty": partial(named_fractions, "uncertainty"),
        "economics": lambda keys: _economics(keys, folder, frame),
        "cables": lambda keys, *parts: read_file(read_cables, keys.file, folder, frame, *parts),
        "steering": lambda keys: keys if isinstance(keys, bool) else Steering(**keys),
        "wake": lambda wakes: wake_models([WakeModel(**wake) for wake in wakes]),
    }
    inputs: Inputs = {"name": lambda: path.stem}
    for key, value in keys.given().items():
        if key not in ("format_version", "base", "crs", "bathymetry"):
            inputs[key] = located(f"{path}: {key}")(partial(readers.get(key, lambda same: same), value))
            origin = [str(path), key, getattr(value, "file", None)]
            inputs[f"{key}_origin"] = partial(": ".join, [each for each in origin if each])
    return keys.base, inputs | (_seabed(keys.bathymetry, path, folder, frame) if keys.bathymetry else {})


def _call(build: Callable[..., Any], arguments: dict[str, Any], form: str = "this form") -> Any:
    """Call `build` with a study file's keys as arguments, and name any key that is missing or does not belong."""
    parameters = inspect.signature(build).parameters
    if extra := [key for key in arguments if key not in parameters]:
        raise InputError(f"{extra[0]} does not go with {form}")
    if missing := [key for key, each in parameters.items() if each.default is each.empty and key not in arguments]:
        raise InputError(f"{missing[0]} is missing")
    return build(**arguments)


def _from_file(keys: Keys, folder: Path, read: Callable[..., Any], *arguments: Any) -> Any:
    """Read the file that a section of a study file names under `file`, and refuse any other key in that section.

    Return None if the section names no file.
    """
    given = keys.given()
    if "file" not in given:
        return None
    name = given.pop("file")
    if given:
        raise InputError(f"{next(iter(given))} does not go with file")
    return read_file(read, name, folder, *arguments)


def _layout(keys: LayoutKeys, folder: Path, frame: Frame) -> Layout:
    if keys.file:
        return _from_file(keys, folder, site_files.read_layout, frame)
    layout = _call(Layout, keys.given())
    return layout.moved_to(*frame.metres(layout.x, layout.y))


def _neighbour(keys: NeighbourKeys, folder: Path, frame: Frame, site: Boundary, own_types: list[Turbine]) -> Neighbour:
    places = LayoutKeys.model_construct(**{key: value for key, value in keys.given().items() if key != "turbine"})
    if keys.file and not keys.turbine:
        return _from_file(places, folder, read_neighbour, frame, folder, site, own_types)
    layout = _layout(places, folder, frame)
    check_near(site, layout.x, layout.y, own_types[0].diameter)
    with located("turbine"):
        types = _turbines(keys.turbine, folder) or own_types
    return Neighbour(layout, types)


def _speed_up(keys: SpeedUpKeys, folder: Path, frame: Frame) -> SpeedUpMap:
    if keys.file:
        return _from_file(keys, folder, read_speed_up_table, frame)
    return _listed_grid(SpeedUpMap, keys, frame)


def _seabed(keys: BathymetryKeys, path: Path, folder: Path, frame: Frame) -> Inputs:
    """Return the depths and their limits as separate inputs, so that each can be overridden alone."""
    given = keys.given()
    limits = {key: given.pop(key) for key in ("min_depth", "max_depth") if key in given}
    depths = BathymetryKeys.model_construct(**given)

    def read(site: Any) -> Bathymetry:
        if depths.file:
            return _from_file(depths, folder, site_files.read_bathymetry, frame, site)
        return _listed_grid(Bathymetry, depths, frame)

    inputs: Inputs = {key: partial(lambda same: same, value) for key, value in limits.items()}
    if given:
        inputs |= {"bathymetry": located(f"{path}: bathymetry")(read), "bathymetry_origin": partial(str, path)}
    return inputs


def _listed_grid(build: Callable[..., Any], keys: Keys, frame: Frame) -> Any:
    grid = _call(build, keys.given())
    corners = grid.x[[0, -1]], grid.y[[0, -1]]
    if not np.array_equal(frame.metres(*corners), corners):
        raise InputError("x and y can be listed only in a CRS that is in true metres; give the map as a table")
    return grid


def _turbines(types: list[TurbineKeys], folder: Path) -> list[Turbine]:
    turbines = []
    for index, keys in enumerate(types):
        with located(f"type {index}") if len(types) > 1 else nullcontext():
            turbines.append(_turbine(keys, folder))
    return turbines


def _turbine(keys: TurbineKeys, folder: Path) -> Turbine:
    arguments = keys.given()
    if "file" in arguments:
        if curves := [key for key in ("speeds", "power", "cp") if key in arguments]:
            raise InputError(f"{curves[0]} does not go with file")
        return read_file(files.read_turbine, arguments.pop("file"), folder, **arguments)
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


def _wind(keys: WindKeys, folder: Path, frame: Frame) -> Resource | WindRose:
    arguments = keys.given()
    sectors = ("frequency", "weibull_a", "weibull_k")
    if "file" in arguments:
        if inline := [key for key in ("directions", "probability", *sectors) if key in arguments]:
            raise InputError(f"{inline[0]} does not go with file")
        return read_file(files.read_wind, arguments.pop("file"), folder, frame, **arguments)
    if not any(key in arguments for key in sectors):
        return _call(WindRose, arguments)
    if missing := [key for key in sectors if key not in arguments]:
        raise InputError(f"{missing[0]} is missing")
    arguments["scale"], arguments["shape"] = arguments.pop("weibull_a"), arguments.pop("weibull_k")
    return _call(WindRose.from_weibull, arguments, "Weibull sectors")


def _economics(keys: EconomicsKeys, folder: Path, frame: Frame) -> Economics | OffshoreEconomics:
    arguments = keys.given()
    if (preset := arguments.pop("preset", "land")) == "offshore":
        return _on_the_map(_call(OffshoreEconomics, arguments, "the preset offshore"), frame)
    if preset != "land":
        raise InputError(f"preset is {preset!r}, but must be land or offshore")
    if table := keys.balance_of_station:
        with located("balance_of_station"):
            pair = _from_file(table, folder, read_cost_table) or _call(
                lambda capacity, cost: (capacity, cost), table.given()
            )
        arguments["balance_of_station"] = pair
    return _call(Economics, arguments, "the costs on land; add `preset: offshore`")


def _on_the_map(economics: OffshoreEconomics, frame: Frame) -> OffshoreEconomics:
    """Convert the substations and the landfall, which are in the study's `crs` like every position that it lists."""
    places: dict[str, Any] = {}
    for key in ("substation", "landfall"):
        if (given := getattr(economics, key)) is not None:
            with located(key):
                places[key] = np.reshape(np.transpose(frame.metres(*np.atleast_2d(given).T)), given.shape)
    return dataclasses.replace(economics, **places)
