"""What a deficit model provides, and the equations that several deficit models share."""

import math
from typing import NamedTuple, Protocol

from wflo_mdao.physics.simd.jit import inline, part_protocol
from wflo_mdao.physics.simd.lane_math import rough_exp2
from wflo_mdao.physics.simd.lanes import Lanes, maximum, minimum, sqrt, where

SOURCE_FIELDS = 8
_MADSEN = (0.246, 0.0586, 0.0883)  # axial induction as a cubic in Ct (Madsen et al. 2020, doi:10.5194/wes-5-1-2020)


class Section(NamedTuple):
    """A wake at one distance downwind: the deficit on its axis and its width, each with derivatives by dx, Ct and ti.

    The amplitude is a fraction of the wind speed, and the width is in m.
    """

    amplitude: Lanes
    amplitude_dx: Lanes
    amplitude_ct: Lanes
    amplitude_ti: Lanes
    width: Lanes
    width_dx: Lanes
    width_ct: Lanes
    width_ti: Lanes


class Profile(NamedTuple):
    """The share of a wake's amplitude that a point off the axis sees, with derivatives by the width, dy and wec."""

    share: Lanes
    share_width: Lanes
    share_dy: Lanes
    share_wec: Lanes


@part_protocol
class Deficit(Protocol):
    """The methods that both solvers call on a deficit model, which says how much a wake slows the wind.

    A model is a NamedTuple of settings with a classmethod `from_settings(wake)` and the methods below, which run in
    kernels. It must have two fields: `start`, the distance in m behind the rotor at which the wake begins, and
    `covers_rotor`, which says whether the profile is a mean over the target's rotor rather than the value at a point.

    A wake's deficit, as a fraction of the wind speed, is its section's amplitude times its profile's share. Lengths are
    in m. `ct`, `ti` (the turbulence intensity) and `diameter` are those of the turbine that casts the wake. Every
    derivative is written beside its value, and the compiler drops those that a kernel does not read.
    """

    start: float
    covers_rotor: bool

    def wake_source(self, ct: Lanes, ti: Lanes, diameter: Lanes) -> tuple[Lanes, ...]:
        """Return all that depends only on the turbine that casts the wake, as at most SOURCE_FIELDS values."""

    def wake_reach(self, source: tuple[Lanes, ...], diameter: Lanes, wec: float, sigmas: float) -> tuple[Lanes, Lanes]:
        """Return a and b, such that the wake is negligible beyond a + b dx from its axis.

        A Gaussian wake counts as negligible beyond `sigmas` widths.
        """

    def wake_section(self, source: tuple[Lanes, ...], dx: Lanes, diameter: Lanes) -> Section:
        """Return the wake's amplitude and width at a distance dx > 0 downwind."""

    def wake_profile(
        self, width: Lanes, dy: Lanes, dz: Lanes, diameter: Lanes, target_diameter: float, wec: float
    ) -> Profile:
        """Return the share of the amplitude that is felt dy across from the wake's axis and dz above it."""


@inline
def gaussian_profile(sigma: Lanes, dy: Lanes, dz: Lanes, wec: float) -> Profile:
    """Return the profile exp(-r² / (2 (wec sigma)²)) at the distance r from the axis, where r² = dy² + dz²."""
    inverse = 1.0 / sigma
    narrowing, per_wec = inverse * inverse, 1.0 / (wec * wec)
    # Each factor in brackets is the same for all wind speeds, so the compiler takes it out of the innermost loop.
    squared = dy * dy + dz * dz
    share = rough_exp2(narrowing * (squared * (-0.5 / math.log(2) * per_wec)))
    slope = share * narrowing
    widening = slope * (squared * per_wec)
    return Profile(share, widening * inverse, slope * (dy * -per_wec), widening * (1.0 / wec))


@inline
def madsen_induction(ct: Lanes) -> Lanes:
    first, second, third = _MADSEN
    return ct * (first + ct * (second + ct * third))


@inline
def induced_deficit(ct: Lanes, madsen: bool) -> tuple[Lanes, Lanes]:
    """Return twice the axial induction, at most 1, and its derivative by Ct: by momentum theory or Madsen's fit."""
    if madsen:
        first, second, third = _MADSEN
        deficit = minimum(2.0 * madsen_induction(ct), 1.0)
        return deficit, where(deficit < 1.0, 2.0 * first + ct * (4.0 * second + 6.0 * third * ct), 0.0)
    root = sqrt(maximum(1.0 - ct, 0.0))
    return 1.0 - root, where(root > 1e-6, 0.5 / root, 0.0)


@inline
def gaussian_section(
    ct: Lanes, ct_slope: Lanes, width: tuple[Lanes, Lanes, Lanes, Lanes], diameter: Lanes, madsen: bool
) -> Section:
    """Return the section of a Gaussian wake that conserves momentum at a given width.

    `width` is sigma in m, with its derivatives by dx, Ct and ti. `ct_slope` is 1, or 0 where `ct` is held at a limit.
    """
    sigma, sigma_dx, sigma_ct, sigma_ti = width
    inverse = 1.0 / sigma
    narrowing, area = inverse * inverse, diameter * diameter / 8.0
    loading = narrowing * (ct * area)
    amplitude, slope = induced_deficit(loading, madsen)
    by_sigma = slope * (-2.0 * loading * inverse)
    by_ct = slope * (narrowing * area * ct_slope) + by_sigma * sigma_ct
    return Section(amplitude, by_sigma * sigma_dx, by_ct, by_sigma * sigma_ti, sigma, sigma_dx, sigma_ct, sigma_ti)
