"""The formula of a Python function, where it may give the function's samples.

A recording is meant for integrals, and may differ from the function at single points: `round`
sends a tie to the even side, and its formula sends it up. A grid can hit just those points. So at
each sample on a jump or a pole, the function itself is asked.
"""

import math
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from flint import acb, arb

from exactquad.arithmetic.balls import log2_radius, log2_size, power_of_two, precision, to_ball
from exactquad.arithmetic.choose import Kind, kind_of
from exactquad.arithmetic.floats import float_inward
from exactquad.callables.calling import element
from exactquad.callables.recording import NotRecordable, record
from exactquad.errors import InputError
from exactquad.formula.evaluate.balls import Mode, ball_function, ball_value
from exactquad.formula.functions.lowering import lower
from exactquad.formula.reading import Formula
from exactquad.sampling.callables import CallableSampler
from exactquad.sampling.formulas import careful
from exactquad.sampling.grid import Grid
from exactquad.silence import silence

_BITS = 256
_AGREEMENT_BITS = 40  # of a float's 53; its function may lose the others
# A jump is *on* a sample if it is within so many bits of it. A float may be rounded across it.
_ON_A_FLOAT, _ON_AN_EXACT_POINT = 48, 200
_LOOKS = 12  # intervals between the samples that show what kind of number the function returns


def recorded(sampler: CallableSampler) -> tuple[Formula, Kind] | None:
    """The formula, and the kind of number that the function returns; None if that is exact.

    Raises `NotRecordable` with the reason.
    """
    grid, points = sampler.grid, [probe.x for probe in sampler.probes()]
    if max(map(abs, points)) > sys.float_info.max:
        raise NotRecordable("its formula is checked in floats, and the limits lie beyond those")
    low, high = float_inward(min(points), math.inf), float_inward(max(points), -math.inf)
    recording = record(sampler.function, (), map(float, points[1:-1]), ends=(low, high))
    formula = replace(recording.formula, notes=recording.notes)
    plain = sampler.at_callers_precision()
    values = _first_look(plain, is_thorough=not sampler.allows_floats)
    kind = max((kind_of(type(y)) for y in values), default=Kind.RATIONAL)
    if kind not in (Kind.FLOAT, Kind.MPMATH):
        return None
    stays_in_floats = kind is Kind.FLOAT and sampler.allows_floats
    with precision(_BITS):
        tolerance = max(log2_size(to_ball(y)) for y in values) - _AGREEMENT_BITS
        reach = _ON_A_FLOAT if stays_in_floats else _ON_AN_EXACT_POINT
        for i in _on_jumps(formula, grid, reach, tolerance):
            if not _agrees(plain, formula, i, tolerance):
                raise NotRecordable(f"its formula does not have its value at x = {grid.name(i)}")
    return formula, kind


def _first_look(sampler: CallableSampler, is_thorough: bool) -> list[Any]:
    """A few samples across the grid. A thorough look goes on until one is not rational."""
    n = sampler.grid.n
    values = list(_values(sampler, sorted({k * n // _LOOKS for k in range(_LOOKS + 1)})))
    if is_thorough and all(map(_is_rational, values)):
        inexact = (y for y in _values(sampler, range(n + 1)) if not _is_rational(y))
        values.append(next(inexact, 0))
    return values


def _is_rational(y: Any) -> bool:
    return kind_of(type(y)) is Kind.RATIONAL


def _values(sampler: CallableSampler, indices: list[int] | range) -> Iterator[Any]:
    """Those that exist. An overflow in floats is no reason to drop a formula, which has none."""
    for i in indices:
        with suppress(InputError):
            with silence():
                [y] = sampler.values(i, i + 1)
            yield element(y)


def _on_jumps(formula: Formula, grid: Grid, reach_bits: int, tolerance: float) -> Iterator[int]:
    """The samples around which the formula is not seen to be continuous, found by bisection."""
    smooth, anywhere = (ball_function(formula.lowered, mode) for mode in (Mode.SMOOTH, Mode.VALUE))
    a, b = (ball_value(lower(end)).real for end in (grid.a, grid.b))
    h, blur = (b - a) / grid.n, arb(0, (abs(a) + abs(b)) * power_of_two(-reach_bits))
    waiting = [(0, grid.n)]
    while waiting:
        first, last = waiting.pop()
        x = acb((a + h * first).union(a + h * last) + blur)
        if smooth(x).is_finite():
            continue
        if first < last:
            middle = (first + last) // 2
            waiting += [(middle + 1, last), (first, middle)]
        elif log2_radius(anywhere(x)) > tolerance:
            yield first


def _agrees(sampler: CallableSampler, formula: Formula, i: int, tolerance: float) -> bool:
    try:
        exact = careful(formula, sampler.grid, i, _BITS // 2)
    except InputError:
        return False
    tolerance = max(tolerance, log2_size(exact) - _AGREEMENT_BITS)
    return any(log2_size(to_ball(y) - exact) <= tolerance for y in _values(sampler, [i]))
