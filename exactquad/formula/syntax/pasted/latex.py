"""The parser for LaTeX, and for mathematics in Unicode such as ``∫_0^1 √x dx``."""

import re

from exactquad.arithmetic.numerals import rational_from_text
from exactquad.formula.functions import vocabulary
from exactquad.formula.syntax.integrals import ONE, holds_integral
from exactquad.formula.syntax.parser import COMPARISONS, compared, joined, negated
from exactquad.formula.syntax.pasted.forms import TRUE
from exactquad.formula.syntax.pasted.latex_calls import CallParser
from exactquad.formula.syntax.pasted.latex_products import BRACKETS, FENCES, OpenIntegral
from exactquad.formula.syntax.pasted.tables import root
from exactquad.formula.syntax.printing import brief
from exactquad.formula.tree import Call, Foreign, Name, Node, Number, call, names, walk

_LETTERS = {"e": "E", "i": "I", "I": "I", "gamma": "EulerGamma", "γ": "EulerGamma"}
_DIFFERENTIAL = Call("d")  # stands for dx among the factors, until its integral is complete
_HEAD = 12  # tokens, within which a name such as "I_n(a, b) =" must end
_UNREAD = {
    **dict.fromkeys(("sum", "prod", "lim"), "sums, products and limits are not supported"),
    **dict.fromkeys(("iint", "iiint", "oint"), r"write \int with its limits for each variable"),
    **dict.fromkeys(("pm", "mp"), "choose one sign"),
    "circ": r"write an angle in degrees as a multiple of \pi/180",
}


class LatexParser(CallParser):
    """Atoms, cases and whole integrals."""

    def formula(self) -> Node:
        """The formula, without the name before it in ``I = …``, or the value after an integral."""
        head = "".join("n" if token.kind == "name" else token.text for token in self.tokens[:_HEAD])
        if re.match(r"n(?:_(?:\{\w+\}|\w))?(?:\([\w,]+\))?&?=", head):
            while self.pop().text != "=":
                pass
        tree = self.without_differential(self.quotient())
        if holds_integral(tree) and self.next.text == "=":
            self.notes.append("What follows '=' is ignored; --against can judge a value.")
        elif self.next.kind != "end":
            raise self.error(f"unexpected {self.next.text!r}")
        if self.variable and self.bound:
            raise self.error(f"d{self.variable} belongs to no integral")
        tree = self.with_constants(tree, _LETTERS)
        if Call("EulerGamma") in walk(tree):
            self.notes.append("Gamma, having no value of its own, is taken as Euler's constant.")
        if re.search(r"arcco?tg?|cot\^\{-1", self.text):
            self.notes.append("Authors differ on arccot of a negative number, so it has none here.")
        return tree

    def atom(self) -> Node:
        """A number, a name, a construct or something in brackets."""
        token = self.next
        if token.kind == "number":
            if re.match(r"[\d.]+[eE][-+]?\d", self.text[token.position :]):
                raise self.two_readings("a power of ten", "a product with e")
            return Number(rational_from_text(self.pop().text))
        if token.kind == "name":
            return self.named()
        if token.text == "_" or (token.text == "{" and self.ahead().text == "}"):
            return self.hypergeometric()
        if self.take("begin{cases}"):
            return self.cases()
        if self.take(*FENCES):
            closer, function = FENCES[token.text]
            return call(function, self.enclosed(closer))
        if self.take("{"):
            return self.enclosed("}")
        if not self.take(*BRACKETS):
            found = "the end" if token.kind == "end" else repr(token.text)
            raise self.error(f"expected a number, a name or '(', but found {found}")
        node = self.enclosed(BRACKETS[token.text])
        if token.text == r"\{":
            raise self.two_readings(f"frac({brief(node)})", f"({brief(node)})", token)
        kind = getattr(node, "name", "")
        only_groups = kind == "add" or (kind not in ("", "div") and self.next.text == "^")
        if token.text == "[" and not only_groups:
            raise self.two_readings(f"floor({brief(node)})", f"({brief(node)})", token)
        return node

    def named(self, condition: bool = False) -> Node:
        """What begins with a letter or a command."""
        if self.at_differential():
            return self.differential()
        if self.at_function():
            return self.applied()
        token = self.pop()
        match token.text:
            case "pi" | "oo":
                return Call(token.text)
            case "frac" if [self.ahead(k).text for k in range(5)] == [*"{d}{d"]:
                raise self.error("derivatives are not supported", token)
            case "frac" | "binom":
                top, bottom = self.script(splits_digits=True), self.script(splits_digits=True)
                return call("div" if token.text == "frac" else "binomial", top, bottom)
            case "sqrt" if self.take("["):
                degree, radicand = self.enclosed("]"), self.script()
                if isinstance(radicand, Number) and radicand.value < 0:
                    raise self.two_readings("the real root", "the principal root", token)
                return root(radicand, degree)
            case "sqrt" if not self.is_typeset and self.next.text != "(":
                return call("sqrt", self.bare_argument(token))
            case "sqrt":
                return call("sqrt", self.script())
            case "overline":
                if isinstance(under := self.script(), Number):
                    raise self.error("write a repeating decimal as a fraction", token)
                return call("conjugate", under)
            case "int":
                return self.whole_integral()
            case "principal" if self.next.text == "int":
                self.principal = True
                return self.deeper()
        if not vocabulary.is_parameter(token.text) and token.text not in self.names:
            hint = _UNREAD.get(token.text)
            raise self.error(
                f"{token.text!r} is not read"
                + (f": {hint}" if hint else vocabulary.suggestion(token.text)),
                token,
            )
        name = token.text + self.subscript()
        if self.next.text == "(" and name not in self.names:
            if name == "delta":
                raise self.error(r"Dirac's delta is not read; write a product with \cdot", token)
            if name in vocabulary.UNDEFINED_FUNCTIONS:
                return Foreign(name, (self.deeper(),))
        return Name(name)

    def cases(self) -> Node:
        """The rows of a ``cases`` environment, each a value and its condition."""
        args = []
        while not self.take("end{cases}"):
            args.append(self.sum())
            self.take(",")
            self.expect("&")
            self.take("if")
            args.append(TRUE if self.take("otherwise") else self.condition())
            self.take(",", ".", ";")
            if self.next.text != "end{cases}":
                self.expect("\\\\")
        if not args:
            raise self.error("there are no cases")
        return Call("Piecewise", tuple(args))

    def condition(self) -> Node:
        """Comparisons, joined by "and" and "or"."""
        alternatives = [[self.chain()]]
        while joint := self.take("and", "or"):
            if joint.text == "or":
                alternatives.append([])
            alternatives[-1].append(self.chain())
        return joined("Or", [joined("And", terms) for terms in alternatives])

    def chain(self) -> Node:
        """``a < b <= c``, or ``a = b``."""
        start, left = self.index, self.sum()
        if self.take("="):
            return call("eq", left, self.sum())
        links = []
        while sign := self.take(*COMPARISONS):
            right = self.sum()
            links.append(compared(left, sign, right))
            left = right
        if not links:
            raise self.error("expected a comparison, such as x < 1", self.tokens[start])
        return joined("And", links)

    def differential(self) -> Node:
        """dx names the variable of the innermost integral that lacks one."""
        self.pop()
        in_braces = self.take("{")
        name = self.pop().text + self.subscript()
        if in_braces:
            self.expect("}")
        if lacking := [integral for integral in self.open if integral.variable is None]:
            lacking[-1].variable = name
        elif self.variable is None and not self.open:
            self.variable = name
        else:
            raise self.error(f"d{name} belongs to no integral", self.ahead(-1))
        return _DIFFERENTIAL

    def without_differential(self, term: Node) -> Node:
        """The term without its factor dx."""
        stripped = _stripped(term)
        if _DIFFERENTIAL in walk(stripped):
            raise self.error(
                r"dx must be a factor of the whole integrand; write a product as d \cdot x"
            )
        return stripped

    def whole_integral(self) -> Node:
        """The limits, and the terms up to the one that holds the differential."""
        limits: dict[str, Node] = {}
        labels = set()
        while len(limits) < 2 and (mark := self.take("_", "^")):
            if self.next.text == "{" and self.ahead(2).text == "=":  # \int_{x=0}
                labels.add(self.ahead().text)
                self.index += 3
                limits[mark.text] = self.enclosed("}")
            else:
                limits[mark.text] = self.script()
        if len(limits) < 2:
            raise self.error(r"the integral needs both its limits, as in \int_0^1")
        touches = self.ahead(-1).kind == "number" and not (self.is_typeset or self.next.spaced)
        if self.next.text == "/" or (touches and self.next.text == "pi"):
            raise self.error("put braces around the limit, as in ^{pi/2}")
        self.open.append(integral := OpenIntegral())
        is_leading = self.at_differential()
        terms = [self.without_differential(self.product())]
        while integral.variable is None and (sign := self.take("+", "-")):
            term = self.without_differential(self.product())
            terms.append(term if sign.text == "+" else negated(term))
        self.open.pop()
        if (
            is_leading
            and self.next.text in ("+", "-")
            and all(token.text != "int" for token in self.tokens[self.index :])
        ):
            raise self.two_readings("a term of the integrand", "a term beside the integral")
        integrand = joined("add", terms)
        if integral.variable is None:
            free = names(integrand) - {*self.names, *_LETTERS}
            if len(free) != 1 or holds_integral(integrand):
                raise self.error("the integral needs its differential, such as dx")
            integral.variable = free.pop()
        if others := labels - {integral.variable}:
            raise self.error(
                f"the limits of {min(others)} belong to the sign that d{integral.variable} closes; "
                "put the innermost differential first"
            )
        return self.integral(integrand, Name(integral.variable), (limits["_"], limits["^"]))


def _stripped(term: Node) -> Node:
    match term:
        case Call("d", ()):
            return ONE
        case Call("neg", (inner,)):
            return call("neg", _stripped(inner))
        case Call("div", (top, bottom)):
            return call("div", _stripped(top), bottom)
        case Call("mul", factors):
            return joined("mul", [_stripped(f) for f in factors if f != _DIFFERENTIAL] or [ONE])
    return term
