"""The noise and the effective turbulence of a layout."""

import numpy as np
from numpy.typing import ArrayLike

from wflo_mdao.plant.checks.errors import InputError
from wflo_mdao.plant.checks.values import Floats, finite_array
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.rules.noise import USUAL_HEIGHT, levels_at
from wflo_mdao.plant.rules.sources import Sources
from wflo_mdao.plant.rules.turbulence import climate_of, intensities
from wflo_mdao.plant.study import Study


def noise_levels(
    study: Study,
    layout: Layout | None = None,
    *,
    x: ArrayLike | None = None,
    y: ArrayLike | None = None,
    height: ArrayLike | None = None,
) -> Floats:
    """Compute the sound pressure level from a farm and its neighbours by ISO 9613-2, at its receptors or any points.

    Parameters
    ----------
    study : Study
        A study with `noise`.
    layout : Layout, optional
        The farm's turbines. By default they are the study's own.
    x, y : array_like, optional
        The points in m, as arrays that broadcast together. By default they are the receptors.
    height : array_like, optional
        The height of the points above the ground, in m. The default is 4 m, or each receptor's own height.

    Returns
    -------
    ndarray, shape (receptors,) or that of the points
        The level in dB(A).

    Raises
    ------
    InputError
        If the study has no `noise`, or only one of `x` and `y` is given.

    Examples
    --------
    >>> import wflo_mdao as wf
    >>> study = wf.load_study("iea37-16").replace(noise=wf.Noise(105, [wf.Receptor(x=1900, y=0, limit=40)]))
    >>> wf.noise_levels(study).round(1).tolist()
    [40.4]
    """
    if (noise := study.noise) is None:
        raise InputError("the study has no noise, which gives the turbines' sound power")
    if (x is None) != (y is None):
        raise InputError("give both x and y, or neither for the receptors")
    heights = noise.heights if x is None else np.array(USUAL_HEIGHT)
    heights = heights if height is None else finite_array("height", height, minimum=0)
    points = (noise.x, noise.y) if x is None or y is None else (finite_array("x", x), finite_array("y", y))
    return levels_at(study, _sources(study, layout), *points, heights)


def effective_turbulence(study: Study, layout: Layout | None = None) -> Floats:
    """Compute each turbine's effective turbulence intensity by IEC 61400-1, with the wakes of any neighbours.

    Parameters
    ----------
    study : Study
        The study. If it has no `effective_turbulence`, the defaults of `EffectiveTurbulence` are used.
    layout : Layout, optional
        The farm's turbines. By default they are the study's own.

    Returns
    -------
    ndarray, shape (turbines,)
        The effective turbulence as a fraction, at the wind speed at which it is highest.

    Raises
    ------
    InputError
        If neither the wind rose nor the settings give an ambient turbulence.
    """
    sources = _sources(study, layout)
    return intensities(climate_of(study, sources), sources).max(axis=1)


def _sources(study: Study, layout: Layout | None) -> Sources:
    layout = study.layout if layout is None else layout
    layout.check_types(len(study.turbine_types))
    return Sources.of(study, layout)
