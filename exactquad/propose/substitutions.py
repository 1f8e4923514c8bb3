"""Changes of variable that are worth a try. Old and new variable have the same name."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce

from flint import acb, arb
from gmpy2 import mpq

from exactquad.arithmetic.rational import common_unit
from exactquad.certify.exact.writing import written
from exactquad.certify.regions.terms import KINKED, replaced
from exactquad.formula.constants.closed_forms import form_of
from exactquad.formula.constants.questions import rational
from exactquad.formula.evaluate.balls import ball_function, ball_value
from exactquad.formula.evaluate.derivatives import derivative
from exactquad.formula.evaluate.exact import rational_value
from exactquad.formula.evaluate.polynomial import degree_bound
from exactquad.formula.functions.catalogue import record_of
from exactquad.formula.functions.lowering import instance, template
from exactquad.formula.tree import (
    Call,
    Name,
    Node,
    Number,
    call,
    is_constant,
    names,
    rewrite,
    substitute,
    walk,
)

CIRCULAR = ("sin", "cos", "tan", "cot", "sec", "csc")
_HYPERBOLIC = ("exp", "expm1", "sinh", "cosh", "tanh", "coth", "sech", "csch")
_INVERSES = {
    "exp": "log(z)",
    "log": "exp(z)",
    "sqrt": "z^2",
    "neg": "-z",
    "atan": "tan(z)",
    "asin": "sin(z)",
    "acos": "cos(z)",
    "asinh": "sinh(z)",
    "acosh": "cosh(z)",
    "atanh": "tanh(z)",
    "LambertW": "z*exp(z)",
}
# u, then |sin| and |cos| of the angle in terms of u, and the angle's |derivative| in u.
_OF_AN_ANGLE = (
    ("sin(z)^2", "sqrt(z)", "sqrt(1 - z)", "1/(2*sqrt(z)*sqrt(1 - z))"),
    ("sin(z)", "z", "sqrt(1 - z^2)", "1/sqrt(1 - z^2)"),
    ("cos(z)", "sqrt(1 - z^2)", "z", "1/sqrt(1 - z^2)"),
    ("tan(z)", "z/sqrt(1 + z^2)", "1/sqrt(1 + z^2)", "1/(1 + z^2)"),
)
_MOST_MULTIPLE = 8  # of an angle that is multiplied out
_NEW = Name("new variable")


@dataclass(frozen=True)
class Change:
    """f(x) = g(u(x))·u′(x), near one point at least."""

    u: Node
    g: Node


def value_at(tree: Node, x: acb) -> acb:
    """A ball for a tree in one name."""
    return ball_function(tree)(x)


def by_inverse(f: Node, x: Name, u: Node, inverse: Node) -> Change:
    """Where u stands in f it becomes the new variable, and any other x becomes the inverse."""
    g = substitute(replaced(f, u, _NEW), {x.text: inverse, _NEW.text: x})
    return Change(u, call("mul", g, derivative(inverse)))


def varying_calls(f: Node) -> list[Call]:
    """Each distinct call in the tree that is not constant."""
    return [n for n in dict.fromkeys(walk(f)) if isinstance(n, Call) and not n.is_constant]


def changes(f: Node, x: Name, point: acb) -> Iterator[Change]:
    """The likeliest come first. `agrees` sorts out those with a wrong sign or branch."""
    parts = varying_calls(f)
    if rate := common_rate(parts, x, _HYPERBOLIC):
        for sign in (-1, 1):
            scale = call("mul", sign, rate)
            yield by_inverse(
                f, x, instance("exp(a*z)", (scale, x)), instance("log(z)/a", (scale, x))
            )
    if frequency := common_rate(parts, x, CIRCULAR):
        yield from _of_an_angle(f, x, frequency, point)
    for power in _common_powers(parts, x):
        for sign in (1, -1):
            root = call("mul", sign, call("pow", x, 1 / power))
            size = call("pow", call("neg", x) if sign < 0 else x, power)
            yield by_inverse(f, x, size, root)
    for u in sorted(_inner_parts(parts), key=lambda part: -len(walk(part))):
        for inverse in _inverses(u, x, x):
            yield by_inverse(f, x, u, inverse)
        yield from _by_derivative(f, x, u, point)


def agrees(f: Node, change: Change, point: acb) -> bool:
    """Whether the change holds at the point, as far as balls can tell."""
    other = value_at(change.g, value_at(change.u, point)) * value_at(derivative(change.u), point)
    return bool(other.rel_accuracy_bits() > 32 and other.overlaps(value_at(f, point)))


def slope_of(z: Node, x: Name) -> Node | None:
    """The slope, if z is linear in x."""
    if names(z) != {x.text} or degree_bound(z, x.text) != 1:
        return None
    return written(form_of(substitute(derivative(z), {x.text: Number(mpq(0))})), real=False)


def common_rate(parts: list[Call], x: Name, kinds: tuple[str, ...]) -> Node | None:
    """The largest r such that these functions all have a whole multiple of r·x inside."""
    inner = [part.args[0] for part in parts if part.name in kinds]
    if "exp" in kinds:
        inner += [
            instance("b*log(a)", p.args)
            for p in parts
            if p.name == "pow" and is_constant(p.args[0])
        ]
    slopes = [slope for z in inner if (slope := slope_of(z, x)) and slope != Number(mpq(0))]
    ratios = [r for slope in slopes if (r := rational(call("div", slope, slopes[0]))) is not None]
    if not ratios:
        return None
    rate = call("mul", common_unit(ratios), slopes[0])
    return written(form_of(rate) * (-1 if ball_value(rate).real < 0 else 1), real=False)


def _common_powers(parts: list[Call], x: Name) -> Iterator[mpq]:
    """Powers of x of which those inside sums and functions, or else all, are whole multiples."""

    def powers_in(nodes: list[Node]) -> list[mpq]:
        found = (rational_value(n.args[1]) for n in nodes if _is_power_of(n, x))  # type: ignore[union-attr]
        return [r for r in found if r] + [mpq(1, 2)] * (call("sqrt", x) in nodes)

    enclosing = [part for part in parts if part.name not in ("mul", "div", "neg", "pow", "sqrt")]
    inner = powers_in([node for part in enclosing for node in walk(part)])
    every = [mpq(1), *powers_in(list(parts))]
    found = [common_unit(inner) * (1 if max(inner) > 0 else -1)] if inner else []
    if any(part.name == "sqrt" for part in parts) and any(
        p.name in (*CIRCULAR, "exp") for p in parts
    ):
        found.append(mpq(1, 2))
    yield from (power for power in dict.fromkeys([*found, common_unit(every)]) if power != 1)


def _is_power_of(node: Node, x: Name) -> bool:
    return isinstance(node, Call) and node.name == "pow" and node.args[0] == x


def _inner_parts(parts: list[Call]) -> list[Node]:
    """The values and the arguments of functions, powers and divisors."""
    found: list[Node] = []
    for part in parts:
        if part.name == "div":
            found += [part.args[1]] + [part] * is_constant(part.args[0])
        elif part.name not in ("add", "mul", "neg"):
            found += [part, *part.args]
    return [u for u in dict.fromkeys(found) if isinstance(u, Call) and not u.is_constant]


def _inverses(u: Node, value: Node, x: Name) -> list[Node]:
    """What may solve u(x) = value, if x occurs once, or once on each side of a fraction bar."""
    if not isinstance(u, Call):
        return [value]
    varying = [i for i, argument in enumerate(u.args) if not is_constant(argument)]
    if u.name == "div" and all(slopes := [slope_of(side, x) for side in u.args]):
        b, d = (substitute(side, {x.text: Number(mpq(0))}) for side in u.args)
        top, bottom = instance("a*b - c", (d, value, b)), instance("a - b*c", (*slopes, value))
        return [call("div", top, bottom)]
    if len(varying) != 1:
        return []
    (i,) = varying
    others = (*u.args[:i], *u.args[i + 1 :])
    formulas = [_INVERSES[u.name]] if u.name in _INVERSES and not others else []
    if u.name in ("add", "mul"):
        others, formulas = (Call(u.name, others),), ["z - a" if u.name == "add" else "z/a"]
    elif u.name == "div":
        formulas = ["a/z" if i else "a*z"]
    elif u.name == "pow":
        formulas = ["log(z)/log(a)"] if i else ["z^(1/a)", "-z^(1/a)"]
    values = (instance(formula, (*others, value)) for formula in formulas)
    return [found for inner in values for found in _inverses(u.args[i], inner, x)]


def _by_derivative(f: Node, x: Name, u: Node, point: acb) -> Iterator[Change]:
    """If f/u′ holds x only through u, any number may stand for the x that is left."""
    if slope_of(u, x) is None and not any(getattr(n, "name", "") in KINKED for n in walk(u)):
        quotient = call("div", replaced(f, u, _NEW), derivative(u))
        for constant in (1, 2, mpq(1, 3)):
            change = Change(u, substitute(quotient, {x.text: Number(mpq(constant)), _NEW.text: x}))
            if agrees(f, change, point):
                yield change
                return


def _of_an_angle(f: Node, x: Name, frequency: Node, point: acb) -> Iterator[Change]:
    """For a function of the sine and cosine of one angle, or of half of it."""
    for scale in (frequency, call("div", frequency, 2)):
        angle = call("mul", scale, x)
        g = rewrite(f, lambda node, scale=scale: _in_sine_and_cosine(node, x, scale))  # type: ignore[misc]
        g = substitute(g, {x.text: Number(mpq(1))})  # right only if what is left of x cancels
        found = []
        for u, *formulas in _OF_AN_ANGLE if scale is frequency else _OF_AN_ANGLE[::3]:
            new = instance(u, (angle,))
            there = value_at(new, point)
            truths = (call("sin", angle), call("cos", angle), call("div", scale, derivative(new)))
            signed = [
                _with_sign_of(instance(formula, (x,)), there, value_at(truth, point))
                for formula, truth in zip(formulas, truths, strict=True)
            ]
            same, other = (
                call("div", call("mul", substitute(g, {"sine": s, "cosine": c}), slope), scale)
                for s, c, slope in (signed, [rewrite(tree, _other_root) for tree in signed])
            )
            # Bioche's rules: if the sign of the root does not matter, the root drops out.
            drops_out = u != _OF_AN_ANGLE[0][0] and agrees(f, Change(new, other), point)
            divides = u == "cos(z)" and any(getattr(n, "name", "") == "tan" for n in walk(f))
            found.append(((not drops_out, not (drops_out and divides)), Change(new, same)))
        yield from (change for _, change in sorted(found, key=lambda pair: pair[0]))


def _other_root(node: Node) -> Node:
    return call("neg", node) if isinstance(node, Call) and node.name == "sqrt" else node


def _with_sign_of(tree: Node, point: acb, truth: acb) -> Node:
    return call("neg", tree) if (value_at(tree, point) * truth).real < arb(0) else tree


def _in_sine_and_cosine(node: Node, x: Name, frequency: Node) -> Node:
    """A circular function of n·frequency·x + c, by the addition theorems."""
    if not isinstance(node, Call) or node.name not in CIRCULAR or node.is_constant:
        return node
    slope = slope_of(node.args[0], x)
    n = slope and rational(call("div", slope, frequency))
    if not n or n.denominator > 1 or abs(n) > _MOST_MULTIPLE:
        return node
    start = substitute(node.args[0], {x.text: Number(mpq(0))})
    step = (call("mul", 1 if n > 0 else -1, Name("sine")), Name("cosine"))

    def advanced(pair: tuple[Node, Node], _: int) -> tuple[Node, Node]:
        return instance("a*d + b*c", (*pair, *step)), instance("b*d - a*c", (*pair, *step))

    first: tuple[Node, Node] = call("sin", start), call("cos", start)
    sine, cosine = reduce(advanced, range(abs(int(n))), first)
    known: dict[Node, Node] = {template("sin(z)"): sine, template("cos(z)"): cosine}
    outer = template(f"{node.name}(z)" if node.name in CIRCULAR[:2] else record_of(node).identity)
    return rewrite(outer, lambda part: known.get(part, part))
