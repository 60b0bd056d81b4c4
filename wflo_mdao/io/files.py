"""Read one input from a file, by the reader that suits it."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from wflo_mdao.io.boundary_table import read_boundary_table
from wflo_mdao.io.frame import Frame
from wflo_mdao.io.layout_table import read_layout_table
from wflo_mdao.io.resource import Resource
from wflo_mdao.io.source import Source
from wflo_mdao.io.turbine_table import read_turbine_table
from wflo_mdao.io.wind_table import read_wind_table
from wflo_mdao.io.windio import farm, resource, site, turbine
from wflo_mdao.io.windio.node import Node, validate
from wflo_mdao.io.windio.system import Inputs, is_system, system_inputs
from wflo_mdao.io.yaml_file import YAML_SUFFIXES, load_mapping
from wflo_mdao.plant.boundary import Boundary
from wflo_mdao.plant.errors import InputError, located
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.turbine import Turbine
from wflo_mdao.plant.wind_rose import WindRose

_Input = TypeVar("_Input")


def read_layout(source: Source, frame: Frame) -> Layout:
    return _windio(source, "wind_farm", farm.read_layout) if _is_yaml(source) else read_layout_table(source, frame)


def read_boundary(source: Source, frame: Frame) -> Boundary:
    return _windio(source, "site", site.read_boundary) if _is_yaml(source) else read_boundary_table(source, frame)


def read_wind(source: Source, frame: Frame, **settings: Any) -> Resource:
    """`settings` are the study's keys beside the file's name, such as the shear."""
    if not _is_yaml(source):
        return Resource(read_wind_table(source, **settings))
    if settings:
        raise InputError(f"{', '.join(settings)} cannot be set beside a windIO file; put it in that file")
    return Resource(_windio(source, "energy_resource", _wind_alone))


def read_turbine(source: Source, **settings: Any) -> Turbine:
    """`settings` are the study's keys beside the file's name, such as the hub height."""
    if not _is_yaml(source):
        return read_turbine_table(source, **settings)
    return _windio(source, "turbine", _turbine_alone)


def other_study_inputs(path: Path, content: dict[str, Any], frame: Frame) -> Inputs | None:
    """Of a YAML file that holds a whole study in another program's format. None if it is no such file."""
    if not is_system(content):
        return None
    with located(path):
        validate(content, "wind_energy_system")
    return system_inputs(path, content)


def _is_yaml(source: Source) -> bool:
    return source.suffix in YAML_SUFFIXES


def _windio(source: Source, schema: str, read: Callable[[dict[str, Any]], _Input]) -> _Input:
    content = load_mapping(source.path)
    validate(content, schema)
    return read(content)


def _wind_alone(content: dict[str, Any]) -> WindRose:
    if resource.read_air_density(content) not in (None, 1.225):
        raise InputError("wind_resource: density: can be honoured only in a whole system file, with a Cp_curve")
    return resource.read_wind(content)


def _turbine_alone(content: dict[str, Any]) -> Turbine:
    with Node(content) as node:
        return turbine.read_turbine(node)
