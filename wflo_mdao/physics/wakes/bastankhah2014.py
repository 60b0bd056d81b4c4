"""The Gaussian wake of Bastankhah and Porté-Agel (2014, doi:10.1016/j.renene.2014.01.002)."""

from typing import NamedTuple

from wflo_mdao.physics.simd.jit import inline
from wflo_mdao.physics.simd.lanes import Lanes, minimum, spread, sqrt, where
from wflo_mdao.physics.wakes.parts import Profile, Section, gaussian_profile, gaussian_section
from wflo_mdao.plant.wake_model import WakeModel


@inline
def initial_width(ct: Lanes, ceps: float, ct_limit: float, diameter: Lanes) -> tuple[Lanes, Lanes]:
    """Return the width in m with which the wake leaves the rotor, and its derivative by Ct."""
    # The width is ceps D sqrt(beta), with beta = (1 + root) / (2 root). This form divides only once.
    root = sqrt(1.0 - minimum(ct, ct_limit))
    product = sqrt(root * (0.5 + 0.5 * root))  # root * sqrt(beta)
    inverse = 1.0 / (root * product)
    initial = (ceps * diameter) * (product * product) * inverse
    initial_ct = (0.125 * ceps * diameter) * product * (inverse * inverse)
    return initial, where(ct < ct_limit, initial_ct, 0.0)


class Bastankhah2014(NamedTuple):
    """A Gaussian wake whose width starts at a value set by Ct, and grows linearly with the distance downwind."""

    expansion: float
    expansion_per_ti: float
    ceps: float
    ct_limit: float
    madsen: bool
    start: float = 1e-9
    covers_rotor: bool = False

    @classmethod
    def from_settings(cls, wake: WakeModel) -> "Bastankhah2014":
        madsen = wake["induction"] == "madsen"
        return cls(wake["expansion"], wake["expansion_per_ti"], wake["ceps"], wake["ct_limit"], madsen)

    def wake_source(self, ct: Lanes, ti: Lanes, diameter: Lanes) -> tuple[Lanes, ...]:
        """Return Ct, the width's growth rate, and the initial width in m with its derivative by Ct."""
        initial, initial_ct = initial_width(ct, self.ceps, self.ct_limit, diameter)
        return ct, self.expansion + self.expansion_per_ti * ti, initial, initial_ct

    def wake_reach(self, source: tuple[Lanes, ...], diameter: Lanes, wec: float, sigmas: float) -> tuple[Lanes, Lanes]:
        _, growth, initial, _ = source
        return sigmas * wec * initial, sigmas * wec * growth

    def wake_section(self, source: tuple[Lanes, ...], dx: Lanes, diameter: Lanes) -> Section:
        ct, growth, initial, initial_ct = source
        width = (initial + growth * dx, growth, initial_ct, self.expansion_per_ti * dx)
        return gaussian_section(ct, spread(1.0), width, diameter, self.madsen)

    def wake_profile(
        self, width: Lanes, dy: Lanes, dz: Lanes, diameter: Lanes, target_diameter: float, wec: float
    ) -> Profile:
        return gaussian_profile(width, dy, dz, wec)


DEFICIT = Bastankhah2014
