"""`--method grid-ga`: the genome of a genetic algorithm on a grid of candidate places.

Stanley, Roberts, King and Bay (2021), https://doi.org/10.5194/wes-6-1143-2021
"""

import numpy as np

from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.search.methods.shared.candidates import Candidates
from wflo_mdao.search.methods.shared.genetic import Bits
from wflo_mdao.search.methods.shared.scoring import Positions, Scorer

_FIRST_TURBINES = 5
_RESIZING = 0.25  # the share of the flips that add a turbine, and the share that remove one, if the count is free


class GridGenome:
    """Encode a layout as one bit for each candidate place.

    Parents cross at one point. A layout that breaks the spacing is not scored.
    """

    def __init__(self, cells: Candidates) -> None:
        self._cells, self.n_bits = cells, len(cells)

    def first(self, count: int, rng: np.random.Generator) -> Bits:
        return np.array([self._cells.random(max(_FIRST_TURBINES, self._cells.least), rng) for _ in range(count)])

    def crossing(self, n_pairs: int, rng: np.random.Generator) -> Bits:
        return np.arange(self.n_bits) >= rng.integers(self.n_bits + 1, size=(n_pairs, 1))

    def mutated(self, children: Bits, flips: Bits, rng: np.random.Generator) -> Bits:
        return children ^ flips

    def layout(self, bits: Bits) -> Positions:
        return self._cells.layout(bits)

    def judged(self, population: Bits, score: Scorer, rng: np.random.Generator) -> tuple[Bits, Floats]:
        cells, scores = self._cells, np.full((len(population), 2), np.inf)
        population = cells.trimmed(population, rng)
        allowed = cells.are_apart(population) & (population.sum(axis=1) >= cells.least)
        scores[allowed] = score([cells.layout(chosen) for chosen in population[allowed]])
        return population, scores


class SeededGenome(GridGenome):
    """The screened form's genome: the first population is the start and its mutants, and a flip moves a turbine.

    On a large farm a random population is far behind the start, and a child with a plain flip has the wrong count.
    """

    def __init__(self, cells: Candidates, start: Positions, chooses_count: bool) -> None:
        super().__init__(cells)
        self._start, self._chooses_count = start, chooses_count

    def first(self, count: int, rng: np.random.Generator) -> Bits:
        population = np.tile(self._cells.snapped(*self._start, rng), (count, 1))
        flips = np.arange(self.n_bits) == rng.integers(self.n_bits, size=(count, 1))
        flips[0] = False
        return self.mutated(population, flips, rng)

    def mutated(self, children: Bits, flips: Bits, rng: np.random.Generator) -> Bits:
        """Move the nearest turbine to each cell that is drawn. Some flips add or remove one, if the count is free."""
        cells, children = self._cells, children.copy()
        for index, cell in zip(*np.nonzero(flips), strict=True):
            if not (child := children[index]).any():
                child[cell] = True
                continue
            nearest, draw = cells.nearest_to(cell, child)[0], rng.random() if self._chooses_count else 1.0
            child[nearest], child[cell] = draw < _RESIZING, not _RESIZING <= draw < 2 * _RESIZING
        return children
