"""Setbacks: distances to keep from the edge of the site and from excluded areas."""

import numpy as np
import shapely

from wflo_mdao.plant.boundary import Boundary, Circle, Setback, Shape, Widened
from wflo_mdao.plant.checks.errors import InputError

_CHORDS = 32  # in a quarter turn
# A chord cuts inside its arc, and may span one and a half steps. With this much more, no turbine stands too near.
_ALLOWANCE = 1 / np.cos(0.75 * np.pi / 2 / _CHORDS)
_OUTWARD_ALLOWANCE = 0.99  # shapely fills in dents of up to a hundredth of a buffer's width


def shrunk(site: Boundary, setback: float) -> Boundary:
    """Return the land that is at least `setback` metres inside the site; below 0, at most so far outside."""
    if not setback:
        return site
    inner = _inner(site, setback)
    inner._assign(_setbacks=(Setback("the site's edge", site.geometry, setback, is_inside=True),))
    return inner


def _inner(site: Boundary, setback: float) -> Boundary:
    distance = setback * (_ALLOWANCE if setback > 0 else _OUTWARD_ALLOWANCE)
    if len(site.circles) == 1 and site.geometry.equals(site.circles[0].polygon()):
        circle = site.circles[0]
        if setback < circle.radius:
            return Boundary.circle(circle.x, circle.y, circle.radius - setback)
    elif not (inner := site.geometry.buffer(-distance, quad_segs=_CHORDS)).is_empty:
        return Boundary([inner])
    raise InputError(f"a setback of {setback:g} m leaves nothing of the site")


def grown(shape: Shape, setback: float, site: Boundary, origin: str) -> Shape:
    """Return an exclusion widened by `setback` metres. Parts that lie far from the site may be left out.

    `origin` says in results what the setback is from.
    """
    if not setback:
        return shape
    if isinstance(shape, Circle):
        return Widened(Circle(shape.x, shape.y, shape.radius + setback), Setback(origin, shape.polygon(), setback))
    near = shapely.intersection(shape, site.geometry.envelope.buffer(2 * setback + 1, join_style="mitre"))
    area = shapely.buffer(shape if near.is_empty else near, setback * _ALLOWANCE, quad_segs=_CHORDS)
    return Widened(area, Setback(origin, shape, setback))
