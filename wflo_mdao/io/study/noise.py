"""Turn the `noise` of a study file into a Noise, with its receptors on the study's map."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from wflo_mdao.io.basics.frame import Frame
from wflo_mdao.io.basics.source import read_file
from wflo_mdao.io.receptors import read_receptors, with_defaults
from wflo_mdao.io.study.schema import NoiseKeys
from wflo_mdao.plant.checks.errors import InputError, located
from wflo_mdao.plant.rules.noise import Noise, Receptor


def read_noise(keys: NoiseKeys, folder: Path, frame: Frame) -> Noise:
    arguments, receptors = keys.given(), list[Receptor]()
    defaults: dict[str, Any] = {key: arguments.pop(key) for key in ("limit", "height") if key in arguments}
    for number, each in enumerate(keys.receptors, start=1):
        given, place = each.given(), f"receptor {number}"
        if "file" in given:
            own = {key: given.pop(key) for key in ("limit", "height") if key in given}
            if extra := given.keys() - {"file"}:
                raise InputError(f"{place}: {min(extra)} does not go with file")
            receptors += read_file(read_receptors, given["file"], folder, frame, defaults | own)
            continue
        if missing := [key for key in "xy" if key not in given]:
            raise InputError(f"{place}: {missing[0]} is missing")
        receptor = with_defaults(place, given, defaults)
        with located(place):
            x, y = frame.metres([receptor.x], [receptor.y])
        receptors.append(replace(receptor, x=x[0], y=y[0]))
    arguments["receptors"] = receptors
    return Noise(**arguments)
