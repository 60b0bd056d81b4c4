"""What a turbine at each node would take of each receptor's noise limit. These shares simply add up."""

from typing import NamedTuple

import numpy as np

from wflo_mdao.physics.rules.noise import NoiseTable, heard, noise_shares
from wflo_mdao.physics.simd.jit import inline, kernel
from wflo_mdao.plant.checks.values import Floats, Ints
from wflo_mdao.search.methods.rows.lattice import Points
from wflo_mdao.search.problem.limits import Limits


class Loudness(NamedTuple):
    """The shares at those receptors whose limit a layout on the nodes could break."""

    shares: Floats  # (node, receptor)
    room: Floats  # (receptor,): the share that the turbines on the board leave; below 0 if the limit is broken

    @classmethod
    def of(cls, limits: Limits | None, movable: Ints, start: Points, nodes: Points) -> "Loudness":
        """Return the shares of the commonest type among the `movable` turbines. The others stand as in `start`."""
        if limits is None or not len(limits.noise.x):
            return cls(np.zeros((len(nodes), 0)), np.zeros(0))
        still = limits.sources.moved_to(start.real, start.imag).subset(np.delete(np.arange(len(start)), movable))
        taken, shares = np.zeros(len(limits.noise.x)), np.zeros((len(nodes), len(limits.noise.x)))
        noise_shares(limits.noise, still.kind, still.x, still.y, taken, np.zeros((0, 2, 0)))
        kind = int(np.bincount(limits.sources.kind[movable]).argmax())
        _fill_shares(limits.noise, kind, nodes.real.copy(), nodes.imag.copy(), shares)
        binds = np.sort(shares, axis=0)[-len(movable) :].sum(axis=0) > 1 - taken
        return cls(np.ascontiguousarray(shares[:, binds]), 1 - taken[binds])


@kernel
def _fill_shares(table: NoiseTable, kind: int, x: Floats, y: Floats, shares: Floats) -> None:
    for node in range(len(x)):
        for receptor in range(shares.shape[1]):
            shares[node, receptor] = heard(table, receptor, kind, x[node], y[node])[0]


@inline
def added_excess(loudness: Loudness, old: int, new: int) -> float:
    """Return how much a move between two nodes adds to the sum of the shares above the limits."""
    change = 0.0
    for receptor in range(len(loudness.room)):
        room = loudness.room[receptor]
        change += min(room, 0.0) - min(room + loudness.shares[old, receptor] - loudness.shares[new, receptor], 0.0)
    return change


@inline
def take_share(loudness: Loudness, node: int, sign: float) -> None:
    """Count a turbine at a node, or with a `sign` of -1, count it no longer."""
    for receptor in range(len(loudness.room)):
        loudness.room[receptor] -= sign * loudness.shares[node, receptor]


@inline
def is_too_loud(loudness: Loudness) -> bool:
    too_loud = False
    for room in loudness.room:
        too_loud |= room < 0
    return too_loud
