"""Tables of another system's functions, and what parsers of pasted text share.

A table maps a name and a number of arguments to a formula in the arguments a, b, c and d. Where
usage is divided it gives both formulas, parted by "or", and the call is refused.
"""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TypeAlias

from exactquad.errors import InputError
from exactquad.formula.functions import vocabulary
from exactquad.formula.syntax.integrals import Range, integral_node
from exactquad.formula.syntax.parser import Parser, parse
from exactquad.formula.syntax.printing import brief
from exactquad.formula.syntax.tokens import Token
from exactquad.formula.tree import Call, Name, Node, Number, call, substitute, walk
from exactquad.limits import MAX_FORMULA_LENGTH, MAX_NESTING, MAX_PASTED_NESTING

Table: TypeAlias = Mapping[tuple[str, int], str]

_MOST_NODES = 2 * MAX_FORMULA_LENGTH  # more than any text has without repeating its parts
_MOST_DEPTH = 2 * MAX_NESTING


def table(entries: str | Iterable[tuple[str, str]]) -> Table:
    """A table from pairs, or from text such as ``"real Re = re(a); Euler = EulerGamma"``."""
    pairs = definitions(entries) if isinstance(entries, str) else entries
    return {(name, _arity(formula)): formula for name, formula in pairs}


def definitions(text: str) -> list[tuple[str, str]]:
    """Each word before an "=" with what follows it. Entries end at ";" or with the line."""
    entries = (entry.partition("=") for entry in re.split("[;\n]", text))
    return [(word, meaning.strip()) for words, _, meaning in entries for word in words.split()]


def _arity(formula: str) -> int:
    return max(
        ("abcd".index(letter) + 1 for letter in re.findall(r"\b[a-d]\b", formula)), default=0
    )


def plain_meaning(name: str) -> str:
    """The name that plain text takes this one for."""
    return vocabulary.ALIASES.get(name) or vocabulary.UNRESERVED.get(name, name)


def plain_name(name: str, count: int) -> str | None:
    """The function that plain text means by this name with this many arguments, if any."""
    meaning = plain_meaning(name)
    least, most = vocabulary.FUNCTIONS.get(meaning, (1, 0))
    return meaning if least <= count <= most and meaning not in ("hyper", "Piecewise") else None


def body_at(variables: Sequence[Node], body: Node, args: Sequence[Node]) -> Node:
    """A function's body, with these arguments for its variables."""
    pairs = zip(variables, args, strict=False)
    return substitute(body, {x.text: value for x, value in pairs if isinstance(x, Name)})


def is_condition(node: Node) -> bool:
    """Whether the node is true or false, and not a number."""
    return isinstance(node, Call) and node.name in vocabulary.CONDITIONS


def root(radicand: Node, degree: Node) -> Node:
    """A root as print means it: one of odd degree is real where the radicand is."""
    is_odd = isinstance(degree, Number) and degree.value % 2 == 1
    is_positive = isinstance(radicand, Number) and radicand.value > 0
    may_be_real = not {Call("I"), Name("i")} & set(walk(radicand))
    return call(
        "real_root" if is_odd and may_be_real and not is_positive else "root", radicand, degree
    )


class PastedParser(Parser):
    """The plain parser's sums and products, for other tokens and other functions.

    ``letters`` are constants, unless the user has given them a value or integrates over them.
    """

    most_levels, steps_per_level = MAX_PASTED_NESTING, 2

    def __init__(
        self, text: str, tokens: list[Token], own: Collection[str], left_to_right: bool
    ) -> None:
        super().__init__(text, tokens, own, False, left_to_right)
        self.bound: set[str] = set()
        self.variable: str | None = None
        self.notes: list[str] = []
        self.principal = False
        self._sizes: dict[int, tuple[int, int, Node]] = {}

    def ahead(self, steps: int = 1) -> Token:
        """A token after the next."""
        return self.tokens[min(self.index + steps, len(self.tokens) - 1)]

    def pop(self) -> Token:
        """The next token, which is taken unless it is the end."""
        token = self.next
        self.index += token.kind != "end"
        return token

    def deeper(self) -> Node:
        """An atom, which counts as a level of nesting."""
        self.descend()
        node = self.atom()
        self.depth -= 1
        return node

    def two_readings(self, first: str, second: str, token: Token | None = None) -> InputError:
        """The refusal of what can be read in two ways."""
        return self.error(f"this is ambiguous: it may be {first} or {second}; write one", token)

    def instance(self, formula: str, args: Sequence[Node], token: Token) -> Node:
        """A table's formula at these arguments."""
        values = dict(zip("abcd", args, strict=False))
        first, *others = (substitute(parse(text), values) for text in formula.split(" or "))
        if others:
            raise self.two_readings(brief(first), brief(others[0]), token)
        match first:
            case Call("polygamma", (Number(order), _)) if order < 0 or order.denominator != 1:
                raise self.error("systems differ on polygamma of such an order", token)
            case Call("polygamma", (order, _)) if not isinstance(order, Number):
                is_natural = call("eq", order, call("floor", call("Abs", order)))
                first = call("Piecewise", first, is_natural)
        return self.measured(first)

    def measured(self, tree: Node) -> Node:
        """The tree, unless formulas that repeat their arguments have made it vast."""
        count, depth = self._size(tree, 0)
        if count > _MOST_NODES or depth > _MOST_DEPTH:
            raise self.error("the formula expands past the limit of its length or its nesting")
        return tree

    def _size(self, node: Node, above: int) -> tuple[int, int]:
        if above > _MOST_DEPTH:
            return 1, above
        if id(node) not in self._sizes:  # the entry holds the node, so its id is not used again
            sizes = [self._size(part, above + 1) for part in getattr(node, "args", ())]
            depth = max((depth for _, depth in sizes), default=0)
            self._sizes[id(node)] = 1 + sum(count for count, _ in sizes), 1 + depth, node
        return self._sizes[id(node)][:2]

    def integral(self, integrand: Node, variable: Node, limits: Sequence[Node]) -> Node:
        """An integral from the first of the limits to the last, by way of the others."""
        if not isinstance(variable, Name):
            raise self.error(f"{brief(variable)} cannot be the variable of an integral")
        if len(limits) < 2:
            raise self.error("the integral needs both its limits")
        self.bound.add(variable.text)
        over = Range(variable.text, limits[0], limits[-1], tuple(limits[1:-1]))
        return integral_node(integrand, over)

    def with_constants(self, tree: Node, letters: Mapping[str, str]) -> Node:
        """The finished tree, with the constants that letters stand for."""
        taken = {*self.bound, *self.names, self.variable}
        constants = {name: Call(meaning) for name, meaning in letters.items() if name not in taken}
        return substitute(self.measured(tree), constants)
