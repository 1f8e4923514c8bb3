"""Series on any grid: each run by the rule that suits it."""

from collections.abc import Iterable
from dataclasses import replace
from functools import reduce
from operator import add

import numpy as np
from gmpy2 import mpq

from exactquad.arithmetic.digits import decimal_text
from exactquad.data.even import integrate_even
from exactquad.data.gregory import FEW
from exactquad.data.grids import Abscissas, Run
from exactquad.data.intervals import Intervals
from exactquad.data.series import Estimate, Series
from exactquad.data.uneven import integrate_uneven
from exactquad.method.divisors import better_n, halvings

RULES = ("auto", "youngberg", "romberg", "gregory", "simpson", "trapezoid")

_MOST_RUNS = 100  # more would be slow, so auto and trapezoid then take the grid as a whole
_LISTED_RUNS, _STEP_DIGITS = 8, 6  # in a note


def integrate_series(series: Series, x: Abscissas | None, rule: str) -> Estimate:
    """Integrate over x or, if there is none, with the step 1."""
    if x is None:
        return integrate_even(series, rule).noting(*_order_notes(series.n, rule))
    whole = Run(0, series.n, None)
    runs = [run for run in x.runs if run.step != 0]
    if len(runs) > _MOST_RUNS and rule in ("auto", "trapezoid"):
        runs = [whole]
    estimate = reduce(add, (_integrate_run(series, x, run, rule) for run in runs))
    if len(runs) > 1:
        estimate = estimate.noting(_runs_note(runs))
        if rule == "auto":
            estimate = _checked(estimate, runs, Intervals(series, x, 0, series.n))
    elif runs[0].step is not None:
        estimate = estimate.noting(*_order_notes(runs[0].stop - runs[0].start, rule))
    return estimate.noting(*x.notes)


def method_name(rules: Iterable[frozenset[str]]) -> str:
    """One name for work that several rules shared."""
    return "+".join(sorted(frozenset().union(*set(rules))))


def _integrate_run(series: Series, x: Abscissas, run: Run, rule: str) -> Estimate:
    if run.step is None:
        valid = rule if rule in ("auto", "trapezoid") else "simpson"
        return _irregular(Intervals(series, x, run.start, run.stop), valid, rule)
    if run.stop - run.start == 1 < series.n:  # alone, every rule would be the trapezoid rule
        valid = "auto" if rule == "auto" else "trapezoid"
        return integrate_uneven(Intervals(series, x, run.start, run.stop), valid)
    estimate = integrate_even(series.part(run.start, run.stop), rule)
    if run.doubt:
        estimate = replace(estimate, error=estimate.error + abs(estimate.value) * mpq(run.doubt))
    return estimate.times(run.step)


def _irregular(intervals: Intervals, rule: str, asked: str) -> Estimate:
    estimate = integrate_uneven(intervals, rule)
    if asked == rule:
        return estimate.noting("The grid is irregular, so the rule takes each step as it is.")
    return estimate.noting(
        f"The grid is irregular, so {asked} is not valid there; {rule} with unequal steps was used."
    )


def _checked(by_runs: Estimate, runs: list[Run], intervals: Intervals) -> Estimate:
    """A short run takes a high order blindly, so it must be smooth, or else beat the safe rule."""
    safe = _irregular(intervals, "auto", "auto")
    has_no_short_run = not any(1 < run.stop - run.start <= FEW for run in runs)
    chosen = has_no_short_run | intervals.is_smooth | (by_runs.error < safe.error)
    error = np.minimum(by_runs.error, safe.error + abs(by_runs.value - safe.value))
    return replace(by_runs, error=error).where(chosen, safe)


def _runs_note(runs: list[Run]) -> str:
    steps = [
        decimal_text(abs(run.step), _STEP_DIGITS) if run.step else "uneven"
        for run in runs[:_LISTED_RUNS]
    ]
    if len(runs) > _LISTED_RUNS:
        steps.append("...")
    return f"The grid has {len(runs)} runs, integrated one by one: steps {', '.join(steps)}."


def _order_notes(n: int, rule: str) -> list[str]:
    if rule == "youngberg" and better_n(n):
        return [f"n = {n} has few divisors, so the order of youngberg is low."]
    if rule == "romberg" and (stride := halvings(n)[-1]) > 1:
        return [f"n = {n} is no power of two: romberg uses 1 sample in {stride}."]
    return []
