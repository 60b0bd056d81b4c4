"""A search's state on disk: JSON with a format version and a checksum, replaced atomically."""

import glob
import hashlib
import json
import time
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from wflo_mdao.atomic import writing
from wflo_mdao.plant.checks.errors import InputError, located
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.offshore.bathymetry import Bathymetry
from wflo_mdao.plant.resource.grid import ResourceGrid
from wflo_mdao.plant.study import Study
from wflo_mdao.plant.turbine import Turbine
from wflo_mdao.search.runtime.run import Run

FORMAT_VERSION = 1

_SECONDS_BETWEEN = 1.0
_GRID, _MAP = "the resource grid", "the speed-up map"
_NONE_UNLESS_RECORDED = dict.fromkeys(["the neighbours", "the fixed turbines", "the further wake models", _GRID])
_NONE_UNLESS_RECORDED |= dict.fromkeys(["the elliptical spacing", "the noise", "the effective turbulence"])
_NONE_UNLESS_RECORDED |= dict.fromkeys(["the air density", "the losses", "the uncertainty", "the blockage"])


class Checkpoint:
    """An observer that saves a run's state to a file about once a second.

    `identity` describes the problem and the method, and a resumed run must match it. `settings` holds the seed and
    the limits, which a resumed run takes over.
    """

    def __init__(self, path: Path, identity: dict[str, Any], settings: dict[str, Any]) -> None:
        self._path, self._header, self._due = path, {"identity": identity, "settings": settings}, 0.0
        self.stage: str | None = None  # how a coupled problem is searched, which sets the units of what is saved

    def __call__(self, run: Run) -> None:
        if time.monotonic() >= self._due:
            self.write(run)

    def part(self, number: int) -> Path:
        """Return the path of the checkpoint of the inner run with the given number."""
        return self._path.with_name(f"{self._path.name}.part{number}")

    def remove_parts(self, number: int | None = None) -> None:
        """Delete the checkpoints of one inner run and the runs within it, or by default of all inner runs."""
        stem = glob.escape(self._path.name) + ".part"
        for pattern in ["[0-9]*"] if number is None else [f"{number}", f"{number}.part*"]:
            for path in self._path.parent.glob(stem + pattern):
                path.unlink(missing_ok=True)

    def write(self, run: Run) -> None:
        started = time.monotonic()
        body = _text(self._header | ({"stage": self.stage} if self.stage else {}) | {"run": run.saved()})
        with writing(self._path) as temporary:
            head = f'"format_version": {FORMAT_VERSION}, "sha256": "{_digest(body)}"'
            temporary.write_text(f'{{{head}, "content": {body}}}\n', encoding="utf-8")
        self._due = started + max(_SECONDS_BETWEEN, 20 * (time.monotonic() - started))


def read_checkpoint(path: Path, identity: dict[str, Any]) -> dict[str, Any]:
    """Return a checkpoint's `settings` and `run`. Raise an InputError if it is damaged or of another problem.

    `has_other_wind` is added if the checkpoint had a speed-up map where the study now has a resource grid, as happens
    to every checkpoint of a grid from release 0.1.0.
    """
    with located(path):
        try:
            whole = json.loads(path.read_bytes(), object_hook=_decoded)
            version = whole["format_version"]
            if version > FORMAT_VERSION:
                raise InputError(f"its format_version is {version}, but this wflo reads up to {FORMAT_VERSION}")
            content = whole["content"]
            if whole["sha256"] != _digest(_text(content)):
                raise ValueError("its checksum is wrong")
        except InputError:
            raise
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}") from None
        except (ValueError, KeyError, TypeError, RecursionError) as error:
            raise InputError(
                f"is cut off or damaged ({error}), and was left as it is; remove it to start afresh"
            ) from None
        # Only what the checkpoint records is compared, so that a later release may add to the identity.
        then, now = _NONE_UNLESS_RECORDED | content["identity"], json.loads(_text(identity), object_hook=_decoded)
        if now.get(_GRID) and not then[_GRID] and then.get(_MAP, fingerprint(None)) != fingerprint(None):
            content["has_other_wind"], then = True, then | {key: now[key] for key in ("the wind", _MAP, _GRID)}
        changes = [_change(key, then[key], now.get(key)) for key in then if _text(then[key]) != _text(now.get(key))]
        if changes:
            raise InputError(
                f"is of another run: {'; '.join(changes[:1] if then['method'] != now['method'] else changes)}"
            )
        return content


def study_identity(study: Study) -> dict[str, Any]:
    """Return what a resumed run's study must match, keyed by the words that an error message uses."""
    wind, names = study.wind, ("directions", "speeds", "probability", "turbulence_intensity", "price")
    layout, fixed = study.layout, study.layout.fixed
    grid = study.speed_up if isinstance(study.speed_up, ResourceGrid) else None
    neighbours = [
        [each.layout.x, each.layout.y, _turbines(each.turbine_types, each.layout)] for each in study.neighbours
    ]
    further = [[wake.preset, wake.settings] for wake in study.wakes[1:]]
    return {
        "the number of turbines": study.n_turbines,
        "the turbines": _turbines(study.turbine_types, layout),
        "the wind": fingerprint([getattr(wind, name) for name in names], wind.shear_exponent, wind.reference_height),
        "the boundary": fingerprint(shapely.get_coordinates(shapely.normalize(study.boundary.geometry))),
        _MAP: fingerprint(None if grid else study.speed_up),
        _GRID: _grid(grid) if grid else None,
        "the bathymetry": study.bathymetry and _depths(study.bathymetry),
        "the neighbours": fingerprint(neighbours) if neighbours else None,
        "the fixed turbines": fingerprint(fixed, layout.x[fixed], layout.y[fixed]) if fixed.any() else None,
        "the range of counts": study.count_range,
        "the blockage": study.blockage and study.blockage.form,
        "the noise": study.noise and fingerprint(study.noise.settings),
        "the effective turbulence": study.effective_turbulence and fingerprint(study.effective_turbulence),
        "the air density": study.air_density,
        "the losses": fingerprint(sorted(study.losses.items())) if study.losses else None,
        "the uncertainty": fingerprint(sorted(study.uncertainty.items())) if study.uncertainty else None,
        "the economics": fingerprint(study.economics),
        "the steering": fingerprint(study.steering and study.steering.replace(direction_error=0)),
        "the spacing": study.min_spacing,
        "the elliptical spacing": study.ellipse and str(study.ellipse),
        "the wake preset": study.wake.preset,
        "the further wake models": fingerprint(further) if further else None,
    } | {f"the wake's {name}": value for name, value in study.wake.settings.items()}


def _grid(grid: ResourceGrid) -> str:
    """Return a hash of a grid's sums along its rows and its columns, since all of its values would take seconds."""
    fields = [grid.frequency, grid.scale, grid.shape, *([] if grid._profile is None else grid._profile)]
    sums = [each.sum(axis=axis) for each in fields for axis in (-1, -2)]
    return fingerprint(grid.x, grid.y, grid.directions, grid.heights, sums)


def _depths(bathymetry: Bathymetry) -> str:
    """Return a hash of a bathymetry to 1 mm. Its limits are left out, because they show in the boundary."""
    millimetres = np.round(1e3 * np.r_[bathymetry.x, bathymetry.y, bathymetry.depth.ravel()] + 0.01).astype("<i8")
    return "#" + hashlib.sha256(millimetres.tobytes()).hexdigest()[:16]


def _turbines(types: tuple[Turbine, ...], layout: Layout) -> str:
    return fingerprint([[t.diameter, t.hub_height, t.power, t.ct] for t in types], layout.types)


def fingerprint(*values: Any) -> str:
    """Return a short hash of values. The last digits of arrays, which may differ between machines, are ignored."""

    def plain(value: Any) -> Any:
        if is_dataclass(value):
            return [getattr(value, field.name) for field in fields(value)]
        numbers = np.ravel(value).astype(float)
        size = np.abs(numbers[np.isfinite(numbers)]).max(initial=1e-30)
        return [f"{size:.8g}", *(np.round(numbers / size, 10) + 0.0).tolist()]

    return "#" + _digest(json.dumps(values, default=plain))[:16]


def _change(key: str, then: Any, now: Any) -> str:
    return f"{key} changed" if "#" in (str(then)[:1], str(now)[:1]) else f"{key} was {then} and is now {now}"


def _text(content: Any) -> str:
    return json.dumps(content, default=_encoded)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _encoded(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return {"array": value.ravel().tolist(), "shape": value.shape, "dtype": value.dtype.name}
    return value.item()


def _decoded(content: dict[str, Any]) -> Any:
    if content.keys() != {"array", "shape", "dtype"}:
        return content
    return np.array(content["array"], dtype=content["dtype"]).reshape(content["shape"])
