"""Lists, arrays and Series of any kind of number, as real series that can be summed exactly."""

from dataclasses import dataclass, replace
from numbers import Rational
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactquad.arithmetic.choose import Kind, kind_of
from exactquad.arithmetic.reading import to_rational
from exactquad.data.scaled import FLOAT_BITS, Array, narrowed
from exactquad.errors import InputError
from exactquad.limits import MAX_EXACT_BITS

_ZERO = mpq(0)


@dataclass(frozen=True)
class Numbers:
    """The real part and perhaps the imaginary part, each an array of exact numbers.

    ``epsilon`` is the relative rounding error that their kind carries. ``examples`` are enough of
    the original numbers to choose the kind of the result. ``gaps`` marks the missing ones, if any.
    """

    parts: list[Array]
    epsilon: mpq
    examples: list[Any]
    gaps: Array | None = None


def read_numbers(values: Any, name: str, allow_gaps: bool) -> Numbers:
    """Read ``values`` exactly. Floats are checked later, by `refuse_non_finite`, as it is slow."""
    array = _as_array(values, name)
    gaps = np.ma.getmaskarray(values) if np.ma.is_masked(values) else None
    if allow_gaps:
        gaps = _are_missing(array) if gaps is None else gaps | _are_missing(array)
        # Any number that is there can stand in, and it leaves their kind as it is.
        array = np.where(gaps, array.flat[gaps.argmin()] if not gaps.all() else 0, array)
    elif gaps is not None:
        refuse_gaps(gaps, name, "masked")
    return replace(_exact_parts(array, name), gaps=gaps)


def refuse_gaps(gaps: Array, name: str, what: str) -> None:
    """Name the first missing value."""
    if gaps.any():
        index = np.argwhere(gaps)[0].tolist()
        raise InputError(f'{name}{index} is {what}; missing="drop" leaves such samples out')


def refuse_non_finite(array: Array, name: str) -> None:
    """Name the first NaN or infinity in an array of floats."""
    if array.dtype.kind == "f" and not (finite := np.isfinite(array)).all():
        refuse_gaps(np.isnan(array), name, "nan")
        index = np.argwhere(~finite)[0].tolist()
        raise InputError(f"{name}{index} is {array[tuple(index)]}: every value must be finite")


def _as_array(values: Any, name: str) -> Array:
    if hasattr(values, "__next__"):
        values = list(values)
    # Lists go through objects, since NumPy would round a mixture of long ints and floats.
    array = np.asarray(values, dtype=None if hasattr(values, "__array__") else object)
    if array.ndim == 0 or array.size == 0:
        raise InputError(f"{name} must be a sequence or array of numbers, with at least 2 of them")
    if array.dtype.kind in "mM":
        raise InputError(f"{name} holds dates or durations, which only x may do")
    return array.astype(object) if array.dtype.kind in "US" else array


def _are_missing(array: Array) -> Array:
    """None, pandas' NA, and every kind of NaN."""
    if array.dtype != object:
        return array != array
    flags = [item is None or _is_nan(item) for item in array.flat]
    return np.array(flags, dtype=bool).reshape(array.shape)


def _is_nan(item: Any) -> bool:
    return type(item).__name__ in ("NAType", "NaN") or (np.ndim(item) == 0 and item != item)


def _exact_parts(array: Array, name: str) -> Numbers:
    types = set(map(type, array.flat)) if array.dtype == object else {array.dtype.type}
    if types <= {float, np.float64}:
        array = array.astype(float, copy=False)
    if types == {int} or array.dtype.kind in "iu":
        return Numbers([narrowed(array)], _ZERO, [0])
    if array.dtype.kind in "fc" and np.finfo(array.dtype).nmant < FLOAT_BITS:
        parts = [array.real, array.imag] if array.dtype.kind == "c" else [array]
        epsilon = mpq(1, 2 ** (np.finfo(array.dtype).nmant + 1))
        return Numbers([part.astype(float, copy=False) for part in parts], epsilon, [0.0])
    items = array.ravel().tolist()
    try:
        pairs = [_real_and_imaginary(item) for item in items]
    except InputError:
        refuse_gaps(_are_missing(array), name, "missing")
        for index, item in zip(np.ndindex(array.shape), items, strict=True):
            try:
                _real_and_imaginary(item)
            except InputError as error:
                raise InputError(f"{name}{list(index)}: {error}") from None
        raise
    parts = [np.array(part, dtype=object).reshape(array.shape) for part in zip(*pairs, strict=True)]
    kinds = {kind_of(cls) for cls in set(map(type, items))}
    is_complex = parts[1].any() or any(isinstance(item, complex) for item in items)
    return Numbers(parts if is_complex else parts[:1], _epsilon(kinds, items), items)


def _real_and_imaginary(item: Any) -> tuple[mpq, mpq]:
    if isinstance(item, Rational | str):
        return to_rational(item), _ZERO
    if isinstance(item, list | tuple | np.ndarray):
        raise InputError("the rows differ in length")
    kind = kind_of(type(item))
    if kind is Kind.FOREIGN or (kind is Kind.SYMBOLIC and not item.is_Float):
        raise InputError(f"{item!r} has no exact size to compare; `tableau` takes such numbers")
    parts = getattr(item, "real", item), getattr(item, "imag", 0)
    if any(abs(getattr(part, "_mpf_", (0, 0, 0))[2]) > MAX_EXACT_BITS for part in parts):
        raise InputError("its exponent is past the limit on exact numbers; `tableau` takes it")
    return to_rational(parts[0]), to_rational(parts[1])


def _epsilon(kinds: set[Kind], items: list[Any]) -> mpq:
    if Kind.FLOAT in kinds:
        return mpq(1, 2**FLOAT_BITS)
    if max(kinds) < Kind.FLOAT:
        return _ZERO
    parts = (part for item in items for part in (item, getattr(item, "real", 0)))
    lengths = [part._mpf_[3] for part in parts if hasattr(part, "_mpf_")]  # of the mantissas
    return mpq(1, 2 ** max(FLOAT_BITS, *lengths)) if lengths else _ZERO
