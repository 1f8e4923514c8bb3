"""The one smooth formula that a piecewise integrand follows between two of its singular points.

On such a stretch, |g| is g or −g, a floor is a constant, and a function whose argument runs along
a branch cut can be written without the cut. What remains extends into the complex plane, which
is what certified methods need.
"""

from functools import cache

from flint import acb, arb
from gmpy2 import mpq

from exactquad.formula.ball_functions import BALL_FORMS, NEGATIVE
from exactquad.formula.balls import Mode, ball_condition, ball_function, cuts_of, integer_power
from exactquad.formula.lowering import lower
from exactquad.formula.parser import parse
from exactquad.formula.tree import Call, Foreign, Node, Number, call, is_constant, substitute
from exactquad.reference.integrand import Integrand, around

# The values on each function's cuts, in the order of its cuts in BALL_FORMS; z is the argument.
_ALONG_CUTS = {
    "sqrt": ["I*sqrt(-z)"],
    "log": ["log(-z) + I*pi"],
    "pow": ["exp(I*pi*p)*(-z)^p"],
    "asin": ["-pi/2 + I*acosh(-z)", "pi/2 - I*acosh(z)"],
    "acos": ["pi - I*acosh(-z)", "I*acosh(z)"],
    "atanh": ["atanh(1/z) + I*pi/2", "atanh(1/z) - I*pi/2"],
    "acosh": ["I*acos(z)", "acosh(-z) + I*pi"],
    "Ei": ["-expint(1, -z)"],
    "Ci": ["Ci(-z) + I*pi"],
    "Chi": ["Chi(-z) + I*pi"],
}


class _Unresolved(Exception):
    pass


def branch_at(f: Integrand, x: arb) -> Integrand | None:
    """The holomorphic formula that equals f around x; None if f has no safe form there."""
    if f.is_analytic(around(x)):
        return f
    try:
        # At a single point a complex value can be real by accident; on a ball it cannot.
        tree = _resolve(f.tree, acb(around(x).real))
    except _Unresolved:
        return None
    branch = f.branches.setdefault(tree, Integrand(tree, f.budget))
    return branch if branch.is_analytic(around(x)) else None


def _resolve(node: Node, x: acb) -> Node:
    if is_constant(node) or not isinstance(node, Call | Foreign):
        return node
    if isinstance(node, Foreign):
        return Foreign(node.function, tuple(_resolve(argument, x) for argument in node.args))
    if node.name == "Piecewise":
        for value, condition in zip(node.args[::2], node.args[1::2], strict=True):
            if (truth := ball_condition(condition, Mode.SMOOTH)(x)) is None:
                break
            if truth:
                return _resolve(value, x)
        raise _Unresolved
    resolved = Call(node.name, tuple(_resolve(argument, x) for argument in node.args))
    if node.name in ("add", "mul", "neg", "div") or is_constant(resolved):
        return resolved
    # The values come from the formula as written, where what is real is exactly real.
    values = [ball_function(argument)(x) for argument in node.args]
    if node.name == "pow" or (node.name, len(values)) in BALL_FORMS:
        return _off_the_cut(resolved, values)
    return _without_steps(resolved, values)


def _without_steps(node: Call, values: list[acb]) -> Node:
    g, z = node.args[0], values[0]
    if node.name in ("Min", "Max"):
        pick = min if node.name == "Min" else max
        return node.args[pick(range(len(values)), key=lambda i: values[i].real.mid())]
    if not z.imag.is_zero():
        return _of_complex(node.name, g)
    if node.name in ("re", "conjugate", "im"):
        return Number(mpq(0)) if node.name == "im" else g
    if node.name == "floor" and (whole := z.real.floor().unique_fmpz()) is not None:
        return Number(mpq(int(whole)))
    if node.name == "floor" or z.contains(0):
        raise _Unresolved
    sign = 1 if z.real > 0 else -1
    return Number(mpq(sign)) if node.name == "sign" else g if sign > 0 else call("neg", g)


def _of_complex(name: str, g: Node) -> Node:
    """Off its cuts every function here is real on the real axis, so conjugating the constants of
    g gives a holomorphic function that is g's conjugate there (Schwarz's reflection)."""
    forms = {
        "conjugate": "w",
        "re": "(z + w)/2",
        "im": "(z - w)/(2*I)",
        "Abs": "sqrt(z*w)",
        "sign": "z/sqrt(z*w)",
    }
    if name not in forms:
        raise _Unresolved
    return substitute(_template(forms[name]), {"z": g, "w": _reflected(g)})


def _reflected(node: Node) -> Node:
    if isinstance(node, Foreign):
        raise _Unresolved
    if not isinstance(node, Call):
        return node
    if is_constant(node):
        return call("conjugate", node)
    if node.name == "pow" and is_constant(base := node.args[0]):  # the base may lie on the cut
        return call("exp", call("mul", _reflected(call("log", base)), _reflected(node.args[1])))
    return Call(node.name, tuple(map(_reflected, node.args)))


def _off_the_cut(node: Call, values: list[acb]) -> Node:
    is_power = node.name == "pow"
    if node.name not in _ALONG_CUTS or (is_power and integer_power(node) is not None):
        return node
    if is_constant(node.args[0]):
        return node
    cuts = NEGATIVE if is_power else cuts_of(node) or ()
    for cut, form in reversed(list(zip(cuts, _ALONG_CUTS[node.name], strict=True))):
        if cut.carries(values[0]):
            return substitute(_template(form), {"z": node.args[0], "p": node.args[-1]})
    return node


@cache
def _template(text: str) -> Node:
    return lower(parse(text))
