"""The curves of a turbine that is a larger or smaller copy of a reference turbine."""

import numpy as np
import scipy

from wflo_mdao.plant.checks.values import Floats

_BELOW_TABLE = np.linspace(0, 1, 8, endpoint=False)  # fractions of the first speed at which the reference makes power


class ScaledCurves:
    """The power and thrust of a rotor that keeps the reference's Cp and Ct at each fraction of its rated speed.

    With a rotor area of a and a rating of r times the reference's, the rated speed is 1 / s times the reference's,
    where s = (a / r)^(1/3). So P(u) = r P_ref(s u) and Ct(u) = Ct_ref(s u). The reference is read by monotone cubic
    interpolation, whose slope is continuous. Where it stands still or gives up power in a storm, so does the copy.
    """

    def __init__(self, speeds: Floats, power: Floats, thrust: Floats) -> None:
        self._speeds, self._thrust, self._runs = speeds, thrust, power > 0
        rising = np.maximum.accumulate(power)
        self._kept = np.divide(power, rising, out=np.zeros(len(power)), where=self._runs)
        own, rising, thrust = speeds[self._runs], rising[self._runs], thrust[self._runs]
        below = _BELOW_TABLE if own[0] > 0 else _BELOW_TABLE[:0]
        # Level points beyond both ends let the interpolant level off without a corner.
        self._nodes = np.r_[-2, -1, own[0] * below, own, own[-1] + 1, own[-1] + 2]
        powers = np.r_[0, 0, rising[0] * below**3, rising, rising[-1], rising[-1]]
        thrusts = np.pad(thrust, (len(below) + 2, 2), mode="edge")
        self._reference = scipy.interpolate.PchipInterpolator(self._nodes, np.array([powers, thrusts]), axis=1)

    def __call__(self, diameter: float, rating: float) -> tuple[Floats, Floats, Floats]:
        """Return the curves, and their derivatives by `diameter` and by `rating`, both as ratios to the reference.

        Each result has shape (2, speeds): the power, in the units of the reference's, and then Ct.
        """
        read_at = np.minimum(self._speeds * (diameter**2 / rating) ** (1 / 3), self._nodes[-1])
        factors = np.array([rating * self._kept, self._runs])
        curves = factors * self._reference(read_at)
        curves[1] = np.where(self._runs, curves[1], self._thrust)
        by_stretch = factors * self._reference(read_at, 1) * read_at  # by the logarithm of s
        by_rating = -by_stretch / (3 * rating)
        by_rating[0] += curves[0] / rating
        return curves, by_stretch * 2 / (3 * diameter), by_rating
