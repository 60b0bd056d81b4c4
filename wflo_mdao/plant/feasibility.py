"""The final check of whether a layout is feasible. It uses shapely, so it shares no code with the search's kernels."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from wflo_mdao.plant.boundary import Boundary
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.neighbour import Neighbour, positions_of
from wflo_mdao.plant.rules.spacing import EllipticalSpacing, SpacingPlane, plane_of, scaled_to
from wflo_mdao.plant.setback import shrunk

FEASIBILITY_TOLERANCE = 1e-3  # m


class _TooClose(str):
    """A description of turbines that are too close, which unlike that of any other violation does not name its rule."""


def with_rule(violation: str) -> str:
    """Return the description of a violation in words that name the rule which is broken."""
    return f"spacing: {violation}" if isinstance(violation, _TooClose) else violation


@dataclass(frozen=True, eq=False)
class SiteRules:
    """The rules of a site: where turbines may stand, and how far apart. Lengths are in m."""

    boundary: Boundary
    spacing: float  # with an ellipse, its shorter half-axis
    setback: float = 0.0  # the distance to keep inside the boundary; below 0, turbines may stand so far outside
    ellipse: EllipticalSpacing | None = None  # the shape of the spacing rule, whose size is set by `spacing`

    @property
    def plane(self) -> SpacingPlane:
        """The plane in which the spacing rule is a circle of radius `spacing`."""
        return plane_of(self.ellipse)

    @cached_property
    def area(self) -> Boundary:
        """The part of the site that keeps the setback. Where the edge is curved, the area errs on the safe side."""
        return shrunk(self.boundary, self.setback)

    def capacity_bound(self) -> float:
        """Return a count of turbines that no layout within these rules can exceed."""
        return self.area._in_plane(self.plane).capacity_bound(self.spacing)

    def violations(self, layout: Layout, neighbours: tuple[Neighbour, ...] = ()) -> list[str]:
        """Describe each rule that the layout breaks by more than 1 mm. No rule holds among fixed turbines."""
        return self._boundary_violations(layout) + self._spacing_violations(layout, neighbours)

    def _boundary_violations(self, layout: Layout) -> list[str]:
        outside = self.boundary.distance_outside(layout.x, layout.y)
        if self.setback > 0:
            to_edge = shapely.distance(self.boundary.geometry.boundary, shapely.points(layout.x, layout.y))
            outside = np.where(outside > 0, outside, -to_edge)
        excess = (outside + self.setback) * ~layout.fixed
        if not (count := np.count_nonzero(excess > FEASIBILITY_TOLERANCE)):
            return []
        limit = f"the boundary margin of {self.setback:g} m" if self.setback else "the boundary"
        return [f"{count} outside {limit}, {layout.names[np.argmax(excess)]} by {excess.max():.3f} m"]

    def _spacing_violations(self, layout: Layout, neighbours: tuple[Neighbour, ...]) -> list[str]:
        points = shapely.points(*np.hstack([[layout.x, layout.y], positions_of(neighbours)]))
        names = [*layout.names, *(f"the neighbours' {name}" for each in neighbours for name in each.layout.names)]
        free = np.pad(~layout.fixed, (0, len(points) - len(layout)))
        ellipse = scaled_to(self.ellipse, self.spacing)
        reach = max(ellipse.along, ellipse.across) if ellipse else self.spacing
        first, second = shapely.STRtree(points).query(points, "dwithin", reach)
        offsets = shapely.get_coordinates(points[second]) - shapely.get_coordinates(points[first])
        needed = _radius(ellipse, *offsets.T) if ellipse else self.spacing
        counts = (first < second) & (free[first] | free[second])
        shortfall = np.where(counts, needed - shapely.distance(points[first], points[second]), 0)
        if not (count := np.count_nonzero(shortfall > FEASIBILITY_TOLERANCE)):
            return []
        worst, rule = np.argmax(shortfall), f"the ellipse of {ellipse}" if ellipse else f"{self.spacing:g} m"
        pairs, culprits = f"{count} pair{'s' if count > 1 else ''}", f"{names[first[worst]]} and {names[second[worst]]}"
        return [_TooClose(f"{pairs} closer than {rule}, {culprits} by {shortfall[worst]:.3f} m")]


def _radius(ellipse: EllipticalSpacing, east: Floats, north: Floats) -> Floats:
    """Return the distance from an ellipse's centre to its edge, in the direction of each offset."""
    angle = np.arctan2(east, north) - np.radians(ellipse.direction or 0.0)
    return 1 / np.hypot(np.cos(angle) / ellipse.along, np.sin(angle) / ellipse.across)
