"""Splitting the samples into chunks, and running them here or on any Executor."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from functools import partial
from typing import Any, Protocol

from exactquad.budget import Progress
from exactquad.callables.calling import CallFailed
from exactquad.executors import answer, check_executor, submitted
from exactquad.sampling.grid import Grid

_LARGEST_CHUNK = 2**14
_LEAST_CHUNKS = 64  # so that a few costly samples still spread over the workers
_IN_FLIGHT = 128  # chunks, whose results may have to wait in memory


class Sampler(Protocol):
    """An integrand on a grid. It is plain data, so that it can be sent to another process."""

    @property
    def grid(self) -> Grid: ...

    def values(self, start: int, stop: int) -> list[Any]:
        """The samples from the index ``start`` up to ``stop``."""


def map_chunks(
    task: Callable[[int, int], Any],
    count: int,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Iterator[Any]:
    """``task(start, stop)`` for each chunk of range(count), in order.

    The chunks depend on the count alone, so the result does not depend on the executor.
    """
    size = max(1, min(count // _LEAST_CHUNKS, _LARGEST_CHUNK))
    starts = range(0, count, size)
    bounds = ((start, min(start + size, count)) for start in starts)
    check_executor(executor)
    if executor is None:
        results: Iterator[Any] = (task(*chunk) for chunk in bounds)
    else:
        results = _submitted(task, bounds, executor)
    for done, result in enumerate(results, 1):
        if progress:
            progress(done / len(starts))
        yield result


def _submitted(
    task: Callable[[int, int], Any], waiting: Iterator[tuple[int, int]], executor: Executor
) -> Iterator[Any]:
    with submitted(partial(_run, task), waiting, executor, _IN_FLIGHT) as futures:
        try:
            yield from map(answer, futures)
        except CallFailed as failure:
            raise failure from failure.original


def _run(task: Callable[[int, int], Any], chunk: tuple[int, int]) -> Any:
    return task(*chunk)
