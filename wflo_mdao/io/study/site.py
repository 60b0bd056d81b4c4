"""Turn the shapes of a study file into a Boundary and exclusions."""

import warnings
from pathlib import Path

import numpy as np
import shapely

from wflo_mdao.io import site_files
from wflo_mdao.io.basics.frame import Frame
from wflo_mdao.io.basics.slips import check_near
from wflo_mdao.io.basics.source import read_file
from wflo_mdao.io.study.schema import BoundaryKeys, ShapeKeys
from wflo_mdao.plant.boundary import Boundary, Circle, Shape, Widened
from wflo_mdao.plant.checks.errors import InputError, InputWarning, located
from wflo_mdao.plant.checks.values import finite_array, finite_number
from wflo_mdao.plant.setback import grown, shrunk

_FORMS = ("file", "polygon", "circle")


def boundary(keys: BoundaryKeys, folder: Path, frame: Frame) -> Boundary:
    """Return the Boundary of a study file. Its top-level `setback` is from the edge of all the regions together."""
    own = {key: value for key, value in keys.given().items() if key in _FORMS}
    if keys.file and len(own) == 1 and not keys.regions:
        site = read_file(site_files.read_boundary, keys.file, folder, frame, keys.setback)
    else:
        regions = ([ShapeKeys.model_construct(**own)] if own else []) + keys.regions
        site = shrunk(Boundary([_region(each, folder, frame) for each in regions]), _setback(keys))
    with located("exclusions"):
        excluded = exclusions(keys.exclusions, folder, frame, site)
    return site.less(excluded) if excluded else site


def exclusions(listed: list[ShapeKeys], folder: Path, frame: Frame, site: Boundary) -> list[Shape]:
    """Return the shapes that a study file excludes, each grown by its setback."""
    shapes = []
    for number, keys in enumerate(listed, start=1):
        _check_form(keys)
        if keys.file:
            shapes += read_file(site_files.read_exclusions, keys.file, folder, frame, site, keys.setback)
        else:
            shape, place = _inline(keys, frame), f"exclusion {number}"
            shapes.append(
                wide := grown(shape if keys.circle else Boundary([shape]).geometry, _setback(keys), site, place)
            )
            _check_reaches(site, wide.area if isinstance(wide, Widened) else wide, place)
    return shapes


def _check_reaches(site: Boundary, shape: Shape, place: str) -> None:
    """Warn of an exclusion that misses the site, and refuse one that is far from the site."""
    area = shape.polygon() if isinstance(shape, Circle) else shape
    if not site.geometry.intersects(area):
        with located(place):
            points = np.array([[shape.x, shape.y]]) if isinstance(shape, Circle) else shapely.get_coordinates(area)
            check_near(site, *points.T)
        warnings.warn(f"{place} of the study does not reach the site", InputWarning, stacklevel=2)


def _region(keys: ShapeKeys, folder: Path, frame: Frame) -> Shape:
    _check_form(keys)
    if keys.file:
        return read_file(site_files.read_boundary, keys.file, folder, frame, keys.setback).geometry
    shape = _inline(keys, frame)
    return shrunk(Boundary([shape]), _setback(keys)).geometry if keys.setback else shape


def _check_form(keys: ShapeKeys) -> None:
    if len(keys.given().keys() & set(_FORMS)) != 1 or keys.file == "":
        raise InputError("a shape is one of file, polygon or circle")


def _inline(keys: ShapeKeys, frame: Frame) -> Shape:
    """Return a circle or polygon that is written out in the study file, in metres on the study's map."""
    if keys.circle:
        with located("circle"):
            circle = Circle(**keys.circle.given())
            x, y = frame.metres([circle.x], [circle.y])
            return Circle(x[0], y[0], circle.radius)
    vertices = finite_array("polygon", keys.polygon)
    if vertices.ndim != 2 or vertices.shape[1] != 2:
        raise InputError("polygon: must list three or more (x, y) vertices, as in [[0, 0], [900, 0], [0, 900]]")
    return np.column_stack(frame.metres(*vertices.T))


def _setback(keys: ShapeKeys) -> float:
    return 0.0 if keys.setback is None else finite_number("setback", keys.setback, minimum=0)
