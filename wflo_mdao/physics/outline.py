"""Signed distance to a boundary of any number of regions and holes: positive inside, negative outside."""

import math
from typing import NamedTuple

import numpy as np

from wflo_mdao.physics.jit import inline, kernel
from wflo_mdao.plant.boundary import Boundary, Circle
from wflo_mdao.plant.values import Floats

_LEAF = 8  # edges in the smallest box
_ROUNDING = 1e-6  # m


class Outline(NamedTuple):
    circles: Floats  # (circle, 4): x, y, radius, and 1 if the site lies inside it or -1 if outside
    edges: Floats  # (edge, 7): start x and y, unit vector, length, the sign beyond the start and beyond the end
    boxes: Floats  # (node, 4): a binary tree of bounding boxes, with the children of k at 2k and 2k + 1


def build_outline(boundary: Boundary) -> Outline:
    circles, edges = [], [np.zeros((0, 7))]
    for ring in boundary.rings():
        step = np.roll(ring, -1, axis=0) - ring
        length = np.hypot(*step.T)
        unit = step / length[:, None]
        before = np.roll(unit, 1, axis=0)
        turn = before[:, 0] * unit[:, 1] - before[:, 1] * unit[:, 0]
        if circle := next((circle for circle in boundary.circles if _follows(ring, length, circle)), None):
            circles.append([circle.x, circle.y, circle.radius, np.sign(turn.sum())])
        else:  # points nearest to a convex corner lie outside, and those nearest to a reflex corner inside
            edges.append(np.column_stack([ring, unit, length, -np.sign(turn), -np.sign(np.roll(turn, -1))]))
    table = np.ascontiguousarray(np.vstack(edges))
    _settle_shared_corners(table)
    return Outline(np.array(circles, dtype=float).reshape(-1, 4), table, _box_tree(table))


def _settle_shared_corners(edges: Floats) -> None:
    """Where rings touch, points nearest to the corner lie in the widest wedge between all the edges that meet there."""
    corners, counts = np.unique(edges[:, :2], axis=0, return_counts=True)
    ends = edges[:, :2] + edges[:, 2:4] * edges[:, 4:5]
    for corner in corners[counts > 1]:
        leaving, arriving = (edges[:, :2] == corner).all(axis=1), np.hypot(*(ends - corner).T) < _ROUNDING
        spokes = np.vstack([edges[leaving, 2:4], -edges[arriving, 2:4]])
        angles = np.arctan2(spokes[:, 1], spokes[:, 0])
        order = np.argsort(angles)
        widest = order[np.argmax(np.diff(angles[order], append=angles[order[0]] + 2 * np.pi))]
        edges[leaving, 5] = edges[arriving, 6] = 1 if widest < leaving.sum() else -1  # the site is on an edge's left


def _follows(ring: Floats, lengths: Floats, circle: Circle) -> bool:
    """Whether a ring is a whole, uncut circle."""
    radii = np.hypot(ring[:, 0] - circle.x, ring[:, 1] - circle.y)
    return bool(np.abs(radii - circle.radius).max() < _ROUNDING and lengths.max() ** 2 / (8 * circle.radius) < 1e-3)


def _box_tree(edges: Floats) -> Floats:
    n_leaves = 1 << max(math.ceil(len(edges) / _LEAF) - 1, 0).bit_length()
    ends = np.stack([edges[:, :2], edges[:, :2] + edges[:, 2:4] * edges[:, 4:5]])
    corners = np.full((n_leaves * _LEAF, 4), 1e100)  # west, south, and minus east and north, so that all are minima
    corners[: len(edges)] = np.hstack([ends.min(axis=0), -ends.max(axis=0)])
    levels = [corners.reshape(n_leaves, _LEAF, 4).min(axis=1)]
    while len(levels[0]) > 1:
        levels.insert(0, levels[0].reshape(-1, 2, 4).min(axis=1))
    return np.vstack([np.zeros((1, 4)), *levels]) * [1, 1, -1, -1]


@inline
def _box_distance(boxes: Floats, node: int, x: float, y: float) -> float:
    dx, dy = max(boxes[node, 0] - x, x - boxes[node, 2], 0.0), max(boxes[node, 1] - y, y - boxes[node, 3], 0.0)
    return dx * dx + dy * dy


@inline
def _edge_offset(edges: Floats, edge: int, x: float, y: float) -> tuple[float, float]:
    """How far a point lies past either end of an edge, and how far to its left."""
    dx, dy = x - edges[edge, 0], y - edges[edge, 1]
    along = dx * edges[edge, 2] + dy * edges[edge, 3]
    return along - min(max(along, 0.0), edges[edge, 4]), dy * edges[edge, 2] - dx * edges[edge, 3]


@inline
def _nearest_edge(outline: Outline, x: float, y: float) -> int:
    """Depth first, nearer child first. Each bit of `pending` says whether a sibling is still to be tried."""
    edges, boxes, n_leaves = outline.edges, outline.boxes, len(outline.boxes) // 2
    best, nearest, node, pending = np.inf, 0, 1, 0
    while True:
        if _box_distance(boxes, node, x, y) < best:
            if node < n_leaves:
                node *= 2
                node += _box_distance(boxes, node + 1, x, y) < _box_distance(boxes, node, x, y)
                pending = 2 * pending + 1
                continue
            for edge in range((node - n_leaves) * _LEAF, min((node - n_leaves + 1) * _LEAF, len(edges))):
                past, left = _edge_offset(edges, edge, x, y)
                if past * past + left * left < best:
                    best, nearest = past * past + left * left, edge
        if pending == 0:
            return nearest
        while not pending & 1:
            pending, node = pending >> 1, node >> 1
        pending, node = pending ^ 1, node ^ 1


@kernel
def signed_distance(outline: Outline, x: float, y: float) -> tuple[float, float, float]:
    """The distance, and its gradient: the unit vector that leads inwards."""
    distance, east, north = np.inf, 1.0, 0.0
    if len(outline.edges):
        edge = _nearest_edge(outline, x, y)
        past, distance = _edge_offset(outline.edges, edge, x, y)
        unit_x, unit_y = outline.edges[edge, 2], outline.edges[edge, 3]
        east, north = -unit_y, unit_x
        side = outline.edges[edge, 5 if past < 0 else 6]
        if abs(past) > max(1e-9, 1e-9 * abs(distance)) and side != 0:
            left, distance = distance, side * math.sqrt(past * past + distance * distance)
            east, north = (past * unit_x - left * unit_y) / distance, (past * unit_y + left * unit_x) / distance
    for circle in range(len(outline.circles)):
        dx, dy, side = x - outline.circles[circle, 0], y - outline.circles[circle, 1], outline.circles[circle, 3]
        radius = math.sqrt(dx * dx + dy * dy)
        if abs(outline.circles[circle, 2] - radius) < abs(distance):
            distance = side * (outline.circles[circle, 2] - radius)
            east, north = (-side * dx / radius, -side * dy / radius) if radius > 0 else (0.0, 0.0)
    return distance, east, north


@inline
def project(outline: Outline, x: float, y: float) -> tuple[float, float]:
    """The nearest point of the site."""
    distance, east, north = signed_distance(outline, x, y)
    if distance >= 0:
        return x, y
    return x - distance * (east if east or north else 1.0), y - distance * north


@kernel
def _fill_margins(outline: Outline, x: Floats, y: Floats, result: Floats) -> None:
    for i in range(len(x)):
        result[0, i], result[1, i], result[2, i] = signed_distance(outline, x[i], y[i])


def boundary_margins(outline: Outline, x: Floats, y: Floats) -> Floats:
    """Three rows: each point's signed distance, and its derivatives by x and by y."""
    result = np.empty((3, len(x)))
    _fill_margins(outline, np.array(x, dtype=float), np.array(y, dtype=float), result)
    return result
