"""How many digits a callable's values really have.

A function can take and return mpmath numbers, and yet compute in floats on the way. Its values
then scatter about a smooth curve. A high difference over close points removes the curve, and leaves
the scatter.
"""

import math
from dataclasses import replace

from exactquad.arithmetic.balls import log2_size, precision, to_ball
from exactquad.errors import InputError
from exactquad.sampling.callables import CallableSampler

USUAL_LOSS = 2  # digits that any function may lose to its own rounding, with no need to say so

_ORDER = 8  # of the difference
_FINER = 1_000_003  # points to a step; odd, so that the points are no short binary fractions
_OFFSET = 381_966  # of those, past a sample: the golden section, where nothing special happens
# What is left of a smooth curve is about _FINER^−_ORDER, or 1e-48. Scatter far above that is real.
_MOST_DIGITS_SEEN = 30
_BITS = 256  # to take the difference in


def digits_of(sampler: CallableSampler) -> int | None:
    """The digits that are free of scatter near one point; None if no scatter is seen."""
    grid = sampler.grid
    start = grid.n // 2 * _FINER + _OFFSET
    close = replace(sampler, grid=replace(grid, n=grid.n * _FINER))
    with precision(_BITS):
        try:
            y = [to_ball(value) for value in close.values(start, start + _ORDER + 1)]
        except InputError:  # the function need have no value between the samples
            return None
        terms = ((-1) ** i * math.comb(_ORDER, i) * value for i, value in enumerate(y))
        difference = sum(terms, to_ball(0))
        if difference.contains(0):
            return None
        gain = math.log2(math.comb(2 * _ORDER, _ORDER)) / 2  # of the difference, on random errors
        bits = max(map(log2_size, y)) - log2_size(difference) + gain
    digits = int(bits * math.log10(2)) - 1  # the last one is in doubt
    return max(1, digits) if digits < _MOST_DIGITS_SEEN else None
