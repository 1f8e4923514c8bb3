"""Ways to add numbers up. Each takes the rounding of one operation, and returns the sum with a
bound on its error."""

from collections.abc import Callable, Sequence

from gmpy2 import mpq

Round = Callable[[mpq], tuple[mpq, mpq]]
Summation = Callable[[Sequence[mpq], Round], tuple[mpq, mpq]]


def _plain(terms: Sequence[mpq], fl: Round) -> tuple[mpq, mpq]:
    """From left to right."""
    total, bound = terms[0], mpq(0)
    for term in terms[1:]:
        total, error = fl(total + term)
        bound += error
    return total, bound


def _pairwise(terms: Sequence[mpq], fl: Round) -> tuple[mpq, mpq]:
    """The sum of the first ⌊n/2⌋ terms, plus the sum of the rest."""
    if len(terms) == 1:
        return terms[0], mpq(0)
    middle = len(terms) // 2
    (left, left_bound), (right, right_bound) = (
        _pairwise(terms[:middle], fl),
        _pairwise(terms[middle:], fl),
    )
    total, error = fl(left + right)
    return total, left_bound + right_bound + error


def _compensated(terms: Sequence[mpq], fl: Round) -> tuple[mpq, mpq]:
    """Kahan's. The total less the excess is off only by the three small roundings of each step."""
    total, excess, bound = terms[0], mpq(0), mpq(0)
    for term in terms[1:]:
        corrected, first = fl(term - excess)
        before, total = total, fl(total + corrected)[0]
        taken, second = fl(total - before)
        excess, third = fl(taken - corrected)
        bound += first + second + third
    return total, bound + abs(excess)


def _exact(terms: Sequence[mpq], fl: Round) -> tuple[mpq, mpq]:
    """With no error until the sum is rounded to the format, as `math.fsum` does."""
    return fl(sum(terms))


SUMMATIONS: dict[str, Summation] = {
    "plain": _plain,
    "pairwise": _pairwise,
    "compensated": _compensated,
    "exact": _exact,
}
