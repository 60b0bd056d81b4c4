"""Read one input in Python. A file's name may be followed by options, as on the command line."""

from pathlib import Path
from typing import Any

from wflo_mdao.io import files
from wflo_mdao.io.frame import Frame
from wflo_mdao.io.source import File, read_file
from wflo_mdao.plant.boundary import Boundary
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.turbine import Turbine
from wflo_mdao.plant.wind_rose import WindRose


def read_layout(file: File) -> Layout:
    return read_file(files.read_layout, file, Path(), Frame())


def read_boundary(file: File) -> Boundary:
    return read_file(files.read_boundary, file, Path(), Frame())


def read_wind(file: File, **settings: Any) -> WindRose:
    return read_file(files.read_wind, file, Path(), Frame(), **settings).rose


def read_turbine(file: File, **settings: Any) -> Turbine:
    return read_file(files.read_turbine, file, Path(), **settings)
