"""The table of `--method` names, and the building of the driver that each name stands for."""

from typing import Any

import wflo_mdao

METHODS: dict[str, tuple[str, dict[str, str]]] = {
    "auto": ("AutoDriver", {}),
    "rows": ("RowsDriver", {}),
    "gradient": ("GradientDriver", {}),
    **{name: ("PyOptSparseDriver", {"optimizer": name.upper()}) for name in ("slsqp", "snopt", "ipopt", "alpso")},
    "wec": ("WECDriver", {}),
    "grs": ("GRSDriver", {}),
    "loga": ("LOGADriver", {}),
    "greedy": ("GreedyDriver", {}),
    "sweep": ("RepeatedSweepDriver", {}),
    "grid-ga": ("GridGADriver", {}),
    "boundary-grid": ("BoundaryGridDriver", {}),
    "count-sweep": ("AutoDriver", {}),
}
_METHOD_SPECIFIC_OPTIONS = (
    "individuals",
    "population",
    "generations",
    "pareto",
    "screening",
    "row_direction",
    "lane_width",
)


def build_driver(method: str, builder: Any, has_range: bool, starts: int | None = None, **options: Any) -> Any:
    """Return the driver for a `--method`, with the command's options set.

    `builder` makes the problem again, for workers that have to run the whole OpenMDAO model. If the study has a range
    of turbine counts (`has_range`) and the method cannot choose a count itself, the method is run in a scan over the
    counts.
    """
    if method == "count-sweep" and not has_range:
        raise wflo_mdao.InputError("--method count-sweep needs a range of counts, such as --turbines 10:30")
    name, fixed = METHODS[method]
    driver = getattr(wflo_mdao, name)(**fixed)
    _set_options(driver, method, **{name: options.pop(name) for name in _METHOD_SPECIFIC_OPTIONS if name in options})
    if "pareto" in driver.options and driver.options["pareto"] and (starts or has_range):
        raise wflo_mdao.InputError("--pareto does not go with --starts or a range of counts")
    if starts is not None:
        driver = wflo_mdao.MultiStartDriver(driver, starts=starts)
    if has_range and (method == "count-sweep" or not driver._chooses_count()):
        driver = wflo_mdao.TurbineCountSweepDriver(driver)
    if "problem_builder" in driver.options:
        options["problem_builder"] = builder
    _set_options(driver, method, disp=False, **options)
    return driver


def _set_options(driver: Any, method: str, **options: Any) -> None:
    """Set options on a driver, and refuse an option that the driver does not have."""
    for name, value in options.items():
        if name not in driver.options:
            advice = "; add --starts to run several at once" if name == "scheduler" else ""
            raise wflo_mdao.InputError(f"--{name.replace('_', '-')} does not go with --method {method}{advice}")
        driver.options[name] = value
