"""`tableau` and `tableau_of`: the paper's method, untouched."""

from collections.abc import Iterable, Mapping, Set
from concurrent.futures import Executor
from typing import Any

from exactquad.arithmetic.choose import choose
from exactquad.arithmetic.rational import RationalArithmetic
from exactquad.arithmetic.reading import rational_from_text
from exactquad.errors import InputError
from exactquad.formula.constants import enclose
from exactquad.formula.lowering import lower
from exactquad.formula.reading import read_tree
from exactquad.formula.sizes import detail_bits
from exactquad.limits import MAX_N
from exactquad.method.divisors import halvings, rows
from exactquad.method.sums import Sums
from exactquad.method.table import Table
from exactquad.sampling.callables import CallableSampler
from exactquad.sampling.chunks import Progress
from exactquad.sampling.formulas import BallSampler, SymbolicSampler
from exactquad.sampling.job import Job, read_job
from exactquad.sampling.samples import Samples
from exactquad.sampling.streaming import stream


class Tableau(Table):
    """The paper's tableau, as `tableau` and `tableau_of` return it.

    ``notes`` are sentences about anything that a reader of the value should know.
    """

    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        from exactquad.display.tableau import Report

        return Report(self).text()

    def _repr_html_(self) -> str:
        from exactquad.display.tableau import Report

        return Report(self).html()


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
    if isinstance(h, str) and rational_from_text(h) is None:
        from exactquad.formula.symbolic import to_sympy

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
    return Tableau(sums, h, chosen_rows)


def as_sequence(y: Any) -> Any:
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
    a: Any,
    b: Any,
    n: int,
    *,
    order: Iterable[int] | None = None,
    arithmetic: str | None = None,
    digits: int | None = None,
    variable: Any = None,
    executor: Executor | None = None,
) -> Tableau:
    """The tableau of ``f`` on n subintervals from a to b, without keeping the samples.

    The arguments are those of `sample`. For a formula in mpmath arithmetic, every entry is correct
    to ``digits`` digits, whatever cancels. An ``executor`` shares out the sampling, and the result
    is the same as without one.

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
    if isinstance(job, CallableSampler):
        called, witness = stream(job, None, executor, progress)
        h = job.step(witness)
        with job.settings():
            arithmetic = choose([witness, h])
        return Tableau(called.converted(arithmetic, arithmetic.read), h, chosen_rows)
    if job.arithmetic == "symbolic":
        h, sampler = job.exact_step(), SymbolicSampler(job.formula, job.grid)
        return Tableau(stream(sampler, choose([h]), executor, progress)[0], h, chosen_rows)
    sums, notes = job.rationally(lambda s: stream(s, RationalArithmetic(), executor, progress)[0])
    if sums is None:
        return _in_mpmath(job, chosen_rows, notes, executor, progress)
    h = job.exact_step()  # it may be irrational though the samples are not
    arithmetic = choose([h])
    return Tableau(sums.converted(arithmetic, arithmetic.read), h, chosen_rows)


def _in_mpmath(
    job: Job,
    order: tuple[int, ...],
    notes: tuple[str, ...],
    executor: Executor | None,
    progress: Progress | None,
) -> Tableau:
    from exactquad.sampling.settling import settle

    def source(arithmetic: Any) -> tuple[Sums, Any]:
        sampler = BallSampler(job.formula, job.grid, arithmetic.working_bits)
        h = enclose(job.grid.step, arithmetic.working_bits)
        return stream(sampler, arithmetic, executor, progress)[0], h

    def shape(sums: Sums, h: Any) -> list[Table]:
        return [Tableau(sums, h, order), Table(sums, h, halvings(sums.n), classical=True)]

    detail = sum(detail_bits(lower(tree)) for tree in (job.formula.tree, job.grid.a, job.grid.b))
    table, zero_notes = settle(source, shape, job.bits, detail)
    assert isinstance(table, Tableau)
    table.notes = notes + zero_notes
    return table
