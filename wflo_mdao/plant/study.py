"""Everything that defines one layout problem."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from wflo_mdao.plant.boundary import Boundary
from wflo_mdao.plant.curve import Curve
from wflo_mdao.plant.economics import Economics
from wflo_mdao.plant.errors import InputError, located
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.limits import LIMITS, check_limit
from wflo_mdao.plant.neighbour import Neighbour
from wflo_mdao.plant.speed_up import SpeedUpMap
from wflo_mdao.plant.steering import Steering
from wflo_mdao.plant.turbine import Turbine
from wflo_mdao.plant.values import Floats, Frozen, finite_number
from wflo_mdao.plant.wake_model import WakeModel
from wflo_mdao.plant.wind_rose import WindRose

FEASIBILITY_TOLERANCE = 1e-3  # m


@dataclass(frozen=True, eq=False, init=False)
class Study(Frozen):
    """A site, its wind, its turbines and a wake model.

    `turbine` is one type or a list that the layout's `types` index. `layout` is a Layout, or a count of
    turbines to start on a square grid. `spacing` is the least distance between turbines: metres, or text such
    as "2D" for diameters of the largest rotor in the farm. With a `count_range`, the fewest and the most turbines,
    the count is to be chosen too; the layout is then only a start, and by default has the fewest. If all of its
    turbines are fixed, others are added to them. With `steering`, every turbine is yawed by a geometric relation,
    and so every method co-designs. `neighbours` cast wakes, and the boundary is cut back to keep the spacing from
    them. `crs` is the map projection that the coordinates are in, if that is known, and `user_crs` another one in
    which to give results too.
    """

    name: str
    turbine_types: tuple[Turbine, ...]
    wind: WindRose
    boundary: Boundary
    layout: Layout
    wake: WakeModel
    speed_up: SpeedUpMap | None
    economics: Economics | None
    steering: Steering | None
    neighbours: tuple[Neighbour, ...]
    crs: str | None
    user_crs: str | None
    count_range: tuple[int, int] | None
    slots: Layout  # the layout, followed by as many absent turbines as the range allows
    min_spacing: float
    layout_is_generated: bool
    _spacing: float | str
    _uncut_boundary: Boundary

    def __init__(
        self,
        *,
        turbine: Turbine | Sequence[Turbine],
        wind: WindRose,
        boundary: Boundary,
        layout: Layout | int | None = None,
        wake: WakeModel | str = "bastankhah2014",
        spacing: float | str = "2D",
        speed_up: SpeedUpMap | None = None,
        economics: Economics | None = None,
        steering: Steering | None = None,
        count_range: tuple[int, int] | None = None,
        neighbours: Sequence[Neighbour] = (),
        crs: str | None = None,
        user_crs: str | None = None,
        name: str = "study",
    ) -> None:
        types = tuple(turbine) if isinstance(turbine, Sequence) else (turbine,)
        wake = WakeModel(wake) if isinstance(wake, str) else wake
        given: list[tuple[str, Any, type]] = [
            ("wind", wind, WindRose),
            ("boundary", boundary, Boundary),
            ("wake", wake, WakeModel),
        ]
        optional = [
            ("speed_up", speed_up, SpeedUpMap),
            ("economics", economics, Economics),
            ("steering", steering, Steering),
        ]
        given += [each for each in optional if each[1] is not None]
        neighbours = tuple(neighbours) if isinstance(neighbours, Sequence) else (neighbours,)
        given += [("each of neighbours", each, Neighbour) for each in neighbours]
        for argument, value, kind in given + [("turbine", each, Turbine) for each in types or [None]]:
            if not isinstance(value, kind):
                raise InputError(f"{argument} must be a {kind.__name__}, not {type(value).__name__}")
        if steering and wake.settings.get("deflection") != "jimenez":
            raise InputError(
                f"steering needs a wake model of ours with deflection 'jimenez', and this {wake.preset!r} has not"
            )
        if speed_up:
            speed_up.check_covers(boundary.bounds)
        count_range = None if count_range is None else _checked_range(count_range)
        if isinstance(layout, Layout):
            layout.check_types(len(types))
        used = np.unique(layout.types) if isinstance(layout, Layout) else [0]
        min_spacing = _metres(spacing, max(types[index].diameter for index in used))
        uncut = boundary
        if neighbours:
            own = count_range[1] if count_range else len(layout) if isinstance(layout, Layout) else 0
            with located("the farm with its neighbours"):
                check_limit("turbines", own + sum(len(each.layout) for each in neighbours))
        with located("neighbours"):
            boundary = boundary.clear_of(_positions(neighbours), min_spacing)
        generated = not isinstance(layout, Layout)
        if not isinstance(layout, Layout):
            count = count_range[0] if layout is None and count_range else layout
            layout = _starting_grid(boundary, count, types, min_spacing)
        elif count_range and layout.fixed.all() and len(layout) < count_range[1]:
            layout = _around_fixed(layout, boundary, max(count_range[0], len(layout) + 1), types, min_spacing)
        if wake.needs_turbulence and wind.turbulence_intensity is None:
            raise InputError(f"wake model {wake.preset!r}, as set, needs the wind's turbulence_intensity")
        self._assign(
            name=name,
            turbine_types=types,
            wind=wind,
            boundary=boundary,
            layout=layout,
            wake=wake,
            speed_up=speed_up,
            economics=economics,
            steering=steering,
            neighbours=neighbours,
            crs=crs,
            user_crs=user_crs,
            count_range=count_range,
            slots=_slots(layout, count_range, boundary) if count_range else layout,
            min_spacing=min_spacing,
            layout_is_generated=generated,
            _spacing=spacing,
            _uncut_boundary=uncut,
        )
        self._check_economics()

    @property
    def n_turbines(self) -> int:
        return len(self.layout)

    @property
    def turbines(self) -> list[Turbine]:
        """The type of each turbine in the layout."""
        return [self.turbine_types[index] for index in self.layout.types]

    @property
    def largest_diameter(self) -> float:
        return max(turbine.diameter for turbine in self.turbines)

    @property
    def rated_powers(self) -> Floats:
        """Of each slot, in MW."""
        return np.array([turbine.rated_power for turbine in self.turbine_types])[self.slots.types] / 1e6

    @property
    def neighbour_positions(self) -> Floats:
        """Two rows: the x and the y of every neighbouring turbine."""
        return _positions(self.neighbours)

    def joined(self) -> "Study":
        """As the wind sees it: the neighbours follow the farm's own turbines, as types that make no power."""
        if not self.neighbours:
            return self
        types, indices = list(self.turbine_types), [self.layout.types]
        for each in self.neighbours:
            indices.append(len(types) + each.layout.types)
            types += [turbine.changed(power=Curve.constant(0.0)) for turbine in each.turbine_types]
        x, y = np.hstack([[self.layout.x, self.layout.y], self.neighbour_positions])
        layout = Layout(x, y, types=np.concatenate(indices))
        return self.replace(turbine=types, layout=layout, neighbours=(), economics=None, count_range=None)

    def with_layout(self, layout: Layout) -> "Study":
        """A study of just these turbines, with no range of counts."""
        return self.replace(layout=layout, count_range=None, spacing=self.min_spacing)

    def with_count(self, count: int) -> "Study":
        """With so many turbines in all, and no range: those that are fixed, and the rest on a starting grid."""
        layout = _around_fixed(self.layout, self.boundary, count, self.turbine_types, self.min_spacing)
        return self.replace(
            layout=layout if layout.fixed.any() or len(self.turbine_types) > 1 else count, count_range=None
        )

    def filled(self) -> "Study":
        """With a turbine in every slot."""
        return self.with_layout(self.slots) if self.count_range else self

    def replace(self, **changes: Any) -> "Study":
        """A copy with some of the constructor's arguments changed."""
        arguments: dict[str, Any] = {
            "turbine": self.turbine_types,
            "wind": self.wind,
            "boundary": self._uncut_boundary,
            "layout": self.n_turbines if self.layout_is_generated else self.layout,
            "wake": self.wake,
            "speed_up": self.speed_up,
            "economics": self.economics,
            "steering": self.steering,
            "count_range": self.count_range,
            "spacing": self._spacing,
            "neighbours": self.neighbours,
            "crs": self.crs,
            "user_crs": self.user_crs,
            "name": self.name,
        }
        if self.layout_is_generated and changes.get("count_range"):
            arguments["layout"] = None
        return Study(**arguments | changes)

    def check_capacity(self) -> None:
        """Raise an InputError if no layout can hold even the fewest turbines."""
        count = self.count_range[0] if self.count_range else self.n_turbines
        _check_capacity(self.boundary, count - int(self.layout.fixed.sum()), self.min_spacing)

    def check_suits_other_model(self) -> None:
        """Raise an InputError if it has what a flow model of the user's own would leave out."""
        if self.steering or self.neighbours:
            extra = "steering" if self.steering else "neighbours"
            raise InputError(f"another program's model cannot follow the study's {extra}; give it a study without")

    def violations(self, x: ArrayLike, y: ArrayLike) -> list[str]:
        """What makes these positions infeasible by more than 1 mm, according to shapely. Empty if nothing does."""
        return self.violations_of(self.layout.moved_to(x, y))

    def violations_of(self, layout: Layout) -> list[str]:
        """The same for a layout of any count."""
        found = []
        outside = self._uncut_boundary.distance_outside(layout.x, layout.y) * ~layout.fixed
        if count := np.count_nonzero(outside > FEASIBILITY_TOLERANCE):
            worst = np.argmax(outside)
            found.append(f"{count} outside the boundary, {layout.names[worst]} by {outside[worst]:.3f} m")
        points = shapely.points(*np.hstack([[layout.x, layout.y], self.neighbour_positions]))
        names = [*layout.names, *(f"the neighbours' {name}" for each in self.neighbours for name in each.layout.names)]
        free = np.pad(~layout.fixed, (0, len(points) - len(layout)))
        first, second = shapely.STRtree(points).query(points, "dwithin", self.min_spacing)
        counts = (first < second) & (free[first] | free[second])
        shortfall = np.where(counts, self.min_spacing - shapely.distance(points[first], points[second]), 0)
        if count := np.count_nonzero(shortfall > FEASIBILITY_TOLERANCE):
            worst = np.argmax(shortfall)
            found.append(
                f"{count} {'pair' if count == 1 else 'pairs'} closer than {self.min_spacing:g} m, "
                f"{names[first[worst]]} and {names[second[worst]]} by {shortfall[worst]:.3f} m"
            )
        return found

    def _check_economics(self) -> None:
        if self.economics is None:
            return
        if self.economics.price is not None and self.wind.price is not None:
            raise InputError("both the economics and the wind give a price; leave one out")
        powers = self.rated_powers[np.argsort(~self.slots.fixed, kind="stable")]
        for count in self.count_range or [self.n_turbines]:
            with located(f"{count} turbines"):
                self.economics.check_covers(powers[:count].sum())


def _checked_range(counts: Any) -> tuple[int, int]:
    is_pair = isinstance(counts, tuple | list) and len(counts) == 2
    if not is_pair or not all(type(each) is int or isinstance(each, np.integer) for each in counts):
        raise InputError(f"the range of counts must be two whole numbers, the fewest and the most, not {counts!r}")
    most = LIMITS["turbines"]
    if not 1 <= counts[0] <= counts[1] <= most:
        raise InputError(f"the range of counts is {counts[0]}:{counts[1]}, but must rise within 1:{most}")
    return int(counts[0]), int(counts[1])


def _slots(layout: Layout, counts: tuple[int, int], boundary: Boundary) -> Layout:
    if not counts[0] <= len(layout) <= counts[1]:
        raise InputError(f"the layout has {len(layout)} turbines, outside the range of {counts[0]}:{counts[1]}")
    if len(np.unique(layout.types[~layout.fixed])) > 1:
        raise InputError("a range of counts needs turbines of one type, other than those that are fixed")
    return layout.extended(counts[1], *boundary.geometry.representative_point().coords[0])


def _positions(neighbours: tuple[Neighbour, ...]) -> Floats:
    return np.hstack([np.zeros((2, 0)), *([each.layout.x, each.layout.y] for each in neighbours)])


def _checked_count(count: Any) -> int:
    if isinstance(count, bool) or not isinstance(count, int | np.integer) or count < 1:
        raise InputError(f"layout must be a Layout or a number of turbines of at least 1, not {count!r}")
    with located("the layout"):
        check_limit("turbines", int(count))
    return int(count)


def _starting_grid(boundary: Boundary, count: Any, types: tuple[Turbine, ...], spacing: float) -> Layout:
    count = _checked_count(count)
    if len(types) > 1:
        raise InputError(f"with {len(types)} turbine types, a count is not enough: give a layout with their types")
    _check_capacity(boundary, count, spacing)
    return Layout(*boundary.grid(count))


def _around_fixed(layout: Layout, boundary: Boundary, count: Any, types: tuple[Turbine, ...], spacing: float) -> Layout:
    """Turbines that are not fixed lend their names and their type to those on the grid."""
    count, fixed = _checked_count(count), layout.fixed
    if (n_free := count - int(fixed.sum())) < 0:
        raise InputError(f"{fixed.sum()} turbines are fixed, so the farm cannot have just {count}")
    kept = layout.subset(fixed | (np.cumsum(~fixed) <= n_free))
    if not n_free:
        return kept
    if len(types) > 1 and len(np.unique(layout.types[~fixed])) != 1:
        raise InputError(
            f"with {len(types)} turbine types, a count does not say which to add: "
            "give a layout whose turbines that are not fixed are all of that type"
        )
    _check_capacity(boundary, n_free, spacing)
    whole = kept.extended(count, 0.0, 0.0)
    places = np.array([whole.x, whole.y])
    places[:, ~whole.fixed] = boundary.grid(n_free, places[:, whole.fixed], spacing)
    return whole.moved_to(*places)


def _check_capacity(boundary: Boundary, count: int, spacing: float) -> None:
    bound = boundary.capacity_bound(spacing)
    if count > bound:
        raise InputError(
            f"{count} turbines do not fit: {spacing:g} m apart, no more than {bound:.0f} can stand on these "
            f"{boundary.geometry.area / 1e6:.3g} km²"
        )


def _metres(spacing: float | str, diameter: float) -> float:
    if not isinstance(spacing, str):
        return finite_number("spacing", spacing, minimum=0)
    text = spacing.strip().lower()
    unit = diameter if text.endswith("d") else 1.0
    try:
        number = float(text[:-1] if text.endswith(("d", "m")) else text)
    except ValueError:
        raise InputError(f"spacing is {spacing!r}, but must be metres (400) or rotor diameters (2D)") from None
    return unit * finite_number("spacing", number, minimum=0)
