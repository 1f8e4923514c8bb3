"""A formula evaluated in a format operation by operation, and the operation that loses most.

Each operation, a function included, is done exactly on its rounded operands and then rounded.
"""

import heapq
import math
import operator
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

from gmpy2 import log10, mpq

from exactquad.arithmetic.digits import decimal_text
from exactquad.arithmetic.emulated import Breakdown, EmulatedArithmetic
from exactquad.errors import InputError
from exactquad.formula.parser import parse
from exactquad.formula.printing import brief
from exactquad.formula.reading import Formula
from exactquad.formula.tokens import tokenize
from exactquad.formula.tree import (
    Call,
    Name,
    Node,
    Number,
    call,
    is_constant,
    names,
    rewrite,
    substitute,
)
from exactquad.rounding.approximations import Approximations, approximate
from exactquad.rounding.evaluators import Computed, FormulaEvaluator, Loss
from exactquad.rounding.nodes import RoundedPoints

Value: TypeAlias = mpq | float  # a float is ±∞, after an overflow

_DIVIDED_BY = Name("D_divided_by")
_ARGUMENT = Name("x")
_MOST_BLAMED = 20  # samples in which the loss is traced: those that do the most harm
_NOTABLE_DIGITS = 0.5  # a smaller loss is just the operation's own rounding

_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "mul": operator.mul,
    "div": operator.truediv,
    "neg": operator.neg,
    "Abs": abs,
    "Min": min,
    "Max": max,
}
_CHAINS = ("add", "mul", "Min", "Max")
_COMPARISONS = {"lt": operator.lt, "le": operator.le, "eq": operator.eq, "ne": operator.ne}
# With an infinite operand, these give 0, ±1, ±∞ or NaN, which floats hold exactly.
_AT_INFINITY: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in "pow sqrt exp expm1 log sinh cosh tanh erfc".split()},
    **{name: _ARITHMETIC[name] for name in ("add", "mul", "div", "neg", "Abs")},
}


def as_written(text: str, variable: str = "x") -> Node:
    """The tree of a formula with its products and quotients taken from left to right.

    The parser gathers all divisors below one bar, which rounds differently.

    >>> brief(parse("a/b*c/d")), brief(as_written("a/b*c/d"))
    ('a*c/(b*d)', 'a/b*c/d')
    """
    for token in reversed(tokenize(text)):
        if token.text == "/":
            text = f"{text[: token.position]}*{_DIVIDED_BY.text}*{text[token.position + 1 :]}"
    return rewrite(parse(text, variable=variable), _restore_quotients)


def _restore_quotients(node: Node) -> Node:
    if not isinstance(node, Call) or _DIVIDED_BY not in node.args:
        return node
    factors = iter(node.args)
    result = next(factors)
    for factor in factors:
        is_divisor = factor == _DIVIDED_BY
        result = call("div", result, next(factors)) if is_divisor else call("mul", result, factor)
    return result


@dataclass(frozen=True)
class StepwiseEvaluator(FormulaEvaluator):
    """A formula that a program evaluates as the tree ``written`` says."""

    written: Node

    def computed(
        self, x: Sequence[mpq], true: Approximations, arithmetic: EmulatedArithmetic
    ) -> Computed:
        program = _Program(x, arithmetic, self.bits)
        root = program.run(self.written, list(range(len(x))))
        for i, value in root.values.items():
            if isinstance(value, float):
                raise Breakdown(
                    f"overflow in the integrand: at x = {decimal_text(x[i], 9)} it is infinite in "
                    f"{arithmetic.name}"
                )
        values = [root.values[i] for i in range(len(x))]
        return Computed(values, worst=partial(program.worst_operation, root))


@dataclass(frozen=True)
class _Step:
    """The results of one node, by the index of the sample, and the steps that they came from."""

    node: Node
    values: dict[int, Value]
    operands: tuple["_Step", ...] = ()


class _Program:
    """Carries out each operation for many samples at once."""

    def __init__(self, x: Sequence[mpq], arithmetic: EmulatedArithmetic, bits: int) -> None:
        self._x, self._arithmetic, self._bits = x, arithmetic, bits
        # A compiler converts a constant to the nearest number, whatever the mode at run time.
        self._compiler = EmulatedArithmetic(
            arithmetic.format, stage=arithmetic.stage, events=arithmetic.events
        )

    def run(self, node: Node, samples: list[int]) -> _Step:
        if isinstance(node, Name):
            return _Step(node, {i: self._x[i] for i in samples})
        if not isinstance(node, Call) or not node.args:
            [value] = self._round([approximate(node, self._bits).value], self._compiler)
            return _Step(node, dict.fromkeys(samples, value))
        if is_constant(node) and len(samples) > 1:
            once = self.run(node, samples[:1])
            return _spread(once, samples)
        if node.name == "Piecewise":
            return self._piecewise(node, samples)
        name, operands = self._operation(node, samples)
        columns = [list(step.values.values()) for step in operands]
        try:
            if name not in _CHAINS:
                columns = [self._apply(name, columns)]
            while len(columns) > 1:
                columns[:2] = [self._apply(name, columns[:2])]
        except _NoValue as failure:
            raise Breakdown(
                f"in {self._arithmetic.name}, {brief(node)} has no finite real value at "
                f"x = {decimal_text(self._x[samples[failure.position]], 9)}: {failure}",
                "undefined",
            ) from None
        return _Step(node, dict(zip(samples, columns[0], strict=True)), operands)

    def _operation(self, node: Call, samples: list[int]) -> tuple[str, tuple[_Step, ...]]:
        """A program writes e^x as exp(x), and does not round a whole exponent."""
        match node:
            case Call("pow", (Call("E"), exponent)):
                return "exp", (self.run(exponent, samples),)
            case Call("pow", (base, Number(power) as whole)) if power.denominator == 1:
                return "pow", (self.run(base, samples), _Step(whole, dict.fromkeys(samples, power)))
        return node.name, tuple(self.run(argument, samples) for argument in node.args)

    def _piecewise(self, node: Call, samples: list[int]) -> _Step:
        pieces, left = [], samples
        for value, condition in zip(node.args[::2], node.args[1::2], strict=True):
            chosen = self._holding(condition, left) if left else set()
            if chosen:
                pieces.append(self.run(value, sorted(chosen)))
            left = [i for i in left if i not in chosen]
        if left:
            where = decimal_text(self._x[left[0]], 9)
            raise Breakdown(f"no piece of {brief(node)} holds at x = {where}", "undefined")
        values = {i: value for piece in pieces for i, value in piece.values.items()}
        return _Step(node, {i: values[i] for i in samples}, tuple(pieces))

    def _holding(self, condition: Node, samples: list[int]) -> set[int]:
        """The samples at which a condition holds. And and Or look no further than they must."""
        assert isinstance(condition, Call)
        if not samples or condition.name == "False":
            return set()
        if condition.name in _COMPARISONS:
            left, right = (self.run(side, samples).values for side in condition.args)
            return {i for i in samples if _COMPARISONS[condition.name](left[i], right[i])}
        undecided = set(samples)
        for part in condition.args:
            holding = self._holding(part, sorted(undecided))
            undecided = undecided - holding if condition.name in ("Or", "Not") else holding
        return set(samples) - undecided if condition.name == "Or" else undecided

    def _apply(self, name: str, columns: list[list[Value]]) -> list[Value]:
        rows = list(zip(*columns, strict=True))
        if name in ("Min", "Max") or not any(float in set(map(type, c)) for c in columns):
            return self._apply_to_finite(name, rows)
        return [self._apply_to_any(name, row, position) for position, row in enumerate(rows)]

    def _apply_to_any(self, name: str, row: tuple[Value, ...], position: int) -> Value:
        if float not in map(type, row):
            try:
                return self._apply_to_finite(name, [row])[0]
            except _NoValue as failure:
                raise _NoValue(str(failure), position) from None
        try:
            # Beside an infinity, no finite number differs from one of a float's size.
            result = _AT_INFINITY[name](*(x if type(x) is float else _clamped(x) for x in row))
        except (KeyError, ValueError, ZeroDivisionError):
            result = math.nan
        if math.isnan(result):
            raise _NoValue("an operand has overflowed", position)
        return result if math.isinf(result) else mpq(result)

    def _apply_to_finite(self, name: str, rows: list[tuple[Value, ...]]) -> list[Value]:
        if name in ("Min", "Max"):
            return [_ARITHMETIC[name](row) for row in rows]
        if name == "div" and (zeros := [i for i, row in enumerate(rows) if not row[1]]):
            raise _NoValue("the divisor has become zero", zeros[0])
        if name in _ARITHMETIC:
            return self._round([_ARITHMETIC[name](*row) for row in rows], self._arithmetic)
        varying = [k for k, column in enumerate(zip(*rows, strict=True)) if len(set(column)) > 1]
        if len(varying) <= 1:
            return self._function(name, rows, varying[0] if varying else 0)
        return [self._apply_one(name, row, position) for position, row in enumerate(rows)]

    def _apply_one(self, name: str, row: tuple[Value, ...], position: int) -> Value:
        try:
            return self._function(name, [row], 0)[0]
        except _NoValue as failure:
            raise _NoValue(str(failure), position) from None

    def _function(self, name: str, rows: list[tuple[Value, ...]], k: int) -> list[Value]:
        """A function whose operands are the same in every row, but for operand k."""
        tree = call(name, *rows[0][:k], _ARGUMENT, *rows[0][k + 1 :])
        evaluator = FormulaEvaluator(Formula(tree, _ARGUMENT.text), self._bits)
        points = RoundedPoints([row[k] for row in rows])
        try:
            y = evaluator.true_values(points)
        except InputError:
            if len(rows) > 1:  # find out where
                return [self._apply_one(name, row, position) for position, row in enumerate(rows)]
            operands = ", ".join(decimal_text(operand, 9) for operand in rows[0])
            raise _NoValue(f"its operands have become {operands}", 0) from None
        fl = partial(self._round, arithmetic=self._arithmetic)
        if self._arithmetic.rounding == "stochastic":
            return fl(y.values)
        return evaluator.correctly_rounded(points, y, fl)

    def _round(self, numbers: Any, arithmetic: EmulatedArithmetic) -> list[Value]:
        """An overflow gives an infinity, and the program goes on."""
        numbers = list(numbers)
        try:
            return list(arithmetic.round_all(numbers))
        except Breakdown:
            if not arithmetic.format.has_infinity:
                raise
            arithmetic.events["Overflow in the integrand: a result in it became infinite."] = None
            if len(numbers) == 1:
                return [math.inf if numbers[0] > 0 else -math.inf]
            return [self._round([x], arithmetic)[0] for x in numbers]

    def worst_operation(self, root: _Step, harm: Sequence[mpq]) -> Loss | None:
        """Each sample blames the operation that loses most there, by the ``harm`` of its error."""
        blame: Counter[Node] = Counter()
        losses: dict[Node, Loss] = {}
        for i in heapq.nlargest(_MOST_BLAMED, range(len(harm)), key=harm.__getitem__):
            node, digits = self._greatest_loss(root, i)
            if harm[i] and digits >= _NOTABLE_DIGITS:
                blame[node] += harm[i]
                losses.setdefault(node, Loss(brief(node), round(digits, 1), _clamped(self._x[i])))
        return losses[blame.most_common(1)[0][0]] if blame else None

    def _greatest_loss(self, root: _Step, i: int) -> tuple[Node, float]:
        """Follow the error back, into the operand that brings most of it, to where it grew most.

        An operand's error counts only as far as it reaches the result.
        """
        floor = self._arithmetic.unit_roundoff
        step, error = root, max(self._errors(root, i)[1], floor)
        worst = root.node, 0.0
        while True:
            errors = [(self._errors(s, i), s) for s in step.operands if i in s.values]
            kind = 0 if getattr(step.node, "name", "") == "add" else 1
            pair, source = max(errors, key=lambda e: e[0][kind], default=((0, 0), None))
            incoming = min(max(pair[1], floor), error)
            if (digits := float(log10(error / incoming))) > worst[1]:
                worst = step.node, digits
            if source is None:
                return worst
            step, error = source, incoming

    def _errors(self, step: _Step, i: int) -> tuple[Value, mpq]:
        """The absolute error of a step, and the relative one, which is 1 when all is lost."""
        at_x = dict.fromkeys(names(step.node), Number(self._x[i]))
        try:
            true = approximate(substitute(step.node, at_x), self._bits).value
        except InputError:  # round-off led into a branch that does not exist there
            return math.inf, mpq(1)
        if isinstance(value := step.values[i], float):
            return math.inf, mpq(1)
        error = abs(value - true)
        return error, error / max(abs(true), error) if error else error


class _NoValue(Exception):
    """An operation fails, for the sample at this ``position`` among those it was given."""

    def __init__(self, reason: str, position: int) -> None:
        super().__init__(reason)
        self.position = position


def _spread(step: _Step, samples: list[int]) -> _Step:
    """A constant's one result, for every sample."""
    [value] = step.values.values()
    operands = tuple(_spread(operand, samples) for operand in step.operands)
    return _Step(step.node, dict.fromkeys(samples, value), operands)


def _clamped(x: mpq) -> float:
    """The nearest float that is finite, and is zero only if x is."""
    size = float(min(max(abs(x), mpq(2) ** -1000), mpq(2) ** 1000)) if x else 0.0
    return size if x > 0 else -size
