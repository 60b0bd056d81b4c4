"""Walk a windIO mapping so that no key goes unnoticed."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import jsonschema

from wflo_mdao.plant.errors import InputError, InputWarning, located


class Node:
    """A mapping whose keys are taken one by one. Leaving its `with` block refuses any that remain."""

    def __init__(self, content: Any) -> None:
        if not isinstance(content, dict):
            raise InputError(f"must hold keys with values, not {str(content)[:40]!r}")
        self._left = dict(content)

    def __enter__(self) -> "Node":
        return self

    def __exit__(self, error_type: Any, *_: Any) -> None:
        if error_type is None and self._left:
            raise InputError(f"{next(iter(self._left))}: this key is unknown, or is not something that wflo can model")

    def __contains__(self, key: str) -> bool:
        return key in self._left

    def take(self, key: str, default: Any = None) -> Any:
        return self._left.pop(key, default)

    def need(self, key: str) -> Any:
        if key not in self._left:
            raise InputError(f"{key} is missing")
        return self._left.pop(key)

    @contextmanager
    def child(self, key: str) -> Iterator["Node"]:
        """The mapping under `key`, empty if there is none."""
        with located(key), Node(self.take(key, {})) as node:
            yield node

    def choose(self, key: str, meanings: dict[Any, Any]) -> Any:
        """What the value under `key` means to us, or None if there is none."""
        value = self.take(key)
        if value is not None and not any(value == known for known in meanings):
            raise InputError(f"{key}: {value!r} cannot be honoured; wflo has {', '.join(map(str, meanings))}")
        return meanings.get(value)

    def check_crs(self) -> None:
        """Coordinates are taken as metres on a map, so a `crs` that says otherwise is refused."""
        crs = str(self.take("crs", ""))
        if re.search(r"proj=(longlat|latlon)|epsg:(4326|4258|4269)\b|units=(?!m\b)", crs, re.IGNORECASE):
            raise InputError(f"crs: {crs!r} cannot be honoured; project the coordinates to metres")

    def skip(self, *keys: str) -> None:
        """Pass over keys that have no bearing on energy or layout."""
        for key in keys:
            self.take(key)

    def skip_aloud(self, *keys: str, reason: str) -> None:
        if present := [key for key in keys if self.take(key) is not None]:
            warnings.warn(f"windIO {', '.join(present)}: not used, because {reason}", InputWarning, stacklevel=2)


def validate(content: dict[str, Any], schema: str) -> None:
    import windIO

    if isinstance(content.get("optimisation"), dict):  # windIO's schema has broken references under the other keys
        content = content | {"optimisation": {k: v for k, v in content["optimisation"].items() if k == "constraints"}}
    try:
        windIO.validate(content, f"plant/{schema}")
    except jsonschema.ValidationError as error:
        found = re.findall(r'path `\$\.?(.*?)` with error message: "(.*)"', error.message)
        faults = [f"{place or 'top level'}: {text if len(text) < 160 else '…' + text[-120:]}" for place, text in found]
        raise InputError(f"not a valid windIO {schema}: {'; '.join(faults[:3])}") from None
