"""Trial values for a formula's free symbols, at which balls can check what is said of it."""

from gmpy2 import mpq

from exactquad.arithmetic.balls import ROUGH_BITS, precision, to_ball
from exactquad.formula.constants.questions import is_zero, rational, why_undefined
from exactquad.formula.evaluate.balls import all_cuts_of, ball_function, ball_value, has_ball_form
from exactquad.formula.functions.ball_steps import STEPS
from exactquad.formula.functions.lowering import lower
from exactquad.formula.syntax.printing import brief
from exactquad.formula.tree import Call, Name, Node, Number, is_constant, names, substitute, walk

Values = dict[str, Node]

# A fraction that is no round number, and a whole number for a symbol that must be one.
_TRIALS = ((mpq(1913, 1117), 3), (mpq(-2741, 1229), -1), (mpq(311, 1361), 2))


def trial_values(tree: Node) -> list[Values]:
    """Positive, negative and small values, each within its symbol's assumptions."""
    symbols = sorted({n.text: n.symbol for n in walk(tree) if isinstance(n, Name)}.items())
    if not symbols:
        return [{}]
    trials = []
    for fraction, whole in _TRIALS:
        values: Values = {}
        for index, (name, symbol) in enumerate(symbols):
            value = fraction * (1 + mpq(index * index + 61 * index, 137))
            n = whole * (2 * index + 1)
            candidates = (value, -value, *map(mpq, (n, -n, 2 * n, -2 * n, 2 * n + 1, 0)))
            if (allowed := next((c for c in candidates if _allows(symbol, c)), None)) is not None:
                values[name] = Number(allowed)
        trials.append(values)
    return trials


def _allows(symbol: object, value: mpq) -> bool:
    if not (facts := getattr(symbol, "assumptions0", None)):
        return True
    import sympy

    number = sympy.Rational(int(value.numerator), int(value.denominator))
    return all(getattr(number, f"is_{fact}") == truth for fact, truth in facts.items())


def why_always_undefined(tree: Node, variable: str | None = None) -> str | None:
    """The cause, if the formula has no value whatever its symbols are.

    That is so if a constant in it has none, as in a/0. A part like sin²a + cos²a counts as a
    constant. A formula that merely has no value at some points is let pass. So is a part that
    the ``variable`` of integration may take across a cut, as in √((x − 5)²) + x − 5.
    """
    if (cause := why_undefined(tree)) or is_constant(tree):
        return cause
    return _hidden_cause(tree, variable)


def _hidden_cause(node: Node, variable: str | None) -> str | None:
    if not isinstance(node, Call) or node.is_constant or node.name == "Piecewise":
        return None
    for part in node.args:
        if cause := _hidden_cause(part, variable):
            return cause
    if node.name in ("add", "mul", "neg"):
        return None
    if node.name == "div":  # a product is zero only if a factor is
        divisor = node.args[1]
        factors = divisor.args if isinstance(divisor, Call) and divisor.name == "mul" else [divisor]
        return next(filter(None, (_zero_divisor(part, variable) for part in factors)), None)
    if not all(is_constant(part) or _seems_constant(part, variable) for part in node.args):
        return None
    trials = trial_values(node)
    samples = [[substitute(part, values) for values in trials] for part in node.args]
    return why_undefined(Call(node.name, tuple(map(_plain, samples))))


def _zero_divisor(factor: Node, variable: str | None) -> str | None:
    if isinstance(factor, Number) and factor.value:
        return None
    if not (is_constant(factor) or _seems_constant(factor, variable)):
        return None
    answers = {is_zero(substitute(factor, values)) for values in trial_values(factor)}
    verb = "is" if answers == {True} else "cannot be told from"
    return None if False in answers else f"it divides by {brief(factor)}, which {verb} zero"


def _seems_constant(part: Node, variable: str | None) -> bool:
    """An analytic part with one value at all trials. A step can be constant by accident."""
    if [type(node) for node in walk(part)].count(Name) < 2:  # nothing can cancel
        return False
    if _varies(lowered := lower(part)):
        return False
    trials = trial_values(part)
    if any(getattr(n, "name", "") in (*STEPS, "Piecewise") for n in walk(lowered)):
        return False
    if any(variable in names(z) for z in _kept_off_cuts(lowered)):
        return False
    with precision(ROUGH_BITS):
        first = ball_value(substitute(lowered, trials[0]))
        others = (ball_value(substitute(lowered, values)) for values in trials[1:])
        return all(z.overlaps(first) and (z - first).abs_upper() < 1e-20 for z in others)


def _kept_off_cuts(lowered: Node) -> list[Node]:
    """The parts that must avoid a branch cut, for the tree to be analytic."""
    calls = (node for node in walk(lowered) if isinstance(node, Call))
    with_form = (n for n in calls if has_ball_form(n))
    return [z for node in with_form for _, z in all_cuts_of(node)]


def _varies(lowered: Node) -> bool:
    """A quick look at a tree in one name, which settles most."""
    symbols = {node for node in walk(lowered) if isinstance(node, Name)}
    if len(symbols) != 1 or symbols.pop().symbol is not None:
        return False
    with precision(ROUGH_BITS):
        f = ball_function(lowered)
        return not f(to_ball(_TRIALS[0][0])).overlaps(f(to_ball(_TRIALS[2][0])))


def _plain(samples: list[Node]) -> Node:
    value = rational(samples[0])
    return samples[0] if value is None else Number(value)
