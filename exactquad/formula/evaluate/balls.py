"""A tree as a function of complex balls."""

import math
from collections.abc import Callable
from contextlib import suppress
from enum import StrEnum
from functools import cache, lru_cache, partial, reduce
from operator import add, mul
from typing import Any

from flint import acb, arb, ctx

from exactquad.arithmetic.balls import NAN, to_ball, uncertain
from exactquad.budget import tick
from exactquad.formula.evaluate.cancelling import Sum
from exactquad.formula.evaluate.derivatives import derivative
from exactquad.formula.evaluate.exact import rational_value
from exactquad.formula.evaluate.moduli import least_modulus, may_wind
from exactquad.formula.functions.ball_functions import (
    BALL_CONSTANTS,
    BALL_FORMS,
    OF_VARYING_ORDER,
)
from exactquad.formula.functions.ball_steps import STEPS, Truth, Unordered, compare, connect_in_part
from exactquad.formula.functions.catalogue import record_of
from exactquad.formula.functions.cuts import Cut, negative
from exactquad.formula.functions.lowering import instance
from exactquad.formula.functions.vocabulary import CONDITIONS
from exactquad.formula.functions.weighing import weighed
from exactquad.formula.functions.wide_balls import centred
from exactquad.formula.tree import Call, Name, Node, Number, call, is_constant, repeated, walk

BallFunction = Callable[[Any], acb]
Compiler = Callable[[Node, "Mode"], BallFunction]
Barrier = tuple[
    Cut, BallFunction | None
]  # a cut, and what must avoid it: None is the last argument

# g(t)/tᵏ, where t is the variable, and g is proved to have a zero of the order k or more at t = 0.
DEFLATED = "deflated"

_POWER_CUT = negative("exp(I*pi*z)*(-a)^z", of="a")
_CHEAP = ("add", "mul", "neg", "div", "pow")
SLOW_BITS = 2**13  # from here on, one value of a long formula may outlast a budget
_LONG_DIVISOR = 12  # nodes; cost only


class Mode(StrEnum):
    """What a finite result proves, besides enclosing every value on the ball."""

    VALUE = "nothing more"
    SMOOTH = "no kink, jump or singular point lies on this real ball"
    ANALYTIC = "the function is holomorphic on this complex ball"


def ball_function(node: Node, mode: Mode = Mode.VALUE) -> BallFunction:
    """Compile a lowered tree in one name. Constants are evaluated now, at the current precision."""
    return _compiled(node, mode, ctx.prec, False)


def tight_function(node: Node, mode: Mode) -> BallFunction:
    """The same, but slower, and far tighter where a sum cancels."""
    return _compiled(node, mode, ctx.prec, True)


@lru_cache(maxsize=512)
def _compiled(node: Node, mode: Mode, bits: int, is_tight: bool) -> BallFunction:
    compiled: dict[Node, BallFunction] = {}
    repeats = {part for part in repeated(node) if part.name not in _CHEAP}

    def below(part: Node, mode: Mode) -> BallFunction:
        if is_constant(part):
            value = ball_value(part)
            return lambda x: value
        if is_tight and isinstance(part, Call) and part.name == "add" and not _is_linear(part):
            terms = [below(term, mode) for term in part.args]
            on_boxes = partial(ball_function, mode=Mode.ANALYTIC)
            return Sum(part, terms, ball_function, on_boxes, mode is Mode.SMOOTH)
        if (
            is_tight
            and isinstance(part, Call)
            and part.name in ("Min", "Max")
            and mode is Mode.SMOOTH
        ):
            return _extreme(part, below)
        if part not in repeats and not _has_long_divisor(part):
            return compile_top(part, mode, below)
        if part not in compiled:
            compiled[part] = once_per_argument(compile_top(part, mode, below))
        return compiled[part]

    return below(node, mode)


def _has_long_divisor(node: Node) -> bool:
    """`_quotient` may evaluate the parts of a divisor again. In a continued fraction that would
    multiply from level to level, so such quotients are shared like repeated parts."""
    return type(node) is Call and node.name == "div" and len(walk(node.args[1])) > _LONG_DIVISOR


def _is_linear(node: Node) -> bool:
    """Whether the variable occurs once, under sums and products. Balls then lose nothing."""
    if not isinstance(node, Call):
        return True
    varying = [argument for argument in node.args if not is_constant(argument)]
    return node.name in ("add", "mul", "neg") and len(varying) == 1 and _is_linear(varying[0])


def _extreme(node: Call, below: Compiler) -> BallFunction:
    """Min or Max is smooth also where two arguments are one function, which their gap can show."""
    parts = [below(argument, Mode.SMOOTH) for argument in node.args]

    def function(x: acb) -> acb:
        values = [part(x) for part in parts]
        if not all(z.is_finite() for z in values):
            return NAN
        if (z := STEPS[node.name](True, *values)).is_finite():
            return z
        best = winner(node, x)
        return NAN if best is None else values[node.args.index(best)]

    return function


def winner(node: Call, x: acb) -> Node | None:
    """An argument that a Min or Max equals on the whole ball, where all of them are smooth."""
    best, *others = node.args
    with suppress(Unordered):
        for other in others:
            tick()
            is_less = ball_condition(call("le", best, other), Mode.SMOOTH, tight_function)(x)
            if is_less is None:
                return None
            best = other if is_less == (node.name == "Max") else best
        return best
    return None


def once_per_argument(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """For a part that the formula repeats. The argument must not be changed between calls."""
    last: tuple[Any, int, Any] = (None, 0, NAN)

    def shared(x: Any) -> Any:
        nonlocal last
        if x is not last[0] or ctx.prec != last[1]:
            last = x, ctx.prec, function(x)
        return last[2]

    return shared


def ball_value(node: Node) -> acb:
    """A lowered constant, at the current precision. Rational parts are worked out exactly first."""
    return to_ball(node.value) if type(node) is Number else _value_at(node, ctx.prec)


@lru_cache(maxsize=1024)
def _value_at(node: Node, bits: int) -> acb:
    if (value := rational_value(node)) is not None:
        return to_ball(value)
    tick()
    return compile_top(node, Mode.VALUE, _constant_function)(NAN)


def _constant_function(node: Node, mode: Mode) -> BallFunction:
    value = _value_at(node, ctx.prec)
    return lambda x: value


def has_ball_form(node: Call) -> bool:
    """Whether it is a power or a function in `BALL_FORMS`: a call whose cuts are on record."""
    return node.name == "pow" or (node.name, len(node.args)) in BALL_FORMS


@lru_cache(maxsize=1024)
def all_cuts_of(node: Call) -> list[tuple[Cut, Node]]:
    """The branch cuts of a power or of a function in `BALL_FORMS`, each with what must avoid it."""
    if node.name == "pow":
        cuts = _POWER_CUT if integer_power(node) is None else ()
    else:
        form = BALL_FORMS[node.name, len(node.args)]
        special = form.special([rational_value(parameter) for parameter in node.args])
        cuts = form.cuts if special is None else special
        cuts = tuple(
            c for c in cuts if not (c.unless and _is_positive(instance(c.unless, node.args)))
        )
    return [(cut, instance(cut.of, node.args) if cut.of else node.args[-1]) for cut in cuts]


def _is_positive(node: Node) -> bool:
    return is_constant(node) and bool(ball_value(node).real > 0)


def cuts_of(node: Call) -> list[tuple[Cut, Node]]:
    """The cuts that matter. A constant cannot cross one, though it may be the branch point."""
    pairs = all_cuts_of(node)
    return [(cut, z) for cut, z in pairs if not is_constant(z) or cut.may_start_at(ball_value(z))]


def integer_power(node: Call) -> int | None:
    """The exponent of a power, if it is a constant integer."""
    value = rational_value(node.args[1])
    return int(value) if value is not None and value.denominator == 1 else None


def compile_top(node: Node, mode: Mode, below: Compiler) -> BallFunction:
    """Compile the top node of a tree, and leave its arguments to ``below``."""
    if isinstance(node, Name):
        return lambda x: x
    if not isinstance(node, Call):
        return lambda x: NAN
    if node.name == "reflection":  # conj g(conj x): holomorphic, and on the real axis conj g(x)
        mirrored = ball_function(node.args[0], mode)
        return lambda x: mirrored(_as_ball(x).conjugate(exact=True)).conjugate()
    if node.name in BALL_CONSTANTS:
        return lambda x: BALL_CONSTANTS[node.name]()
    if mode is Mode.ANALYTIC and (node.name in STEPS or node.name == "Piecewise"):
        return lambda x: NAN
    if node.name == "Piecewise":
        return _piecewise(node.args, mode, below)
    if node.name == "pow":
        return _power(node, mode, below)
    if node.name == DEFLATED:
        return _deflated(node, mode)
    parts = [below(argument, mode) for argument in node.args]
    match node.name, parts:
        case "add", [f, g]:
            return lambda x: f(x) + g(x)
        case "mul", [f, g]:
            return lambda x: f(x) * g(x)
        case "div", [f, g]:
            return _quotient(f, g, node.args[1], mode, below)
        case "neg", [f]:
            return lambda x: -f(x)
        case "add" | "mul", _:
            operation = add if node.name == "add" else mul
            return lambda x: reduce(operation, [part(x) for part in parts])
    if node.name in STEPS:
        step, smooth = STEPS[node.name], mode is Mode.SMOOTH
        return _guarded(lambda *args: step(smooth, *args), parts, [], mode)
    barriers: list[Barrier] = [
        (cut, None if z == node.args[-1] else below(z, mode))
        for cut, z in (() if mode is Mode.VALUE else cuts_of(node))
    ]
    form = BALL_FORMS[node.name, len(parts)]
    exactly = form.exactly([rational_value(argument) for argument in node.args])
    evaluate = weighed(record_of(node), exactly) if exactly else form.evaluate
    if form.quick and not is_constant(node.args[0]):
        evaluate = OF_VARYING_ORDER[node.name]
    return _guarded(evaluate, parts, barriers, mode)


def _as_ball(x: Any) -> acb:
    """The variable is a ball or, when `intervals` calls, an interval."""
    return x if isinstance(x, acb) else x.ball()


def _deflated(node: Call, mode: Mode) -> BallFunction:
    """By Taylor's theorem, g(t)/tᵏ is a mean of g⁽ᵏ⁾/k! along the way from 0 to t."""
    tree, order = node.args[0], integer_power(node)
    assert order is not None
    g, holomorphic = ball_function(tree, mode), ball_function(tree, Mode.ANALYTIC)
    for _ in range(order):
        tree = derivative(tree)
    slope, factorial = ball_function(tree, Mode.ANALYTIC), math.factorial(order)

    def function(x: Any) -> acb:
        if (t := _as_ball(x)).rel_accuracy_bits() > 0 and not t.is_zero():
            return g(t) / t**order
        way = t.union(acb(0))
        return slope(way) / factorial if holomorphic(way).is_finite() else NAN

    return function


def _quotient(
    top: BallFunction, bottom: BallFunction, divisor: Node, mode: Mode, below: Compiler
) -> BallFunction:
    """A box around cosh z soon holds zero, though |cosh z| is large: then its modulus serves."""
    if mode is not Mode.ANALYTIC or not may_wind(divisor):
        return lambda x: top(x) / bottom(x)
    least = cache(lambda: least_modulus(divisor, lambda part: below(part, mode)))

    def function(x: acb) -> acb:
        if (z := bottom(x)).is_finite() and z.contains(0):
            return uncertain(top(x).abs_upper() / least()(x))
        return top(x) / z

    return function


def _guarded(
    evaluate: Callable[..., acb], parts: list[BallFunction], barriers: list[Barrier], mode: Mode
) -> BallFunction:
    """Apply a function, unless an argument is not finite or a cut is met.

    Along a cut, the values are those of one side, which are smooth though not holomorphic. An
    argument that is exact on a ball of some width, as in √Max(0, x), is constant there.
    """
    may_follow = mode is Mode.SMOOTH

    if ctx.prec > SLOW_BITS:
        evaluate = partial(_after_tick, evaluate)

    def function(x: acb) -> acb:
        args = [part(x) for part in parts]
        for z in args:
            if not z.is_finite():
                return NAN
        for cut, argument in barriers:
            z = args[-1] if argument is None else argument(x)
            if cut.touches(z) and not (may_follow and (cut.carries(z) or z.is_exact())):
                return NAN
        return evaluate(*args)

    def unary(x: acb) -> acb:  # the same, shorter, for the commonest case
        z = inner(x)
        return evaluate(z) if z.is_finite() else NAN

    inner = parts[0]
    return unary if len(parts) == 1 and not barriers else function


def _after_tick(evaluate: Callable[..., acb], *args: acb) -> acb:
    tick()
    return evaluate(*args)


def _power(node: Call, mode: Mode, below: Compiler) -> BallFunction:
    base, exponent = (below(argument, mode) for argument in node.args)
    if (whole := integer_power(node)) == 2:
        return lambda x: (z := base(x)) * z
    if whole is not None and whole < 0 and mode is Mode.ANALYTIC and may_wind(node.args[0]):
        inverse = call("div", 1, node.args[0])
        return below(call("pow", inverse, -whole), mode)
    if whole is not None:
        return _guarded(centred(lambda z: _integer_power(z, whole), acb(whole)), [base], [], mode)
    cuts: list[Barrier] = [(cut, None) for cut, _ in cuts_of(node) if mode is not Mode.VALUE]
    ratio = rational_value(node.args[1])
    if ratio is not None and ratio.denominator <= 16:  # a root is cheaper than log and exp
        p, q = int(ratio.numerator), int(ratio.denominator)

        def root(z: acb) -> acb:
            if z.contains(0):
                return _general_power(to_ball(ratio), z)
            return _integer_power(z.root(q), p)

        return _guarded(centred(root, to_ball(ratio)), [base], cuts, mode)
    return _guarded(_general_power, [exponent, base], cuts, mode)


def _integer_power(z: acb, power: int) -> acb:
    """Repeated multiplication of a wide ball soon swallows zero, so real ones go by their ends."""
    if abs(power) > 2 and z.rel_accuracy_bits() < 8 + abs(power).bit_length():
        if z.imag.is_zero() and not z.contains(0):
            return acb((z.real.lower() ** power).union(z.real.upper() ** power))
        if z.imag.is_zero() and power > 0:
            return acb(arb(0, z.abs_upper() ** power))
    return z**power if power >= 0 else (1 / z) ** -power


def _general_power(exponent: acb, z: acb) -> acb:
    if z.contains(0) and not z.is_zero() and exponent.imag.is_zero() and exponent.real > 0:
        size = arb(0, z.abs_upper() ** exponent.real)
        return acb(size, size)
    return z**exponent


def ball_condition(
    node: Node, mode: Mode, below: Compiler = ball_function
) -> Callable[[Any], Truth]:
    """Compile a condition: True or False if it is so over the whole ball, and otherwise None.

    The function raises `Unordered` unless all that it puts in order is real on the ball.
    """
    assert isinstance(node, Call)
    name = node.name
    if name not in ("lt", "le", "eq", "ne"):
        parts = [ball_condition(argument, mode, below) for argument in node.args]
        return lambda x: connect_in_part(name, (partial(part, x) for part in parts))
    left, right = (below(side, mode) for side in node.args)
    gap = call("add", node.args[1], call("neg", node.args[0]))
    sign = cache(lambda: below(call("sign", gap), mode))
    must_be_real = name in ("lt", "le") and any(map(may_be_complex, node.args))

    def truth(x: Any) -> Truth:
        a, b = left(x), right(x)
        if must_be_real and not (a.imag.is_zero() and b.imag.is_zero()):
            raise Unordered
        if not (difference := b - a).is_finite():
            return None
        if difference.contains(0) and not difference.is_exact():  # as one sum it may be tighter
            tick()
            return compare(name, sign()(x))
        return compare(name, STEPS["sign"](False, difference))

    return truth


def may_be_complex(node: Node) -> bool:
    """Whether the tree may have a value that is not real, for a real variable."""
    if not isinstance(node, Call) or node.name in ("Abs", "AbsSquared", "re", "im"):
        return False
    if node.is_constant and node.name not in CONDITIONS:
        return not ball_value(node).imag.is_zero()
    return bool(has_ball_form(node) and all_cuts_of(node)) or any(map(may_be_complex, node.args))


def _piecewise(args: tuple[Node, ...], mode: Mode, below: Compiler) -> BallFunction:
    values = [below(value, mode) for value in args[::2]]
    conditions = [ball_condition(condition, mode, below) for condition in args[1::2]]

    def function(x: acb) -> acb:
        possible = []
        for value, condition in zip(values, conditions, strict=True):
            try:
                truth = condition(x)
            except Unordered:
                break
            if truth is None and mode is not Mode.VALUE:
                break
            if truth is not False:
                possible.append(value(x))
            if truth:
                return reduce(acb.union, possible)
        return NAN

    return function
