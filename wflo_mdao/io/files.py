"""Read one input from a file, by the reader that suits it."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from wflo_mdao.io.boundary_table import read_boundary_table
from wflo_mdao.io.layout_table import read_layout_table
from wflo_mdao.io.wind_table import read_wind_table
from wflo_mdao.io.windio import farm, resource, site, turbine
from wflo_mdao.io.windio.node import Node, validate
from wflo_mdao.io.yaml_file import YAML_SUFFIXES, load_mapping
from wflo_mdao.plant.boundary import Boundary
from wflo_mdao.plant.errors import InputError, located
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.turbine import Turbine
from wflo_mdao.plant.wind_rose import WindRose

_Input = TypeVar("_Input")


def read_layout(path: Path) -> Layout:
    return _windio(path, "wind_farm", farm.read_layout) if _is_yaml(path) else read_layout_table(path)


def read_boundary(path: Path) -> Boundary:
    return _windio(path, "site", site.read_boundary) if _is_yaml(path) else read_boundary_table(path)


def read_wind(path: Path, **settings: Any) -> WindRose:
    if not _is_yaml(path):
        return read_wind_table(path, **settings)
    if settings:
        raise InputError(f"{', '.join(settings)} cannot be set beside a windIO file; put it in {path}")
    return _windio(path, "energy_resource", _wind_alone)


def read_turbine(path: Path) -> Turbine:
    if not _is_yaml(path):
        raise InputError(f"{path}: must be a windIO turbine (.yaml); name a table of curves in a study file instead")
    return _windio(path, "turbine", _turbine_alone)


def _is_yaml(path: Path) -> bool:
    return path.suffix.lower() in YAML_SUFFIXES


def _windio(path: Path, schema: str, read: Callable[[dict[str, Any]], _Input]) -> _Input:
    with located(path):
        content = load_mapping(path)
        validate(content, schema)
        return read(content)


def _wind_alone(content: dict[str, Any]) -> WindRose:
    if resource.read_air_density(content) not in (None, 1.225):
        raise InputError("wind_resource: density: can be honoured only in a whole system file, with a Cp_curve")
    return resource.read_wind(content)


def _turbine_alone(content: dict[str, Any]) -> Turbine:
    with Node(content) as node:
        return turbine.read_turbine(node)
