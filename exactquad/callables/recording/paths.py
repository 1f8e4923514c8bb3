"""Running a function once for each way through its branches."""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field
from types import CodeType, FrameType
from typing import Any, NoReturn

from gmpy2 import mpq

from exactquad.budget import tick
from exactquad.callables.calling import tracing
from exactquad.callables.recording.bytecode import is_copy, raised_on_purpose
from exactquad.errors import ExactquadError, OutOfTime
from exactquad.formula.tree import Call, Name, Node, Number, call

# These keep a recording under a second. Past any of them, the function stays opaque.
MOST_LINES = 50_000  # run, over all paths
MOST_PATHS = 128
MOST_NODES = 10_000
MOST_DEPTH = 120  # of a tree; what walks it is recursive

TRUE = Call("True")
DOUBLE_BITS = 53

_TAPE: ContextVar["Tape"] = ContextVar("tape")


class NotRecordable(ExactquadError):
    """The function must stay opaque. The message says why, as in "it keeps state"."""


def short_range(numbers: range) -> range:
    """Compiled code, such as `sum`, would go through a long one unseen."""
    return refuse("it has a very long loop") if numbers[MOST_LINES:] else numbers


def current_tape() -> "Tape":
    """The recording that is under way in this thread."""
    return _TAPE.get()


def refuse(reason: str) -> NoReturn:
    """End the recording. The tape remembers it, since compiled code may swallow an exception."""
    tape = current_tape()
    tape.refusal = tape.refusal or reason
    raise NotRecordable(tape.refusal)


@dataclass
class _Path:
    """The answers that one run gives, and what they imply about each variable.

    A bound is a number and an infinitesimal shift: x > 2 is x ≥ (2, +1), and x < 2 is x ≤ (2, −1).
    """

    planned: list[bool]
    answers: dict[Node, bool] = field(default_factory=dict)
    least: dict[str, tuple[mpq | float, int]] = field(default_factory=dict)
    most: dict[str, tuple[mpq | float, int]] = field(default_factory=dict)

    def answer(self, condition: Node) -> bool:
        match condition:
            case Call("lt" | "le" as name, (Name(x), Number(value))):
                return self._is_below(condition, x, True, value, includes=name == "le")
            case Call("lt" | "le" as name, (Number(value), Name(x))):
                return not self._is_below(condition, x, False, value, includes=name == "lt")
        return self._choose(condition)

    def _is_below(
        self, condition: Node, x: str, means_below: bool, value: mpq, includes: bool
    ) -> bool:
        last_below, first_above = (
            ((value, 0), (value, 1)) if includes else ((value, -1), (value, 0))
        )
        least, most = self.least.get(x, (float("-inf"), 0)), self.most.get(x, (float("inf"), 0))
        if most <= last_below or first_above <= least:
            return most <= last_below
        if self._choose(condition) == means_below:
            self.most[x] = last_below
            return True
        self.least[x] = first_above
        return False

    def _choose(self, condition: Node) -> bool:
        if condition not in self.answers:
            count = len(self.answers)
            if count >= MOST_PATHS:
                refuse("it has a loop whose length depends on its argument")
            self.answers[condition] = self.planned[count] if count < len(self.planned) else True
        return self.answers[condition]


class Tape:
    """What one recording has seen, on all of its paths.

    ``comparisons`` were made, whether or not the result uses them. ``jumps`` are zero where some
    operation jumps, and ``domains`` are negative where one may leave the real numbers.
    ``cuts`` are the calls that have branch cuts, and ``catching`` is the code that has a ``try``.
    ``constants`` are the floats that were met, and ``bits`` is the narrowest of their precisions.
    If it ``keeps_workings``, ``workings`` has how they were worked out, by their nodes' identities.
    """

    def __init__(self, as_twin: bool, keeps_workings: bool = False) -> None:
        self.as_twin, self.keeps_workings = as_twin, keeps_workings
        self.workings: dict[int, tuple[Number, Node]] = {}
        self.comparisons: dict[Call, None] = {}
        self.jumps: dict[Node, None] = {}
        self.domains: dict[Node, None] = {}
        self.cuts: dict[Call, None] = {}
        self.catching: set[CodeType] = set()
        self.knots: set[float] = set()  # of the splines whose argument is the variable
        self.has_complex = False
        self.constants: dict[mpq, None] = {}
        self.bits = DOUBLE_BITS
        self.uses_mpmath = False
        self.refusal = ""
        self._path = _Path([])
        self._lines = self._paths = 0

    def answer(self, condition: Node) -> bool:
        """The truth of a condition on the present path."""
        return self._path.answer(condition)

    def explore(self, run: Callable[[], Node | None]) -> Node:
        """The tree of all paths. ``run`` gives that of one, or None where there is no value."""
        token = _TAPE.set(self)
        try:
            if (tree := self._branches(run, [])) is None:
                refuse("it returns no number")
            if _is_too_large(tree):
                refuse("its formula would be too long")
            return tree
        finally:
            _TAPE.reset(token)

    def _branches(self, run: Callable[[], Node | None], planned: list[bool]) -> Node | None:
        """Answer as planned and then yes; then go back, and answer each of those with no."""
        tree = self._follow(run, planned)
        questions = list(self._path.answers)
        for count in reversed(range(len(planned), len(questions))):
            yeses = [True] * (count - len(planned))
            tree = choice(questions[count], tree, self._branches(run, [*planned, *yeses, False]))
        return tree

    def _follow(self, run: Callable[[], Node | None], planned: list[bool]) -> Node | None:
        tick()
        self._path, self._paths, tree = _Path(planned), self._paths + 1, None
        if self._paths > MOST_PATHS:
            refuse(f"it has over {MOST_PATHS} ways through its branches and loops")
        try:
            with tracing(self._count):
                tree = run()
        except OutOfTime:
            raise
        except Exception as error:
            if not raised_on_purpose(error):
                refuse(f"it cannot be followed ({type(error).__name__}: {error})")
        if self.refusal:
            refuse(self.refusal)
        return tree

    def _count(self, frame: FrameType, event: str, argument: Any) -> Any:
        if not is_copy(frame):
            return None
        self._lines += 1
        if self._lines > MOST_LINES:
            refuse(f"it runs for over {MOST_LINES:,} lines")
        return self._count


def choice(condition: Node, yes: Node | None, no: Node | None) -> Node | None:
    """One value or the other. None is no value, which a Piecewise says by having no piece."""
    if yes is None:
        return None if no is None else call("Piecewise", no, call("Not", condition))
    if no is None:
        return call("Piecewise", yes, condition)
    if isinstance(no, Call) and no.name == "Piecewise":
        return call("Piecewise", yes, condition, *no.args)
    return call("Piecewise", yes, condition, no, TRUE)


def _is_too_large(tree: Node) -> bool:
    level, count = [tree], 0
    for _ in range(MOST_DEPTH):
        level = [argument for node in level for argument in getattr(node, "args", ())]
        count += len(level)
        if not level or count > MOST_NODES:
            break
    return bool(level)
