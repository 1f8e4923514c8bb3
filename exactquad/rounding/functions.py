"""A Python function, run for real beside its exact twin.

The twin is the formula that the function computes if none of its operations rounds.
"""

import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from numbers import Rational
from typing import Any, Self

import numpy
from flint import acb
from gmpy2 import mpq
from mpmath import mp

from exactquad.arithmetic.balls import precision, to_ball, to_fmpq, to_mpmath
from exactquad.arithmetic.digits import decimal_text
from exactquad.arithmetic.emulated import Breakdown, EmulatedArithmetic
from exactquad.arithmetic.reading import to_rational
from exactquad.errors import InputError
from exactquad.formula.printing import brief
from exactquad.formula.recording import NotRecordable, record
from exactquad.formula.tree import Node
from exactquad.rounding.approximations import GUARD_BITS, Approximation, Approximations, from_ball
from exactquad.rounding.evaluators import Computed, Evaluator, FormulaEvaluator, unusable
from exactquad.rounding.nodes import GaussNodes, Points
from exactquad.sampling.grid import Grid

_PROBES = 6  # a function is first tried at so many Gauss points, which avoid the ends and 0
_REJECTS_TYPE = (TypeError, AttributeError)
_FINE, _COARSE = mp.ldexp(1, -100), mp.ldexp(1, -30)  # relative steps that a double cannot, and can
_LONGEST_TWIN = 200


@dataclass(frozen=True)
class PythonFunction(Evaluator):
    """With no ``twin``, for the reason ``why_opaque``, the true values are the function's own:
    in mpmath if it ``keeps_precision``, and otherwise in floats."""

    function: Callable[[Any], Any]
    twin: FormulaEvaluator | None
    why_opaque: str
    keeps_precision: bool
    bits: int

    @classmethod
    def study(cls, function: Callable[[Any], Any], grid: Grid, bits: int) -> Self:
        """Record the twin, or else find out what the function computes in."""
        nodes = GaussNodes(replace(grid, n=_PROBES - 1), bits)
        with precision(bits):
            probes = [complex(nodes.ball(i)).real for i in range(_PROBES)]
        try:
            formula = record(function, (), probes, as_twin=True).formula
        except NotRecordable as reason:
            with _working(bits):
                keeps_precision = all(_keeps_precision(function, mp.mpf(x)) for x in probes)
            return cls(function, None, str(reason), keeps_precision, bits)
        return cls(function, FormulaEvaluator(formula, bits), "", True, bits)

    @property
    def is_run_for_real(self) -> bool:
        return True

    @property
    def is_separable(self) -> bool:
        return self.keeps_precision

    @property
    def notes(self) -> tuple[str, ...]:
        if self.twin:
            return (
                f"The function's exact twin is {brief(self.twin.formula.tree, _LONGEST_TWIN)}.",
            )
        start = f"The function has no exact twin, since {self.why_opaque}."
        if self.keeps_precision:
            return (f"{start} Its values in mpmath, at {self.bits} bits, are taken as true.",)
        return (
            f"{start} Its own round-off in doubles cannot be separated from truncation, the nodes "
            "and the integrand: those parts are mixed, and no bound is known. The reference has "
            "that round-off too, unless it was given.",
        )

    def tree(self, points: Points, i: int) -> Node | None:
        return self.twin.tree(points, i) if self.twin else None

    def true_values(self, points: Points) -> Approximations:
        if self.twin:
            return self.twin.true_values(points)
        found = []
        with _working(self.bits):
            for i in range(len(points.rationals)):
                try:
                    found.append(self._true_value(to_mpmath(points.ball(i))))
                except Exception as error:
                    raise unusable(points, i, _describe(error)) from error
        return Approximations.of(found)

    def in_doubles(self, x: Any) -> Any:
        """The function at a float or, if it takes none, at mpmath's number."""
        try:
            return _scalar(self.function(float(x)))
        except _REJECTS_TYPE:
            return _scalar(self.function(mp.mpf(x)))

    def _true_value(self, x: Any) -> Approximation:
        if not self.keeps_precision:
            return Approximation(_real(self.in_doubles(x)))
        y = _scalar(self.function(x))
        if isinstance(y, Rational | float):
            return Approximation(to_rational(y))
        value = from_ball(to_ball(y)).value
        return Approximation(value, abs(value) / 2**self.bits)

    def computed(
        self, x: Sequence[mpq], true: Approximations, arithmetic: EmulatedArithmetic
    ) -> Computed | None:
        """On the format's own numbers if NumPy has them; else on mpmath's, or else on doubles."""
        own = arithmetic.format.numpy_name
        kinds = [own, "float", "mpmath"] if own else ["mpmath", "float"]
        with _working(self.bits):
            for kind in kinds:
                if (results := self._run(x, kind, kind == kinds[-1])) is not None:
                    break
            assert results is not None
            has_floats = any(isinstance(y, float | numpy.floating) for y in results)
            values = [_finite(y, point, kind) for y, point in zip(results, x, strict=True)]
        if kind == "mpmath" and not has_floats and self.is_separable and self._match(values, true):
            return None
        return Computed(values, (_how_it_ran(kind, arithmetic),))

    def _run(self, x: Sequence[mpq], kind: str, is_last_resort: bool) -> list[Any] | None:
        """None if the function does not compute with this kind of number."""
        results = []
        for point in x:
            try:
                y = _scalar(self.function(_number(point, kind)))
            except (ArithmeticError, ValueError) as error:
                if isinstance(error, InputError):
                    raise
                raise Breakdown(_failure(point, kind, _describe(error)), "undefined") from error
            except Exception as error:
                if isinstance(error, _REJECTS_TYPE) and not is_last_resort:
                    return None
                raise InputError(_failure(point, kind, _describe(error))) from error
            if kind != "mpmath" and hasattr(y, "_mpf_") and not is_last_resort:
                return None
            results.append(y)
        return results

    def _match(self, values: list[mpq], true: Approximations) -> bool:
        """Whether they differ by no more than mpmath may have lost: half of its bits."""
        scale = max(map(abs, true.values)) / 2 ** (self.bits // 2)
        return all(abs(y - z) <= scale for y, z in zip(values, true.values, strict=True))

    def __reduce__(self) -> tuple[Any, ...]:
        """A report must pickle even if the function, as a lambda, does not."""
        function = self.function
        try:
            pickle.dumps(function)
        except (pickle.PicklingError, AttributeError, TypeError):
            function = _left_behind
        return type(self), (function, self.twin, self.why_opaque, self.keeps_precision, self.bits)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self


def _left_behind(x: Any) -> Any:
    raise InputError(
        "the function could not be pickled with this report, so it cannot be run again; "
        "define it at the top level of a module"
    )


@contextmanager
def _working(bits: int) -> Iterator[None]:
    with precision(bits + GUARD_BITS), mp.workprec(bits + GUARD_BITS), numpy.errstate(all="ignore"):
        yield


def _keeps_precision(function: Callable[[Any], Any], x: Any) -> bool:
    """A float anywhere inside is blind to a fine step, and so changes the slope."""
    try:
        y, fine, coarse = (function(x * (1 + step)) for step in (0, _FINE, _COARSE))
    except Exception:  # if it is the function's fault, the true values will report it
        return False
    if not all(isinstance(value, Rational) or hasattr(value, "_mpf_") for value in (y, fine)):
        return False
    slopes = (fine - y) / _FINE, (coarse - y) / _COARSE
    return bool(abs(slopes[0] - slopes[1]) <= mp.sqrt(_COARSE) * (abs(slopes[1]) + abs(y)))


def _number(x: mpq, kind: str) -> Any:
    if kind == "mpmath":
        return to_mpmath(acb(to_fmpq(x)))
    if kind == "longdouble":
        scale = x.denominator.bit_length() - 1
        return numpy.ldexp(numpy.longdouble(str(x.numerator)), -scale)
    return float(x) if kind == "float" else getattr(numpy, kind)(float(x))


def _scalar(y: Any) -> Any:
    return y.flat[0] if isinstance(y, numpy.ndarray) and y.size == 1 else y


def _real(y: Any) -> mpq:
    if numpy.ndim(y) or not hasattr(y, "real"):
        raise InputError(f"the function must return one number, not {type(y).__name__}")
    if y.imag:
        raise InputError("the function's value is complex, and the formats are real")
    return to_rational(int(y) if isinstance(y, numpy.bool_) else y.real)


def _finite(y: Any, x: mpq, kind: str) -> mpq:
    if isinstance(y, float | numpy.floating | mp.mpf) and y - y != 0:
        raise Breakdown(_failure(x, kind, f"it gives {y}"), "undefined" if y != y else "overflow")
    return _real(y)


def _describe(error: Exception) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def _kind_name(kind: str) -> str:
    return {"mpmath": "mpmath's numbers", "float": "doubles"}.get(kind, f"NumPy's {kind}")


def _failure(x: mpq, kind: str, reason: str) -> str:
    return f"on {_kind_name(kind)}, the function fails at x = {decimal_text(x, 9)}: {reason}"


def _how_it_ran(kind: str, arithmetic: EmulatedArithmetic) -> str:
    start = f"The function ran on {_kind_name(kind)}"
    if kind == arithmetic.format.numpy_name and arithmetic.rounding == "nearest":
        return f"{start}."
    return (
        f"{start}, with the round-off that it has there. For that of {arithmetic.name} and the "
        "chosen rounding, use stepwise=True."
    )
