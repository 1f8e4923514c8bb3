"""Formulas as people type them. Text is parsed by precedence climbing, and never run.

Where a formula has two common readings, such as ``1/2x`` or ``e^2x``, it is refused.
"""

import re
from collections.abc import Collection
from itertools import pairwise
from typing import NamedTuple

from gmpy2 import mpq

from exactquad.arithmetic.numerals import rational_from_text
from exactquad.errors import InputError
from exactquad.formula.functions import vocabulary
from exactquad.formula.functions.vocabulary import (
    ALIASES,
    CONDITIONS,
    CONSTANTS,
    FUNCTIONS,
    RESERVED,
)
from exactquad.formula.syntax.tokens import Token, mistake, tokenize
from exactquad.formula.tree import Call, Foreign, Name, Node, Number, call, is_constant
from exactquad.limits import MAX_NESTING

_CLOSERS = {"(": ")", "[": "]", "{": "}"}
COMPARISONS = {"<": "lt", "<=": "le", ">": "lt", ">=": "le", "==": "eq", "!=": "ne"}


def parse(
    text: str,
    *,
    names: Collection[str | None] = (),
    internal: bool = False,
    left_to_right: bool = False,
) -> Node:
    """The tree of a formula. The user's own ``names`` may be letters such as E, else constants.

    exactquad's own tables are ``internal``, and may call any name. The divisors of a product are
    gathered below one bar, unless it is taken ``left_to_right``, as a program would round it.

    >>> parse("2x²") == parse("2 * x**2")
    True
    >>> parse("a/b*c/d") == parse("(a*c)/(b*d)")
    True
    >>> parse("a/b*c/d", left_to_right=True) == parse("((a/b)*c)/d")
    True
    """
    parser = Parser(text, tokenize(text), names, internal, left_to_right)
    if parser.next.kind == "end":
        raise InputError("the formula is empty")
    tree = parser.sum()
    if parser.next.text == ",":
        raise parser.error("unexpected ','; decimals are written with a point")
    if parser.next.kind != "end":
        raise parser.error(f"unexpected {parser.next.text!r}")
    return tree


def split_list(text: str) -> list[str]:
    """The formulas in a list, which is split at the commas that stand outside all brackets.

    >>> split_list("1/3, root(2, 3)")
    ['1/3', ' root(2, 3)']
    """
    level, cuts = 0, [-1]
    for match in re.finditer(r"\\[,;]|.", text):  # LaTeX's \, is a space
        level += (match[0] in _CLOSERS) - (match[0] in _CLOSERS.values())
        if match[0] == "," and not level:
            cuts.append(match.start())
    return [text[start + 1 : stop] for start, stop in pairwise([*cuts, len(text)])]


class _Factor(NamedTuple):
    node: Node
    divides: bool


class Parser:
    """One method for each level of precedence, from the loosest down."""

    most_levels, steps_per_level = MAX_NESTING, 1  # a step is one call of `descend`

    def __init__(
        self,
        text: str,
        tokens: list[Token],
        names: Collection[str | None],
        internal: bool,
        left_to_right: bool,
    ) -> None:
        self.text, self.tokens, self.internal = text, tokens, internal
        self.names, self.left_to_right = names, left_to_right
        self.index = self.depth = self.open_bars = 0

    @property
    def next(self) -> Token:
        return self.tokens[self.index]

    def take(self, *operators: str) -> Token | None:
        token = self.tokens[self.index]
        if token.text not in operators or token.kind != "operator":
            return None
        self.index += 1
        return token

    def expect(self, operator: str) -> None:
        if not self.take(operator):
            raise self.error(f"expected {operator!r}")

    def error(self, message: str, token: Token | None = None) -> InputError:
        return mistake(self.text, (token or self.next).position, message)

    def descend(self) -> None:
        self.depth += 1
        if self.depth > (self.most_levels + 1) * self.steps_per_level:
            raise self.error(f"the formula is nested past the limit of {self.most_levels} levels")

    def condition(self) -> Node:
        alternatives = [[self.comparison()]]
        while joint := self.take("&", "|", "or"):
            if joint.text != "&":
                alternatives.append([])
            alternatives[-1].append(self.comparison())
        return joined("Or", [joined("And", terms) for terms in alternatives])

    def comparison(self) -> Node:
        self.descend()
        if self.take("~"):
            node: Node = call("Not", self.comparison())
        elif self.bracket_holds_condition():
            self.index += 1
            node = self.condition()
            self.expect(")")
        elif self.next.kind == "name" and _meaning(self.next) in CONDITIONS:
            node = self.named(condition=True)
        else:
            node = self.chain()
        self.depth -= 1
        return node

    def chain(self) -> Node:
        """``a < b``, or ``a < b <= c``, which means both."""
        self.open_bars += 1  # here a bar after an operand means "or"
        left, links = self.sum(), []
        while sign := self.take(*COMPARISONS):
            right = self.sum()
            links.append(compared(left, sign, right))
            left = right
        self.open_bars -= 1
        if not links:
            raise self.error("expected a comparison, such as x < 1")
        return joined("And", links)

    def bracket_holds_condition(self) -> bool:
        """Tell ``(x < 1) & …`` from ``(x + 1) < …`` by what follows the closing bracket."""
        if self.next.text != "(":
            return False
        level = 0
        for index in range(self.index, len(self.tokens) - 1):
            level += {"(": 1, ")": -1}.get(self.tokens[index].text, 0)
            if level == 0:
                return self.tokens[index + 1].text in ("&", "|", "or", ")", ",", "")
        return False

    def sum(self) -> Node:
        terms = [self.product()]
        while sign := self.take("+", "-"):
            term = self.product()
            terms.append(term if sign.text == "+" else negated(term))
        return joined("add", terms)

    def product(self) -> Node:
        factors = [_Factor(self.signed(), divides=False)]
        while True:
            if operator := self.take("*", "/"):
                factors.append(_Factor(self.signed(), divides=operator.text == "/"))
            elif self.starts_factor():
                self.check_juxtaposition(factors[-1].node if factors[-1].divides else None)
                factors.append(_Factor(self.signed(), divides=False))
            elif len(factors) == 1:
                return factors[0].node
            else:
                return _in_turn(factors) if self.left_to_right else _under_one_bar(factors)

    def starts_factor(self) -> bool:
        if (token := self.next).kind == "operator":
            return token.text in "([{√" or (token.text == "|" and not self.open_bars)
        return token.kind != "end"

    def check_juxtaposition(self, divisor: Node | None) -> None:
        if self.next.kind == "number":
            raise self.error("expected an operator before this number")
        if divisor is not None and not (isinstance(divisor, Number) and self.next.spaced):
            raise self.error("a/bc is ambiguous: write a/(b*c) or a/b*c")

    def signed(self) -> Node:
        self.descend()
        negative = False
        while sign := self.take("+", "-"):
            negative ^= sign.text == "-"
        node = self.power()
        self.depth -= 1
        return negated(node) if negative else node

    def power(self) -> Node:
        base = self.atom()
        if self.take("!"):
            base = call("factorial", base)
        if self.next.kind == "superscript":
            self.index += 1
            return call("pow", base, mpq(self.tokens[self.index - 1].text))
        if not self.take("^"):
            return base
        exponent = self.signed()
        bare = self.tokens[self.index - 1].text not in _CLOSERS.values()
        touching = self.next.kind == "name" and _meaning(self.next) not in RESERVED
        if bare and touching and not self.next.spaced and is_constant(base):
            raise self.error("a^bc is ambiguous: write a^(b*c) or a^b*c")
        return call("pow", base, exponent)

    def atom(self) -> Node:
        token = self.next
        if token.kind == "number":
            self.index += 1
            return Number(rational_from_text(token.text))
        if token.kind == "name":
            return self.named()
        if self.take(*_CLOSERS):
            bars, self.open_bars = self.open_bars, 0
            node = self.mask() if self.holds_comparison() else self.sum()
            self.expect(_CLOSERS[token.text])
            self.open_bars = bars
            return node
        if self.take("|"):
            self.open_bars += 1
            node = self.sum()
            self.open_bars -= 1
            self.expect("|")
            return call("Abs", node)
        if self.take("√"):
            node = self.signed()
            if self.next.kind == "name" and not self.next.spaced and isinstance(node, Number):
                raise self.error("√ab is ambiguous: write √(a*b) or √a*b")
            return call("sqrt", node)
        found = "the end" if token.kind == "end" else repr(token.text)
        raise self.error(f"expected a number, a name or '(', but found {found}")

    def holds_comparison(self) -> bool:
        """Whether the bracket that has just opened holds a condition, like (x > 0) & (x < 1)."""
        level = 0
        for token in self.tokens[self.index :]:
            level += (token.text in _CLOSERS) - (token.text in _CLOSERS.values())
            if level < 0:
                break
            if level == 0 and (token.text in COMPARISONS or token.text in ("&", "or")):
                return True
        return False

    def mask(self) -> Node:
        """A condition as a number: 1 where it holds, and 0 elsewhere."""
        return call("Piecewise", 1, self.condition(), 0, Call("True"))

    def named(self, condition: bool = False) -> Node:
        token, name = self.next, _meaning(self.next)
        self.index += 1
        called = self.next.text == "("
        if name in CONDITIONS and not condition:
            raise self.error("a condition can stand only in Piecewise", token)
        if token.text in self.names and name in ("E", "I"):
            return Name(token.text)
        if name in CONSTANTS:
            return Call(name)
        if name in RESERVED and (called or name not in vocabulary.GREEK):
            return self.function(name, token)
        if called and name in vocabulary.UNRESERVED:
            return self.function(vocabulary.UNRESERVED[name], token)
        if called and self.internal:
            return Call(name, tuple(self.arguments(name)))
        if called and name in vocabulary.UNDEFINED_FUNCTIONS:
            return Foreign(name, tuple(self.arguments(name)))
        if called and len(name) > 1 and name not in vocabulary.GREEK:
            raise self.error(f"unknown function {name!r}{vocabulary.suggestion(name)}", token)
        if vocabulary.run_together(name) or name.lower() == "nan":
            raise self.error(f"unknown name {name!r}{vocabulary.suggestion(name)}", token)
        return Name(name)

    def function(self, name: str, token: Token) -> Node:
        power = None  # as in sin^2(x)
        if self.next.kind == "superscript" or self.take("^"):
            if not self.next.text.isdigit():
                raise self.error(f"write {token.text}(x)^p for a power, or name the inverse")
            power, self.index = mpq(self.next.text), self.index + 1
        if name == "hyper":
            return (
                self.hypergeometric()
                if power is None
                else call("pow", self.hypergeometric(), power)
            )
        args = self.arguments(name) if self.next.text == "(" else [self.bare_argument(token)]
        least, most = FUNCTIONS[name]
        if not least <= len(args) <= most:
            count = str(least) if least == most else f"{least} to {most}"
            raise self.error(f"{token.text} takes {count} argument{'s' if most > 1 else ''}", token)
        node = Call(name, tuple(args))
        return node if power is None else call("pow", node, power)

    def hypergeometric(self) -> Node:
        """``hyper([a, b], [c], z)``, with round or square brackets."""
        self.expect("(")
        lists: list[list[Node]] = [[], []]
        for parameters in lists:
            if (bracket := self.take("[", "(")) is None:
                raise self.error("expected a list of parameters, as in hyper([1, 2], [3], x)")
            while not self.take(_CLOSERS[bracket.text]):
                parameters.append(self.sum())
                if self.next.text != _CLOSERS[bracket.text]:
                    self.expect(",")
            if len(parameters) > (most := vocabulary.MOST_HYPER_PARAMETERS):
                raise self.error(f"a list of hyper is past the limit of {most} parameters", bracket)
            self.expect(",")
        z = self.sum()
        self.expect(")")
        return call(f"{len(lists[0])}F{len(lists[1])}", *lists[0], *lists[1], z)

    def bare_argument(self, function: Token) -> Node:
        """``ln|x|``, or ``sin x`` where nothing that follows could be part of the argument."""
        following = self.tokens[min(self.index + 1, len(self.tokens) - 1)]
        ends_there = following.text in ("", "+", "-", ")", ",") or _meaning(following) in RESERVED
        is_single = self.next.kind in ("name", "number") and _meaning(self.next) not in RESERVED
        if self.next.text != "|" and not (is_single and ends_there):
            raise self.error(f"{function.text} needs brackets, as in {function.text}(x)")
        self.descend()
        node = self.atom()
        self.depth -= 1
        return node

    def arguments(self, name: str) -> list[Node]:
        self.expect("(")
        bars, self.open_bars = self.open_bars, 0
        args: list[Node] = []
        while not args or self.take(","):
            if name == "Piecewise":
                self.expect("(")
                args.append(self.sum())
                self.expect(",")
                args.append(self.condition())
                self.expect(")")
            else:
                args.append(self.condition() if name in ("And", "Or", "Not") else self.sum())
        self.expect(")")
        self.open_bars = bars
        return args


def _meaning(token: Token) -> str:
    return ALIASES.get(token.text, token.text)


def compared(left: Node, sign: Token, right: Node) -> Node:
    """The comparison, turned round if its sign is > or >=."""
    return Call(COMPARISONS[sign.text], (right, left) if sign.text[0] == ">" else (left, right))


def joined(name: str, nodes: list[Node]) -> Node:
    """The call of an operator, or its only operand."""
    return nodes[0] if len(nodes) == 1 else Call(name, tuple(nodes))


def _under_one_bar(factors: list[_Factor]) -> Node:
    above = joined("mul", [node for node, divides in factors if not divides])
    below = [node for node, divides in factors if divides]
    return call("div", above, joined("mul", below)) if below else above


def _in_turn(factors: list[_Factor]) -> Node:
    """A product with no divisor stays one call, which a program takes from the left anyway."""
    if not any(factor.divides for factor in factors):
        return _under_one_bar(factors)
    result = factors[0].node
    for node, divides in factors[1:]:
        result = call("div" if divides else "mul", result, node)
    return result


def negated(node: Node) -> Node:
    """Minus the node."""
    return Number(-node.value) if isinstance(node, Number) else call("neg", node)
