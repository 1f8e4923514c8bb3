"""Comparisons and sweeps: one setup, varied in one or two respects."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from gmpy2 import mpq

from exactquad.arithmetic.emulated import Breakdown
from exactquad.arithmetic.formats import FORMATS, Format
from exactquad.arithmetic.rational import RationalArithmetic
from exactquad.method.divisors import divisors, halvings, rows
from exactquad.rounding.budget import Budget, Computation, Setup
from exactquad.rounding.recipes import RECIPES, Adder, Recipe, classical
from exactquad.rounding.summation import SUMMATIONS

COMPARISONS = ("recipes", "orders", "romberg")
SWEEPS = ("n", "precision")

Cell: TypeAlias = mpq | str  # a number, or in a word why there is none
Cells = dict[str, dict[str, Cell]]

_EVERY_N_UP_TO = 200


def compare(setup: Setup, what: str, budget: Budget) -> Cells:
    """Vary the recipe and the summation, or the row order, or the format beside Romberg's."""
    if what == "romberg":
        return _beside_romberg(setup, budget)
    ulp = setup.format.ulp(budget.size)

    def roundoff(varied: Setup) -> Cell:
        value = _value(Computation(varied))
        return value if isinstance(value, str) else (value - budget.rule) / ulp

    variants = {recipe: replace(setup, recipe=recipe) for recipe in RECIPES}
    if what == "orders":
        variants = {name: replace(setup, rows=order) for name, order in _orders(setup).items()}
    return {
        name: {
            summation: roundoff(replace(variant, summation=summation)) for summation in SUMMATIONS
        }
        for name, variant in variants.items()
    }


def _orders(setup: Setup) -> dict[str, tuple[int, ...]]:
    """The paper's Table 4 starts with n and then ascends."""
    down = tuple(sorted(setup.rows, reverse=True))
    orders = {"descending": down, "ascending": down[::-1], "as Table 4": (down[0], *down[:0:-1])}
    return orders if setup.rows in orders.values() else {**orders, "as given": setup.rows}


def _beside_romberg(setup: Setup, budget: Budget) -> Cells:
    orders, strides, exact = _orders(setup), halvings(setup.n), RationalArithmetic()
    true = setup.source.true(setup.n)

    def unrounded(recipe: Recipe, order: tuple[int, ...]) -> mpq:
        adder = Adder(SUMMATIONS["exact"], lambda x: (x, mpq(0)), exact)
        return recipe(true.values, true.h.value, order, adder, exact)[-1][0]

    romberg, recipe = unrounded(classical, strides), RECIPES[setup.recipe]
    ulp = setup.format.ulp(budget.size)
    cells: Cells = {
        "exact": {
            name: (unrounded(recipe, order) - romberg) / ulp for name, order in orders.items()
        }
    }
    for fmt in dict.fromkeys([*FORMATS.values(), setup.format]):
        run = Computation(replace(setup, format=fmt))
        theirs = _value(run, classical, strides)
        cells[fmt.name] = {
            name: _difference(_value(run, recipe, order), theirs, fmt.ulp(budget.size))
            for name, order in orders.items()
        }
    return cells


def _difference(ours: Cell, theirs: Cell, ulp: mpq) -> Cell:
    failures = [value for value in (ours, theirs) if isinstance(value, str)]
    return failures[0] if failures else (mpq(ours) - theirs) / ulp


def _value(run: Computation, recipe: Recipe | None = None, order: Sequence[int] = ()) -> Cell:
    try:
        return run.table(recipe=recipe, rows=tuple(order))[-1][0].value
    except Breakdown as failure:
        return failure.brief


@dataclass(frozen=True)
class Point:
    """One step of a sweep: errors with their signs. ``floor`` is u·Σ|w·y|, what rounding the
    samples alone can cost. Simpson's rule needs an even n."""

    at: int
    total: Cell
    truncation: Cell
    roundoff: Cell
    floor: Cell
    romberg: Cell
    simpson: Cell


def sweep(
    setup: Setup,
    over: str,
    values: Iterable[int],
    integral: mpq,
    progress: Callable[[float], None] | None = None,
) -> list[Point]:
    """Repeat the experiment at each n, or at each precision in the format's radix."""
    points, values = [], list(values)
    for done, at in enumerate(values, 1):
        if over == "n":
            varied = replace(setup, n=at, rows=rows(at))
        else:
            unit = "bits" if setup.format.radix == 2 else "digits"
            varied = replace(setup, format=Format(f"{at}{unit}", setup.format.radix, at))
        points.append(_point(varied, at, integral))
        if progress:
            progress(done / len(values))
    return points


def default_values(setup: Setup, over: str) -> list[int]:
    """Every precision up to the format's, or the notable n up to the setup's."""
    if over == "n":
        return notable_n(setup.n)
    top = setup.format.precision
    return sorted({*range(top, 3 if setup.format.radix == 2 else 1, -(top // 128 + 1)), top})


def notable_n(top: int) -> list[int]:
    """Every n at first; then, in each stretch, the richest, the last and any power of two."""
    chosen, n = list(range(min(2, top), min(top, _EVERY_N_UP_TO) + 1)), _EVERY_N_UP_TO
    while n < top:
        stretch = range(n + 1, min(n + n // 4, top) + 1)
        chosen += [max(stretch[:3000], key=lambda m: len(divisors(m))), stretch[-1]]
        chosen += [m for m in [1 << n.bit_length()] if m in stretch]
        n = stretch[-1]
    return sorted(set(chosen))


def _point(setup: Setup, at: int, integral: mpq) -> Point:
    run = Computation(setup)

    def less(value: Cell, exact: mpq) -> Cell:
        return value if isinstance(value, str) else value - exact

    rule, value = run.exact_rule(run.true.values, run.true.h.value), _value(run)
    mass = run.exact_rule(run.true.values, run.true.h.value, abs)
    return Point(
        at,
        total=less(value, integral),
        truncation=rule - integral,
        roundoff=less(value, rule),
        floor=run.stage("samples").unit_roundoff * mass,
        romberg=less(_value(run, classical, halvings(setup.n)), integral),
        simpson="" if setup.n % 2 else less(_value(run, classical, (2, 1)), integral),
    )
