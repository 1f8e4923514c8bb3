"""The strided sums: all that the method needs to know of the samples."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from exactquad.arithmetic.protocol import Arithmetic
from exactquad.method.divisors import divisors
from exactquad.method.extrapolation import panel


@dataclass(frozen=True)
class Sums:
    """y₀, yₙ and, for each divisor m of n, y₀ + y_m + y_2m + … + yₙ, as working numbers.

    The rules here are for the step h = 1; every one of them is proportional to h.
    """

    arithmetic: Arithmetic
    n: int
    first: Any
    last: Any
    strided: Mapping[int, Any]

    @classmethod
    def of(cls, y: Sequence[Any], arithmetic: Arithmetic) -> Self:
        """The sums of samples that are all at hand."""
        n = len(y) - 1
        with arithmetic.working():
            strided = arithmetic.strided_sums(y, divisors(n))
            return cls(arithmetic, n, arithmetic.read(y[0]), arithmetic.read(y[-1]), strided)

    def converted(self, arithmetic: Arithmetic, read: Callable[[Any], Any]) -> Self:
        """The same sums in another arithmetic."""
        with arithmetic.working():
            strided = {m: read(total) for m, total in self.strided.items()}
            return type(self)(arithmetic, self.n, read(self.first), read(self.last), strided)

    def trapezoid(self, m: int) -> Any:
        """T(m), the trapezoid sum over every m-th sample."""
        ratio = self.arithmetic.ratio
        return (self.strided[m] - (self.first + self.last) * ratio(1, 2)) * ratio(m)

    def composite(self, m: int) -> Any:
        """A_m: equation (8), which is linear, on the samples of all n/m parts together."""
        firsts, lasts = self.strided[m] - self.last, self.strided[m] - self.first
        return panel(firsts, self.strided[1] - self.strided[m], lasts, m, self.arithmetic)

    def rectangles(self, m: int) -> tuple[Any, Any, Any]:
        """U₁, O₁ and H, added up over the n/m parts of A_m. H is a part's first rectangle."""
        every = self.strided[1]
        return every - self.last, every - self.first, self.strided[m] - self.last

    def estimates(self, m: int) -> tuple[Any, Any]:
        """U∞ and O∞, added up over the same parts."""
        return limit_estimates(*self.rectangles(m), m, self.arithmetic)


def limit_estimates(
    under: Any, over: Any, start: Any, n: Any, arithmetic: Arithmetic
) -> tuple[Any, Any]:
    """Equations (1) and (2): U∞ and O∞ from U₁, O₁ and H. Their mean is A_n."""
    ratio = arithmetic.ratio
    return (
        under + under / ratio(n - 1) - start * ratio(n, n - 1),
        over - over / ratio(n + 1) + start * ratio(n, n + 1),
    )
