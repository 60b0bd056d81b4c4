"""The folder that an optimisation leaves behind."""

import itertools
import json
import os
import platform
import re
from collections.abc import Sequence
from contextlib import ExitStack
from importlib.metadata import version
from pathlib import Path
from typing import Any

from wflo_mdao import __version__
from wflo_mdao.io.layout_table import layout_csv
from wflo_mdao.io.output import claim, writing
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.study import Study

FORMAT_VERSION = 1

_FILES = ("layout.csv", "result.json", "history.csv", "layout.png", "starts.png")
_LIBRARIES = ("openmdao", "numpy", "scipy", "numba", "shapely", "windIO")


def run_record(study: Study, method: str, options: dict[str, Any], outcome: Any) -> dict[str, Any]:
    """What it takes to understand a run and to repeat it."""
    return {
        "format_version": FORMAT_VERSION,
        "method": method,
        "seed": outcome.seed,
        "seconds": outcome.seconds,
        "evaluations": outcome.evaluations,
        "interrupted": outcome.interrupted,
        **outcome.details,
        "settings": {
            "driver": options,
            "evaluator": outcome.evaluator,
            "min_spacing_m": study.min_spacing,
            "wake": {"preset": study.wake.preset} | study.wake.settings,
            "n_directions": len(study.wind.directions),
            "n_wind_states": study.wind.n_states,
        },
        "versions": {"wflo_mdao": __version__, "python": platform.python_version()}
        | {name: version(name) for name in _LIBRARIES},
    }


class ResultFolder:
    """Claimed before the search, and written after it. Without a path, it is a new folder in `results`."""

    def __init__(self, path: Path | None, study_name: str, overwrite: bool) -> None:
        self._given, self._overwrite = path, overwrite
        self._stem = re.sub(r"[^\w-]+", "-", study_name).strip("-")[:60] or "study"
        self._claim()

    def write(self, layout: Layout, figures: dict[str, Any], history: Sequence[Any], plots: dict[str, Any]) -> None:
        """All files are ready before any replaces an older one."""
        if not self._overwrite and any(os.path.lexists(self.path / name) for name in _FILES):
            self._given = None  # another run has finished there in the meantime
            self._claim()
        steps = [f"{step.seconds:.3f},{step.evaluations},{step.stage},{step.objective!r}\n" for step in history]
        texts = {
            "layout.csv": layout_csv(layout),
            "result.json": json.dumps(figures, indent=2) + "\n",
            "history.csv": "seconds,evaluations,stage,aep_gwh\n" + "".join(steps),
        }
        with ExitStack() as stack:
            for name, text in texts.items():
                stack.enter_context(writing(self.path / name)).write_text(text, encoding="utf-8", newline="")
            for name, plot in plots.items():
                plot.savefig(stack.enter_context(writing(self.path / name)), dpi=130)
        for name in set(_FILES) - {*texts, *plots}:  # of the result that this one replaces
            (self.path / name).unlink(missing_ok=True)

    def _claim(self) -> None:
        names = (Path("results", self._stem if run == 1 else f"{self._stem}-{run}") for run in itertools.count(1))
        self.path = self._given or next(name for name in names if not os.path.lexists(name))
        claim([self.path / name for name in _FILES], self._overwrite)
