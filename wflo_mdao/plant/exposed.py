"""The properties of a study that a model may take as inputs, and the study that given values of them describe."""

import copy
import warnings
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from wflo_mdao.plant.checks.errors import InputError, InputWarning, located
from wflo_mdao.plant.checks.values import Floats, require
from wflo_mdao.plant.curve import Curve
from wflo_mdao.plant.rules.spacing import EllipticalSpacing, in_metres, is_in_diameters, scaled_to
from wflo_mdao.plant.study import Study
from wflo_mdao.plant.turbine import HIGHEST_CT, Turbine, checked_density, checked_diameter, in_air
from wflo_mdao.plant.wind_rose import WindRose

# The units and the meaning of each input that can be exposed
EXPOSABLE = {
    "rotor_diameter": ("m", "Rotor diameter of each turbine type"),
    "hub_height": ("m", "Hub height of each turbine type"),
    "rated_power": ("MW", "Rating of each turbine type, by which costs are counted"),
    "power_curve": ("MW", "Electrical power at the study's curve_speeds"),
    "thrust_curve": (None, "Thrust coefficient at the study's curve_speeds"),
    "probability": (None, "Fraction of the year in each wind state"),
    "turbulence_intensity": (None, "Ambient turbulence intensity in each wind state"),
    "air_density": ("kg/m**3", "Density of the site's air"),
}
SIZES = ("rotor_diameter", "hub_height", "rated_power")
CURVES = ("power_curve", "thrust_curve")
STATES = ("probability", "turbulence_intensity")
FLOW_INPUTS = ("rotor_diameter", "hub_height", *CURVES, *STATES, "air_density")
WATTS_PER_MW = 1e6

# Optimisers and finite differences step a little past a bound, such as zero power. A value may be out of range by
# this fraction of its usual size.
_SLACK = 1e-3
_ROUNDING = 1e-10  # of a curve's peak, or in m/s


def checked_names(names: Any) -> tuple[str, ...]:
    """Return the names of exposed inputs as a tuple, or raise an InputError if one is unknown or repeated."""
    if not isinstance(names, tuple | list):
        raise InputError(f"exposed is {names!r}, but must be a tuple of names, such as ('rotor_diameter',)")
    for name in names:
        if not isinstance(name, str) or name not in EXPOSABLE:
            raise InputError(f"exposed has the unknown name {name!r}; choose from {', '.join(EXPOSABLE)}")
        if names.count(name) > 1:
            raise InputError(f"exposed has {name!r} more than once")
    return tuple(names)


class ExposedInputs:
    """Some exposed inputs of a study: their default values, and the study with other values.

    Values are arrays by input name, in the units of `EXPOSABLE`. Sizes have shape (types,), and wind tables have shape
    (directions, speeds). Curves have shape (types, curve speeds), without the first axis if there is one type.
    They hold in the study's own air, and an exposed `air_density`, of shape (1,), corrects them from there.
    """

    def __init__(self, study: Study, names: Iterable[str]) -> None:
        self.study, self.names = study, tuple(names)
        self.defaults = {name: self.default(name) for name in self.names}
        self._last: tuple[list[bytes], Study] | None = None

    @cached_property
    def speeds(self) -> Floats:
        """The wind speeds of the curves' values, in m/s."""
        return self.study.curve_speeds

    @cached_property
    def running(self) -> dict[str, list[tuple[float, float]]]:
        """For each curve and turbine type, the lowest and highest wind speeds at which the values count."""
        return {name: [_curve(each, name).running_range() for each in self.study.turbine_types] for name in CURVES}

    def default(self, name: str) -> Floats:
        """Return the study's own value of any input, whether or not it is among `names`."""
        types = self.study.turbine_types
        if name == "air_density":
            densities = {each.air_density for each in self.study.joined().turbine_types}
            if len(densities) > 1:
                raise InputError(
                    "air_density is exposed, but the turbines' curves hold for different densities; give the study an "
                    "air_density to start from"
                )
            return np.array([*densities])
        if name in STATES:
            if (table := getattr(self.study.wind, name)) is None:
                raise InputError(f"{name} is exposed, but the study's wind has none to start from")
            return np.array(table)
        if name in SIZES:
            sizes = [(each.diameter, each.hub_height, each.rated_power / WATTS_PER_MW) for each in types]
            return np.array(sizes)[:, SIZES.index(name)].copy()
        rows = np.array([_curve(each, name)(self.speeds) for each in types])
        rows[np.abs(rows) < _ROUNDING * rows.max()] = 0.0
        rows /= WATTS_PER_MW if name == "power_curve" else 1.0
        return rows[0] if len(types) == 1 else rows

    def check(self, values: Mapping[str, Floats]) -> None:
        """Raise an InputError if any value is impossible in itself. `study_at` also checks the ground clearance."""
        for name, given in values.items():
            require(name, given, np.abs(given) < 1e30, "a finite number")
            if name == "air_density":
                checked_density(given.item())
                continue
            if name in SIZES:
                require(name, given, given > 0, "above 0")
                continue
            usual = self.defaults[name].max() if name == "power_curve" else 1.0
            require(name, given, given >= -_SLACK * usual, "at least 0")
            if name != "power_curve":
                highest = HIGHEST_CT if name == "thrust_curve" else 1.0
                require(name, given, given <= max(highest, self.defaults[name].max()) + _SLACK, f"at most {highest:g}")

    def study_at(self, values: Mapping[str, Floats]) -> Study:
        """Return the study with a value for each of `names`. It is the same object while the values stay the same.

        This runs at every iteration of an optimiser, so it copies the study instead of checking all of it again.
        """
        if not self.names:
            return self.study
        key = [values[name].tobytes() for name in self.names]
        if self._last is None or key != self._last[0]:
            self.check(own := {name: values[name] for name in self.names})
            self._last = key, self._changed_study(own)
        return self._last[1]

    def speed_factor(self, study: Study) -> float:
        """Return the factor on the wind speed at which `study`, a result of `study_at`, reads the exposed curves."""
        return (study.turbine_types[0].air_density / self.study.turbine_types[0].air_density) ** (1 / 3)

    def _changed_study(self, values: Mapping[str, Floats]) -> Study:
        study = copy.copy(self.study)
        types = tuple(self._turbine(kind, values) for kind in range(len(study.turbine_types)))
        if "air_density" in values:
            study._assign(air_density=values["air_density"].item())
            types = tuple(in_air(each, study.air_density) for each in types)
        # A generated layout would be generated anew, for another rotor, by the next `replace`.
        study._assign(turbine_types=types, _given_types=types, wind=self._wind(values), layout_is_generated=False)
        if "rotor_diameter" in values:
            spacing = least_spacing(self.study, values["rotor_diameter"])[0]
            with located("neighbours"):
                boundary = study._uncut_boundary.clear_of(study.neighbour_positions, spacing, study.spacing_plane)
            study._assign(min_spacing=spacing, ellipse=scaled_to(study.ellipse, spacing), boundary=boundary)
        return study

    def _turbine(self, kind: int, values: Mapping[str, Floats]) -> Turbine:
        turbine = self.study.turbine_types[kind]
        fields: dict[str, Any] = {}
        with located(f"turbine type {kind} ({turbine.name!r})"):
            if "rotor_diameter" in values:
                fields["diameter"] = checked_diameter(values["rotor_diameter"][kind])
            if "hub_height" in values:
                fields["hub_height"] = float(values["hub_height"][kind])
            if "rated_power" in values:
                fields["rated_power"] = float(values["rated_power"][kind]) * WATTS_PER_MW
            if "power_curve" in values:
                fields["power"] = self.curve("power_curve", kind, values["power_curve"])
            if "thrust_curve" in values:
                fields["ct"] = self.curve("thrust_curve", kind, values["thrust_curve"])
            return turbine.changed(**fields)

    def curve(self, name: str, kind: int, values: Floats) -> Curve:
        """Return one type's curve, with power in W: straight lines between the values, within its running range."""
        row, own = np.atleast_2d(values)[kind], np.atleast_2d(self.defaults[name])[kind]
        curve = Curve.linear(self.speeds, row * (WATTS_PER_MW if name == "power_curve" else 1.0))
        lowest, highest = self.running[name][kind]
        if np.isinf(highest):
            return curve
        stopped = (self.speeds < lowest - _ROUNDING) | (self.speeds > highest + _ROUNDING)
        if np.any(np.abs(row - own)[stopped] > _SLACK * own.max()):
            message = (
                f"{name} was changed at speeds outside {lowest:g} to {highest:g} m/s, where turbine type {kind} stands "
                "still, so those values have no effect; cut-in and cut-out are those of the study's turbine"
            )
            warnings.warn(message, InputWarning, stacklevel=1)
        return curve.within(lowest, highest, _curve(self.study.turbine_types[kind], name).coefficients[-1, 0])

    def _wind(self, values: Mapping[str, Floats]) -> WindRose:
        tables = {name: np.array(values[name]) for name in STATES if name in values}
        if not tables:
            return self.study.wind
        if "turbulence_intensity" in tables:  # wake models divide by it, so not even the slack may make it negative
            tables["turbulence_intensity"] = np.maximum(tables["turbulence_intensity"], 0.0)
        wind = copy.copy(self.study.wind)
        wind._assign(**tables, _origin=None, _main_direction=self.study.ellipse and self.study.wind.main_direction)
        return wind


def spacing_follows_rotor(study: Study) -> bool:
    """Return whether the study's spacing was given in rotor diameters. Refuse an ellipse that would change shape."""
    follows = set(map(is_in_diameters, _given_lengths(study)))
    if len(follows) > 1:
        raise InputError(
            f"rotor_diameter is exposed, so the spacing ({study._spacing}) must have both half-axes in diameters, or "
            "both in metres"
        )
    return follows.pop()


def _given_lengths(study: Study) -> list[Any]:
    spacing = study._spacing
    return [spacing.along, spacing.across] if isinstance(spacing, EllipticalSpacing) else [spacing]


def least_spacing(study: Study, diameters: Floats) -> tuple[float, Floats]:
    """Return the least spacing in m with these diameters of the turbine types, and its derivative by each.

    A spacing in diameters follows the largest rotor in the layout. Types that tie share the derivative equally.
    """
    if not spacing_follows_rotor(study):
        return study.min_spacing, np.zeros(len(diameters))
    used = np.bincount(study.layout.types, minlength=len(diameters)) > 0
    factor, largest = min(in_metres("spacing", each, 1.0) for each in _given_lengths(study)), diameters[used].max()
    deciding = used & (diameters == largest)
    return float(factor * largest), factor * deciding / deciding.sum()


def warn_of_unfelt(study: Study, names: tuple[str, ...]) -> None:
    """Warn of each exposed input that cannot change the energy in the study's flow model."""
    wake, reasons = study.wake, {}
    if all(each["constant_ct"] is not None for each in study.wakes):
        reasons["thrust_curve"] = f"wake model {wake.preset!r} has a constant Ct; set its constant_ct to None"
    if not any(each.needs_turbulence for each in study.wakes):
        reasons["turbulence_intensity"] = f"wake model {wake.preset!r}, as set, does not read the turbulence"
    one_height = len(np.unique(study.layout.types)) == 1 and not study.neighbours
    by_height = getattr(study.speed_up, "heights", None) is not None  # as a resource grid may have
    feels_ground = any(each.has_ground_image or each.preset == "gch" for each in study.wakes)  # gch by its vortices
    if one_height and not (study.wind.shear_exponent or by_height or feels_ground):
        reasons["hub_height"] = "the wind has no shear, and all the rotors are at one height"
    for name in names:
        if name in reasons:
            warnings.warn(
                f"{name} is exposed, but cannot change the energy: {reasons[name]}", InputWarning, stacklevel=1
            )


def _curve(turbine: Turbine, name: str) -> Curve:
    return turbine.power if name == "power_curve" else turbine.ct
