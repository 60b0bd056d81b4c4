"""The keys that a study file may have, as a pydantic model for each section."""

from difflib import get_close_matches
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, StrictBool, StrictInt, ValidationError, model_validator

from wflo_mdao.io.basics.inputs import FORMAT_VERSION
from wflo_mdao.plant.checks.errors import InputError

Numbers = Any  # the plant classes check these, and name the entry at fault
Text = Annotated[str, BeforeValidator(lambda value: str(value) if isinstance(value, int | float) else value)]

_ONE_OR_MORE = BeforeValidator(lambda value: value if isinstance(value, list) else [value])
_COMMA_SEPARATED = BeforeValidator(
    lambda value: [name.strip() for name in value.split(",")] if isinstance(value, str) else value
)

_Wake = Annotated[dict[str, Any], BeforeValidator(lambda value: {"preset": value} if isinstance(value, str) else value)]
_Keys = TypeVar("_Keys", bound="Keys")


class Keys(BaseModel):
    """The base of every section of a study file. It refuses unknown keys, and reads bare text as the `file` key."""

    model_config = ConfigDict(extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, content: Any) -> Any:
        if isinstance(content, str) and "file" in cls.model_fields:
            return {"file": content}
        if not isinstance(content, dict):
            raise ValueError(f"must hold the keys {', '.join(cls.model_fields)}, not {str(content)[:40]!r}")
        for key, value in content.items():
            if key not in cls.model_fields:
                close = get_close_matches(str(key), cls.model_fields, n=1)
                hint = f"did you mean {close[0]!r}?" if close else f"the keys here are {', '.join(cls.model_fields)}"
                raise ValueError(f"unknown key {key!r}; {hint}")
            if value is None:
                raise ValueError(f"{key} has no value")
        return content

    def given(self) -> dict[str, Any]:
        """Return the keys that the study file sets, with their values."""
        return {key: getattr(self, key) for key in type(self).model_fields if key in self.model_fields_set}

    @classmethod
    def parse(cls: type[_Keys], content: Any) -> _Keys:
        """Validate a section's content, and raise an InputError that names the place of the first fault."""
        try:
            return cls.model_validate(content)
        except ValidationError as error:
            fault = error.errors()[0]
            place = "".join(f"[{part}]" if isinstance(part, int) else f": {part}" for part in fault["loc"])
            cause = "is missing" if fault["type"] == "missing" else fault["msg"].removeprefix("Value error, ")
            raise InputError(f"{place}: {cause}".removeprefix(": ")) from None


class TurbineKeys(Keys):
    file: str | None = None
    name: Text | None = None
    diameter: Numbers = None
    hub_height: Numbers = None
    speeds: Numbers = None
    power: Numbers = None  # this and the next two may name a table
    cp: Numbers = None
    ct: Numbers = None
    ct_speeds: Numbers = None
    rated_power: Numbers = None
    rated_speed: Numbers = None
    cut_in: Numbers = None
    cut_out: Numbers = None
    idle_ct: Numbers = None
    air_density: Numbers = None
    efficiency: Numbers = None


class WindKeys(Keys):
    file: str | None = None
    directions: Numbers = None
    speeds: Numbers = None
    probability: Numbers = None
    frequency: Numbers = None
    weibull_a: Numbers = None
    weibull_k: Numbers = None
    turbulence_intensity: Numbers = None
    price: Numbers = None
    shear_exponent: Numbers = None
    reference_height: Numbers = None


class CircleKeys(Keys):
    x: Numbers
    y: Numbers
    radius: Numbers


class ShapeKeys(Keys):
    file: str | None = None
    polygon: Numbers = None
    circle: CircleKeys | None = None
    setback: Numbers = None


class BoundaryKeys(ShapeKeys):
    regions: Annotated[list[ShapeKeys], _ONE_OR_MORE] = []
    exclusions: Annotated[list[ShapeKeys], _ONE_OR_MORE] = []


class LayoutKeys(Keys):
    file: str | None = None
    x: Numbers = None
    y: Numbers = None
    names: list[Text] | None = None
    types: Numbers = None


class NeighbourKeys(LayoutKeys):
    turbine: Annotated[list[TurbineKeys], _ONE_OR_MORE] = []


class SpeedUpKeys(Keys):
    file: str | None = None
    x: Numbers = None
    y: Numbers = None
    factors: Numbers = None
    directions: Numbers = None


class BathymetryKeys(Keys):
    file: str | None = None
    x: Numbers = None
    y: Numbers = None
    depth: Numbers = None
    min_depth: Numbers = None
    max_depth: Numbers = None


class CostTableKeys(Keys):
    file: str | None = None
    capacity: Numbers = None
    cost: Numbers = None


class EconomicsKeys(Keys):
    turbine_cost_rate: Numbers = None
    om_cost_rate: Numbers = None
    cable_cost_rate: Numbers = None
    fixed_charge_rate: Numbers = None
    price: Numbers = None
    balance_of_station: CostTableKeys | None = None
    substation: Numbers = None
    preset: Text = "land"
    other_cost_rate: Numbers = None  # this key and those after it are for the preset offshore
    foundation_coefficients: Numbers = None
    foundation_reference: Numbers = None
    foundation_exponents: Numbers = None
    depth: Numbers = None
    cables: Any = None
    move_substation: StrictBool = False
    substation_clearance: Numbers = None
    landfall: Numbers = None
    export_cost_rate: Numbers = None


class CablesKeys(Keys):
    file: str


class ReceptorKeys(Keys):
    file: str | None = None
    x: Numbers = None
    y: Numbers = None
    limit: Numbers = None
    height: Numbers = None
    name: Text | None = None


class NoiseKeys(Keys):
    sound_power: Numbers
    receptors: Annotated[list[ReceptorKeys], _ONE_OR_MORE]
    limit: Numbers = None  # this key and the next are for the receptors that give none
    height: Numbers = None
    ground: Numbers = None
    temperature: Numbers = None
    humidity: Numbers = None
    pressure: Numbers = None
    weighting: Text = "A"
    neighbour_sound_power: Numbers = None


class EffectiveTurbulenceKeys(Keys):
    limit: Numbers = None
    wohler_exponent: Numbers = None
    speeds: Numbers = None
    ambient: Numbers = None
    ambient_deviation: Numbers = None
    as_reference: StrictBool = False


class StudyKeys(Keys):
    format_version: StrictInt = FORMAT_VERSION
    name: Text | None = None
    base: str | None = None
    turbine: Annotated[list[TurbineKeys], _ONE_OR_MORE] = []
    wind: WindKeys | None = None
    boundary: BoundaryKeys | None = None
    exclusions: Annotated[list[ShapeKeys], _ONE_OR_MORE] = []
    neighbours: Annotated[list[NeighbourKeys], _ONE_OR_MORE] = []
    fixed: Annotated[list[Text], _ONE_OR_MORE, _COMMA_SEPARATED] = []
    crs: Text | None = None
    true_north: StrictBool | None = None
    speed_up: SpeedUpKeys | None = None
    bathymetry: BathymetryKeys | None = None
    layout: LayoutKeys | None = None
    turbines: Numbers = None
    blockage: Any = None
    air_density: Numbers = None
    losses: Numbers = None
    uncertainty: Numbers = None
    economics: EconomicsKeys | None = None
    cables: CablesKeys | None = None
    spacing: Numbers = None
    noise: NoiseKeys | None = None
    effective_turbulence: EffectiveTurbulenceKeys | None = None
    wake: Annotated[list[_Wake], _ONE_OR_MORE, _COMMA_SEPARATED] = []
    steering: Annotated[
        dict[str, Any] | StrictBool, BeforeValidator(lambda v: {"relation": v} if isinstance(v, str) else v)
    ] = False
    direction_step: Numbers = None
