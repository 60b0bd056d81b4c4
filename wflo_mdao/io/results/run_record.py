"""The part of `result.json` that records how a run was made."""

from dataclasses import asdict
from typing import Any

import numpy as np

from wflo_mdao.io.basics.grid_north import correction_of
from wflo_mdao.plant.economics import Economics
from wflo_mdao.plant.offshore.economics import OffshoreEconomics
from wflo_mdao.plant.rules.spacing import EllipticalSpacing
from wflo_mdao.plant.study import Study
from wflo_mdao.versions import versions

FORMAT_VERSION = 1


def run_record(study: Study, method: str, options: dict[str, Any], outcome: Any) -> dict[str, Any]:
    """Return a run's method, seed, effort, settings and software versions, which are needed to repeat the run."""
    wakes = [{"preset": wake.preset} | wake.settings for wake in study.wakes]
    return {
        "format_version": FORMAT_VERSION,
        "method": method,
        "seed": outcome.seed,
        "seconds": outcome.seconds,
        "evaluations": outcome.evaluations,
        "interrupted": outcome.interrupted,
        **outcome.details,
        "settings": {
            "driver": options | outcome.limits,
            "evaluator": outcome.evaluator,
            "min_spacing_m": study.min_spacing,
            **({"spacing": _plain_ellipse(study.ellipse)} if study.ellipse else {}),
            "wake": wakes[0] if len(wakes) == 1 else wakes,
            **({"count_range": study.count_range} if study.count_range else {}),
            **({"blockage": asdict(study.blockage)} if study.blockage else {}),
            **({"air_density": study.air_density} if study.air_density else {}),
            **({"losses": dict(study.losses)} if study.losses else {}),
            **({"uncertainty": dict(study.uncertainty)} if study.uncertainty else {}),
            **({"economics": _plain_economics(study.economics)} if study.economics else {}),
            **({"steering": study.steering.settings} if study.steering else {}),
            **({"crs": study.crs} if study.crs else {}),
            **({"user_crs": study.user_crs} if study.user_crs else {}),
            **({} if (turn := correction_of(study.wind)) is None else {"north_correction_deg": turn}),
            **({"n_fixed": int(study.layout.fixed.sum())} if study.layout.fixed.any() else {}),
            **({"n_neighbours": study.neighbour_positions.shape[1]} if study.neighbours else {}),
            "n_directions": len(study.wind.directions),
            "n_wind_states": study.wind.n_states,
        },
        "versions": versions(study.wake.is_floris),
    }


def _plain_ellipse(ellipse: EllipticalSpacing) -> dict[str, Any]:
    return {"along_m": ellipse.along, "across_m": ellipse.across, "direction_deg": ellipse.direction}


def _plain_economics(economics: Economics | OffshoreEconomics) -> dict[str, Any]:
    if isinstance(economics, OffshoreEconomics):
        return economics.settings
    return {name: np.asarray(value).tolist() for name, value in vars(economics).items() if value is not None}
