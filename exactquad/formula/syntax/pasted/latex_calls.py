"""Calls of functions in LaTeX, whose arguments may have no brackets."""

import re

from exactquad.formula.functions import vocabulary
from exactquad.formula.syntax.integrals import ONE
from exactquad.formula.syntax.parser import joined, negated
from exactquad.formula.syntax.pasted.forms import hypergeometric
from exactquad.formula.syntax.pasted.latex_functions import (
    ALIASES,
    HEADS,
    ONLY_WITH_LISTS,
    SHAPES,
    Scripts,
)
from exactquad.formula.syntax.pasted.latex_products import BRACKETS, FENCES, OPENERS, ProductParser
from exactquad.formula.syntax.pasted.tables import plain_name
from exactquad.formula.syntax.printing import brief
from exactquad.formula.syntax.tokens import Token
from exactquad.formula.tree import Call, Name, Node, Number, call, names

_CONSTRUCTS = ("frac", "binom", "sqrt", "overline", "int", "principal", "pi", "oo")
_WITHOUT_BRACKETS = ("ln", "lg", *vocabulary.ELEMENTARY)  # print may write these as in "sin x"


class CallParser(ProductParser):
    """Tells a function from a factor, and finds where its argument ends."""

    def at_function(self) -> bool:
        """A word is a function anywhere, and a letter only before brackets, in a known shape."""
        name = self.next.text
        if self.next.kind != "name" or (name in _CONSTRUCTS and not self.is_fractional_part()):
            return False
        if not vocabulary.is_parameter(name) or name == "Gamma":
            is_known = name in ALIASES or any(plain_name(name, count) for count in (1, 2, 3, 4))
            return name not in self.names and (
                is_known or bool({(name, False), (name, True)} & HEADS)
            )
        index, subscript = self.index + 1, ""
        while (mark := self.tokens[index].text) in ("_", "^", "'"):
            stop = index + 1 if mark == "'" else self.after_group(index + 1)
            if mark == "_":
                subscript = "".join(token.text for token in self.tokens[index:stop])
            index = stop
        opener = self.tokens[index + (self.tokens[index].text == "{")].text
        is_own = name + re.sub("[{}]", "", subscript) in self.names or (
            name in self.variables and not subscript
        )
        if opener != "(" or (name, bool(subscript)) not in HEADS or is_own:
            return False
        marks = self.marks_in_bracket(index + 1 + (self.tokens[index].text == "{"))
        return bool(
            subscript
            or name not in ONLY_WITH_LISTS
            or {",", ";"} & set(marks)
            or marks.count("|") == 1
        )

    def is_fractional_part(self) -> bool:
        r"""Whether "frac" is the function, ``\operatorname{frac}``, and no fraction."""
        is_command = re.match(r"\\[dtc]?frac", self.text[self.next.position :])
        return self.next.text == "frac" and not is_command

    def applied(self) -> Node:
        r"""A function with its scripts and its arguments, as in ``\sin^2 x`` or ``J_0(x)``."""
        token, scripts = self.pop(), self.scripts()
        name = ALIASES.get(token.text, token.text)
        args, separators = self.function_arguments(token)
        if name in ("log", "ln") and len(args) > 1:
            raise self.two_readings(r"\log_a b", r"\log_b a", token)
        for shape, orders, power in scripts.readings():
            if formula := SHAPES.get(f"{name}{shape}({separators})"):
                node = self.instance(formula, [*orders, *args], token)
            elif plain := not shape and plain_name(name, len(args)):
                node = Call(plain, tuple(args))
            else:
                continue
            if power == negated(ONE):
                raise self.two_readings("the inverse function", f"1/{brief(node)}", token)
            return node if power is None else call("pow", node, power)
        hint = r"write a product with \cdot"
        raise self.error(f"no function {token.text} has these arguments; {hint}", token)

    def scripts(self) -> Scripts:
        """The primes, subscripts and superscripts of a function."""
        found = Scripts()
        while mark := self.take("_", "^", "'"):
            in_braces = mark.text != "'" and self.take("{")
            if mark.text == "'" or self.next.text == "'":
                found.primes += mark.text == "'"
                while self.take("'"):
                    found.primes += 1
            elif mark.text == "_" and in_braces:
                found.lower = self.separated("}")[0]
                continue
            elif mark.text == "_":
                found.lower = [self.script()]
            elif in_braces and self.take("("):
                found.upper, found.is_order = self.separated(")")[0], True
            else:
                found.upper = [self.sum() if in_braces else self.script()]
            if in_braces:
                self.expect("}")
        return found

    def separated(self, closer: str) -> tuple[list[Node], str]:
        """The formulas up to a closing bracket, and their shape, such as ``#,#|#``."""
        has_lone_bar = self.marks_in_bracket(self.index).count("|") == 1  # it parts two arguments
        bars, self.open_bars = self.open_bars, int(has_lone_bar)
        items, shape = [self.quotient()], "#"
        while mark := self.take(",", ";", "|"):
            items.append(self.quotient())
            shape += "|#" if mark.text == "|" else ",#"
        self.expect(closer)
        self.open_bars = bars
        return items, shape

    def marks_in_bracket(self, start: int) -> list[str]:
        """The tokens from here to the closing bracket, other than those in inner brackets."""
        level, marks = 0, []
        for index in range(start, len(self.tokens)):
            text = self.tokens[index].text
            level += (text in ("(", "{")) - (text in (")", "}"))
            if level < 0:
                break
            if level == 0:
                marks.append(text)
        return marks

    def function_arguments(self, function: Token) -> tuple[list[Node], str]:
        r"""The arguments and their shape. SymPy's ``\log{(x)}^2`` squares the logarithm."""
        if self.next.text == "{" and self.is_one_bracket(
            self.index + 1, self.after_group(self.index) - 1
        ):
            self.index += 2
            found = self.separated(")")
            self.expect("}")
            return found
        if not (opener := self.take(*BRACKETS)):
            return [self.bare_argument(function)], "#"
        args, shape = self.separated(BRACKETS[opener.text])
        name = ALIASES.get(function.text, function.text)
        needs_no_brackets = name in _WITHOUT_BRACKETS or function.text.startswith("arc")
        if (
            self.next.text in ("^", "!")
            and needs_no_brackets
            and not isinstance(args[0], Name | Number)
        ):
            f, x = function.text, brief(args[0])
            raise self.two_readings(f"({f}({x}))^p", f"{f}(({x})^p)")
        if needs_no_brackets and self.may_be_a_factor(args[0]):
            f, x = function.text, brief(args[0])
            raise self.two_readings(f"{f}({x})*…", f"{f}(({x})*…)")
        return args, shape

    def may_be_a_factor(self, bracket: Node) -> bool:
        r"""Whether a bracket may only begin the argument, as it does in ``\sin(n + 1)x``."""
        if not isinstance(bracket, Call) or self.varies(bracket) or not self.starts_factor():
            return False
        is_apart = self.next.spaced or self.next.text in ("e", *names(bracket))
        return not (is_apart or self.ends_argument() or self.at_function())

    def varies(self, *nodes: Node) -> bool:
        """Whether they seem to hold the variable: that of a differential, or x, or a free name."""
        held = set().union(*map(names, nodes))
        words = {token.text for token in self.tokens}
        return bool(held & (self.variables or ({"x"} & words) or held - set(self.names)))

    def is_one_bracket(self, start: int, stop: int) -> bool:
        """Whether the bracket that opens at ``start`` is closed by the token before ``stop``."""
        level = 0
        for index in range(start, stop):
            level += {"(": 1, ")": -1}.get(self.tokens[index].text, 0)
            if level == 0:
                return start < index == stop - 1
        return False

    def bare_argument(self, function: Token) -> Node:
        r"""The argument in ``\cos 2\pi x``: numbers and letters, up to the next function.

        Where more follows that may or may not belong to it, as in ``\sin x/2``, it is refused.
        """
        is_nested, is_closed = self.at_function(), self.next.text in OPENERS
        is_fence = self.next.text in FENCES
        if is_fence or self.next.text == "{":
            factors = [self.deeper()]
            if self.next.text == "^":
                raise self.two_readings(f"({function.text} a)^p", f"{function.text}(a^p)")
        else:
            factors = [self.signed()]
        while (self.starts_factor() or self.next.text == "/") and not self.ends_argument():
            is_number = not any(names(factor) for factor in factors)
            if self.at_function():
                if not is_nested or self.next.text == function.text:
                    break
            elif is_fence or (
                not is_number
                and self.next.text != "/"
                and (is_closed or (self.next.spaced and self.ends_at_gap(factors)))
            ):
                break
            elif not (is_nested or is_closed) and self.continues_argument(factors, is_number):
                factors.append(self.signed())
                continue
            f, x = function.text, brief(joined("mul", factors))
            sign = "/" if self.next.text == "/" else "*"
            raise self.two_readings(f"{f}({x}){sign}…", f"{f}({x}{sign}…)")
        return joined("mul", factors)

    def ends_argument(self) -> bool:
        r"""Whether dx, ``\frac{dx}{…}`` or an integral is next."""
        skipped = 2 if (self.next.text, self.ahead().text) == ("frac", "{") else 0
        return self.next.text == "int" or self.at_differential(skipped)

    def ends_at_gap(self, factors: list[Node]) -> bool:
        r"""Whether a gap surely ends an argument. In ``\cos\omega\,t`` it may not."""
        return self.varies(*factors) or self.next.text == "e"

    def continues_argument(self, factors: list[Node], is_number: bool) -> bool:
        """Whether the next factor is surely a part of an argument that has no brackets."""
        name = self.next.text
        if self.next.kind != "name" or self.next.spaced or name == "e":
            return False
        if name == "sqrt":
            return is_number
        is_new = all(name not in names(factor) for factor in factors)
        are_simple = is_number or all(
            isinstance(factor, Name) or not names(factor) for factor in factors
        )
        return (name == "pi" or vocabulary.is_parameter(name)) and is_new and are_simple

    def hypergeometric(self) -> Node:
        """``{}_2F_1(a, b; c; z)``, or the same with its parameters in a matrix."""
        if self.take("{"):
            self.expect("}")
        self.expect("_")
        p = self.script()
        if self.pop().text != "F":
            raise self.error("expected a function such as {}_2F_1")
        self.expect("_")
        q = self.script()
        self.expect("(")
        bars, self.open_bars, args = self.open_bars, 1, []
        while not self.take(")"):
            if not self.take(",", ";", "|", "\\\\", "begin{matrix}", "end{matrix}"):
                args.append(self.sum())
        self.open_bars = bars
        if not (
            isinstance(p, Number)
            and isinstance(q, Number)
            and min(p.value, q.value) >= 0
            and p.value + q.value + 1 == len(args)
        ):
            raise self.error("the hypergeometric function has the wrong number of parameters")
        count = int(p.value)
        node = hypergeometric(
            self, [call("List", *args[:count]), call("List", *args[count:-1]), args[-1]]
        )
        assert node is not None
        return node
