"""The study file that goes beside a written windIO system: its name, and the warnings of what each file lacks."""

import itertools
import os
import warnings
from contextlib import suppress
from pathlib import Path

from wflo_mdao.io.results.study_writer import HEADING, study_yaml
from wflo_mdao.plant.checks.errors import InputWarning
from wflo_mdao.plant.checks.limits import LIMITS
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.offshore.network import Network
from wflo_mdao.plant.study import Study


def study_file_name(folder: Path) -> str:
    """Return the name for a result folder's study file, which must not replace one that the user wrote."""
    names = (f"{stem}.yaml" for stem in itertools.chain(["study"], (f"study-{k}" for k in itertools.count(2))))
    return next(name for name in names if not os.path.lexists(folder / name) or is_ours(folder / name))


def is_ours(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return file.read(len(HEADING)) == HEADING.encode()
    return False


def study_text(study: Study, layout: Layout, system: str, name: str, network: Network | None, cables: str) -> str:
    """Return the study file that adds to the windIO file `system`, and warn of what it lacks too."""
    text, left_out = study_yaml(study, layout, system, name, network, cables)
    if len(text) > LIMITS["bytes of YAML"]:
        left_out.append("a size that wflo reads back")
    if left_out:
        warnings.warn(f"{name} lacks {'; '.join(left_out)}", InputWarning, stacklevel=3)
    return text


def warn_of_left_out(left_out: list[str], system: str, study_file: str | None) -> None:
    """Warn of anything that the windIO file `system` lacks, and name the study file that has it, if there is one."""
    if left_out:
        message = f"windIO cannot hold all of this study, so {system} lacks {'; '.join(left_out)}"
        advice = f". Open {study_file} for the whole study" if study_file else ""
        warnings.warn(message + advice, InputWarning, stacklevel=3)
