"""The boundary of a site, which says where turbines may stand."""

import copy
from collections.abc import Callable, Sequence, Sized
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from wflo_mdao.plant.checks.errors import InputError, located
from wflo_mdao.plant.checks.limits import check_limit
from wflo_mdao.plant.checks.values import Floats, Frozen, finite_array, finite_number, positive_number
from wflo_mdao.plant.offshore.bathymetry import Bathymetry
from wflo_mdao.plant.offshore.depth_limits import allowed_area
from wflo_mdao.plant.rules.spacing import GROUND, SpacingPlane

_CHORD_ERROR = 1e-4  # m between a circle and the polygon that stands for it in shapely
_VERTICES_OF_CIRCLE = 250  # as it counts towards the limit
_SIDES_OF_CLEARING = 256  # a polygon about a disc then reaches 0.008 % further than the disc
_DETAILED = 1000  # vertices
_NOTHING = shapely.MultiPolygon()


@dataclass(frozen=True)
class Circle(Frozen):
    """A circular area, for use as a region or an exclusion of a `Boundary`.

    Parameters
    ----------
    x, y : float
        The position of the centre, in m to the east and to the north.
    radius : float
        The radius, in m.
    """

    x: float
    y: float
    radius: float

    def __post_init__(self) -> None:
        self._assign(
            x=finite_number("x", self.x), y=finite_number("y", self.y), radius=positive_number("radius", self.radius)
        )

    def polygon(self) -> shapely.Polygon:
        """Return a polygon whose vertices lie on the circle.

        Returns
        -------
        shapely.Polygon
            The polygon. Its sides stay within 0.1 mm of the circle, for a radius of up to 800 km.
        """
        per_quarter = np.pi / 4 * np.sqrt(self.radius / (2 * _CHORD_ERROR))
        return shapely.Point(self.x, self.y).buffer(self.radius, quad_segs=int(np.clip(per_quarter + 1, 8, 50_000)))


class Setback(NamedTuple):
    """A record of a distance in m that a boundary keeps from something, so that results can state it."""

    origin: str  # what the distance is kept from, such as the name of a file
    shape: shapely.Geometry
    distance: float
    is_inside: bool = False  # whether turbines stand within the shape, and keep the distance from its edge


@dataclass(frozen=True)
class Widened:
    """An exclusion whose `area` includes a setback."""

    area: "Shape"
    setback: Setback


Shape = Circle | Widened | ArrayLike


@dataclass(frozen=True, eq=False, init=False)
class Boundary(Frozen):
    """The area in which turbines may stand: the union of some regions, less any exclusions.

    The boundary limits the centres of the towers, so a rotor may reach over the edge. Each shape is a `Circle`, a
    shapely polygon or multipolygon, or an array of (x, y) vertices in m with shape (vertices, 2).

    Parameters
    ----------
    regions : sequence of shapes
        The areas that make up the site. They may overlap or lie apart.
    exclusions : sequence of shapes, optional
        The areas in which no turbine may stand.

    Attributes
    ----------
    geometry : shapely.MultiPolygon
        The area that remains, with coordinates in m.
    circles : tuple of Circle
        The regions and exclusions that were given as circles.
    excluded : shapely.Geometry
        The union of the exclusions, which are closed to cables even where they lie between the regions.

    Raises
    ------
    InputError
        If there is no region, a polygon crosses itself, or the exclusions cover the whole site.

    Examples
    --------
    A square site with a lake in the middle:

    >>> import wflo_mdao as wf
    >>> square = [(0, 0), (2000, 0), (2000, 2000), (0, 2000)]
    >>> site = wf.Boundary([square], exclusions=[wf.Circle(1000, 1000, 300)])
    >>> site.bounds
    (0.0, 0.0, 2000.0, 2000.0)
    """

    geometry: shapely.MultiPolygon
    circles: tuple[Circle, ...]
    _known: dict[str, tuple[Any, Any]]  # the last question and answer of each slow method
    excluded: shapely.Geometry = _NOTHING
    _setbacks: tuple[Setback, ...] = ()  # those that `geometry` already keeps

    def __init__(self, regions: Sequence[Shape], exclusions: Sequence[Shape] | None = ()) -> None:
        regions, exclusions = _listed(regions), _listed(exclusions)
        if not regions:
            raise InputError("a boundary needs at least one region")
        with located("the boundary"):
            check_limit("vertices", sum(map(_n_vertices, regions + exclusions)))
        whole = _union("regions", regions)
        self._assign(excluded=_union("exclusions", exclusions))
        area = shapely.difference(whole, self.excluded)
        if area.area == 0:
            raise InputError("the exclusions cover the whole site")
        self._set(area, tuple(shape for shape in regions + exclusions if isinstance(shape, Circle)))

    def _set(self, area: shapely.Geometry, circles: tuple[Circle, ...]) -> None:
        polygons = shapely.get_parts(shapely.orient_polygons(shapely.remove_repeated_points(area)))
        self._assign(geometry=shapely.MultiPolygon(list(polygons)), circles=circles, _known={})

    @classmethod
    def circle(cls, x: float, y: float, radius: float) -> "Boundary":
        """Build the boundary of a circular site.

        Parameters
        ----------
        x, y : float
            The position of the centre, in m.
        radius : float
            The radius, in m.

        Returns
        -------
        Boundary
            A site of one region, with no exclusions.
        """
        return cls([Circle(x, y, radius)])

    @classmethod
    def polygon(cls, vertices: ArrayLike) -> "Boundary":
        """Build the boundary of a site that is one polygon.

        Parameters
        ----------
        vertices : array_like, shape (vertices, 2)
            The (x, y) corners in m, in order around the edge. Either direction will do.

        Returns
        -------
        Boundary
            A site of one region, with no exclusions.
        """
        return cls([vertices])

    def less(self, exclusions: Sequence[Shape]) -> "Boundary":
        """Return a copy of the boundary with more areas excluded.

        Parameters
        ----------
        exclusions : sequence of shapes
            The areas to exclude: circles, shapely polygons or arrays of (x, y) vertices in m.

        Returns
        -------
        Boundary
            The smaller site.
        """
        shapes = _listed(exclusions)
        smaller = Boundary([self.geometry], [each.area if isinstance(each, Widened) else each for each in shapes])
        smaller._assign(_setbacks=self._setbacks + tuple(each.setback for each in shapes if isinstance(each, Widened)))
        smaller._assign(circles=self.circles + smaller.circles, excluded=shapely.union(self.excluded, smaller.excluded))
        return smaller

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """The west, south, east and north limits of the site, in m."""
        return self.geometry.bounds

    def rings(self) -> list[Floats]:
        """Return the vertices of every outline of the site, those of holes included.

        Returns
        -------
        list of ndarray, each of shape (vertices, 2)
            The (x, y) vertices in m, ordered so that the site lies on the left. The first vertex is not repeated.
        """
        return [shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(shapely.get_parts(self.geometry))]

    def distance_outside(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """Return how far each point lies outside the site.

        Parameters
        ----------
        x, y : array_like, shape (points,)
            The positions of the points, in m.

        Returns
        -------
        ndarray, shape (points,)
            The distance to the site in m, which is 0 for a point inside the site.
        """
        points = shapely.points(x, y)
        distance, outside = np.zeros(np.shape(points)), ~shapely.intersects_xy(self.geometry, x, y)
        distance[outside] = shapely.distance(self.geometry, np.asarray(points)[outside])
        return distance

    def clear_of(self, points: Floats, distance: float, plane: SpacingPlane = GROUND) -> "Boundary":
        """Return the site without the land that lies too near to some points, such as neighbouring turbines.

        Parameters
        ----------
        points : ndarray, shape (2, points)
            The x and the y of the points, in m.
        distance : float
            The distance to keep from every point, in m.
        plane : SpacingPlane, optional
            A study's `spacing_plane`, in which to measure the distance. By default it is measured on the ground.

        Returns
        -------
        Boundary
            The part of the site that is at least `distance` from every point.

        Raises
        ------
        InputError
            If nothing of the site is left.
        """
        if not points.size or not distance:
            return self
        question = points.tobytes(), distance, plane
        return self._remembered("clear_of", question, lambda: self._cut(points, distance, plane))

    def within_depths(self, bathymetry: Bathymetry | None) -> "Boundary":
        """Return the part of the site whose depth is within the limits of a bathymetry.

        Parameters
        ----------
        bathymetry : Bathymetry or None
            The depths, with any `min_depth` and `max_depth`.

        Returns
        -------
        Boundary
            The smaller site, or this one if the limits take nothing from it.

        Raises
        ------
        InputError
            If part of the site has no depth, if part is land and there is no `min_depth`, or if nothing is left.
        """
        if bathymetry is None:
            return self
        with located("bathymetry"):
            cut = self._remembered("within_depths", bathymetry, lambda: self._cut_to_depths(bathymetry))
        return cut or self

    def capacity_bound(self, spacing: float) -> float:
        """Return an upper bound on the number of turbines that fit on the site.

        Parameters
        ----------
        spacing : float
            The least distance between turbines, in m.

        Returns
        -------
        float
            A count that no layout can exceed; the true limit may be lower. It is infinite if `spacing` is 0.
        """
        return self._remembered("capacity_bound", spacing, lambda: self._capacity(spacing)) if spacing else np.inf

    def grid(self, count: int, taken: Floats | None = None, spacing: float = 0.0) -> tuple[Floats, Floats]:
        """Return points inside the site, from about the widest square grid that holds enough of them.

        Parameters
        ----------
        count : int
            The number of points.
        taken : ndarray, shape (2, places), optional
            The x and the y of places to keep clear of, such as fixed turbines, in m.
        spacing : float, default 0
            The distance to keep from the places that are taken, in m, if there is room for that.

        Returns
        -------
        x, y : ndarray, shape (count,)
            The positions of the points, in m.

        Raises
        ------
        InputError
            If the regions are so small and far apart that no grid is found.
        """
        west, south, east, north = self.bounds
        pitch = 1.5 * np.sqrt(self.geometry.area / count)
        others = None if taken is None else shapely.STRtree(shapely.points(*taken))
        while (east - west) * (north - south) / pitch**2 < 2e7:
            x, y = (axis.ravel() for axis in np.meshgrid(_ticks(west, east, pitch), _ticks(south, north, pitch)))
            inside = np.flatnonzero(shapely.intersects_xy(self.geometry, x, y))
            if others is not None:
                clearance = max(pitch / 2, min(pitch, spacing))
                inside = np.delete(inside, others.query(shapely.points(x[inside], y[inside]), "dwithin", clearance)[0])
            if len(inside) >= count:
                chosen = inside[np.linspace(0, len(inside) - 1, count).round().astype(int)]
                return x[chosen], y[chosen]
            pitch *= 0.97
        raise InputError(f"the regions are too small, for the space between them, to hold a grid of {count} turbines")

    def _remembered(self, method: str, question: Any, answer: Callable[[], Any]) -> Any:
        """Return a slow method's last answer if its arguments are the same as last time, or else compute the answer."""
        if (known := self._known.get(method)) is None or known[0] != question:
            known = self._known[method] = (question, answer())
        return known[1]

    def _in_plane(self, plane: SpacingPlane) -> "Boundary":
        """Return the site as it lies in the plane in which a spacing rule is a circle."""

        def mapped() -> Boundary:
            area = shapely.transform(self.geometry, lambda points: np.column_stack(plane.of(*points.T)))
            return self._cut_to(area if area.is_valid else area.buffer(0))  # rounding may cross edges that touch

        return self if plane == GROUND else self._remembered("in_plane", plane, mapped)

    def _cut(self, points: Floats, distance: float, plane: SpacingPlane) -> "Boundary":
        """Return the site without a disc of radius `distance`, in the plane, about each point."""
        shapely.prepare(self.geometry)
        centres = points.T[shapely.dwithin(self.geometry, shapely.points(*points), distance / plane.shrinkage)]
        if not len(centres):
            return self
        half = np.pi / _SIDES_OF_CLEARING
        angles = half * np.arange(1, 2 * _SIDES_OF_CLEARING, 2)
        corners = distance / np.cos(half) * np.column_stack(plane.on_ground(np.cos(angles), np.sin(angles)))
        area = shapely.difference(self.geometry, shapely.union_all(shapely.polygons(centres[:, None] + corners)))
        if area.area == 0:
            raise InputError(f"no part of the site is {distance:g} m or more from all of them")
        return self._cut_to(area)

    def _cut_to_depths(self, bathymetry: Bathymetry) -> "Boundary | None":
        area = allowed_area(self.geometry, bathymetry)
        return None if area is self.geometry else self._cut_to(area)

    def _cut_to(self, area: shapely.Geometry) -> "Boundary":
        other = copy.copy(self)
        other._set(area, self.circles)
        return other

    def _capacity(self, spacing: float) -> float:
        """Bound the count of turbines by Oler's inequality on each region's convex hull, and by the area they need."""
        hulls = shapely.convex_hull(shapely.get_parts(self.geometry))
        oler = 2 / np.sqrt(3) * shapely.area(hulls) / spacing**2 + shapely.length(hulls) / (2 * spacing) + 1
        area, reach = self.geometry, 0.505 * spacing
        if shapely.get_num_coordinates(area) > _DETAILED:  # its buffer would take seconds
            area, reach = area.simplify(0.05 * spacing), reach + 0.05 * spacing
        return min(np.floor(oler + 1e-3).sum(), np.floor(area.buffer(reach).area / (np.pi * spacing**2 / 4)))


def _ticks(low: float, high: float, pitch: float) -> Floats:
    """Return values `pitch` apart, centred between `low` and `high`."""
    gaps = (high - low) // pitch
    return (low + high) / 2 + (np.arange(gaps + 1) - gaps / 2) * pitch


def _listed(shapes: Sequence[Shape] | None) -> list[Shape]:
    if shapes is None:
        return []
    return [shapes] if isinstance(shapes, Circle | shapely.Geometry) else list(shapes)


def _n_vertices(shape: Shape) -> int:
    if isinstance(shape, shapely.Geometry):
        return int(shapely.get_num_coordinates(shape))
    return _VERTICES_OF_CIRCLE if isinstance(shape, Circle) else len(shape) if isinstance(shape, Sized) else 0


def _union(name: str, shapes: list[Shape]) -> shapely.Geometry:
    polygons = []
    for index, shape in enumerate(shapes):
        with located(f"{name}[{index}]"):
            polygons.append(_polygon(shape))
    return shapely.union_all(polygons)


def _polygon(shape: Shape) -> shapely.Geometry:
    """Return any kind of shape as a valid shapely polygon, or raise an InputError that says what is wrong."""
    if isinstance(shape, Widened):
        return _polygon(shape.area)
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
    if not polygon.is_valid:
        reason = shapely.is_valid_reason(polygon)
        fault = "crosses or touches itself" if "intersection" in reason else "is not valid"
        raise InputError(f"the polygon {fault} ({reason}); give its vertices in order around the edge")
    return polygon
