"""A study's limits on noise and effective turbulence, as every search method sees them."""

from dataclasses import dataclass, replace

import numpy as np

from wflo_mdao.physics.rules.noise import NoiseTable, noise_shares
from wflo_mdao.physics.rules.tally import HARD_PRICE, TURBULENCE_WEIGHT, Tally
from wflo_mdao.physics.rules.turbulence import MARGIN_SCALE, Scratch, TurbulenceTable, turbulence_at
from wflo_mdao.plant.checks.values import Floats, Ints
from wflo_mdao.plant.rules.limits import NOISE, TURBULENCE
from wflo_mdao.plant.rules.propagation import NEPERS
from wflo_mdao.plant.rules.sources import Sources
from wflo_mdao.plant.study import Study

ACCEPTED_MISS = 2e-7  # of a margin
VIOLATION_COST = 0.2  # a guess at the yield that mending a unit of violation costs, as a share of one turbine's


@dataclass(frozen=True, eq=False)
class Limits:
    """The limits of a farm whose turbines come in a given order. Positions are in m, with shape (turbines,).

    `violation` judges a whole layout. For the moves of single turbines, make a `tally` and call `try_move` on it, from
    Python or from a kernel. A study without limits has None in place of this object.
    """

    sources: Sources
    noise: NoiseTable
    turbulence: TurbulenceTable
    turbulence_limit: float  # 0 without one

    @classmethod
    def of(cls, study: Study, rules: tuple[str, ...]) -> "Limits | None":
        """Return the limits of the named `rules` for a turbine in each of a study's slots, or None for no rules."""
        if not rules:
            return None
        sources, rule = Sources.of(study, study.slots), study.effective_turbulence if TURBULENCE in rules else None
        noise = NoiseTable.of(study, sources) if NOISE in rules else NoiseTable.empty()
        turbulence = TurbulenceTable.of(study, sources) if rule else TurbulenceTable.empty()
        return cls(sources, noise, turbulence, (rule and rule.limit) or 0.0)

    @property
    def n_rows(self) -> int:
        return len(self.noise.x) + self.sources.n_own * bool(self.turbulence_limit)

    def subset(self, turbines: Ints) -> "Limits":
        """Return the limits of a farm of only these turbines, in this order."""
        return replace(self, sources=self.sources.subset(turbines))

    def rationed(self, x: Floats, y: Floats, n_fixed: int, portion: float) -> "Limits":
        """Return limits that allow only a `portion` of the noise which the neighbours and the fixed turbines leave."""
        still = self.sources.moved_to(x, y).subset(np.arange(n_fixed))
        taken = np.zeros(len(self.noise.x))
        noise_shares(self.noise, still.kind, still.x, still.y, taken, np.zeros((0, 2, 0)))
        return replace(self, noise=self.noise._replace(scale=self.noise.scale / (taken + portion * (1 - taken))))

    def margins(self, x: Floats, y: Floats) -> Floats:
        """Return the margin at each receptor in dB, then each turbine's scaled margin of turbulence."""
        shares, values = self._values(self.sources.moved_to(x, y))
        return np.concatenate([-np.log(shares) / NEPERS, MARGIN_SCALE * (self.turbulence_limit - values)])

    def slopes(self, x: Floats, y: Floats) -> Floats:
        """Return the derivatives of the `margins` by every x and then every y; shape (rows, 2 * turbines)."""
        sources, n, n_receptors = self.sources.moved_to(x, y), len(x), len(self.noise.x)
        slopes, shares = np.zeros((self.n_rows, 2, n)), np.zeros(n_receptors)
        noise_shares(self.noise, sources.kind, sources.x, sources.y, shares, slopes)
        slopes[:n_receptors] /= -NEPERS * shares[:, None, None]
        if self.turbulence_limit:
            slopes[n_receptors:] = -MARGIN_SCALE * turbulence_at(self.turbulence, sources, True)[1][:, :2, :n]
        return slopes.reshape(-1, 2 * n)

    def violation(self, x: Floats, y: Floats) -> float:
        """Return the sum of what the margins lack, which is 0 if the layout keeps the limits."""
        return float(np.maximum(-self.margins(x, y) - ACCEPTED_MISS, 0).sum())

    def tally(self, x: Floats, y: Floats, price: float = HARD_PRICE) -> Tally:
        """Return a new tally of a layout."""
        sources = self.sources.moved_to(x, y)
        shares, values = self._values(sources)
        over = TURBULENCE_WEIGHT * np.maximum(values / (self.turbulence_limit or 1.0) - 1, 0)
        excess, scratch = np.maximum(shares - 1, 0).sum() + over.sum(), Scratch.of(self.turbulence, len(sources.x))
        state = np.array([shares, shares]), np.array([over, over]), scratch, np.array([excess]), np.array([price])
        return Tally(self.noise, self.turbulence, self.turbulence_limit, sources.kind, sources.x, sources.y, *state)

    def _values(self, sources: Sources) -> tuple[Floats, Floats]:
        """Return each receptor's share of its limit, and each turbine's effective turbulence if that is limited."""
        shares = np.zeros(len(self.noise.x))
        noise_shares(self.noise, sources.kind, sources.x, sources.y, shares, np.zeros((0, 2, 0)))
        return shares, turbulence_at(self.turbulence, sources)[0] if self.turbulence_limit else np.zeros(0)
