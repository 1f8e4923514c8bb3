"""The integral of a formula along a path: its size, what cancels in it, and the attempts."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from flint import acb

from exactquad.arithmetic.balls import ROUGH_BITS, bits_for, log2_size, precision
from exactquad.budget import Budget
from exactquad.certify import corners
from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.analysis.preparation import prepared
from exactquad.certify.analysis.scan import why_unresolved
from exactquad.certify.effort import Goal
from exactquad.certify.mirrors import cancels_in_a_mirror
from exactquad.certify.plan import Piece
from exactquad.certify.ranges import Range, Segment
from exactquad.errors import DivergenceError, Refusal
from exactquad.formula.constants.questions import settled
from exactquad.formula.constants.sizes import detail_bits
from exactquad.formula.evaluate.symmetry import ODD, parity_about
from exactquad.formula.reading import Formula
from exactquad.formula.syntax.printing import brief
from exactquad.formula.tree import Name, Node, call, substitute
from exactquad.reference.explanation import explain, unproved
from exactquad.reference.refinement import Outcome, Task, refine
from exactquad.reference.short_way import by_short_way
from exactquad.reference.summation import ESTIMATES, Strategy, evaluate
from exactquad.result import Result

_MOST_LOST_BITS = 2**15
_PROBE_GUARD_BITS = 64  # so that the limits, once located, serve the first attempt too
_MOST_PROBE_BITS = 512


def of_formula(
    formula: Formula,
    path: list[Segment],
    strategy: Strategy,
    digits: int,
    budget: Budget,
    explained: bool,
) -> Result:
    """The integral of a formula that can be evaluated in balls."""
    f = Integrand(formula.lowered, formula.variable, budget)
    may_be_short = strategy.short and path[0].origin is None and not explained
    if may_be_short and (result := by_short_way(f, path[0].span, digits)):
        return result
    try:
        return _along_path(f, path, strategy, digits, explained)
    except DivergenceError:
        if not strategy.wishes.principal or path[0].origin is None:
            raise
    path = [corners.by_length(segment) for segment in path]
    return _along_path(f, path, strategy, digits, explained, past_corners=True)


def _along_path(
    given: Integrand,
    path: list[Segment],
    strategy: Strategy,
    digits: int,
    explained: bool,
    past_corners: bool = False,
) -> Result:
    tree = prepared(given.tree, given.variable, path[0].origin is None)
    legs = [(segment, given.like(along(tree, given.variable, segment))) for segment in path]
    detail = detail_bits(tree) + max(segment.span.detail for segment in path)

    def examine() -> tuple[float, int]:
        findings = []
        for segment, f in legs:
            with _located_on(segment):
                findings.append(_examine(f, segment.span, bits_for(digits), detail))
        return max(scale for scale, _ in findings), max(lost for _, lost in findings)

    plans: list[list[Piece]] = []  # of the last attempt

    def attempt(goal: Goal) -> Outcome:
        total, methods, notes, steps = acb(0), set(), [], []
        plans.clear()
        for index, (segment, f) in enumerate(legs):
            own = strategy
            if past_corners:
                joined = corners.corners_of(path, index)
                own = replace(strategy, wishes=replace(strategy.wishes, corners=joined))
            with _located_on(segment):
                parts = evaluate(f, segment.span, own, goal)
            plans.append([part.piece for part in parts])
            total += segment.span.sign * sum(part.value for part in parts)
            methods |= goal.methods
            notes += unproved(parts)
            if explained:
                steps += [step._replace(segment=segment.name) for step in explain(parts)]
        if past_corners:
            corners.require_cancelling(path, plans)
        return Outcome(total, methods, not methods & set(ESTIMATES), notes, steps)

    def is_zero_by_symmetry() -> bool:
        segment, f = legs[0]
        if segment.origin is not None:
            return False
        if (middle := segment.span.middle()) and parity_about(given.tree, middle) == ODD:
            return True
        return cancels_in_a_mirror(f, segment.span, plans[0])

    return refine(
        Task(attempt, examine, detail, given.meter, legs[0][1].cost, is_zero_by_symmetry), digits
    )


def along(tree: Node, variable: str, segment: Segment) -> Node:
    """The integrand in the parameter of a segment."""
    if segment.origin is None:
        return tree
    z = call("add", segment.origin, call("mul", segment.direction, Name(variable)))
    return settled(call("mul", segment.direction, substitute(tree, {variable: z})))


@contextmanager
def _located_on(segment: Segment) -> Iterator[None]:
    """On a complex segment, a message's x is the parameter, and it must say so."""
    try:
        yield
    except Refusal as error:
        if segment.origin is None:
            raise
        point = f"{brief(segment.origin)} + s*({brief(segment.direction)})"
        preface = f"on the segment from {segment.name}, which is {point}, "
        raise error.in_variable("s", preface) from None


def _examine(f: Integrand, span: Range, bits: int, detail: int) -> tuple[float, int]:
    """log₂ of the integrand's mass, and the bits that cancel in it, judged at a few points."""
    most_lost = _MOST_LOST_BITS + 2 * detail
    least = min(max(bits + _PROBE_GUARD_BITS, ROUGH_BITS), _MOST_PROBE_BITS) + 2 * span.detail
    with precision(least):
        probes = span.probes()
        values = f.values([x for x, _ in probes])
        masses = [(value * width, least) for value, (_, width) in zip(values, probes, strict=True)]
    for i, (x, width) in enumerate(probes):
        mass, used = masses[i]
        while not (mass.rel_accuracy_bits() > 8 or used > most_lost):
            used *= 2
            with precision(used):
                mass = f(x) * width
        masses[i] = mass, used
        if not mass.is_finite():
            with precision(128 + span.detail):
                raise Refusal(why_unresolved(f, x))
    scale = max(log2_size(mass.abs_lower()) for mass, _ in masses)
    if scale == -math.inf:
        return scale, 0
    lost = max(log2_size(mass.rad()) + used - scale - 4 for mass, used in masses)
    return scale, int(min(max(lost, 0), most_lost))
