"""Rewriting the whole vocabulary into the few functions that the evaluators implement."""

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from typing import TypeVar

from exactquad.errors import InputError
from exactquad.formula.evaluate.exact import rational_value
from exactquad.formula.functions.catalogue import record_of
from exactquad.formula.syntax.parser import parse
from exactquad.formula.tree import (
    Call,
    Node,
    Number,
    call,
    infinite_sign,
    is_constant,
    rewrite,
    substitute,
)

T = TypeVar("T")

_MOST_NODES = 10**5
# These ζ(s, z) are written out (DLMF 25.11.14), since their derivatives would end in 0·ζ(1, z).
_POLYNOMIAL_ZETAS = frozenset(range(-64, 1))


def lower(node: Node) -> Node:
    """An equal tree with no defined function left in it."""
    if type(node) is Number:
        return node
    return _lowered_constant(node) if is_constant(node) else _lowered(node)


def _lowered(node: Node) -> Node:
    lowered = rewrite(node, _expand)
    _count(lowered, _MOST_NODES)
    return lowered


_lowered_constant = lru_cache(maxsize=1024)(_lowered)


def _expand(node: Node) -> Node:
    match node:
        case Call("pow", (Call("E"), exponent)):
            return call("exp", exponent)
        case Call("div", (top, bottom)):  # 1/Γ is entire, which a quotient would hide
            factors = (
                bottom.args if isinstance(bottom, Call) and bottom.name == "mul" else (bottom,)
            )
            if gammas := [f for f in factors if isinstance(f, Call) and f.name == "gamma"]:
                above = call("mul", top, *(Call("rgamma", f.args) for f in gammas))
                return call("div", above, call("mul", 1, *(f for f in factors if f not in gammas)))
        case Call("pow", (Call("gamma", args), Number(power))) if (
            power < 0 and power.denominator == 1
        ):
            return call("pow", Call("rgamma", args), -power)
        case Call("lt" | "le" | "eq" | "ne" as name, sides) if any(map(infinite_sign, sides)):
            # atan keeps the order of real numbers and brings them within ±2, where ±∞ then goes.
            finite = (2 * infinite_sign(side) or call("atan", side) for side in sides)
            return call(name, *finite)
        case Call("Min" | "Max" as name, args):
            return Call(name, tuple(dict.fromkeys(args)))
        case Call("Piecewise", args) if len(args) == 2 and args[1] == Call("True"):
            return args[0]
        case Call("zeta", (order, z)) if (s := rational_value(order)) in _POLYNOMIAL_ZETAS:
            return call("div", _expand(call("bernoulli", 1 - s, z)), s - 1)
        case Call("LambertW", (argument, Number(0))):
            return call("LambertW", argument)
        case Call():
            return defined_as(node) or node
    return node


def defined_as(node: Call) -> Node | None:
    """The call's definition, in the evaluators' own functions; None if it is one of those."""
    record = record_of(node)
    text: str | Node | None
    if callable(record.definition):
        text = record.definition([rational_value(argument) for argument in node.args])
    else:
        text = record.definition
    if not isinstance(text, str):
        return None if text is None else substitute(text, dict(argument_names(node.args)))
    if node.is_constant and record.exceptions:
        text = f"Piecewise({record.exceptions}, ({text}, True))"
    return instance(text, node.args)


def defined_by_identity(node: Call) -> Node:
    """The call in more basic functions, by the identity that its record must have."""
    return instance(record_of(node).identity, node.args)


@cache
def template(text: str) -> Node:
    """The lowered tree of a formula in one of exactquad's tables."""
    return rewrite(parse(text, internal=True), _expand)


def argument_names(args: Sequence[T]) -> Iterator[tuple[str, T]]:
    """In the tables, the arguments of a function are a, b, c and d, and the last is also z."""
    yield from zip("abcd", args, strict=False)
    yield from zip("z", args[-1:], strict=False)


@lru_cache(maxsize=2048)
def instance(text: str, args: tuple[Node, ...]) -> Node:
    """A formula of a table, at these arguments."""
    return substitute(template(text), dict(argument_names(args)))


def _count(node: Node, allowed: int) -> int:
    """Definitions repeat their arguments, so nesting them can make a tree grow exponentially."""
    total = 1
    for argument in getattr(node, "args", ()):
        total += _count(argument, allowed - total)
    if total > allowed:
        raise InputError(f"the formula expands past the limit of {_MOST_NODES:,} operations")
    return total
