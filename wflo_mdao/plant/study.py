"""The study, which holds everything that defines one layout problem."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wflo_mdao.plant.assessment.blockage import Blockage, checked_blockage
from wflo_mdao.plant.boundary import Boundary
from wflo_mdao.plant.checks.errors import InputError, located
from wflo_mdao.plant.checks.fractions import checked_fractions
from wflo_mdao.plant.checks.limits import check_limit
from wflo_mdao.plant.checks.values import Floats, Frozen, as_tuple
from wflo_mdao.plant.counts import around_fixed, check_room, checked_range, starting_grid, with_slots
from wflo_mdao.plant.curve import Curve, shared_speeds
from wflo_mdao.plant.economics import Economics, check_economics
from wflo_mdao.plant.feasibility import SiteRules
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.neighbour import Neighbour, positions_of
from wflo_mdao.plant.offshore.bathymetry import Bathymetry
from wflo_mdao.plant.offshore.depth_limits import check_fixed
from wflo_mdao.plant.offshore.economics import OffshoreEconomics, checked_for, clear_of_substations, keeps_substations
from wflo_mdao.plant.offshore.network import Network
from wflo_mdao.plant.rules.limits import check_limits, limit_violations
from wflo_mdao.plant.rules.noise import Noise
from wflo_mdao.plant.rules.spacing import EllipticalSpacing, Spacing, SpacingPlane, measured, parsed_spacing, plane_of
from wflo_mdao.plant.rules.turbulence import EffectiveTurbulence
from wflo_mdao.plant.speed_up import SpeedUpMap
from wflo_mdao.plant.steering import Steering
from wflo_mdao.plant.turbine import Turbine, checked_density, in_air
from wflo_mdao.plant.wake_model import WakeModel, check_suits, wake_models
from wflo_mdao.plant.wind_rose import WindRose


@dataclass(frozen=True, eq=False, init=False)
class Study(Frozen):
    """One layout problem: a site, its wind, its turbines and a wake model.

    A study cannot be changed; `replace` returns a changed copy. To read a study from a file, use `load_study`. Each
    parameter but `turbine` and `spacing` is also an attribute.

    Parameters
    ----------
    turbine : Turbine or sequence of Turbine
        The turbine type, or a list of types that the layout's `types` index.
    wind : WindRose
        The wind resource.
    boundary : Boundary
        The area in which turbines may stand.
    layout : Layout or int, optional
        The starting layout, or a number of turbines to start on a square grid. It may be left out only with a
        `count_range`, and the start then has the fewest turbines of the range.
    wake : WakeModel or str or sequence of these, default "bastankhah2014"
        The wake model, or the name of a preset. With several, as a list or as text such as "park2,turbopark", the
        energy is the mean of theirs. The attribute `wake` is then the first of them.
    spacing : float, str, EllipticalSpacing or mapping, default "2D"
        The least distance between turbines: a number in m, or text such as "2D" for diameters of the largest rotor in
        the farm. An ellipse may also be given as a mapping of its arguments, or as text such as "5Dx3D@240".
    speed_up : SpeedUpMap or ResourceGrid, optional
        How the wind varies over the site. By default it is the same everywhere.
    bathymetry : Bathymetry, optional
        The depth of the water, which offshore costs need. The boundary is cut back to any depth limits that it has.
    air_density : float, optional
        The site's air density in kg/m³, to which the curves of all turbines are corrected, the neighbours' too. By
        default the curves are used as they are.
    losses : mapping of str to float, optional
        The fractions of the energy after wakes that are lost, by any names. They multiply to give the net energy.
    uncertainty : mapping of str to float, optional
        Independent standard deviations of the net energy, as fractions of it, by any names. They give P75, P90 and P99.
    economics : Economics or OffshoreEconomics, optional
        The costs and the price of energy, which the objectives `coe` and `profit` need. At sea the boundary is cut
        back from the substations.
    network : Network, optional
        The layout's cables, on which offshore economics then cost it. By default the cables are routed.
    steering : Steering, optional
        A geometric yaw relation. With one, every layout is scored with its turbines yawed.
    blockage : Blockage, str or dict, optional
        A blockage model, its name or its arguments. Its loss counts in the net energy, and not in the AEP.
    noise : Noise, optional
        The turbines' sound power, and the receptors at which the noise is limited.
    effective_turbulence : EffectiveTurbulence, optional
        The settings of each turbine's effective turbulence, and any limit on it.
    count_range : tuple of int, optional
        The fewest and the most turbines, if the optimiser is to choose how many to build. The turbines that are not
        fixed must then be of one type. If all of the layout's turbines are fixed, others are added to them.
    neighbours : sequence of Neighbour, optional
        Nearby farms that cast wakes. The boundary is cut back so that turbines keep the spacing from them.
    crs : str, optional
        The map projection of the coordinates, such as "EPSG:25832", if it is known.
    user_crs : str, optional
        A second coordinate system in which results are also given.
    name : str, default "study"
        The name of the study, for reports and result folders.

    Attributes
    ----------
    turbine_types : tuple of Turbine
        The types that were given as `turbine`, with their curves corrected to any `air_density`.
    wakes : tuple of WakeModel
        All the wake models that were given as `wake`.
    cable_area : Boundary
        Where cables may run: the `boundary` as it was given, before neighbours, depth limits and substations cut it
        back.
    min_spacing : float
        The least distance between turbines, in m. With an ellipse, it is the shorter half-axis.
    ellipse : EllipticalSpacing or None
        An elliptical spacing, with its half-axes in m and its direction.
    slots : Layout
        The places that may hold a turbine. With a `count_range`, these are the layout followed by empty slots up to
        the most turbines. Otherwise they are just the layout.
    layout_is_generated : bool
        Whether the layout is a starting grid that was built from a number of turbines.

    Raises
    ------
    InputError
        If the parts do not go together, such as a wake model that needs a turbulence intensity with a wind rose that
        has none, or a number of turbines that cannot fit on the site.

    Examples
    --------
    >>> import wflo_mdao as wf
    >>> turbine = wf.Turbine.from_rated_power(
    ...     diameter=130, hub_height=110, rated_power=3.35e6, rated_speed=9.8, cut_in=4, cut_out=25, ct=0.8
    ... )
    >>> wind = wf.WindRose(directions=[180, 270], speeds=[9], probability=[0.4, 0.6])
    >>> study = wf.Study(turbine=turbine, wind=wind, boundary=wf.Boundary.circle(0, 0, 1300), layout=16)
    >>> study.min_spacing
    260.0
    """

    name: str
    turbine_types: tuple[Turbine, ...]
    wind: WindRose
    boundary: Boundary
    layout: Layout
    wake: WakeModel
    wakes: tuple[WakeModel, ...]
    speed_up: SpeedUpMap | None
    bathymetry: Bathymetry | None
    cable_area: Boundary
    air_density: float | None
    losses: Mapping[str, float]
    uncertainty: Mapping[str, float]
    economics: Economics | OffshoreEconomics | None
    network: Network | None
    steering: Steering | None
    blockage: Blockage | None
    noise: Noise | None
    effective_turbulence: EffectiveTurbulence | None
    neighbours: tuple[Neighbour, ...]
    crs: str | None
    user_crs: str | None
    count_range: tuple[int, int] | None
    slots: Layout  # the layout, followed by as many absent turbines as the range allows
    min_spacing: float
    ellipse: EllipticalSpacing | None
    layout_is_generated: bool
    _spacing: Spacing
    _uncut_boundary: Boundary  # within the depth limits, but not yet cut back from the neighbours
    _given_types: tuple[Turbine, ...]  # before the correction for air density

    def __init__(
        self,
        *,
        turbine: Turbine | Sequence[Turbine],
        wind: WindRose,
        boundary: Boundary,
        layout: Layout | int | None = None,
        wake: WakeModel | str | Sequence[WakeModel | str] = "bastankhah2014",
        spacing: Spacing | Mapping[str, Any] = "2D",
        speed_up: SpeedUpMap | None = None,
        bathymetry: Bathymetry | None = None,
        air_density: float | None = None,
        losses: Mapping[str, float] | None = None,
        uncertainty: Mapping[str, float] | None = None,
        economics: Economics | OffshoreEconomics | None = None,
        network: Network | None = None,
        steering: Steering | None = None,
        blockage: Blockage | str | dict[str, Any] | None = None,
        noise: Noise | None = None,
        effective_turbulence: EffectiveTurbulence | None = None,
        count_range: tuple[int, int] | None = None,
        neighbours: Sequence[Neighbour] | None = (),
        crs: str | None = None,
        user_crs: str | None = None,
        name: str | None = "study",
    ) -> None:
        types = as_tuple(turbine)
        wakes = wake_models(wake)
        given: list[tuple[str, Any, type]] = [("wind", wind, WindRose), ("boundary", boundary, Boundary)]
        optional = [
            ("speed_up", speed_up, SpeedUpMap),
            ("bathymetry", bathymetry, Bathymetry),
            ("economics", economics, OffshoreEconomics if isinstance(economics, OffshoreEconomics) else Economics),
            ("network", network, Network),
            ("steering", steering, Steering),
        ]
        given += [each for each in optional if each[1] is not None]
        neighbours = as_tuple(neighbours)
        given += [("each of neighbours", each, Neighbour) for each in neighbours]
        for argument, value, kind in given + [("turbine", each, Turbine) for each in types or [None]]:
            if not isinstance(value, kind):
                raise InputError(f"{argument} must be a {kind.__name__}, not {type(value).__name__}")
        for each in wakes:
            check_suits(each, is_steered=bool(steering), has_turbulence=wind.turbulence_intensity is not None)
        if speed_up:
            speed_up.check_covers(boundary.bounds)
        air_density = None if air_density is None else checked_density(air_density)
        count_range = None if count_range is None else checked_range(count_range)
        if isinstance(layout, Layout):
            layout.check_types(len(types))
        used = np.unique(layout.types) if isinstance(layout, Layout) else [0]
        spacing, diameter = parsed_spacing(spacing), max(types[index].diameter for index in used)
        min_spacing, ellipse = measured(spacing, diameter, lambda: wind.main_direction)
        cable_area, uncut = boundary, boundary.within_depths(bathymetry)
        if bathymetry and isinstance(layout, Layout):
            check_fixed(bathymetry, layout.x, layout.y, layout.names, layout.fixed)
        if neighbours:
            own = count_range[1] if count_range else len(layout) if isinstance(layout, Layout) else 0
            with located("the farm with its neighbours"):
                check_limit("turbines", own + sum(len(each.layout) for each in neighbours))
        with located("neighbours"):
            boundary = uncut.clear_of(positions_of(neighbours), min_spacing, plane_of(ellipse))
        boundary = clear_of_substations(boundary, economics, cable_area, diameter)
        generated, rules = not isinstance(layout, Layout), SiteRules(boundary, min_spacing, ellipse=ellipse)
        if not isinstance(layout, Layout):
            count = count_range[0] if layout is None and count_range else layout
            layout = starting_grid(rules, count, types)
        elif count_range and layout.fixed.all() and len(layout) < count_range[1]:
            layout = around_fixed(layout, rules, max(count_range[0], len(layout) + 1), types)
        self._assign(
            name="study" if name is None else _writable(str(name)),
            turbine_types=tuple(in_air(each, air_density) for each in types),
            _given_types=types,
            wind=wind,
            boundary=boundary,
            layout=layout,
            wake=wakes[0],
            wakes=wakes,
            speed_up=speed_up,
            bathymetry=bathymetry,
            cable_area=cable_area,
            air_density=air_density,
            losses=checked_fractions("losses", losses),
            uncertainty=checked_fractions("uncertainty", uncertainty),
            economics=economics,
            network=network and checked_for(network, economics, len(layout)),
            steering=steering,
            blockage=checked_blockage(blockage, wakes[0].is_floris, losses),
            noise=noise,
            effective_turbulence=effective_turbulence,
            neighbours=neighbours,
            crs=crs,
            user_crs=user_crs,
            count_range=count_range,
            slots=with_slots(layout, count_range, boundary) if count_range else layout,
            min_spacing=min_spacing,
            ellipse=ellipse,
            layout_is_generated=generated,
            _spacing=spacing,
            _uncut_boundary=uncut,
        )
        powers = self.rated_powers[np.argsort(~self.slots.fixed, kind="stable")]
        check_economics(economics, wind, bathymetry, powers, count_range or [len(layout)])
        check_limits(self)

    @property
    def n_turbines(self) -> int:
        """The number of turbines in the layout, without any empty slots."""
        return len(self.layout)

    @property
    def turbines(self) -> list[Turbine]:
        """The type of each turbine in the layout, as a list of `Turbine`."""
        return [self.turbine_types[index] for index in self.layout.types]

    @property
    def largest_diameter(self) -> float:
        """The diameter of the largest rotor in the layout, in m."""
        return max(turbine.diameter for turbine in self.turbines)

    @property
    def rated_powers(self) -> Floats:
        """The rated power of the turbine in each slot, in MW, with shape (slots,)."""
        return np.array([turbine.rated_power for turbine in self.turbine_types])[self.slots.types] / 1e6

    @property
    def curve_speeds(self) -> Floats:
        """The rising wind speeds at which the inputs `power_curve` and `thrust_curve` give their values, in m/s.

        They are the speeds of the power and thrust tables of all the turbine types, with cut-in and cut-out. Where the
        power follows a cubic law or a Cp table, there is also a speed at every 0.1 m/s.
        """
        return shared_speeds(curve for each in self.turbine_types for curve in (each.power, each.ct))

    @property
    def neighbour_positions(self) -> Floats:
        """The x and the y of every neighbouring turbine, in m, with shape (2, turbines)."""
        return positions_of(self.neighbours)

    @property
    def spacing_plane(self) -> SpacingPlane:
        """The plane in which the spacing rule is a circle of radius `min_spacing`. `of(dx, dy)` maps offsets to it."""
        return plane_of(self.ellipse)

    @property
    def _site_rules(self) -> SiteRules:
        return SiteRules(self.boundary, self.min_spacing, ellipse=self.ellipse)

    def joined(self) -> "Study":
        """Return a study in which the neighbours' turbines are part of the layout, as a flow model needs them.

        Returns
        -------
        Study
            A study whose layout has the farm's own turbines and then the neighbours', as types that make no power. It
            has no economics, no noise and no range of counts. Without neighbours, the study itself is returned.
        """
        if not self.neighbours:
            return self
        types, indices = list(self.turbine_types), [self.layout.types]
        for each in self.neighbours:
            indices.append(len(types) + each.layout.types)
            types += [turbine.changed(power=Curve.constant(0.0)) for turbine in each.turbine_types]
        x, y = np.hstack([[self.layout.x, self.layout.y], self.neighbour_positions])
        layout = Layout(x, y, types=np.concatenate(indices))
        return self.replace(turbine=types, layout=layout, neighbours=(), economics=None, noise=None, count_range=None)

    def with_layout(self, layout: Layout) -> "Study":
        """Return a study of exactly the given turbines.

        Parameters
        ----------
        layout : Layout
            The turbines. There may be more or fewer than in this study.

        Returns
        -------
        Study
            A copy with that layout, the same spacing in m, and no range of counts.
        """
        return self.replace(layout=layout, count_range=None, spacing=self.ellipse or self.min_spacing)

    def with_count(self, count: int) -> "Study":
        """Return a study with another number of turbines.

        Parameters
        ----------
        count : int
            The number of turbines, the fixed ones included.

        Returns
        -------
        Study
            A copy with no range of counts. The fixed turbines stay, and the rest stand on a starting grid.
        """
        layout = around_fixed(self.layout, self._site_rules, count, self.turbine_types)
        return self.replace(
            layout=layout if layout.fixed.any() or len(self.turbine_types) > 1 else count, count_range=None
        )

    def filled(self) -> "Study":
        """Return a study with a turbine in every slot.

        Returns
        -------
        Study
            A copy with the most turbines that the range of counts allows. Without a range, the study itself is
            returned.
        """
        return self.with_layout(self.slots) if self.count_range else self

    def replace(self, **changes: Any) -> "Study":
        """Return a copy of the study with some of its arguments changed.

        Parameters
        ----------
        **changes
            Arguments of `Study`. None removes an optional part: `speed_up`, `economics`, `steering`, `count_range`,
            `blockage`, `air_density`, `losses`, `uncertainty`, `neighbours`, `bathymetry`, `noise`,
            `effective_turbulence`, `user_crs`, or `crs` together with the `user_crs` that depends on it. Another
            `layout` drops the `network`, and so do `economics` that put the substations elsewhere.

        Returns
        -------
        Study
            The changed copy, checked like any new study.
        """
        arguments: dict[str, Any] = {
            "turbine": self._given_types,
            "wind": self.wind,
            "boundary": self.cable_area,
            "layout": self.n_turbines if self.layout_is_generated else self.layout,
            "wake": self.wakes,
            "speed_up": self.speed_up,
            "bathymetry": self.bathymetry,
            "air_density": self.air_density,
            "losses": self.losses,
            "uncertainty": self.uncertainty,
            "economics": self.economics,
            "steering": self.steering,
            "blockage": self.blockage,
            "noise": self.noise,
            "effective_turbulence": self.effective_turbulence,
            "count_range": self.count_range,
            "spacing": self._spacing,
            "neighbours": self.neighbours,
            "crs": self.crs,
            "user_crs": self.user_crs,
            "name": self.name,
        }
        if self.layout_is_generated and changes.get("count_range") is not None:
            arguments["layout"] = None
        has_substations = keeps_substations(changes.get("economics", self.economics), self.economics, self.network)
        if has_substations and changes.get("layout", self.layout) is self.layout:
            arguments["network"] = self.network
        if "crs" in changes and changes["crs"] is None:
            arguments["user_crs"] = None
        return Study(**arguments | changes)

    def check_capacity(self) -> None:
        """Check that the site may have room for the fewest turbines that the study allows.

        Raises
        ------
        InputError
            If no layout can hold that many turbines at the study's spacing. Passing does not prove that a layout
            exists.
        """
        count = self.count_range[0] if self.count_range else self.n_turbines
        check_room(self._site_rules, count, self.layout)

    def check_suits_other_model(self) -> None:
        """Check that a FLORIS or PyWake model of your own can stand in for the study's flow model.

        Raises
        ------
        InputError
            If the study has steering, neighbours, blockage or an air density, which such a model would leave out.
        """
        for extra in (name for name in ("steering", "neighbours", "blockage", "air_density") if getattr(self, name)):
            raise InputError(f"another program's model cannot follow the study's {extra}; give it a study without")

    def violations(self, x: ArrayLike, y: ArrayLike) -> list[str]:
        """Check positions of the study's turbines against the boundary, the spacing and any limits.

        The check uses shapely, so it is independent of the optimiser's own geometry.

        Parameters
        ----------
        x, y : array_like, shape (turbines,)
            A position for each turbine of the layout, in m.

        Returns
        -------
        list of str
            A description of each rule that is broken by more than 1 mm, 0.001 dB or a turbulence of 1e-5. The list is
            empty if the positions are feasible.
        """
        return self.violations_of(self.layout.moved_to(x, y))

    def violations_of(self, layout: Layout) -> list[str]:
        """Check a layout with any number of turbines against the boundary, the spacing and any limits.

        Parameters
        ----------
        layout : Layout
            The layout to check. Its fixed turbines may stand outside the boundary and close to each other.

        Returns
        -------
        list of str
            A description of each rule that is broken, as `violations` gives it. It is empty for a feasible layout.
        """
        return self._site_violations(layout) + limit_violations(self, layout)

    def _site_violations(self, layout: Layout) -> list[str]:
        rules = SiteRules(self._uncut_boundary, self.min_spacing, ellipse=self.ellipse)
        return rules.violations(layout, self.neighbours)


def _writable(name: str) -> str:
    """Replace characters that cannot be written as UTF-8, which a name taken from a file's name may hold."""
    try:
        return name.encode(errors="surrogateescape").decode(errors="replace")
    except UnicodeEncodeError:
        return name.encode(errors="replace").decode()
