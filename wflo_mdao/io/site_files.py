"""Read layouts, boundaries and exclusions from files of any format, GIS included, and apply their setbacks."""

import warnings
from collections.abc import Sequence

import numpy as np
import shapely

from wflo_mdao.io import files
from wflo_mdao.io.basics.frame import Frame
from wflo_mdao.io.basics.slips import check_near
from wflo_mdao.io.basics.source import Source
from wflo_mdao.io.formats.gis.areas import mended, read_gis_boundary
from wflo_mdao.io.formats.gis.feature import Feature
from wflo_mdao.io.formats.gis.layer import is_gis, read_parts
from wflo_mdao.io.formats.gis.points import read_gis_layout
from wflo_mdao.plant.boundary import Boundary, Shape
from wflo_mdao.plant.checks.errors import InputError, InputWarning, located
from wflo_mdao.plant.checks.values import finite_number
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.offshore.bathymetry import Bathymetry
from wflo_mdao.plant.setback import grown, shrunk


def read_layout(source: Source, frame: Frame) -> Layout:
    return (read_gis_layout if is_gis(source) else files.read_layout)(source, frame)


def read_boundary(source: Source, frame: Frame, setback: float | None = None) -> Boundary:
    boundary = (read_gis_boundary if is_gis(source) else files.read_boundary)(source, frame)
    return shrunk(boundary, _file_setback(source, setback))


def read_bathymetry(source: Source, frame: Frame, site: tuple[float, float, float, float] | None = None) -> Bathymetry:
    """Read the depths about a site's bounds, or else all of them, onto the study's map."""
    from wflo_mdao.io.depth_files import read_depth_file  # late, so that other studies start no slower

    return read_depth_file(source, frame, site)


def read_exclusions(source: Source, frame: Frame, site: Boundary, setback: float | None = None) -> list[Shape]:
    """Return a file's exclusions, grown by their setbacks.

    Only those that reach the site are kept, so that a layer of a whole country costs little.
    """
    default = _file_setback(source, setback)
    if not is_gis(source):
        listed = files.read_exclusions(source, frame, default > 0)
        return _reaching(site, listed, [default] * len(listed), source)
    parts, field = read_parts(source, frame), source.text("setback_field")
    setbacks = [_feature_setback(each, field, default) for each in parts]
    near = shapely.dwithin([each.geometry for each in parts], site.geometry.envelope, setbacks)
    shapes: list[shapely.Geometry] = [
        mended(source, each) if is_near else each.geometry for each, is_near in zip(parts, near, strict=True)
    ]
    return _reaching(site, shapes, setbacks, source)


def _reaching(site: Boundary, shapes: list[Shape], setbacks: Sequence[float], source: Source) -> list[Shape]:
    """Return the shapes that come within their setback of the site, each grown by its setback."""
    shapely.prepare(site.geometry)
    near = np.flatnonzero(shapely.dwithin(site.geometry, shapes, setbacks)).tolist()
    if not near:
        check_near(site, *shapely.get_coordinates(shapes).T)
        warnings.warn(f"{source.path}: none of these exclusions reaches the site", InputWarning, stacklevel=2)
    return [grown(shapes[k], setbacks[k], site, source.path.name) for k in near]


def _file_setback(source: Source, setback: float | None) -> float:
    """Return the setback in m from the file's `#setback` or the study's key, or 0. Giving both is refused."""
    option = source.number("setback")
    if option is not None and setback is not None:
        raise InputError("the setback is given twice, as #setback and as a key of the study")
    return finite_number("setback", option or setback or 0, minimum=0)


def _feature_setback(part: Feature, field: str | None, default: float) -> float:
    """Return a GIS feature's setback in m, from its attribute `field` or else the default."""
    with located(part.place):
        own = part.attribute(field) if field else None
        if field and own is None and not default:
            raise InputError(f"it has no {field!r}; #setback gives the setback of such features")
        setback = default if own is None else finite_number(str(field), own, minimum=0)
        if not setback and not isinstance(part.geometry, shapely.Polygon):
            raise InputError("a point or a line has no area; give a setback after the file's name: #setback=100")
        return setback
