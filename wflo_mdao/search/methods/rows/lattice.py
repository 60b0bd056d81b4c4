"""A lattice, and the rules that it must keep. Points and steps are complex numbers, x + iy, in m."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.plant.rules.spacing import GROUND, SpacingPlane

Points = NDArray[np.complex128]

_ROUNDING = 1e-6  # m


def cross(first: Any, second: Any) -> Any:
    return (first.conjugate() * second).imag


def reduced(first: complex, second: complex) -> tuple[complex, complex]:
    """Return the two shortest steps that span the same lattice as these, the shorter first (Lagrange's reduction)."""
    while True:
        second -= round((second / first).real) * first
        if abs(second) >= abs(first):
            return first, second
        first, second = second, first


class Lattice(NamedTuple):
    """The nodes origin + i a + j b for all whole i and j. A row is the nodes that share their j."""

    origin: complex
    a: complex
    b: complex

    @classmethod
    def of(cls, numbers: Floats) -> "Lattice":
        """Return the lattice whose `numbers` these are."""
        return cls(*np.ascontiguousarray(numbers).view(complex).tolist())

    @property
    def numbers(self) -> Floats:
        """The x and y of the origin, of a and of b; shape (6,)."""
        return np.array(self, dtype=complex).view(float)

    @property
    def cell(self) -> float:
        """The area for each node, in m²."""
        return abs(cross(self.a, self.b))

    @property
    def lane(self) -> float:
        """The distance between neighbouring rows, at right angles to them, in m."""
        return self.cell / abs(self.a)

    def at(self, i: Any, j: Any) -> Any:
        return self.origin + i * self.a + j * self.b

    def coordinates(self, points: Any) -> Floats:
        """Return the i and j of points, which are whole at a node; shape (2, points)."""
        offsets = points - self.origin
        return np.array([cross(offsets, self.b), cross(self.a, offsets)]) / cross(self.a, self.b)

    def misses(self, points: Points) -> Floats:
        """Return each point's distance in m from the node whose i and j are nearest to its own."""
        return np.abs(self.at(*self.coordinates(points).round()) - points)


class RowRules(NamedTuple):
    """What a lattice must keep. The spacing holds between any two nodes, filled or not.

    Without that, any layout would lie on a lattice, if only its steps were short enough.
    """

    spacing: float  # m, in the `plane`
    lane: float  # the least, in m
    along: complex | None  # the unit vector along the rows, if that is given
    plane: SpacingPlane = GROUND

    def rounded(self, step: complex) -> complex:
        """Map a step to the plane in which the spacing rule is a circle."""
        return complex(*self.plane.of(step.real, step.imag))

    def closest(self, lattice: Lattice) -> float:
        """Return the least distance between two nodes, in m in the `plane`."""
        return abs(reduced(self.rounded(lattice.a), self.rounded(lattice.b))[0])

    def margins(self, lattice: Lattice) -> Floats:
        """Return by how much the lane and the three shortest steps exceed their limits, in m; shape (4,)."""
        first, second = reduced(self.rounded(lattice.a), self.rounded(lattice.b))
        steps = np.abs([first, second, min(first + second, first - second, key=abs)])
        return np.r_[lattice.lane - self.lane, steps - self.spacing]

    def allow(self, lattice: Lattice) -> bool:
        return lattice.lane > self.lane - _ROUNDING and self.closest(lattice) > self.spacing - _ROUNDING

    def conformed(self, lattice: Lattice, least_cell: float = 0.0, tight: bool = False) -> Lattice:
        """Return a lattice near this one that keeps the rules; if `tight`, shrunk until one of them binds."""
        origin, a, b = lattice
        if self.along:
            turn = self.along * abs(a) / a
            a, b = a * turn, b * turn
        lattice = Lattice(origin, a, b)
        scale = max(self.spacing / self.closest(lattice), math.sqrt(least_cell / lattice.cell), 0.0 if tight else 1.0)
        a, skew = scale * a, b / a
        lattice = Lattice(origin, a, a * complex(skew.real, max(abs(skew.imag), self.lane / abs(a))))
        scale = max(self.spacing / self.closest(lattice), 1.0)  # in an ellipse, wider lanes may bring nodes closer
        return Lattice(origin, scale * lattice.a, scale * lattice.b)
