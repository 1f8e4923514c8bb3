"""A request in several variables: reading it, and choosing between the readings of its floats."""

import math
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from flint import acb
from gmpy2 import mpq

from exactquad.arithmetic.balls import precision
from exactquad.budget import Budget
from exactquad.certify.regions.boxes import on_balls
from exactquad.certify.regions.region import Limits, Region
from exactquad.certify.regions.terms import variable
from exactquad.errors import InputError, IntegrationError, Refusal
from exactquad.executors import workers
from exactquad.formula.constants.questions import is_real, settled
from exactquad.formula.functions.lowering import lower
from exactquad.formula.reading import (
    is_callable,
    names_in,
    notes_on,
    read_formula,
    read_limit,
    read_values,
    refuse_namesakes,
)
from exactquad.formula.syntax.printing import brief, show
from exactquad.formula.tree import Name, Node, infinite_sign, is_constant, names, substitute
from exactquad.formula.whole import Parts
from exactquad.limits import MAX_VARIABLES
from exactquad.reference.checking import confirmed
from exactquad.reference.exact.constants import read_constants
from exactquad.reference.refinement import default_digits
from exactquad.reference.regions.attempts import Settings, by_sectors
from exactquad.reference.regions.floats import by_reading
from exactquad.reference.regions.integral import over_region
from exactquad.reference.request import (
    NO_CLOSED_FORM,
    notes_on_numbers,
    refuse_unused,
    sizes_of_floats,
)
from exactquad.reference.strategies import STRATEGIES
from exactquad.result import Result, noted

_SIDES = ("lower", "upper")


@dataclass(frozen=True)
class Request:
    """The ``integrand`` and each of the ``limits`` is a tree or a Python function."""

    names: tuple[str, ...]
    integrand: Any
    limits: tuple[tuple[Any, Any], ...]
    notes: tuple[str, ...]
    floats: frozenset[mpq]

    @property
    def has_functions(self) -> bool:
        """Whether a part is a Python function."""
        return any(map(callable, self._parts))

    @property
    def is_symbolic(self) -> bool:
        """Whether a free symbol is left. The variables are named by their axes."""
        trees = (x for x in self._parts if not callable(x))
        return any(not name.isdigit() for tree in trees for name in names(tree))

    @property
    def region(self) -> Region:
        """The integral as it was written, once all its parts are trees."""
        return Region(self.integrand, self.limits, self.names)

    @property
    def _parts(self) -> tuple[Any, ...]:
        return self.integrand, *sum(self.limits, ())


class Wishes(NamedTuple):
    """The options of `integrate`. With ``digits`` None, none were asked for."""

    digits: int | None
    method: str
    check: bool
    trace: bool
    floats: str
    explain: bool
    exact: bool
    constants: Any
    jobs: int | None
    executor: Executor | None


def of_region(parts: Parts, wishes: Wishes, budget: Budget, **reading: Any) -> Result:
    """`integrate`, for two or more ranges."""
    if wishes.method == "youngberg":
        raise InputError("the youngberg method is for one variable; try the method auto")
    if parts.principal:
        raise InputError("a principal value is for one variable")
    digits = wishes.digits or default_digits(len(parts.ranges))
    missed = f"{digits} digits were not reached"
    try:
        with budget, workers(wishes.jobs, wishes.executor) as executor:
            request = _read(parts, **reading)
            missed = NO_CLOSED_FORM if request.is_symbolic else missed
            wishes = wishes._replace(constants=read_constants(wishes.constants, wishes.exact))
            settings = Settings(digits, wishes.method, budget, wishes.explain, executor)
            return (_of_functions if request.has_functions else _of_formulas)(
                request, settings, wishes
            )
    except Refusal as error:
        raise IntegrationError(f"{missed}: {error}") from None


def _read(
    parts: Parts,
    values: Mapping[Any, Any] | None = None,
    args: Sequence[Any] = (),
    points: Any = (),
) -> Request:
    own = tuple(str(name) for name, _, _ in parts.ranges)
    given, ends = read_values(values), [end for _, *pair in parts.ranges for end in pair]
    _check_names(own, given)
    if isinstance(points, str) or len(list(points)):
        raise InputError("break points are for one variable; kinks in several are found unaided")
    refuse_namesakes(parts.f, *ends, *(name for name, _, _ in parts.ranges))
    args = tuple(args) if isinstance(args, tuple | list) else (args,)
    kept = {**given, **{name: Name(name) for name in own[1:]}}
    notes: tuple[str, ...]
    if is_callable(parts.f):
        integrand, notes = _function(parts.f, own, 0, args, "the integrand"), ()
    elif args:
        raise InputError("args are for a Python function; give a formula's parameters as values=")
    else:
        formula = read_formula(parts.f, own[0], kept)
        integrand, notes = _numbered(formula.tree, own), formula.notes
    kept[own[0]] = Name(own[0])
    limits = tuple(
        (_limit(low, own, axis, 0, kept), _limit(high, own, axis, 1, kept))
        for axis, (_, low, high) in enumerate(parts.ranges)
    )
    used = set().union(*(names_in(x, kept) for x in (parts.f, *ends) if given))
    refuse_unused(values, given, used)
    ends = [end for end in ends if not is_callable(end)]
    formulas = [] if callable(integrand) else [parts.f]
    sizes = sizes_of_floats((*formulas, *ends, *(values or {}).values()))
    notes = (*notes, *notes_on(*ends, own=kept), *notes_on_numbers(ends, values))
    return Request(own, integrand, limits, tuple(dict.fromkeys(notes)), sizes)


def _check_names(own: tuple[str, ...], given: Mapping[str, Node]) -> None:
    if len(own) > MAX_VARIABLES:
        raise InputError(f"the integral is past the limit of {MAX_VARIABLES} variables")
    for name in own:
        read_formula("1", name)
        if own.count(name) > 1:
            raise InputError(f"{name} has two ranges; give each variable a name of its own")
        if name in given:
            raise InputError(f"{name} is a variable, and cannot be given a value")


def _function(f: Any, own: tuple[str, ...], first: int, args: Sequence[Any], role: str) -> Any:
    from exactquad.reference.regions.functions import bound

    return bound(f, own, first, args, role)


def _limit(end: Any, own: tuple[str, ...], axis: int, side: int, kept: Mapping[str, Node]) -> Any:
    role = f"the {_SIDES[side]} limit of {own[axis]}"
    if is_callable(end) and not hasattr(end, "_mpf_"):
        if axis == len(own) - 1:
            raise InputError(
                f"{role} is a function, but its range is the outermost: ranges go innermost first"
            )
        return _function(end, own, axis + 1, (), role)
    tree = read_limit(end, role, kept, may_be_complex=True)
    if is_constant(tree) and not infinite_sign(tree) and not is_real(tree):
        raise InputError(f"{role}, {brief(tree)}, is not real, as it must be in several variables")
    if inner := [name for name in own[: axis + 1] if name in names(tree)]:
        from exactquad.reference.regions.functions import misplaced

        raise misplaced(role, inner[0], own[axis])
    return _numbered(tree, own)


def _numbered(tree: Node, own: tuple[str, ...]) -> Node:
    return substitute(tree, {name: variable(axis) for axis, name in enumerate(own)})


def _lowered(region: Region) -> Region:
    def lowered(tree: Node) -> Node:
        return tree if infinite_sign(tree) else settled(lower(tree))

    limits = tuple((lowered(low), lowered(high)) for low, high in region.limits)
    return Region(lowered(region.integrand), limits, region.names)


def _of_formulas(request: Request, settings: Settings, wishes: Wishes) -> Result:
    def solve(region: Region, own: Settings) -> Result:
        return over_region(_lowered(region), own)

    given = request.region
    region, result = by_reading(
        given, request.floats, wishes.floats, request.notes, solve, settings
    )
    text = show(substitute(region.integrand, {str(i): Name(n) for i, n in enumerate(region.names)}))
    result = replace(result, formula=text)
    if wishes.check:
        result = _checked(_lowered(region), result, settings)
    if not wishes.exact:
        return result
    from exactquad.reference.exact.regions import with_closed_form_over

    def compute(digits: int, budget: Budget) -> Result:
        return solve(region, replace(settings, digits=digits, budget=budget, explain=False))

    return with_closed_form_over(
        _lowered(region), result, wishes.constants, compute, settings.budget
    )


def _checked(region: Region, result: Result, settings: Settings) -> Result:
    if getattr(result.value, "free_symbols", None):
        return noted(result, "A symbolic result has no numerical check.")
    other = "gauss" if result.method == "tanh-sinh" else "tanh-sinh"
    second = replace(settings, method=other, explain=False, budget=settings.budget.rest())
    with second.budget:
        return confirmed(result, lambda _: by_sectors(region, second), STRATEGIES["auto"])


def _of_functions(request: Request, settings: Settings, wishes: Wishes) -> Result:
    from exactquad.callables.recording import NotRecordable
    from exactquad.reference.regions.opaque import by_samples

    notes = list(request.notes)
    if wishes.trace:
        try:
            return _of_recorded(request, settings, wishes)
        except NotRecordable as reason:
            notes.append(f"The function is known by its values alone, since {reason}.")
    if settings.method != "auto" or wishes.check:
        raise InputError(
            "in several variables, a check or another method than auto needs a formula, and only "
            "the values of this function are known"
        )
    limits = [(_sampled(low), _sampled(high)) for low, high in request.limits]
    with settings.budget.rest(for_foreign_code=True) as budget:
        result = by_samples(
            _sampled(request.integrand), limits, request.names, wishes.digits, budget
        )
    return noted(result, *notes)


def _of_recorded(request: Request, settings: Settings, wishes: Wishes) -> Result:
    """Each function is checked within the limits that are outside it, so those go first."""
    from exactquad.callables.recording import NotRecordable

    notes, sizes = list(request.notes), set(request.floats)
    limits: list[Limits] = []

    def recorded(part: Any) -> Node:
        if not callable(part):
            return part
        outer = _lowered(Region(variable(0), tuple(limits), ())).limits
        if any(not name.isdigit() for pair in outer for end in pair for name in names(end)):
            raise InputError("with a Python function, each parameter of a limit needs a value")
        recording = part.recorded(outer, len(request.names) - len(limits))
        notes.extend(recording.notes)
        sizes.update(recording.floats)
        return recording.formula.tree

    for low, high in reversed(request.limits):
        limits.insert(0, (recorded(low), recorded(high)))
    integrand = recorded(request.integrand)
    known = Request(request.names, integrand, tuple(limits), tuple(notes), frozenset(sizes))
    result = _of_formulas(known, settings, wishes)
    if callable(request.integrand) and complex(result).imag and "I" not in str(result.formula):
        raise NotRecordable("its formula is not real in all of the region")
    return result


def _sampled(part: Any) -> Any:
    """A tree as a function of floats."""
    if callable(part):
        return part
    if side := infinite_sign(part):
        return lambda point: side * math.inf
    if not all(name.isdigit() for name in names(part)):
        raise InputError("with a Python function, each parameter of a formula needs a value")
    tree = settled(lower(part))

    def value(point: Sequence[float]) -> complex:
        with precision(128):
            z = on_balls(tree)(list(map(acb, point)))
        return (
            math.nan if not z.is_finite() else float(z.real) if z.imag.contains(0) else complex(z)
        )

    return value
