"""Many curves in one table that kernels look up in constant time: exactly, or sampled for speed."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from wflo_mdao.physics.simd.jit import Indices, inline, part_protocol
from wflo_mdao.physics.simd.lane_memory import aligned_zeros, load
from wflo_mdao.physics.simd.lanes import (
    WIDTH,
    Lanes,
    floor,
    lane,
    lane_bits,
    maximum,
    minimum,
    small_integers,
    spread,
    transposed,
    with_lane,
)
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.plant.curve import N_COEFFICIENTS, Curve


@part_protocol
class Curves(Protocol):
    """A table of many curves that kernels can evaluate on lanes."""

    def curves_at(self, curve: int, curve_step: int, x: Lanes) -> tuple[Lanes, Lanes]:
        """Return the values and slopes at x, with lane i on the curve numbered `curve + i * curve_step`."""


@inline
def _position(x: Lanes, per_unit: float, last: int) -> Lanes:
    """Return x in units of a table's cells, held between 0 and `last`."""
    return minimum(maximum(x * per_unit, 0.0), last)


class Piecewise(NamedTuple):
    """A table that holds curves exactly, as their own polynomial pieces."""

    pieces: Floats  # (piece, field): where the piece ends, then its rising coefficients, two if all are lines
    first: Indices  # (curve, bucket): the piece in which each equal bucket of the argument starts
    buckets_per_unit: float

    @classmethod
    def of(cls, curves: Sequence[Curve], span: float, n_buckets: int) -> "Piecewise":
        """Build the table, with equal buckets from 0 to `span`. An argument outside them takes longer to look up."""
        kept = N_COEFFICIENTS if any(curve.coefficients[:, 2:].any() for curve in curves) else 2
        pieces = [np.column_stack([np.append(curve.knots, np.inf), curve.coefficients[:, :kept]]) for curve in curves]
        return cls(
            np.vstack(pieces), _first_pieces([curve.knots for curve in curves], span, n_buckets), n_buckets / span
        )

    def curves_at(self, curve: int, curve_step: int, x: Lanes) -> tuple[Lanes, Lanes]:
        buckets = _position(x, self.buckets_per_unit, self.first.shape[1] - 1)
        pieces = (
            _piece(self, curve, lane(buckets, 0), lane(x, 0)),
            _piece(self, curve + curve_step, lane(buckets, 1), lane(x, 1)),
            _piece(self, curve + 2 * curve_step, lane(buckets, 2), lane(x, 2)),
            _piece(self, curve + 3 * curve_step, lane(buckets, 3), lane(x, 3)),
        )
        value = slope = _gather(self.pieces, pieces, self.pieces.shape[1] - 1)
        if self.pieces.shape[1] > N_COEFFICIENTS:
            for column in range(N_COEFFICIENTS - 1, 1, -1):
                value = value * x + _gather(self.pieces, pieces, column)
                slope = slope * x + value
        return value * x + _gather(self.pieces, pieces, 1), slope


class CurvePairs(NamedTuple):
    """A table that holds pairs of curves exactly, on the knots of both, so that one search serves the two."""

    # The pieces in a row. Each has a block that begins with its end, and then blocks that each hold the next two rising
    # coefficients of the first curve and of the second.
    pieces: Floats
    piece_size: int
    first: Indices  # (pair, bucket): where in `pieces` the piece begins in which each equal bucket starts
    buckets_per_unit: float

    @classmethod
    def of(cls, pairs: Sequence[tuple[Curve, Curve]], span: float, n_buckets: int) -> "CurvePairs":
        """Build the table, with equal buckets from 0 to `span`. An argument outside them takes longer to look up."""
        knots = [np.union1d(one.knots, other.knots) for one, other in pairs]
        ends = [np.append(own, np.inf) for own in knots]
        terms = np.zeros((sum(map(len, ends)), 2, N_COEFFICIENTS + N_COEFFICIENTS % 2))
        for side, curves in enumerate(zip(*pairs, strict=True)):
            rows = [each.coefficients[np.searchsorted(each.knots, at)] for each, at in zip(curves, ends, strict=True)]
            terms[:, side, :N_COEFFICIENTS] = np.vstack(rows)
        n_blocks = np.flatnonzero(terms.any(axis=(0, 1))).max(initial=0) // 2 + 1
        pieces = aligned_zeros((len(terms), (1 + n_blocks) * WIDTH))
        pieces[:, 0] = np.concatenate(ends)
        pieces[:, WIDTH:] = terms.reshape(len(terms), 2, -1, 2)[:, :, :n_blocks].swapaxes(1, 2).reshape(len(terms), -1)
        size = pieces.shape[1]
        return cls(pieces.ravel(), size, _first_pieces(knots, span, n_buckets) * np.uint32(size), n_buckets / span)


@inline
def pair_at(table: CurvePairs, pair: int, x: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Return the value and the slope at x of a pair's first curve, and then those of its second."""
    pieces, top = _find_pieces(table, pair, x), table.piece_size - WIDTH
    one, one_slope, other, other_slope = _gather_block(table.pieces, pieces, top)
    one, other = one_slope * x + one, other_slope * x + other
    while top > WIDTH:
        top -= WIDTH
        terms = _gather_block(table.pieces, pieces, top)
        one, one_slope = (one * x + terms[1]) * x + terms[0], (one_slope * x + 2.0 * one) * x + terms[1]
        other, other_slope = (other * x + terms[3]) * x + terms[2], (other_slope * x + 2.0 * other) * x + terms[3]
    return one, one_slope, other, other_slope


def _first_pieces(knots: Sequence[Floats], span: float, n_buckets: int) -> Indices:
    """Return the row in which each bucket starts, for curves with these knots whose pieces follow each other."""
    starts = np.r_[-np.inf, (np.arange(1, n_buckets) - 1e-9) * span / n_buckets]
    offsets = np.cumsum([0] + [len(own) + 1 for own in knots[:-1]])
    return np.array([row + np.searchsorted(own, starts) for row, own in zip(offsets, knots, strict=True)], np.uint32)


@inline
def _find_pieces(table: CurvePairs, pair: int, x: Lanes) -> tuple[Any, ...]:
    """Return where the piece that holds each lane of x begins, searching on from the first piece of its bucket."""
    first, size = table.first[np.uint32(pair)], table.piece_size
    a, b, c, d = small_integers(_position(x, table.buckets_per_unit, len(first) - 1))
    pieces = np.int64(first[a]), np.int64(first[b]), np.int64(first[c]), np.int64(first[d])
    while True:
        past = lane_bits(x > _ends(table.pieces, pieces))
        if not past:  # nearly always, as few buckets hold a knot
            return pieces
        steps = past & 1, past >> 1 & 1, past >> 2 & 1, past >> 3
        pieces = (
            pieces[0] + steps[0] * size,
            pieces[1] + steps[1] * size,
            pieces[2] + steps[2] * size,
            pieces[3] + steps[3] * size,
        )


@inline
def _ends(table: Floats, pieces: tuple[int, ...]) -> Lanes:
    """Return the end of each lane's piece."""
    ends = spread(0.0)
    for i in range(WIDTH):
        ends = with_lane(ends, i, table[np.uint64(pieces[i])])
    return ends


@inline
def _gather_block(table: Floats, pieces: tuple[Any, ...], first: int) -> tuple[Lanes, ...]:
    """Return WIDTH fields from `first` on as lanes, with each lane taken from its own piece."""
    a, b, c, d = pieces
    return transposed((load(table, a + first), load(table, b + first), load(table, c + first), load(table, d + first)))


@inline
def _piece(table: Piecewise, curve: int, bucket: float, argument: float) -> Any:
    """Return the row of the piece that holds `argument`, searching on from the first piece of its bucket."""
    piece = table.first[np.uint32(curve), np.uint32(np.int32(bucket))]
    while argument > table.pieces[piece, 0]:
        piece = np.uint32(piece + 1)
    return piece


@inline
def _gather(table: Floats, rows: tuple[Any, ...], column: int) -> Lanes:
    """Return one column of a table as lanes, with each lane taken from its own row."""
    lanes = spread(0.0)
    for i in range(WIDTH):
        lanes = with_lane(lanes, i, table[rows[i], column])
    return lanes


class Sampled(NamedTuple):
    """A table of curves as straight lines between even samples from 0 to 1, small enough for the processor's cache."""

    samples: Floats  # (curve, sample); the last sample is repeated, so that x = 1 needs no special case

    @classmethod
    def of(cls, samples: Floats) -> "Sampled":
        return cls(np.column_stack([samples, samples[:, -1]]))

    def curves_at(self, curve: int, curve_step: int, x: Lanes) -> tuple[Lanes, Lanes]:
        n_cells = self.samples.shape[1] - 2
        position = _position(x, n_cells, n_cells)
        low, high = x, x
        for i in range(WIDTH):
            row, cell = np.uint64(curve + i * curve_step), np.uint64(np.int64(lane(position, i)))
            low = with_lane(low, i, self.samples[row, cell])
            high = with_lane(high, i, self.samples[row, cell + np.uint64(1)])
        return low + (high - low) * (position - floor(position)), (high - low) * n_cells
