"""The driver behind each `--method`."""

from typing import Any

import wflo_mdao

METHODS: dict[str, tuple[str, dict[str, str]]] = {
    "auto": ("AutoDriver", {}),
    "gradient": ("GradientDriver", {}),
    **{name: ("PyOptSparseDriver", {"optimizer": name.upper()}) for name in ("slsqp", "snopt", "ipopt", "alpso")},
    "wec": ("WECDriver", {}),
}


def build_driver(method: str, starts: int | None = None, **options: Any) -> Any:
    name, fixed = METHODS[method]
    kind = getattr(wflo_mdao, name)
    if starts is None:
        return kind(disp=False, **fixed, **options)
    return wflo_mdao.MultiStartDriver(kind(**fixed), starts=starts, disp=False, **options)
