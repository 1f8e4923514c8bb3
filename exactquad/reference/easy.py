"""A short way to read the commonest call: a formula in x with no kinks, between two real limits.

Such a call needs no notes, has no floats and no parameters, and cannot be in another notation.
Anything else, and any mistake, is left to the full reading in request.py. Whether an elementary
formula has values is not asked here: the short way to its integral succeeds only if it has.
"""

import math
from typing import Any, NamedTuple

from flint import arb
from gmpy2 import mpq

from exactquad.arithmetic.balls import ROUGH_BITS, is_real_ball, precision
from exactquad.arithmetic.numerals import refuse_mistyped_number
from exactquad.certify.analysis.places import Place
from exactquad.certify.ranges import Range
from exactquad.errors import InputError
from exactquad.formula.constants.parameters import why_always_undefined
from exactquad.formula.constants.questions import settled
from exactquad.formula.constants.sizes import check_sizes
from exactquad.formula.evaluate.balls import ball_value
from exactquad.formula.evaluate.polynomial import degree_bound
from exactquad.formula.functions.ball_functions import BALL_FORMS
from exactquad.formula.functions.ball_steps import STEPS
from exactquad.formula.functions.catalogue import RECORDS
from exactquad.formula.functions.lowering import lower
from exactquad.formula.functions.vocabulary import ELEMENTARY
from exactquad.formula.reading import is_whole_number
from exactquad.formula.syntax.text import read_text
from exactquad.formula.tree import Call, Name, Node, Number, is_constant, walk

VARIABLE = "x"
_OPERATORS = {"add", "mul", "neg", "div", "pow"}
_LOWERED = {*_OPERATORS, "pi", "I", *(name for name in ELEMENTARY if (name, 1) in BALL_FORMS)}
_EASY = {*_LOWERED, "E", *ELEMENTARY}
_SPECIAL = {r.name for r in RECORDS.values() if r.names and r.arity and r.name not in STEPS} - _EASY
_INFINITE = {"oo": arb.pos_inf(), "-oo": arb.neg_inf()}


class Easy(NamedTuple):
    """The formula as it was written, the same ``lowered``, and its range."""

    tree: Node
    lowered: Node
    span: Range


class _NotEasy(Exception):
    pass


def read_easy(f: Any, a: Any, b: Any) -> Easy | None:
    """The call, if it is of that kind and the formula is no polynomial."""
    if type(f) is not str or type(a) not in (str, int) or type(b) not in (str, int):
        return None
    try:
        with precision(ROUGH_BITS):
            tree, lowered, varying = _read(f, is_integrand=True)
            if varying <= _OPERATORS and degree_bound(lowered, VARIABLE) < math.inf:
                return None
            (start, x), (stop, y) = _limit(a), _limit(b)
            if x.overlaps(y):
                return None
            span = Range.with_limits(start, stop) if x < y else Range.with_limits(stop, start, -1)
            return Easy(tree, settled(lowered), span)
    except (InputError, _NotEasy):
        return None


def _read(text: str, is_integrand: bool) -> tuple[Node, Node, set[str]]:
    """The tree, the lowered tree, and the names of the calls that hold the variable."""
    reading = read_text(text, is_integrand=is_integrand)
    if reading.notes or reading.variable:
        raise _NotEasy
    is_lowered, is_special, varying = True, False, set()
    for node in walk(tree := reading.tree):
        if type(node) is Call and node.name in _EASY:
            is_lowered &= node.name in _LOWERED and (len(node.args) < 2 or node.name in _OPERATORS)
            if not node.is_constant:
                varying.add(node.name)
        elif type(node) is Call and node.name in _SPECIAL:
            is_special = True
        elif not (type(node) is Number or (type(node) is Name and node.text == VARIABLE)):
            raise _NotEasy
    check_sizes(tree)
    if is_special:  # a definition may drop an argument that has no value, or be a polynomial
        if why_always_undefined(tree, VARIABLE):
            raise _NotEasy
        lowered = lower(tree)
        calls = (node for node in walk(lowered) if type(node) is Call)
        return tree, lowered, {node.name for node in calls if not node.is_constant}
    return tree, tree if is_lowered else lower(tree), varying


def _limit(limit: str | int) -> tuple[Place | None, arb]:
    """The place, unless it is infinite, and a ball around it."""
    if isinstance(limit, int) or is_whole_number(limit):
        return Place(Number(mpq(limit))), arb(int(mpq(limit)))
    if limit in _INFINITE:
        return None, _INFINITE[limit]
    refuse_mistyped_number(limit, "a limit")
    tree, lowered, _ = _read(limit, is_integrand=False)
    if not (is_constant(tree) and is_real_ball(z := ball_value(lowered))):
        raise _NotEasy
    return Place(lowered, tree), z.real
