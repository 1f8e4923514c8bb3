"""The rules that can be put through the budget."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from operator import itemgetter

from gmpy2 import mpq

from exactquad.arithmetic.rational import pairwise_sum
from exactquad.errors import InputError
from exactquad.limits import MAX_N_ROUNDOFF_IN_ARRAYS
from exactquad.method import divisors
from exactquad.method.table import strides_of
from exactquad.round_off import recipes
from exactquad.round_off.nodes import (
    EvenNodes,
    GaussNodes,
    LeftNodes,
    MiddleNodes,
    Nodes,
    RightNodes,
)

_MOST_GAUSS_N = 10**4


@dataclass(frozen=True)
class Rule:
    """``rows`` gives the rows of its table at some n, and ``strides`` the T(m) that they draw on.

    The first of the ``recipes`` is the default. n must be a multiple of ``n_step``.
    """

    title: str
    recipes: dict[str, recipes.Recipe]
    rows: Callable[[int], tuple[int, ...]]
    strides: Callable[[tuple[int, ...]], tuple[int, ...]] = tuple
    nodes: type[Nodes] = EvenNodes
    n_step: int = 1
    most_n: int = MAX_N_ROUNDOFF_IN_ARRAYS

    def samples_used(self, n: int) -> int:
        """How many samples it gives a weight to."""
        if self.nodes is EvenNodes:
            return n // min(self.strides(self.rows(n))) + 1
        return n + (self.nodes is GaussNodes)

    def check(self, n: int) -> None:
        """Refuse an n that the rule cannot use."""
        if n % self.n_step:
            raise InputError(f"{self.title} needs an even n, not {n}")
        if n > self.most_n:
            raise InputError(f"for {self.title}, n is past its limit of {self.most_n:,}")


_CLASSICAL: dict[str, recipes.Recipe] = {
    "trapezoid": recipes.on_strides,
    "weights": recipes.by_weights,
}
_RECTANGLES: dict[str, recipes.Recipe] = {"heights": recipes.by_heights, "areas": recipes.by_areas}

PAPERS_RULE = "youngberg"
RULES = {
    PAPERS_RULE: Rule(
        "the paper's rule",
        {
            "trapezoid": recipes.by_trapezoids,
            "paper": recipes.by_the_paper,
            "weights": recipes.by_weights,
            "romberg": recipes.by_rombergs_scheme,
        },
        divisors.rows,
        strides_of,
    ),
    "romberg": Rule("Romberg's rule", _CLASSICAL, divisors.halvings),
    "simpson": Rule(
        "Simpson's rule",
        {**_CLASSICAL, "textbook": recipes.by_the_textbook},
        lambda n: (2, 1),
        n_step=2,
    ),
    "trapezoid": Rule("the trapezoid rule", _CLASSICAL, lambda n: (1,)),
    "midpoint": Rule("the midpoint rule", _RECTANGLES, lambda n: (), nodes=MiddleNodes),
    "left": Rule("the left rectangle rule", _RECTANGLES, lambda n: (), nodes=LeftNodes),
    "right": Rule("the right rectangle rule", _RECTANGLES, lambda n: (), nodes=RightNodes),
    "gauss": Rule(
        "the Gauss-Legendre rule",
        {"weights": recipes.by_weights},
        lambda n: (),
        nodes=GaussNodes,
        most_n=_MOST_GAUSS_N,
    ),
}


class Weights:
    """The weight of each sample. Samples that share one are added up before it multiplies them."""

    def __init__(self, each: list[mpq]) -> None:
        self.each = each
        sharing: dict[int, list[int]] = {}
        for i, weight in enumerate(each):
            sharing.setdefault(id(weight), []).append(i)
        # The 0 makes a tuple even of one sample, and is dropped again.
        self._groups = [(each[group[0]], itemgetter(0, *group)) for group in sharing.values()]
        self.total = sum(each[group[0]] * len(group) for group in sharing.values())
        self.total_size = sum(abs(each[group[0]]) * len(group) for group in sharing.values())

    def dot(self, y: list[mpq]) -> mpq:
        """Σ w·y."""
        return pairwise_sum([w * pairwise_sum([*pick(y)[1:]]) for w, pick in self._groups])

    def dot_of_sizes(self, y: Iterable[mpq]) -> mpq:
        """Σ |w·y|."""
        sizes = list(map(abs, y))
        return pairwise_sum([abs(w) * pairwise_sum([*pick(sizes)[1:]]) for w, pick in self._groups])
