"""Working in GMP's rationals, and the exact arithmetic of int, Fraction and decimal text."""

import math
from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from itertools import chain
from numbers import Rational
from operator import add, mul
from typing import Any

from gmpy2 import gcd, lcm, mpq, mpz

from exactquad.arithmetic.protocol import Arithmetic
from exactquad.arithmetic.reading import to_rational

# Past this size, a common denominator makes every sample so long that adding in pairs is faster.
_COMMON_DENOMINATOR_BITS = 2048
_LEAST_ROW, _LONGEST_ROW = 60, 5040


class InRationals(Arithmetic):
    """Reads, adds and extrapolates without rounding. Each subclass has its own `finish`."""

    def read(self, number: Any) -> Any:
        return number if type(number) is mpq else to_rational(number)

    def ratio(self, p: Any, q: Any = 1) -> mpq:
        return mpq(p, q)

    def strided_sums(
        self, samples: Sequence[Any], strides: Iterable[int], start: int = 0
    ) -> dict[int, Any]:
        """Put the samples over one denominator, so that the sums are sums of integers."""
        slices = {m: slice(-start % m, None, m) for m in strides if -start % m < len(samples)}
        if common := self._over_common_denominator(samples):
            integers, denominator = common
            length = row_length(slices, min(len(integers) // 8, _LONGEST_ROW))
            folded = _column_sums(integers, length) if length >= _LEAST_ROW else integers
            return {
                m: mpq(sum((integers if length % m else folded)[part]), denominator)
                for m, part in slices.items()
            }
        y = list(map(self.read, samples))
        return {m: pairwise_sum(y[part]) for m, part in slices.items()}

    def combine(self, numerators: Sequence[int], denominator: int, terms: Sequence[Any]) -> Any:
        return pairwise_sum(list(map(mul, terms, numerators))) / denominator

    def _over_common_denominator(self, y: Sequence[Any]) -> tuple[Sequence[Any], Any] | None:
        types = set(map(type, y))
        if types == {int}:
            return y, 1
        if types == {Fraction}:  # one call for both parts is faster than the two properties
            parts = list(chain.from_iterable(map(Fraction.as_integer_ratio, y)))
            numerators, denominators = parts[::2], parts[1::2]
        else:
            y = y if types <= {int, Fraction, mpq} else list(map(self.read, y))
            if not set(map(type, y)) <= {int, Fraction, mpq}:
                return None
            numerators, denominators = [x.numerator for x in y], [x.denominator for x in y]
        distinct, common = set(denominators), mpz(1)
        for denominator in distinct:
            common = lcm(common, denominator)
            if common.bit_length() > _COMMON_DENOMINATOR_BITS:
                return None
        factors = {denominator: int(common // denominator) for denominator in distinct}
        return list(map(mul, numerators, map(factors.__getitem__, denominators))), common


class RationalArithmetic(InRationals):
    """Nothing is rounded; results are Fractions."""

    name = "rational"

    @property
    def is_exact(self) -> bool:
        return True

    def finish(self, number: mpq) -> Fraction:
        return to_fraction(number)


def row_length(strides: Iterable[int], most: int) -> int:
    """A length of about ``most`` that the smallest strides divide.

    Samples laid out in such rows can be added up by column first, once for all those strides.
    """
    length = 1
    for m in sorted(strides):
        if math.lcm(length, m) <= most:
            length = math.lcm(length, m)
    return length * (most // length)


def _column_sums(integers: Sequence[Any], length: int) -> list[Any]:
    sums = list(integers[:length])
    for start in range(length, len(integers), length):
        row = integers[start : start + length]
        sums[: len(row)] = map(add, sums, row)
    return sums


def pairwise_sum(terms: list[Any]) -> Any:
    """Add neighbours, then their sums: long denominators meet only in the last few rounds."""
    while len(terms) > 1:
        terms = [*map(add, terms[::2], terms[1::2]), *terms[len(terms) & ~1 :]]
    return terms[0]


def common_unit(numbers: Collection[mpq]) -> mpq:
    """The largest rational of which all these are whole multiples."""
    return mpq(gcd(*(x.numerator for x in numbers)), lcm(*(x.denominator for x in numbers)))


def to_fraction(number: mpq) -> Fraction:
    """The Fraction for a GMP rational.

    Given a `numbers.Rational`, Fraction copies its parts as they are. Given two integers it would
    repeat the gcd, in quadratic time; given the mpq it would keep GMP's integers.
    """
    return Fraction(_Reduced(int(number.numerator), int(number.denominator)))  # type: ignore[call-overload]


class _Reduced:
    def __init__(self, numerator: int, denominator: int) -> None:
        self.numerator, self.denominator = numerator, denominator


Rational.register(_Reduced)
