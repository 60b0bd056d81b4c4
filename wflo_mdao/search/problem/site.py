"""The site in a form that compiled kernels can read, and random moves of one turbine on the site."""

import math
from typing import NamedTuple

import numpy as np

from wflo_mdao.physics.geometry.outline import Outline, build_outline, project
from wflo_mdao.physics.simd.jit import inline, kernel
from wflo_mdao.physics.simd.stream import Stream, uniform
from wflo_mdao.plant.checks.values import Floats, Ints
from wflo_mdao.plant.feasibility import SiteRules
from wflo_mdao.plant.rules.spacing import SpacingPlane
from wflo_mdao.plant.study import Study

SLACK = 1e-6  # m by which the search may overstep a limit; it absorbs rounding only
ACCEPTED_OVERSTEP = 1e-5  # m by which a given design may overstep; far inside the 1 mm that counts as feasible

_SHORTEST_STEP, _LONGEST_STEP = 0.02, 3.0  # diameters


class Site(NamedTuple):
    """The boundary, least spacing, largest rotor diameter and bounding box, in m, and the movable turbines."""

    outline: Outline
    spacing: float  # in the plane
    plane: SpacingPlane  # in which the spacing rule is a circle
    diameter: float
    west: float
    south: float
    width: float
    height: float
    area: float
    movable: Ints
    cost: Floats  # (row, column): what a turbine pays in units of yield, on an even grid over the box; or empty


def build_site(study: Study, movable: Ints | None = None, rules: SiteRules | None = None) -> Site:
    """Build the Site for a study. By default all turbines may move, and the rules are the study's own."""
    rules = rules or study._site_rules
    west, south, east, north = rules.area.bounds
    return Site(
        outline=build_outline(rules.area),
        spacing=rules.spacing,
        plane=rules.plane,
        diameter=study.largest_diameter,
        west=west,
        south=south,
        width=east - west,
        height=north - south,
        area=rules.area.geometry.area,
        movable=np.arange(study.n_turbines) if movable is None else np.array(movable, dtype=np.int64),
        cost=np.zeros((0, 0)),
    )


@inline
def place_cost(site: Site, x: float, y: float) -> float:
    """Return what a turbine pays for standing at (x, y), in units of yield; 0 on a site without a cost map."""
    cost = site.cost
    if not cost.size:
        return 0.0
    east = min(max((x - site.west) / site.width, 0.0), 1 - 1e-12) * (cost.shape[1] - 1)
    north = min(max((y - site.south) / site.height, 0.0), 1 - 1e-12) * (cost.shape[0] - 1)
    row, column = int(north), int(east)
    lower = cost[row, column] + (east - column) * (cost[row, column + 1] - cost[row, column])
    upper = cost[row + 1, column] + (east - column) * (cost[row + 1, column + 1] - cost[row + 1, column])
    return lower + (north - row) * (upper - lower)


@kernel
def total_cost(site: Site, xs: Floats, ys: Floats, count: int) -> float:
    """Return what the first `count` turbines pay together for their places."""
    total = 0.0
    for i in range(count):
        total += place_cost(site, xs[i], ys[i])
    return total


@inline
def random_turbine(site: Site, stream: Stream) -> int:
    return site.movable[int(uniform(stream) * len(site.movable))]


@kernel
def random_point(site: Site, stream: Stream) -> tuple[float, float]:
    """Draw a point on the site. Draws that miss the site land on its edge, where good layouts put turbines."""
    x = site.west + site.width * (1.2 * uniform(stream) - 0.1)
    y = site.south + site.height * (1.2 * uniform(stream) - 0.1)
    return project(site.outline, x, y)


@inline
def step_from(site: Site, stream: Stream, x: float, y: float, length: float) -> tuple[float, float]:
    """Return the point `length` m from (x, y) in a random direction, moved onto the site if it lies outside."""
    angle = 2 * math.pi * uniform(stream)
    return project(site.outline, x + length * math.cos(angle), y + length * math.sin(angle))


@kernel
def random_step(site: Site, stream: Stream, x: float, y: float) -> tuple[float, float]:
    """Return a point on the site, a random step from (x, y). The step's length is log-uniform."""
    length = site.diameter * _SHORTEST_STEP * math.exp(math.log(_LONGEST_STEP / _SHORTEST_STEP) * uniform(stream))
    return step_from(site, stream, x, y, length)


@inline
def squared_gap(site: Site, dx: float, dy: float) -> float:
    """Return the squared length of an offset in the plane of the spacing, in m², to compare with `site.spacing`."""
    return dx**2 + dy**2 - (site.plane.east * dx + site.plane.north * dy) ** 2


@inline
def squared_clearance(site: Site, xs: Floats, ys: Floats, count: int, i: int, x: float, y: float) -> float:
    """Return the `squared_gap` from (x, y) to the nearest of the first `count` turbines but i."""
    least = np.inf
    for j in range(count):
        if j != i:
            least = min(least, squared_gap(site, xs[j] - x, ys[j] - y))
    return least


@kernel
def has_room(site: Site, xs: Floats, ys: Floats, count: int, i: int, x: float, y: float) -> bool:
    """Whether turbine i at (x, y) keeps the least spacing from the others among the first `count`.

    The loop counts its crowded neighbours and never exits early, so that it vectorises.
    """
    limit, crowding = max(site.spacing - SLACK, 0.0) ** 2, 0
    if site.plane.east or site.plane.north:
        for j in range(count):
            crowding += (squared_gap(site, xs[j] - x, ys[j] - y) < limit) & (j != i)
    else:  # the same in fewer steps
        for j in range(count):
            crowding += ((xs[j] - x) ** 2 + (ys[j] - y) ** 2 < limit) & (j != i)
    return crowding == 0
