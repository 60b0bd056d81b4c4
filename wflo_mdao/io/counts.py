"""A number of turbines, or a range of them, as users write it."""

import re
from typing import Any

import numpy as np

from wflo_mdao.plant.errors import InputError


def parse_counts(given: Any) -> int | tuple[int, int]:
    """From 12, "12", "5:60" or [5, 60]."""
    parts = given.split(":") if isinstance(given, str) else list(given) if isinstance(given, list | tuple) else [given]
    is_whole = all(
        re.fullmatch(r"-?[0-9]{1,9}", str(part).strip()) and isinstance(part, str | int | np.integer) for part in parts
    )
    if not is_whole or len(parts) not in ((2,) if isinstance(given, list | tuple) else (1, 2)):
        raise InputError(f"{given!r} is neither a whole number of turbines nor a range such as 5:60")
    if len(parts) == 1:
        return int(parts[0])
    fewest, most = map(int, parts)
    if not 1 <= fewest <= most:
        raise InputError(f"the range of counts is {fewest}:{most}, but must rise from 1 or more")
    return fewest, most
