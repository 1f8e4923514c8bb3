"""The product of two long sums of terms c·tᵖ·L^q, by products of polynomials."""

import math
from collections import defaultdict
from collections.abc import Mapping
from functools import partial
from itertools import product
from typing import Any

from flint import acb_poly, fmpq_poly
from gmpy2 import mpq

from exactquad.arithmetic.balls import to_fmpq
from exactquad.budget import tick
from exactquad.certify.expansions.coefficients import Coefficient, Irrational, ball_of, form_of
from exactquad.certify.expansions.scales import Scale, compare
from exactquad.formula.constants.normal_form import Form

Terms = Mapping[Scale, Coefficient]

# These affect cost only.
_FEWEST_TERMS = 12  # of each sum
_MOST_GAPS = 4  # powers of t for each term


def convolved(left: Terms, right: Terms, floor: Scale | None) -> dict[Scale, Coefficient] | None:
    """The terms of the product that are not below the floor; None if this is no gain."""
    sums = left, right
    if min(map(len, sums)) < _FEWEST_TERMS or not all(s.is_plain for f in sums for s in f):
        return None
    firsts = [min(mpq(s.p) for s in f) for f in sums]
    gaps = {mpq(s.p) - first for f, first in zip(sums, firsts, strict=True) for s in f}
    step = mpq(
        math.gcd(*(g.numerator for g in gaps)) or 1, math.lcm(*(g.denominator for g in gaps))
    )
    if max(gaps) > _MOST_GAPS * step * max(map(len, sums)):
        return None
    is_rational = not any(isinstance(c, Irrational) for f in sums for c in f.values())
    rows = (_rows(f, first, step, is_rational) for f, first in zip(sums, firsts, strict=True))
    products: dict[mpq, Any] = defaultdict(int)
    for (q, a), (r, b) in product(*(row.items() for row in rows)):
        tick()
        products[q + r] += a * b
    terms: dict[Scale, Coefficient] = {}
    for q, polynomial in products.items():
        for k, c in enumerate(polynomial.coeffs()):
            scale = Scale(sum(firsts) + k * step, q)
            if floor is not None and compare(scale, floor) < 0:
                break
            if is_rational:
                terms[scale] = mpq(int(c.p), int(c.q))
            else:
                terms[scale] = Irrational(c, partial(_form_of_term, left, right, scale))
    return terms


def _rows(terms: Terms, first: mpq, step: mpq, is_rational: bool) -> dict[mpq, Any]:
    """For each power of L, a polynomial in t^step."""
    rows: dict[mpq, dict[int, Any]] = defaultdict(dict)
    for scale, c in terms.items():
        rows[scale.q][int((scale.p - first) / step)] = to_fmpq(c) if is_rational else ball_of(c)
    kind = fmpq_poly if is_rational else acb_poly
    return {q: kind([row.get(k, 0) for k in range(max(row) + 1)]) for q, row in rows.items()}


def _form_of_term(left: Terms, right: Terms, scale: Scale) -> Form:
    pairs = ((c, right.get(scale.over(s))) for s, c in left.items())
    return sum((form_of(c) * form_of(d) for c, d in pairs if d is not None), Form())
