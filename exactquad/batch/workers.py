"""The rows of a table in their order: computed here, on any Executor, or in worker processes."""

from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import Executor, Future
from contextlib import closing
from dataclasses import replace

from exactquad.batch.cases import Case
from exactquad.batch.processes import in_processes
from exactquad.batch.rows import Row, attempt_row, failed_row
from exactquad.budget import Progress
from exactquad.executors import answer, count_of_jobs, explained, submit, submitted

# These affect only the cost: a batch shares one message, and many batches spread the work evenly.
_LARGEST_BATCH = 16
_LEAST_BATCHES = 64

Batch = Sequence[Case]


def compute_rows(
    cases: Sequence[Case],
    jobs: int | None = None,
    executor: Executor | None = None,
    timed: bool = False,
) -> Generator[Row, None, None]:
    """One row for each case. Closing the generator stops the work.

    With ``timed`` even one job gets a process, which is ended if a case overruns its budget.
    """
    count = count_of_jobs(jobs, executor)
    if executor is not None:
        yield from _on_executor(cases, executor)
    elif count > 1 or timed:
        yield from _in_processes(cases, count, timed)
    else:
        yield from map(attempt_row, cases)


def _attempt(case: Case, progress: Progress | None = None) -> Row:
    """A row comes back without its integral: the caller has that, and it may not pickle."""
    return replace(attempt_row(case), f=None, a=None, b=None, values={})


def _with_integral(row: Row, case: Case) -> Row:
    return replace(row, f=case.f, a=case.a, b=case.b, values=dict(case.values))


def _attempt_batch(batch: Batch) -> list[Row]:
    return list(map(_attempt, batch))


def _collect(batch: Batch, future: Future[list[Row]], executor: Executor) -> list[Row]:
    """A batch's rows. If it failed as a whole, each case is sent alone, to lose no other."""
    try:
        return list(map(_with_integral, answer(future), batch))
    except Exception as error:
        if len(batch) == 1:
            return [failed_row(batch[0], explained(error))]
    alone = (([case], submit(_attempt_batch, [case], executor)) for case in batch)
    return [row for single, retry in alone for row in _collect(single, retry, executor)]


def _on_executor(cases: Sequence[Case], executor: Executor) -> Iterator[Row]:
    """The caller's executor cannot be replaced, so if it breaks, the unfinished rows fail."""
    size = max(1, min(len(cases) // _LEAST_BATCHES, _LARGEST_BATCH))
    batches = [cases[start : start + size] for start in range(0, len(cases), size)]
    with submitted(_attempt_batch, batches, executor) as futures:
        for batch, future in zip(batches, futures, strict=True):
            yield from _collect(batch, future, executor)


def _in_processes(cases: Sequence[Case], jobs: int, timed: bool) -> Iterator[Row]:
    with closing(in_processes(_attempt, cases, jobs, timed)) as answers:
        for case, row in zip(cases, answers, strict=True):
            yield _with_integral(row, case) if isinstance(row, Row) else failed_row(case, row)
