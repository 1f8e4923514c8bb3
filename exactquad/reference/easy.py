"""A short way to read the commonest call: an elementary formula in x, between two limits.

Such a call needs no notes, has no floats and no parameters, and cannot be in another notation.
Anything else, and any mistake, is left to the full reading in request.py.
"""

import math
from typing import Any

from exactquad.certify.ranges import Segment, read_path
from exactquad.errors import InputError
from exactquad.formula.constants.parameters import why_always_undefined
from exactquad.formula.constants.sizes import check_sizes
from exactquad.formula.evaluate.polynomial import degree_bound
from exactquad.formula.functions.vocabulary import ELEMENTARY
from exactquad.formula.reading import Formula, notes_on, read_limit
from exactquad.formula.syntax.text import read_text
from exactquad.formula.tree import Call, Name, Number, walk

_X = Name("x")
_EASY = {"add", "mul", "neg", "div", "pow", "pi", "E", "I", *ELEMENTARY}


def read_easy(f: Any, a: Any, b: Any) -> tuple[Formula, list[Segment]] | None:
    """The formula and its path, if the call is of that kind and the formula is no polynomial."""
    if type(f) is not str or type(a) not in (str, int) or type(b) not in (str, int):
        return None
    try:
        reading = read_text(f, is_integrand=True)
        if reading.notes or reading.variable or not all(map(_is_easy, walk(reading.tree))):
            return None
        check_sizes(reading.tree)
        formula = Formula(reading.tree, _X.text)
        if degree_bound(formula.lowered, _X.text) < math.inf or why_always_undefined(reading.tree):
            return None
        low, high = (read_limit(limit, "a limit", may_be_complex=True) for limit in (a, b))
        path = read_path(low, high, [])
    except InputError:
        return None
    return (formula, path) if path and not notes_on(a, b) else None


def _is_easy(node: Any) -> bool:
    return node.name in _EASY if type(node) is Call else type(node) is Number or node == _X
