"""The notation as plain text and as LaTeX."""

import ast
import re
from abc import ABC, abstractmethod
from enum import IntEnum

from proofs.notation import BINDERS, Reference, parse, reference


class _Binding(IntEnum):
    """How tightly a form holds together. It is bracketed where a tighter one is needed."""

    SUM = 0
    PRODUCT = 1
    POWER = 2
    ATOM = 3


_GREEK = {
    "alpha": "α",
    "beta": "β",
    "phi": "φ",
    "pi": "π",
    "rho": "ρ",
    "xi": "ξ",
    "Omega": "Ω",
    "Sigma": "Σ",
}
_RELATIONS: dict[type, tuple[str, str]] = {  # as text, and as LaTeX
    ast.Eq: ("=", "="),
    ast.NotEq: ("≠", r"\ne"),
    ast.Lt: ("<", "<"),
    ast.Gt: (">", ">"),
    ast.LtE: ("≤", r"\le"),
    ast.GtE: ("≥", r"\ge"),
    ast.Is: ("≈", r"\approx"),
}


class Typesetter(ABC):
    """Prints a formula as it was written: no term is moved and nothing is simplified."""

    minus: str
    dots: str
    round_brackets: str
    square_brackets: str
    bars: str

    def formula(self, node: ast.expr) -> str:
        """A whole formula."""
        return self._at(node, _Binding.SUM)

    def prose(self, sentence: str) -> str:
        """Words, with formulas between dollar signs."""
        parts = sentence.split("$")
        parts[0::2] = map(self._words, parts[0::2])
        parts[1::2] = (self.inline(parse(source)) for source in parts[1::2])
        return "".join(parts)

    def inline(self, node: ast.expr) -> str:
        """A formula within a sentence."""
        return self.formula(node)

    @abstractmethod
    def relation(self, op: ast.cmpop) -> str:
        """The sign of a relation."""

    def _at(self, node: ast.expr, needed: _Binding) -> str:
        text, binding = self._form(node)
        return text if binding >= needed else self.round_brackets % text

    def _form(self, node: ast.expr) -> tuple[str, _Binding]:
        match node:
            case ast.Constant(value):
                return self.dots if value is ... else self._number(str(value)), _Binding.ATOM
            case ast.List([inner]):
                return self.square_brackets % self.formula(inner), _Binding.ATOM
            case ast.Compare(left, ops, rights):
                pairs = zip(map(self.relation, ops), map(self.formula, rights), strict=True)
                return " ".join([self.formula(left), *map(" ".join, pairs)]), _Binding.SUM
            case _ if size := _without_minus(node):
                return self.minus + self._at(size, _Binding.PRODUCT), _Binding.SUM
            case ast.BinOp(left, ast.Add() | ast.Sub() as op, right):
                sign = "+" if isinstance(op, ast.Add) else self.minus
                last = self._at(right, _Binding.PRODUCT)
                return f"{self.formula(left)} {sign} {last}", _Binding.SUM
            case ast.BinOp(left, ast.Mult(), right):
                factors = (self._at(factor, _Binding.PRODUCT) for factor in (left, right))
                return self._product(*factors), _Binding.PRODUCT
            case ast.BinOp(top, ast.Div(), bottom):
                return self._fraction(top, bottom), _Binding.PRODUCT
            case ast.BinOp(base, ast.Pow(), exponent):
                raised = self._superscript(self.formula(exponent))
                return self._at(base, _Binding.ATOM) + raised, _Binding.POWER
        if (found := reference(node)) is None:
            raise ValueError(f"{ast.unparse(node)} is not in the notation")
        if found.name in BINDERS:
            return self._binder(found), _Binding.PRODUCT
        return self._reference(found), _Binding.ATOM

    def _reference(self, found: Reference) -> str:
        if found.name == "factorial":
            return self._at(found.arguments[0], _Binding.ATOM) + "!"
        arguments = ", ".join(map(self.formula, found.arguments))
        if found.name == "abs":
            return self.bars % arguments
        letter, _, label = found.name.partition("_")
        index = label or ",".join(map(self.formula, found.subscripts))
        if letter == "f" and index:
            name = "f" + self._derivative(index)
        else:
            name = self._letter(letter) + (self._subscript(index) if index else "")
        return name + (self.round_brackets % arguments if arguments else "")

    def _binder(self, found: Reference) -> str:
        """A sum, product or integral, over a range or else over all that meets a condition."""
        body, (variable, *limits) = found.arguments[0], map(self.formula, found.arguments[1:])
        return self._operator(found.name, self._at(body, _Binding.PRODUCT), variable, limits)

    def _fraction(self, top: ast.expr, bottom: ast.expr) -> str:
        return f"{self._at(top, _Binding.PRODUCT)}/{self._at(bottom, _Binding.POWER)}"

    @abstractmethod
    def _words(self, words: str) -> str: ...
    @abstractmethod
    def _number(self, digits: str) -> str: ...
    @abstractmethod
    def _letter(self, name: str) -> str: ...
    @abstractmethod
    def _subscript(self, index: str) -> str: ...
    @abstractmethod
    def _superscript(self, exponent: str) -> str: ...
    @abstractmethod
    def _derivative(self, order: str) -> str: ...
    @abstractmethod
    def _product(self, left: str, right: str) -> str: ...
    @abstractmethod
    def _operator(self, name: str, body: str, variable: str, limits: list[str]) -> str: ...


def _without_minus(node: ast.expr) -> ast.expr | None:
    """For −a·b/c, whose sign Python binds to a alone, the tree of a·b/c."""
    match node:
        case ast.UnaryOp(ast.USub(), operand):
            return operand
        case ast.BinOp(left, ast.Mult() | ast.Div() as op, right) if size := _without_minus(left):
            return ast.BinOp(size, op, right)
    return None


class Text(Typesetter):
    """One line of Unicode."""

    minus, dots, round_brackets, square_brackets, bars = "−", "…", "(%s)", "[%s]", "|%s|"
    _RAISED = str.maketrans("0123456789+−()ijkn", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁱʲᵏⁿ", " ")
    _LOWERED = str.maketrans("0123456789+−,ijk", "₀₁₂₃₄₅₆₇₈₉₊₋,ᵢⱼₖ", " ")

    def relation(self, op: ast.cmpop) -> str:
        return _RELATIONS[type(op)][0]

    def _words(self, words: str) -> str:
        return words

    def _number(self, digits: str) -> str:
        return digits

    def _letter(self, name: str) -> str:
        return _GREEK.get(name, name)

    def _subscript(self, index: str) -> str:
        if all(ord(c) in self._LOWERED for c in index):
            return index.translate(self._LOWERED)
        return "∞" if index == "oo" else f"_{index}"

    def _superscript(self, exponent: str) -> str:
        if all(ord(c) in self._RAISED for c in exponent):
            return exponent.translate(self._RAISED)
        return f"^{exponent}" if len(exponent) == 1 else f"^({exponent})"

    def _derivative(self, order: str) -> str:
        primes = {"1": "′", "2": "″", "3": "‴", "4": "⁗"}
        return primes.get(order) or self._superscript(f"({order})")

    def _product(self, left: str, right: str) -> str:
        return left + right if left.isdigit() and right[0].isalpha() else f"{left}·{right}"

    def _operator(self, name: str, body: str, variable: str, limits: list[str]) -> str:
        if name == "integral":
            return f"∫[{', '.join(limits)}] {body} d{variable}"
        where = f"{variable} = {'…'.join(limits)}" if limits else variable
        return f"{'∑' if name == 'sum' else '∏'}[{where}] {body}"


class Latex(Typesetter):
    """Math mode, in the commands that both amsmath and MathJax have."""

    minus, dots, bars = "-", r"\cdots", r"\left|%s\right|"
    round_brackets, square_brackets = r"{\left(%s\right)}", r"\left[%s\right]"

    def inline(self, node: ast.expr) -> str:
        return f"${_InlineLatex().formula(node)}$"

    def relation(self, op: ast.cmpop) -> str:
        return _RELATIONS[type(op)][1]

    def _words(self, words: str) -> str:
        escaped = (
            re.sub(r"[%&#_]", r"\\\g<0>", words)
            .replace("§", r"\ensuremath{\mathsection}")
            .replace("–", "--")
        )
        return re.sub(r'"([^"]*)"', r"``\1''", escaped)

    def _number(self, digits: str) -> str:
        return re.sub(r"e(-?\d+)", r" \\times 10^{\1}", digits)

    def _letter(self, name: str) -> str:
        if name in _GREEK:
            return f"\\{name}"
        return rf"\operatorname{{{name}}}" if len(name) > 1 else name

    def _subscript(self, index: str) -> str:
        return r"_{\infty}" if index == "oo" else f"_{{{index}}}"

    def _superscript(self, exponent: str) -> str:
        return f"^{{{exponent}}}"

    def _derivative(self, order: str) -> str:
        return "'" * int(order) if order in ("1", "2", "3") else f"^{{({order})}}"

    def _product(self, left: str, right: str) -> str:
        # Side by side, two numbers would read as one, and 2 before a fraction as a mixed number.
        runs_on = right[0].isdigit() or (left[-1].isdigit() and right.startswith(r"\frac"))
        return rf"{left} \cdot {right}" if runs_on else rf"{left}\,{right}"

    def _fraction(self, top: ast.expr, bottom: ast.expr) -> str:
        return rf"\frac{{{self.formula(top)}}}{{{self.formula(bottom)}}}"

    def _operator(self, name: str, body: str, variable: str, limits: list[str]) -> str:
        if name == "integral":
            return rf"\int_{{{limits[0]}}}^{{{limits[1]}}} {body}\,d{variable}"
        where = f"_{{{variable} = {limits[0]}}}^{{{limits[1]}}}" if limits else f"_{{{variable}}}"
        return (r"\sum" if name == "sum" else r"\prod") + f"{where} {body}"


class _InlineLatex(Latex):
    """Within a line of words, a built-up fraction would be too small to read."""

    _fraction = Typesetter._fraction

    def _product(self, left: str, right: str) -> str:
        return rf"{left} \cdot {right}" if "/" in left else super()._product(left, right)


class Markdown(Latex):
    """For a notebook: the words as they are, and the formulas in LaTeX."""

    def _words(self, words: str) -> str:
        return words


TEXT, LATEX, MARKDOWN = Text(), Latex(), Markdown()
