"""Noise at the receptors: with derivatives straight from the standard, and from a table by distance for the search."""

import math
from typing import NamedTuple

import numpy as np

from wflo_mdao.physics.simd.jit import inline, kernel
from wflo_mdao.plant.checks.values import Floats, Ints
from wflo_mdao.plant.rules.noise import SILENCE, propagation_of, spectra_by_kind
from wflo_mdao.plant.rules.propagation import END_REGION, NEPERS
from wflo_mdao.plant.rules.sources import Sources
from wflo_mdao.plant.study import Study

_CELLS_TO_KINK = 384  # keeps the table within 1e-7 dB of the standard
_NODES = (1 - np.cos(np.pi * np.arange(4) / 3)) / 2  # in a cell; both ends, so that the table has no steps
_FARTHEST = 200e3  # m; a turbine beyond the table counts as if it stood at the table's end


def linearised_levels(study: Study, sources: Sources) -> tuple[Floats, Floats]:
    """Return the receptors' levels in dB(A), and their derivatives; shape (x or y or hub, receptors, own turbines)."""
    noise = study.noise
    assert noise is not None
    east, north = sources.x - noise.x[:, None], sources.y - noise.y[:, None]
    path, distance = propagation_of(noise), np.hypot(east, north)
    ends = distance, sources.hub_heights[sources.kind], noise.heights[:, None]
    heard = np.exp(NEPERS * (spectra_by_kind(study)[sources.kind] - path.attenuation(*ends)))
    total = heard.sum(axis=(1, 2)) + SILENCE
    by_distance, by_hub = (-(heard * each).sum(axis=2) / total[:, None] for each in path.slopes(*ends))
    radial = by_distance / np.maximum(distance, 1e-9)
    return np.log(total) / NEPERS, np.array([radial * east, radial * north, by_hub])[:, :, : sources.n_own]


class NoiseTable(NamedTuple):
    """What one turbine adds at a receptor, as cubic pieces in the square root of the distance between them.

    Intensities are shares of the receptor's limit, so that the limit holds if they sum to at most 1.
    """

    x: Floats  # (receptor,), m
    y: Floats
    scale: Floats  # (receptor,): 1 over the intensity of the limit
    row: Ints  # (receptor,): the index of its height
    density: Floats  # (kind, height): cells for each unit of the root
    pieces: Floats  # (kind, height, cell, power)

    @classmethod
    def of(cls, study: Study, sources: Sources) -> "NoiseTable":
        noise, (west, south, east, north) = study.noise, study.cable_area.bounds
        assert noise is not None
        span = np.hypot(np.ptp(np.r_[west, east, noise.x, sources.x]), np.ptp(np.r_[south, north, noise.y, sources.y]))
        (heights, row), hubs = np.unique(noise.heights, return_inverse=True), sources.hub_heights
        # The attenuation has a kink where the middle region begins, which must fall between two cells.
        density = _CELLS_TO_KINK / np.sqrt(END_REGION * (hubs[:, None] + heights))
        roots = np.arange(math.ceil(density.max() * math.sqrt(min(2 * span, _FARTHEST))) + 1)[:, None] + _NODES
        path, power, fit = propagation_of(noise), spectra_by_kind(study), np.linalg.inv(np.vander(_NODES, 4, True))
        pieces = np.zeros((*density.shape, *roots.shape))
        for kind, height in np.ndindex(density.shape):
            bands = power[kind] - path.attenuation((roots / density[kind, height]) ** 2, hubs[kind], heights[height])
            pieces[kind, height] = np.exp(NEPERS * bands).sum(axis=-1) @ fit.T
        return cls(
            noise.x.copy(), noise.y.copy(), np.exp(-NEPERS * noise.limits), row.astype(np.int64), density, pieces
        )

    @classmethod
    def empty(cls) -> "NoiseTable":
        """Return a table without receptors, which kernels take as the same type as any other."""
        none = np.zeros(0)
        return cls(none, none, none, np.zeros(0, dtype=np.int64), np.zeros((1, 1)), np.zeros((1, 1, 1, 4)))


@inline
def heard(table: NoiseTable, receptor: int, kind: int, x: float, y: float) -> tuple[float, float]:
    """Return the share of a receptor's limit that a turbine at (x, y) takes, and its slope over the distance."""
    row, squared = table.row[receptor], (x - table.x[receptor]) ** 2 + (y - table.y[receptor]) ** 2
    end, place = table.pieces.shape[2] - 1.0, table.density[kind, row] * math.sqrt(math.sqrt(squared))
    place = place if place < end else end
    cell, pieces = int(place), table.pieces
    t, scale = place - cell, table.scale[receptor]
    linear, square, cube = pieces[kind, row, cell, 1], pieces[kind, row, cell, 2], pieces[kind, row, cell, 3]
    slope = (linear + t * (2 * square + 3 * t * cube)) * place / (2 * squared + 1e-12)
    return scale * (pieces[kind, row, cell, 0] + t * (linear + t * (square + t * cube))), scale * slope


@kernel
def noise_shares(table: NoiseTable, kind: Ints, x: Floats, y: Floats, shares: Floats, slopes: Floats) -> None:
    """Fill in each receptor's intensity as a share of its limit.

    `slopes` gets the derivatives by as many of the first turbines as it has room for; shape (receptors, 2, turbines).
    """
    for receptor in range(len(table.x)):
        shares[receptor] = SILENCE
        for i in range(len(kind)):
            share, slope = heard(table, receptor, kind[i], x[i], y[i])
            shares[receptor] += share
            if i < slopes.shape[2]:
                slopes[receptor, 0, i] = slope * (x[i] - table.x[receptor])
                slopes[receptor, 1, i] = slope * (y[i] - table.y[receptor])
