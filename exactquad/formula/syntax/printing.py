"""A tree as text that parses back, so that people can see how their formula was read."""

from exactquad.arithmetic.digits import decimal_text
from exactquad.arithmetic.numerals import rational_from_text
from exactquad.formula.functions.vocabulary import HYPERGEOMETRIC
from exactquad.formula.tree import Call, Foreign, Name, Node, Number

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_COMPARISONS = {"lt": "<", "le": "<=", "eq": "==", "ne": "!="}
_LONGEST_IN_TITLE = 200  # characters of the formula, or of a limit
_LONGEST_FRACTION = 7  # characters; a longer one is shown as a decimal if that is exact and shorter
_MOST_DIGITS = 20  # of such a decimal


def show(node: Node) -> str:
    """The formula, with every multiplication written out.

    >>> from exactquad.formula.syntax.parser import parse
    >>> show(parse("e^-x² (1 - 2x)/3"))
    'e^(-x^2)*(1 - 2*x)/3'
    >>> show(parse("1 - exp(-2x)*(-3x)"))
    '1 - exp(-2*x)*(-3*x)'
    """
    return _text(node)[0]


def brief(node: Node, length: int = 60) -> str:
    """The formula, cut short for a message."""
    text = show(node)
    return text if len(text) <= length else text[: length - 1] + "…"


def integral_title(integrand: Node, variable: str, a: Node, b: Node) -> str:
    """An integral in words, for headings: ``x^2, x from 0 to 1``. Long parts are cut short."""
    f, low, high = (brief(tree, _LONGEST_IN_TITLE) for tree in (integrand, a, b))
    return f"{f}, {variable} from {low} to {high}"


def _bracketed(node: Node, level: int) -> str:
    text, own = _text(node)
    return text if own >= level else f"({text})"


def _product(first: Node, rest: str) -> tuple[str, int]:
    """The first factor may have a sign, and the product then binds as loosely as a sum."""
    is_sum = isinstance(first, Call) and first.name in ("add", *_COMPARISONS)
    text = f"({show(first)})" if is_sum else show(first)
    return text + rest, _SUM if text[0] == "-" else _PRODUCT


def _text(node: Node) -> tuple[str, int]:
    match node:
        case Number(value):
            text = str(value)
            if len(text) > _LONGEST_FRACTION:
                decimal = decimal_text(value, _MOST_DIGITS)
                text = min(text, decimal, key=len) if rational_from_text(decimal) == value else text
            return text, _SUM if value < 0 else _PRODUCT if "/" in text else _ATOM
        case Name(text):
            return text, _ATOM
        case Call("add", (first, *rest)):
            terms = [show(term) for term in rest]
            signed = (f" - {t[1:]}" if t[0] == "-" else f" + {t}" for t in terms)
            return show(first) + "".join(signed), _SUM
        case Call("neg", (inner,)):
            return "-" + _bracketed(inner, _PRODUCT), _SUM
        case Call("mul", (first, *rest)):
            return _product(first, "".join(f"*{_bracketed(factor, _PRODUCT)}" for factor in rest))
        case Call("div", (top, bottom)):
            return _product(top, f"/{_bracketed(bottom, _POWER)}")
        case Call("pow", (base, exponent)):
            return f"{_bracketed(base, _ATOM)}^{_bracketed(exponent, _ATOM)}", _POWER
        case Call(name, (left, right)) if name in _COMPARISONS:
            return f"{show(left)} {_COMPARISONS[name]} {show(right)}", _SUM
        case Call("Piecewise", args):
            pairs = (f"({show(v)}, {show(c)})" for v, c in zip(args[::2], args[1::2], strict=True))
            return f"Piecewise({', '.join(pairs)})", _ATOM
        case Call(name, args) if name in HYPERGEOMETRIC:
            texts, p = list(map(show, args)), HYPERGEOMETRIC[name][0]
            upper, lower = ", ".join(texts[:p]), ", ".join(texts[p:-1])
            return f"hyper([{upper}], [{lower}], {texts[-1]})", _ATOM
        case Call(name, ()):
            return "e" if name == "E" else name, _ATOM
    head = str(node.function) if isinstance(node, Foreign) else node.name
    return f"{head}({', '.join(map(show, node.args))})", _ATOM
