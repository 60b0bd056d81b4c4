"""Show a search's progress on standard error: a bar on a terminal, and an occasional line anywhere else."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

_LOG_SECONDS = 10


@contextmanager
def progress_display(units: str) -> Iterator[Callable[[Any], None]]:
    """Yield a driver callback that shows the search's stage and its best objective, in `units`."""
    console, due = Console(stderr=True, highlight=False), time.monotonic()
    columns = (
        TextColumn("{task.description:<14}"),
        BarColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.fields[best]}"),
    )
    bar = Progress(*columns, console=console, transient=True, refresh_per_second=4)

    def show(progress: Any) -> None:
        nonlocal due
        best = "no feasible layout yet" if progress.objective is None else f"best {progress.objective:,.3f} {units}"
        if console.is_terminal:
            if not bar.tasks:  # the bar starts at the first report, so that its clock leaves out the start-up
                bar.add_task("", total=None, best="")
                bar.start()
            total = 1 if progress.fraction else None
            bar.update(bar.task_ids[0], total=total, completed=progress.fraction, description=progress.stage, best=best)
        elif time.monotonic() >= due:
            due = time.monotonic() + _LOG_SECONDS
            console.print(f"{progress.fraction:4.0%} {progress.stage}: {best}")

    try:
        yield show
    finally:
        if bar.tasks:
            bar.stop()
