"""The settings of a wake model, and the published presets."""

from dataclasses import dataclass
from typing import Any

from wflo_mdao.plant.errors import InputError
from wflo_mdao.plant.values import Frozen, finite_number, positive_number

_SHARED: dict[str, Any] = {
    "expansion_per_ti": 0.0,
    "constant_ct": None,
    "superposition": "squared",
    "deficit_scale": "free",
}
_GAUSSIAN_2014 = _SHARED | {
    "deficit": "bastankhah2014",
    "expansion": 0.0324555,
    "ceps": 0.2,
    "ct_limit": 0.899,
    "induction": "momentum",
}

# A preset takes the settings that it lists, and no others.
PRESETS: dict[str, dict[str, Any]] = {
    # Baker et al. 2019. With this Ct and ceps the wake starts at a width of D / sqrt(8).
    "iea37": _GAUSSIAN_2014 | {"ceps": 0.25, "constant_ct": 8 / 9},
    # Bastankhah and Porté-Agel 2014
    "bastankhah2014": _GAUSSIAN_2014,
}

_CHOICES = {
    "superposition": ("linear", "squared"),
    "deficit_scale": ("free", "local"),
    "induction": ("momentum", "madsen"),
}


@dataclass(frozen=True, init=False)
class WakeModel(Frozen):
    """A preset with any of its settings changed: `WakeModel("bastankhah2014", superposition="linear")`."""

    preset: str
    _settings: tuple[tuple[str, Any], ...]

    def __init__(self, preset: str = "bastankhah2014", **settings: Any) -> None:
        if not isinstance(preset, str) or preset not in PRESETS:
            raise InputError(f"unknown wake preset {preset!r}; choose from {', '.join(PRESETS)}")
        known = [name for name in PRESETS[preset] if name != "deficit"]
        for name in settings:
            if name not in known:
                raise InputError(f"wake preset {preset!r} has no setting {name!r}; it has {', '.join(known)}")
        checked = {name: _checked(name, value) for name, value in settings.items()}
        self._assign(preset=preset, _settings=tuple((PRESETS[preset] | checked).items()))

    def __getitem__(self, name: str) -> Any:
        return dict(self._settings)[name]

    @property
    def settings(self) -> dict[str, Any]:
        """Every setting that the preset takes, with its value here."""
        return {name: value for name, value in self._settings if name != "deficit"}

    @property
    def needs_turbulence(self) -> bool:
        """Whether the model reads the rose's turbulence intensity."""
        return bool(self["expansion_per_ti"])

    def replace(self, **settings: Any) -> "WakeModel":
        return WakeModel(self.preset, **self.settings | settings)


def _checked(name: str, value: Any) -> Any:
    if name in _CHOICES:
        if value not in _CHOICES[name]:
            raise InputError(f"{name} is {value!r}, but must be one of {', '.join(_CHOICES[name])}")
        return value
    if name == "constant_ct" and value is None:
        return None
    if name.startswith("expansion"):
        return finite_number(name, value, minimum=0)
    number = positive_number(name, value)
    if name in ("constant_ct", "ct_limit") and number >= 1:
        raise InputError(f"{name} is {number:g}, but must be below 1")
    return number
