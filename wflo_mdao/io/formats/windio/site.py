"""Read where a windIO system lets turbines stand, and read and write their least spacing.

The schema calls each axis of an ellipse the "spacing along" it, so the axes are half-axes, like the radius. It does
not say how the orientation is measured, so we take it like a wind direction: degrees clockwise from north.
"""

from typing import Any

import numpy as np

from wflo_mdao.io.basics.grid_north import GridEllipse, labelled_correction
from wflo_mdao.io.formats.windio.node import Node, Place
from wflo_mdao.plant.boundary import Boundary, Circle, Shape
from wflo_mdao.plant.checks.errors import InputError, located
from wflo_mdao.plant.checks.values import positive_number
from wflo_mdao.plant.rules.spacing import EllipticalSpacing
from wflo_mdao.plant.study import Study

_ADVICE = "--spacing 4D or --spacing 5Dx3D runs the system with another spacing"


def read_boundary(site: dict[str, Any], place: Place) -> Boundary:
    with Node(site) as node:
        node.skip("name", "energy_resource", "bathymetry")
        return Boundary(read_shapes(node, "boundaries", place), read_shapes(node, "exclusions", place))


def read_shapes(parent: Node, key: str, place: Place) -> list[Shape]:
    """Return the polygons and the circle under `key`, in metres on the study's map."""
    shapes: list[Shape] = []
    with parent.child(key) as node:
        for index, polygon in enumerate(node.take("polygons", [])):
            with located(f"polygons[{index}]"), Node(polygon) as vertices:
                vertices.skip("z")
                shapes.append(np.column_stack(vertices.positions(place)))
        if "circle" in node:
            with node.child("circle") as circle:
                with circle.child("center") as centre:
                    centre.skip("z")
                    east, north = centre.positions(place)
                shapes.append(Circle(east[0], north[0], circle.need("radius")))
    return shapes


def read_spacing(minimum: Node, resource_name: object) -> Any:
    """Return the spacing under `minimum_spacing`. The name of the wind resource may say which north the file uses."""
    if not any(key in minimum for key in ("major_axis", "minor_axis", "orientation")):
        return minimum.take("radius", "2D")
    if "radius" in minimum:
        raise InputError(f"radius does not go with the keys of an ellipse; {_ADVICE}")
    if missing := [key for key in ("major_axis", "minor_axis") if key not in minimum]:
        raise InputError(f"an ellipse needs major_axis and minor_axis, but {missing[0]} is missing; {_ADVICE}")
    major, minor = (positive_number(key, minimum.take(key)) for key in ("major_axis", "minor_axis"))
    if major < minor:
        raise InputError(f"major_axis is {major:g}, but must be at least minor_axis, which is {minor:g}")
    with located("orientation"):
        ellipse = EllipticalSpacing(major, minor, minimum.take("orientation"))
    return GridEllipse(ellipse, labelled_correction(resource_name))


def spacing_content(study: Study) -> dict[str, float]:
    """Return what goes under `minimum_spacing`."""
    if (ellipse := study.ellipse) is None:
        return {"radius": float(study.min_spacing)}
    orientation = ((ellipse.direction or 0.0) + 90 * (ellipse.across > ellipse.along)) % 360
    minor, major = sorted([ellipse.along, ellipse.across])
    return {"major_axis": major, "minor_axis": minor, "orientation": orientation}
