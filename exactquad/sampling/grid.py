"""The even grid from a to b, kept exact."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from gmpy2 import mpq

from exactquad.errors import InputError
from exactquad.formula.evaluate.exact import rational_value
from exactquad.formula.functions.lowering import lower
from exactquad.formula.reading import read_limit
from exactquad.formula.syntax.printing import show
from exactquad.formula.tree import Node, Number, call, infinite_sign, is_constant
from exactquad.limits import whole_number

_LONGEST_NAME = 80  # characters


@dataclass(frozen=True)
class Grid:
    """The n + 1 points a + i·h."""

    a: Node
    b: Node
    n: int

    @classmethod
    def read(cls, a: Any, b: Any, n: int | None, most: int) -> Self:
        """The grid for the caller's arguments, checked."""
        n = whole_number("n", n, most)
        ends = read_limit(a, "the lower limit"), read_limit(b, "the upper limit")
        if any(map(infinite_sign, ends)):
            raise InputError("an even grid needs finite limits; `integrate` takes infinite ones")
        return cls(*ends, n)

    @cached_property
    def rational(self) -> tuple[mpq, mpq] | None:
        """a and h, if both are rational."""
        a, b = rational_value(lower(self.a)), rational_value(lower(self.b))
        return None if a is None or b is None else (a, (b - a) / self.n)

    @property
    def is_numeric(self) -> bool:
        """Whether the limits are plain numbers."""
        return is_constant(self.a) and is_constant(self.b)

    @property
    def step(self) -> Node:
        """h."""
        if self.rational:
            return Number(self.rational[1])
        return call("div", call("add", self.b, call("neg", self.a)), self.n)

    def point(self, i: int) -> Node:
        """x_i."""
        if self.rational:
            return Number(self.rational[0] + i * self.rational[1])
        if i in (0, self.n):
            return self.b if i else self.a
        share = mpq(i, self.n)
        return call("add", call("mul", 1 - share, self.a), call("mul", share, self.b))

    def place(self, i: int) -> str:
        """x_i and its index, for messages."""
        return f"{self.name(i)} (sample {i})"

    def name(self, i: int) -> str:
        """x_i as people would write it, for messages."""
        if self.rational:
            return show(self.point(i))[:_LONGEST_NAME]
        from exactquad.formula.evaluate.symbolic import to_sympy

        return str(to_sympy(self.point(i)))[:_LONGEST_NAME]
