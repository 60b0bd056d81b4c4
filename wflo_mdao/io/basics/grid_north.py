"""Mark a wind rose whose directions are measured from the map's north, so that it is never turned there twice."""

import re
from typing import NamedTuple

from wflo_mdao.plant.rules.spacing import EllipticalSpacing
from wflo_mdao.plant.wind_rose import WindRose

_LABEL = re.compile(r"\(directions from grid north(?:, which are the true ones ([+-]\d+\.\d+) deg)?\)$")


class GridRose(WindRose):
    """A wind rose whose directions are known to be measured from the map's north.

    `north_correction` is the angle in degrees that was added to directions from true north, or 0 if none was.
    """

    north_correction: float


class GridEllipse(NamedTuple):
    """An elliptical spacing from a file that may say, as for a GridRose, what was added to its directions."""

    ellipse: EllipticalSpacing
    north_correction: float | None


def on_grid(rose: WindRose, correction: float) -> GridRose:
    """Return the same rose, with the record that `correction` degrees have been added to its directions."""
    marked = object.__new__(GridRose)
    origin = rose._origin and on_grid(rose._origin, correction)  # resampling starts from it, and copies its fields
    marked._assign(**vars(rose) | {"north_correction": correction, "_origin": origin})
    return marked


def correction_of(rose: WindRose) -> float | None:
    """Return the degrees that were added to a rose's directions, or None if it is not known to be on the grid."""
    return getattr(rose, "north_correction", None)


def labelled(name: str, rose: WindRose) -> str:
    """Return a name for a rose in a file that has no other place to say which north its directions are from."""
    if (correction := correction_of(rose)) is None:
        return name
    return f"{name} (directions from grid north{f', which are the true ones {correction:+.2f} deg' * bool(correction)})"


def as_labelled(name: object, rose: WindRose) -> WindRose:
    """Return a rose that was read under this name, with the mark that `labelled` put in the name."""
    return rose if (correction := labelled_correction(name)) is None else on_grid(rose, correction)


def labelled_correction(name: object) -> float | None:
    """Return the correction that `labelled` put in a name, or None if the name has no such mark."""
    return float(found[1] or 0) if (found := _LABEL.search(str(name))) else None
