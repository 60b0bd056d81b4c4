"""Cut layouts from skewed lattices, which score well on coarse wind roses and spread evenly over any site."""

import math

import numpy as np

from wflo_mdao.physics.geometry.outline import rough_distance
from wflo_mdao.physics.simd.jit import inline, kernel
from wflo_mdao.physics.simd.stream import Stream
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.plant.rules.spacing import GROUND, SpacingPlane
from wflo_mdao.search.problem.site import SLACK, Site, squared_gap
from wflo_mdao.search.starts.repair import push_apart

# A lattice is six numbers: its angle, the logarithm of its aspect, its skew, two offsets in cells, and the
# logarithm of its cell's area over the site's area per turbine. Large cells overfill the site.
_LOWEST = np.array([0, -0.9, -0.5, 0, 0, -0.1])
_HIGHEST = np.array([np.pi, 0.9, 0.5, 1, 1, 0.9])
_MOST_POINTS = 400_000
_OWN_CELL = 1 / math.sqrt(math.pi)  # in pitches, the radius of a disc as large as a cell


def random_lattices(rng: np.random.Generator, count: int, n_turbines: int) -> Floats:
    """Draw the six numbers of each of `count` random lattices; shape (count, 6)."""
    lattices = rng.uniform(_LOWEST, _HIGHEST, (count, 6))
    lattices[:, 5] *= min(1, 5 / math.sqrt(n_turbines))  # only the rim can overfill, and it shrinks against the whole
    return lattices


def packing_lattices(rng: np.random.Generator, count: int, site: Site, n_turbines: int) -> Floats:
    """Draw hexagonal and square lattices at just the least spacing, half along an axis; shape (count, 6)."""
    lattices = random_lattices(rng, count, n_turbines)
    height = rng.choice([math.sqrt(3) / 2, 1.0], count, p=[0.8, 0.2])
    lattices[:, 0] = np.where(rng.random(count) < 0.5, lattices[:, 0], rng.choice([0, np.pi / 2], count))
    lattices[:, 1], lattices[:, 2] = -np.log(height), np.where(height < 1, 0.5, 0.0)
    lattices[::2, 3:5] = rng.choice([0.0, 0.5], lattices[::2, 3:5].shape)
    lattices[:, 5] = np.log(height * max(site.spacing, 1e-3) ** 2 * n_turbines / (site.area * site.plane.shrinkage))
    return stretched_lattices(lattices, site.plane)


def stretched_lattices(lattices: Floats, plane: SpacingPlane) -> Floats:
    """Return lattices whose cells keep their area, and have in the plane the shape that these have on the ground."""
    if plane == GROUND:
        return lattices
    turn, stretch = np.exp(1j * lattices[:, 0]), np.exp(lattices[:, 1] / 2)
    steps = turn * np.array([stretch, lattices[:, 2] * stretch + 1j / stretch])  # along a row, and to the next row
    east, north = plane.on_ground(steps.real, steps.imag)
    first, second = (east + 1j * north) * math.sqrt(plane.shrinkage)
    return np.column_stack([np.angle(first), 2 * np.log(np.abs(first)), (second / first).real, lattices[:, 3:]])


def nearby_lattices(rng: np.random.Generator, parents: Floats) -> Floats:
    """Return a slightly changed copy of each parent lattice; shape (lattices, 6)."""
    scale = 10 ** rng.uniform(-2.5, -1, (len(parents), 1)) * [0.5, 1, 1, 3, 3, 1]
    return parents + scale * rng.normal(size=parents.shape)


@inline
def _is_taken(site: Site, x: Floats, y: Floats, depth: Floats, east: float, north: float, clearance: float) -> bool:
    """Whether a fixed turbine, marked by an infinite depth, stands within `clearance` m or the spacing of a point."""
    taken, limit = False, max(site.spacing - SLACK, 0.0) ** 2
    for i in range(len(depth)):
        dx, dy = x[i] - east, y[i] - north
        taken |= (depth[i] == np.inf) & ((dx**2 + dy**2 < clearance * clearance) | (squared_gap(site, dx, dy) < limit))
    return taken


@inline
def _make_way(site: Site, x: Floats, y: Floats, depth: Floats, distance: float) -> int:
    """Drop the shallowest point, and return the turbine that is to take a new one at this depth.

    The movable turbines form a binary heap, with the shallowest first.
    """
    movable, node = site.movable, 0
    while 2 * node + 1 < len(movable):
        child = 2 * node + 1
        child += depth[movable[min(child + 1, len(movable) - 1)]] < depth[movable[child]]
        place, other = movable[node], movable[child]
        if depth[other] >= distance:
            break
        x[place], y[place], depth[place], node = x[other], y[other], depth[other], child
    return movable[node]


@inline
def _cut_lattice(site: Site, stream: Stream, lattice: Floats, x: Floats, y: Floats, depth: Floats) -> bool:
    """Fill x and y with the lattice points deepest in the site, and repair them. Return False if that fails.

    Turbines that may not move keep their x and y, and displace the points about them. `depth` is a work array of shape
    (turbines,).
    """
    count, n_movable = len(depth), len(site.movable)
    depth[:] = np.inf
    for i in site.movable:
        depth[i] = -np.inf
    pitch, stretch = math.sqrt(site.area / count * math.exp(lattice[5])), math.exp(lattice[1] / 2)
    along, across, cos, sin = pitch * stretch, pitch / stretch, math.cos(lattice[0]), math.sin(lattice[0])
    half_width, half_height = site.width / 2 + pitch, site.height / 2 + pitch
    half_along = half_width * abs(cos) + half_height * abs(sin)
    half_across = half_width * abs(sin) + half_height * abs(cos)
    if not n_movable or 4 * half_along * half_across > _MOST_POINTS * pitch * pitch:
        return False
    for row in range(math.ceil(-half_across / across - lattice[4]), math.ceil(half_across / across - lattice[4])):
        v, shift = (row + lattice[4]) * across, lattice[3] + row * lattice[2]
        for column in range(math.ceil(-half_along / along - shift), math.ceil(half_along / along - shift)):
            u = (column + shift) * along
            east, north = u * cos - v * sin, u * sin + v * cos
            if abs(east) > half_width or abs(north) > half_height:
                continue
            east, north = east + site.west + site.width / 2, north + site.south + site.height / 2
            distance = rough_distance(site.outline, east, north)
            if distance < -pitch or distance <= depth[site.movable[0]]:
                continue
            if n_movable < count and _is_taken(site, x, y, depth, east, north, _OWN_CELL * pitch):
                continue
            place = _make_way(site, x, y, depth, distance)
            x[place], y[place], depth[place] = east, north, distance
    return depth[site.movable[0]] > -np.inf and push_apart(site, stream, x, y, count, 30)


@kernel
def cut_lattices(site: Site, stream: Stream, lattices: Floats, rows: Floats, depth: Floats) -> None:
    """Cut a layout from each lattice. Its row gets 0, or -inf if the cut failed, then every x, then every y.

    The rows must already place the turbines that may not move. `depth` is a work array of shape (turbines,).
    """
    n = len(depth)
    for k in range(len(lattices)):
        row = rows[k]
        row[0] = 0.0 if _cut_lattice(site, stream, lattices[k], row[1 : n + 1], row[n + 1 :], depth) else -np.inf


def lattice_rows(site: Site, stream: Stream, lattices: Floats, x: Floats, y: Floats) -> Floats:
    """Return the rows of `cut_lattices`, in which the turbines that may not move stand at x and y."""
    rows = np.tile(np.concatenate([[0.0], x, y]), (len(lattices), 1))
    cut_lattices(site, stream, lattices, rows, np.zeros(len(x)))
    return rows
