"""A limit on noise: the turbines' sound power, the receptors, and the ground and air between them."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wflo_mdao.plant.checks.errors import InputError, located
from wflo_mdao.plant.checks.values import Floats, Frozen, as_tuple, finite_number
from wflo_mdao.plant.rules.propagation import NEPERS, Propagation, air_absorption
from wflo_mdao.plant.rules.sound_power import as_given, for_types, is_list, spectra
from wflo_mdao.plant.rules.sources import Sources

USUAL_HEIGHT = 4.0  # m
SILENCE = 1e-30  # the intensity where no turbine is heard, which keeps its level finite

_RANGES = {
    "ground": (0, 1, "0 for hard ground and 1 for porous ground"),
    "temperature": (-50, 60, "in °C"),
    "humidity": (1.5, 100, "in percent"),
    "pressure": (50e3, 120e3, "in Pa"),
    "limit": (0, 150, "in dB(A)"),
    "height": (0, 1000, "in m above the ground"),
}
_PAIRS_AT_ONCE = 50_000


@dataclass(frozen=True, init=False)
class Receptor(Frozen):
    """A place, such as a dwelling, at which the noise of all turbines together is limited.

    Each parameter is also a read-only attribute.

    Parameters
    ----------
    x, y : float
        The position in m, in the same coordinates as the study.
    limit : float
        The highest sound pressure level that is allowed, in dB(A).
    height : float, default 4
        The height above the ground, in m.
    name : str, optional
        The name in reports and errors. `Noise` numbers the receptors without one as R1, R2 and so on.

    Raises
    ------
    InputError
        If a value is not a number, or is out of range.
    """

    x: float
    y: float
    limit: float
    height: float
    name: str

    def __init__(self, x: float, y: float, limit: float, height: float = USUAL_HEIGHT, name: str | None = None) -> None:
        self._assign(x=finite_number("x", x), y=finite_number("y", y), name="" if name is None else str(name))
        self._assign(limit=_in_range("limit", limit), height=_in_range("height", height))


@dataclass(frozen=True, eq=False, init=False)
class Noise(Frozen):
    """Limits on the noise at receptors, which is computed in octave bands by ISO 9613-2 over flat ground.

    Each parameter but `weighting` is also a read-only attribute. The attribute `sound_power` is always in dB(A), with
    shape (1, bands) or (types, bands), and `neighbour_sound_power` holds such an array for each entry given.

    Parameters
    ----------
    sound_power : float, mapping or sequence of these
        A turbine's sound power: the levels by octave band from 63 to 8000 Hz, as in `{63: 88, 125: 95, ...}`, or one
        level in dB(A), which gets the reference spectrum of Germany's LAI. A list has an entry for each turbine type.
    receptors : sequence of Receptor or mapping
        The places at which the noise is limited. A mapping holds the arguments of a `Receptor`.
    ground : float, default 0.5
        The ground factor: 0 for hard ground such as water or paving, and 1 for porous ground such as fields.
    temperature : float, default 10
        The temperature of the air, in °C.
    humidity : float, default 70
        The relative humidity of the air, in percent.
    pressure : float, default 101325
        The pressure of the air, in Pa.
    weighting : {"A", "Z"}, default "A"
        Whether the octave bands are given in dB(A), or unweighted. Limits and results are always in dB(A).
    neighbour_sound_power : float, mapping or sequence, optional
        The sound power of the neighbours' turbines: one for all, or a list with an entry like `sound_power` for each
        neighbouring farm. By default they have the farm's own, if that is the same for all its turbines.

    Attributes
    ----------
    x, y, heights, limits : ndarray, shape (receptors,)
        The position and the height of each receptor in m, and its limit in dB(A).
    names : tuple of str
        The name of each receptor.

    Raises
    ------
    InputError
        If a value is out of range, a band is missing, or there is no receptor.

    Examples
    --------
    >>> import wflo_mdao as wf
    >>> noise = wf.Noise(105, [wf.Receptor(x=1900, y=0, limit=40)])
    >>> study = wf.load_study("iea37-16").replace(noise=noise)
    >>> study.noise.names
    ('R1',)
    """

    sound_power: Floats
    receptors: tuple[Receptor, ...]
    ground: float
    temperature: float
    humidity: float
    pressure: float
    neighbour_sound_power: tuple[Floats, ...]
    x: Floats
    y: Floats
    heights: Floats
    limits: Floats
    names: tuple[str, ...]

    def __init__(
        self,
        sound_power: Any,
        receptors: Sequence[Receptor | Mapping[str, Any]],
        *,
        ground: float = 0.5,
        temperature: float = 10.0,
        humidity: float = 70.0,
        pressure: float = 101_325.0,
        weighting: str = "A",
        neighbour_sound_power: Any = None,
    ) -> None:
        if not isinstance(weighting, str) or weighting not in ("A", "Z"):
            raise InputError(f"weighting is {weighting!r}, but must be A for dB(A), or Z for unweighted levels")
        with located("sound_power"):
            own = spectra(sound_power, weighting)
        with located("neighbour_sound_power"):
            given = neighbour_sound_power
            farms = given if is_list(given) else () if given is None else [given]
            others = tuple(spectra(each, weighting) for each in farms)
        listed = tuple(_receptor(each, number) for number, each in enumerate(as_tuple(receptors), start=1))
        if not listed:
            raise InputError("receptors is empty")
        x, y, heights, limits = np.array([(each.x, each.y, each.height, each.limit) for each in listed]).T.copy()
        air = {"ground": ground, "temperature": temperature, "humidity": humidity, "pressure": pressure}
        self._assign(sound_power=own, receptors=listed, neighbour_sound_power=others)
        self._assign(x=x, y=y, heights=heights, limits=limits, names=tuple(each.name for each in listed))
        self._assign(**{name: _in_range(name, value) for name, value in air.items()})

    @property
    def settings(self) -> dict[str, Any]:
        """The arguments as plain data, with every sound power as octave bands in dB(A)."""
        others = [as_given(each) for each in self.neighbour_sound_power]
        return (
            {"sound_power": as_given(self.sound_power)}
            | ({"neighbour_sound_power": others} if others else {})
            | {name: getattr(self, name) for name in ("ground", "temperature", "humidity", "pressure")}
            | {"receptors": [asdict(each) for each in self.receptors]}
        )


def propagation_of(noise: Noise) -> Propagation:
    return Propagation(noise.ground, air_absorption(noise.temperature, noise.humidity, noise.pressure))


def spectra_by_kind(study: Any) -> Floats:
    """Return the sound power of each kind of a Study's `Sources` in dB(A), or raise an InputError; (kinds, bands)."""
    noise, farms = study.noise, study.neighbours
    with located("noise: sound_power"):
        rows = [for_types(noise.sound_power, len(study.turbine_types))]
    with located("noise: neighbour_sound_power"):
        given = noise.neighbour_sound_power or (noise.sound_power[:1],)
        if farms and not noise.neighbour_sound_power and np.ptp(noise.sound_power, axis=0).any():
            raise InputError("it is missing, and the farm's own turbines have several sound powers to choose from")
        if farms and len(given) not in (1, len(farms)):
            raise InputError(f"it has {len(given)} entries, but the neighbouring farms number {len(farms)}")
        rows += [for_types(given[k % len(given)], len(farm.turbine_types)) for k, farm in enumerate(farms)]
    return np.vstack(rows)


def levels_at(study: Any, sources: Sources, x: ArrayLike, y: ArrayLike, height: ArrayLike) -> Floats:
    """Return the level in dB(A) that sources cause at points, in the shape to which x, y and height broadcast."""
    x, y, height = np.broadcast_arrays(x, y, height)
    path, power = propagation_of(study.noise), spectra_by_kind(study)[sources.kind]
    hubs, intensity = sources.hub_heights[sources.kind], np.full(x.size, SILENCE)
    points, step = np.reshape([x, y, height], (3, -1, 1)), max(_PAIRS_AT_ONCE // max(len(hubs), 1), 1)
    for first in range(0, x.size, step):
        east, north, ear = points[:, first : first + step]
        bands = power - path.attenuation(np.hypot(east - sources.x, north - sources.y), hubs, ear)
        intensity[first : first + step] += np.exp(NEPERS * bands).sum(axis=(1, 2))
    return np.log(intensity).reshape(x.shape) / NEPERS


def _in_range(name: str, value: Any) -> float:
    lowest, highest, meaning = _RANGES[name]
    if not lowest <= (number := finite_number(name, value)) <= highest:
        raise InputError(f"{name} is {number:g}, but must be from {lowest:g} to {highest:g} ({meaning})")
    return number


def _receptor(given: Any, number: int) -> Receptor:
    with located(f"receptor {number}"):
        keys = asdict(given) if isinstance(given, Receptor) else given
        if not isinstance(keys, Mapping):
            raise InputError(f"it must be a Receptor, or a mapping with x, y and limit, not {str(given)[:40]!r}")
        if unknown := [key for key in keys if key not in Receptor.__annotations__]:
            raise InputError(f"unknown key {unknown[0]!r}; the keys here are {', '.join(Receptor.__annotations__)}")
        if missing := [key for key in ("x", "y", "limit") if key not in keys]:
            raise InputError(f"{missing[0]} is missing")
        return Receptor(**{**keys, "name": f"R{number}" if keys.get("name") in (None, "") else keys["name"]})
