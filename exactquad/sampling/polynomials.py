"""The strided sums of a polynomial, from a few samples of each stride."""

from itertools import pairwise
from math import comb
from typing import Any

from exactquad.arithmetic.protocol import Arithmetic
from exactquad.method.divisors import divisors
from exactquad.method.sums import Sums
from exactquad.sampling.chunks import Sampler
from exactquad.sampling.streaming import check_length


def is_worthwhile(degree: float, n: int) -> bool:
    """Whether the differences below take fewer operations than there are samples."""
    return len(divisors(n)) * (degree + 1) ** 2 < n


def polynomial_sums(sampler: Sampler, degree: int, arithmetic: Arithmetic) -> Sums:
    """The very sums that all the samples would give, in any arithmetic."""
    n = sampler.grid.n

    def sample(i: int) -> Any:
        return arithmetic.read(sampler.values(i, i + 1)[0])

    with arithmetic.working():
        strided = {}
        for m in divisors(n):
            indices = range(0, n + 1, m)
            first = [sample(i) for i in indices[: degree + 1]]
            strided[m] = _newtons_sum(first, len(indices), arithmetic)
            check_length(strided[m])
        return Sums(arithmetic, n, sample(0), sample(n), strided)


def _newtons_sum(first: list[Any], count: int, arithmetic: Arithmetic) -> Any:
    """y₀ + … + y_{count−1} = Σ C(count, j + 1)·Δʲy₀. A polynomial's later differences are zero."""
    leading, differences = [], first
    while differences:
        leading.append(differences[0])
        differences = [right - left for left, right in pairwise(differences)]
    return arithmetic.combine([comb(count, j + 1) for j in range(len(leading))], 1, leading)
