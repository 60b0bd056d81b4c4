"""Load YAML as windIO does, `!include` and all, and word what goes wrong."""

import io
from pathlib import Path
from typing import Any

from ruamel.yaml.error import MarkedYAMLError, YAMLError

from wflo_mdao.io.text import read_text
from wflo_mdao.plant.errors import InputError

YAML_SUFFIXES = (".yaml", ".yml")


def load_mapping(path: Path) -> dict[str, Any]:
    import windIO  # slow to import

    stream = io.StringIO(read_text(path))
    stream.name = str(path)  # includes are looked up beside it
    try:
        content = windIO.load_yaml(stream)
    except MarkedYAMLError as error:
        mark = error.problem_mark
        place = "" if mark is None else f"line {mark.line + 1}" + ("" if mark.name == str(path) else f" of {mark.name}")
        raise InputError(f"{place}: not valid YAML: {error.problem}") from None
    except OSError as error:
        raise InputError(f"included file {error.filename} cannot be read: {error.strerror}") from None
    except RecursionError:
        raise InputError("its includes form a cycle, or it is nested too deeply") from None
    except (YAMLError, ValueError, TypeError) as error:
        raise InputError(f"not valid YAML: {error}") from None
    if not isinstance(content, dict):
        raise InputError("must hold YAML keys with values, such as `name: my site`")
    return content
