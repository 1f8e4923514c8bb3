"""`integrate`: the digits asked for, with a status that says what they rest on."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from numbers import Real
from operator import is_
from typing import TYPE_CHECKING, Any

from exactquad.arithmetic.balls import to_mpf
from exactquad.arithmetic.digits import bound_text
from exactquad.budget import Budget, Progress
from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.ranges import Segment, read_path
from exactquad.errors import DivergenceError, InputError, IntegrationError, OutOfTime, Refusal
from exactquad.formula.constants.values import enclose_value
from exactquad.formula.evaluate.exact import rational_value
from exactquad.formula.evaluate.polynomial import exact_integral
from exactquad.formula.functions.vocabulary import HYPERGEOMETRIC
from exactquad.formula.reading import Formula, is_callable
from exactquad.formula.syntax.printing import brief, show
from exactquad.formula.tree import Node, infinite_sign, walk
from exactquad.formula.whole import NamedRange, Parts, is_range_text
from exactquad.limits import MAX_DIGITS, one_of, whole_number
from exactquad.reference.call_forms import is_range, read_call, with_parts
from exactquad.reference.checking import confirmed
from exactquad.reference.easy import VARIABLE, read_easy
from exactquad.reference.formulas import of_formula
from exactquad.reference.opaque.integral import as_callable, of_callable
from exactquad.reference.refinement import DEFAULT_DIGITS, default_digits
from exactquad.reference.request import NO_CLOSED_FORM, Request, read_request, sizes_of_floats
from exactquad.reference.short_way import by_short_way
from exactquad.reference.spelling import with_notes_on_spelling
from exactquad.reference.strategies import STRATEGIES
from exactquad.reference.summation import Strategy
from exactquad.result import Result, Status, Step

if TYPE_CHECKING:
    from concurrent.futures import Executor

_DEFAULT_SECONDS = 20
_SECONDS_PER_DIGIT = 0.5


def integrate(
    f: Any,
    a: Any = None,
    b: Any = None,
    *ranges: Any,
    digits: int | None = None,
    method: str = "auto",
    points: Iterable[Any] = (),
    check: bool = False,
    seconds: float | None = None,
    variable: Any = None,
    values: Mapping[Any, Any] | None = None,
    principal: bool = False,
    args: Sequence[Any] = (),
    trace: bool = True,
    floats: str = "auto",
    exact: bool = False,
    constants: Iterable[Any] = (),
    jobs: int | None = None,
    executor: "Executor | None" = None,
) -> Result:
    """The integral of ``f`` from a to b, to ``digits`` significant digits.

    ``f`` is text, a SymPy expression or `Integral`, or a Python function. The limits and the break
    ``points`` are numbers, SymPy expressions or text such as "pi/2" and "oo"; complex ones make a
    polygon. ``values`` gives a formula's parameters, and ``principal`` asks for Cauchy's principal
    value. A function gets the further ``args``, and is recorded as a formula unless ``trace`` is
    False. By default there are 30 digits, or as many as a function of floats can give.

    ``floats`` says how 0.1 and `math.pi` are read: at their "binary" values, or as they are
    "meant". With "auto" they are read as meant where that changes the first 12 digits.

    Text may be in LaTeX or another system's notation. ``f`` may be a whole integral or a sum of
    multiples of them, with no limits, and ``a`` a range: ``(x, 0, 1)``, or ``[0, 1, 2]``.

    Several ranges, innermost first, make an integral over a region, by default to 20 digits for two
    variables and 10 for three. Its boxes can go to ``jobs`` processes or to an ``executor``.

    ``method`` is auto, youngberg, gauss or tanh-sinh, and ``check`` requires a second method to
    agree. ``seconds`` is the budget: by default 20, and half a second for each digit above 40.

    ``exact`` asks for a closed form. One that is proved is the value, with the status exact. Else
    the result may have a ``conjecture``, for which ``constants`` are tried beside the usual ones.

    Raises `IntegrationError`, with the best result so far, if the digits are not reached.

    >>> result = integrate("sin(x)/x", 0, "oo", digits=20)
    >>> print(result.status, float(result))
    certified 1.5707963267948966
    >>> integrate("x^2", 0, 1).value
    Fraction(1, 3)
    >>> integrate("x*y", ("y", 0, "x"), ("x", 0, 1)).value
    Fraction(1, 8)
    """
    if ranges and not (is_range(a) or is_range_text(a)):
        raise TypeError("integrate takes two limits or named ranges; its options are keyword-only")
    options = {
        "method": method,
        "check": check,
        "principal": principal,
        "points": points,
        "variable": variable,
        "values": values,
        "args": args,
        "trace": trace,
        "floats": floats,
        "exact": exact,
        "constants": constants,
        "jobs": jobs,
        "executor": executor,
    }
    if not ranges and all(map(is_, options.values(), map(_DEFAULTS.get, options))):
        return _with_usual_options(f, a, b, digits, seconds)
    return run(f, a, (b, *ranges) if ranges else b, digits=digits, seconds=seconds, **options)


_DEFAULTS = integrate.__kwdefaults__ or {}


def _with_usual_options(
    f: Any, a: Any, b: Any, digits: int | None, seconds: float | None
) -> Result:
    """What `run` would give. An easy call is tried first, without the full reading."""
    shown = DEFAULT_DIGITS if digits is None else whole_number("digits", digits, MAX_DIGITS)
    easy = None
    with suppress(Refusal, RecursionError), (budget := budget_for(seconds, shown, check=False)):
        if easy := read_easy(f, a, b):
            integrand = Integrand(easy.lowered, VARIABLE, budget)
            if result := by_short_way(integrand, easy.span, shown, show(easy.tree)):
                return result
    tried = budget.evaluations
    options = _DEFAULTS | {"digits": digits, "seconds": seconds}
    result = run(f, a, b, **options, budget=budget, short=not easy)
    return replace(result, evaluations=result.evaluations + tried) if tried else result


def run(f: Any, a: Any, b: Any, **options: Any) -> Result:
    """`_run`, for a call in any of the forms of `integrate`."""
    asked = read_call(f, a, b, options.get("variable"), options.get("values"))
    if isinstance(asked, Parts):
        return _run(asked.f, asked.a, asked.b, **with_parts(options, asked))
    from exactquad.reference.combination import combined
    from exactquad.reference.floats.sums import sum_by_reading

    digits = options.get("digits")
    usual = min(default_digits(len(parts.ranges)) for _, parts in asked.terms if parts)
    digits = usual if digits is None else whole_number("digits", digits, MAX_DIGITS)
    budget = options.get("budget") or budget_for(
        options.get("seconds"), digits, options.get("check", False), options.get("progress")
    )

    def solve(term: Parts, digits: int, values: Mapping[Any, Any], **changes: Any) -> Result:
        own = {"digits": digits, "values": values, "budget": budget, **changes}
        return _run(term.f, term.a, term.b, **with_parts(options | own, term))

    def total(meanings: Mapping[Any, Node], floats: str) -> Result:
        as_asked = partial(solve, floats=floats)
        if options.get("exact"):
            with suppress(InputError):  # a term with symbols has a closed form, but no number
                number = partial(as_asked, exact=False, constants=())
                return combined(asked, values, digits, number, meanings, seek=as_asked)
        return combined(asked, values, digits, as_asked, meanings)

    values = options.get("values")
    sizes = sizes_of_floats([f, *(values.values() if isinstance(values, Mapping) else ())])
    return sum_by_reading(total, sizes, options.get("floats", "auto"))


@with_notes_on_spelling
def _run(
    f: Any,
    a: Any,
    b: Any,
    *,
    digits: int | None = None,
    method: str = "auto",
    check: bool = False,
    seconds: float | None = None,
    principal: bool = False,
    trace: bool = True,
    floats: str = "auto",
    exact: bool = False,
    constants: Any = (),
    explain: bool = False,
    short: bool = True,
    progress: Progress | None = None,
    budget: Budget | None = None,
    outer: tuple[NamedRange, ...] = (),
    jobs: int | None = None,
    executor: "Executor | None" = None,
    **reading: Any,
) -> Result:
    """`integrate`, with a function that is told what share of the budget is spent.

    With ``explain`` the result has its plan, which costs time to put into words. A ``budget``
    that several calls share takes the place of ``seconds`` and ``progress``. ``short`` is False
    once the short way has been tried.
    """
    digits = None if digits is None else whole_number("digits", digits, MAX_DIGITS)
    strategy = STRATEGIES[one_of("method", method, STRATEGIES)]
    planning = replace(strategy.wishes, principal=principal)
    strategy = replace(strategy, wishes=planning, short=strategy.short and short)
    floats = one_of("floats", floats, ("auto", "binary", "meant"))
    budget = budget or budget_for(seconds, digits, check, progress)
    if outer:
        from exactquad.reference.regions.request import Wishes, of_region

        parts = Parts(f, a, b, reading.pop("variable"), principal=principal, outer=outer)
        wishes = Wishes(
            digits, method, check, trace, floats, explain, exact, constants, jobs, executor
        )
        return of_region(parts, wishes, budget, **reading)
    missed = f"{digits or DEFAULT_DIGITS} digits were not reached"
    try:
        with budget:
            request = read_request(f, a, b, **reading)
            missed = NO_CLOSED_FORM if request.is_symbolic else missed
            job = _Job(digits, explain, budget, floats)
            if exact or not isinstance(constants, tuple | list) or constants:
                from exactquad.reference.exact.constants import read_constants

                job = replace(job, exact=bool(exact), constants=read_constants(constants, exact))
            return job.result(request, strategy, check, trace)
    except Refusal as error:
        raise IntegrationError(f"{missed}: {error}") from None
    except RecursionError:
        if is_callable(f):  # it may be the function's own
            raise
        raise IntegrationError(f"{missed}: the formula is nested too deeply") from None


def budget_for(
    seconds: float | None, digits: int | None, check: bool, progress: Progress | None = None
) -> Budget:
    """Seconds that are given pass on the clock. The default counts the processor's time."""
    if seconds is None:
        default = max(
            _DEFAULT_SECONDS, whole_number("digits", digits or 1, MAX_DIGITS) * _SECONDS_PER_DIGIT
        )
        return Budget(2 * default if check else default, progress, patient=True)
    if not isinstance(seconds, Real) or not seconds > 0:
        raise InputError(f"seconds must be a positive number, not {seconds!r}")
    return Budget(float(min(seconds, sys.float_info.max)), progress)


@dataclass(frozen=True)
class _Job:
    """All its stages share one budget. With ``digits`` None, none were asked for."""

    digits: int | None
    explain: bool
    budget: Budget
    floats: str
    exact: bool = False
    constants: tuple[Node, ...] = ()

    def result(self, request: Request, strategy: Strategy, check: bool, trace: bool) -> Result:
        def solve(reading: Request, digits: int | None, budget: Budget) -> Result:
            return replace(self, digits=digits, budget=budget)._solve(reading, strategy)

        if request.function is not None:
            from exactquad.reference.functions import FunctionJob

            job = FunctionJob(solve, strategy, self.floats, self.digits, self.budget)
            request, result = job.result(request, trace)
        elif request.floats:
            from exactquad.reference.floats.choosing import by_reading
            from exactquad.reference.floats.readings import as_given

            readings = as_given(request)
            request, result = by_reading(readings, self.floats, solve, self.digits, self.budget)
        else:
            result = self._solve(request, strategy)
        if check and request.is_symbolic:
            unchecked = "A symbolic result has no numerical check."
            return request.finished(replace(result, notes=(*result.notes, unchecked)))
        result = request.finished(result)
        if check and (path := read_path(request.a, request.b, request.points)):
            result = confirmed(result, lambda other: self._compute(request, path, other), strategy)
        return self._with_closed_form(result, request, strategy) if self.exact else result

    def _with_closed_form(self, result: Result, request: Request, strategy: Strategy) -> Result:
        from exactquad.reference.exact.numeric import with_closed_form

        def compute(digits: int, budget: Budget) -> Result:
            job = replace(self, digits=digits, explain=False, budget=budget)
            return job._solve(request, strategy)

        return with_closed_form(
            result,
            request,
            self.constants,
            compute,
            self.budget,
            digits=self.digits or DEFAULT_DIGITS,
            principal=strategy.wishes.principal,
            explain=self.explain,
        )

    def _solve(self, request: Request, strategy: Strategy) -> Result:
        """The integral of one reading."""
        shown = self.digits or DEFAULT_DIGITS
        may_be_exact = strategy.name == "auto" and request.function is None
        result = _exactly(request, shown, self.explain) if may_be_exact else None
        if result is not None and request.is_symbolic:
            return result
        if self.exact and request.is_symbolic:
            from exactquad.reference.exact.symbolic import of_symbols

            solve = partial(replace(self, digits=None)._solve, strategy=strategy)
            return of_symbols(request, solve, self.budget, shown, self.explain)
        path = read_path(request.a, request.b, request.points)
        _refuse_parameters(request.formula)
        if not path:
            return result or Result(Fraction(0), 0, Status.EXACT, "equal limits", 0, digits=shown)
        return result or self._compute(request, path, strategy)

    def _compute(self, request: Request, path: list[Segment], strategy: Strategy) -> Result:
        formula, shown = request.formula, self.digits or DEFAULT_DIGITS
        if formula is not None and formula.is_numeric:
            with _unless_beyond_arb(formula, strategy), self.budget.rest() as budget:
                return of_formula(formula, path, strategy, shown, budget, self.explain)
        function = request.call if formula is None else as_callable(formula)
        with self.budget.rest(for_foreign_code=True) as budget:
            return of_callable(function, path, strategy, self.digits, budget)


def _refuse_parameters(formula: Formula | None) -> None:
    if formula and formula.parameters:
        raise InputError(
            f"the integrand holds {', '.join(sorted(formula.parameters))} besides the "
            f"variable {formula.variable}; give values with --set (values= in Python). "
            "Without them, only polynomials of modest size, by the method auto, can have parameters"
            ", and with --exact (exact=True) what has an entire antiderivative"
        )


@contextmanager
def _unless_beyond_arb(formula: Formula, strategy: Strategy) -> Iterator[None]:
    """Arb sums ₃F₂ and its like only where the series converges well. SymPy can continue them."""
    try:
        yield
    except IntegrationError as error:
        orders = (HYPERGEOMETRIC.get(getattr(n, "name", ""), (0, 0)) for n in walk(formula.lowered))
        is_final = isinstance(error, DivergenceError) or isinstance(error.__context__, OutOfTime)
        if is_final or not strategy.sampled or not any(p > max(q, 2) for p, q in orders):
            raise


def _exactly(request: Request, digits: int, explain: bool) -> Result | None:
    """The integral of a polynomial, which is the same along every path."""
    if request.formula is None:
        return None
    if infinite_sign(request.a) or infinite_sign(request.b):
        value = Fraction(0) if rational_value(request.formula.lowered) == 0 else None
    else:
        value = exact_integral(request.formula, request.a, request.b)
    if value is None:
        return None
    z, notes = enclose_value(value, 8), []
    if z.is_finite() and z.contains(0) and not z.is_zero():
        bound = bound_text(to_mpf(z.abs_upper()))
        notes.append(f"This value cannot be told from zero: its size is below {bound}.")
    step = Step(brief(request.a), brief(request.b), "polynomial", "its antiderivative", 0)
    plan = (step,) if explain else ()
    return Result(
        value, 0, Status.EXACT, "polynomial", 0, digits=digits, notes=tuple(notes), plan=plan
    )
