"""The genetic algorithm on strings of bits that `grid-ga` and `boundary-grid` share.

Algorithm 2 of Stanley, Roberts, King and Bay (2021), https://doi.org/10.5194/wes-6-1143-2021
"""

from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.search.methods.shared.scoring import SHORTFALL, Positions, Scorer, best_first, is_better
from wflo_mdao.search.methods.shared.screening import needs_rescoring
from wflo_mdao.search.runtime.run import Run

Bits = NDArray[np.bool_]  # on the axes (individual, bit)

_MUTATION, _MOST_FLIPS = 0.02, 8  # the chance of a bit to flip; the flips in a child, on average


class Breeding(NamedTuple):
    """The population size, mutation rate and stopping rules of the genetic algorithm."""

    population: int
    mutation: float  # the chance of each bit to flip
    tolerance: float  # the share of the objective that counts as a gain
    patience: int
    max_generations: int

    @classmethod
    def of(cls, options: Mapping[str, Any], n_bits: int, population: int, flips: float = _MOST_FLIPS) -> "Breeding":
        """Read the settings from a driver's options. `population` and the `flips` in a child are defaults."""
        mutation = min(_MUTATION, flips / n_bits) if options["mutation"] is None else options["mutation"]
        stops = options["tol"], options["patience"], options["max_generations"]
        return cls(options["population"] or population, mutation, *stops)


class Genome(Protocol):
    """A way to encode a layout as `n_bits` bits, which is all that `evolve` needs to know of layouts."""

    n_bits: int

    def first(self, count: int, rng: np.random.Generator) -> Bits: ...

    def crossing(self, n_pairs: int, rng: np.random.Generator) -> Bits:
        """Return which bits each pair of parents exchanges; shape (pairs, bits)."""

    def mutated(self, children: Bits, flips: Bits, rng: np.random.Generator) -> Bits:
        """Return the children after the bits `flips` have been drawn to change."""

    def layout(self, bits: Bits) -> Positions: ...

    def judged(self, population: Bits, score: Scorer, rng: np.random.Generator) -> tuple[Bits, Floats]:
        """Return the individuals, after any repair, and their violations and objectives; shape (individuals, 2)."""


def evolve(run: Run, score: Scorer, genome: Genome, breeding: Breeding) -> None:
    """Breed until a stopping rule holds: parents mate in random pairs, and the best of all survive."""
    size, rng = breeding.population, run.rng
    if "population" not in run.memory or needs_rescoring(run):
        run.stage = "generation 0"
        first = survivors(run, genome) if "population" in run.memory else genome.first(size, rng)
        _select(run, score, genome, *genome.judged(first, score, rng), size, [])
    while not _has_ended(run.memory["record"], breeding):
        run.stage = f"generation {len(run.memory['record'])}"
        parents = survivors(run, genome)
        mothers, fathers = parents[rng.permutation(size)[: size - size % 2].reshape(2, -1)]
        exchanged = (mothers ^ fathers) & genome.crossing(len(mothers), rng)
        children = np.vstack([mothers ^ exchanged, fathers ^ exchanged])
        children = genome.mutated(children, rng.random(children.shape, dtype=np.float32) < breeding.mutation, rng)
        children, scores = genome.judged(children, score, rng)
        everyone = np.vstack([parents, children]), np.vstack([run.memory["scores"], scores])
        _select(run, score, genome, *everyone, size, run.memory["record"])


def survivors(run: Run, genome: Genome) -> Bits:
    """Return the bits of the last whole generation, best first; shape (individuals, bits)."""
    return np.unpackbits(run.memory["population"], axis=1, count=genome.n_bits).astype(bool)


def _select(
    run: Run, score: Scorer, genome: Genome, population: Bits, scores: Floats, size: int, record: list[list[float]]
) -> None:
    kept = best_first(scores)[:size]
    packed = np.packbits(population[kept], axis=1)
    if score.is_quick and scores[kept[0], 0] < SHORTFALL:
        score.lead(*genome.layout(population[kept[0]]), label=packed[0])
    run.mark(population=packed, scores=scores[kept], record=[*record, scores[kept[0]].tolist()], rescore=False)


def _has_ended(record: list[list[float]], breeding: Breeding) -> bool:
    if len(record) > breeding.max_generations:
        return True
    if len(record) <= breeding.patience:
        return False
    violation, objective = record[-1]
    return not is_better((violation, objective + breeding.tolerance * abs(objective)), record[-1 - breeding.patience])
