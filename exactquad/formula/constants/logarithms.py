"""Proofs that logarithms cancel, as the arctangents of Machin's formula do."""

import math
from collections import defaultdict

from flint import acb, arb
from gmpy2 import mpq

from exactquad.arithmetic.balls import precision, to_fmpq
from exactquad.arithmetic.rational import common_unit
from exactquad.formula.constants.closed_forms import guess_rational
from exactquad.formula.constants.normal_form import I_PI, Atom, Form, exp
from exactquad.formula.constants.vanishing import vanishes

_BITS = 256
_MOST_POWER = 64  # to which an argument is raised; cost only


def with_logarithms_cancelled(z: Form) -> Form:
    """An equal form, in which a sum of logarithms that is a rational multiple of iπ is that."""
    rest, groups = by_factor(z)
    return sum((factor * _sum(multiples) for factor, multiples in groups.items()), rest)


def by_factor(z: Form) -> tuple[Form, dict[Form, dict[Atom, mpq]]]:
    """The terms that are not linear in a logarithm; and the others, by what it is multiplied by."""
    groups: dict[Form, dict[Atom, mpq]] = defaultdict(dict)
    rest = Form()
    for product, c in z.terms.items():
        logs = [(a, r) for a, r in product if a.name == "log"]
        if len(logs) == 1 and logs[0][1] == 1:
            groups[Form([(product - {logs[0]}, mpq(1))])][logs[0][0]] = c
        else:
            rest += Form([(product, c)])
    return rest, groups


def as_counts(multiples: dict[Atom, mpq]) -> tuple[mpq, dict[Form, int]]:
    """A sum of logarithms as a unit times Σ n·log a: the unit, and the whole n for each a."""
    unit = common_unit(multiples.values())
    return unit, {a.args[0]: int(c / unit) for a, c in multiples.items()}


def added_up(multiples: dict[Atom, mpq]) -> Form:
    """A sum of logarithms, as it stands."""
    return sum((Form.of(a) * c for a, c in multiples.items()), Form())


def _sum(multiples: dict[Atom, mpq]) -> Form:
    """If Π aⁿ = exp(iπr), then Σ n·log a − iπr is a multiple of 2πi, and a ball shows which."""
    plain = added_up(multiples)
    unit, counts = as_counts(multiples)
    if max(map(abs, counts.values())) > _MOST_POWER:
        return plain
    with precision(_BITS):
        turns = (plain * (1 / unit)).plain_ball() / acb(0, arb.pi())
        r = guess_rational(turns.real) if turns.imag.contains(0) else None
        if r is None or not abs(turns - to_fmpq(r)) < 1:
            return plain
    above = math.prod((x**n for x, n in counts.items() if n > 0), start=Form.of(1))
    below = math.prod((x**-n for x, n in counts.items() if n < 0), start=exp(I_PI * r))
    return I_PI * (r * unit) if vanishes(above - below) else plain
