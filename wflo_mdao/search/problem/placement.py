"""Convert between a design vector and turbine positions in m."""

from dataclasses import dataclass

import numpy as np

from wflo_mdao.physics.farm import Farm
from wflo_mdao.plant.checks.values import Floats, Ints
from wflo_mdao.plant.feasibility import SiteRules
from wflo_mdao.search.problem.limits import Limits
from wflo_mdao.search.problem.site import Site


@dataclass(frozen=True, eq=False)
class Placement:
    """Which entries of a design place the movable turbines, in rotor diameters from the site's south-west corner."""

    site: Site
    farm: Farm
    x: Floats  # where every turbine stands at the start, in m
    y: Floats
    x_entries: Ints  # in the order of site.movable
    y_entries: Ints
    rules: SiteRules  # those that the site keeps
    strictest_site: Site | None  # if some turbines have stricter rules, the site on which all meet theirs
    limits: Limits | None = None  # on noise and effective turbulence

    def positions(self, design: Floats) -> tuple[Floats, Floats]:
        """Return x and y of every turbine in a design, in m; each of shape (turbines,)."""
        x, y, site = self.x.copy(), self.y.copy(), self.site
        x[site.movable] = site.west + design[self.x_entries] * site.diameter
        y[site.movable] = site.south + design[self.y_entries] * site.diameter
        return x, y

    def bounds(self, size: int) -> tuple[Floats, Floats]:
        """Return bounds on a design of `size` entries that keep its turbines in the site's bounding box."""
        site, free = self.site, np.full(size, np.inf)
        west, south = np.full(len(self.x), site.west), np.full(len(self.x), site.south)
        return self.design(-free, west, south), self.design(free, west + site.width, south + site.height)

    def design(self, base: Floats, x: Floats, y: Floats) -> Floats:
        """Return a copy of the design `base` with its movable turbines at x and y, in m."""
        design, site = base.copy(), self.site
        design[self.x_entries] = (x[site.movable] - site.west) / site.diameter
        design[self.y_entries] = (y[site.movable] - site.south) / site.diameter
        return design
