"""The steps from the gross energy to the net energy, for the HTML report."""

from typing import Any, NamedTuple

from wflo_mdao.plant.checks.fractions import EXCEEDANCE_DEVIATIONS


class Step(NamedTuple):
    """One row of the table: the energy that remains, and for a loss how much it took of what was left before it."""

    label: str
    remaining: float  # GWh a year
    percent: float | None = None
    lost: float | None = None  # GWh a year


def energy_steps(figures: dict[str, Any]) -> list[Step]:
    """Return the gross energy, each loss in turn and the net energy, from the figures that `evaluate` gives."""
    gross, energy = figures["ideal_aep_gwh"], figures["aep_gwh"]
    steps = [Step("Gross, without wakes", gross), Step("Wakes", energy, figures["wake_loss_percent"], gross - energy)]
    for name, percent in figures.get("losses_percent", {}).items():
        lost = steps[-1].remaining * percent / 100
        steps.append(Step(name[0].upper() + name[1:], steps[-1].remaining - lost, percent, lost))
    return [*steps, Step("Net (P50)", figures["net_aep_gwh"])]


def exceedance_steps(figures: dict[str, Any]) -> list[Step]:
    """Return a row for each of P75, P90 and P99, or none if the study has no uncertainty."""
    levels = {level.upper(): figures[f"{level}_gwh"] for level in EXCEEDANCE_DEVIATIONS}
    return [Step(label, energy) for label, energy in levels.items() if energy is not None]
