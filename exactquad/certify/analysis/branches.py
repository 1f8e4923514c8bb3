"""The one smooth formula that a piecewise integrand follows between two of its singular points.

On such a stretch, |g| is g or −g, a floor is a constant, and a function whose argument runs along
a branch cut can be written without the cut. What remains extends into the complex plane, which
is what certified methods need.
"""

from contextlib import suppress

from flint import acb, arb, ctx
from gmpy2 import mpq

from exactquad.arithmetic.balls import precision, to_mpq
from exactquad.certify.analysis.integrand import Integrand, around
from exactquad.formula.constants.questions import settled
from exactquad.formula.evaluate.balls import (
    Mode,
    ball_condition,
    ball_function,
    cuts_of,
    tight_function,
    winner,
)
from exactquad.formula.functions.ball_functions import BALL_FORMS
from exactquad.formula.functions.ball_steps import STEPS, Unordered
from exactquad.formula.functions.lowering import instance
from exactquad.formula.tree import Call, Node, Number, call, is_constant, walk

# a is the argument. b is its reflection: a holomorphic function, and a's conjugate on the axis.
_OF_REAL = {"re": "a", "im": "0", "conjugate": "a", "AbsSquared": "a^2"}
_OF_COMPLEX = {
    "conjugate": "b",
    "re": "(a + b)/2",
    "im": "(a - b)/(2*I)",
    "AbsSquared": "a*b",
    "Abs": "sqrt(a*b)",
    "sign": "a/sqrt(a*b)",
}


class _Unresolved(Exception):
    pass


def branch_at(f: Integrand, x: arb) -> Integrand | None:
    """The holomorphic formula that equals f around x; None if none is found.

    It equals f on the whole of any stretch around x on which f is proved smooth: there both are
    real-analytic. Arb's accuracy need not rise with the precision, so several are tried.
    """
    if f.is_analytic(around(x)):
        return f
    for bits in (ctx.prec, 2 * ctx.prec + 512):
        with precision(bits), suppress(_Unresolved, Unordered):
            # At a single point a complex value can be real by accident; on a ball it cannot.
            branch = f.like(_resolve(f.tree, acb(around(x).real)))
            if branch.is_analytic(around(x)):
                return branch
    return None


def runs_along_loose_cut(tree: Node, x: arb) -> bool:
    """Whether the branch at x may have bounds that are too wide to be of use."""
    calls = (n for n in walk(tree) if isinstance(n, Call) and (n.name, len(n.args)) in BALL_FORMS)
    cuts = (pair for node in calls for pair in cuts_of(node))
    return any(cut.loose and cut.carries(ball_function(z)(acb(x))) for cut, z in cuts)


def _resolve(node: Node, x: acb) -> Node:
    if is_constant(node) or not isinstance(node, Call):
        return node
    if node.name == "Piecewise":
        for value, condition in zip(node.args[::2], node.args[1::2], strict=True):
            if (truth := ball_condition(condition, Mode.SMOOTH, tight_function)(x)) is None:
                break
            if truth:
                return _resolve(value, x)
        raise _Unresolved
    if node.name in ("Min", "Max"):
        if (best := _clear_winner(node, x) or winner(node, x)) is None:
            raise _Unresolved
        return _resolve(best, x)
    if node.name == "add" and tight_function(node, Mode.SMOOTH)(x).is_zero():
        return Number(mpq(0))
    resolved = Call(node.name, tuple(_resolve(argument, x) for argument in node.args))
    if node.name in ("add", "mul", "neg", "div") or is_constant(resolved):
        return resolved
    # The values come from the formula as written, where what is real is exactly real.
    if node.name in STEPS:
        return _without_steps(resolved, [tight_function(a, Mode.SMOOTH)(x) for a in node.args])
    return _off_the_cut(resolved, node, x)


def _clear_winner(node: Call, x: acb) -> Node | None:
    """The argument of a Min or Max that lies clear of all the rest, however those compare."""
    values = [tight_function(argument, Mode.SMOOTH)(x) for argument in node.args]
    if not STEPS[node.name](True, *values).is_finite():
        return None
    pick = min if node.name == "Min" else max
    return node.args[pick(range(len(values)), key=lambda i: values[i].real.mid())]


def _without_steps(node: Call, values: list[acb]) -> Node:
    """Every choice here is proved on the ball, or else the formula stays unresolved."""
    g, z = node.args[0], values[0]
    if not STEPS[node.name](True, *values).is_finite():
        raise _Unresolved
    if node.name == "floor" or (node.name == "sign" and z.imag.is_zero()):
        step = STEPS[node.name](True, z)
        if not step.is_exact():
            raise _Unresolved
        real, imag = Number(to_mpq(step.real)), to_mpq(step.imag)
        return call("add", real, call("mul", imag, Call("I"))) if imag else real
    if not z.imag.is_zero():
        return instance(_OF_COMPLEX[node.name], (g, _reflected(g)))
    if node.name == "Abs":
        return g if z.real >= 0 else call("neg", g)
    return instance(_OF_REAL[node.name], (g,))


def _reflected(g: Node) -> Node:
    """conj g(conj x). It passes through arithmetic and exp, whose Taylor coefficients are real."""
    if not isinstance(g, Call):
        return g
    if g.is_constant:
        return call("neg", g) if g.name == "I" else settled(call("conjugate", g))
    if g.name in ("add", "mul", "neg", "div", "exp"):
        return Call(g.name, tuple(map(_reflected, g.args)))
    return call("reflection", g)


def _off_the_cut(node: Call, written: Call, x: acb) -> Node:
    for cut, z in cuts_of(written):
        if cut.along and not is_constant(z) and cut.carries(ball_function(z)(x)):
            return _resolve(instance(cut.along, written.args), x)
    return node
