"""The strided sums of an integrand, a chunk at a time, so that memory does not grow with n."""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

from gmpy2 import mpq

from exactquad.arithmetic.choose import choose, highest
from exactquad.arithmetic.protocol import Arithmetic
from exactquad.arithmetic.rational import RationalArithmetic
from exactquad.budget import Progress
from exactquad.formula.evaluate.exact import TooLong, length
from exactquad.limits import MAX_EXACT_BITS
from exactquad.method.divisors import divisors
from exactquad.method.sums import Sums
from exactquad.sampling.callables import CallableSampler
from exactquad.sampling.chunks import Sampler, map_chunks


@dataclass(frozen=True)
class _Chunk:
    """A chunk's share of each sum, its end samples, and a sample of its highest kind."""

    strided: dict[int, Any]
    first: Any
    last: Any
    decisive: Any


def stream(
    sampler: Sampler,
    arithmetic: Arithmetic | None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> tuple[Sums, Any]:
    """Keep one running sum for each divisor of n.

    With ``arithmetic`` None the samples choose it, as they would if all were at hand. A sample of
    the kind that decided is then returned too.
    """
    n, current = sampler.grid.n, arithmetic or RationalArithmetic()
    totals: dict[int, Any] = {}
    first = last = None
    decisive: Any = 0
    for chunk in map_chunks(partial(_sum_chunk, sampler, arithmetic), n + 1, executor, progress):
        shares = chunk.strided
        if arithmetic is None:  # a chunk may be of another kind than those before it
            decisive = highest([decisive, chunk.decisive])
            current = _choose(sampler, [decisive])
            totals, shares = _read(totals, current), _read(shares, current)
        with current.working():
            for m, share in shares.items():
                totals[m] = totals[m] + share if m in totals else share
        first, last = chunk.first if first is None else first, chunk.last
        if arithmetic is not None:
            check_length(totals[1])
    with current.working():
        return Sums(current, n, current.read(first), current.read(last), totals), decisive


def _read(sums: dict[int, Any], arithmetic: Arithmetic) -> dict[int, Any]:
    with arithmetic.working():
        return {m: arithmetic.read(total) for m, total in sums.items()}


def check_length(total: Any) -> None:
    """Give up on a formula's rational sum that is past the limit."""
    if type(total) is mpq and length(total) > MAX_EXACT_BITS:
        raise TooLong


def _sum_chunk(sampler: Sampler, arithmetic: Arithmetic | None, start: int, stop: int) -> _Chunk:
    y = sampler.values(start, stop)
    decisive = None if arithmetic else highest(y)
    arithmetic = arithmetic or _choose(sampler, y)
    with arithmetic.working():
        sums = arithmetic.strided_sums(y, divisors(sampler.grid.n), start)
    return _Chunk(sums, y[0], y[-1], decisive)


def _choose(sampler: Sampler, numbers: list[Any]) -> Arithmetic:
    assert isinstance(sampler, CallableSampler)  # a formula's arithmetic is chosen beforehand
    with sampler.settings():
        return choose(numbers)
