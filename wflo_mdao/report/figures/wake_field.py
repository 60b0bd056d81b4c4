"""Compute the wind speed between the turbines in one wind state, by the study's own wake model."""

from collections.abc import Callable

import numpy as np

from wflo_mdao.physics.external.floris import floris_model
from wflo_mdao.physics.inputs.arrays import GWH_PER_WATT_YEAR
from wflo_mdao.physics.pairwise.frozen import freezing_is_exact
from wflo_mdao.physics.simd.lanes import WIDTH
from wflo_mdao.physics.yawed_farms import YawableFarm
from wflo_mdao.plant.checks.errors import InputError
from wflo_mdao.plant.checks.values import Floats, finite_number, positive_number
from wflo_mdao.plant.curve import Curve
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.resource.grid import ResourceGrid
from wflo_mdao.plant.study import Study
from wflo_mdao.plant.wind_rose import WindRose

MOST_TURBINES = 5000  # with the neighbours; the time grows with their square

_MOST_POINTS = 120_000
_MOST_PAIRS, _MOST_FLORIS_PAIRS = 1e8, 2e6  # the drawing time grows with points x turbines
_SECTOR = 30.0  # degrees
_PROBE_DIAMETER = 1e-3  # m; so small that a probe samples a point and casts next to no wake
_SMALLEST_BATCH = 200
_FASTEST = 300.0  # m/s that a probe can read


class WakeField:
    """The wind speed across a farm in one wind state, at the hub height of the commonest turbine type.

    The default direction brings the most energy, and the default speed is the one at which wakes cost the most.
    Of several wake models, the first is used.
    """

    def __init__(self, study: Study, direction: float | None = None, speed: float | None = None) -> None:
        if (count := count_with_neighbours(study)) > MOST_TURBINES:
            raise InputError(f"a wake field is drawn for up to {MOST_TURBINES:,} turbines, and there are {count:,}")
        turbine, wind = study.turbine_types[np.bincount(study.layout.types).argmax()], study.wind
        self.height = turbine.hub_height
        speeds = wind.speeds * wind.speed_factor(self.height)
        energy = wind.probability * (turbine.power(speeds) + 1e-9)  # in a rose of calms, the frequency decides
        if direction is None:
            direction = wind.directions[_most_energetic(wind.directions, energy.sum(axis=1))]
        self.direction = finite_number("direction", direction) % 360
        row = np.argmin(_angles_apart(wind.directions, self.direction))
        if speed is None:  # far above the rated speed there is much energy, but a wake costs none of it
            at_stake = np.maximum(energy[row] - wind.probability[row] * turbine.power(0.9 * speeds[row]), 0)
            speed = wind.speeds[row, np.argmax(at_stake + 1e-6 * energy[row])] or 1.0
        self.speed = positive_number("speed", speed)
        if self.speed > _FASTEST / 2:
            raise InputError(f"speed is {self.speed:g}, but must be at most {_FASTEST / 2:g} m/s")
        self.free_speed = self.speed * float(wind.speed_factor(self.height))
        column, intensity = np.argmin(np.abs(wind.speeds[row] - self.speed)), wind.turbulence_intensity
        state = WindRose(
            self.direction,
            self.speed,
            1.0,
            turbulence_intensity=None if intensity is None else intensity[row, column],
            shear_exponent=wind.shear_exponent,
            reference_height=wind.reference_height,
        )
        study = study.replace(wake=study.wake) if len(study.wakes) > 1 else study
        speed_up = study.speed_up.speed_up_map() if isinstance(study.speed_up, ResourceGrid) else study.speed_up
        self.study = study
        study = study.replace(noise=None, effective_turbulence=None)
        self._in_state = study.replace(wind=state, speed_up=speed_up, layout=study.layout, count_range=None)

    @property
    def most_points(self) -> float:
        """The number of points at which a map samples the field. A larger farm is sampled at fewer."""
        pairs = _MOST_FLORIS_PAIRS if self.study.wake.is_floris else _MOST_PAIRS
        return min(_MOST_POINTS, pairs / count_with_neighbours(self.study))

    def speeds_at(self, x: Floats, y: Floats) -> Floats:
        """Return the wind speed in m/s at points east and north in m; shape (points,)."""
        if self.study.wake.is_floris:
            model = floris_model(self._in_state.joined())
            return model.sample_flow_at_points(x, y, np.full(len(x), self.height))[0]
        size = max(count_with_neighbours(self.study), _SMALLEST_BATCH)
        # The solver sorts from upwind to downwind, and is quickest on what is sorted already.
        order = np.argsort(-x * np.sin(np.radians(self.direction)) - y * np.cos(np.radians(self.direction)))
        probe, speeds = self._probes(size), np.zeros(len(x))
        for batch in np.pad(order, (0, -len(x) % size), mode="edge").reshape(-1, size):
            speeds[batch] = probe(x[batch], y[batch])
        return speeds

    def _probes(self, size: int) -> Callable[[Floats, Floats], Floats]:
        """Return a function that gives the wind speed at `size` points.

        Each point is a tiny turbine whose power equals its wind speed, so the kernel that scores layouts serves here
        too.
        """
        study = self._in_state.joined()
        types, real, ramp = study.turbine_types, study.layout, np.array([0, _FASTEST])
        probe = types[0].changed(
            diameter=_PROBE_DIAMETER, hub_height=self.height, power=Curve.linear(ramp, ramp), ct=Curve.constant(0.0)
        )
        kinds = np.pad(real.types, (0, size), constant_values=len(types))
        layout = Layout(np.zeros(len(kinds)), np.zeros(len(kinds)), types=kinds)
        farm = YawableFarm(study.replace(turbine=[*types, probe], layout=layout, economics=None))
        farm.freezes_exactly &= freezing_is_exact(self.study)
        yaw = np.pad(self._yaw(), ((0, len(kinds) - self.study.n_turbines), (0, 0), (0, 0))) if study.steering else None

        def speeds(x: Floats, y: Floats) -> Floats:
            x, y = np.r_[real.x, x], np.r_[real.y, y]
            energy = farm.turbine_aep(x, y) if yaw is None else farm.yawed_aep(x, y, yaw)
            return energy[len(real) :] / GWH_PER_WATT_YEAR

        return speeds

    def _yaw(self) -> Floats:
        """Return each turbine's geometric yaw angle in degrees; shape (turbines, 1, 1)."""
        farm, x, y = YawableFarm(self._in_state), self.study.layout.x, self.study.layout.y
        return np.degrees(farm.law.angles(x, y, np.tile(farm.speeds(x, y), WIDTH), threads=1)[:, :, :1])


def colour_range(speeds: Floats) -> tuple[float, float]:
    """Return the ends of a map's colour scale, which the points just behind the rotors do not stretch."""
    return float(min(np.percentile(speeds, 0.5), 0.9 * speeds.max())), float(speeds.max())


def count_with_neighbours(study: Study) -> int:
    return study.n_turbines + study.neighbour_positions.shape[1]


def _angles_apart(directions: Floats, direction: float) -> Floats:
    """Return the angle in degrees, from 0 to 180, between each of `directions` and `direction`."""
    return np.abs((directions - direction + 180) % 360 - 180)


def _most_energetic(directions: Floats, energy: Floats) -> int:
    """Return the index of the wind direction that brings the most energy.

    Nearby directions count too, because a fine rose is noisy, or flat over a whole sector.
    """
    by_degree = np.bincount(degree := directions.round().astype(int) % 360, energy, 360)
    weights = np.maximum(1 - _angles_apart(np.arange(360.0), 0) / (_SECTOR / 2 + 1), 0)
    smooth = np.array([by_degree @ np.roll(weights, shift) for shift in range(360)])
    return int(np.argmax(smooth[degree] * (energy > 0)))
