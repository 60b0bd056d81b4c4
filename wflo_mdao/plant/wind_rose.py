"""The wind resource, as a table of wind states."""

import copy
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wflo_mdao.plant.assessment.series import binned, half_of
from wflo_mdao.plant.assessment.weeks import Shares, Weeks
from wflo_mdao.plant.checks.errors import InputError, InputWarning
from wflo_mdao.plant.checks.limits import check_limit
from wflo_mdao.plant.checks.values import (
    Floats,
    Frozen,
    finite_array,
    finite_number,
    finite_vector,
    positive_number,
    require,
    same_length,
)
from wflo_mdao.plant.wind_bins import arc_shares, arcs, richest_direction, tabulate, warn_of_lost_wind

_WEIBULL_SPEEDS = np.arange(1.0, 31.0)
_FINEST_STEP = 0.05
_FASTEST = 120.0  # m/s; above any gust on record


@dataclass(frozen=True, eq=False, init=False)
class WindRose(Frozen):
    """The wind resource, as a table of wind states by direction and speed.

    To build a rose from other data, use `from_weibull`, `from_time_series` or `from_states`. To read one from a file,
    use `read_wind`. Each parameter is also a read-only attribute, and every array but `directions` then has shape
    (directions, speeds).

    Parameters
    ----------
    directions : array_like, shape (directions,)
        The directions that the wind comes from, in degrees clockwise from north.
    speeds : array_like, shape (speeds,) or (directions, speeds)
        The free wind speeds in m/s: one row for all directions, or a row for each direction.
    probability : array_like, shape (directions, speeds)
        The fraction of the year in each wind state. A flat list will do if there is only one direction or one speed.
    turbulence_intensity : float or array_like, optional
        The ambient turbulence intensity as a fraction: one number, or an array that broadcasts to the table.
    price : float or array_like, optional
        The price of energy in USD/MWh: one number, or an array that broadcasts to the table.
    shear_exponent : float, default 0
        The exponent of the power law by which the wind speed grows with height, between -1 and 1.
    reference_height : float, optional
        The height at which the speeds hold, in m. It is required with a `shear_exponent`.

    Raises
    ------
    InputError
        If a value is out of range, or the shapes do not match.

    Warns
    -----
    InputWarning
        If the probabilities do not sum to 1. Percentages, counts, per mille and hours a year are converted to
        fractions. Any other total is used as given, and the AEP scales with it.

    Examples
    --------
    >>> import wflo_mdao as wf
    >>> wind = wf.WindRose(directions=[180, 270], speeds=[8, 12], probability=[[0.2, 0.1], [0.4, 0.3]])
    >>> wind.n_states
    4
    """

    directions: Floats
    speeds: Floats
    probability: Floats
    turbulence_intensity: Floats | None
    price: Floats | None
    shear_exponent: float
    reference_height: float | None
    _origin: "WindRose | None"  # what this rose was resampled from, so that resampling twice blurs nothing
    _weeks: Weeks | None = None  # the weeks that each state came from, if the rose is of a time series
    _main_direction: float | None = None  # that of the rose from which this one was made

    def __init__(
        self,
        directions: ArrayLike,
        speeds: ArrayLike,
        probability: ArrayLike,
        *,
        turbulence_intensity: ArrayLike | None = None,
        price: ArrayLike | None = None,
        shear_exponent: float = 0.0,
        reference_height: float | None = None,
    ) -> None:
        directions = _directions(directions)
        speeds = np.atleast_1d(finite_array("speeds", speeds, minimum=0))
        shape = (len(directions), speeds.shape[-1])
        check_limit("wind states", shape[0] * shape[1])
        table = finite_array("probability", probability, minimum=0)
        if table.shape != shape and not (1 in shape and table.ndim < 2 and table.size == np.prod(shape)):
            raise InputError(f"probability has shape {table.shape}, but there are {shape} (directions, speeds)")
        by_state = {name: _spread(name, each, shape) for name, each in _by_state(turbulence_intensity, price).items()}
        shear_exponent = finite_number("shear_exponent", shear_exponent)
        if abs(shear_exponent) > 1:
            raise InputError(f"shear_exponent is {shear_exponent:g}, but must lie between -1 and 1")
        if reference_height is not None:
            reference_height = positive_number("reference_height", reference_height)
        elif shear_exponent:
            raise InputError("shear_exponent needs reference_height, the height at which the speeds hold")
        self._assign(
            directions=directions,
            speeds=_spread("speeds", speeds, shape),
            turbulence_intensity=by_state.get("turbulence_intensity"),
            price=by_state.get("price"),
            probability=_as_fractions("probability", table).reshape(shape),
            shear_exponent=shear_exponent,
            reference_height=reference_height,
            _origin=None,
        )

    @classmethod
    def from_states(
        cls,
        directions: ArrayLike,
        speeds: ArrayLike,
        probability: ArrayLike,
        *,
        turbulence_intensity: ArrayLike | None = None,
        price: ArrayLike | None = None,
        shear_exponent: float = 0.0,
        reference_height: float | None = None,
    ) -> "WindRose":
        """Build a wind rose from a list of wind states, in any order.

        Parameters
        ----------
        directions : array_like, shape (states,)
            The direction that the wind comes from in each state, in degrees clockwise from north.
        speeds : array_like, shape (states,)
            The free wind speed of each state, in m/s.
        probability : array_like, shape (states,)
            The fraction of the year in each state.
        turbulence_intensity : float or array_like, optional
            The ambient turbulence intensity as a fraction: one number, or a value for each state.
        price : float or array_like, optional
            The price of energy in USD/MWh: one number, or a value for each state.
        shear_exponent : float, default 0
            The exponent of the power law by which the wind speed grows with height, between -1 and 1.
        reference_height : float, optional
            The height at which the speeds hold, in m. It is required with a `shear_exponent`.

        Returns
        -------
        WindRose
            A rose with a row for each distinct direction. Short rows are filled with states of zero probability.
        """
        columns = {
            "speeds": finite_vector("speeds", speeds, minimum=0),
            "probability": finite_vector("probability", probability, minimum=0),
        }
        directions = _directions(directions)
        for name, values in _by_state(turbulence_intensity, price).items():
            columns[name] = _spread(name, values, directions.shape)
        same_length(directions=directions, **columns)
        return cls(**tabulate(directions, columns), shear_exponent=shear_exponent, reference_height=reference_height)

    @classmethod
    def from_weibull(
        cls,
        directions: ArrayLike,
        frequency: ArrayLike,
        scale: ArrayLike,
        shape: ArrayLike,
        *,
        speeds: ArrayLike | None = None,
        direction_step: float = 1.0,
        turbulence_intensity: ArrayLike | None = None,
        price: ArrayLike | None = None,
        shear_exponent: float = 0.0,
        reference_height: float | None = None,
    ) -> "WindRose":
        """Build a wind rose from direction sectors, each with a Weibull distribution of the wind speed.

        Parameters
        ----------
        directions : array_like, shape (sectors,)
            The centre of each sector, in degrees clockwise from north. There must be at least two sectors.
        frequency : array_like, shape (sectors,)
            The fraction of the year in which the wind comes from each sector.
        scale : array_like, shape (sectors,)
            The Weibull scale parameter A of each sector, in m/s.
        shape : array_like, shape (sectors,)
            The Weibull shape parameter k of each sector.
        speeds : array_like, optional
            The rising centres of the speed bins, in m/s. By default they are 1 to 30 m/s in steps of 1 m/s.
        direction_step : float, default 1
            The width of the direction bins over which each sector is spread, in degrees. It must divide 360.
        turbulence_intensity : float or array_like, optional
            The ambient turbulence intensity as a fraction: one number, a value for each sector, or an array of shape
            (sectors, speeds).
        price : float or array_like, optional
            The price of energy in USD/MWh, in the same shapes as `turbulence_intensity`.
        shear_exponent : float, default 0
            The exponent of the power law by which the wind speed grows with height, between -1 and 1.
        reference_height : float, optional
            The height at which the speeds hold, in m. It is required with a `shear_exponent`.

        Returns
        -------
        WindRose
            The binned rose. Wind outside the speed bins yields nothing, so the probabilities may sum to less than 1.

        Warns
        -----
        InputWarning
            If the wind outside the speed bins matters to the energy.
        """
        directions = _directions(directions)
        frequency = finite_vector("frequency", frequency, minimum=0)
        scale, shape = finite_vector("scale", scale), finite_vector("shape", shape)
        same_length(directions=directions, frequency=frequency, scale=scale, shape=shape)
        require("scale", scale, scale > 0, "above 0")
        require("shape", shape, shape > 0, "above 0")
        speeds = finite_vector("speeds", _WEIBULL_SPEEDS if speeds is None else speeds, minimum=0)
        if len(speeds) < 2:
            raise InputError("speeds needs at least two bins")
        require("speeds", speeds, np.r_[True, np.diff(speeds) > 0], "above the speed before it")
        half = np.diff(speeds) / 2
        edges = np.maximum(np.r_[speeds[0] - half[0], speeds[:-1] + half, speeds[-1] + half[-1]], 0)
        with np.errstate(over="ignore"):
            in_bin = -np.diff(np.exp(-((edges / scale[:, None]) ** shape[:, None])), axis=1)
        by_state = _by_state(turbulence_intensity, price)
        sectors = cls(
            directions,
            speeds,
            np.full(in_bin.shape, 1 / in_bin.size),
            **{name: values[:, None] if values.ndim == 1 else values for name, values in by_state.items()},
            shear_exponent=shear_exponent,
            reference_height=reference_height,
        )
        # Calms and storms lie outside the bins, so it is the frequencies that should sum to 1.
        sectors._assign(probability=_as_fractions("frequency", frequency)[:, None] * in_bin)
        if len(np.unique(directions)) == 1:
            raise InputError("one Weibull sector has no width to spread over; give at least two directions")
        warn_of_lost_wind(edges[0], edges[-1], frequency / frequency.sum(), scale, shape)
        return sectors.resampled(direction_step)

    @classmethod
    def from_time_series(
        cls,
        directions: ArrayLike,
        speeds: ArrayLike,
        *,
        weights: ArrayLike | None = None,
        times: ArrayLike | None = None,
        turbulence_intensity: ArrayLike | None = None,
        price: ArrayLike | None = None,
        shear_exponent: float = 0.0,
        reference_height: float | None = None,
    ) -> "WindRose":
        """Build a wind rose from a series of records, in bins of 1° and 1 m/s.

        Each speed bin stands at the mean speed of its records. Directions that were logged in coarser steps, such as
        10° or compass points, are spread over the arcs that they stand for.

        Parameters
        ----------
        directions : array_like, shape (records,)
            The direction that the wind came from in each record, in degrees clockwise from north.
        speeds : array_like, shape (records,)
            The wind speed of each record, in m/s.
        weights : array_like, shape (records,), optional
            The weight of each record, such as its duration. By default all records count equally.
        times : array_like, shape (records,), optional
            The time of each record, in seconds from any origin or as NumPy datetimes. It only sorts the records into
            the weeks of `alternate_weeks`. By default, blocks of consecutive records stand in for weeks.
        turbulence_intensity : float or array_like, optional
            The ambient turbulence intensity as a fraction: one number, or a value for each record. Each bin gets the
            weighted mean of its records.
        price : float or array_like, optional
            The price of energy in USD/MWh: one number, or a value for each record, averaged in the same way.
        shear_exponent : float, default 0
            The exponent of the power law by which the wind speed grows with height, between -1 and 1.
        reference_height : float, optional
            The height at which the speeds hold, in m. It is required with a `shear_exponent`.

        Returns
        -------
        WindRose
            The binned rose, whose probabilities sum to 1.
        """
        directions, speeds = _directions(directions), finite_vector("speeds", speeds, minimum=0)
        weights = np.ones(len(speeds)) if weights is None else finite_vector("weights", weights, minimum=0)
        same_length(directions=directions, speeds=speeds, weights=weights)
        seconds = None if times is None else _seconds(times, speeds)
        require("speeds", speeds, speeds < _FASTEST, "a wind speed in m/s")
        if not weights.any():
            raise InputError("weights is zero everywhere")
        given: dict[str, Any] = _by_state(turbulence_intensity, price)
        by_record = {name: _spread(name, values, speeds.shape) for name, values in given.items() if values.ndim}
        tables, weeks = binned(directions, speeds, weights, seconds, by_record)
        rose = cls(**given | tables, shear_exponent=shear_exponent, reference_height=reference_height)
        rose._assign(_weeks=weeks)
        return rose if len(rose.directions) == 360 else rose.resampled(1)

    @property
    def n_states(self) -> int:
        """The number of wind states, which is the number of directions times the number of speeds."""
        return self.probability.size

    @property
    def main_direction(self) -> float:
        """The direction from which the most energy comes, in degrees clockwise from north.

        The energy is that of a typical turbine, which runs from 3.5 to 25 m/s and is rated at 11 m/s, smoothed over
        22.5° to either side. A resampled rose, and each half from `alternate_weeks`, keeps the main direction of the
        rose that it came from.
        """
        if self._main_direction is not None:
            return self._main_direction
        if self._origin:
            return self._origin.main_direction
        return richest_direction(self.directions, self.speeds, self.probability)

    def alternate_weeks(self) -> tuple["WindRose", "WindRose"]:
        """Split the rose of a time series in two, to search on one half and to score the result on the other.

        Returns
        -------
        tuple of WindRose
            The roses of the first, third, fifth week and so on, and of the other weeks. Each has this rose's wind
            states, turbulence intensities and total probability. A series without times, or of fewer than eight
            weeks, is split into alternate blocks of consecutive records.

        Raises
        ------
        InputError
            If the rose was not made from a time series of at least eight records.
        """
        halves = copy.copy(self), copy.copy(self)
        for parity, half in enumerate(halves):
            half._assign(**half_of(self._weeks, parity, self.probability, self.price))
            half._assign(_weeks=None, _origin=None, _main_direction=self.main_direction)
        return halves

    def speed_factor(self, height: ArrayLike) -> Floats:
        """Return the factor by which wind shear changes the rose's speeds at a height.

        Parameters
        ----------
        height : float or array_like
            The height above the ground or the sea, in m.

        Returns
        -------
        ndarray
            The free wind speed at each height divided by the speed in the rose, in the shape of `height`.
        """
        return (np.asarray(height, dtype=float) / (self.reference_height or 1.0)) ** self.shear_exponent

    def _arcs(self) -> Floats:
        """Return where each direction's arc begins and ends, in degrees; shape (2, directions)."""
        return arcs(self.directions, 1.0)

    def turned(self, degrees: float) -> "WindRose":
        """Return a copy of the rose with every direction turned clockwise.

        Parameters
        ----------
        degrees : float
            The angle to add to every direction. A negative angle turns the rose anticlockwise.

        Returns
        -------
        WindRose
            The turned rose.
        """
        rose, degrees = object.__new__(WindRose), finite_number("degrees", degrees)
        rose._assign(**vars(self) | {"directions": (self.directions + degrees) % 360, "_origin": None})
        rose._assign(_main_direction=(self.main_direction + degrees) % 360)
        return rose

    def resampled(self, step: float) -> "WindRose":
        """Return the rose in finer or coarser direction bins, with the same total probability.

        Each direction stands for the arc that reaches halfway to the directions beside it, and shares its probability
        among the bins that the arc covers. Resampling always starts from the original rose, so doing it twice blurs
        nothing.

        Parameters
        ----------
        step : float
            The width of the new bins, in degrees. It must divide 360, and be at least 0.05.

        Returns
        -------
        WindRose
            A rose whose bins are centred on 0, `step`, twice `step` and so on.
        """
        n_bins = round(360 / finite_number("the direction step", step, minimum=_FINEST_STEP))
        if not np.isclose(n_bins * step, 360):
            raise InputError(f"the direction step is {step:g}, but must divide 360 degrees")
        origin = self._origin or self
        check_limit("wind states", n_bins * origin.speeds.shape[1])
        check_limit("values", n_bins * len(origin.directions) / 4)
        shares = arc_shares(origin.directions, n_bins)
        source, target = np.nonzero(shares)
        weights = (shares[source, target, None] * origin.probability[source]).ravel()
        states = np.column_stack([np.repeat(target, origin.speeds.shape[1]), origin.speeds[source].ravel()])
        merged, state = np.unique(states, axis=0, return_inverse=True)
        state = state.ravel()  # NumPy 2.0.0 returns a column
        columns = {"speeds": merged[:, 1], "probability": np.bincount(state, weights)}
        weights = weights + 1e-200  # states that never occur keep a plain mean
        for name, values in _by_state(origin.turbulence_intensity, origin.price).items():
            columns[name] = np.bincount(state, weights * values[source].ravel()) / np.bincount(state, weights)
        directions = merged[:, 0].astype(float) * 360 / n_bins
        tables = tabulate(directions, columns | {"number": np.arange(1, len(merged) + 1)})
        places, rose = np.flatnonzero(tables.pop("number")), object.__new__(WindRose)
        rose._assign(**vars(origin) | tables | {"_origin": origin})
        if origin._weeks:
            sources = np.arange(origin.n_states).reshape(origin.speeds.shape)[source].ravel()
            shape = (origin.n_states, rose.n_states)
            rose._assign(_weeks=origin._weeks.followed_by(Shares.of(sources, places[state], weights - 1e-200, shape)))
        return rose


def _directions(values: ArrayLike) -> Floats:
    """Return checked wind directions in degrees, from 0 up to 360."""
    directions = finite_vector("directions", values)
    require("directions", directions, np.abs(directions) <= 360, "between -360 and 360 degrees")
    return directions % 360


def _seconds(times: ArrayLike, speeds: Floats) -> Floats:
    """Return the checked times of the records with these speeds, in seconds."""
    if np.asarray(times).dtype.kind == "M":
        times = (np.asarray(times) - np.datetime64(0, "s")) / np.timedelta64(1, "s")
    seconds = finite_vector("times", times)
    same_length(speeds=speeds, times=seconds)
    return seconds


def _by_state(turbulence_intensity: ArrayLike | None, price: ArrayLike | None) -> dict[str, Floats]:
    """Return the checked turbulence intensity and price by name, leaving out whichever is None."""
    given = {} if price is None else {"price": finite_array("price", price)}
    if turbulence_intensity is not None:
        intensity = given["turbulence_intensity"] = finite_array(
            "turbulence_intensity", turbulence_intensity, minimum=0
        )
        require("turbulence_intensity", intensity, intensity <= 1, "a fraction, such as 0.08")
    return given


def _spread(name: str, values: Floats, shape: tuple[int, ...]) -> Floats:
    """Return a copy of `values` broadcast to the shape of the wind states, or raise an InputError."""
    try:
        return np.broadcast_to(values, shape).copy()
    except ValueError:
        raise InputError(f"{name} has shape {values.shape}, which does not fit the wind states, {shape}") from None


def _as_fractions(name: str, values: Floats) -> Floats:
    """Convert probabilities that are percentages or counts to fractions, with a warning if they do not sum to 1."""
    total = values.sum()
    if total == 0:
        raise InputError(f"{name} is zero everywhere")
    if abs(total - 1) < 1e-5:
        return values
    if 90 <= total <= 105:
        divisor, reading = 100, "so it was read as percentages and divided by 100"
    elif np.all(values == np.round(values)):
        divisor, reading = total, "in whole numbers, so it was read as counts and divided by that total"
    elif abs(total / 1000 - 1) < 0.01 or abs(total / 8760 - 1) < 0.01:
        divisor = 1000 if total < 2000 else 8760
        reading = f"so it was read as {'per mille' if total < 2000 else 'hours a year'} and divided by {divisor}"
    else:
        divisor, reading = 1, "not 1; it is used as given, and the AEP scales with it"
    warnings.warn(f"{name} sums to {total:.6g}, {reading}", InputWarning, stacklevel=3)
    return values / divisor
