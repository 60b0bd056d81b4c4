"""Deficit models, one to a file. `parts.py` says what a model provides."""

from typing import Any

from wflo_mdao.physics.deficits.bastankhah2014 import Bastankhah2014
from wflo_mdao.physics.deficits.bastankhah2016 import Bastankhah2016
from wflo_mdao.physics.deficits.disc import DiscAveraged
from wflo_mdao.physics.deficits.jensen import Jensen
from wflo_mdao.physics.deficits.jensen_cosine import JensenCosine
from wflo_mdao.physics.deficits.niayifar import Niayifar
from wflo_mdao.plant.wake_model import WakeModel

DEFICITS: dict[str, Any] = {
    "bastankhah2014": Bastankhah2014,
    "bastankhah2016": Bastankhah2016,
    "niayifar": Niayifar,
    "jensen": Jensen,
    "jensen-cosine": JensenCosine,
}


def deficit_part(wake: WakeModel) -> Any:
    deficit = DEFICITS[wake["deficit"]].from_settings(wake)
    return DiscAveraged(deficit, deficit.start) if wake.settings.get("rotor_average") == "disc" else deficit
