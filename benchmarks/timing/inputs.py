"""How long a long time series takes to load and bin, as a table and as ERA5."""

import tempfile
import time
import warnings
from pathlib import Path
from statistics import median

from benchmarks.harness.processes import python
from benchmarks.harness.report import figure

YEAR = 8766  # hours
ERA5_FORMS = {  # the format, the type of the values, how they are stored, and whether the axis of time is unlimited
    "Compressed in large chunks": ("NETCDF4", "f4", {"zlib": True, "complevel": 1}, False),
    "Classic format, packed in 16 bits": ("NETCDF3_64BIT_OFFSET", "i2", {}, True),
    "A chunk for each hour, as merging files may leave it": ("NETCDF4", "f4", {"chunksizes": (1, 10, 10)}, True),
}
READ_ERA5 = """
import sys, time
from wflo_mdao.cli.main import main
main(["check", sys.argv[1] + "#cell=54,7", "--hub-height", "120"], standalone_mode=False)
print(time.process_time())
"""


def series(count):
    import numpy as np
    import pandas as pd

    rng = np.random.default_rng(1)
    speeds = 10 * rng.weibull(2.2, count)
    return pd.DataFrame(
        {
            "timestamp": pd.date_range("2000-01-01", periods=count, freq="10min"),
            "speed": speeds.round(2),
            "direction": (np.degrees(rng.vonmises(4.5, 1, count)) % 360).round(1),
            "speed_std": (0.2 + 0.08 * speeds).round(2),
        }
    )


def seconds_to_read(path):
    import wflo_mdao as wf

    samples = []
    for _ in range(3):
        started = time.process_time()
        with warnings.catch_warnings(action="ignore", category=wf.InputWarning):
            wf.read_wind(path)
        samples.append(time.process_time() - started)
    return median(samples)


def write_era5(path, hours, style, kind, storage, is_unlimited):
    """Hourly u and v at 10 and 100 m, in 10 x 10 cells."""
    import netCDF4
    import numpy as np

    rng = np.random.default_rng(1)
    with netCDF4.Dataset(path, "w", format=style) as dataset:
        dataset.set_fill_off()
        axes = {"time": np.arange(hours), "latitude": 55 - np.arange(10) / 4, "longitude": 6 + np.arange(10) / 4}
        for name, values in axes.items():
            dataset.createDimension(name, None if is_unlimited and name == "time" else len(values))
            dataset.createVariable(name, "f8", (name,))
        dataset["time"].units = "hours since 1990-01-01"
        for name in ("u10", "v10", "u100", "v100"):
            variable = dataset.createVariable(name, kind, tuple(axes), **storage)
            variable.setncatts({"units": "m s**-1"} | ({"scale_factor": 2.0**-9} if kind == "i2" else {}))
        for name, values in axes.items():
            dataset[name][:] = values
        for name in ("u10", "v10", "u100", "v100"):
            step = YEAR if is_unlimited else hours  # a compressed chunk should be written once
            for start in range(0, hours, step):
                wind = rng.normal(2, 4 + len(name) / 2, (step, 1, 1)) + rng.normal(0, 0.3, (step, 10, 10))
                dataset[name][start : start + step] = np.round(wind * 2**9) / 2**9  # ERA5 has 16 bits of precision


def era5(label, years):
    """Both the writing and the reading get a process of their own, so that the peak of memory is the reader's."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "era5.nc")
        arguments = (str(path), years * YEAR, *ERA5_FORMS[label])
        python("-c", f"from benchmarks.timing.inputs import write_era5; write_era5(*{arguments!r})")
        _, megabytes, output = python("-c", READ_ERA5, path)
        assert f"{years * YEAR:,}" in output, output
        return path.stat().st_size / 1e6, float(output.split()[-1]), megabytes


def table(is_worn, years):
    records, style = series(6 * YEAR * years), {}
    if is_worn:
        records = records.sample(frac=0.98, random_state=1)
        records.loc[records.index[::100], "speed"] = -999
        style = {"sep": ";", "decimal": ",", "date_format": "%d.%m.%Y %H:%M", "encoding": "utf-16"}
    with tempfile.TemporaryDirectory() as folder:
        records.to_csv(path := Path(folder, "mast.csv"), index=False, **style)
        return len(records), seconds_to_read(path)


def measure(report):
    for label in ERA5_FORMS:
        size, seconds, megabytes = report.case(era5, label, report.count(30))
        cells = {"time": figure(seconds, "s", at_most=5), "memory": figure(megabytes, "MB", at_most=500)}
        report.row("era5", label, size=figure(size, "MB"), **cells)
    for label in ("clean", "worn"):
        rows, seconds = report.case(table, label == "worn", report.count(20))
        report.row("tables", label, rows=rows, time=figure(seconds, "s", at_most=10))
