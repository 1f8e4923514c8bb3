"""The sums of product rules, here or on any executor. Each is the same wherever it is done."""

import pickle
import time
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import suppress
from functools import partial

from flint import acb

from exactquad.budget import Budget
from exactquad.certify.regions.product_rule import Sum
from exactquad.errors import OutOfTime
from exactquad.executors import answer, submitted

_MOST_BATCHES = 64  # a batch shares one message, and many batches spread the work evenly
_BETWEEN_LOOKS = 0.005  # seconds


def values_of(sums: Sequence[Sum], executor: Executor | None, budget: Budget) -> list[acb]:
    """Their values, in order. The caller must hold no precision, or threads would wait for it."""
    if executor is None:
        return [pickle.loads(pickle.dumps(each.value())) for each in sums]
    size = len(sums) // _MOST_BATCHES + 1
    batches = [sums[start : start + size] for start in range(0, len(sums), size)]
    values: list[acb] = []
    deadline = time.time() + budget.left()
    with submitted(partial(_batch, deadline), batches, executor) as futures:
        for future in futures:
            while not future.done() and time.time() < deadline:
                budget.look_at_clock()
                time.sleep(_BETWEEN_LOOKS)
            if not future.done() or (packed := answer(future)) is None:
                raise OutOfTime("the seconds allowed ran out")
            values += map(pickle.loads, packed)
    return values


def _batch(deadline: float, sums: Sequence[Sum]) -> list[bytes] | None:
    """A ball's radius is rounded on its way from a process, so every ball goes that way."""
    with suppress(OutOfTime), Budget(max(deadline - time.time(), _BETWEEN_LOOKS)):
        return [pickle.dumps(each.value()) for each in sums]
    return None
