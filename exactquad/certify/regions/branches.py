"""On a box that no kink or jump crosses, the holomorphic formula that a tree equals there."""

from contextlib import suppress
from functools import cache, lru_cache

from flint import acb
from gmpy2 import mpq

from exactquad.certify.regions.boxes import Balls, on_balls
from exactquad.certify.regions.terms import ZERO, held, parts
from exactquad.formula.evaluate.balls import Mode, ball_condition, cuts_of, has_ball_form
from exactquad.formula.functions.ball_steps import STEPS, Unordered
from exactquad.formula.functions.cuts import Cut
from exactquad.formula.functions.lowering import instance
from exactquad.formula.functions.vocabulary import ELEMENTARY
from exactquad.formula.tree import Call, Node, Number, call

_MIRRORED = ("add", "mul", "neg", "div", "pow", *ELEMENTARY)  # f(z̄) is the conjugate of f(z)
_BY_CONJUGATE = {
    "re": "(a + b)/2",
    "im": "(a - b)/(2*I)",
    "conjugate": "b",
    "AbsSquared": "a*b",
    "Abs": "sqrt(a*b)",
    "sign": "a/sqrt(a*b)",
}


def branch_on(tree: Node, xs: Balls) -> Node:
    """A tree that equals this one on the real balls, if it is then proved holomorphic there.

    A step that cannot be decided stays, and that proof fails.
    """

    @cache
    def chosen(node: Node) -> Node:
        if not isinstance(node, Call) or not _has_choices(node):
            return node
        if node.name == "Piecewise":
            return node if (value := _piece(node, xs)) is None else chosen(value)
        node = Call(node.name, tuple(map(chosen, node.args)))
        if node.name in STEPS:
            return _step(node, [on_balls(argument)(xs) for argument in node.args]) or node
        for cut, z in cuts(node):
            if cut.along and cut.carries(on_balls(z)(xs)):
                return chosen(instance(cut.along, node.args))
        return node

    return chosen(tree)


def cuts(node: Call) -> list[tuple[Cut, Node]]:
    """The branch cuts of any call, each with what must avoid it."""
    return cuts_of(node) if has_ball_form(node) else []


@lru_cache(maxsize=2**12)
def _has_choices(node: Call) -> bool:
    return any(p.name in STEPS or p.name == "Piecewise" or cuts(p) for p in parts(node))


def _piece(node: Call, xs: Balls) -> Node | None:
    with suppress(Unordered):
        for value, condition in zip(node.args[::2], node.args[1::2], strict=True):
            if (truth := ball_condition(condition, Mode.VALUE, on_balls)(xs)) is not False:
                return value if truth else None
    return None


def _step(node: Call, values: list[acb]) -> Node | None:
    inner, x = node.args[0], values[0].real
    if not all(z.is_finite() for z in values):
        return None
    if not all(z.imag.is_zero() for z in values):
        mirror = _mirror(inner) if node.name in _BY_CONJUGATE else None
        return mirror and instance(_BY_CONJUGATE[node.name], (inner, mirror))
    if node.name in ("Min", "Max"):
        sizes = [z.real if node.name == "Max" else -z.real for z in values]
        best = max(range(len(sizes)), key=lambda i: sizes[i].mid())
        wins = all(i == best or sizes[best] >= size for i, size in enumerate(sizes))
        return node.args[best] if wins else None
    if node.name == "floor":
        whole = x.floor().unique_fmpz()
        return None if whole is None else Number(mpq(int(whole)))
    if node.name in ("Abs", "sign"):
        sign = Number(mpq(1 if x > 0 else -1))
        return None if x.contains(0) else sign if node.name == "sign" else call("mul", sign, inner)
    if node.name == "AbsSquared":
        return call("pow", inner, 2)
    return ZERO if node.name == "im" else inner


def _mirror(node: Node) -> Node | None:
    """The conjugate for real variables, wherever no argument is on a cut."""
    if not isinstance(node, Call):
        return node
    if not held(node):
        return call("conjugate", node)
    if node.name == "pow" and not held(node.args[0]):  # a constant base may lie on the cut
        return _mirror(instance("exp(b*log(a))", node.args))
    if node.name not in _MIRRORED:
        return None
    args = [mirror for argument in node.args if (mirror := _mirror(argument)) is not None]
    return Call(node.name, tuple(args)) if len(args) == len(node.args) else None
