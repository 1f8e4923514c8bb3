"""What is known of one function: the fields of its record.

Facts are formulas in text, in the function's arguments. Those are a, b, c and d, and the last is
also z. Unless a comment says otherwise they are from the DLMF, whose numbers the comments give.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

from flint import acb, arb
from gmpy2 import mpq

from exactquad.formula.functions.cuts import Cut, Parameters
from exactquad.formula.tree import Node

Known: TypeAlias = str | mpq | tuple[str, mpq] | None  # a formula, a value, their sum, or nothing
Envelope: TypeAlias = tuple[arb, arb | int] | None  # see `Function.envelope`
EVERYWHERE = "sympy math cmath numpy mpmath"


class Names(NamedTuple):
    """What each system calls the function. ``same`` lists those that use the name that it has here.

    Semicolons part a system's names. One alone takes the same arguments in the same order. With
    ``=`` it is a formula in that system's own arguments, as in ``ArcTan = atan2(b, a)``.
    In ``latex`` the arguments are #1, #2, …, or else they follow in brackets; a subscript comes
    before a superscript. A name on which authors differ, such as K, is in latex_functions.py.
    """

    same: str = ""
    text: str = ""
    sympy: str = ""
    math: str = ""
    cmath: str = ""
    numpy: str = ""
    scipy: str = ""  # of scipy.special
    mpmath: str = ""
    mathematica: str = ""
    latex: str = ""  # if empty, \operatorname of the name here
    # A reserved name can never be a variable or a parameter. A name that an earlier version left
    # free must stay so: it means the function only with a bracket after it.
    reserved: bool = True


class BallForm(NamedTuple):
    """How to evaluate a function on balls, and where it is not analytic.

    A pole needs no entry: a ball that holds one comes back non-finite. A branch cut does, because
    Arb then returns a finite ball around the values on both sides. ``cuts`` must list them all.
    """

    evaluate: Callable[..., acb]
    cuts: tuple[Cut, ...] = ()
    # The cuts for parameters that make fewer, as a whole order does for Bessel's J; else None.
    special: Callable[[Parameters], tuple[Cut, ...] | None] = lambda parameters: None
    # A better `evaluate`, for what only exact parameters can show.
    exactly: Callable[[Parameters], Callable[..., acb] | None] = lambda parameters: None
    # A bound on |f′| over a box, infinite unless it is clear of the cuts; see wide_balls.py.
    slope: Callable[..., arb] | None = None
    # A bound on |f| over a box, infinite unless f is holomorphic there. It caps a vast ball.
    most: Callable[..., arb] | None = None
    # The time of a call beside that of a typical special function; see weighing.py.
    weight: Callable[..., float] | None = None
    slow_when_wide: bool = False  # so that the slope alone is used, where it is finite
    cancels: bool = False  # Arb's series loses up to 3x bits at a real x; see wide_balls.py
    # A quicker value on a narrow real ball, where there is one; see bessel_series.py.
    quick: Callable[..., acb | None] | None = None
    # Whether, for these parameters, a recurrence beats nodes even at a low precision.
    is_dear: Callable[[Parameters], bool] = lambda parameters: False
    real_only: bool = False  # Arb has no complex form, so off the real axis the slope serves


class Monotone(NamedTuple):
    """The function is monotone for real z above a point; with None, everywhere."""

    above: int | None
    real: Callable[[arb], arb] | None = None  # if given, intervals.py goes by the ends, with it
    when: Callable[..., bool] = lambda *parameters: True  # of real parameters

    def holds(self, x: arb, parameters: tuple[acb, ...]) -> bool:
        """Whether the function is monotone on this ball."""
        return (self.above is None or x > self.above) and self.when(*parameters)


class Row(NamedTuple):
    """An identity that defines a function by others where its variable tends to the point ``at``.

    That is a number, "pole" (0, −1, −2, …), "oo" or "any". ``side`` is the half-plane that z must
    lie in: "right", "left", "up" or "down". ``when`` is a further condition. The other arguments
    are constant. The first row that fits is taken; with none, the function gets its Taylor series.

    Rows may also use the series of certify/expansions/special.py, and at_most(g): anything no
    larger than |g|. A row with at_most is an inequality, and holds for real arguments only.
    """

    at: str
    formula: str
    side: str | None = None
    when: str | None = None


class Function(NamedTuple):
    """One function, with one number of arguments. It has a ``definition`` or a ``ball``."""

    call: str  # such as "besselk(a, z)"
    names: Names | None = None  # None for one that only other records use

    # Its definition by others, which takes its place before anything is evaluated. One that
    # depends on the rational arguments is a function of them, and gives text or a tree.
    definition: str | Callable[[Parameters], str | Node] | None = None
    exceptions: str | None = None  # pieces of a Piecewise, for where the definition has no value

    # What proofs rest on.
    ball: BallForm | None = None
    variable: int = -1  # the argument that the slope, the derivative and the rows are about
    derivative: str | None = None
    # Another formula for it, which leads back to the neighbour that `derivative` comes from.
    derivative_back: str | None = None
    identity: str | None = None  # holds wherever both sides have a value, on cuts too
    # For one that is singular at z = 0: given the rational arguments, an identity in powers of z,
    # log z and functions that are regular there; or None.
    at_zero: Callable[[Parameters], str | None] | None = None
    # For one that levels off along the real axis: identities "limit + small part", right and left.
    levels: tuple[str, str] | None = None
    # For one that is steep: an exponent P and a mild g such that f = exp(P)·g, wherever Re z > 0.
    # If P is z itself, that must hold everywhere.
    steep: tuple[str, str] | None = None
    # f(−z) = parity·f(z), on cuts too; 0 if f is neither even nor odd.
    parity: int = 0
    parity_by_order: bool = False  # for a = 0, 1, 2, …, f(a, −z) = (−1)ᵃ·f(a, z)
    # For a wave: its period, and its parity about each multiple of a quarter of that, from 0 on.
    period: tuple[str, tuple[int, ...]] | None = None
    values: tuple[tuple[str, str], ...] = ()  # z, and the value there
    at_rationals: Callable[..., Known] | None = None
    rows: tuple[Row, ...] = ()
    monotone: Monotone | None = None
    bound: int | None = None  # on |f| along the real axis
    # Given real parameters and an exact x ≠ 0, it gives c and r, or None. For all real z from x
    # outward, f then has a real value, and |f(z)| ≤ c·exp(r·|z − x|).
    envelope: Callable[..., Envelope] | None = None
    least_modulus: Callable[[acb], arb] | None = None  # at most |f| on a box
    stays_real: bool = True  # for real arguments that are off its cuts

    # What guides a search, and so affects only its cost.
    suspect_zero: str | None = None  # what is zero at its poles and kinks
    suspect_whole: str | None = None  # what is a whole number there
    phase: str | None = None  # roughly, if it oscillates
    has_waves: bool = False  # its rows at infinity write it as a sum of exponentials
    has_order: bool = False  # a is an order or a degree, and a vast one is refused

    # For comparing a Python function with its recorded formula. Where none of the formulas of
    # `real_domain` is negative, all libraries agree. Elsewhere one raises, one gives NaN and one
    # takes a side of a branch cut.
    real_domain: tuple[str, ...] = ()
    jumps: str | None = None  # what is zero at its jumps

    @property
    def name(self) -> str:
        """Its name in text and in trees."""
        return self.call.partition("(")[0]

    @property
    def arity(self) -> int:
        """Its number of arguments."""
        return self.call.count(",") + ("(" in self.call)

    @property
    def all_rows(self) -> tuple[Row, ...]:
        """Where no row fits, a function goes by its identity. For sin and cos that makes waves."""
        return (*self.rows, Row("any", self.identity)) if self.identity else self.rows

    def spellings(self, system: str) -> Iterator[tuple[str, str]]:
        """Each name in a system other than LaTeX, with its meaning in that system's arguments."""
        names = self.names or Names()
        plain = f"{self.name}({', '.join('abcd'[: self.arity])})" if self.arity else self.name
        if system in names.same.split():
            yield self.name, plain
        for entry in filter(None, getattr(names, system).split(";")):
            name, _, formula = entry.partition("=")
            yield name.strip(), formula.strip() or plain


def swapped(method: Callable[..., acb]) -> Callable[..., acb]:
    """SymPy puts the parameters first, and Arb puts them last."""
    return lambda *args: method(args[-1], *args[:-1])


def whole(x: str) -> str:
    """The condition that x is a whole number."""
    return f"(im({x}) == 0) & (floor({x}) == {x})"


def natural(x: str) -> str:
    """The condition that x is 0, 1, 2, …."""
    return f"{whole(x)} & (re({x}) >= 0)"


def odd(name: str) -> Row:
    """The row of an odd function, far to the left."""
    return Row("oo", f"-{name}(-z)", "left")
