"""How sound weakens between a hub and a listener over flat ground, by the general method of ISO 9613-2:1996.

Distances are along the ground, in m. The last axis of a result is that of the eight octave bands.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wflo_mdao.plant.checks.values import Floats

BANDS = (63, 125, 250, 500, 1000, 2000, 4000, 8000)  # Hz
NEPERS = np.log(10) / 10  # the natural logarithm of the ratio of intensities that 1 dB stands for
END_REGION = 30.0  # the length of the ground that belongs to a source or a listener, in its own heights

# The functions a' to d' of the standard's table 3 are 1.5 and some bells, size * exp(-rate * (height - peak)²), each of
# which grows with distance. The first row of bells has grown at some 100 m, and the second at some 1,000 m.
_SIZE = np.array([[0, 3.0, 8.6, 14.0, 5.0, 0, 0, 0], [0, 5.7, 0, 0, 0, 0, 0, 0]])
_RATE = np.array([[0, 0.12, 0.09, 0.46, 0.9, 0, 0, 0], [0, 0.09, 0, 0, 0, 0, 0, 0]])
_PEAK = np.array([[0, 5.0, 0, 0, 0, 0, 0, 0], [0] * 8])
_NEAR, _FAR = 1 / 50, 2.8e-6
_SOFTENS = np.array([0.0] + [1.0] * 7)  # at 63 Hz all ground is hard
_CLOSEST = 1.0  # m; the distance at which the standard's spreading starts


def air_absorption(temperature: float, humidity: float, pressure: float) -> Floats:
    """Return the absorption of air in dB/m by ISO 9613-1, from °C, relative humidity in % and Pa; shape (bands,)."""
    kelvin, atmospheres, squared = temperature + 273.15, pressure / 101_325, np.square(BANDS, dtype=float)
    warmth = kelvin / 293.15
    vapour = humidity / atmospheres * 10 ** (4.6151 - 6.8346 * (273.16 / kelvin) ** 1.261)  # in % of the molecules
    oxygen = atmospheres * (24 + 40_400 * vapour * (0.02 + vapour) / (0.391 + vapour))  # relaxation frequencies in Hz
    nitrogen = atmospheres / warmth**0.5 * (9 + 280 * vapour * np.exp(4.17 * (1 - warmth ** (-1 / 3))))
    relaxing = sum(
        size * np.exp(-threshold / kelvin) / (frequency + squared / frequency)
        for size, threshold, frequency in ((0.01275, 2239.1, oxygen), (0.1068, 3352.0, nitrogen))
    )
    return 2 / NEPERS * squared * (1.84e-11 * warmth**0.5 / atmospheres + relaxing / warmth**2.5)


class Propagation(NamedTuple):
    """The ground and the air through which sound travels. The arguments of the methods broadcast together."""

    ground: float  # 0 for hard ground, and 1 for porous ground
    absorption: Floats  # (band,), dB/m

    def attenuation(self, distance: ArrayLike, hub: ArrayLike, ear: ArrayLike) -> Floats:
        """Return the dB that spreading, air and ground take from a source at the height `hub`."""
        distance, hub, ear = (np.asarray(each)[..., None] for each in (distance, hub, ear))
        slant, ends = _slant(distance, hub - ear), END_REGION * (hub + ear)
        near, far = map(np.add, _bells(hub), _bells(ear))
        bells = near * -np.expm1(-_NEAR * distance) + far * -np.expm1(-_FAR * distance**2)
        middle = 1 - ends / np.maximum(distance, ends)
        ground = self.ground * bells - 3 * (1 + middle) * (1 - self.ground * _SOFTENS)
        return 20 * np.log10(slant) + 11 + self.absorption * slant + ground

    def slopes(self, distance: ArrayLike, hub: ArrayLike, ear: ArrayLike) -> tuple[Floats, Floats]:
        """Return the derivatives of `attenuation` by the distance and by the hub's height, in dB/m."""
        distance, hub, ear = (np.asarray(each)[..., None] for each in (distance, hub, ear))
        slant, ends = _slant(distance, hub - ear), END_REGION * (hub + ear)
        spreading = (2 / NEPERS / slant + self.absorption) / slant * (slant > _CLOSEST)
        reflection = 3 * (1 - self.ground * _SOFTENS) * (distance > ends) / np.maximum(distance, ends)
        near_left, far_left = np.exp(-_NEAR * distance), np.exp(-_FAR * distance**2)
        near, far = map(np.add, _bells(hub), _bells(ear))
        by_distance = self.ground * (near * _NEAR * near_left + far * 2 * _FAR * distance * far_left)
        near, far = (-2 * _RATE[k] * (hub - _PEAK[k]) * bell for k, bell in enumerate(_bells(hub)))
        by_hub = self.ground * (near * (1 - near_left) + far * (1 - far_left))
        return (
            by_distance + spreading * distance - reflection * ends / np.maximum(distance, ends),
            by_hub + spreading * (hub - ear) + reflection * END_REGION,
        )


def _slant(distance: Floats, rise: Floats) -> Floats:
    return np.maximum(np.hypot(distance, rise), _CLOSEST)


def _bells(height: Floats) -> list[Floats]:
    """Return both rows of bells, for heights that have a last axis of length 1."""
    return [_SIZE[k] * np.exp(-_RATE[k] * (height - _PEAK[k]) ** 2) for k in range(2)]
