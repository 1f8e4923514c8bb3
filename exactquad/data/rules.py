"""One real series on any grid: each run by the rule that suits it."""

from collections.abc import Sequence

from gmpy2 import mpq

from exactquad.data.even import Estimate, integrate_even
from exactquad.data.grids import Abscissas, Run
from exactquad.data.series import Series
from exactquad.data.uneven import MOST_EXACT_INTERVALS, ROUNDED_BITS, integrate_uneven
from exactquad.method.divisors import better_n, halvings

RULES = ("auto", "youngberg", "romberg", "gregory", "simpson", "trapezoid")


def integrate_series(series: Series, x: Abscissas | None, rule: str) -> Estimate:
    """Integrate over x or, if there is none, with the step 1."""
    runs = x.runs if x else [Run(0, series.n, mpq(1))]
    parts = [_integrate_run(series, x, run, rule) for run in runs]
    return Estimate(
        sum(part.value for part in parts),
        sum(part.error for part in parts),
        joined_names([part.rule for part in parts]),
        sum(part.gain for part in parts),
    )


def joined_names(names: Sequence[str]) -> str:
    """One name for work that several rules shared."""
    return "+".join(sorted({rule for name in names for rule in name.split("+")}))


def _integrate_run(series: Series, x: Abscissas | None, run: Run, rule: str) -> Estimate:
    lone_interval = run.stop - run.start == 1 < series.n
    if x is None or (run.step is not None and not lone_interval):
        assert run.step is not None
        unit, h = integrate_even(series.part(run.start, run.stop), rule), run.step
        error = (unit.error + abs(unit.value) * mpq(run.doubt)) * abs(h)
        return Estimate(unit.value * h, error, unit.rule, unit.gain * abs(h))
    if lone_interval and rule != "auto":  # on one interval, every rule is the trapezoid rule
        rule = "trapezoid"
    low, high = max(run.start - 2, 0), run.stop + 3
    points, values = x.exact_range(low, high), series.exact(slice(low, high))
    return integrate_uneven(
        points, values, run.start - low, run.stop - low, rule, mpq(series.epsilon)
    )


def rule_notes(n: int, x: Abscissas | None, asked: str, used: str) -> tuple[str, ...]:
    """What a user should know about the grid, and about the rule on this grid."""
    notes = list(x.notes) if x else []
    if x and any(run.step is None for run in x.runs):
        instead = f", so {asked} is not valid there" if asked not in ("auto", used) else ""
        notes.append(f"The grid is irregular{instead}; {used} with unequal steps was used.")
        if n > MOST_EXACT_INTERVALS and "simpson" in used:
            notes.append(f"On so many unequal steps, its terms are rounded to {ROUNDED_BITS} bits.")
    elif not x or len(x.runs) == 1:
        if asked == "youngberg" and better_n(n):
            notes.append(f"n = {n} has few divisors, so the order of youngberg is low.")
        if asked == "romberg" and (stride := halvings(n)[-1]) > 1:
            notes.append(f"n = {n} is no power of two: romberg uses 1 sample in {stride}.")
    return tuple(notes)
