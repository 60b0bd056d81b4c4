"""All the turbines that make noise or turbulence: a layout's own, and then the neighbours'."""

from typing import Any, NamedTuple

import numpy as np

from wflo_mdao.plant.checks.values import Floats, Ints


class Sources(NamedTuple):
    """Turbines in m, each with its kind. The kinds are the study's turbine types, then those of each neighbour."""

    x: Floats
    y: Floats
    kind: Ints
    n_own: int
    types: tuple[Any, ...]  # the Turbine of each kind

    @classmethod
    def of(cls, study: Any, layout: Any) -> "Sources":
        """Return a Layout's turbines with the neighbours of a Study."""
        types, kinds, layouts = list(study.turbine_types), [layout.types], [layout]
        for each in study.neighbours:
            kinds.append(len(types) + each.layout.types)
            layouts.append(each.layout)
            types += each.turbine_types
        x, y = np.hstack([[each.x, each.y] for each in layouts])
        return cls(x, y, np.concatenate(kinds).astype(np.int64), len(layout), tuple(types))

    @property
    def hub_heights(self) -> Floats:
        """The hub height of each kind, in m."""
        return np.array([each.hub_height for each in self.types], dtype=float)

    @property
    def diameters(self) -> Floats:
        """The rotor diameter of each kind, in m."""
        return np.array([each.diameter for each in self.types], dtype=float)

    def subset(self, own: Ints) -> "Sources":
        """Return only these of the layout's own turbines, in this order, and all the neighbours."""
        kept = np.r_[own, self.n_own : len(self.x)].astype(np.int64)
        return Sources(self.x[kept], self.y[kept], self.kind[kept], len(own), self.types)

    def moved_to(self, x: Floats, y: Floats) -> "Sources":
        """Return the sources with the layout's own turbines at x and y."""
        x, y = np.concatenate([x, self.x[self.n_own :]]), np.concatenate([y, self.y[self.n_own :]])
        return Sources(x, y, self.kind, self.n_own, self.types)
