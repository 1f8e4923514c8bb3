"""One call of a Python integrand, whichever job makes it."""

import functools
import math
import pickle
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from types import FrameType, MethodType
from typing import Any, TypeAlias

from exactquad.errors import InputError
from exactquad.result import Result

Function: TypeAlias = Callable[[Any], Any]
Conversion: TypeAlias = Callable[[Any], Any]  # of a point, to one kind of number

# How a function says that it takes no number of this kind. NumPy's take nothing but floats.
REJECTS_TYPE = (TypeError, AttributeError)

_CACHED: Any = type(functools.cache(abs))


class CallFailed(InputError):
    """The callable raised. ``original`` keeps its exception on the way back from a worker."""

    original: BaseException | None = None


def as_it_is(x: Any) -> Any:
    """The conversion that leaves a point alone."""
    return x


def as_array(x: Any) -> Any:
    """A float in an array of no dimensions, for a function that uses the methods of arrays."""
    import numpy

    return numpy.array(float(x))


def as_mpf(x: Any) -> Any:
    """A number of mpmath's global context."""
    from mpmath import mp

    return mp.convert(x)


FLOATS: tuple[Conversion, ...] = (float, as_array)
ANY_KIND: tuple[Conversion, ...] = (*FLOATS, as_mpf)


def call(function: Function, x: Any, kinds: Sequence[Conversion] = (as_it_is,)) -> Any:
    """The function at x, as the first of these kinds of number that it takes.

    >>> call(lambda x: x.hex(), 2, [as_it_is, float])
    '0x1.0000000000000p+1'
    """
    for kind in kinds[:-1]:
        try:
            return function(kind(x))
        except REJECTS_TYPE:
            continue
    return function(kinds[-1](x))


def element(y: Any) -> Any:
    """The number in an array of no dimensions, such as `numpy.where` returns; else ``y``."""
    return y[()] if type(y).__name__ == "ndarray" and not y.ndim else y


def one_number(y: Any) -> Any:
    """What a function returned, for a job that needs one plain number.

    An array of one element counts as that element, and a SymPy number is evaluated.
    """
    if hasattr(y, "evalf") and not getattr(y, "is_Matrix", False):
        from mpmath import mp

        return mp.mpmathify(y.evalf(mp.dps))
    if isinstance(y, str | bytes) or y is None:
        raise InputError(f"the integrand must return a number, not {type(y).__name__}")
    if not hasattr(y, "__len__"):
        return y
    count = math.prod(y.shape) if hasattr(y, "shape") else len(y)
    if count == 1 and isinstance(y, list | tuple):
        return one_number(y[0])
    if count == 1 and hasattr(y, "flat"):
        return y.flat[0]
    raise InputError(
        "an array-valued integrand is not supported: the function must return one number, not "
        f"{type(y).__name__} of {count} values. Take each by itself, as in lambda x: f(x)[0]"
    )


def uncached(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function without `functools.cache` around it.

    To a cache, 0.5 is the same point in every format and at every precision. It would answer a
    call for 30 digits with the 15 of an earlier one, and keep ours for the caller's next.
    """
    if isinstance(function, MethodType) and isinstance(function.__func__, _CACHED):
        return MethodType(uncached(function.__func__), function.__self__)
    return uncached(function.__wrapped__) if isinstance(function, _CACHED) else function


class AsIntegrand:
    """A user's function of one variable, which may itself call `integrate`.

    What that call refuses is the function's failure at this point, and no fault of our input.
    """

    def __init__(self, function: Callable[..., Any], args: Sequence[Any] = ()) -> None:
        function = uncached(function)
        self.bare: Function = (lambda x: function(x, *args)) if args else function

    def __call__(self, x: Any) -> Any:
        try:
            y = self.bare(x)
        except InputError as error:
            is_rejected = isinstance(error.__cause__, REJECTS_TYPE)
            raise (TypeError if is_rejected else ValueError)(str(error)) from error
        if isinstance(y, Result):
            return z if (z := complex(y)).imag else z.real
        return y


def bare(function: Function) -> Function:
    """The user's own function, without those wrappers of ours that do nothing to a float's value.

    They take ten times as long as `math.cos`.
    """
    return getattr(function, "bare", function)


@contextmanager
def tracing(hook: Callable[[FrameType, str, Any], Any]) -> Iterator[None]:
    """Follow this thread's calls within the block. A debugger then gets its own hook back."""
    previous = sys.gettrace()
    sys.settrace(hook)
    try:
        yield
    finally:
        sys.settrace(previous)


def failed(place: str, error: Exception) -> CallFailed:
    """The error for a call that raised, or that returned no usable number."""
    failure = CallFailed(f"the integrand failed at x = {place}: {describe(error)}")
    failure.original = error if _survives_pickling(error) else None
    return failure


def describe(error: Exception) -> str:
    """Our own errors are whole sentences; any other needs its type."""
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def _survives_pickling(error: BaseException) -> bool:
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return False
    return True
