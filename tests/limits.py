"""Studies with limits on noise and turbulence, and a second opinion on both that shares no code with the package."""

import numpy as np

import wflo_mdao as wf
from tests.farms import UTM, random_study, with_neighbours

BANDS = (63, 125, 250, 500, 1000, 2000, 4000, 8000)
SPECTRUM = dict(zip(BANDS, (88, 95, 99, 101, 101, 98, 92, 80), strict=True))


def limited_study(seed=0, ground=0.5, **changes):
    """Two turbine types and two neighbouring farms, all of different loudness, and receptors near and far."""
    places = UTM + np.array([(-400, 300), (700, 760), (2100, 100), (9000, 6000)])
    receptors = [wf.Receptor(*place, 45, height) for place, height in zip(places, (4, 1.5, 4, 7), strict=True)]
    noise = wf.Noise([SPECTRUM, 108], receptors, ground=ground, neighbour_sound_power=[[101, 104], 103])
    study = with_neighbours(random_study(seed))
    return study.replace(**{"noise": noise, "effective_turbulence": wf.EffectiveTurbulence(0.2)} | changes)


def all_turbines(study, layout):
    """The x, y and Turbine of the layout's turbines and the neighbours'."""
    farms = [(layout, study.turbine_types), *((each.layout, each.turbine_types) for each in study.neighbours)]
    x, y = np.hstack([[each.x, each.y] for each, _ in farms])
    return x, y, [types[kind] for each, types in farms for kind in each.types]


def pywake_levels(study, layout):
    from py_wake.noise_models.iso import ISONoiseModel

    noise, (x, y, turbines) = study.noise, all_turbines(study, layout)
    given = [noise.sound_power, *(noise.neighbour_sound_power or [noise.sound_power] * len(study.neighbours))]
    layouts = [layout, *(each.layout for each in study.neighbours)]
    power = np.vstack([rows[each.types % len(rows)] for rows, each in zip(given, layouts, strict=True)])
    model = ISONoiseModel(x, y, np.array([each.hub_height for each in turbines]), np.array(BANDS, float), power)
    air = noise.pressure, noise.temperature, noise.humidity
    return model(noise.x.copy(), noise.y.copy(), noise.heights.copy(), *air, noise.ground)[0].ravel()


def sampled_turbulence(study, layout, samples=7200):
    """The standard's sum over many directions, for a rose of equal sectors and one turbulence. It is good to 1e-4."""
    wind, exponent = study.wind, study.effective_turbulence.wohler_exponent
    x, y, turbines = all_turbines(study, layout)
    width, count = 360 / len(wind.directions), samples // len(wind.directions)
    directions = (wind.directions[:, None] + width * ((np.arange(count) + 0.5) / count - 0.5)).ravel()
    share = np.repeat(wind.probability / wind.probability.sum(axis=0), count, axis=0) / count
    result = []
    for i in range(len(layout)):
        added = np.zeros(share.shape)
        for j, turbine in enumerate(turbines):
            if j != i and (distance := np.hypot(x[j] - x[i], y[j] - y[i]) / turbine.diameter) < 10:
                cosine = np.cos(np.radians(directions) - np.arctan2(x[j] - x[i], y[j] - y[i]))
                waked, own = cosine > np.cos(np.radians(10.8)), turbine.ct(wind.speeds[0])
                added[waked] = np.maximum(added[waked], 1 / (1.5 + 0.8 * distance / np.sqrt(own)))
        result.append((share * np.hypot(wind.turbulence_intensity[0, 0], added) ** exponent).sum(axis=0).max())
    return np.array(result) ** (1 / exponent)
