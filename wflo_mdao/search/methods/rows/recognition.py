"""Find the lattice on which a layout lies, from its positions alone."""

import numpy as np

from wflo_mdao.search.methods.rows.lattice import Lattice, Points, RowRules, cross, reduced

TOLERANCE = 5e-4  # m from a node; half of what counts as feasible

_NOTHING = 1e-3  # of the least spacing; a remainder so short is rounding


def lattice_through(points: Points, rules: RowRules) -> Lattice | None:
    """Return the coarsest lattice that has a node at every point, or None if that lattice breaks the rules.

    Its `a` has the rules' direction if they give one. Otherwise `a` is the shortest step, which has the widest lanes.
    """
    if not np.isfinite(points).all():
        return None
    least, most = rules.spacing, rules.spacing / rules.plane.shrinkage
    nothing, offsets = _NOTHING * least, points[1:] - points[0]
    offsets = offsets[np.argsort(np.abs(offsets), kind="stable")]
    far = 2 * max(most, rules.lane)  # a step that keeps every rule, for points that are all in one line
    first = complex(offsets[0]) if len(offsets) else far * (rules.along or 1)
    if abs(first) < least - nothing:
        return None
    aside = offsets[np.abs(cross(first, offsets)) > nothing * abs(first)]
    second = complex(aside[0]) if len(aside) else far * 1j * first / abs(first)
    if rules.along and not len(aside) and abs(sine := cross(rules.along, first / abs(first))) > 1e-6:
        second = far * rules.along / abs(sine)
    if (steps := _common_steps(first, second, offsets, least)) is None:
        return None
    if (steps := _along(*steps, rules, nothing) if rules.along else steps) is None:
        return None
    a, b = steps
    a = a if (a / (rules.along or 1)).real > 0 else -a
    b = (b - round((b / a).real) * a) * (1 if cross(a, b) > 0 else -1)
    lattice = _fitted(Lattice(complex(points[0]), a, b), points, rules)
    return lattice if rules.allow(lattice) and lattice.misses(points).max() < TOLERANCE else None


def _common_steps(a: complex, b: complex, offsets: Points, least: float) -> tuple[complex, complex] | None:
    """Refine two steps until they span all offsets, as Euclid's algorithm does. Give up below the `least` spacing."""
    waiting = offsets.tolist()[::-1]
    a, b = reduced(a, b)
    while abs(a) > least / 2:
        if not waiting:
            return a, b
        offset, cell = waiting.pop(), cross(a, b)
        i, j = cross(offset, b) / cell, cross(a, offset) / cell
        i, j = i - round(i), j - round(j)
        if abs(rest := i * a + j * b) > _NOTHING * least:
            kept, replaced = (b, a) if abs(i) > abs(j) else (a, b)
            waiting.append(replaced)
            a, b = reduced(kept, rest)
    return None


def _along(a: complex, b: complex, rules: RowRules, nothing: float) -> tuple[complex, complex] | None:
    """Return two steps of the same lattice of which the first has the rules' direction, if the lanes allow that."""
    a, b = sorted((a, b), key=lambda step: abs(cross(rules.along, step)))
    while abs(aside := cross(rules.along, a)) > nothing:
        if abs(aside) < rules.lane / 2:
            return None
        a, b = b - round(cross(rules.along, b) / aside) * a, a
    return a, b


def _fitted(lattice: Lattice, points: Points, rules: RowRules) -> Lattice:
    """Remove the rounding that the steps have gathered, by least squares."""
    i, j = lattice.coordinates(points).round()
    changes = np.linalg.lstsq(np.column_stack([np.ones(len(i)), i, j]), points - lattice.at(i, j))[0]
    origin, a, b = (lattice + changes).tolist()
    return Lattice(origin, abs(a) * rules.along if rules.along else a, b)
