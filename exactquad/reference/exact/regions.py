"""A closed form for an integral over a region: proved for a sum of products, or a conjecture."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, product

from exactquad.arithmetic.balls import bits_for, precision
from exactquad.budget import Budget
from exactquad.certify.ranges import read_path
from exactquad.certify.regions.gaussians import without_gaussian
from exactquad.certify.regions.region import Limits, Region
from exactquad.certify.regions.separable import separated
from exactquad.certify.regions.terms import put
from exactquad.formula.constants.values import enclose_value
from exactquad.formula.functions.lowering import lower
from exactquad.formula.reading import Formula, read_tree
from exactquad.formula.tree import Name, Node, call, infinite_sign, substitute
from exactquad.reference.exact.numeric import (
    FAILURES,
    NOT_CERTIFIED,
    Compute,
    allowance,
    as_exact,
    proved_form,
    with_conjecture_sought,
)
from exactquad.reference.exact.values import as_value
from exactquad.reference.formulas import of_formula
from exactquad.reference.request import Request
from exactquad.reference.strategies import STRATEGIES
from exactquad.result import Result, Status, ball_of, noted

# These set only how hard we try. Digits are dear in several variables.
_SEARCH_DIGITS = {2: 36, 3: 16}
_PROOF_SHARE, _CONJECTURE_SHARE = 0.4, 0.8  # of the time that is left
_MOST_EDGES = 32
_X = Name("x")


def with_closed_form_over(
    region: Region, result: Result, constants: Sequence[Node], compute: Compute, budget: Budget
) -> Result:
    """Whatever goes wrong in the search, the number is kept."""
    if result.status is Status.EXACT:
        return result
    if result.status is not Status.CERTIFIED:
        return noted(result, NOT_CERTIFIED)
    with suppress(*FAILURES), allowance(budget, _PROOF_SHARE) as meter:
        if (exact := _by_single_integrals(region, result, meter)) is not None:
            return exact
    diagonal = dict.fromkeys(range(len(region.limits)), _X)
    formula = Formula(put(region.integrand, diagonal), _X.text)  # it only suggests constants
    request = Request(formula, None, (), *region.limits[-1], [], ())
    digits = _SEARCH_DIGITS.get(len(region.limits), min(_SEARCH_DIGITS.values()))
    edges = islice(_edges(region), _MOST_EDGES)
    return with_conjecture_sought(
        result, request, constants, compute, budget, _CONJECTURE_SHARE, digits, list(edges)
    )


def _edges(region: Region) -> Iterator[Node]:
    """The integrand in the outermost variable, with each inner one at one of its limits.

    A limit gains the term 0·x, so that what is computed from it is not taken for a width.
    """
    for ends in product(*region.limits[:-1]):
        tree = region.integrand
        for axis, end in enumerate(ends):
            there = _X if infinite_sign(end) else call("add", end, call("mul", 0, _X))
            tree = substitute(tree, {str(axis): there})
        yield substitute(tree, {str(len(ends)): _X})


def _by_single_integrals(region: Region, result: Result, budget: Budget) -> Result | None:
    """The integral is certified to exist, so it is any of its iterated integrals."""
    if not region.is_box or (terms := separated(region.integrand, len(region.limits))) is None:
        outer = without_gaussian(region)
        return None if outer is None else _by_single_integrals(outer, result, budget)
    singles = {}
    for axis, factor in {pair for term in terms for pair in enumerate(term)}:
        formula = Formula(put(factor, {axis: _X}), _X.text)
        if (single := _single(formula, region.limits[axis], result.digits, budget)) is None:
            return None
        singles[axis, factor] = single
    trees = {pair: lower(read_tree(r.value, "a factor")) for pair, r in singles.items()}
    value = as_value(
        call("add", *(call("mul", *map(trees.__getitem__, enumerate(t))) for t in terms))
    )
    with precision(bits := bits_for(result.digits) + 64):
        if not enclose_value(value, bits).overlaps(ball_of(result, bits)):
            return None
    method = "+".join(sorted({name for r in singles.values() for name in r.method.split("+")}))
    return as_exact(result, value, method)


def _single(formula: Formula, limits: Limits, digits: int, budget: Budget) -> Result | None:
    with budget.rest() as meter:
        number = of_formula(
            formula, read_path(*limits, []), STRATEGIES["auto"], digits, meter, False
        )
    if number.status is not Status.CERTIFIED:
        return None
    return proved_form(number, Request(formula, None, (), *limits, [], ()), budget, digits)
