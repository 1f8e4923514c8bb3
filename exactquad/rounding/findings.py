"""What an experiment found, in plain Fractions."""

from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from fractions import Fraction
from typing import Any

from gmpy2 import mpq

from exactquad.arithmetic.rational import to_fraction
from exactquad.errors import InputError
from exactquad.limits import MAX_N_ROUNDOFF, one_of, whole_number
from exactquad.rounding import experiments
from exactquad.rounding.budget import Computation, Setup, analyse


@dataclass(frozen=True)
class Reference:
    """What truncation is measured against. ``source`` is "integrate", "given" or "exact rule"."""

    value: Fraction
    error: Fraction
    status: str
    source: str


def _plain(cell: Any) -> Any:
    return to_fraction(cell) if isinstance(cell, type(mpq())) else cell


@dataclass(frozen=True)
class SweepFindings:
    """``rows`` hold ``n`` or ``precision``, and the signed errors total, truncation, roundoff,
    romberg and simpson, and the round-off floor. Where a number is missing, a word says why."""

    over: str
    rows: list[dict[str, Any]]
    report: "Findings"

    @property
    def best(self) -> int | None:
        """The first n or precision with the least total error."""
        rows = self._computed
        return min(rows, key=lambda row: abs(row["total"]))[self.over] if rows else None

    @property
    def crossover(self) -> int | None:
        """The first n, or the last precision, at which round-off exceeds truncation."""
        found = [r[self.over] for r in self._computed if abs(r["roundoff"]) > abs(r["truncation"])]
        return (min if self.over == "n" else max)(found, default=None)

    @property
    def _computed(self) -> list[dict[str, Any]]:
        return [row for row in self.rows if not isinstance(row["total"], str)]


class Findings:
    """The error budget of one computation.

    ``total`` = ``value`` − the reference = the sum of the ``parts``, exactly. ``bound`` is a
    rigorous bound on the round-off, which is all parts but truncation. ``uncertainty`` is how
    far the total, the truncation and the nodes' part can be off because the integral and the true
    samples are known only to finitely many digits.
    """

    def __init__(self, setup: Setup, reference: Reference | None) -> None:
        self._setup = setup
        self._budget = budget = analyse(setup, mpq(reference.value) if reference else None)
        self.reference = reference or Reference(
            to_fraction(budget.rule), Fraction(), "none", "exact rule"
        )
        self.n, self.order, self.format = setup.n, setup.rows, setup.format.name
        self.value, self.total = to_fraction(budget.value), to_fraction(budget.total)
        self.parts = {name: to_fraction(part) for name, part in budget.parts.items()}
        self.ulp = to_fraction(setup.format.ulp(max(budget.size, abs(budget.value))))
        self.bound, self.noise_gain = to_fraction(budget.bound), to_fraction(budget.noise_gain)
        self.condition = (
            float("inf") if budget.cancels else to_fraction(budget.mass / abs(budget.rule))
        )
        self.uncertainty = to_fraction(budget.slack) + self.reference.error
        self.notes = budget.events

    @property
    def ulps(self) -> dict[str, Fraction]:
        """The parts in units in the last place of the value."""
        return {name: part / self.ulp for name, part in self.parts.items()}

    def compare(self, what: str) -> dict[str, dict[str, Any]]:
        """A table in ulps. "recipes" and "orders" give the round-off under each summation, and
        "romberg" gives the difference from Romberg's value in each format and row order."""
        what = one_of("the comparison", what, experiments.COMPARISONS)
        cells = experiments.compare(self._setup, what, self._budget)
        return {row: {c: _plain(x) for c, x in columns.items()} for row, columns in cells.items()}

    def _sweep_rows(
        self, over: str, values: Iterable[int] | None, progress: Callable[[float], None] | None
    ) -> list[dict[str, Any]]:
        setup = self._setup
        if one_of("the sweep", over, experiments.SWEEPS) == "n":
            least, most = 1, MAX_N_ROUNDOFF
        else:
            least, most = 2, setup.format.precision
        if values is None:
            values = experiments.default_values(setup, over)
        elif not isinstance(values, Iterable):
            raise InputError(f"values must be a list of whole numbers, not {values!r}")
        values = sorted({whole_number(over, value, most, least) for value in values})
        points = experiments.sweep(setup, over, values, mpq(self.reference.value), progress)
        return [
            {over if key == "at" else key: _plain(x) for key, x in asdict(point).items()}
            for point in points
        ]


def setup_of(findings: Findings) -> Setup:
    """The experiment behind the findings."""
    return findings._setup


def entry_errors(findings: Findings) -> list[list[mpq]]:
    """For each entry of the computed table, column by column, entry − reference."""
    table, reference = Computation(findings._setup).table(), mpq(findings.reference.value)
    return [[entry.value - reference for entry in column] for column in table]
