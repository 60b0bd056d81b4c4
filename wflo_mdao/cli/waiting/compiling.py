"""Say on standard error that kernels are being compiled, and on a terminal show a bar."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from wflo_mdao.physics.simd.jit import on_compile

_NOTICE = "Compiling kernels for this wake model. Later runs reuse them if the kernel cache can be written."


@contextmanager
def compile_display(say: Callable[[str], None], expected: int) -> Iterator[None]:
    """Report the compiling that happens inside the block. The bar is drawn for about `expected` kernels."""
    done, first_began = 0, None

    @contextmanager
    def compiling(name: str) -> Iterator[None]:
        nonlocal done, first_began
        if first_began is None:
            first_began = time.monotonic()
            say(_NOTICE)
        with _bar() as bar:
            task = bar.add_task("compiling", total=max(expected, done + 1), completed=done, name=name)
            bar.tasks[task].start_time = first_began
            yield
        done += 1

    with on_compile(compiling):
        yield


def _bar() -> Any:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    console = Console(stderr=True, highlight=False)
    columns = (
        TextColumn("{task.description:<14}"),
        BarColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.fields[name]}"),
    )
    settings = {"transient": True, "redirect_stdout": False, "disable": not console.is_terminal}
    return Progress(*columns, console=console, refresh_per_second=2, get_time=time.monotonic, **settings)
