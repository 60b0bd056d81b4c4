"""How long a long time series takes to load and bin."""

import tempfile
import time
import warnings
from pathlib import Path
from statistics import median

from benchmarks.common import Report, use_one_core

RECORDS = 20 * 52_596  # twenty years of ten minutes


def series():
    import numpy as np
    import pandas as pd

    rng = np.random.default_rng(1)
    speeds = 10 * rng.weibull(2.2, RECORDS)
    return pd.DataFrame(
        {
            "timestamp": pd.date_range("2000-01-01", periods=RECORDS, freq="10min"),
            "speed": speeds.round(2),
            "direction": (np.degrees(rng.vonmises(4.5, 1, RECORDS)) % 360).round(1),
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


def main():
    use_one_core()
    clean = series()
    worn = clean.sample(frac=0.98, random_state=1)
    worn.loc[worn.index[::100], "speed"] = -999
    european = {"sep": ";", "decimal": ",", "date_format": "%d.%m.%Y %H:%M", "encoding": "utf-16"}
    files = {"clean CSV": (clean, {}), "UTF-16, 1,5, 31.01., shuffled, gaps": (worn, european)}
    with Report() as report, tempfile.TemporaryDirectory() as folder:
        for label, (table, style) in files.items():
            table.to_csv(path := Path(folder) / "mast.csv", index=False, **style)
            note = f"CPU time; {len(table):,} rows, {path.stat().st_size / 1e6:.0f} MB"
            report.row(f"20 years: {label}", seconds_to_read(path), "s", at_most=10, note=note)


if __name__ == "__main__":
    main()
