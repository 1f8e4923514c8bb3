"""What `roundoff` returns, in plain Fractions."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Self

from gmpy2 import mpq

from exactquad.arithmetic.rational import to_fraction
from exactquad.budget import Progress
from exactquad.round_off import plateau, variations
from exactquad.round_off.caveat import on_correct_rounding
from exactquad.round_off.experiment import Computation, Experiment, Reference
from exactquad.round_off.losses import Loss

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_MIXED_WITHOUT_TWIN = ("truncation", "nodes", "integrand")
_NOT_IN_EACH_PRECISION = (
    "The function cannot run in each precision, so it ran in mpmath or on doubles, and only its "
    "results were rounded. To round each operation, use stepwise=True."
)


@dataclass(frozen=True, repr=False, eq=False)
class RoundoffSweep:
    """``rows`` hold ``n`` or ``precision``, and the signed errors total, truncation, roundoff,
    romberg and simpson, and the round-off floor. Where a number is missing, a word says why."""

    over: str
    rows: list[dict[str, Any]]
    experiment: Experiment
    reference: Reference
    uncertainty: Fraction
    caveats: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        experiment: Experiment,
        reference: Reference,
        over: str,
        values: Iterable[int] | None = None,
        progress: Progress | None = None,
    ) -> Self:
        """Run the sweep. The experiment itself need not be able to finish."""
        rows, doubt = variations.sweep(experiment, over, values, mpq(reference.value), progress)
        uncertainty = to_fraction(doubt) + reference.error
        return cls(over, rows, experiment, reference, uncertainty, on_correct_rounding(experiment))

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader must know of the integrand and the options."""
        evaluator = self.experiment.evaluator
        notes = (*self.experiment.notes, *evaluator.notes, *self.caveats)
        if self.over == "precision" and evaluator.is_run_for_real:
            return (*notes, _NOT_IN_EACH_PRECISION)
        return notes

    @property
    def enough(self) -> int | None:
        """The n or the precision past which more stops helping, if the sweep gets that far."""
        if self.over == "precision":
            return plateau.enough_precision(self._computed)
        return plateau.enough_points(self._computed, self._last_place)

    def usual_error(self, n: int) -> Fraction:
        """At an n of the sweep: its truncation, and the round-off that is usual around it."""
        rows = self._computed
        i = [row["n"] for row in rows].index(n)
        usual = max(plateau.usual_roundoff(rows, i), self._last_place)
        return Fraction(abs(rows[i]["truncation"]) + usual)

    @property
    def _last_place(self) -> Fraction:
        """Half an ulp of the integral."""
        integral = mpq(self.reference.value)
        return to_fraction(self.experiment.format.ulp(integral) / 2) if integral else Fraction()

    @property
    def best(self) -> int | None:
        """The first n or precision with the least total error. That is often luck: see `enough`."""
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

    def figure(self) -> "Figure":
        """A Matplotlib figure of the errors of the rule, and of Romberg's and Simpson's."""
        from exactquad.display.roundoff_plots import sweep_figure

        return sweep_figure(self)

    def __repr__(self) -> str:
        from exactquad.display.roundoff import sweep_text

        return sweep_text(self)


@dataclass(frozen=True, repr=False, eq=False)
class RoundoffReport:
    """The error budget of one computation.

    ``total`` = ``value`` − the reference = the sum of the ``parts``, exactly. ``bound`` is a
    rigorous bound on the round-off, which is all parts but truncation. ``uncertainty`` is how far
    the total, the truncation and the parts of the nodes and the samples can be off, because the
    integral and the true samples are known only to finitely many digits.

    ``mixed`` names the parts that hold some of the integrand's own round-off, if that could not
    be separated. The bound is then infinite. ``columns`` is the computed table.
    """

    experiment: Experiment
    reference: Reference
    columns: list[list[Fraction]]
    parts: dict[str, Fraction]
    ulp: Fraction
    bound: Fraction | float
    condition: Fraction | float
    noise_gain: Fraction
    uncertainty: Fraction
    mixed: tuple[str, ...]
    worst_operation: Loss | None
    seeds: variations.Scatter | None
    notes: tuple[str, ...]

    @classmethod
    def of(cls, run: Computation, reference: Reference, seeds: int | None = None) -> Self:
        """Carry the computation out, and account for its error."""
        experiment, integral = run.experiment, mpq(reference.value)
        parts = {name: to_fraction(part) for name, part in run.parts(integral).items()}
        is_separable = experiment.evaluator.is_separable
        return cls(
            experiment,
            reference,
            columns=[[to_fraction(entry.value) for entry in column] for column in run.table],
            parts=parts,
            ulp=to_fraction(experiment.format.ulp(max(run.size, abs(run.table[-1][0].value)))),
            bound=to_fraction(run.bound()) if is_separable else math.inf,
            condition=math.inf if run.cancels else to_fraction(run.mass / abs(run.exact_rule)),
            noise_gain=to_fraction(run.noise_gain),
            uncertainty=to_fraction(run.uncertainty) + reference.error,
            mixed=() if is_separable else _MIXED_WITHOUT_TWIN,
            worst_operation=run.worst_operation(),
            seeds=variations.scatter(run, seeds, integral) if seeds else None,
            notes=(
                *experiment.notes,
                *experiment.evaluator.notes,
                *run.sampling.events,
                *on_correct_rounding(experiment),
            ),
        )

    @property
    def value(self) -> Fraction:
        """What the program finds."""
        return self.columns[-1][0]

    @property
    def total(self) -> Fraction:
        """Its error."""
        return self.value - self.reference.value

    @property
    def ulps(self) -> dict[str, Fraction]:
        """The parts in units in the last place of the value."""
        return {name: part / self.ulp for name, part in self.parts.items()}

    @property
    def n(self) -> int:
        """The number of subintervals; for Gauss's rule, one less than that of samples."""
        return self.experiment.grid.n

    @property
    def order(self) -> tuple[int, ...]:
        """The rows of the table."""
        return self.experiment.rows

    @property
    def format(self) -> str:
        """The format's name."""
        return self.experiment.format.name

    @property
    def rule(self) -> str:
        """The rule's name."""
        return self.experiment.rule

    def compare(self, what: str) -> dict[str, dict[str, Any]]:
        """A table in ulps. "recipes" and "orders" give the round-off under each summation, and
        "romberg" gives the difference from Romberg's value in each format and row order."""
        return variations.compare(self.experiment, what)

    def sweep(
        self,
        over: str = "n",
        values: Iterable[int] | None = None,
        *,
        progress: Progress | None = None,
    ) -> RoundoffSweep:
        """Repeat the experiment over "n" or "precision": by default, up to this report's own."""
        return RoundoffSweep.of(self.experiment, self.reference, over, values, progress)

    def figure(self) -> "Figure":
        """A Matplotlib figure of the computed tableau, coloured by correct digits."""
        from exactquad.display.roundoff_plots import tableau_figure

        return tableau_figure(self)

    def __repr__(self) -> str:
        from exactquad.display.roundoff import budget_text

        return budget_text(self)
