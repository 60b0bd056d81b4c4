"""Draw the sketch of a pairwise model: choose its headings, and tabulate its wakes and its lost energy."""

import math
from itertools import product

import numpy as np
from numpy.typing import NDArray

from wflo_mdao.physics.pairwise.kernels import loaded_state
from wflo_mdao.physics.pairwise.model import PairModel
from wflo_mdao.physics.simd.lanes import WIDTH, padded
from wflo_mdao.physics.simd.piecewise import Sampled
from wflo_mdao.physics.sketch.model import BEHIND, DEEPEST, DEGREE, DISTANCES, MOST_HEADINGS, POWER_STRIDE, Sketch
from wflo_mdao.physics.sketch.strips import STRIP, Singles, new_strips, whole_strips
from wflo_mdao.plant.checks.values import Floats

_MOST_KINDS = 6  # there is a table of wakes for each pair of them
_KNEE, _TYPICAL_DISTANCE, _CLOSEST = 8.0, 20.0, 1.5  # diameters
_STEP = 1.05  # between headings, in angular widths of a wake at the typical distance
_PHASE_STEP = 0.2  # degrees
_FAINT_EDGE, _FAINT_WAKE = 1e-3, 5e-4  # deficits that may be left out: beside a near wake, and at the end of any
_USUAL_DEFICIT = 0.15
_MOST_MISFIT = 0.04  # of the polynomials, as a share of the lost energy
_UNIT = 2.0**-28  # of the largest term; an integer holds eight of those


def suits_sketch(model: PairModel) -> bool:
    """Return whether a quick model can be sketched.

    It cannot if the wind varies over the site, if the directions lie on no even grid, or if the energy has a sharp
    corner against the deficit, as it has for one wind speed above the rated one.
    """
    is_plain = not len(model.heading_layers) and len(model.diameter) <= _MOST_KINDS
    return is_plain and _grid_size(_turns(model)) is not None and _polynomials(model)[2] < _MOST_MISFIT


def sketched(model: PairModel, origin: tuple[float, float]) -> Sketch:
    """Return the sketch of a quick model that suits one. `origin` is a place on the site, in m."""
    turns, diameter, n_kinds = _turns(model), float(model.diameter.max()), len(model.diameter)
    n_headings, shares = _headings(turns, _STEP * _angular_width(model, _TYPICAL_DISTANCE * diameter))
    n_phases, n_columns = math.ceil(360 / n_headings / _PHASE_STEP), whole_strips(n_headings) + 3 * STRIP
    free, coefficients, _ = _polynomials(model)
    losses = np.pad(coefficients @ shares, ((0, 0), (0, 0), (0, POWER_STRIDE - n_headings)), mode="wrap")

    distances = _KNEE * diameter * (DISTANCES / np.arange(1, DISTANCES + 1) - 1) + 1e-3
    angles = np.arange(math.ceil(n_headings * n_phases / 4)) * 2 * np.pi / (n_headings * n_phases)  # below 90°
    terms = np.zeros((n_kinds, n_kinds, DISTANCES + 1, len(angles) + 1))
    for source, target in product(range(n_kinds), repeat=2):
        terms[source, target, 1:, :-1] = _wake_terms(model, source, target, np.outer(distances, np.exp(1j * angles)))
    strongest, unit = terms.max(axis=(0, 1)), _UNIT * max(terms.max(), 1e-6)
    n_felt = np.where(strongest > _term_of(model, _FAINT_EDGE), np.arange(len(angles) + 1), 0).max(axis=1)
    wings = np.ceil((np.maximum(n_felt[1:], n_felt[:-1]) / n_phases - BEHIND - 1) / STRIP).clip(0)
    wings = np.minimum(wings, wings[distances >= _CLOSEST * diameter].max()).astype(np.int32)
    wings[0] = 0
    n_wings = int(wings.max())
    steps = STRIP * np.arange(-n_wings, n_wings + 1)[:, None, None] + np.arange(STRIP) - BEHIND
    off_axis = np.abs(steps * n_phases - np.arange(n_phases + 1)[:, None]).clip(max=len(angles))
    roots = np.sqrt(terms / unit)[:, :, :, off_axis].transpose(0, 1, 3, 4, 2, 5)
    is_faint = strongest[1:].max(axis=1) < _term_of(model, _FAINT_WAKE)
    return Sketch(
        kind=model.kind,
        neighbours=model.neighbours,
        wakes=_flat(roots),
        wings=wings,
        losses=_flat(losses),
        free=free,
        n_headings=n_headings,
        n_columns=n_columns,
        n_phases=n_phases,
        n_wings=n_wings,
        first_heading=float(turns[0] * n_headings % 1),
        knee=_KNEE * diameter,
        wide_within=1.001 * float(distances[max(int(np.argmax(wings > 0)) - 1, 0)]) * bool(n_wings),
        reach=float(distances[max(int(np.argmin(is_faint)) - 1, 0)]),
        origin=(float(origin[0]), float(origin[1])),
        unit=float(unit),
        blend=float(model.blend),
        squared=bool(model.rules.squared),
    )


def _flat(table: Floats) -> Singles:
    flat: Singles = new_strips(table.size, np.float32)
    flat[:] = table.ravel()
    return flat


def _is_used(model: PairModel) -> NDArray[np.bool_]:
    return np.hypot(model.sin, model.cos) > 0


def _turns(model: PairModel) -> Floats:
    """Return the angle of each of a model's headings in turns, without those that only pad a block."""
    return np.arctan2(model.sin, model.cos)[_is_used(model)] / (2 * np.pi) % 1


def _grid_size(turns: Floats) -> int | None:
    """Return the fewest even steps around the compass that meet all these angles, or None if there are too many."""
    counts = np.arange(STRIP, max(MOST_HEADINGS, len(turns)) + 1, 2)
    misses = (np.abs((count * (turns - turns[0]) + 0.5) % 1 - 0.5).max() / count for count in counts)
    return next((int(count) for count, miss in zip(counts, misses, strict=True) if miss < 1e-5), None)


def _headings(turns: Floats, step: float) -> tuple[int, Floats]:
    """Return the number of the sketch's headings, and the share of each of the model's headings in each of those.

    The headings are about `step` turns apart, unless the model's own are hardly finer. A rose is made coarser by
    dropping its harmonics that the headings cannot hold, which hardly correlate with a wake as wide as a step.
    """
    count, enough = _grid_size(turns), int(np.clip(2 * math.ceil(0.5 / step), STRIP, MOST_HEADINGS))
    assert count is not None
    count = enough if enough < 0.8 * count or count > MOST_HEADINGS else count
    offsets = (turns - turns[0] + math.floor(turns[0] * count) / count)[:, None] - np.arange(count) / count
    half_angle = np.pi * ((offsets + 0.5) % 1 - 0.5)
    half_angle[np.abs(half_angle) < 1e-4] = 1e-12
    return count, np.sin(count * half_angle) / (count * np.tan(half_angle))


def _term_of(model: PairModel, deficit: float) -> float:
    return deficit * (deficit + model.blend) if model.rules.squared else deficit


def _wake_terms(model: PairModel, source: int, target: int, offsets: Floats) -> Floats:
    """Return one kind's wake term on another at each of the `offsets`, which are dx + i dy in m.

    The two stand 1 m apart, so that a heading whose cosine and sine are dx and dy puts the target at that offset.
    """
    count = padded(offsets.size)
    points = np.pad(offsets.ravel(), (0, count - offsets.size))
    probe = model._replace(
        sin=points.imag.copy(),
        cos=points.real.copy(),
        heading_range=np.tile(np.array([0, count], model.heading_range.dtype), (len(model.heading_range), 1)),
        block_heading=(np.arange(0, count + 8 * WIDTH, WIDTH) % count).astype(np.uint32),
        opposite=np.arange(count, dtype=np.uint32),
        kind=np.array([target, source], dtype=np.uint32),
        neighbours=np.zeros((2, 0)),
        expected=Sampled(np.zeros((len(model.diameter) * count, 3))),
    )
    return loaded_state(probe, np.zeros(2), np.array([0.0, 1.0]))[0].total[0, : offsets.size].reshape(offsets.shape)


def _angular_width(model: PairModel, distance: float) -> float:
    """Return the angle in turns over which the sharpest wake changes at a distance in m: for a Gaussian, its sigma."""
    step, widths = _PHASE_STEP / 360, [1 / STRIP]
    for kind in range(len(model.diameter)):
        terms = _wake_terms(model, kind, kind, distance * np.exp(2j * np.pi * np.arange(step / 2, 0.25, step)))
        deficits = np.sqrt(terms + model.blend**2 / 4) - model.blend / 2 if model.rules.squared else terms
        if change := np.sum(np.diff(deficits) ** 2):
            widths.append(step * math.sqrt(np.sum(deficits**2) / (2 * change)))
    return min(widths)


def _polynomials(model: PairModel) -> tuple[Floats, Floats, float]:
    """Fit the lost energy as polynomials in the deficit.

    Return each kind's GWh without wakes, the coefficients on the axes (kind, power, heading), and the relative misfit.
    """
    assert isinstance(model.expected, Sampled)
    samples = model.expected.samples[:, :-1].reshape(len(model.diameter), len(model.sin), -1)[:, _is_used(model)]
    deficits = np.linspace(0, 1, samples.shape[2])
    weights = np.exp(-deficits / (2 * _USUAL_DEFICIT)) / np.sqrt(deficits + _USUAL_DEFICIT / 10) * (deficits <= DEEPEST)
    basis, lost = weights * deficits ** np.arange(1, DEGREE + 1)[:, None], weights * (samples[:, :, :1] - samples)
    coefficients = lost @ np.linalg.pinv(basis)
    misfit = np.linalg.norm(coefficients @ basis - lost) / (np.linalg.norm(lost) or 1.0)
    return samples[:, :, 0].sum(axis=1), coefficients.swapaxes(1, 2), float(misfit)
