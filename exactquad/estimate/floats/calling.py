"""Calling a function at many points: on an array if it can be, and else one by one."""

import math
import time
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from exactquad.arithmetic.balls import to_mpf
from exactquad.arithmetic.contexts import global_context, private_context
from exactquad.budget import Budget
from exactquad.callables.calling import Function, bare, one_number
from exactquad.callables.hidden_floats import gives_floats
from exactquad.certify.ranges import Range
from exactquad.errors import InputError

Array: TypeAlias = NDArray[Any]

_SPOT_CHECKS = 4  # scalar calls that an array call must match: first, middle, last, and largest
_FIRST_BATCH, _BATCH_SECONDS = 128, 0.05  # an array call cannot be interrupted, so it is kept short
_BATCH_GROWTH = 4
_ULPS_APART = 2**10  # by which vector and scalar code may differ


class Caller:
    """A value is NaN where the function fails. ``epsilon`` is that of its coarsest result.

    ``context`` gives the mpmath numbers that it is called with, at a precision.
    """

    def __init__(self, function: Function, span: Range, budget: Budget, needs_mpmath: bool) -> None:
        self.function, self.budget, self.needs_mpmath = function, budget, needs_mpmath
        self.epsilon = float(np.finfo(float).eps)
        self.took_arrays, self._may_take_arrays = False, True
        self._batch = _FIRST_BATCH
        in_floats = gives_floats(function, (to_mpf(x) for x, _ in span.probes()))
        self.context = private_context if in_floats else global_context

    def adapt(self, x: float) -> None:
        """If the function takes nothing but arrays, give it single points as arrays too."""
        function = self.function
        is_refused = not isinstance(self.failure(x), ArithmeticError | None)
        if is_refused and self.failure(np.array([x])) is None:
            self.function = lambda x: function(np.atleast_1d(x))

    def at_floats(self, x: Array) -> Array:
        """The values at an array of points."""
        batches = []
        while len(x):
            batch, x, began = x[: self._batch], x[self._batch :], time.monotonic()
            is_worth_an_array = self._may_take_arrays and len(batch) >= _SPOT_CHECKS
            y = self._at_once(batch) if is_worth_an_array else None
            batches.append(self.one_by_one(batch.tolist()) if y is None else y)
            if len(x) and time.monotonic() - began < _BATCH_SECONDS:
                self._batch *= _BATCH_GROWTH
        return batches[0] if len(batches) == 1 else np.concatenate([np.empty(0), *batches])

    def one_by_one(self, points: list[Any]) -> Array:
        """The values at floats or at mpmath numbers."""
        function = bare(self.function) if type(points[0]) is float else self.function
        values: list[complex] = []
        try:
            for x in self.budget.paced(points):
                try:
                    y = function(x)
                except Exception as error:
                    if isinstance(error, InputError) and function is self.function:
                        raise
                    y = math.nan
                values.append(y if isinstance(y, float) else self._number_or_nan(y))
        finally:
            self.budget.evaluations += len(values)
        return _tidy(np.array(values))

    def failure(self, x: Any) -> Exception | None:
        """What the function raises at x."""
        try:
            self._read(self.function(x))
        except InputError:
            raise
        except Exception as error:
            return error
        return None

    def overflows(self, x: float) -> bool:
        """Whether some step of the function leaves the range of floats at x."""
        if isinstance(self.failure(x), OverflowError):
            return True
        with np.errstate(over="raise", under="raise"):
            return isinstance(self.failure(np.float64(x)), FloatingPointError)

    def _number_or_nan(self, y: Any) -> complex:
        try:
            return y + 0.0 if type(y) is int else self._read(y)
        except InputError:
            raise
        except Exception:
            return math.nan

    def _read(self, y: Any) -> complex:
        y = one_number(y)
        self._note_type(y)
        return complex(y)

    def _note_type(self, y: Any) -> None:
        if isinstance(y, np.ndarray | np.inexact) and y.dtype.kind in "fc":
            self.epsilon = max(self.epsilon, _epsilon(y.dtype))

    def _at_once(self, x: Array) -> Array | None:
        """Integers are not believed: `np.vectorize` truncates to the type of its first value."""
        try:
            y = np.ma.filled(self.function(x.copy()), np.nan)
        except Exception:
            return None
        if y.shape != x.shape or y.dtype.kind not in "fc":
            return None
        self.budget.evaluations += len(x)
        self._note_type(y)
        y = _tidy(y)
        spots = [0, len(x) // 2, len(x) - 1, int(sizes(y).argmax())]
        alone = self.one_by_one(x[spots].tolist())
        apart = abs(alone - y[spots]) > _ULPS_APART * self.epsilon * abs(alone)
        self.took_arrays = self._may_take_arrays = not apart.any()
        return y if self._may_take_arrays else None


def sizes(y: Array) -> Array:
    """|y|, and 0 where the function failed."""
    size: Array = abs(y)
    size[np.isnan(size)] = 0
    return size


def or_zero(y: Array) -> Array:
    """The values, and 0 where the function failed."""
    failed = np.isnan(y)
    return np.where(failed, 0, y) if failed.any() else y


@cache
def _epsilon(dtype: np.dtype[Any]) -> float:
    return float(np.finfo(dtype.name).eps)


def _tidy(y: Array) -> Array:
    """Doubles, real if they can be, with NaN for all that is not finite."""
    if not (is_finite := np.isfinite(y)).all():
        y = np.where(is_finite, y, np.nan)
    return y.astype(complex) if np.iscomplexobj(y) and y.imag.any() else y.real.astype(float)
