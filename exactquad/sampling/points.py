"""Arguments of an integrand that need not lie on an even grid."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from flint import acb
from gmpy2 import mpq

from exactquad.arithmetic.balls import to_fmpq
from exactquad.formula.tree import Node, Number


class Points(ABC):
    """``rationals`` has None for each point that is irrational.

    `point` and `place` are as in a `Grid`, so that either can be asked about one sample.
    """

    rationals: Sequence[mpq | None]

    def ball(self, i: int) -> acb:
        """Point i, at the current precision."""
        return acb(to_fmpq(self.rationals[i]))

    def point(self, i: int) -> Node | None:
        """Point i as a formula, if it has one."""
        return None if self.rationals[i] is None else Number(self.rationals[i])

    @abstractmethod
    def place(self, i: int) -> str:
        """Point i and its index, for messages."""
