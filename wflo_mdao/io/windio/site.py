"""A windIO site's boundaries and exclusions."""

from typing import Any

import numpy as np

from wflo_mdao.io.windio.node import Node
from wflo_mdao.plant.boundary import Boundary, Circle, Shape
from wflo_mdao.plant.errors import located
from wflo_mdao.plant.values import finite_vector, same_length


def read_boundary(site: dict[str, Any]) -> Boundary:
    with Node(site) as node:
        node.skip("name", "energy_resource", "bathymetry", "roads")
        return Boundary(read_shapes(node, "boundaries"), read_shapes(node, "exclusions"))


def read_shapes(parent: Node, key: str) -> list[Shape]:
    shapes: list[Shape] = []
    with parent.child(key) as node:
        for index, polygon in enumerate(node.take("polygons", [])):
            with located(f"polygons[{index}]"), Node(polygon) as vertices:
                vertices.skip("z")
                vertices.check_crs()
                x, y = finite_vector("x", vertices.need("x")), finite_vector("y", vertices.need("y"))
                same_length(x=x, y=y)
                shapes.append(np.column_stack([x, y]))
        if "circle" in node:
            with node.child("circle") as circle:
                with circle.child("center") as centre:
                    centre.skip("z")
                    centre.check_crs()
                    east, north = centre.need("x"), centre.need("y")
                shapes.append(Circle(east, north, circle.need("radius")))
    return shapes
