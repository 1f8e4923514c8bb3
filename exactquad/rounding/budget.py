"""The error budget. Five computations follow one another, each with one more stage rounded.

    the integral
      │ truncation      the exact rule, on the true nodes and samples
      │ nodes           the step and the nodes are rounded
      │ samples         the samples are rounded
      │ summation       the sums are rounded
      ▼ extrapolation   everything else is rounded
    the computed value

Each part is the difference of two neighbours, so the parts add up to the total exactly.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from gmpy2 import mpq

from exactquad.arithmetic.emulated import EmulatedArithmetic
from exactquad.arithmetic.formats import Format
from exactquad.arithmetic.rational import RationalArithmetic, pairwise_sum
from exactquad.method.weights import stride_weights
from exactquad.rounding.recipes import RECIPES, Adder, Columns, Recipe, strides_of
from exactquad.rounding.sources import Sampled, Source
from exactquad.rounding.summation import SUMMATIONS

PARTS = ("truncation", "nodes", "samples", "summation", "extrapolation")


@dataclass(frozen=True)
class Setup:
    """One experiment. With ``decimals``, samples are first rounded to so many decimal places."""

    source: Source
    n: int
    rows: tuple[int, ...]
    format: Format
    rounding: str
    seed: int
    recipe: str
    summation: str
    decimals: int | None


class Computation:
    """The stages of one experiment, each carried out when it is first needed."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.events: dict[str, None] = {}

    def stage(self, name: str) -> EmulatedArithmetic:
        """A fresh arithmetic, which makes the same random draws whenever the stage is repeated."""
        arithmetic = EmulatedArithmetic(
            self.setup.format, self.setup.rounding, self.setup.seed, name
        )
        arithmetic.events = self.events
        return arithmetic

    @cached_property
    def true(self) -> Sampled:
        return self.setup.source.true(self.setup.n)

    @cached_property
    def on_rounded_nodes(self) -> Sampled:
        return self.setup.source.rounded(self.setup.n, self.stage("nodes"))

    @cached_property
    def samples(self) -> list[tuple[mpq, mpq]]:
        """The rounded samples, each with a bound on its rounding error."""
        fl, y = self.stage("samples").round, self.on_rounded_nodes.values
        if self.setup.decimals is None:
            return list(map(fl, y))
        unit = mpq(1, 10**self.setup.decimals)
        return [
            (value, error + unit / 2) for value, error in (fl(round(x / unit) * unit) for x in y)
        ]

    def table(
        self, extrapolation: bool = True, recipe: Recipe | None = None, rows: Any = None
    ) -> Columns:
        """The table with the sums rounded and, if ``extrapolation``, all that follows too."""
        arithmetic = self.stage("extrapolation") if extrapolation else RationalArithmetic()
        adder = Adder(SUMMATIONS[self.setup.summation], self.stage("summation").round, arithmetic)
        y, h = [value for value, _ in self.samples], arithmetic.read(self.on_rounded_nodes.h.value)
        return (recipe or RECIPES[self.setup.recipe])(
            y, h, rows or self.setup.rows, adder, arithmetic
        )

    @cached_property
    def weights(self) -> list[mpq]:
        return stride_weights(self.setup.n, strides_of(self.setup.rows))

    def exact_rule(self, y: list[mpq], h: mpq, size: Any = mpq) -> mpq:
        """h·Σ w·y or, with ``size=abs``, the sum of the terms' sizes."""
        shared: dict[int, tuple[mpq, list[mpq]]] = {}  # few weights differ, and they may be long
        for weight, sample in zip(self.weights, y, strict=True):
            shared.setdefault(id(weight), (weight, []))[1].append(size(sample))
        return size(h) * sum(size(w) * pairwise_sum(samples) for w, samples in shared.values())


@dataclass(frozen=True)
class Budget:
    """``parts`` add up to ``value`` − the integral, and ``bound`` is at least |value − exact rule|.

    ``mass`` is Σ|w·y|·|h|. ``slack`` bounds the effect of the stand-ins on the first two parts.
    """

    value: mpq
    parts: dict[str, mpq]
    bound: mpq
    rule: mpq
    mass: mpq
    noise_gain: mpq
    slack: mpq
    events: tuple[str, ...]

    @property
    def total(self) -> mpq:
        return sum(self.parts.values())

    @property
    def cancels(self) -> bool:
        """Whether the exact rule cannot be told from zero."""
        return bool(abs(self.rule) <= 1000 * self.slack)

    @property
    def size(self) -> mpq:
        """The number whose last place is the unit; zero has none, so the mass stands in for it."""
        return self.mass if self.cancels else abs(self.rule)


def analyse(setup: Setup, integral: mpq | None) -> Budget:
    """The budget against an integral or, if there is none, against the exact rule."""
    run = Computation(setup)
    true, moved = run.true, run.on_rounded_nodes
    h, computed = moved.h.value, run.table()[-1][0]
    rule = run.exact_rule(true.values, true.h.value)
    stages = [
        rule if integral is None else integral,
        rule,
        run.exact_rule(moved.values, h),
        run.exact_rule([value for value, _ in run.samples], h),
        run.table(extrapolation=False)[-1][0],
        computed.value,
    ]
    parts = {name: stages[i + 1] - stages[i] for i, name in enumerate(PARTS)}
    mass = run.exact_rule(true.values, true.h.value, abs)
    radii = [p.radius + q.radius for p, q in zip(true.y, moved.y, strict=True)]
    slack = run.exact_rule(radii, abs(true.h.value) + true.h.radius + abs(h), abs)
    slack += run.exact_rule(true.values, true.h.radius, abs)
    shifts = [q * h - p * true.h.value for p, q in zip(true.values, moved.values, strict=True)]
    bound = slack + run.exact_rule(shifts, mpq(1), abs) + computed.error
    bound += run.exact_rule([error for _, error in run.samples], h, abs)
    gain = run.exact_rule([mpq(1)] * (setup.n + 1), mpq(1, setup.n), abs)
    return Budget(computed.value, parts, bound, rule, mass, gain, slack, tuple(run.events))
