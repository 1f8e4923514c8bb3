"""The strided sums of an integrand, a chunk at a time, so that memory does not grow with n."""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

from flint import acb
from gmpy2 import mpq

from exactquad.arithmetic.balls import PackedBall, pack, unpack
from exactquad.arithmetic.choose import choose, kind_of
from exactquad.arithmetic.protocol import Arithmetic
from exactquad.formula.exact import TooLong, length
from exactquad.limits import MAX_EXACT_BITS
from exactquad.method.divisors import divisors
from exactquad.method.sums import Sums
from exactquad.sampling.callables import CallableSampler
from exactquad.sampling.chunks import Progress, map_chunks


@dataclass(frozen=True)
class _Packed:
    ball: PackedBall


@dataclass(frozen=True)
class _Chunk:
    """A chunk's share of each sum, its end samples, and a sample of its highest kind."""

    strided: dict[int, Any]
    first: Any
    last: Any
    witness: Any


def stream(
    sampler: Any,
    arithmetic: Arithmetic | None,
    h: Any = 1,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Sums:
    """Keep one running sum for each divisor of n.

    With ``arithmetic`` None the samples and h choose it, as they would if all were at hand.
    """
    n, totals, witnesses = sampler.grid.n, dict[int, Any](), [h]
    first = last = None
    current = arithmetic
    for chunk in map_chunks(partial(_sum_chunk, sampler, arithmetic), n + 1, executor, progress):
        if arithmetic is None:
            witnesses = [h, max(*witnesses, chunk.witness, key=lambda y: kind_of(type(y)))]
            current = _choose(sampler, witnesses)
        assert current is not None
        with current.working():
            for m, share in chunk.strided.items():
                share = current.read(_received(share))
                totals[m] = current.read(totals[m]) + share if m in totals else share
        first, last = chunk.first if first is None else first, chunk.last
        if arithmetic is not None and type(totals[1]) is mpq and length(totals[1]) > MAX_EXACT_BITS:
            raise TooLong
    assert current is not None
    sums = Sums(current, n, first, last, totals)
    return sums.converted(current, lambda x: sums.arithmetic.read(_received(x)))


def _sum_chunk(sampler: Any, arithmetic: Arithmetic | None, start: int, stop: int) -> _Chunk:
    y = sampler.values(start, stop)
    witness = None if arithmetic else max(y, key=lambda value: kind_of(type(value)))
    arithmetic = arithmetic or _choose(sampler, y)
    with arithmetic.working():
        sums = arithmetic.strided_sums(y, divisors(sampler.grid.n), start)
        return _Chunk({m: _sent(s) for m, s in sums.items()}, _sent(y[0]), _sent(y[-1]), witness)


def _choose(sampler: CallableSampler, numbers: list[Any]) -> Arithmetic:
    with sampler.settings():
        return choose(numbers)


def _sent(number: Any) -> Any:
    return _Packed(pack(number)) if isinstance(number, acb) else number


def _received(number: Any) -> Any:
    return unpack(number.ball) if isinstance(number, _Packed) else number
