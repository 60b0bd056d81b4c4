"""The least spacing between turbines: a circle or an ellipse about each, and the plane in which both are circles."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from wflo_mdao.plant.checks.errors import InputError, located
from wflo_mdao.plant.checks.values import Frozen, finite_number

_KEYS = ("along", "across", "direction")
_MOST_ELONGATED = 20  # so that the search's slack, which is measured in the plane, stays far below 1 mm on the ground
_SHORT_FORM = re.compile(r"(?P<along>[^x×@]+)[x×](?P<across>[^x×@]+)(?:@(?P<direction>[^@]+))?")


class SpacingPlane(NamedTuple):
    """The plane in which the spacing rule is a circle: the ground, shrunk along the ellipse's longer axis.

    The circle's radius is the shorter half-axis. The fields are the ellipse's eccentricity, as a vector e along the
    longer axis, so that an offset d on the ground has the squared length d·d - (e·d)² in the plane.
    """

    east: float = 0.0
    north: float = 0.0

    @property
    def shrinkage(self) -> float:
        """The shorter half-axis over the longer, which is also an area in the plane over that area on the ground."""
        return math.sqrt(1 - self.east**2 - self.north**2)

    def of(self, x: Any, y: Any) -> tuple[Any, Any]:
        """Map offsets or positions to the plane. The map is symmetric, so it takes gradients back to the ground too."""
        return self._stretched(x, y, -1 / (1 + self.shrinkage))

    def on_ground(self, x: Any, y: Any) -> tuple[Any, Any]:
        """Map offsets or positions in the plane back to the ground."""
        return self._stretched(x, y, 1 / (self.shrinkage * (1 + self.shrinkage)))

    def _stretched(self, x: Any, y: Any, factor: float) -> tuple[Any, Any]:
        if self == GROUND:
            return x, y
        shift = factor * (self.east * x + self.north * y)
        return x + shift * self.east, y + shift * self.north


GROUND = SpacingPlane()  # the plane of a circular rule


@dataclass(frozen=True)
class EllipticalSpacing(Frozen):
    """A least spacing that differs along and across a direction: no turbine may stand within another's ellipse.

    Give it to a `Study` as `spacing`. The study's attribute `ellipse` is then a copy in m, with its direction.

    Parameters
    ----------
    along, across : float or str
        The half-axes, which are the least distances along the direction and at right angles to it. Each is a number in
        m, or text such as "5D" for diameters of the largest rotor in the farm.
    direction : float, optional
        The direction of the axis `along`, in degrees clockwise from the same north as the wind directions. By default
        it is the wind rose's `main_direction`, from which the most energy comes.

    Raises
    ------
    InputError
        If a half-axis is not a length above 0, or the direction is not between -360 and 360 degrees.

    Examples
    --------
    >>> import wflo_mdao as wf
    >>> study = wf.load_study("iea37-16", spacing=wf.EllipticalSpacing(along="4D", across="2D"))
    >>> study.ellipse
    EllipticalSpacing(along=520.0, across=260.0, direction=270.0)
    """

    along: Any
    across: Any
    direction: float | None = None

    def __post_init__(self) -> None:
        for name in ("along", "across"):
            if not (length := in_metres(name, given := getattr(self, name), 1.0)):
                raise InputError(f"{name} is {given}, but must be above 0")
            self._assign(**{name: given if is_in_diameters(given) else length})
        if self.direction is not None:
            if abs(direction := finite_number("direction", self.direction)) > 360:
                raise InputError(f"direction is {direction:g}, but must be between -360 and 360 degrees")
            self._assign(direction=direction % 360)

    def __str__(self) -> str:
        along, across = (each if isinstance(each, str) else f"{each:g} m" for each in (self.along, self.across))
        return f"{along} along {'the main wind' if self.direction is None else f'{self.direction:g}°'}, {across} across"


Spacing = float | str | EllipticalSpacing


def is_in_diameters(length: Any) -> bool:
    return isinstance(length, str) and length.strip().lower().endswith("d")


def in_metres(name: str, length: float | str, diameter: float) -> float:
    """Return a length in m, given as a number or as text such as "400 m" or "2D"."""
    if not isinstance(length, str):
        return finite_number(name, length, minimum=0)
    text = length.strip().lower()
    try:
        number = float(text[:-1] if text.endswith(("d", "m")) else text)
    except ValueError:
        raise InputError(f"{name} is {length!r}, but must be metres (400) or rotor diameters (2D)") from None
    return (diameter if is_in_diameters(length) else 1.0) * finite_number(name, number, minimum=0)


def parsed_spacing(given: Any) -> Spacing:
    """Return a spacing as it is, unless it describes an ellipse: as a mapping, "5Dx3D@240" or "along=5D,across=3D"."""
    with located("spacing"):
        if isinstance(given, str) and (found := _SHORT_FORM.fullmatch(given.replace("X", "x"))):
            given = {key: value.strip() for key, value in found.groupdict().items() if value}
        elif isinstance(given, str) and re.search("[:=]", given):
            pairs = [re.split("[:=]", each, maxsplit=1) for each in given.strip("{} ").split(",")]
            if len(keys := {pair[0].strip(): pair[-1].strip() for pair in pairs}) < len(pairs):
                raise InputError(f"{given!r} gives a key twice")
            given = keys
        if not isinstance(given, Mapping):
            return given
        if unknown := [key for key in given if key not in _KEYS]:
            raise InputError(f"unknown key {unknown[0]!r}; the keys here are {', '.join(_KEYS)}")
        if missing := [key for key in _KEYS[:2] if key not in given]:
            raise InputError(f"{missing[0]} is missing")
        return EllipticalSpacing(**given)


def measured(
    spacing: Spacing, diameter: float, main_direction: Callable[[], float]
) -> tuple[float, EllipticalSpacing | None]:
    """Return the least distance between turbines in m, and any ellipse in m with its direction."""
    if not isinstance(spacing, EllipticalSpacing):
        return in_metres("spacing", spacing, diameter), None
    along, across = in_metres("along", spacing.along, diameter), in_metres("across", spacing.across, diameter)
    if max(along, across) > _MOST_ELONGATED * min(along, across):
        raise InputError(
            f"spacing: along is {along:g} m and across is {across:g} m, but neither may be more than "
            f"{_MOST_ELONGATED} times the other; for rotor diameters, write a D behind the number"
        )
    direction = main_direction() if spacing.direction is None else spacing.direction
    return min(along, across), EllipticalSpacing(along, across, direction)


def plane_of(ellipse: EllipticalSpacing | None) -> SpacingPlane:
    """Return the plane in which a measured ellipse is a circle."""
    if ellipse is None:
        return GROUND
    assert ellipse.direction is not None
    shorter, longer = sorted([ellipse.along, ellipse.across])
    bearing = math.radians(ellipse.direction + 90 * (ellipse.across > ellipse.along))
    eccentricity = math.sqrt(1 - (shorter / longer) ** 2)
    return SpacingPlane(eccentricity * math.sin(bearing), eccentricity * math.cos(bearing))


def scaled_to(ellipse: EllipticalSpacing | None, shorter: float) -> EllipticalSpacing | None:
    """Return a measured ellipse at the size that has this shorter half-axis in m. At a size of 0 there is none."""
    if ellipse is None or shorter <= 0:
        return None
    factor = shorter / min(ellipse.along, ellipse.across)
    return EllipticalSpacing(factor * ellipse.along, factor * ellipse.across, ellipse.direction)
