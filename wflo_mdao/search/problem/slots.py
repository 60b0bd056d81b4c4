"""A variable number of turbines in a design of fixed size: each slot has a position and a switch."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from wflo_mdao.physics.farm import Farm
from wflo_mdao.plant.checks.values import Floats, Ints
from wflo_mdao.search.problem.limits import Limits
from wflo_mdao.search.problem.placement import Placement
from wflo_mdao.search.problem.site import Site


@dataclass(frozen=True, eq=False)
class Slots:
    """The places that may hold a turbine, and which of them a design fills.

    A farm of n turbines fills the first n slots of `order`, and its positions are given in that order. First come the
    turbines that may not move, then those that may not be removed, then the rest.
    """

    whole: Placement  # of every slot
    order: Ints
    switches: Ints  # the design's entry for each of the last slots in `order`
    n_fixed: int
    fewest: int
    most: int

    @classmethod
    def of(
        cls,
        whole: Placement,
        present: NDArray[np.bool_] | None = None,
        switches: dict[int, int] | None = None,
        fewest: int = 1,
    ) -> "Slots":
        """Order a placement's slots. `switches` maps a slot to its design entry; with none, the count is fixed."""
        present = np.ones(len(whole.x), dtype=bool) if present is None else present
        movable = set(whole.site.movable.tolist())
        entries = {slot: entry for slot, entry in (switches or {}).items() if slot in movable}
        kept = sorted(set(np.flatnonzero(present).tolist()) - set(entries), key=lambda slot: (slot in movable, slot))
        optional = sorted(entries, key=lambda slot: (not present[slot], slot))
        order, n_fixed = np.array(kept + optional, dtype=np.int64), len(set(kept) - movable)
        own = np.array([entries[slot] for slot in optional], dtype=np.int64)
        return cls(whole, order, own, n_fixed, max(fewest, len(kept), n_fixed + 1), len(order))

    def count(self, design: Floats) -> int:
        return self.most - int(np.count_nonzero(design[self.switches] <= 0.5))

    def positions(self, design: Floats) -> tuple[Floats, Floats]:
        """Return x and y, in m, of the turbines that are present in a design, in the order of `order`."""
        (x, y), present = self.whole.positions(design), self.order[: self.count(design)]
        return x[present], y[present]

    def design(self, base: Floats, x: Floats, y: Floats) -> Floats:
        """Return a copy of the design `base` that holds just the turbines at x and y, in m."""
        all_x, all_y = self.whole.positions(base)
        all_x[self.order[: len(x)]], all_y[self.order[: len(y)]] = x, y
        design = self.whole.design(base, all_x, all_y)
        design[self.switches] = np.arange(self.most - len(self.switches), self.most) < len(x)
        return design

    def filled(self, design: Floats) -> Floats:
        """Return the design with turbines added, if needed, to reach the smallest count allowed."""
        return self.with_count(design, max(self.count(design), self.fewest))

    def with_count(self, design: Floats, count: int) -> Floats:
        """Return the design with `count` turbines, which take the positions that their slots have."""
        (x, y), present = self.whole.positions(design), self.order[:count]
        return self.design(design, x[present], y[present])

    def site(self, count: int) -> Site:
        return self.whole.site._replace(movable=np.arange(self.n_fixed, count))

    def farm(self, count: int) -> Farm:
        return self.whole.farm.subset(self.order[:count])

    def limits(self, count: int) -> Limits | None:
        return self.whole.limits and self.whole.limits.subset(self.order[:count])

    def most_that_may_fit(self) -> int:
        """Return an upper bound on the turbine count, from the number of slots and the room on the site."""
        rules, n_fixed = self.whole.rules, self.whole.farm.study.layout.fixed.sum()
        return int(min(self.most, rules.capacity_bound() + n_fixed))

    def boxes(self, count: int, lower: Floats, upper: Floats) -> Floats | None:
        """Return the bounds on a design as positions, on the axes (lower or upper, x or y, turbine).

        Return None if the bounds leave every turbine the whole site.
        """
        least, most = self.whole.bounds(len(lower))
        if not np.any(np.isfinite(least) & ((lower > least + 1e-9) | (upper < most - 1e-9))):
            return None
        return np.array([self.whole.positions(lower), self.whole.positions(upper)])[:, :, self.order[:count]]

    def present(self, design: Floats) -> Ints:
        """Return the indices of the slots that hold a turbine in a design, in rising order."""
        return np.sort(self.order[: self.count(design)])

    def free_entries(self, design: Floats) -> Ints:
        """Return the design entries that stay free when the count is held: all but switches and empty slots."""
        absent = ~np.isin(self.whole.site.movable, self.present(design))
        held = np.r_[self.switches, self.whole.x_entries[absent], self.whole.y_entries[absent]]
        return np.setdiff1d(np.arange(len(design)), held)

    def held(self, design: Floats) -> Placement:
        """Return the Placement of only the turbines that are present, for designs cut down to `free_entries`."""
        whole, present, free = self.whole, self.present(design), self.free_entries(design)
        (x, y), moving = whole.positions(design), np.isin(whole.site.movable, present)
        site = whole.site._replace(movable=np.searchsorted(present, whole.site.movable[moving]))
        x_entries, y_entries = (np.searchsorted(free, each[moving]) for each in (whole.x_entries, whole.y_entries))
        farm, limits = whole.farm.subset(present), whole.limits and whole.limits.subset(present)
        whole = replace(whole, x=x[present], y=y[present], x_entries=x_entries, y_entries=y_entries)
        return replace(whole, site=site, farm=farm, limits=limits)
