"""Other ways to write a form, one of which may be shorter."""

import math
from collections.abc import Iterator

from gmpy2 import mpq

from exactquad.certify.exact.identities import Factors, product
from exactquad.certify.exact.writing import kept, reciprocal
from exactquad.formula.constants.logarithms import added_up, as_counts, by_factor
from exactquad.formula.constants.normal_form import Atom, Form
from exactquad.formula.constants.vanishing import enclosure, is_algebraic
from exactquad.propose.polynomials import factorise, in_lowest_terms, square_root

_MOST_POWER = 8  # of an argument in a merged logarithm


def spellings(z: Form) -> Iterator[Factors]:
    """In lowest terms, with logarithms merged, and either of those factored."""
    rest, groups = by_factor(lowest := in_lowest_terms(z))
    merged = sum((factor * _merged(multiples) for factor, multiples in groups.items()), rest)
    for form in dict.fromkeys([lowest, merged]):
        if form.terms:
            yield [(form, 1)]
            yield factorise(form, False)


def _merged(multiples: dict[Atom, mpq]) -> Form:
    unit, counts = as_counts(multiples)
    if not all(is_algebraic(x) and abs(n) <= _MOST_POWER for x, n in counts.items()):
        return added_up(multiples)
    whole = product(x**n if n > 0 else reciprocal(x) ** -n for x, n in counts.items())
    if enclosure(whole).real < 1:
        whole, unit = reciprocal(whole), -unit
    root = square_root(whole) if len(whole.terms) == 2 else whole
    if root != whole and frozenset() in root.terms:  # as 3 + 2√2 is the square of 1 + √2
        whole, unit = root * int(math.copysign(1, enclosure(root).real.mid())), unit * 2
    return kept("log", whole) * unit
