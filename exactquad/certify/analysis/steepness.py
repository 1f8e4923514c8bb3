"""Products of steep factors that cancel, such as exp(x²)·erfc(x), Γ(x)/Γ(x + ½) or I₁(x)/I₀(x).

The ball of a product is as wide as if each factor varied by itself. Where the factors are steep
they are therefore gathered into the exponential of one sum, which has a centred form.
"""

from collections.abc import Callable, Iterator

from flint import acb

from exactquad.arithmetic.balls import ROUGH_BITS, precision
from exactquad.certify.analysis.levels import is_simple
from exactquad.formula.evaluate.balls import ball_function, integer_power
from exactquad.formula.evaluate.polynomial import as_polynomial
from exactquad.formula.functions.catalogue import record_of
from exactquad.formula.functions.lowering import instance
from exactquad.formula.tree import Call, Node, call

# These affect cost only.
_STEEP = 8  # from this argument on
_TRIAL_POINTS = (1000.3, -1000.3, 0.37)
_FEWEST_SCALED = 2  # factors like Bessel's I; Taylor's rule does better with a single one
_CANCELLED = 4  # the exponents cancel if their sum is this much smaller than the largest


def steep_factors_gathered(node: Node, tidied: Callable[[Node], Node]) -> Node | None:
    """An equal tree for a product or a quotient on the real axis, with the sum ``tidied``."""
    exponents, mild, conditions, scaled = [], [], [], 0
    for factor, power in _factors(node, 1):
        steep = (
            record_of(factor).steep if isinstance(factor, Call) and not factor.is_constant else None
        )
        if not (isinstance(factor, Call) and factor.args and is_simple(factor.args[-1])):
            steep = None
        elif factor.name == "exp":
            exponents.append(call("mul", power, factor.args[0]))
            continue
        if steep:
            assert isinstance(factor, Call)
            if steep[0] != "z":
                conditions.append(call("lt", _STEEP, call("re", factor.args[-1])))
            else:
                scaled += abs(power)
            exponent, factor = (instance(text, factor.args) for text in steep)
            exponents.append(call("mul", power, exponent))
        mild.append(factor if power == 1 else call("pow", factor, power))
    total = call("add", *exponents) if len(exponents) > 1 else None
    if total is None or not (conditions or (scaled >= _FEWEST_SCALED and _is_rational(total))):
        return None
    if not any(_cancel(exponents, x) for x in _TRIAL_POINTS):
        return None
    gathered = call("mul", call("exp", tidied(total)), *mild)
    if not conditions:
        return gathered
    return call("Piecewise", gathered, call("And", *conditions), node, Call("True"))


def _is_rational(total: Node) -> bool:
    """Whether it is a short polynomial with rational coefficients, whose terms cancel exactly."""
    return is_simple(total) and as_polynomial(total) is not None


def _factors(node: Node, power: int) -> Iterator[tuple[Node, int]]:
    match node:
        case Call("mul", factors):
            for factor in factors:
                yield from _factors(factor, power)
        case Call("div", (top, bottom)) if power > 0:  # 1/(1/g) is not g where g is zero
            yield from _factors(top, power)
            yield from _factors(bottom, -power)
        case Call("pow", (base, _)) if (whole := integer_power(node)) and max(whole, power) > 0:
            yield from _factors(base, power * whole)
        case _:
            yield node, power


def _cancel(exponents: list[Call], x: float) -> bool:
    with precision(ROUGH_BITS):
        values = [ball_function(exponent)(acb(x)).real for exponent in exponents]
        return any(abs(value) > _CANCELLED * (abs(sum(values)) + _STEEP**2) for value in values)
