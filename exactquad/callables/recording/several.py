"""Recording a function of several variables. It is compared with its formula along lines."""

import copy
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactquad.callables.recording.comparison import Comparison
from exactquad.callables.recording.notes import rounded_constants
from exactquad.callables.recording.paths import NotRecordable, Tape
from exactquad.callables.recording.recorder import Recording, written_down
from exactquad.errors import InputError
from exactquad.formula.constants.sizes import check_sizes
from exactquad.formula.reading import Formula
from exactquad.formula.tree import Name, Node, Number, substitute


class Line(NamedTuple):
    """The ``points`` of one ``variable``, where the others have their ``fixed`` values."""

    variable: str
    points: Sequence[float]
    fixed: Mapping[str, float]


def record_several(
    function: Callable[..., Any],
    arguments: Sequence[Any],
    lines_for: Callable[[Node], Iterable[Line]],
) -> Recording:
    """The formula of ``function(*arguments)``, of which each `Name` is a variable.

    ``lines_for`` is given the formula, and says where to compare it.
    """
    tape = Tape(False)
    tree = written_down(function, arguments, tape)
    notes: tuple[str, ...] = ()
    try:
        check_sizes(tree)
        for line in lines_for(tree):
            others = {k: Number(mpq(x)) for k, x in line.fixed.items() if k != line.variable}
            formula, points = Formula(substitute(tree, others), line.variable), sorted(line.points)
            along = partial(_along, function, arguments, line)
            comparison = Comparison(along, formula, _with(tape, others))
            found = comparison.run(points, None)
            if comparison.oversteps:
                raise NotRecordable(comparison.oversteps)
            notes = notes or found
    except (InputError, OverflowError, ValueError) as error:
        raise NotRecordable(str(error)) from None
    notes = (*rounded_constants(tape.constants), *notes)
    floats = frozenset(map(abs, tape.constants))
    return Recording(Formula(tree, ""), notes, floats, tape.uses_mpmath, knots=())


def _along(function: Callable[..., Any], arguments: Sequence[Any], line: Line, x: Any) -> Any:
    values = {name: x * 0 + value for name, value in line.fixed.items()} | {line.variable: x}
    return function(*(values[a.text] if isinstance(a, Name) else a for a in arguments))


def _with(tape: Tape, values: Mapping[str, Number]) -> Tape:
    """What the tape has seen, with these variables fixed."""
    own = copy.copy(tape)
    for part in ("comparisons", "jumps", "domains", "cuts"):
        setattr(own, part, dict.fromkeys(substitute(n, values) for n in getattr(tape, part)))
    return own
