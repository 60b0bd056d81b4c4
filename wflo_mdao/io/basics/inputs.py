"""A study's inputs as functions that read them on demand, and the overriding of one set of inputs by another."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

from wflo_mdao.plant.checks.errors import InputWarning

FORMAT_VERSION = 1  # of study files; here, because their writer must not import their schema, which is slow

# A function that reads each input, by name. An overridden input is never read, so a fault in it does no harm.
# The function for "exclusions" takes the site, and that for "neighbours" takes the site and the turbine types.
# That for "bathymetry" takes the bounds of the site, and that for "cables" the layout, economics and site.
# Keys such as "layout_origin" say where an input came from, for error messages.
Inputs = dict[str, Callable[..., Any]]


def merged(base: Inputs, overrides: Inputs) -> Inputs:
    """Return the `base` inputs with `overrides` applied. Exclusions and neighbours are added, not replaced.

    Losses and uncertainties are added too, and replace only those of the same name.

    A new layout replaces an old turbine count, but not a range of counts. A new count replaces an old layout of another
    size, unless that layout has fixed turbines. Either drops the old cables.
    """
    inputs = base | overrides
    if overrides.keys() & {"layout", "turbines"} and "cables" not in overrides:
        inputs.pop("cables", None)
    for key in {"exclusions", "neighbours"} & base.keys() & overrides.keys():
        inputs[key] = partial(_concatenated, base[key], overrides[key])
    for key in {"losses", "uncertainty"} & base.keys() & overrides.keys():
        inputs[key] = partial(_by_name, base[key], overrides[key])
    if "air_density" in base and "air_density_origin" not in inputs and overrides.keys() & {"turbine", "wind"}:
        message = f"the windIO site's density of {base['air_density']()} holds for that system's own turbines alone"
        warnings.warn(message, InputWarning, stacklevel=3)
    if "layout" in overrides and "turbines" not in overrides and "turbines" in base:
        inputs["turbines"] = lambda: counts if isinstance(counts := base["turbines"](), tuple) else None
    if "turbines" in overrides and "layout" in base and "layout" not in overrides:

        def layout_if_it_fits() -> Any:
            layout, counts = base["layout"](), overrides["turbines"]()
            fewest, most = counts if isinstance(counts, tuple) else (counts, counts)
            is_needed = layout is not None and ("fixed" in inputs or layout.fixed.any())
            return layout if is_needed or (layout is not None and fewest <= len(layout) <= most) else None

        inputs["layout"] = layout_if_it_fits
    return inputs


def _by_name(first: Callable[[], Any], second: Callable[[], Any]) -> dict[str, float]:
    return {**first(), **second()}


def _concatenated(first: Callable[..., list[Any]], second: Callable[..., list[Any]], *arguments: Any) -> list[Any]:
    return first(*arguments) + second(*arguments)
