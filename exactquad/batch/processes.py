"""Worker processes that take one case at a time, so that whatever kills one loses only its case.

They also let the command keep its budget when a call into Arb overruns or aborts: a timer that the
system enforces ends the worker, and the command lives on to refuse.
"""

import multiprocessing
import os
import signal
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from multiprocessing.connection import Connection, wait
from typing import Any, Generic, TypeVar

from exactquad.batch.cases import Case
from exactquad.batch.rows import most_seconds
from exactquad.budget import Progress
from exactquad.errors import ExactquadError, IntegrationError, WorkerDied
from exactquad.executors import explained, follow_parent

R = TypeVar("R")
Task = Callable[[Case, Progress | None], R]

_OVERRUN, _SPARE_SECONDS = 1.2, 0.5  # the timer allows this multiple of the budget, and this more
_LONGEST = 10**8  # seconds that every system's timer can hold
_HAS_TIMERS = hasattr(signal, "setitimer")


def in_processes(
    task: Task[R],
    cases: Sequence[Case],
    jobs: int,
    timed: bool = False,
    progress: Progress | None = None,
) -> Generator[R | ExactquadError, None, None]:
    """What the task makes of each case, in order; or its error, or why its worker gave no answer.

    Closing the generator stops the workers, even in the middle of a case.
    """
    workers = [_Worker(task, timed, progress) for _ in range(min(jobs, len(cases)))]
    waiting = iter(enumerate(cases))
    answers: dict[int, R | ExactquadError] = {}
    try:
        for index in range(len(cases)):
            while index not in answers:
                for worker in workers:
                    while worker.index is None and (following := next(waiting, None)):
                        answers |= worker.begin(*following)
                busy = {worker.pipe: worker for worker in workers if worker.index is not None}
                for pipe in wait(list(busy)) if index not in answers else ():
                    answers |= busy[pipe].hear()
            yield answers.pop(index)
    finally:
        for worker in workers:
            worker.stop()


class _Worker(Generic[R]):
    """``index`` is that of the case in hand. The process starts when it is needed."""

    def __init__(self, task: Task[R], timed: bool, progress: Progress | None) -> None:
        self._settings, self._progress = (task, timed, progress is not None), progress
        self._process: multiprocessing.Process | None = None
        self.index: int | None = None
        self.pipe: Any = None

    def begin(self, index: int, case: Case) -> dict[int, R | ExactquadError]:
        """Hand a case over. One that cannot be sent has its answer at once."""
        if self._process is None:
            self.pipe, theirs = multiprocessing.Pipe()
            self._process = multiprocessing.Process(target=_serve, args=(theirs, *self._settings))
            self._process.start()
            theirs.close()
        try:
            self.pipe.send(case)
        except OSError:  # the worker has died, which `hear` will find
            pass
        except Exception as error:
            return {index: explained(error)}
        self.index = index
        return {}

    def hear(self) -> dict[int, R | ExactquadError]:
        """Read one message: the answer, or else a report of progress."""
        assert self.index is not None and self._process is not None
        try:
            message = self.pipe.recv()
        except (EOFError, OSError):
            self._process.join()
            message = _cause_of_death(self._process.exitcode)
            self.stop()
        except Exception as error:
            message = explained(error)
        if isinstance(message, float) and self._progress:
            self._progress(message)
            return {}
        index, self.index = self.index, None
        return {index: message}

    def stop(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.join()
            self.pipe.close()
            self._process = None


def _cause_of_death(code: int | None) -> IntegrationError:
    if _HAS_TIMERS and code in (-signal.SIGALRM, -signal.SIGPROF):
        return IntegrationError(
            "the seconds allowed ran out in one step that cannot be interrupted; "
            "allow more with --seconds, or ask for fewer digits"
        )
    return WorkerDied("its worker process died, perhaps for want of memory")


def _serve(pipe: Connection, task: Task[Any], timed: bool, reports: bool) -> None:
    follow_parent()
    if timed:
        os.dup2(2, 1)  # FLINT's last words must not get into the command's output
    while True:
        try:
            case = pipe.recv()
            with _time_limit(case) if timed and _HAS_TIMERS else nullcontext():
                answer = task(case, pipe.send if reports else None)
            pipe.send(answer)
        except EOFError:
            return
        except ExactquadError as error:
            pipe.send(error)
        except Exception as error:
            pipe.send(explained(error))


@contextmanager
def _time_limit(case: Case) -> Iterator[None]:
    """The timer's signal ends the process. A default budget counts the processor's time."""
    timer, its_signal = signal.ITIMER_PROF, signal.SIGPROF
    if case.options.get("seconds"):
        timer, its_signal = signal.ITIMER_REAL, signal.SIGALRM
    signal.signal(its_signal, signal.SIG_DFL)
    signal.setitimer(timer, min(_OVERRUN * most_seconds(case) + _SPARE_SECONDS, _LONGEST))
    try:
        yield
    finally:
        signal.setitimer(timer, 0)
