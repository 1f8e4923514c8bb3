"""`record`: write a function down, and check what was written."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from flint import arb
from gmpy2 import mpq

from exactquad.arithmetic.balls import is_real_ball, precision, to_ball
from exactquad.callables.recording.borders import FINEST
from exactquad.callables.recording.bytecode import KEEPS_STATE
from exactquad.callables.recording.comparison import Comparison
from exactquad.callables.recording.copies import Copier
from exactquad.callables.recording.libraries import JUMPS
from exactquad.callables.recording.notes import rounded_constants
from exactquad.callables.recording.paths import NotRecordable, Tape, refuse
from exactquad.callables.recording.values import Traced, result_tree
from exactquad.errors import InputError
from exactquad.formula.constants.recognition import is_rounded
from exactquad.formula.constants.sizes import check_sizes
from exactquad.formula.evaluate.balls import ball_value
from exactquad.formula.evaluate.exact import rational_value
from exactquad.formula.functions import vocabulary
from exactquad.formula.functions.lowering import lower
from exactquad.formula.reading import Formula
from exactquad.formula.tree import Call, Name, Node, Number, rewrite, walk

_NOT_CONTINUOUS = (*JUMPS, "arg")
_ROUGH_BITS = 36  # balls of so few bits hold what floats make of a constant


@dataclass(frozen=True)
class Recording:
    """What a function computes if each of its operations is exact, in the order written."""

    formula: Formula
    notes: tuple[str, ...]
    floats: frozenset[mpq]  # their sizes
    uses_mpmath: bool
    knots: tuple[float, ...]  # of its splines, well inside the ends
    oversteps: str = ""  # where it may not be real, if that is only within round-off of an end


def record(
    function: Callable[..., Any],
    args: Sequence[Any],
    points: Iterable[float],
    *,
    ends: tuple[float, float] | None = None,
    as_twin: bool = False,
    may_overstep: bool = False,
) -> Recording:
    """The formula of ``function(x, *args)``, or `NotRecordable` with the reason.

    The formula is compared with the function at ``points``, and wherever between the ``ends`` it
    changes branch or may stop being real. The ends are floats, rounded into the range, and may be
    infinite. Without them, nothing is compared beyond the outermost points.

    With ``as_twin`` the function's round-off is the object of study, and no reason to refuse it:
    a conversion to float32 is then one more rounding that the formula leaves out.

    With ``may_overstep`` an end may lie outside a real domain by a rounding error.

    >>> import math
    >>> from exactquad.formula.syntax.printing import show
    >>> show(record(lambda t: math.exp(-t) if t > 1 else t, (), [0.5, 2.0]).formula.tree)
    'Piecewise((exp(-t), 1 < t), (t, True))'
    """
    variable, tape = _variable_name(function), Tape(as_twin)
    formula = Formula(written_down(function, (Name(variable), *args), tape), variable)
    try:
        check_sizes(formula.tree)
        comparison = Comparison(lambda x: function(x, *args), formula, tape)
        notes = comparison.run(sorted(map(float, points)), ends)
    except InputError as error:
        raise NotRecordable(str(error)) from None
    if comparison.oversteps and not may_overstep:
        raise NotRecordable(comparison.oversteps)
    notes = (*rounded_constants(tape.constants), *notes)
    floats = frozenset(map(abs, tape.constants))
    low, high = sorted(ends or (0, 0))
    knots = tuple(x for x in sorted(tape.knots) if min(x - low, high - x) > FINEST * abs(x))
    return Recording(formula, notes, floats, tape.uses_mpmath, knots, comparison.oversteps)


def unfolded(
    function: Callable[..., Any], args: Sequence[Any], recording: Recording
) -> tuple[Node, frozenset[mpq], dict[mpq, Node]]:
    """The recorded tree, with each constant that the function works out as a formula of floats.

    Also the sizes of all its floats, and those formulas by their values. The function is run again
    for this, and must give the very tree that was compared with it.
    """
    tree, tape = recording.formula.tree, Tape(False, keeps_workings=True)
    try:
        again = written_down(function, (Name(recording.formula.variable), *args), tape)
    except NotRecordable:
        again = None
    if again is None or again != tree:
        return tree, recording.floats, {}

    floats = set(recording.floats)
    workings: dict[mpq, Node] = {}

    def unfold(node: Node) -> Node:
        number, working = tape.workings.get(id(node), (None, node))
        if number is None or not _works_out_to(working, number.value):
            return node
        workings.setdefault(number.value, working)
        floats.update(abs(leaf.value) for leaf in walk(working) if isinstance(leaf, Number))
        return working

    return rewrite(again, unfold), frozenset(floats), workings


def _works_out_to(working: Node, value: mpq) -> bool:
    """Whether the float is what round-off can make of the formula, and is not plainly exact."""
    parts = walk(working)
    if any(isinstance(part, Call) and part.name in _NOT_CONTINUOUS for part in parts):
        return False
    try:
        check_sizes(working)
    except InputError:
        return False
    is_rounded_anywhere = any(isinstance(n, Number) and is_rounded(abs(n.value)) for n in parts)
    if not is_rounded_anywhere and rational_value(working) == value:
        return False
    with precision(_ROUGH_BITS):
        balls = [ball_value(lower(part)) for part in parts]
        noise = max(ball.abs_upper() for ball in balls) * 2.0**-_ROUGH_BITS
        is_near = (balls[-1] + arb(0, noise)).overlaps(to_ball(value))
    return bool(is_near and is_real_ball(balls[-1]))


def written_down(function: Callable[..., Any], arguments: Sequence[Any], tape: Tape) -> Node:
    """The tree of ``function(*arguments)``, of which each `Name` is a variable."""
    copier = Copier()
    given = tuple(None if isinstance(a, Name) else a for a in arguments)

    def run() -> Node | None:
        try:
            copy, pairs = copier.copy(function), zip(arguments, copier.copy((*given,)), strict=True)
            return result_tree(copy(*(Traced(a) if isinstance(a, Name) else b for a, b in pairs)))
        finally:
            if not copier.is_unchanged():
                refuse(KEEPS_STATE)

    return tape.explore(run)


def _variable_name(function: Callable[..., Any]) -> str:
    """The function's own name for its argument, if a formula would read that as a variable."""
    code = getattr(function, "__code__", None)
    name = code.co_varnames[0] if code and code.co_argcount else "x"
    taken = (*vocabulary.ALIASES, *vocabulary.CONSTANTS, *vocabulary.UNDEFINED_FUNCTIONS)
    return name if len(name) == 1 and name.isalpha() and name not in taken else "x"
