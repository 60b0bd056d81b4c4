"""Turn the sound power that a user gives into A-weighted levels in the eight octave bands."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from wflo_mdao.plant.checks.errors import InputError, InputWarning, located
from wflo_mdao.plant.checks.values import Floats, finite_number
from wflo_mdao.plant.rules.propagation import BANDS

A_WEIGHTS = np.array([-26.2, -16.1, -8.6, -3.2, 0.0, 1.2, 1.0, -1.1])  # dB
# The reference spectrum of Germany's LAI in dB(A) below the total. It has no band at 8 kHz, so that value is windPRO's.
GENERIC_SPECTRUM = np.array([-20.3, -11.9, -7.7, -5.5, -6.0, -8.0, -12.0, -20.0])

_LOUDEST = 150.0  # dB


def total_level(levels: Floats) -> Floats:
    """Return the level in dB of sounds together, whose own levels are along the last axis."""
    return 10 * np.log10(np.sum(10 ** (levels / 10), axis=-1))


def is_list(given: Any) -> bool:
    return isinstance(given, list | tuple) or np.ndim(given) > 0


def spectra(given: Any, weighting: str) -> Floats:
    """Return a sound power, or each of a list of them, in dB(A); shape (sound powers, bands)."""
    if not is_list(given):
        return _spectrum(given, weighting)[None]
    if not len(given):
        raise InputError("the list is empty")
    rows = []
    for index, each in enumerate(given):
        with located(f"entry {index}"):
            rows.append(_spectrum(each, weighting))
    return np.array(rows)


def as_given(rows: Floats) -> Any:
    """Return spectra as plain data from which `spectra` gives them again."""
    listed = [dict(zip(BANDS, row, strict=True)) for row in rows.tolist()]
    return listed[0] if len(listed) == 1 else listed


def for_types(rows: Floats, n_types: int) -> Floats:
    """Return a spectrum for each turbine type, from one for all or one for each; shape (types, bands)."""
    if len(rows) not in (1, n_types):
        hint = "; give octave bands by their frequencies, as in {63: 88, 125: 95, ...}" * (len(rows) == len(BANDS))
        raise InputError(f"it lists {len(rows)} sound powers, but the turbine types number {n_types}{hint}")
    return np.broadcast_to(rows, (n_types, len(BANDS)))


def _spectrum(given: Any, weighting: str) -> Floats:
    if not isinstance(given, Mapping):
        if weighting != "A":
            raise InputError("a single level must be in dB(A); unweighted levels need all eight octave bands")
        return _level("the level", given) + GENERIC_SPECTRUM - total_level(GENERIC_SPECTRUM)
    names, by_name = [str(band) for band in BANDS], {str(key).removesuffix(".0"): each for key, each in given.items()}
    odd = [f"{name!r} is no band" for name in by_name if name not in names]
    odd += [f"{name} Hz is missing" for name in names if name not in by_name]
    if odd or len(given) > len(by_name):
        raise InputError(f"{[*odd, 'a band is given twice'][0]}; the octave bands are {', '.join(names)} Hz")
    levels = np.array([_level(f"the level at {name} Hz", by_name[name]) for name in names])
    if weighting == "A" and levels[0] > levels[1:].max():
        message = "the sound power is highest at 63 Hz, as unweighted levels are, but was read as dB(A)"
        warnings.warn(f"{message}; if it is unweighted, add `weighting: Z`", InputWarning, stacklevel=2)
    return levels if weighting == "A" else levels + A_WEIGHTS


def _level(name: str, given: Any) -> float:
    if (level := finite_number(name, given, minimum=-_LOUDEST)) > _LOUDEST:
        raise InputError(f"{name} is {level:g}, but must be a level in dB of at most {_LOUDEST:g}")
    return level
