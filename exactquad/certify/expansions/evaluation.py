"""A tree, evaluated in the arithmetic of expansions."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial, reduce

from flint import acb, arb
from gmpy2 import mpq

from exactquad.budget import tick
from exactquad.certify.expansions import elementary, special, steps
from exactquad.certify.expansions.coefficients import (
    Coefficient,
    ball_of,
    from_tree,
    is_zero,
    nearest_integer,
)
from exactquad.certify.expansions.expansion import Expansion, add
from exactquad.certify.expansions.failures import Cancelled, NoExpansion, NoValue, TooWide
from exactquad.certify.expansions.scales import ONE, is_wave
from exactquad.certify.expansions.series import degree_of, hypergeometric
from exactquad.certify.expansions.taylor import ARGUMENT, taylor
from exactquad.formula.constants.normal_form import Undecided, Undefined
from exactquad.formula.constants.questions import holds
from exactquad.formula.evaluate.balls import all_cuts_of
from exactquad.formula.evaluate.exact import rational_value
from exactquad.formula.functions.ball_functions import BALL_FORMS
from exactquad.formula.functions.ball_steps import Unordered, connect_in_part
from exactquad.formula.functions.catalogue import record_of
from exactquad.formula.functions.cuts import Cut
from exactquad.formula.functions.lowering import instance, template
from exactquad.formula.functions.record import Row
from exactquad.formula.functions.vocabulary import HYPERGEOMETRIC
from exactquad.formula.tree import Call, Name, Node, Number, call, is_constant

_SERIES: dict[str, Callable[..., Expansion]] = {
    "kummer": special.kummer,
    "lambert_series": special.lambert_series,
    "struve_integral": special.struve_integral,
    "stirling": special.stirling,
    "hyperu_whole": special.hyperu_whole,
    "besselk_whole": special.besselk_whole,
    "hyp2f1_whole": special.hyp2f1_whole,
    "polylog_small": special.polylog_small,
    "zeta_series": special.zeta_series,
    "bernoulli_of_log": special.bernoulli_of_log,
}
_MOST_FACTORS = 64  # a longer rising factorial goes by gamma; cost only
SIDES: dict[str, Callable[[acb], bool]] = {
    "right": lambda z: bool(z.real > 0),
    "left": lambda z: bool(z.real < 0),
    "up": lambda z: bool(z.imag > 0),
    "down": lambda z: bool(z.imag < 0),
}


def expand(tree: Node, x: Expansion, others: Mapping[Node, Expansion] | None = None) -> Expansion:
    """The expansion of a lowered tree, given that of its variable, and of any other names."""
    try:
        return _Evaluator(x, others or {}).value(tree)
    except Undecided:
        raise NoExpansion("a constant in it cannot be told from zero") from None
    except (Undefined, ZeroDivisionError):
        raise NoExpansion("a constant in it has no value") from None
    except steps.NotReal:
        raise NoValue("it puts complex numbers in order") from None
    except Unordered:
        raise NoExpansion("it compares what may be complex") from None
    except RecursionError:
        raise NoExpansion("it is nested too deeply") from None


class _Evaluator:
    def __init__(self, x: Expansion, others: Mapping[Node, Expansion]) -> None:
        self.x = x
        self.known = dict(others)

    def value(self, node: Node) -> Expansion:
        if (value := self.known.get(node)) is None:
            tick()
            self.known[node] = value = self._compute(node)
        return value

    def _compute(self, node: Node) -> Expansion:
        if isinstance(node, Name):
            return self.x
        if is_constant(node):
            if not ball_of(c := from_tree(node)).is_finite():
                raise Undecided
            return self.x.constant(c)
        if not isinstance(node, Call):
            raise NoExpansion("only SymPy can evaluate it")
        if node.name == "Piecewise":
            return self._piecewise(node)
        if node.name == "pow" and not is_constant(node.args[1]):
            return self._general_power(*node.args)
        args = [self.value(argument) for argument in node.args]
        match node.name:
            case "add":
                return add(self.x.region, args)
            case "mul":
                return reduce(Expansion.times, args)
            case "neg":
                return -args[0]
            case "div":
                return args[0] * elementary.power(args[1], mpq(-1))
            case "pow":
                return _power(node.args[0], args[0], from_tree(node.args[1]))
            case "sqrt":
                return _power(node.args[0], args[0], mpq(1, 2))
            case "exp" | "log":
                return getattr(elementary, node.name)(args[0])
            case name if name in steps.STEPS:
                return steps.STEPS[name](*args)
            case name if name in _SERIES:
                return _SERIES[name](*map(from_tree, node.args[:-1]), args[-1])
        return self._function(node, args)

    def _general_power(self, base: Node, exponent: Node) -> Expansion:
        if (fixed := self._fixed(exponent)) is not exponent:
            return self.value(call("pow", base, fixed))
        return self.value(call("exp", call("mul", exponent, call("log", base))))

    def _fixed(self, node: Node) -> Node:
        """A part that is a rational number throughout the region, as floor(x) may be."""
        z = self.value(node)
        if is_constant(node) or z.remainder or z.terms.keys() - {ONE}:
            return node
        c = z.terms.get(ONE, mpq(0))
        return Number(c) if isinstance(c, mpq) else node

    def _piecewise(self, node: Call) -> Expansion:
        possible = []
        for value, condition in zip(node.args[::2], node.args[1::2], strict=True):
            if (truth := self._truth(condition)) is not False:
                possible.append(self.value(value))
            if truth:
                return possible[0] if len(possible) == 1 else steps.any_of(possible)
        raise NoExpansion("no condition of Piecewise holds")

    def _truth(self, condition: Node) -> bool | None:
        """Whether a condition holds throughout the region; None if it may keep changing."""
        if is_constant(condition):
            return holds(condition)
        assert isinstance(condition, Call)
        if condition.name in ("And", "Or", "Not"):
            return connect_in_part(
                condition.name, (partial(self._truth, c) for c in condition.args)
            )
        return steps.compare(condition.name, *map(self.value, condition.args))

    def _function(self, node: Call, args: list[Expansion]) -> Expansion:
        fixed = Call(node.name, tuple(map(self._fixed, node.args)))
        if fixed != node:
            return self.value(fixed)
        is_real = all(z.real for z in args) and record_of(node).stays_real
        for cut, z in all_cuts_of(node):
            side = self._side_of(cut, z)
            if side == "on" and cut.along and not is_constant(z) and _only_variable_varies(node):
                try:
                    return self.value(instance(cut.along, node.args))
                except (TooWide, Cancelled):
                    raise
                except NoExpansion:  # as at a branch point, for which there may be a row
                    pass
            is_real = is_real and side == "off"
        try:
            return self._by_rows(node).marked(is_real)
        except TooWide:
            raise
        except NoExpansion:
            if self.x.region.wedge or (bound := self._bounded(node, args)) is None:
                raise
            return bound.marked(is_real or bound.real)

    def _side_of(self, cut: Cut, argument: Node) -> str | None:
        """Whether a real argument is "on" the cut or "off" it; None if that is not known."""
        if not (z := self.value(argument)).real:
            return None
        if cut.imaginary:
            return "off"
        sign = steps.lasting_sign(z - from_tree(template(cut.start)))
        return None if not sign else "on" if sign == cut.direction else "off"

    def _bounded(self, node: Call, args: list[Expansion]) -> Expansion | None:
        """The last resort: a ball around all the values."""
        if (bound := record_of(node).bound) and args[0].real and args[0].trend > 0:
            return self.x.within(acb(arb(0, bound)))
        if any(z.trend > 0 for z in args):
            return None
        z = BALL_FORMS[node.name, len(args)].evaluate(*(z.hull() for z in args))
        return self.x.within(z) if z.is_finite() else None

    def _by_rows(self, node: Call) -> Expansion:
        if node.name == "rf":
            return self.value(_rising_factorial(*node.args))
        varying = [i for i, argument in enumerate(node.args) if not is_constant(argument)]
        if len(varying) > 1:
            raise NoExpansion(f"{node.name} varies in more than one argument")
        (index,) = varying
        z = self.value(node.args[index])
        u = z.without(ONE)
        limit = z.terms.get(ONE, mpq(0)) if u.trend < 0 else None
        if index == len(node.args) + record_of(node).variable:
            if node.name in ("sin", "cos") and limit is not None:
                return elementary.sine(z, int(node.name == "cos"))
            if node.name in ("sin", "cos") and z.real and z.remainder:  # one exponential, not two
                wave = elementary.exp(z.scaled(elementary.imaginary_unit()))
                part = elementary.imaginary_part if node.name == "sin" else elementary.real_part
                return part(wave)
            if node.name in HYPERGEOMETRIC:
                p, parameters = HYPERGEOMETRIC[node.name][0], [*map(from_tree, node.args[:-1])]
                if degree_of(parameters[:p]) is not None or (limit is not None and is_zero(limit)):
                    return hypergeometric(parameters[:p], parameters[p:], z)
            for row in record_of(node).all_rows:
                if self._fits(row, node, z, limit):
                    return self.value(instance(row.formula, node.args))
        if limit is None:
            failure = NoExpansion if z.terms else Cancelled
            raise failure(f"{node.name} has no table row for an argument that has no limit")
        args = (*node.args[:index], ARGUMENT, *node.args[index + 1 :])
        return taylor(Call(node.name, args), limit, u)

    def _fits(self, row: Row, node: Call, z: Expansion, limit: Coefficient | None) -> bool:
        if row.at == "oo":
            if z.trend <= 0:
                return False
        elif row.at == "pole":
            if limit is None or (whole := nearest_integer(limit)) is None or whole > 0:
                return False
        elif row.at != "any" and (
            limit is None or not is_zero(limit - from_tree(template(row.at)))
        ):
            return False
        if row.side:
            c, scale, u = z.factored()
            if is_wave(scale) or not SIDES[row.side](ball_of(c)):
                return False
            if not SIDES[row.side](elementary.direction(c, u)):
                raise TooWide("an argument has not yet settled in a half-plane")
        if row.when is None:
            return True
        truth = None
        with suppress(Unordered):  # the row's flaw, and not the formula's
            truth = self._truth(instance_of_condition(row.when, node.args))
        if truth is None:
            raise Undecided
        if not truth and "z" in row.when:
            raise TooWide("an argument is not yet near its limit")
        return truth


def _only_variable_varies(node: Call) -> bool:
    """A function whose variable is not its last argument has no expansions in the others."""
    index = record_of(node).variable
    return index == -1 or all(map(is_constant, node.args[:index] + node.args[index + 1 :]))


def _power(base: Node, z: Expansion, exponent: Coefficient) -> Expansion:
    """A real power of a modulus is real, even where the modulus is only bounded."""
    result = elementary.power(z, exponent)
    is_modulus = isinstance(base, Call) and base.name in ("Abs", "AbsSquared")
    return result.marked(True) if is_modulus and ball_of(exponent).imag.is_zero() else result


def instance_of_condition(text: str, args: tuple[Node, ...]) -> Node:
    """A row's condition, at these arguments."""
    condition = instance(f"Piecewise((1, {text}), (0, True))", args)
    assert isinstance(condition, Call)
    return condition.args[1]


def _rising_factorial(a: Node, count: Node) -> Node:
    n = rational_value(count)
    if n is not None and n.denominator == 1 and 0 <= n <= _MOST_FACTORS:
        return call("mul", 1, *(call("add", a, k) for k in range(int(n))))
    return instance("gamma(a + b)*rgamma(a)", (a, count))
