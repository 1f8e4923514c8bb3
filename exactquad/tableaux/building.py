"""`tableau` and `tableau_of`: the paper's method, untouched."""

from collections.abc import Iterable, Mapping, Sequence, Set
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from exactquad.arithmetic.balls import to_mpf
from exactquad.arithmetic.choose import choose
from exactquad.arithmetic.digits import bound_text
from exactquad.arithmetic.numerals import (
    minding_fortran,
    rational_from_text,
    refuse_mistyped_number,
)
from exactquad.arithmetic.protocol import Arithmetic
from exactquad.budget import Progress
from exactquad.errors import InputError
from exactquad.executors import check_executor
from exactquad.formula.constants.sizes import detail_bits
from exactquad.formula.functions.lowering import lower
from exactquad.formula.reading import read_tree
from exactquad.limits import MAX_N
from exactquad.method.divisors import rows
from exactquad.method.sums import Sums
from exactquad.sampling.callables import CallableSampler
from exactquad.sampling.chunks import Sampler
from exactquad.sampling.job import Job, read_job
from exactquad.sampling.polynomials import is_worthwhile, polynomial_sums
from exactquad.sampling.samples import Samples
from exactquad.sampling.streaming import stream
from exactquad.tableaux.problem import Problem
from exactquad.tableaux.table import Tableau


def tableau(y: Iterable[Any], h: Any = None, order: Iterable[int] | None = None) -> Tableau:
    """The tableau of the samples ``y``, taken a step ``h`` apart.

    The numbers given choose the arithmetic, and the results are of their kind. ``order`` lists the
    rows, which by default are the divisors of n, descending. ``y`` may be what `sample` returns.

    >>> t = tableau([x**7 - 2 * x + 10 for x in range(11)], 1)  # the paper's Example 1
    >>> print(t[10], t[10, 5], t.value, t.degree)
    12707500 37562500/3 12500000 7
    >>> tableau(["0", "0.01", "0.04"], "0.1").value
    Fraction(1, 375)
    """
    if isinstance(y, Samples):
        return tableau(y.y, y.h if h is None else h, order)
    if h is None:
        raise InputError("tableau needs the step h between the samples")
    if getattr(h, "ndim", 0):
        raise InputError("h must be one number, the step; `integrate_samples` takes an array x")
    samples = as_sequence(y)
    if len(samples) < 2:
        raise InputError(f"the rule needs at least 2 samples, and got {len(samples)}")
    chosen_rows = rows(len(samples) - 1, order)
    notes: tuple[str, ...] = ()
    if isinstance(h, str) and rational_from_text(h) is None:
        from exactquad.formula.evaluate.symbolic import to_sympy

        with minding_fortran(h) as notes:
            refuse_mistyped_number(h, "the step h")
            h = to_sympy(read_tree(h, "the step h"))
    arithmetic = choose(samples, [h])
    try:
        sums = Sums.of(samples, arithmetic)
    except InputError:
        for i, value in enumerate(samples):
            try:
                arithmetic.read(value)
            except InputError as error:
                raise InputError(f"sample {i}: {error}") from None
        raise
    return Tableau(sums, _working_step(h, arithmetic), chosen_rows, notes=notes)


def _working_step(h: Any, arithmetic: Arithmetic) -> Any:
    try:
        with arithmetic.working():
            return arithmetic.read(h)
    except InputError as error:
        raise InputError(f"the step h: {error}") from None


def as_sequence(y: object) -> Sequence[Any]:
    """Samples as a list or tuple, or a refusal of what is not a plain sequence."""
    if isinstance(y, str | bytes | Mapping | Set) or not isinstance(y, Iterable):
        raise InputError(f"y must be a sequence of numbers, not a {type(y).__name__}")
    if getattr(y, "ndim", 1) != 1:
        raise InputError("y must have one dimension; `integrate_samples` takes an axis")
    if isinstance(y, list | tuple):
        return y
    return y.tolist() if hasattr(y, "tolist") else list(y)


def tableau_of(
    f: Any,
    a: Any = None,
    b: Any = None,
    n: int | None = None,
    *,
    order: Iterable[int] | None = None,
    arithmetic: str | None = None,
    digits: int | None = None,
    variable: Any = None,
    executor: Executor | None = None,
) -> Tableau:
    """The tableau of ``f`` on n subintervals from a to b, without keeping the samples.

    The arguments are those of `sample`. For a formula or a recorded function in mpmath arithmetic,
    every entry is correct to ``digits`` digits, whatever cancels, and the tableau prints that many.
    An ``executor`` shares out the sampling, and the result is the same as without one.

    >>> tableau_of("1/x", 1, 2, 6).value
    Fraction(2689969, 3880800)
    """
    job = read_job(f, a, b, n, MAX_N, arithmetic, digits, variable)
    return run(job, order, executor)


def run(
    job: Job | CallableSampler,
    order: Iterable[int] | None,
    executor: Executor | None,
    progress: Progress | None = None,
) -> Tableau:
    """Stream the samples of a checked request into a tableau."""
    chosen_rows = rows(job.grid.n, order)
    check_executor(executor)
    if isinstance(job, CallableSampler):
        return _of_callable(job, chosen_rows, executor, progress)
    return _OfFormula(job, chosen_rows, executor, progress).tableau()


def _of_callable(
    sampler: CallableSampler,
    order: tuple[int, ...],
    executor: Executor | None,
    progress: Progress | None,
) -> Tableau:
    sums, decisive = stream(sampler, None, executor, progress)
    h = sampler.step(decisive)
    with sampler.settings():
        arithmetic = choose([decisive, h])
    sums, step = sums.converted(arithmetic, arithmetic.read), _working_step(h, arithmetic)
    table = Tableau(sums, step, order, Problem(grid=sampler.grid), sampler.digits)
    if table.arithmetic not in ("mpmath", "decimal"):
        return table
    claimed = table.digits or table.digits_held
    finding = sampler.hidden_floats(claimed)
    if note := finding.note(claimed):
        return replace(table, digits=finding.digits or table.digits, notes=(note,))
    return table


@dataclass(frozen=True)
class _OfFormula:
    """The tableau of a formula, in the first arithmetic that serves."""

    job: Job
    order: tuple[int, ...]
    executor: Executor | None
    progress: Progress | None

    @cached_property
    def problem(self) -> Problem:
        return Problem(None if self.job.is_recorded else self.job.formula, self.job.grid)

    def tableau(self) -> Tableau:
        sums, notes = self.job.exactly(self._sums)
        if sums is None:
            return self._in_mpmath(notes)
        h = self.job.exact_step()
        if self.job.arithmetic != "symbolic":  # h may be irrational though the samples are not
            arithmetic = choose([h])
            sums = sums.converted(arithmetic, arithmetic.read)
        return self._tableau(sums, h, notes)

    def _sums(self, sampler: Sampler, arithmetic: Arithmetic) -> Sums:
        if is_worthwhile(self.problem.degree, self.job.grid.n):
            return polynomial_sums(sampler, int(self.problem.degree), arithmetic)
        return stream(sampler, arithmetic, self.executor, self.progress)[0]

    def _tableau(self, sums: Sums, h: Any, notes: tuple[str, ...]) -> Tableau:
        step, notes = _working_step(h, sums.arithmetic), self.job.formula.notes + notes
        return Tableau(sums, step, self.order, self.problem, self.job.digits, notes)

    def _in_mpmath(self, notes: tuple[str, ...]) -> Tableau:
        from exactquad.arithmetic.multiprecision import MpmathArithmetic, SympyFloatArithmetic
        from exactquad.sampling.settling import settle

        formula, grid = self.job.formula, self.job.grid

        def attempt(arithmetic: MpmathArithmetic) -> Tableau:
            bits = arithmetic.working_bits
            if self.job.in_sympy:
                arithmetic = SympyFloatArithmetic(arithmetic.bits, bits)
            sampler, h = self.job.in_balls(bits)
            return self._tableau(self._sums(sampler, arithmetic), h, notes)

        detail = sum(detail_bits(lower(tree)) for tree in (formula.tree, grid.a, grid.b))
        table = settle(
            attempt, lambda t: t.working_columns + t.romberg.working_columns, self.job.bits, detail
        )
        corner = table.working_columns[-1][0]
        if corner.is_zero() or not corner.contains(0) or self.job.is_recorded:
            return table
        bound = bound_text(to_mpf(corner.abs_upper()))
        note = f"The value cannot be told from zero: its size is below {bound}."
        return replace(table, notes=(*table.notes, note))
