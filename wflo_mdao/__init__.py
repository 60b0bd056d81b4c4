"""Fast wind farm layout optimisation with OpenMDAO.

Names are imported on first use, because OpenMDAO and numba take seconds to load.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "AEPComp": "components.aep",
    "AutoDriver": "drivers.auto",
    "Boundary": "plant.boundary",
    "BoundaryComp": "components.boundary",
    "Circle": "plant.boundary",
    "FlorisComp": "components.floris",
    "FusedAEPComp": "components.fused_aep",
    "GRSDriver": "drivers.grs",
    "GradientDriver": "drivers.gradient",
    "InputError": "plant.errors",
    "InputWarning": "plant.errors",
    "Layout": "plant.layout",
    "MultiStartDriver": "drivers.multi_start",
    "NearestSpacingComp": "components.nearest_spacing",
    "PyOptSparseDriver": "drivers.pyoptsparse",
    "PyWakeComp": "components.pywake",
    "SLSQPDriver": "drivers.slsqp",
    "SpacingComp": "components.spacing",
    "SpeedUpMap": "plant.speed_up",
    "Study": "plant.study",
    "Turbine": "plant.turbine",
    "TurbinePowerComp": "components.turbine_power",
    "WECDriver": "drivers.wec",
    "WakeDeficitComp": "components.wake_deficit",
    "WakeModel": "plant.wake_model",
    "WindFarmGroup": "groups.wind_farm",
    "WindRose": "plant.wind_rose",
    "evaluate": "report.summary",
    "layout_problem": "groups.layout_problem",
    "load_study": "io.load",
    "plot_generations": "report.generations_plot",
    "plot_layout": "report.layout_plot",
    "plot_spread": "report.spread_plot",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
