"""Functions with a `try`. A copy runs without its handlers, so its formula is that of the way on
which nothing is raised. The real function is then watched, to see that no other way matters."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager, nullcontext
from types import CodeType, FrameType
from typing import Any

from gmpy2 import mpq

from exactquad.callables.calling import tracing
from exactquad.formula.functions.vocabulary import CONDITIONS
from exactquad.formula.tree import Call, Node, call, walk

CATCHES = "it catches exceptions, which numbers may raise where a formula does not"
OF_FLOATS = (OverflowError, ZeroDivisionError)  # a formula has neither overflow nor underflow

_LARGEST, _SMALLEST = mpq(2) ** 1024, mpq(2) ** -1074
_NEVER_RAISE = ("add", "mul", "neg", "div", "Piecewise", "sin", "cos", "sqrt", "log", "Abs")


@contextmanager
def watching(codes: Collection[CodeType]) -> Iterator[list[type]]:
    """The types of the exceptions that reach a frame of one of these codes."""
    seen: list[type] = []

    def watch(frame: FrameType, event: str, argument: Any) -> Any:
        if event == "exception" and argument[0] not in (StopIteration, GeneratorExit):
            seen.append(argument[0])
        return watch if frame.f_code in codes else None

    with tracing(watch) if codes else nullcontext():
        yield seen


def edges_of_floats(tree: Node) -> list[Node]:
    """What is zero where a function begins to overflow, or a divisor to underflow."""
    edges: list[Node] = []
    for node in dict.fromkeys(walk(tree)):
        if not isinstance(node, Call) or node.is_constant:
            continue
        if node.name == "div":
            edges.append(call("add", call("div", call("Abs", node.args[1]), _SMALLEST), -1))
        elif node.name not in (*_NEVER_RAISE, *CONDITIONS):
            edges.append(call("add", call("div", call("Abs", node), _LARGEST), -1))
    return edges
