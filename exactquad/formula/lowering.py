"""Rewriting the whole vocabulary into the few functions that the evaluators implement."""

from functools import cache

from exactquad.errors import InputError
from exactquad.formula.parser import parse
from exactquad.formula.tree import Call, Node, Number, call, is_constant, rewrite, substitute

# Keyed by name and number of arguments, which are a, b and c. Each agrees with SymPy on its cuts.
_DEFINITIONS = {
    ("GoldenRatio", 0): "(1 + sqrt(5))/2",
    ("cbrt", 1): "a^(1/3)",
    ("root", 2): "a^(1/b)",
    ("real_root", 2): "Piecewise((-(-a)^(1/b), (a < 0) & (Mod(b, 2) == 1)), (a^(1/b), True))",
    ("log", 2): "log(a)/log(b)",
    ("log2", 1): "log(a)/log(2)",
    ("log10", 1): "log(a)/log(10)",
    ("log1p", 1): "log(1 + a)",
    ("acot", 1): "Piecewise((pi/2, a == 0), (atan(1/a), True))",
    ("asec", 1): "acos(1/a)",
    ("acsc", 1): "asin(1/a)",
    ("acoth", 1): "atanh(1/a)",
    ("asech", 1): "acosh(1/a)",
    ("acsch", 1): "asinh(1/a)",
    # Each sector has a form that is bounded on it; the odd ratio keeps ties off their borders.
    ("atan2", 2): """Piecewise((atan(a/b), b >= 0.93 Abs(a)), (pi/2 - atan(b/a), a >= 0.93 Abs(b)),
        (-pi/2 - atan(b/a), -a >= 0.93 Abs(b)), (atan(a/b) + pi, a >= 0),
        (atan(a/b) - pi, True))""",
    ("arg", 1): "atan2(im(a), re(a))",
    ("ceiling", 1): "-floor(-a)",
    ("frac", 1): "a - floor(a)",
    ("Mod", 2): "a - b*floor(a/b)",
    ("Heaviside", 1): "(1 + sign(a))/2",
    ("Heaviside", 2): "Piecewise((0, a < 0), (1, a > 0), (b, True))",
    ("erfcinv", 1): "erfinv(1 - a)",
    ("factorial", 1): "gamma(a + 1)",
    ("beta", 2): "gamma(a)*gamma(b)/gamma(a + b)",
    ("ff", 2): "rf(a - b + 1, b)",
    ("binomial", 2): "ff(a, b)/gamma(b + 1)",
    ("trigamma", 1): "polygamma(1, a)",
    ("harmonic", 1): "digamma(a + 1) + EulerGamma",
    ("E1", 1): "expint(1, a)",
    ("li", 1): "Ei(log(a))",
    ("Li", 1): "li(a) - li(2)",
    ("hankel1", 2): "besselj(a, b) + I*bessely(a, b)",
    ("hankel2", 2): "besselj(a, b) - I*bessely(a, b)",
    ("jn", 2): "sqrt(pi/2)*besselj(a + 1/2, b)/sqrt(b)",
    ("yn", 2): "sqrt(pi/2)*bessely(a + 1/2, b)/sqrt(b)",
    ("laguerre", 2): "assoc_laguerre(a, 0, b)",
}
_MOST_NODES = 10**5


def lower(node: Node) -> Node:
    """An equal tree with no defined function left in it."""
    lowered = rewrite(node, _expand)
    _count(lowered, _MOST_NODES)
    return lowered


def _expand(node: Node) -> Node:
    match node:
        case Call("pow", (Call("E"), exponent)):
            return call("exp", exponent)
        case Call("div", (top, bottom)):  # 1/Γ is entire, which a quotient would hide
            factors = (
                bottom.args if isinstance(bottom, Call) and bottom.name == "mul" else (bottom,)
            )
            if gammas := [
                f
                for f in factors
                if isinstance(f, Call) and f.name == "gamma" and not is_constant(f)
            ]:
                above = call("mul", top, *(Call("rgamma", f.args) for f in gammas))
                return call("div", above, call("mul", 1, *(f for f in factors if f not in gammas)))
        case Call("pow", (Call("gamma", args) as base, Number(power))) if (
            power == -1 and not is_constant(base)
        ):
            return Call("rgamma", args)
        case Call("Min" | "Max" as name, args):
            return Call(name, tuple(dict.fromkeys(args)))
        case Call("LambertW", (argument, Number(0))):
            return call("LambertW", argument)
        case Call(name, args) if (name, len(args)) in _DEFINITIONS:
            return substitute(_definition(name, len(args)), dict(zip("abc", args, strict=False)))
    return node


@cache
def _definition(name: str, count: int) -> Node:
    return rewrite(parse(_DEFINITIONS[name, count]), _expand)


def _count(node: Node, allowed: int) -> int:
    """Definitions repeat their arguments, so nesting them can make a tree grow exponentially."""
    total = 1
    for argument in getattr(node, "args", ()):
        total += _count(argument, allowed - total)
    if total > allowed:
        raise InputError(f"the formula expands past the limit of {_MOST_NODES:,} operations")
    return total
