"""What a function of a library, or of Python's own, does with recording objects."""

import builtins
import contextlib
import math
from functools import cache, partial
from typing import Any

from exactquad.callables.recording import libraries, splines
from exactquad.callables.recording.arrays import (
    Meaning,
    as_array,
    clip,
    extreme,
    full_like,
    horner,
    joined,
    log_sum_exp,
    norm,
    over_array,
    piecewise,
    recorded_in,
    reduction,
    select,
    vectorize,
)
from exactquad.callables.recording.kinds import is_infinite
from exactquad.callables.recording.paths import DOUBLE_BITS, refuse, short_range
from exactquad.callables.recording.values import (
    OPERATORS,
    Mask,
    Traced,
    apply,
    combine,
    connect,
    elementwise,
    exact_number,
    exclusive_or,
    narrow_to,
    object_array,
    traced,
    where,
)
from exactquad.formula.constants.questions import rational
from exactquad.formula.functions.families.bessel import MOST_DERIVATIVES
from exactquad.formula.functions.vocabulary import HYPERGEOMETRIC
from exactquad.formula.syntax.parser import parse
from exactquad.formula.tree import Number, is_constant, names


def by_formula(module: str, name: str, row: str) -> Meaning:
    """The meaning that a row of `libraries.FORMULAS` gives."""

    def meaning(*args: Any, **options: Any) -> Any:
        if keyword := libraries.DERIVATIVE_KEYWORDS.get((module, name)):
            args += (options.pop(keyword),) if keyword in options and len(args) == 2 else ()
            if args[2:] and rational(traced(args[2]).tree) not in range(MOST_DERIVATIVES + 1):
                refuse(f"it calls {module}.{name} for a derivative that no formula has")
        forms = [text for text in row.split(";") if _arity(text) == len(args)]
        if options or not forms:
            refuse(f"it calls {module}.{name} with arguments that no formula has")
        if name in libraries.WHOLE_ORDER.get(module, "").split():
            order = traced(args[0]).tree
            if not isinstance(order, Number) or order.value.denominator != 1:
                refuse(f"it calls {module}.{name} with an order that is not a whole number")
        values = tuple(_evaluate(module, text, args) for text in forms[0].split("|"))
        return values if len(values) > 1 else values[0]

    return meaning


@cache
def _arity(form: str) -> int:
    return len(names(parse(form.split("|")[0])))


def _evaluate(module: str, text: str, args: tuple[Any, ...]) -> Any:
    if module in ("numpy", "scipy.special"):
        return elementwise(partial(_apply_to_numbers, text), *args)
    value = apply(text, *map(_mpmath_number, args) if module == "mpmath" else args)
    value.from_numpy = False
    return value


def _apply_to_numbers(text: str, *args: Any) -> Traced:
    if any(isinstance(value, Mask) for value in args):  # NumPy would answer in float16
        refuse("it applies a function of NumPy's to a truth value")
    return apply(text, *args)


def _mpmath_number(value: Any, imaginary: Any = 0) -> Any:
    if isinstance(value, str):
        value = float(value) if "inf" in value else exact_number(value)
    if isinstance(imaginary, Traced | str) or imaginary:
        return apply("a + b*I", value, _mpmath_number(imaginary))
    return value if is_infinite(value) else apply("a", value)


def _python_extreme(name: str, *args: Any, **options: Any) -> Any:
    values = list(args[0] if len(args) == 1 else args)
    if options or not any(isinstance(value, Traced) for value in values):
        return getattr(builtins, name.lower())(values, **options)
    return extreme(name, *values)


def _to_float(bits: int, name: str) -> Meaning:
    def convert(value: Any) -> Traced:
        narrow_to(bits, name)
        result = apply("a", value)
        result.from_numpy = name != "float"
        return result

    return convert


def _to_int(value: Any) -> Any:
    if isinstance(value, Mask):
        return traced(value)
    whole = apply(libraries.TRUNCATED, value)
    exact = rational(whole.tree) if is_constant(whole.tree) else None
    return whole if exact is None else int(exact)


def _ndim(value: Any) -> int:
    return int(object_array(value).ndim)


def _errstate(**actions: str) -> contextlib.nullcontext[None]:
    if not set(actions.values()) <= {"ignore", "warn"}:
        refuse("it acts on floating-point errors")
    return contextlib.nullcontext()


def _precision_block(least: int) -> Meaning:
    def enter(amount: int) -> contextlib.nullcontext[None]:
        return contextlib.nullcontext() if amount >= least else refuse("it lowers the precision")

    return enter


def _hyper(upper: Any, lower: Any, z: Any) -> Traced:
    name = f"{len(upper)}F{len(lower)}"
    if name not in HYPERGEOMETRIC or len(upper) > len(lower) + 1:  # such a series diverges
        refuse(f"it calls mpmath.hyper as {name}, which no formula has")
    if len(upper) > len(lower):
        apply("log(1 - a)", z)  # which has the same cut, and so has it compared
    return combine(Traced, name, *map(_mpmath_number, [*upper, *lower, z]))


def _sum(terms: Any) -> Any:
    return sum(map(traced, terms))


def _float_sum(terms: Any) -> Any:
    values = list(terms)
    return _sum(values) if list(recorded_in(values)) else math.fsum(values)


_BY_OPERATORS = "sum prod dot inner mean outer cross matmul trace transpose cumsum cumprod diff"

MEANINGS: dict[str, dict[str, Meaning]] = {
    "builtins": {
        "min": partial(_python_extreme, "Min"),
        "max": partial(_python_extreme, "Max"),
        "float": _to_float(DOUBLE_BITS, "float"),
        "int": _to_int,
        "complex": _mpmath_number,
        "range": lambda *args: short_range(range(*args)),
    },
    "math": {"fsum": _float_sum},
    "numpy": {
        **{name: partial(elementwise, operator) for name, operator in OPERATORS.items()},
        "minimum": partial(elementwise, partial(extreme, "Min")),
        "maximum": partial(elementwise, partial(extreme, "Max")),
        "fmin": partial(elementwise, partial(extreme, "Min")),
        "fmax": partial(elementwise, partial(extreme, "Max")),
        "logical_and": partial(elementwise, partial(connect, "And")),
        "logical_or": partial(elementwise, partial(connect, "Or")),
        "logical_not": partial(elementwise, partial(connect, "Not")),
        "logical_xor": partial(elementwise, exclusive_or),
        "where": partial(elementwise, where),
        "select": select,
        "piecewise": piecewise,
        "clip": clip,
        "polyval": horner,
        "array": as_array,
        "asarray": partial(as_array, copies=False),
        "asanyarray": partial(as_array, copies=False),
        "full_like": full_like,
        "zeros_like": lambda like, dtype=None: full_like(like, 0, dtype),
        "ones_like": lambda like, dtype=None: full_like(like, 1, dtype),
        "longdouble": _to_float(DOUBLE_BITS, "longdouble"),
        "float64": _to_float(DOUBLE_BITS, "float64"),
        "float32": _to_float(24, "float32"),
        "float16": _to_float(11, "float16"),
        **{name: over_array(name) for name in _BY_OPERATORS.split()},
        **{name: joined(name) for name in ("stack", "hstack", "vstack", "concatenate")},
        "atleast_1d": lambda value: elementwise(traced, value if _ndim(value) else [value]),
        "ndim": _ndim,
        "interp": splines.interp,
        **dict.fromkeys(("min", "amin"), reduction("Min")),
        **dict.fromkeys(("max", "amax"), reduction("Max")),
        "any": lambda array: connect("Or", *object_array(array).flat),
        "all": lambda array: connect("And", *object_array(array).flat),
        "vectorize": vectorize,
        "errstate": _errstate,
    },
    "numpy.polynomial.polynomial": {"polyval": lambda x, c: horner(c[::-1], x)},
    **{
        f"numpy.polynomial.{prefix.split('.')[0]}": {
            f"{prefix.split('.')[1]}val": partial(splines.series, basis)
        }
        for prefix, basis in splines.BASES.values()
    },
    "numpy.linalg": {"norm": norm},
    "scipy.linalg": {"norm": norm},
    "scipy.special": {"logsumexp": log_sum_exp},
    "scipy.interpolate": {"splev": splines.splev},
    "mpmath": {
        **dict.fromkeys(("mpf", "mpc", "mpmathify", "convert"), _mpmath_number),
        "fsum": _sum,
        "hyper": _hyper,
        "fprod": lambda factors: math.prod(map(traced, factors)),
        "polyval": lambda coefficients, x: horner(map(_mpmath_number, coefficients), x),
        "workdps": _precision_block(15),
        "workprec": _precision_block(DOUBLE_BITS),
        **dict.fromkeys(("extradps", "extraprec"), _precision_block(0)),
    },
}
