"""The one driver of executors: submit work in order, and say why a worker gave no answer."""

import os
import re
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager
from itertools import islice
from typing import Any, TypeVar

from exactquad.errors import ExactquadError, InputError, WorkerDied, WorkerError
from exactquad.limits import MAX_JOBS, whole_number

T = TypeVar("T")
R = TypeVar("R")

# The type of these errors varies with the executor and the version of Python.
_CANNOT_TRAVEL = re.compile("pickl|serializ|local object", re.IGNORECASE)


def check_executor(executor: object) -> None:
    """Refuse what cannot take work."""
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor must be a concurrent.futures.Executor, not {executor!r}")


def count_of_jobs(jobs: int | None, executor: Executor | None = None) -> int:
    """How many processes of our own are asked for. One is no more than the caller's."""
    if executor is not None and jobs is not None:
        raise InputError("jobs and executor exclude each other")
    check_executor(executor)
    return 1 if jobs is None else whole_number("jobs", jobs, MAX_JOBS)


@contextmanager
def workers(jobs: int | None, executor: Executor | None = None) -> Iterator[Executor | None]:
    """The caller's executor, or one with so many processes; None for the work to be done here."""
    if (count := count_of_jobs(jobs, executor)) == 1:
        yield executor
        return
    from concurrent.futures import ProcessPoolExecutor

    pool = ProcessPoolExecutor(count, initializer=follow_parent)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def follow_parent() -> None:
    """In a worker's process: leave Ctrl-C to the parent, and exit if the parent dies."""
    import multiprocessing

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def submitted(
    task: Callable[[T], R], items: Iterable[T], executor: Executor, ahead: int | None = None
) -> Iterator[Iterator[Future[R]]]:
    """The future of ``task(item)`` for each item, in order. The block's end cancels what is left.

    All are submitted at once or, to bound the results that wait in memory, so many ``ahead``.
    """
    futures: deque[Future[R]] = deque()
    fresh = (submit(task, item, executor) for item in items)

    def in_order() -> Iterator[Future[R]]:
        while futures:
            yield futures[0]
            futures.popleft()
            futures.extend(islice(fresh, 1))

    try:
        futures.extend(islice(fresh, ahead))
        yield in_order()
    finally:
        for future in futures:
            future.cancel()


def submit(task: Callable[[T], R], item: T, executor: Executor) -> Future[R]:
    """An executor that does not take the work gives a future that has failed."""
    try:
        return executor.submit(task, item)
    except Exception as error:
        future: Future[R] = Future()
        future.set_exception(
            _fault_of_workers(error) or WorkerError(f"the executor took no work: {error}")
        )
        return future


def answer(future: Future[R]) -> R:
    """The task's result or its own error; a `WorkerError` if the fault lies with the workers."""
    try:
        return future.result()
    except ExactquadError:
        raise
    except Exception as error:
        if failure := _fault_of_workers(error):
            raise failure from error
        raise


def explained(error: Exception) -> WorkerError:
    """Any error that came from a worker, without its stack frames."""
    if isinstance(error, WorkerError):
        return type(error)(str(error))
    cause = f"{type(error).__name__}: {error}"
    return _fault_of_workers(error) or WorkerError(f"a worker could not finish: {cause}")


def _fault_of_workers(error: Exception) -> WorkerError | None:
    if isinstance(error, BrokenExecutor):
        return WorkerDied("a worker died and broke the executor, perhaps for want of memory")
    if type(error).__name__ == "KilledWorker":  # Dask's, whose cluster lives on
        return WorkerDied("a worker died, perhaps for want of memory")
    if _CANNOT_TRAVEL.search(cause := f"{type(error).__name__}: {error}"):
        return WorkerError(
            "the work cannot be sent to the workers; a function must be defined at module level "
            f"({cause})"
        )
    return None


def portable(value: Any) -> Any:
    """For `__reduce__`: what pickles as the value, even if it is or holds a number like mp.pi.

    Pickle refuses mpmath's constants, and all numbers of a context other than ``mp``. They
    arrive as the same constants and numbers of the worker's ``mp``.
    """
    if type(value) in (list, tuple):
        return type(value)(map(portable, value))
    if type(value) is dict:
        return {key: portable(item) for key, item in value.items()}
    mpmath = sys.modules.get("mpmath")
    if mpmath and isinstance(getattr(type(value), "context", None), mpmath.MPContext):
        if isinstance(value, value.context.constant):
            return _Arrives(_constant, value.name)
        if isinstance(value, value.context.mpf):
            return mpmath.mp.make_mpf(value._mpf_)
        if isinstance(value, value.context.mpc):
            return mpmath.mp.make_mpc(value._mpc_)
    return value


class _Arrives:
    """Unpickles as ``make(argument)``."""

    def __init__(self, make: Callable[[Any], Any], argument: Any) -> None:
        self._recipe = make, (argument,)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._recipe


def _constant(name: str) -> Any:
    from mpmath import mp

    return next(x for x in vars(mp).values() if isinstance(x, mp.constant) and x.name == name)
