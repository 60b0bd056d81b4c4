"""The final check of a layout against a study's limits on noise and effective turbulence."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from wflo_mdao.plant.checks.errors import InputError
from wflo_mdao.plant.checks.values import Floats, Ints
from wflo_mdao.plant.rules.noise import Noise, levels_at, spectra_by_kind
from wflo_mdao.plant.rules.sources import Sources
from wflo_mdao.plant.rules.turbulence import EffectiveTurbulence, check_ambient, climate_of, intensities

NOISE, TURBULENCE = "noise", "effective_turbulence"
NOISE_TOLERANCE, TURBULENCE_TOLERANCE = 1e-3, 1e-5  # in dB, and as an intensity

_MOST_NAMED = 5


def check_limits(study: Any) -> None:
    """Raise an InputError unless a Study's noise and effective turbulence go with its other parts."""
    for name, kind in ((NOISE, Noise), (TURBULENCE, EffectiveTurbulence)):
        if not isinstance(value := getattr(study, name), kind | None):
            raise InputError(f"{name} must be of the class {kind.__name__}, not {type(value).__name__}")
    if study.noise:
        spectra_by_kind(study)
    if study.effective_turbulence:
        check_ambient(study.effective_turbulence, study.wind)


def limited(study: Any) -> tuple[str, ...]:
    """Return the names of the rules on which a Study sets a limit."""
    rule = study.effective_turbulence
    return (NOISE,) * bool(study.noise) + (TURBULENCE,) * bool(rule and rule.limit)


def limit_violations(study: Any, layout: Any, rules: Iterable[str] | None = None, own: Any = None) -> list[str]:
    """Describe each of the `rules` that a Layout breaks, by default of all the Study's limits.

    With `own`, only the turbines of these indices count, and the neighbours.
    """
    if not (rules := limited(study) if rules is None else tuple(rules)):
        return []
    own = np.arange(len(layout)) if own is None else own
    sources, noise, found = Sources.of(study, layout).subset(own), study.noise, []
    if NOISE in rules:
        levels = levels_at(study, sources, noise.x, noise.y, noise.heights)
        if over := _over(levels, noise.limits, NOISE_TOLERANCE, noise.names, "{:.3f} dB(A) against {:g}", "receptor"):
            found.append(f"noise is over its limit at {over}")
    if TURBULENCE in rules:
        values = intensities(climate_of(study, sources), sources).max(axis=1)
        limits, names = np.full(len(own), study.effective_turbulence.limit), [layout.names[k] for k in own]
        if over := _over(values, limits, TURBULENCE_TOLERANCE, names, "{:.5f} against {:g}", "turbine"):
            found.append(f"effective turbulence is over its limit at {over}")
    return found


def hopeless_limits(study: Any, layout: Any, rule: str, still: Ints) -> list[str]:
    """Say why no layout can keep a rule, if that is so, given the indices of the turbines of a Layout that stay."""
    if rule == TURBULENCE:
        climate, limit = climate_of(study, Sources.of(study, layout)), study.effective_turbulence.limit
        if (ambient := (climate.factor * climate.ambient).max()) > limit + TURBULENCE_TOLERANCE:
            return [f"the ambient turbulence alone, {ambient:.4g}, is over the effective turbulence limit of {limit:g}"]
    if alone := limit_violations(study, layout, [rule], still[:0]):
        return [f"from the neighbours' turbines alone, {each}" for each in alone]
    culprits = "the fixed turbines" + " and the neighbours'" * bool(study.neighbours)
    return [f"from {culprits} alone, {each}" for each in limit_violations(study, layout, [rule], still)]


def _over(values: Floats, limits: Floats, tolerance: float, names: Sequence[str], form: str, noun: str) -> str:
    """List the places whose values are over their limits, the worst first; or return no text."""
    over = [k for k in np.argsort(limits - values, kind="stable") if not values[k] <= limits[k] + tolerance]
    listed = ", ".join(f"{names[k]} ({form.format(values[k], limits[k])})" for k in over[:_MOST_NAMED])
    more = f" and {len(over) - _MOST_NAMED} more" * (len(over) > _MOST_NAMED)
    return f"{len(over)} {noun}{'s' * (len(over) > 1)}: {listed}{more}" if over else ""
