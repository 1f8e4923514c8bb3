"""Gregory's rule: the trapezoid rule, corrected at each end by differences of the samples there.

    ∫ = T + h·Σ_k g_k·(Δᵏy₀ + Δᵏyₙ),  with g = 1/12, −1/24, 19/720, …

where Δ at the right end looks inward, to the left. The series is asymptotic: its terms fall and
then grow, sooner for noisy data, so each end stops where its terms are smallest.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import accumulate
from operator import sub

from gmpy2 import mpq

# Up to this n, all the terms together make the Newton–Cotes rule, whose weights are positive.
FEW = 7


@cache
def _gregory_number(k: int) -> mpq:
    """The coefficient of zᵏ in z/log(1 + z)."""
    terms = (_gregory_number(j) * mpq((-1) ** (k - j + 1), k - j + 1) for j in range(k))
    return sum(terms) if k else mpq(1)


def coefficient(k: int) -> mpq:
    """g_k, exactly.

    >>> [str(coefficient(k)) for k in (1, 2, 3, 4)]
    ['1/12', '-1/24', '19/720', '-3/160']
    """
    return -_gregory_number(k + 1)


@dataclass(frozen=True)
class Correction:
    """One end's correction for h = 1, and the size of what it leaves out."""

    value: mpq
    remainder: mpq


def correction(inward: Sequence[mpq]) -> Correction:
    """The correction from the samples at one end, listed from the end inward."""
    terms: list[mpq] = []
    differences = list(inward)
    while len(differences) > 1:
        differences = list(map(sub, differences[1:], differences))
        terms.append(coefficient(len(terms) + 1) * differences[0])
    # One term can be small by accident, or zero by symmetry, so a stop is judged by the next two.
    # If the last two are the smallest, they are taken too.
    sizes = [abs(term) for term in terms]
    left_out = [max(sizes[k : k + 2]) for k in range(len(sizes) - 1)]
    remainder = min(left_out, default=sizes[0])
    stop = left_out.index(remainder) if left_out else 0
    if len(sizes) <= FEW or left_out[-1] == remainder:
        stop = len(sizes)
    if len(sizes) > FEW and stop > 3 and 20 * remainder > sizes[2]:
        remainder = max(remainder, 3 * sum(sizes[2:stop]))  # terms that barely fall: a long tail
    return Correction([mpq(0), *accumulate(terms)][stop], remainder)
