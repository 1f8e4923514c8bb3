"""Trial values for a formula's free symbols, at which balls can check what is said of it."""

from gmpy2 import mpq

from exactquad.formula.constants import why_undefined
from exactquad.formula.tree import Call, Name, Node, Number, is_constant, substitute, walk


def trial_values(tree: Node) -> list[dict[str, Node]]:
    """Positive, negative and small values, each within its symbol's assumptions; no round ones."""
    symbols = sorted({n.text: n.symbol for n in walk(tree) if isinstance(n, Name)}.items())
    if not symbols:
        return [{}]
    trials = []
    for start in (mpq(1913, 1117), mpq(-2741, 1229), mpq(311, 1361)):
        values: dict[str, Node] = {}
        for index, (name, symbol) in enumerate(symbols):
            value = start * (1 + mpq(index * index + 61 * index, 137))
            candidates = (value, -value, *map(mpq, (3 + 2 * index, 2 + 2 * index, -3, -2, 0)))
            if (allowed := next((c for c in candidates if _allows(symbol, c)), None)) is not None:
                values[name] = Number(allowed)
        trials.append(values)
    return trials


def _allows(symbol: object, value: mpq) -> bool:
    if not getattr(symbol, "assumptions0", None):
        return True
    import sympy

    number = sympy.Rational(int(value.numerator), int(value.denominator))
    facts = symbol.assumptions0.items()  # type: ignore[attr-defined]
    return all(getattr(number, f"is_{fact}") == truth for fact, truth in facts)


def _may_fail(node: Node) -> bool:
    return isinstance(node, Call) and node.name not in ("add", "mul", "neg", "exp", "sin", "cos")


def why_always_undefined(tree: Node) -> str | None:
    """The cause, if the formula has no value at any trial: a/0, or a divisor that is a hidden 0."""
    if is_constant(tree):
        return why_undefined(tree)
    if not any(map(_may_fail, walk(tree))):
        return None
    causes = []
    for values in trial_values(tree):
        if (cause := why_undefined(substitute(tree, values))) is None:
            return None
        causes.append(cause)
    return why_undefined(tree) or f"whatever its symbols are; at one trial, {causes[0]}"
