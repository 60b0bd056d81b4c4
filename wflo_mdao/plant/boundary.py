"""Where turbines may stand."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike

from wflo_mdao.plant.errors import InputError, located
from wflo_mdao.plant.limits import check_limit
from wflo_mdao.plant.values import Floats, Frozen, finite_array, finite_number, positive_number

_CHORD_ERROR = 1e-4  # m between a circle and the polygon that stands for it in shapely


@dataclass(frozen=True)
class Circle(Frozen):
    """A disc about (x, y), in m."""

    x: float
    y: float
    radius: float

    def __post_init__(self) -> None:
        self._assign(
            x=finite_number("x", self.x), y=finite_number("y", self.y), radius=positive_number("radius", self.radius)
        )

    def polygon(self) -> shapely.Polygon:
        per_quarter = np.pi / 4 * np.sqrt(self.radius / (2 * _CHORD_ERROR))
        return shapely.Point(self.x, self.y).buffer(self.radius, quad_segs=int(np.clip(per_quarter + 1, 8, 50_000)))


Shape = Circle | ArrayLike


@dataclass(frozen=True, eq=False, init=False)
class Boundary(Frozen):
    """The union of `regions` less the union of `exclusions`. It limits turbine centres.

    Each is a list of shapes: a Circle, a shapely polygon or multipolygon, or (x, y) vertices in m.
    """

    geometry: shapely.MultiPolygon
    circles: tuple[Circle, ...]

    def __init__(self, regions: Sequence[Shape], exclusions: Sequence[Shape] = ()) -> None:
        regions, exclusions = _listed(regions), _listed(exclusions)
        if not regions:
            raise InputError("a boundary needs at least one region")
        area = shapely.difference(_union("regions", regions), _union("exclusions", exclusions))
        if area.area == 0:
            raise InputError("the exclusions cover the whole site")
        check_limit("vertices", shapely.get_num_coordinates(area))
        polygons = shapely.get_parts(shapely.orient_polygons(shapely.remove_repeated_points(area)))
        self._assign(
            geometry=shapely.MultiPolygon(list(polygons)),
            circles=tuple(shape for shape in regions + exclusions if isinstance(shape, Circle)),
        )

    @classmethod
    def circle(cls, x: float, y: float, radius: float) -> "Boundary":
        return cls([Circle(x, y, radius)])

    @classmethod
    def polygon(cls, vertices: ArrayLike) -> "Boundary":
        return cls([vertices])

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north."""
        return self.geometry.bounds

    def rings(self) -> list[Floats]:
        """Every outline as vertices, the first not repeated, with the site on its left."""
        return [shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(shapely.get_parts(self.geometry))]

    def distance_outside(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """How far each point lies outside the site, in m; 0 inside."""
        return shapely.distance(self.geometry, shapely.points(x, y))

    def capacity_bound(self, spacing: float) -> float:
        """A count that no layout with this spacing can exceed. The true limit may be lower."""
        if spacing == 0:
            return np.inf
        # Oler's inequality on each region's convex hull, and the area that the discs about the turbines need.
        hulls = shapely.convex_hull(shapely.get_parts(self.geometry))
        oler = 2 / np.sqrt(3) * shapely.area(hulls) / spacing**2 + shapely.length(hulls) / (2 * spacing) + 1
        discs = self.geometry.buffer(0.505 * spacing).area / (np.pi * spacing**2 / 4)
        return min(np.floor(oler + 1e-3).sum(), np.floor(discs))

    def grid(self, count: int) -> tuple[Floats, Floats]:
        """`count` points inside the site, from about the widest square grid that holds so many."""
        west, south, east, north = self.bounds
        pitch = 1.5 * np.sqrt(self.geometry.area / count)
        while (east - west) * (north - south) / pitch**2 < 2e7:
            x, y = (axis.ravel() for axis in np.meshgrid(_ticks(west, east, pitch), _ticks(south, north, pitch)))
            inside = np.flatnonzero(shapely.intersects_xy(self.geometry, x, y))
            if len(inside) >= count:
                chosen = inside[np.linspace(0, len(inside) - 1, count).round().astype(int)]
                return x[chosen], y[chosen]
            pitch *= 0.97
        raise InputError(f"the regions are too small, for the space between them, to hold a grid of {count} turbines")


def _ticks(low: float, high: float, pitch: float) -> Floats:
    gaps = (high - low) // pitch
    return (low + high) / 2 + (np.arange(gaps + 1) - gaps / 2) * pitch


def _listed(shapes: Sequence[Shape]) -> list[Shape]:
    return [shapes] if isinstance(shapes, Circle | shapely.Geometry) else list(shapes)


def _union(name: str, shapes: list[Shape]) -> shapely.Geometry:
    polygons = []
    for index, shape in enumerate(shapes):
        with located(f"{name}[{index}]"):
            polygons.append(_polygon(shape))
    return shapely.union_all(polygons)


def _polygon(shape: Shape) -> shapely.Geometry:
    if isinstance(shape, Circle):
        return shape.polygon()
    if isinstance(shape, shapely.Geometry):
        polygon = shapely.force_2d(shape)
        if polygon.geom_type not in ("Polygon", "MultiPolygon") or polygon.is_empty:
            raise InputError(f"must be a polygon with an area, not {polygon.wkt[:40]}")
    else:
        vertices = finite_array("vertices", shape)
        if vertices.ndim != 2 or vertices.shape[1] != 2 or len(vertices) < 3:
            raise InputError(f"a polygon needs three or more (x, y) vertices, but these have shape {vertices.shape}")
        polygon = shapely.Polygon(vertices)
    check_limit("vertices", shapely.get_num_coordinates(polygon))
    if not polygon.is_valid:
        reason = shapely.is_valid_reason(polygon)
        fault = "crosses or touches itself" if "intersection" in reason else "is not valid"
        raise InputError(f"the polygon {fault} ({reason}); give its vertices in order around the edge")
    return polygon
