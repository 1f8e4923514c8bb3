"""The hypergeometric functions. hyper([a, b], [c], z) is the call 2F1(a, b, c, z) in a tree."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from flint import acb, arb
from gmpy2 import mpq

from exactquad.arithmetic.balls import NAN
from exactquad.formula.functions.cuts import Cut, Parameters, from_one, negative, off_negative_axis
from exactquad.formula.functions.kummer import kummer
from exactquad.formula.functions.record import (
    BallForm,
    Function,
    Known,
    Names,
    Row,
    natural,
    swapped,
    whole,
)
from exactquad.formula.functions.weighing import of_series, size
from exactquad.formula.functions.wide_balls import (
    UNBOUNDED,
    WIDE,
    continued,
    roughly,
    slope_by_equation,
)
from exactquad.limits import MAX_PARAMETER

MOST_PARAMETERS = 6
ORDERS = {
    f"{p}F{q}": (p, q) for p in range(MOST_PARAMETERS + 1) for q in range(MOST_PARAMETERS + 1)
}
_ALONG = {1: "(1 - z)^(-a)", 2: "hyp2f1_along(a, b, c, z)"}  # pFq on its cut, by p


def _hypergeometric(p: int, q: int) -> BallForm:
    """With p > q + 1 the series diverges unless it ends, and Arb's ball is then not finite."""

    def evaluate(*args: acb) -> acb:
        upper, lower, z = list(args[:p]), list(args[p:-1]), args[-1]
        return _before_the_pole(upper, lower, z) if poles_among(lower) else z.hypgeom(upper, lower)

    def special(parameters: Parameters) -> tuple[Cut, ...] | None:
        ends = any(a is not None and a.denominator == 1 and a <= 0 for a in parameters[:p])
        return () if ends else None

    def slope(*args: acb) -> arb:
        upper, lower, z = list(args[:p]), list(args[p:-1]), args[-1]
        if poles_among(lower):
            return UNBOUNDED

        def derivative(j: int, point: acb) -> acb:
            factor = math.prod(a.rising(j) for a in upper) / math.prod(
                (b.rising(j) for b in lower), start=acb(1)
            )
            return factor * evaluate(*(c + j for c in args[:-1]), point)

        return slope_by_equation(z, _equation(upper, lower, z), derivative)

    form = BallForm(
        evaluate,
        from_one(_ALONG.get(p), loose=p == 2) if p == q + 1 else (),
        special,
        slope=slope if p <= q else None,
        weight=partial(_weight, p),
        is_dear=lambda parameters: True,
    )
    return form._replace(exactly=_gauss_2f1) if (p, q) == (2, 1) else form


def in_derivatives(shifts: Sequence[Any]) -> list[Any]:
    """The cⱼ of Π(θ + shift) = Σ cⱼ·zʲ·Dʲ, for D = d/dz and θ = z·D: θ·zʲDʲ = zʲ⁺¹Dʲ⁺¹ + j·zʲDʲ."""
    row: list[Any] = [1]
    for shift in shifts:
        pairs = enumerate(zip([0, *row], [*row, 0], strict=True))
        row = [before + (j + shift) * own for j, (before, own) in pairs]
    return row


def _equation(upper: list[acb], lower: list[acb], z: acb) -> list[acb]:
    """θ·Π(θ + b − 1) w = z·Π(θ + a) w, where θ = z·d/dz (16.8.3), solved for w's top derivative."""
    left = in_derivatives([acb(0), *(b - 1 for b in lower)])[:-1]
    right, inverse = in_derivatives(upper) + [acb(0)] * len(left), 1 / z
    return [(right[j] - c * inverse) * inverse ** (len(left) - j - 1) for j, c in enumerate(left)]


def _hyperu_slope(a: acb, b: acb, z: acb) -> arb:
    """U′ is −a·U(a + 1, b + 1, z), the Laplace transform of a positive function if a > −1 and b
    is real (13.4.4). Otherwise U solves the equation of ₁F₁."""
    if z.real > 0 and a.real > -1 and a.imag.is_zero() and b.imag.is_zero():
        x, growth = z.real.lower(), (b.real - a.real - 1).max(arb(0))
        if x > 2 * growth + 1:  # (1 + t)^c ≤ exp(c·t) for c ≥ 0
            return abs(a) * (x - growth) ** -(a.real + 1)
        return abs(a * roughly(lambda: acb(x).hypgeom_u(a + 1, b + 1)))
    if not off_negative_axis(z):
        return UNBOUNDED
    return slope_by_equation(
        z,
        _equation([a], [b], z),
        lambda j, point: (-a) ** j * point.hypgeom_u(a + j, b + j),  # for j = 0 and 1
    )


def _weight(p: int, *args: acb) -> float:
    """Large parameters can make the terms grow for long; Arb then falls back on a quadrature."""
    *parameters, z = sizes = list(map(size, args))
    growth = z * math.prod(sizes[:p]) / math.prod(max(b, 1) for b in parameters[p:])
    terms = min(growth, max(parameters, default=0))
    return of_series(args[-1]) + (0 if terms < MAX_PARAMETER else 10 * terms)


def _hyperu_weight(a: acb, b: acb, z: acb) -> float:
    """Two series, or else a quadrature whose cost grows with the parameters."""
    parameters = size(a) + size(b)
    return 15 + 5 * of_series(z) if parameters < MAX_PARAMETER else 300 * parameters**0.3


def poles_among(parameters: list[acb]) -> list[int]:
    """Each n ≥ 0 for which a parameter is exactly −n."""
    wholes = (z.unique_fmpz() for z in parameters if z.is_exact() and abs(z) < 2**62)
    return [-int(n) for n in wholes if n is not None and n <= 0]


def _before_the_pole(upper: list[acb], lower: list[acb], z: acb) -> acb:
    """A series with a lower parameter −n has a value only if it ends in time. Arb may apply
    Kummer's or Euler's transformation to it, and those do not hold here."""
    degree = min(poles_among(upper), default=math.inf)
    if degree > min(*poles_among(lower), MAX_PARAMETER):
        return NAN
    total = acb(1)
    for k in reversed(range(int(degree))):
        ratio = math.prod(a + k for a in upper) / math.prod(b + k for b in lower) / (k + 1)
        total = 1 + ratio * z * total
    return total


def _gauss_2f1(parameters: Parameters) -> Callable[..., acb] | None:
    """Arb must be told of a difference that is whole, as 4/3 − 1/3 is, or it divides by zero."""
    a, b, c, _ = parameters
    if a is None or b is None or c is None or (c.denominator == 1 and c <= 0):
        return None
    gaps = {"ab": a - b, "ac": a - c, "bc": b - c, "abc": a + b - c}
    whole = {name: gap.denominator == 1 for name, gap in gaps.items()}
    return lambda *args: args[-1].hypgeom_2f1(*args[:-1], **whole)


def _any_is_wide(*parameters: acb) -> bool:
    """Arb's formulas of connection have poles in the parameters that cancel. Near one, a wide ball
    takes long and has no finite value."""
    return any(c.rel_accuracy_bits() < WIDE for c in parameters)


def _hyp2f1_along(gauss: Callable[..., acb], a: acb, b: acb, c: acb, z: acb) -> acb:
    """The values on the cut solve z·(1 − z)·w″ = ((a + b + 1)·z − c)·w′ + ab·w, and so continue
    to all x > 1. That needs no formula of connection, each of which fails for some parameters."""
    if not z.real > 1 or poles_among([c]) or _any_is_wide(a, b, c):
        return NAN
    return continued(
        z,
        lambda box: [a * b / box / (1 - box), (c / box - a - b - 1) / (box - 1)],
        lambda j, x: a * b / c * gauss(a + 1, b + 1, c + 1, x) if j else gauss(a, b, c, x),
    )


def _exact_hyp2f1_along(parameters: Parameters) -> Callable[..., acb] | None:
    """The derivative's a + b − c is one more, and its other differences are the same."""
    gauss = _gauss_2f1(parameters)
    return partial(_hyp2f1_along, gauss) if gauss else None


def _hyperu_along(a: acb, b: acb, z: acb) -> acb:
    """The values on the cut solve Kummer's equation, and so continue to all x < 0."""
    if not z.real < 0 or _any_is_wide(a, b):
        return NAN
    return continued(
        z, partial(_equation, [a], [b]), lambda j, x: (-a) ** j * x.hypgeom_u(a + j, b + j)
    )


def _terminating(p: int) -> Callable[..., Known]:
    """A hypergeometric series that ends is a sum of rationals."""

    def value(*args: mpq) -> Known:
        upper, lower, z = args[:p], (*args[p:-1], 1), args[-1]
        degrees = [-int(a) for a in upper if a.denominator == 1 and a <= 0]
        if not degrees or any(b.denominator == 1 and -min(degrees) <= b <= 0 for b in args[p:-1]):
            return None
        term = total = mpq(1)
        for k in range(min(degrees)):
            term *= z * math.prod(a + k for a in upper) / math.prod(b + k for b in lower)
            total += term
        return total

    return value


def _confluent(turns: str) -> str:
    """13.2.41."""
    return f"""gamma(b)*(exp(-({turns})*I*pi*a)*rgamma(b - a)*z^(-a)*kummer(a, b, 0, z)
        + rgamma(a)*exp(z)*z^(a - b)*kummer(b - a, b, {turns}, z))"""


def _struve_row(bessel: str, sign: str, side: str) -> Row:
    """H and L are ₁F₂(1; 3/2, ν + 3/2; ∓y²/4), and differ from Y and I by an integral (11.5)."""
    y = "(2*sqrt(-z))" if side == "left" else "(2*sqrt(z))"
    formula = f"""gamma(c)*(sqrt(pi)/2*({y}/2)^(1/2 - c)*{bessel}(c - 3/2, {y})
        {sign} 2*rgamma(c - 1)/{y}*struve_integral(c - 2, {sign}1, {y}))"""
    return Row("oo", formula, side, "(a == 1) & (b == 3/2)")


_PARTICULAR = [
    Function(
        "0F1(a, z)",
        ball=_hypergeometric(0, 1),
        rows=(
            Row("oo", "gamma(a)*(-z)^((1 - a)/2)*besselj(a - 1, 2*sqrt(-z))", "left"),
            Row("oo", "gamma(a)*z^((1 - a)/2)*besseli(a - 1, 2*sqrt(z))"),
        ),
        phase="2*sqrt(-z)",
    ),
    Function(
        "1F1(a, b, z)",
        ball=_hypergeometric(1, 1),
        at_rationals=_terminating(1),
        rows=(
            Row("oo", "exp(z)*hyp1f1(b - a, b, -z)", "left"),
            Row("oo", _confluent("-1"), "up"),
            Row("oo", _confluent("1"), "down"),
            Row("oo", _confluent("1"), "right"),
        ),
    ),
    Function(
        "2F1(a, b, c, z)",
        ball=_hypergeometric(2, 1),
        at_rationals=_terminating(2),
        rows=(
            Row("1", "gamma(c)*hyp2f1_whole(a, b, c - a - b, 1 - z)", when=natural("c - a - b")),
            Row("1", "(1 - z)^(c - a - b)*hyp2f1(c - a, c - b, c, z)", when=whole("c - a - b")),
            Row(
                "1",
                """gamma(c)*gamma(c - a - b)*rgamma(c - a)*rgamma(c - b)
            *hyp2f1(a, b, a + b - c + 1, 1 - z) + gamma(c)*gamma(a + b - c)*rgamma(a)*rgamma(b)
            *(1 - z)^(c - a - b)*hyp2f1(c - a, c - b, c - a - b + 1, 1 - z)""",
            ),
            *(
                Row("oo", "(1 - z)^(-a)*hyp2f1(a, c - b, c, 1 + 1/(z - 1))", side)
                for side in ("left", "up", "down")
            ),
        ),
    ),
    Function(
        "1F2(a, b, c, z)",
        ball=_hypergeometric(1, 2),
        rows=(_struve_row("bessely", "+", "left"), _struve_row("besseli", "-", "right")),
        phase="2*sqrt(-z)",
    ),
    Function("2F3(a, b, c, d, e, z)", ball=_hypergeometric(2, 3), phase="2*sqrt(-z)"),
    Function(
        "hyp0f1(a, z)",
        Names("scipy mpmath", mathematica="Hypergeometric0F1"),
        definition="hyper([], [a], z)",
        real_domain=("a", "z"),
    ),
    Function(
        "hyp1f1(a, b, z)",
        Names("scipy mpmath", mathematica="Hypergeometric1F1"),
        definition="hyper([a], [b], z)",
        real_domain=("b",),
    ),
    Function(
        "hyp2f1(a, b, c, z)",
        Names("scipy mpmath", mathematica="Hypergeometric2F1"),
        definition="hyper([a, b], [c], z)",
        real_domain=("c", "1 - z"),
    ),
    Function(
        "hyperu(a, b, z)",
        Names("scipy mpmath", mathematica="HypergeometricU", latex="U"),
        ball=BallForm(
            swapped(acb.hypgeom_u),
            negative("hyperu_along(a, b, z)", loose=True),
            slope=_hyperu_slope,
            weight=_hyperu_weight,
            is_dear=lambda parameters: True,
            cancels=True,
        ),
        derivative="-a*hyperu(a + 1, b + 1, z)",
        rows=(
            Row("any", "z^(-a)*hyper([a, a - b + 1], [], -1/z)", when=natural("-a")),
            Row("oo", "z^(-a)*kummer(a, b, 0, z)"),
            Row("0", "hyperu_whole(a, b, z)", when=natural("b - 1")),
            Row("0", "z^(1 - b)*hyperu(a - b + 1, 2 - b, z)", when=whole("b")),
            Row(
                "0",
                """gamma(1 - b)*rgamma(a - b + 1)*hyp1f1(a, b, z)
            + gamma(b - 1)*rgamma(a)*z^(1 - b)*hyp1f1(a - b + 1, 2 - b, z)""",
            ),
        ),
        real_domain=("a", "b", "z"),
    ),
    # Continuations of the values on the cuts; only the formulas along the cuts lead to them.
    Function(
        "hyp2f1_along(a, b, c, z)",
        ball=BallForm(
            partial(_hyp2f1_along, swapped(acb.hypgeom_2f1)),
            (Cut("1", -1),),
            exactly=_exact_hyp2f1_along,
            weight=partial(_weight, 2),
            real_only=True,
        ),
        stays_real=False,
    ),
    Function(
        "hyperu_along(a, b, z)",
        ball=BallForm(_hyperu_along, (Cut("0", 1),), weight=_hyperu_weight, real_only=True),
        stays_real=False,
    ),
    Function("kummer(a, b, c, z)", ball=BallForm(kummer, negative())),
    Function(
        "whitm(a, b, z)",
        Names("mpmath", mathematica="WhittakerM", latex="M_{#1,#2}(#3)"),
        definition="exp(-z/2)*z^(b + 1/2)*hyp1f1(b - a + 1/2, 1 + 2*b, z)",
        real_domain=("a", "b", "z"),
    ),
    Function(
        "whitw(a, b, z)",
        Names("mpmath", mathematica="WhittakerW", latex="W_{#1,#2}(#3)"),
        definition="exp(-z/2)*z^(b + 1/2)*hyperu(b - a + 1/2, 1 + 2*b, z)",
        real_domain=("a", "b", "z"),
    ),
    Function(
        "betainc(a, b, c, d)",
        Names(
            "sympy mpmath",
            scipy="betainc = betainc(a, b, 0, c)/beta(a, b)",
            mathematica="Beta = betainc(b, c, 0, a); Beta = betainc(c, d, a, b)",
        ),
        definition="(d^a*hyp2f1(a, 1 - b, a + 1, d) - c^a*hyp2f1(a, 1 - b, a + 1, c))/a",
        real_domain=("a", "b", "c", "d", "1 - c", "1 - d"),
    ),
]
_GENERAL = [
    Function(f"{name}({', '.join([*'abcdefghijkl'[: p + q], 'z'])})", ball=_hypergeometric(p, q))
    for name, (p, q) in ORDERS.items()
]
RECORDS = list({record.name: record for record in (*_GENERAL, *_PARTICULAR)}.values())
