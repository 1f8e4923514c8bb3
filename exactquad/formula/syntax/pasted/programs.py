"""The parser for formulas in a program's notation. A `Notation` says what differs among them."""

import re
from collections.abc import Collection, Sequence

from gmpy2 import mpq

from exactquad.arithmetic.numerals import rational_from_text
from exactquad.errors import InputError
from exactquad.formula.functions import vocabulary
from exactquad.formula.syntax.integrals import is_integral
from exactquad.formula.syntax.parser import COMPARISONS, compared, joined, negated
from exactquad.formula.syntax.pasted.forms import STRUCTURE, TRUE, ZERO
from exactquad.formula.syntax.pasted.notations import Notation
from exactquad.formula.syntax.pasted.program_tokens import program_tokens
from exactquad.formula.syntax.pasted.tables import (
    PastedParser,
    body_at,
    is_condition,
    plain_meaning,
    plain_name,
    root,
)
from exactquad.formula.syntax.printing import brief
from exactquad.formula.syntax.tokens import Token
from exactquad.formula.tree import Call, Name, Node, Number, call, names, rewrite, walk

_LETTERS = {"e": "E", "E": "E", "I": "I"}
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_ASSIGNS = ("=", ":=", ":")


class ProgramParser(PastedParser):
    """Statements, of which all but the last define names. ``is_foreign`` tells whether the text has
    used a function or a constant that plain text lacks. A ``doubt`` is the refusal of a part that
    is valid in this notation, and so must not be left for another notation to read."""

    def __init__(
        self, text: str, notation: Notation, own: Collection[str], left_to_right: bool
    ) -> None:
        tokens = program_tokens(text, notation.spaced_lists)
        super().__init__(text, tokens, own, left_to_right)
        self.notation, self.is_foreign = notation, False
        self.defined: dict[str, Node] = {}
        self.local: list[str] = []  # the variables of the functions that are being read
        self.met: set[str] = set()  # the names that have been used or defined
        self.doubt: InputError | None = None
        if notation.coefficients and "÷" in text:
            self.doubt = self.two_readings("a/b", "Julia's a/b rounded toward zero")

    def formula(self) -> Node:
        """The value of the last statement."""
        while self.next.text in ("syms", "using") and self.ahead().kind == "name":
            while self.pop().text not in (";", ""):  # it only declares names
                pass
        while (tree := self.definition()) and self.take(";", ":") and self.next.kind != "end":
            pass
        if tree is None:
            tree = self.with_suffixes(self.expression())
            self.take(";", ":")
        if self.next.kind != "end":
            raise self.error(f"unexpected {self.next.text!r}")
        match tree:
            case Call("Lambda", (Name(variable), body)):
                tree, self.variable = body, variable
        tree = self.with_constants(tree, _LETTERS | dict(self.notation.letters))
        return _as_number(rewrite(tree, self.checked))

    def checked(self, node: Node) -> Node:
        """A condition where a number belongs is 1 or 0. A list there is a mistake."""
        if not isinstance(node, Call):
            return node
        if node.name in STRUCTURE:
            raise self.error(
                "a list, a range, a function or an option stands where a number belongs"
            )
        match node:
            case Call("ne", (inner, Number(0))) if is_condition(inner):
                return inner
        args = list(node.args)
        for index, part in enumerate(args):
            needs_condition = node.name in ("And", "Or", "Not") or (
                node.name == "Piecewise" and index % 2
            )
            if needs_condition and not is_condition(part):
                raise self.error(f"expected a comparison, such as x < 1, and not {brief(part)}")
            if not needs_condition:
                args[index] = _as_number(part)
        return Call(node.name, tuple(args))

    def definition(self) -> Node | None:
        """The value in ``name = formula`` or ``name(x) = formula``, if that is next."""
        start, name = self.index, self.pop()
        variables = self.variables() if self.next.text in ("(", "[") else []
        is_head = name.kind == "name" and variables is not None and self.ahead().kind != "end"
        if not (is_head and self.take(*_ASSIGNS)):
            self.index = start
            return None
        if name.text in self.met:  # systems differ on whether an earlier function sees the change
            raise self.error(f"define {name.text} once, and before it is used", name)
        self.met.add(name.text)
        value = self.function_of(variables) if variables else self.expression()
        self.defined[name.text] = self.measured(self.with_suffixes(value))
        return self.defined[name.text]

    def with_suffixes(self, node: Node) -> Node:
        """Mathematica's ``// N``."""
        while self.notation.square_calls and self.take("//"):
            node = self.applied(self.pop(), [node])
        return node

    def variables(self) -> list[str] | None:
        """The names in ``(x, y)`` or ``[x_]``. Nothing is taken if something else stands there."""
        start, closer = self.index, _CLOSERS.get(self.pop().text)
        found = []
        while self.next.kind == "name":
            found.append(self.pop().text.rstrip("_"))
            if self.take(str(closer)):
                return found
            self.take(",")
        self.index = start
        return None

    def function_of(self, variables: Sequence[str]) -> Node:
        """The body of a function comes next."""
        self.local += variables
        body = self.expression()
        del self.local[len(self.local) - len(variables) :]
        return call("Lambda", *map(Name, variables), body)

    def function_head(self) -> list[str] | None:
        """The variables of ``@(x)``, ``lambda x:``, ``x ->`` or ``(x, y) ->``, if one is next."""
        start, found, heads = self.index, None, self.notation.heads
        if self.notation.square_calls:
            return None
        if "@" in heads and self.next.text == "@" and self.ahead().text == "(":
            self.pop()
            found, arrow = self.variables(), True
        elif "lambda" in heads and self.next.text == "lambda" and self.ahead().kind == "name":
            found = []
            while self.pop().text in ("lambda", ",") and self.next.kind == "name":
                found.append(self.pop().text)
            arrow = self.tokens[self.index - 1].text == ":"
        else:
            found = self.variables() if self.next.text == "(" else [self.pop().text]
            arrow = "->" in heads and bool(self.take("->"))
        if found and arrow:
            return found
        self.index = start
        return None

    def expression(self) -> Node:
        """A function, a condition, ``condition ? a : b`` or a sum."""
        self.descend()
        if variables := self.function_head():
            node = self.function_of(variables)
        else:
            node = self.condition()
            if self.take("?"):
                value = self.expression()
                self.expect(":")
                node = call("Piecewise", value, node, self.expression(), TRUE)
        self.depth -= 1
        return node

    def comparison(self) -> Node:
        """``a < b <= c``, or a sum alone."""
        if self.take("~", "!"):
            self.descend()
            node = call("Not", self.comparison())
            self.depth -= 1
            return node
        left, links = self.sum(), list[Node]()
        while sign := self.take(*COMPARISONS):
            if links and not self.notation.chains:
                raise self.two_readings("(a < b) & (b < c)", "(a < b) < c", sign)
            right = self.sum()
            links.append(compared(left, sign, right))
            left = right
        return joined("And", links) if links else left

    def starts_factor(self) -> bool:
        """Programs multiply with *, but people who retype them often leave it out."""
        if self.next.kind == "operator":
            return self.next.text in ("(", "√", "∛")
        return self.next.kind != "end"

    def check_juxtaposition(self, divisor: Node | None) -> None:
        """Mathematica alone has a rule for ``a/b c``."""
        if not self.notation.square_calls:
            super().check_juxtaposition(divisor)

    def power(self) -> Node:
        """A power, perhaps with Julia's coefficient before it."""
        is_number, base = self.next.kind == "number", self.postfixed()
        touching = not self.next.spaced and (
            self.next.kind == "name" or self.next.text in ("(", "√")
        )
        if is_number and touching and self.notation.coefficients:
            return call("mul", base, self.signed())
        if not self.take("^"):
            return base
        if self.notation.tower == "right":
            return self.raised(base, self.signed())
        while True:
            sign = self.take("+", "-")
            exponent = self.postfixed()
            base = self.raised(base, negated(exponent) if sign and sign.text == "-" else exponent)
            if self.next.text == "^" and self.notation.tower == "refused":
                raise self.two_readings("(a^b)^c", "a^(b^c)")
            if self.next.text == "^" and sign:
                self.doubt = self.two_readings("(a^b)^c", "a^(b^c)")
            if not self.take("^"):
                return self.measured(base)

    def raised(self, base: Node, exponent: Node) -> Node:
        """The power, in the notation's own branch."""
        if self.next.kind == "name" and not self.next.spaced and not self.notation.square_calls:
            raise self.two_readings("a^(b*c)", "a^b*c")
        power = _fraction(exponent) if self.notation.real_roots else None
        if power is None or power.denominator == 1 or power.denominator % 2 == 0:
            return call("pow", base, exponent)
        real = root(base, Number(mpq(power.denominator)))
        return real if power.numerator == 1 else call("pow", real, power.numerator)

    def postfixed(self) -> Node:
        """An atom with its factorial sign, its superscript or Julia's ``//``."""
        node = self.atom()
        if self.take("!"):
            if self.next.text == "!":
                raise self.error("the double factorial is not supported")
            node = call("factorial", node)
        if self.next.kind == "superscript":
            node = call("pow", node, mpq(self.pop().text))
        if self.next.text == "//" and self.notation.coefficients and isinstance(node, Number):
            if self.tokens[self.index - 2].text == "^" or self.ahead(2).text == "^":
                raise self.error("put brackets around a fraction beside a power")
            self.pop()
            node = call("div", node, self.atom())
            if self.starts_factor():
                raise self.two_readings("a/(b*c)", "a/b*c")
        return node

    def atom(self) -> Node:
        """A number, a name, a call, a list or something in brackets."""
        token = self.next
        if token.kind == "number":
            return self.number()
        if token.kind == "text":
            value = rational_from_text(self.pop().text)
            return call("Text", Name(token.text)) if value is None else Number(value)
        if token.text == "@" and self.ahead().kind == "name":  # a handle, as in @sin
            self.pop()
            return self.named()
        is_coefficient = self.ahead().kind == "number" and self.ahead(2).kind == "name"
        if token.text in ("√", "∛") and is_coefficient and not self.ahead(2).spaced:
            raise self.two_readings(f"{token.text}(a*b)", f"{token.text}a*b")
        if self.take("∛"):
            return root(self.signed(), Number(mpq(3)))
        if not self.take(*_CLOSERS):
            return super().atom()
        items = self.items(token)
        is_tuple = len(items) != 1 or self.tokens[self.index - 2].text == ","
        return Call("List", tuple(items)) if token.text != "(" or is_tuple else items[0]

    def number(self) -> Node:
        """A decimal is exact, as in plain text."""
        token = self.pop()
        if self.notation.square_calls and re.search("[eE]", token.text):
            raise self.two_readings("a power of ten, written *^", "a product with e", token)
        node = Number(rational_from_text(token.text.replace("*^", "e")))
        if not self.next.spaced and self.next.text in list(self.notation.imaginary):
            self.pop()
            self.is_foreign = True
            return Call("I") if node.value == 1 else call("mul", node, Call("I"))
        return node

    def items(self, opener: Token) -> list[Node]:
        """What stands between commas, up to the closing bracket."""
        items, closer = [], _CLOSERS[opener.text]
        while not self.take(closer):
            item = self.spanned()
            if self.take("=", "->"):
                item = call("Setting", item, self.spanned())
            items.append(item)
            if self.next.text != closer and not self.take(",", ";"):
                raise self.error(f"expected {closer!r}")
        return items

    def spanned(self) -> Node:
        """An expression, or Maple's range ``a..b``."""
        node = self.expression()
        if not (dots := self.take("..")):
            return node
        if self.text.startswith("...", dots.position):
            raise self.error("a range has two dots, as in 0..5 or 0..0.5", dots)
        return call("Span", node, self.expression())

    def named(self, condition: bool = False) -> Node:
        """A call, a constant or a name."""
        token, notation = self.pop(), self.notation
        name, bracket = token.text, self.next
        is_function = self.is_function(name)
        if notation.square_calls and is_function and self.take("@"):
            return self.applied(token, [self.deeper()])
        if self.take("["):
            args = self.items(bracket)
            if notation.square_calls:
                return self.applied(token, args)
            opener = self.next
            self.expect("(")
            if name in notation.forms:  # evalf[30](…)
                return self.applied(token, self.items(opener))
            return self.applied(token._replace(text=f"{name}[]"), [*args, *self.items(opener)])
        if bracket.text == "(" and self.is_called(name):
            return self.applied(token, self.items(self.pop()))
        if name in self.local or name in self.names:
            return Name(name)
        self.met.add(name)
        if (value := self.defined.get(name) or self.constant(name)) is not None:
            return value
        if is_function and not vocabulary.is_parameter(name) and bracket.text not in ("=", "->"):
            if bracket.text != ",":
                raise self.error(f"{name} needs brackets around its argument", token)
            return call("Lambda", Name("x"), self.applied(token, [Name("x")]))
        return Name(name)

    def is_called(self, name: str) -> bool:
        """Whether a bracket after the name holds arguments, and not a factor."""
        if name in self.local or (name in self.names and name not in vocabulary.RESERVED):
            return False
        is_letter = self.notation.square_calls and name in vocabulary.GREEK and name.islower()
        if is_letter and (name in self.names or self.next.spaced):  # gamma (x - 1)
            return False
        is_word = len(name) > 1 and name not in (*vocabulary.GREEK, *self.defined)
        return self.is_function(name) or (is_word and self.constant(name) is None)

    def is_function(self, name: str) -> bool:
        """Whether the name can be called."""
        if name in self.defined:
            return getattr(self.defined[name], "name", "") == "Lambda"
        return (
            name in self.notation.names
            or name in self.notation.forms
            or plain_meaning(name) in vocabulary.FUNCTIONS
        )

    def constant(self, name: str) -> Node | None:
        """The constant of this name, unless it is one of the letters."""
        meaning = vocabulary.ALIASES.get(name, name)
        if meaning in vocabulary.CONSTANTS:
            return None if name in _LETTERS else Call(meaning)
        formula = self.notation.functions.get((name, 0))
        if formula and not vocabulary.is_parameter(name):
            self.is_foreign = True
            return self.instance(formula, (), self.next)
        if not name.isidentifier() and not self.is_function(name) and self.next.text != "(":
            raise self.error(f"unknown name {name!r}", self.tokens[self.index - 1])
        return None

    def applied(self, token: Token, args: Sequence[Node]) -> Node:
        """A call of one of the text's own functions, of the notation's, or of plain text's."""
        name, notation = token.text, self.notation
        match self.defined.get(name):
            case Call("Lambda", (*variables, body)) if len(variables) == len(args):
                bound = set().union(*(names(n.args[1]) for n in _integrals(body)))
                if clash := bound & set().union(*map(names, (*variables, *args))):
                    raise self.error(f"{name} integrates over {min(clash)}; rename that", token)
                return self.measured(body_at(variables, body, args))
        if args and (form := notation.forms.get(name.rpartition(".")[2])):
            self.is_foreign = True
            if (node := form(self, args)) is None:
                self.index = 0  # so that a notation with a form of this name is the likelier
                raise self.error(f"these are not the arguments of {notation.name}'s {name}", token)
            return node
        plain = plain_name(name, len(args))
        meaning = notation.unread.get((name, len(args)))
        if meaning and not _is_listed(notation, name, args):
            self.is_foreign |= plain is None
            self.doubt = self.error(
                f"{notation.name}'s {name} is not read here, where it is {meaning}", token
            )
            return ZERO
        for key, rest in _variants(name, args):
            if formula := notation.functions.get((key, len(rest))):
                self.is_foreign |= plain is None
                try:
                    return self.instance(formula, rest, token)
                except InputError as error:
                    self.doubt = error
                    return ZERO
        if plain and (name not in notation.names or not notation.marks):
            return Call(plain, tuple(args))
        if self.is_function(name):
            self.is_foreign |= name not in vocabulary.FUNCTIONS and name not in vocabulary.ALIASES
            raise self.error(
                f"{notation.name}'s {name} is not read with these {len(args)} arguments", token
            )
        self.index -= 1  # so that a notation that knows the name is the likelier
        raise self.error(f"unknown function {name!r}{vocabulary.suggestion(name)}", token)


def _integrals(tree: Node) -> list[Call]:
    return [node for node in walk(tree) if isinstance(node, Call) and is_integral(node)]


def _as_number(node: Node) -> Node:
    return call("Piecewise", 1, node, 0, TRUE) if is_condition(node) else node


def _is_listed(notation: Notation, name: str, args: Sequence[Node]) -> bool:
    return any((key, len(rest)) in notation.functions for key, rest in _variants(name, args))


def _variants(name: str, args: Sequence[Node]) -> list[tuple[str, Sequence[Node]]]:
    """A first number or a last word may choose the function: ``airy:2``, ``gammainc:upper``."""
    match args:
        case [*rest, Call("Text", (Name(word),))]:
            return [(f"{name}:{word}", rest)]
        case [Number(value), *rest] if rest:
            return [(f"{name}:{value}", rest), (name, args)]
    return [(name, args)]


def _fraction(exponent: Node) -> mpq | None:
    """The value of an exponent that is written as p/q."""
    match exponent:
        case Call("neg", (inner,)):
            return None if (value := _fraction(inner)) is None else -value
        case Call("div", (Number(top), Number(bottom))) if bottom:
            return top / bottom
    return None
