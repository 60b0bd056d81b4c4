"""Choose which nodes of a lattice to fill, by annealing on a table of pair losses.

On a lattice, what two turbines cost each other depends only on the difference of their indices. So the table is small,
and a trial move costs a few additions.
"""

import math
from typing import NamedTuple

import numpy as np

from wflo_mdao.physics.simd.jit import inline, kernel
from wflo_mdao.physics.simd.stream import Stream, uniform
from wflo_mdao.plant.checks.values import Floats, Ints
from wflo_mdao.search.methods.rows.losses import Losses, pair_loss
from wflo_mdao.search.methods.rows.loudness import Loudness, added_excess, is_too_loud, take_share
from wflo_mdao.search.methods.rows.nodes import Nodes
from wflo_mdao.search.problem.site import Site, place_cost

_REACH = 2  # of a short move, in steps
_COLD = 0.02  # the last temperature, in typical losses
_PRICE_STEP = 1.3  # the factor on the price of noise, each time that every turbine has tried a move
_LAST_SHARE = 0.15  # of the moves, in which that price no longer falls


class Board(NamedTuple):
    """The nodes of one lattice, and what a turbine would add to the farm's net yield at each of them."""

    x: Floats
    y: Floats
    key: Ints  # the node's i and j as one number, such that two keys differ by the table's entry for that pair
    width: int  # by how much the key rises with i
    node_at: Ints  # by key; -1 where there is none
    table: Floats  # NaN until the entry is first needed
    worth: Floats  # given the turbines that are on the board
    is_filled: Ints
    loudness: Loudness

    @classmethod
    def of(cls, nodes: Nodes, loudness: Loudness) -> "Board":
        i, j = nodes.i - nodes.i.min() + _REACH, nodes.j - nodes.j.min() + _REACH
        width = 2 * int(j.max()) + 1
        key, size = i * width + j, (int(i.max()) + _REACH + 1) * width
        node_at, table = np.full(size, -1), np.full(size, np.nan)
        node_at[key], table[0] = np.arange(len(key)), 0.0
        x, y = nodes.points.real.copy(), nodes.points.imag.copy()
        return cls(x, y, key, width, node_at, table, np.zeros(len(key)), np.zeros(len(key), dtype=np.int64), loudness)


@kernel
def charge_for_places(board: Board, losses: Losses, site: Site, calm: Site, others: Floats) -> None:
    """Take from each node's worth the costs of two maps, and its losses with the turbines at `others` (x, y)."""
    for node in range(len(board.x)):
        x, y = board.x[node], board.y[node]
        board.worth[node] -= place_cost(site, x, y) + place_cost(calm, x, y)
        for k in range(others.shape[1]):
            board.worth[node] -= pair_loss(losses, x - others[0, k], y - others[1, k])


@kernel
def _tabulate(board: Board, losses: Losses, node: int) -> None:
    """Fill in the table's entries for all pairs with this node."""
    for other in range(len(board.key)):
        entry = abs(board.key[node] - board.key[other])
        if math.isnan(board.table[entry]):
            board.table[entry] = pair_loss(losses, board.x[node] - board.x[other], board.y[node] - board.y[other])


@inline
def _loss(board: Board, node: int, other: int) -> float:
    return board.table[np.uint64(abs(board.key[np.uint64(node)] - board.key[np.uint64(other)]))]


@kernel
def _put(board: Board, losses: Losses, node: int) -> None:
    _tabulate(board, losses, node)
    board.is_filled[node] = 1
    take_share(board.loudness, node, 1.0)
    for other in range(len(board.key)):
        board.worth[other] -= _loss(board, node, other)


@inline
def _trial_node(board: Board, stream: Stream, node: int) -> int:
    """Draw any node, or one near this one. Return -1 if the draw is off the site."""
    draw, side = 2 * uniform(stream), 2 * _REACH + 1
    if draw < 1:
        return int(draw * len(board.key))
    near = int((draw - 1) * side * side)
    return board.node_at[board.key[node] + (near // side - _REACH) * board.width + near % side - _REACH]


@kernel
def fill(board: Board, losses: Losses, stream: Stream, filled: Ints, moves: int, heat: float) -> None:
    """Put each turbine on its node in `filled`, or on the best that is left if that is -1. Then anneal them all.

    `heat` is the first temperature, in typical losses. Too much noise has a price, which rises while there is any.
    """
    for node in filled:
        if node >= 0:
            _put(board, losses, node)
    for k in range(len(filled)):
        if filled[k] < 0:
            for node in range(len(board.key)):
                if not board.is_filled[node] and (filled[k] < 0 or board.worth[node] > board.worth[filled[k]]):
                    filled[k] = node
            _put(board, losses, filled[k])
    temperature, cooling = heat * losses.typical, (_COLD / heat) ** (1 / max(moves, 1))
    price = losses.typical * len(filled)
    for move in range(moves):
        k, temperature = move % len(filled), temperature * cooling
        if k == 0:
            is_rising = is_too_loud(board.loudness) or move > (1 - _LAST_SHARE) * moves
            price = price * _PRICE_STEP if is_rising else max(price / _PRICE_STEP, losses.typical)
        old = filled[k]
        new = _trial_node(board, stream, old)
        if new < 0 or board.is_filled[new]:
            continue
        gain = board.worth[new] + _loss(board, old, new) - board.worth[old]
        gain -= price * added_excess(board.loudness, old, new)
        if gain > -10 * temperature and gain > temperature * math.log(uniform(stream)):
            for other in range(len(board.key)):
                board.worth[other] += _loss(board, old, other)
            board.is_filled[old], filled[k] = 0, new
            take_share(board.loudness, old, -1.0)
            _put(board, losses, new)
