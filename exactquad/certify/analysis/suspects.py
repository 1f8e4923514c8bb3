"""Where to look for a singular point: where a divisor is zero, a floor's argument whole, and so on.

Nothing here is part of a proof. A wrong place costs time, and the range around it is still checked.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from flint import arb

from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.analysis.places import Jump, Place, Root, guesses, simplest_at
from exactquad.certify.analysis.preparation import irreducible_factors
from exactquad.formula.evaluate.balls import all_cuts_of, ball_value, integer_power
from exactquad.formula.evaluate.exact import rational_value
from exactquad.formula.evaluate.intervals import Interval
from exactquad.formula.functions.ball_functions import BALL_FORMS
from exactquad.formula.functions.catalogue import record_of
from exactquad.formula.functions.lowering import instance, template
from exactquad.formula.tree import Call, Name, Node, call, is_constant, walk

# What is zero at an operator's poles and jumps. The records tell those of the functions.
_ZERO_AT = {"div": "z", "pow": "a", **dict.fromkeys(("lt", "le", "eq", "ne"), "z - a")}


class Suspect(NamedTuple):
    """The formula may be singular where g is zero or, if ``whole``, any whole number."""

    g: Integrand
    whole: bool
    jumps: bool = False  # g is the argument of a floor


def suspects(f: Integrand) -> list[Suspect]:
    """Those of the inner parts come first."""
    found: dict[tuple[Node, bool], None] = {}
    for node in walk(f.tree):
        if isinstance(node, Call) and not is_constant(node):
            zeros = (factor for g in _zero_at(node) for factor in _factors(g, f.variable))
            found |= dict.fromkeys((g, False) for g in zeros)
            if level := record_of(node).suspect_whole:
                found[instance(level, node.args), True] = None
    floors = {
        node.args[0] for node in walk(f.tree) if isinstance(node, Call) and node.name == "floor"
    }
    return [
        Suspect(f.like(g), whole, whole and g in floors) for g, whole in found if not is_constant(g)
    ]


def _zero_at(node: Call) -> Iterator[Node]:
    if node.name == "pow" and (integer_power(node) or 0) > 0:
        return
    if zero := _ZERO_AT.get(node.name) or record_of(node).suspect_zero:
        yield instance(zero, node.args)
    if node.name in ("Min", "Max"):
        yield from (instance("a - b", pair) for pair in combinations(node.args, 2))
    if (node.name, len(node.args)) in BALL_FORMS:
        for cut, z in all_cuts_of(node):
            start = template(f"-({cut.start})*I" if cut.imaginary else f"-({cut.start})")
            yield z if cut.start == "0" else call("add", z, start)


def _factors(g: Node, variable: str) -> list[Node]:
    match g:
        case Call("mul" | "neg" | "Abs" | "AbsSquared" | "sqrt", args):
            return [factor for argument in args for factor in _factors(argument, variable)]
        case Call("div" | "pow", (first, _)):
            return _factors(first, variable)
    return [] if is_constant(g) else irreducible_factors(g, variable)


def lone_jump(among: list[Suspect], x: Interval) -> Place | None:
    """One of the many jumps of a floor in the interval, at which nothing else happens.

    It needs no closed form and no test, which for thousands of jumps is most of the cost.
    """
    for suspect in among:
        for part, level, rising in _crossings(suspect.g, True, x) if suspect.jumps else ():
            if (solved := _solutions(part.tree, level)) or not part.is_smooth(x):
                return next((Place(node) for node in solved if _lies_in(node, x)), None)
            root = Jump(part.like(call("add", part.tree, -level)), x, rising)
            others = ((s.g(root.ball()), s.whole) for s in among if s is not suspect)
            is_shared = any(z.contains_integer() if whole else z.contains(0) for z, whole in others)
            return None if is_shared else root
    return None


def candidates(among: list[Suspect], x: Interval, with_guesses: bool) -> Iterator[Place]:
    """Places in the interval that may be singular; those with a closed form first."""
    unsolved = []
    for g, whole, _ in among:
        for part, level, rising in _crossings(g, whole, x):
            solved = [Place(node) for node in _solutions(part.tree, level) if _lies_in(node, x)]
            yield from solved
            if not solved:
                unsolved.append((part.like(call("add", part.tree, -level)), rising))
    if with_guesses:
        yield from (Place(node) for node in guesses(x) if _lies_in(node, x))
    for g, rising in unsolved:
        if x.low <= 0 <= x.high and g(arb(0)).contains(0):
            yield Place.at(arb(0))
        elif g.is_smooth(x):
            root = Root(g, x, rising)
            simple = simplest_at(root.ball())
            yield root if simple is None else Place(simple)


def _lies_in(node: Node, x: Interval) -> bool:
    z = ball_value(node)
    return bool(z.imag.is_zero() and x.low <= z.real <= x.high)


def _crossings(g: Integrand, whole: bool, x: Interval) -> Iterator[tuple[Integrand, int, bool]]:
    """A real function, a level that it crosses over the interval, and whether it rises."""
    first, last = g(x.low), g(x.high)
    if not (first.is_finite() and last.is_finite()):
        return
    is_real = first.imag.is_zero() and last.imag.is_zero()
    for name, a, b in (("re", first.real, last.real), ("im", first.imag, last.imag)):
        level = ((a + b) / 2 + 0.5).mid().floor() if whole else arb(0)
        if (a < level < b or b < level < a) and (n := level.unique_fmpz()) is not None:
            yield g if is_real else g.like(call(name, g.tree)), int(n), bool(a < b)


def _solutions(g: Node, value: Node | int) -> list[Node]:
    """Closed forms that may solve g(x) = value, if x occurs just once, under simple operations."""
    if isinstance(g, Name):
        return [call("add", value)]
    varying = [i for i, a in enumerate(getattr(g, "args", ())) if not is_constant(a)]
    if not isinstance(g, Call) or len(varying) != 1:
        return []
    (i,) = varying
    others = (*g.args[:i], *g.args[i + 1 :])
    match g.name, i:
        case "add", _:
            values = [call("add", value, *(call("neg", other) for other in others))]
        case "mul", _:
            values = [call("div", value, call("mul", 1, *others))]
        case "neg", _:
            values = [call("neg", value)]
        case "div", _:
            values = [call("div", *others, value) if i else call("mul", value, *others)]
        case "exp" | "log", _:
            values = [call("log" if g.name == "exp" else "exp", value)]
        case "sqrt", _:
            values = [call("pow", value, 2)]
        case "pow", 0 if power := rational_value(others[0]):
            root = call("pow", call("Abs", value), 1 / power)
            values = [root, call("neg", root)] if power.denominator == 1 else [root]
        case _:
            values = []
    return [solution for inner in values for solution in _solutions(g.args[i], inner)]
