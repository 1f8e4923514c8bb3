"""Splitting the samples into chunks, and running them here or on any Executor."""

import re
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from itertools import islice
from typing import Any, Protocol

from exactquad.errors import InputError
from exactquad.sampling.calls import CallFailed
from exactquad.sampling.grid import Grid

Progress = Callable[[float], None]

_LARGEST_CHUNK = 2**14
_LEAST_CHUNKS = 64  # so that a few costly samples still spread over the workers
_IN_FLIGHT = 128


class Sampler(Protocol):
    """An integrand on a grid. It is plain data, so that it can be sent to another process."""

    @property
    def grid(self) -> Grid: ...

    def values(self, start: int, stop: int) -> list[Any]:
        """The samples from the index ``start`` up to ``stop``."""


def check_executor(executor: object) -> None:
    """Refuse what cannot run the chunks."""
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor must be a concurrent.futures.Executor, not {executor!r}")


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
    """Like Executor.map, but with a bounded number of results waiting in memory."""
    futures: deque[Future[Any]] = deque()
    try:
        futures.extend(executor.submit(task, *chunk) for chunk in islice(waiting, _IN_FLIGHT))
        while futures:
            yield futures.popleft().result()
            futures.extend(executor.submit(task, *chunk) for chunk in islice(waiting, 1))
    except CallFailed as failure:
        raise failure from failure.original
    except BrokenExecutor as error:
        raise InputError(f"a worker died while sampling the integrand: {error}") from error
    except Exception as error:
        if not re.search("pickle|local object", str(error), re.IGNORECASE):  # types vary by version
            raise
        raise InputError(
            f"the integrand cannot be sent to the workers; define it at module level ({error})"
        ) from error
    finally:
        for future in futures:
            future.cancel()
