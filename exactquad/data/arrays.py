"""Lists, arrays and Series of any kind of number, as real series that can be summed exactly."""

from dataclasses import dataclass
from numbers import Rational
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactquad.arithmetic.choose import Kind, kind_of
from exactquad.arithmetic.reading import to_rational
from exactquad.errors import InputError
from exactquad.limits import MAX_EXACT_BITS


@dataclass(frozen=True)
class Numbers:
    """The real part and perhaps the imaginary part, each an array of float64 or of rationals.

    ``epsilon`` is the relative rounding error that their kind carries. ``witnesses`` are enough
    of the original numbers to choose the kind of the result.
    """

    parts: list[Any]
    epsilon: mpq
    witnesses: list[Any]


def read_numbers(values: Any, name: str) -> Numbers:
    """Read ``values`` exactly. Floats are checked later, by `refuse_non_finite`, as it is slow."""
    array = _as_array(values, name)
    if array.dtype == object and set(map(type, array.flat)) <= {float, np.float64}:
        array = array.astype(float)
    if array.dtype.kind in "fc" and np.finfo(array.dtype).nmant <= 52:
        parts = [array.real, array.imag] if array.dtype.kind == "c" else [array]
        epsilon = mpq(1, 2 ** (np.finfo(array.dtype).nmant + 1))
        return Numbers([part.astype(float, copy=False) for part in parts], epsilon, [0.0])
    if array.dtype.kind in "mM":
        raise InputError(f"{name} holds dates or durations; convert them to numbers first")
    items = array.ravel().tolist()
    try:
        pairs = [_real_and_imaginary(item) for item in items]
    except InputError:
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


def refuse_non_finite(array: Any, name: str) -> None:
    """Name the first NaN or infinity in an array of floats."""
    if array.dtype != object and not (finite := np.isfinite(array)).all():
        index = [int(i) for i in np.argwhere(~finite)[0]]
        raise InputError(f"{name}{index} is {array[tuple(index)]}: every value must be finite")


def _as_array(values: Any, name: str) -> Any:
    if np.ma.isMaskedArray(values) and np.ma.is_masked(values):
        index = [int(i) for i in np.argwhere(np.ma.getmaskarray(values))[0]]
        raise InputError(f"{name}{index} is masked: every value must be there")
    if hasattr(values, "__next__"):
        values = list(values)
    # Lists go through objects, since NumPy would round a mixture of long ints and floats.
    array = np.asarray(values, dtype=None if hasattr(values, "__array__") else object)
    if array.ndim == 0 or array.size == 0:
        raise InputError(f"{name} must be a sequence or array of numbers, with at least 2 of them")
    return array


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


_ZERO = mpq(0)


def _epsilon(kinds: set[Kind], items: list[Any]) -> mpq:
    if Kind.FLOAT in kinds:
        return mpq(1, 2**53)
    parts = (part for item in items for part in (item, getattr(item, "real", 0)))
    lengths = (
        [part._mpf_[3] for part in parts if hasattr(part, "_mpf_")]
        if max(kinds) > Kind.FLOAT
        else []
    )
    return mpq(1, 2 ** max(53, *lengths)) if lengths else _ZERO
