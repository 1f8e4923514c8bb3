"""The expression tree. It is exactquad's own, so that easy paths never import SymPy."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from operator import attrgetter, is_not
from typing import Any, ClassVar, TypeAlias

from gmpy2 import mpq


@dataclass(frozen=True, slots=True)
class Number:
    """A rational number."""

    value: mpq
    is_constant: ClassVar[bool] = True


@dataclass(frozen=True, slots=True)
class Name:
    """The variable or a parameter. One that came from SymPy keeps its ``symbol``."""

    text: str
    symbol: Any = field(default=None, hash=False)
    is_constant: ClassVar[bool] = False


@dataclass(slots=True, init=False)  # never changed, but frozen ones take twice as long to make
class Call:
    """An operator, a function or, with no arguments, a constant.

    The operators are add, mul, neg, div, pow, and lt, le, eq, ne for conditions. Piecewise's
    arguments alternate between value and condition. Everything else has its SymPy name.
    """

    name: str
    args: tuple["Node", ...]
    # Both are asked for at every node of a tree, again and again.
    is_constant: bool = field(init=False, compare=False, repr=False)
    _hash: int = field(init=False, compare=False, repr=False)

    def __init__(self, name: str, args: tuple["Node", ...] = ()) -> None:
        self.name, self.args, self._hash = name, args, hash((name, args))
        self.is_constant = all(map(is_constant, args))

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        return Call, (self.name, self.args)  # hashes differ between processes


@dataclass(frozen=True, slots=True)
class Foreign:
    """What only SymPy can evaluate: one of its callables, or an undefined function by name."""

    function: Any
    args: tuple["Node", ...]
    is_constant: ClassVar[bool] = False


Node: TypeAlias = Number | Name | Call | Foreign


def call(name: str, *args: "Node | int | mpq") -> Call:
    """Build a call; plain numbers become nodes."""
    return Call(name, tuple([a if isinstance(a, Node) else Number(mpq(a)) for a in args]))


def walk(node: Node) -> list[Node]:
    """Every node of the tree, each after its arguments."""
    found, waiting = [], [node]
    while waiting:
        found.append(node := waiting.pop())
        if type(node) is Call or type(node) is Foreign:
            waiting += node.args
    return found[::-1]


def repeated(node: Node) -> set[Call]:
    """The calls that occur more than once in the tree, other than constants."""
    seen: set[Call] = set()
    again: set[Call] = set()
    for part in walk(node):
        if type(part) is Call and not part.is_constant:
            (again if part in seen else seen).add(part)
    return again


def rewrite(node: Node, rule: Callable[[Node], Node]) -> Node:
    """Apply ``rule`` to every node, from the leaves up."""
    if (type(node) is Call or type(node) is Foreign) and node.args:
        args = tuple([rewrite(argument, rule) for argument in node.args])
        if any(map(is_not, args, node.args)):
            node = Call(node.name, args) if isinstance(node, Call) else Foreign(node.function, args)
    return rule(node)


def substitute(node: Node, values: Mapping[str, Node]) -> Node:
    """Replace names by trees."""
    return rewrite(node, lambda n: values.get(n.text, n) if isinstance(n, Name) else n)


def names(node: Node) -> set[str]:
    """The free names in the tree."""
    return {n.text for n in walk(node) if isinstance(n, Name)}


def holds_name(node: Node, text: str) -> bool:
    """Whether this name occurs in the tree."""
    if isinstance(node, Name):
        return node.text == text
    return not isinstance(node, Number) and any(holds_name(part, text) for part in node.args)


# Whether a tree is a plain number, which exactquad can evaluate by itself.
is_constant: Callable[[Node], bool] = attrgetter("is_constant")


INFINITY = Call("oo")
MINUS_INFINITY = call("neg", INFINITY)


def infinite_sign(limit: Node) -> int:
    """+1 for ∞, −1 for −∞ and 0 for anything else."""
    if type(limit) is not Call or limit.name not in ("oo", "neg"):
        return 0
    return 1 if limit == INFINITY else -1 if limit == MINUS_INFINITY else 0
