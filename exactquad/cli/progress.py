"""A progress bar that appears only on a terminal, and only once a run has turned out long."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

_PATIENCE_SECONDS = 1.0


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[..., None] | None]:
    """Yields a function that takes the share done and perhaps a new description, or None."""
    if not sys.stderr.isatty():
        yield None
        return
    began = time.monotonic()
    bar: Any = None

    def update(share: float, text: str = description) -> None:
        nonlocal bar
        if bar is None and time.monotonic() - began > _PATIENCE_SECONDS:
            from rich.console import Console
            from rich.progress import BarColumn, Progress, TaskProgressColumn

            columns = ("{task.description}", BarColumn(20), TaskProgressColumn())
            bar = stack.enter_context(
                Progress(*columns, console=Console(stderr=True), transient=True)
            )
            bar.add_task(text, total=1)
        if bar is not None:
            bar.update(bar.task_ids[0], completed=share, description=text)

    with ExitStack() as stack:
        yield update
