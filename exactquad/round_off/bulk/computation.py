"""The stages of `round_off.experiment`, a block of nodes at a time.

A rule needs only the sum of the samples that share a weight. So wherever the emulation holds a list
of samples, these classes hold a list of such sums, and the budget is made of them in the same way.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from exactquad.errors import InputError
from exactquad.formula.functions.lowering import lower
from exactquad.formula.tree import Name, call, substitute
from exactquad.method.divisors import divisors
from exactquad.method.weights import weights_by_gcd
from exactquad.round_off.approximations import ONE, ZERO, Approximations
from exactquad.round_off.bulk.enclosures import TINY, Enclosures, U
from exactquad.round_off.bulk.machine import (
    BLOCK,
    Allowance,
    Array,
    exactly,
    finite,
    flagging,
    to_machine,
    types_of,
)
from exactquad.round_off.bulk.programs import ArrayFunction, ArrayProgram
from exactquad.round_off.bulk.summation import SUMMATIONS, ArrayAdder, running_totals
from exactquad.round_off.bulk.tallies import Tally
from exactquad.round_off.bulk.values import Interpolator, distinct, rounded_where_sure
from exactquad.round_off.evaluators import Computed, FormulaEvaluator
from exactquad.round_off.experiment import Computation, Experiment, Sampling, Truth, strayed
from exactquad.round_off.functions import PythonFunction
from exactquad.round_off.losses import MOST_TRACED, Loss
from exactquad.round_off.nodes import (
    MULTIPLIED,
    TESTED,
    EvenNodes,
    RoundedPoints,
    SomeNodes,
    endless_loop,
)
from exactquad.round_off.recipes import Adder
from exactquad.round_off.rules import RULES, Weights
from exactquad.round_off.stepwise import StepwiseEvaluator


class _Block(NamedTuple):
    """Nodes ``x`` from the index ``start`` on. A closed rule's node b is a block of its own."""

    start: int
    x: Array
    is_b: bool = False


class BulkTruth(Truth):
    """``classes`` are the values of gcd(i, n) that are told apart; the last is that of the ends."""

    nodes: EvenNodes

    def __init__(self, experiment: Experiment) -> None:
        evaluator, n = experiment.evaluator, experiment.grid.n
        exact = evaluator.twin if isinstance(evaluator, PythonFunction) else evaluator
        nodes = RULES[experiment.rule].nodes(experiment.grid, evaluator.bits)
        assert isinstance(exact, FormulaEvaluator) and isinstance(nodes, EvenNodes)
        self.evaluator, self.nodes = exact, nodes
        self.classes = (1, n) if experiment.placing == TESTED else divisors(n)[::-1]
        if not nodes.is_closed:
            self.classes = (1,)
        # The highs, the lows and the scale of each block, until the sampling takes them.
        self.pairs: dict[int, tuple[Array, Array, int]] = {}
        values, radii, sizes, counts = (self.tally() for _ in range(4))
        for block, y in self._values():
            labels, (high, low, radius, scale) = self.labels(block), y.on_one_scale()
            values.add_exactly(high, labels, scale)
            values.add_exactly(low, labels, scale)
            radii.add_sizes(radius, labels, scale)
            sizes.add_sizes(high, labels, scale)
            counts.add_exactly(np.ones(len(high)), labels)
            self.pairs[block.start] = high, low, scale
        self.y = Approximations(values.sums, radii.sums)
        self.sizes, self.counts = sizes.sums, counts.sums

    def tally(self) -> Tally:
        """A fresh sum for each class."""
        return Tally(len(self.classes))

    def labels(self, block: _Block) -> Array:
        """The class of each node."""
        labels = np.zeros(len(block.x), np.intp)
        for label, divisor in enumerate(self.classes[1:-1], 1):  # the greatest writes last
            labels[-block.start % divisor :: divisor] = label
        if block.is_b or not block.start:
            labels[0] = len(self.classes) - 1
        return labels

    def steps(self) -> Iterator[_Block]:
        """The nodes as multiples of h."""
        n = self.nodes.grid.n
        for start in range(0, n, BLOCK):
            yield _Block(start, np.arange(start, min(start + BLOCK, n)) + float(self.nodes.offset))
        if self.nodes.is_closed:
            yield _Block(n, np.array([float(n)]), is_b=True)

    def _values(self) -> Iterator[tuple[_Block, Enclosures]]:
        formula, grid = self.evaluator.formula, self.nodes.grid
        x = call("add", lower(grid.a), call("mul", lower(grid.step), Name(formula.variable)))
        by_steps = substitute(formula.lowered, {formula.variable: x})
        values = Interpolator(by_steps, self.evaluator.bits, Allowance(grid.n))
        for block in self.steps():
            y, blank = values.enclose(block.x)
            values.complete(y, blank, partial(self._singly, block.start))
            yield block, y

    def _singly(self, start: int, indices: Sequence[int]) -> Approximations:
        return self.evaluator.true_values(SomeNodes(self.nodes, [start + i for i in indices]))


class _Tallies:
    """What the budget needs to know of the samples that a program uses."""

    def __init__(self, truth: BulkTruth) -> None:
        self.values, self.radii = truth.tally(), truth.tally()  # the true ones, at its nodes
        self.moves = truth.tally()  # |those − the true values at the true nodes|
        self.rounded, self.rounded_sizes = truth.tally(), truth.tally()
        self.errors, self.error_sizes = truth.tally(), truth.tally()  # of the integrand
        self.suspects: list[tuple[mpq, mpq, int]] = []  # its greatest errors, their x and class
        self.has_integrand = False
        self.samples: Array = None


class BulkSampling(Sampling):
    """All stages are done in one pass, when the first is needed."""

    truth: BulkTruth

    @cached_property
    def _range(self) -> tuple[mpq, mpq, mpq]:
        return self.truth.nodes.rounded_range(self.stage("nodes"))

    @property
    def h(self) -> mpq:
        return self._range[2]

    @property
    def on_rounded_nodes(self) -> Approximations:
        return Approximations(self.tallies.values.sums, self.tallies.radii.sums)

    @property
    def correctly_rounded(self) -> list[mpq]:
        return self.tallies.rounded.sums

    @property
    def computed(self) -> Computed | None:
        found = self.tallies
        sums = [y + e for y, e in zip(found.rounded.sums, found.errors.sums, strict=True)]
        return Computed(sums) if found.has_integrand else None

    @cached_property
    def tallies(self) -> _Tallies:
        """The one pass."""
        truth, n, found, samples = self.truth, self._experiment.grid.n, _Tallies(self.truth), []
        values = Interpolator(truth.evaluator.formula.lowered, truth.evaluator.bits, Allowance(n))
        program: ArrayProgram | ArrayFunction | None = None
        if isinstance(self._evaluator, StepwiseEvaluator):
            program = ArrayProgram(self._evaluator, self.stage("integrand"), n)
        elif isinstance(self._evaluator, PythonFunction):
            program = ArrayFunction(self._evaluator, self.stage("integrand"), n)
        blocks = self._multiplied() if self._experiment.placing == MULTIPLIED else self._added()
        for block in blocks:
            labels = truth.labels(block)
            true, y = self._true_and_rounded(block, values)
            self._tally_true(found, block, labels, true)
            found.rounded.add_exactly(y, labels)
            least_normal = np.finfo(y.dtype).smallest_normal
            found.rounded_sizes.add_sizes(np.maximum(np.abs(y), least_normal), labels)
            if program and (own := program(block.x)) is not None:
                self._tally_integrand(found, block, labels, own, y)
                y = own
            samples.append(y)
        found.samples = np.concatenate(samples)
        return found

    def _multiplied(self) -> Iterator[_Block]:
        fmt, stage, nodes = self._experiment.format, self.stage("nodes"), self.truth.nodes
        (a, b, h), (dtype, wide) = (to_machine(x, fmt) for x in self._range), types_of(fmt)
        for block in self.truth.steps():
            with flagging(stage):  # a narrow format's product is exact in doubles
                x = (block.x.astype(wide) * wide(h)).astype(dtype) + a
            x[block.x == nodes.grid.n] = b
            yield block._replace(x=finite(x, stage))

    def _added(self) -> Iterator[_Block]:
        fmt, stage, nodes = self._experiment.format, self.stage("nodes"), self.truth.nodes
        a, b, h = (to_machine(x, fmt) for x in self._range)
        node = to_machine(nodes.first_added(self._range[0], self.h, stage), fmt)
        turns, last = 0, a
        while True:
            x = running_totals(node, np.full(BLOCK, h))
            x, node = x[:-1], x[-1]
            if self._experiment.placing != TESTED:
                x = x[: nodes.grid.n - turns]
            elif len(x := x[nodes.passes_test(x, b, h)]) == BLOCK and node == x[-1]:
                raise endless_loop(exactly(node), stage)
            if not len(x):
                break
            yield _Block(turns, finite(x, stage))
            turns, last = turns + len(x), x[-1]
        nodes.review_loop(turns, exactly(last), stage)
        if nodes.is_closed:
            yield _Block(turns, np.array([b]), is_b=True)

    def _true_and_rounded(self, block: _Block, values: Interpolator) -> tuple[Enclosures, Array]:
        evaluator, stage = self.truth.evaluator, self.stage("samples")
        x, firsts, places = distinct(block.x)

        def points(indices: Sequence[int]) -> RoundedPoints:
            return RoundedPoints(
                [exactly(x[i]) for i in indices], [block.start + int(firsts[i]) for i in indices]
            )

        def singly(indices: Sequence[int]) -> Approximations:
            try:
                return evaluator.true_values(points(indices))
            except InputError as error:
                if self._experiment.placing == MULTIPLIED:
                    raise
                raise strayed(error) from None

        true, blank = values.enclose(x, stage.format.precision)
        values.complete(true, blank, singly)
        y, unsure = rounded_where_sure(true, blank[:0], stage)
        values.allowance.spend(unsure.size)
        decided = evaluator.correctly_rounded(points(unsure), singly(unsure), stage.round_all)
        y[unsure] = [to_machine(value, stage.format) for value in decided]
        return true[places], finite(y, stage)[places]

    def _tally_true(self, found: _Tallies, block: _Block, labels: Array, true: Enclosures) -> None:
        high, low, radius, scale = true.on_one_scale()
        found.values.add_exactly(high, labels, scale)
        found.values.add_exactly(low, labels, scale)
        found.radii.add_sizes(radius, labels, scale)
        high_0, low_0, scale_0 = self.truth.pairs.pop(block.start, (high[:0], low[:0], 0))
        if len(high_0) == len(high):  # or else a loop has taken more nodes or fewer
            top = max(scale, scale_0)
            with np.errstate(under="ignore"):
                highs = np.ldexp(high, scale - top) - np.ldexp(high_0, scale_0 - top)
                lows = np.ldexp(low, scale - top) - np.ldexp(low_0, scale_0 - top)
                moves = np.abs(highs + lows) + 4 * U * (np.abs(highs) + np.abs(lows))
            found.moves.add_sizes(moves + TINY, labels, top)

    def _tally_integrand(
        self, found: _Tallies, block: _Block, labels: Array, own: Array, rounded: Array
    ) -> None:
        found.has_integrand = True
        found.errors.add_exactly(own, labels)
        found.errors.add_exactly(-rounded, labels)
        wide = types_of(self._experiment.format)[1]
        with np.errstate(over="ignore"):
            errors = finite(np.abs(own.astype(wide) - rounded), self.stage("integrand"))
        found.error_sizes.add_sizes(errors, labels)
        count = min(MOST_TRACED, len(errors))
        for i in np.argpartition(errors, -count)[-count:]:
            found.suspects.append((exactly(errors[i]), exactly(block.x[i]), labels[i]))


class BulkComputation(Computation):
    """Its weights are those of the classes."""

    sampling: BulkSampling

    @classmethod
    def of(cls, experiment: Experiment, truth: Truth | None = None) -> Computation:
        """A sampling uses its truth up, so none is shared."""
        return cls(experiment, BulkSampling(experiment, BulkTruth(experiment)))

    def _weights_for(self, count: int) -> Weights:
        truth, chosen = self.sampling.truth, self.experiment
        if not truth.nodes.is_closed:
            return Weights([ONE])
        by_gcd = weights_by_gcd(chosen.grid.n, RULES[chosen.rule].strides(chosen.rows))
        return Weights([by_gcd[divisor] for divisor in truth.classes])

    @cached_property
    def _sum_of_sizes(self) -> mpq:
        return self.weights.dot_of_sizes(self.sampling.truth.sizes)

    @property
    def noise_gain(self) -> mpq:
        counts = self.sampling.truth.counts
        return self.weights.dot_of_sizes(counts) / self.weights.dot(counts)

    def _uncertainty(self, y: Approximations, h: mpq) -> mpq:
        return h * self.weights.dot_of_sizes(y.radii)

    @cached_property
    def _adder(self) -> Adder:
        summation, stage = SUMMATIONS[self.experiment.summation], self.sampling.stage("summation")
        return ArrayAdder(self.sampling.tallies.samples, (), summation, stage)

    def bound(self) -> mpq:
        found, h, sizes = self.sampling.tallies, self.sampling.h, self.weights.dot_of_sizes
        if len(found.samples) == self.sampling.truth.nodes.count:
            in_step = abs(h - self._true_h.value) * self._sum_of_sizes
            in_nodes = abs(h) * sizes(found.moves.sums) + in_step
        else:  # the nodes cannot be paired
            in_nodes = abs(self.parts(ZERO)["nodes"])
        u = self.sampling.stage("samples").unit_roundoff
        in_samples = u * sizes(found.rounded_sizes.sums) + self._in_integrand
        return self.uncertainty + in_nodes + abs(h) * in_samples + self.table[-1][0].error

    @cached_property
    def _in_integrand(self) -> mpq:
        return self.weights.dot_of_sizes(self.sampling.tallies.error_sizes.sums)

    def worst_operation(self) -> Loss | None:
        if not isinstance(evaluator := self.experiment.evaluator, StepwiseEvaluator):
            return None
        weights = self.weights.each
        harmful = [(abs(weights[label]) * e, x) for e, x, label in self.sampling.tallies.suspects]
        harm, x = zip(*sorted(harmful, reverse=True)[:MOST_TRACED], strict=True)
        stage = self.sampling.stage("integrand")
        return evaluator.computed(x, Approximations([], []), stage).worst(harm)
