"""Check whether a layout's gain holds under wake models other than those that it was optimised for."""

import copy
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from wflo_mdao.physics.external import scorer
from wflo_mdao.plant.study import Study
from wflo_mdao.plant.wake_model import PRESETS, WakeModel, labelled

ASSUMED_TURBULENCE = 0.08

_GAIN_WORTH_A_WARNING = 0.1  # percent
_SURVIVING_SHARE = 1 / 3


def gains_by_model(
    study: Study, gain_of: Callable[[Study], float], own_gain: float, others: Sequence[WakeModel]
) -> dict[str, Any]:
    """Return the gain in percent under each of the study's wake models, and then under the `others`.

    `gain_of` gives the gain for a variant of the study, and `own_gain` is that of the study itself. Another model of
    the same preset as one of the study's own is left out.
    """
    others = [wake for wake in others if wake.preset not in {own.preset for own in study.wakes}]
    compared = with_turbulence_for(others, study)
    gains = {
        label: own_gain if study.wakes == (wake,) else gain_of(compared.replace(wake=wake))
        for label, wake in labelled([*study.wakes, *others]).items()
    }
    assumed = {} if compared is study else {"assumed_turbulence_intensity": ASSUMED_TURBULENCE}
    return {"gain_by_model_percent": gains, **assumed}


def check_comparable(study: Study, others: Sequence[WakeModel]) -> None:
    """Raise an InputError if one of the wake models cannot score the study, or needs a program that is missing."""
    for wake in others:
        scorer(with_turbulence_for(others, study).replace(wake=wake, count_range=None))


def with_turbulence_for(wakes: Sequence[WakeModel], study: Study) -> Study:
    """Return the study, with the assumed turbulence intensity if it has none and one of these models needs it."""
    if study.wind.turbulence_intensity is not None or not any(wake.needs_turbulence for wake in wakes):
        return study
    wind = copy.copy(study.wind)
    wind._assign(turbulence_intensity=np.full(wind.speeds.shape, ASSUMED_TURBULENCE))
    return study.replace(wind=wind)


def fragile_gain_warning(figures: dict[str, Any]) -> str | None:
    """Return a warning if less than a third of the gain is left under some wake model, or else None."""
    gain, gains = figures["gain_at_1deg_percent"], figures.get("gain_by_model_percent", {})
    poor = {label: each for label, each in gains.items() if each < _SURVIVING_SHARE * gain}
    if gain <= _GAIN_WORTH_A_WARNING or not poor:
        return None
    listed = " and ".join(f"{each:z.2f} % under {label}" for label, each in poor.items())
    message = f"the gain does not survive a change of wake model: {gain:.2f} % with 1° directions becomes {listed}."
    own = figures.get("aep_by_model_gwh") or [next(iter(gains))]
    wanted = list(dict.fromkeys([*own, *poor]))
    if len(wanted) == len(own) or not set(wanted) <= set(PRESETS) or any(WakeModel(each).is_floris for each in wanted):
        return message
    needs_input = "assumed_turbulence_intensity" in figures and any(WakeModel(each).needs_turbulence for each in poor)
    first = "give the wind's turbulence intensity and " if needs_input else ""
    return f"{message} To optimise the models' mean, {first}run again with --wake {','.join(wanted)}"
