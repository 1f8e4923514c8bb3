"""Ways to compute one and the same rule. In exact arithmetic they all give the same number.

A recipe has two stages, which can be rounded separately: adding up samples (`Adder`), and
everything that follows (``arithmetic``).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import reduce
from itertools import chain
from operator import add
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactquad.arithmetic.emulated import EmulatedArithmetic, Rounded
from exactquad.arithmetic.protocol import Arithmetic
from exactquad.method.extrapolation import composite
from exactquad.method.sums import limit_estimates
from exactquad.method.table import strides_of
from exactquad.round_off.summation import Summation


class Start(NamedTuple):
    """The first ``column`` of a table, and the strides of its ``rows``. The rest follows."""

    column: list[Any]
    rows: tuple[int, ...] = (1,)


@dataclass(frozen=True)
class Adder:
    """Adds up the samples ``y`` in a ``stage`` of its own, and hands each sum to the next one.

    A sum is made once, however many tables are built on it.
    """

    y: Any  # a list, or an array in a subclass
    weights: Sequence[mpq]
    summation: Summation
    stage: EmulatedArithmetic
    _sums: dict[tuple[int | str, ...], tuple[mpq, mpq]] = field(default_factory=dict)

    def trapezoid(self, m: int, following: Arithmetic) -> Any:
        """y₀/2 + y_m + y_2m + … + yₙ/2."""
        if (m,) not in self._sums:
            ends, early = self._times(self.y[:: len(self.y) - 1], mpq(1, 2))
            self._add((m,), self._joined(ends[:1], self.y[m:-1:m], ends[1:]), early)
        return _handed_over(*self._sums[m,], following)

    def simpson(self, following: Arithmetic) -> Any:
        """y₀ + yₙ + 4·y₁ + 2·y₂ + … + 4·yₙ₋₁."""
        if (key := ("simpson",)) not in self._sums:
            terms = self._joined(self.y[:1], self.y[-1:], self.y[1:-1])
            terms[2::2], in_odd = self._times(terms[2::2], mpq(4))
            terms[3::2], in_even = self._times(terms[3::2], mpq(2))
            self._add(key, terms, in_odd + in_even)
        return _handed_over(*self._sums[key], following)

    def areas(self, h: mpq, following: Arithmetic) -> Any:
        """y₀·h + y₁·h + …"""
        if (key := ("areas",)) not in self._sums:
            self._add(key, *self._times(self.y, h))
        return _handed_over(*self._sums[key], following)

    def stretch(self, start: int, m: int, following: Arithmetic) -> Any:
        """The m samples from y_start on."""
        if (start, m) not in self._sums:
            self._sums[start, m] = self.summation(self.stage, self.y[start : start + m])
        return _handed_over(*self._sums[start, m], following)

    def weighted(self, following: Arithmetic) -> Any:
        """Σ w·y, with the weights as the following stage has them."""
        stage = self.stage.afresh()
        distinct = {id(w): w for w in self.weights}  # few differ, and they may be long to compare
        factors = {key: following.ratio(w.numerator, w.denominator) for key, w in distinct.items()}
        terms, bound = [], mpq(0)
        for weight, sample in zip(self.weights, self.y, strict=True):
            factor = factors[id(weight)]
            if isinstance(factor, Rounded):
                factor, bound = factor.value, bound + abs(sample) * factor.error
            term, error = stage.round(sample * factor)
            terms.append(term)
            bound += error
        total, error = self.summation(stage, terms)
        return _handed_over(total, bound + error, following)

    def _add(self, key: tuple[int | str, ...], terms: Any, in_terms: mpq) -> None:
        total, bound = self.summation(self.stage, terms)
        self._sums[key] = total, bound + in_terms

    def _times(self, y: Any, factor: mpq) -> tuple[Any, mpq]:
        """The rounded products, and a bound on all their errors together."""
        products = [self.stage.round(sample * factor) for sample in y]
        return [product for product, _ in products], sum((error for _, error in products), mpq(0))

    def _joined(self, *parts: Any) -> Any:
        return list(chain(*parts))


def _handed_over(total: mpq, bound: mpq, following: Arithmetic) -> Any:
    return Rounded(total, bound, following) if isinstance(following, EmulatedArithmetic) else total


Recipe = Callable[[Adder, Any, tuple[int, ...], Arithmetic], Start]


def _trapezoid_sum(adder: Adder, h: Any, m: int, arithmetic: Arithmetic) -> Any:
    """T(m) = (y₀/2 + y_m + y_2m + … + yₙ/2)·(h·m)."""
    return adder.trapezoid(m, arithmetic) * (h * arithmetic.ratio(m))


def by_trapezoids(adder: Adder, h: Any, rows: tuple[int, ...], arithmetic: Arithmetic) -> Start:
    """A_m from T(1) and T(m)."""
    fine = _trapezoid_sum(adder, h, 1, arithmetic)
    if rows == (1,):
        return Start([fine])
    first = [composite(fine, _trapezoid_sum(adder, h, m, arithmetic), m, arithmetic) for m in rows]
    return Start(first, rows)


def by_the_paper(adder: Adder, h: Any, rows: tuple[int, ...], arithmetic: Arithmetic) -> Start:
    """A_m as the sum over its parts of (U∞ + O∞)/2."""
    if rows == (1,):
        return by_trapezoids(adder, h, rows, arithmetic)

    def part(start: int, m: int) -> Any:
        under, over = (adder.stretch(i, m, arithmetic) * h for i in (start, start + 1))
        first = arithmetic.read(adder.y[start]) * h
        under, over = limit_estimates(under, over, first, m, arithmetic)
        return (under + over) / arithmetic.ratio(2)

    first = [reduce(add, (part(i, m) for i in range(0, len(adder.y) - 1, m))) for m in rows]
    return Start(first, rows)


def by_weights(adder: Adder, h: Any, rows: tuple[int, ...], arithmetic: Arithmetic) -> Start:
    """(Σ w·y)·h. Rounding the weights and the last product count as the extrapolation."""
    return Start([adder.weighted(arithmetic) * h])


def by_the_textbook(adder: Adder, h: Any, rows: tuple[int, ...], arithmetic: Arithmetic) -> Start:
    """Simpson's rule as most programs have it: one sum, times h, over 3."""
    return Start([adder.simpson(arithmetic) * h / arithmetic.ratio(3)])


def by_heights(adder: Adder, h: Any, rows: tuple[int, ...], arithmetic: Arithmetic) -> Start:
    """Rectangles as (Σ y)·h."""
    return Start([adder.stretch(0, len(adder.y), arithmetic) * h])


def by_areas(adder: Adder, h: Any, rows: tuple[int, ...], arithmetic: Arithmetic) -> Start:
    """Rectangles as Σ y·h. The products count as the summation."""
    return Start([adder.areas(h.value if isinstance(h, Rounded) else h, arithmetic)])


def by_rombergs_scheme(
    adder: Adder, h: Any, rows: tuple[int, ...], arithmetic: Arithmetic
) -> Start:
    """The trapezoid sums themselves, with T(1) as the last row."""
    return on_strides(adder, h, strides_of(rows), arithmetic)


def on_strides(adder: Adder, h: Any, strides: tuple[int, ...], arithmetic: Arithmetic) -> Start:
    """The trapezoid sums of exactly these strides."""
    return Start([_trapezoid_sum(adder, h, m, arithmetic) for m in strides], strides)
