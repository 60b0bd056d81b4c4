"""Effective turbulence by IEC 61400-1, after Frandsen (2007): its settings, and its value at each turbine."""

from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wflo_mdao.plant.checks.errors import InputError
from wflo_mdao.plant.checks.values import Floats, Frozen, finite_number, finite_vector, is_flag, require
from wflo_mdao.plant.rules.sources import Sources

REACH = 10.0  # diameters of the turbine that casts the wake
HALF_VIEW = 10.8  # degrees to each side of that turbine's bearing

_LEAST_SHARE = 0.01  # of the time; rarer speeds have too few records to tell their directions
_DEVIATIONS = 1.28  # from the mean to the 90 % quantile
_LARGEST_EXPONENT = 30


@dataclass(frozen=True, init=False)
class EffectiveTurbulence(Frozen):
    """The settings of effective turbulence by IEC 61400-1, and any limit on it.

    A turbine's effective turbulence is the highest of its values at the `speeds`. Each parameter is also a read-only
    attribute.

    Parameters
    ----------
    limit : float, optional
        The highest effective turbulence intensity that any turbine may have, as a fraction. Without one, the model
        only gives it as an output.
    wohler_exponent : float, default 10
        The exponent of the material's fatigue curve: about 4 for steel, and 10 for blades.
    speeds : float or array_like, optional
        The wind speeds at the hub at which the limit applies, in m/s. By default they are the rose's speeds that hold
        at least 1 % of the time, and at which a turbine of the farm makes power.
    ambient : float, optional
        The mean ambient turbulence intensity. By default it is that of the wind rose.
    ambient_deviation : float, default 0
        The standard deviation of the ambient turbulence intensity. The characteristic ambient turbulence is the mean
        plus 1.28 of these, so by default the mean is taken to be the characteristic value.
    as_reference : bool, default False
        Whether to divide the value at each speed U by 0.75 + 5.6 / U, the shape of the standard's normal turbulence
        model. The limit is then the reference intensity of the turbine's class, such as 0.16 for class A.

    Raises
    ------
    InputError
        If a value is out of range.

    Examples
    --------
    >>> import wflo_mdao as wf
    >>> rule = wf.EffectiveTurbulence(limit=0.16, wohler_exponent=10)
    >>> study = wf.load_study("iea37-16").replace(effective_turbulence=rule)
    """

    limit: float | None
    wohler_exponent: float
    speeds: tuple[float, ...] | None
    ambient: float | None
    ambient_deviation: float
    as_reference: bool

    def __init__(
        self,
        limit: float | None = None,
        wohler_exponent: float = 10.0,
        *,
        speeds: ArrayLike | None = None,
        ambient: float | None = None,
        ambient_deviation: float = 0.0,
        as_reference: bool = False,
    ) -> None:
        exponent = finite_number("wohler_exponent", wohler_exponent, minimum=1)
        if exponent > _LARGEST_EXPONENT:
            raise InputError(f"wohler_exponent is {exponent:g}, but must be at most {_LARGEST_EXPONENT}")
        if not is_flag(as_reference):
            raise InputError(f"as_reference is {as_reference!r}, but must be true or false")
        if (listed := None if speeds is None else finite_vector("speeds", speeds)) is not None:
            require("speeds", listed, (listed > 0) & (listed < 100), "above 0 and below 100 m/s")
        self._assign(
            limit=None if limit is None else _fraction("limit", limit, 0.001),
            wohler_exponent=exponent,
            speeds=None if listed is None else tuple(listed.tolist()),
            ambient=None if ambient is None else _fraction("ambient", ambient),
            ambient_deviation=_fraction("ambient_deviation", ambient_deviation),
            as_reference=bool(as_reference),
        )

    @property
    def settings(self) -> dict[str, Any]:
        """The arguments that have a value, as plain data."""
        given = asdict(self) | {"speeds": self.speeds and list(self.speeds)}
        return {name: value for name, value in given.items() if value is not None}


class Climate(NamedTuple):
    """The wind at each speed at which effective turbulence is judged."""

    speeds: Floats  # m/s
    ambient: Floats  # (speed,): the characteristic ambient turbulence intensity
    factor: Floats  # (speed,): on the result
    edges: Floats  # rising directions in degrees, which reach beyond -200 and 200
    cumulative: Floats  # (edge, speed): the probability of the directions up to each edge, which gains 1 in a turn
    ct: Floats  # (kind, speed)
    exponent: float


def check_ambient(rule: EffectiveTurbulence, wind: Any) -> None:
    if rule.ambient is None and wind.turbulence_intensity is None:
        raise InputError("effective_turbulence: the wind has no turbulence_intensity; give one, or give ambient here")


def climate_of(study: Any, sources: Sources) -> Climate:
    """Return the climate of a Study, by its settings of effective turbulence or else by the default ones."""
    rule, wind = study.effective_turbulence or EffectiveTurbulence(), study.wind
    check_ambient(rule, wind)
    # Where the speeds differ by direction, no speed has a rose of its own, and the whole rose stands for each.
    is_table = not np.ptp(wind.speeds, axis=0).any()
    probability = np.maximum(wind.probability, 0)
    classes, members = np.unique(wind.speeds if is_table else wind.speeds.round(), return_inverse=True)
    shares = np.bincount(members.ravel(), probability.ravel()) / (probability.sum() or 1.0)
    runs = np.any([each.power(classes) > 0 for each in study.turbine_types], axis=0) & (classes > 0)
    speeds = np.array(rule.speeds or classes[runs & (shares >= min(_LEAST_SHARE, shares[runs].max(initial=0) / 2))])
    if not len(speeds):
        raise InputError("effective_turbulence: no turbine makes power at any speed of the rose; give speeds")
    nearest = classes[np.abs(classes - speeds[:, None]).argmin(axis=1)]
    columns = (wind.speeds[0, :, None] == nearest) | (not is_table)  # (column of the rose, speed)
    # A speed that never occurs gets the directions of the whole rose.
    weights = probability + 1e-30 * (probability.mean(axis=1, keepdims=True) + 1e-30)
    totals, exponent = weights.sum(axis=0) @ columns, rule.wohler_exponent
    mean = wind.turbulence_intensity if rule.ambient is None else rule.ambient
    damage = (weights * (mean + _DEVIATIONS * rule.ambient_deviation) ** exponent).sum(axis=0) @ columns
    return Climate(
        speeds,
        (damage / totals) ** (1 / exponent),
        1 / (0.75 + 5.6 / speeds) if rule.as_reference else np.ones(len(speeds)),
        *_by_direction(wind._arcs(), weights @ columns / totals),
        np.array([_ct(each, speeds, study.air_density) for each in sources.types]),
        exponent,
    )


def intensities(climate: Climate, sources: Sources) -> Floats:
    """Return the effective turbulence of each of the layout's own turbines at each speed; shape (turbines, speeds)."""
    result, diameters = np.zeros((sources.n_own, len(climate.speeds))), sources.diameters[sources.kind]
    for turbine in range(sources.n_own):
        east, north = sources.x - sources.x[turbine], sources.y - sources.y[turbine]
        distance = np.hypot(east, north) / diameters
        near = np.flatnonzero((distance < REACH) & (np.arange(len(east)) != turbine))
        bearing, root = np.degrees(np.arctan2(east[near], north[near])), np.sqrt(climate.ct[sources.kind[near]])
        added = np.divide(root, 1.5 * root + 0.8 * distance[near, None], out=0 * root, where=root > 0)
        cuts = np.sort(np.r_[-180, 180, _wrapped(bearing - HALF_VIEW), _wrapped(bearing + HALF_VIEW)])
        is_waked = np.abs(_wrapped((cuts[1:] + cuts[:-1])[:, None] / 2 - bearing)) < HALF_VIEW
        largest = np.max(is_waked[:, :, None] * added, axis=1, initial=0.0)
        share = np.diff([np.interp(cuts, climate.edges, column) for column in climate.cumulative.T]).T
        result[turbine] = np.sum(share * np.hypot(climate.ambient, largest) ** climate.exponent, axis=0)
    return climate.factor * result ** (1 / climate.exponent)


def _ct(turbine: Any, speeds: Floats, air_density: float | None) -> Floats:
    """Return a turbine's Ct in the site's air, to which the neighbours' curves have not yet been corrected."""
    return np.maximum(turbine.ct(speeds * ((air_density or turbine.air_density) / turbine.air_density) ** (1 / 3)), 0)


def _by_direction(arcs: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """Spread each direction's shares evenly over its arc, and return the edges and the cumulative shares."""
    (low, high), member = np.unique(arcs, axis=1, return_inverse=True)
    merged = np.zeros((len(low), shares.shape[1]))
    np.add.at(merged, member.ravel(), shares)
    turns = 360.0 * np.arange(-2, 2)[:, None]
    edges = np.maximum.accumulate((np.column_stack([low, high]).ravel() + turns).ravel())
    steps = np.stack([0 * merged, merged], axis=1).reshape(-1, shares.shape[1])
    is_new = np.diff(edges, prepend=-np.inf) > 1e-9
    return edges[is_new], np.ascontiguousarray(np.cumsum(np.tile(steps, (len(turns), 1)), axis=0)[is_new])


def _wrapped(degrees: Floats) -> Floats:
    return (degrees + 180) % 360 - 180


def _fraction(name: str, value: Any, least: float = 0.0) -> float:
    if (number := finite_number(name, value, minimum=least)) > 1:
        raise InputError(f"{name} is {number:g}, but must be a fraction, such as 0.16 for 16 %")
    return number
