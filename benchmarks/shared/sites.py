"""Sites that no default was tuned on: each follows from its seed."""

import numpy as np
import shapely

import wflo_mdao as wf

SHAPES = ("concave", "holed", "split")
COUNTS = (20, 26, 33, 43, 56, 72, 93, 120, 155, 200)


def study_of(site):
    """A built-in study by its name, or one of the ten generated sites by its number."""
    return wf.load_study(site) if isinstance(site, str) else generated(site, COUNTS[site])


def large_study(count):
    """A site with holes, and 72 x 10 wind states."""
    return generated(1, count, speeds=np.arange(4.0, 23, 2), direction_step=5)


def cluster(count):
    """Six farms in two rows, with the turbine, wind and mean spacing of `large_study`."""
    rng, study = np.random.default_rng(0), large_study(count)
    area = shapely.union_all([_blob(rng, 2.1 * (i // 2) + i % 2, 1.9 * (i % 2), 1, 0.3, 7) for i in range(6)])
    scale = np.sqrt(study.boundary.geometry.area / area.area)
    return study.replace(boundary=wf.Boundary(shapely.transform(area, lambda points: points * scale)), layout=count)


def generated(seed, count, speeds=None, direction_step=1.0):
    """A Ct curve, twelve Weibull sectors, and room for a mean spacing of 4.5 to 7 D."""
    rng = np.random.default_rng(seed)
    diameter, shape = rng.uniform(110, 240), SHAPES[seed % len(SHAPES)]
    area = _outline(rng, shape)
    scale = rng.uniform(4.5, 7) * diameter * np.sqrt(count / area.area)
    return wf.Study(
        name=f"{shape}, {count} turbines",
        turbine=_turbine(rng, diameter),
        wind=_wind(rng, speeds, direction_step),
        boundary=wf.Boundary(shapely.transform(area, lambda points: points * scale)),
        layout=count,
        spacing=f"{rng.choice([2, 3])}D",
    )


def _blob(rng, x, y, radius, roughness, corners=9):
    angles = (np.arange(corners) + rng.uniform(-0.3, 0.3, corners)) * 2 * np.pi / corners
    points = complex(x, y) + radius * rng.uniform(1 - roughness, 1, corners) * np.exp(1j * angles)
    return shapely.Polygon(np.column_stack([points.real, points.imag]))


def _outline(rng, shape):
    if shape == "concave":
        return _blob(rng, 0, 0, 1, 0.65, corners=11)
    spots = np.exp(1j * (rng.uniform(0, 2 * np.pi) + np.arange(3) * 2 * np.pi / 3))
    if shape == "holed":
        holes = [_blob(rng, 0.4 * spot.real, 0.4 * spot.imag, rng.uniform(0.12, 0.25), 0.3, 5) for spot in spots]
        return _blob(rng, 0, 0, 1, 0.25) - shapely.union_all(holes)
    return shapely.union_all([_blob(rng, spot.real, spot.imag, rng.uniform(0.5, 0.85), 0.3, 6) for spot in spots])


def _turbine(rng, diameter):
    speeds, rated = np.arange(3.0, 25.1, 0.5), rng.uniform(10, 12)
    power = 0.44 * 0.5 * 1.225 * np.pi * diameter**2 / 4 * np.minimum(speeds, rated) ** 3 * (speeds > 3)
    ct = rng.uniform(0.72, 0.84) * np.minimum(rated / speeds, 1) ** 3
    return wf.Turbine.from_power_curve(
        diameter=diameter, hub_height=diameter / 2 + 30, speeds=speeds, power=power, ct=ct
    )


def _wind(rng, speeds, direction_step):
    sectors = np.arange(0, 360, 30)
    lobes = np.exp(rng.uniform(1, 4, (2, 1)) * (np.cos(np.radians(sectors - rng.uniform(0, 360, (2, 1)))) - 1))
    frequency = 0.1 + [1, rng.uniform(0.2, 0.7)] @ lobes
    scale = rng.uniform(7.5, 9.5) * (1 + 0.25 * frequency / frequency.max())
    settings = {"speeds": np.arange(3.0, 26) if speeds is None else speeds, "direction_step": direction_step}
    return wf.WindRose.from_weibull(sectors, frequency / frequency.sum(), scale, rng.uniform(1.9, 2.5, 12), **settings)
