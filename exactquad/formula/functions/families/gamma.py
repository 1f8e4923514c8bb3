"""The gamma function and its kin."""

import math

from flint import acb, arb
from gmpy2 import mpq

from exactquad.arithmetic.balls import NAN, uncertain
from exactquad.formula.functions.cuts import Parameters, negative
from exactquad.formula.functions.record import (
    BallForm,
    Function,
    Known,
    Monotone,
    Names,
    Row,
    natural,
)
from exactquad.formula.functions.wide_balls import UNBOUNDED, WIDE
from exactquad.formula.tree import Name, Node, call

_MOST_SHIFTS = 1000  # of Barnes's G to the right; a ball that needs more is not finite
_SMALL = 1000  # below this, the factorials in a beta function are short enough to work out exactly


def _polygamma(order: acb, z: acb) -> acb:
    """Libraries disagree on orders other than 0, 1, 2, …, so those are left undefined."""
    is_natural = order.imag.is_zero() and order.real.is_integer() and order.real >= 0
    lowest = z.real.lower().ceil()  # of the whole numbers in the box; Arb is slow to see a pole
    has_pole = lowest <= 0 and z.contains(acb(lowest))
    return z.polygamma(order) if is_natural and not has_pole else NAN


def _polygamma_slope(order: acb, z: acb) -> arb:
    """ψ⁽ⁿ⁺¹⁾(z) = ±(n + 1)!·Σ (z + k)^(−m), for m = n + 2. A sum is at most its largest terms plus
    an integral, where |z + k| ≥ x + k, or else |z + k|² = (x + k)² + y²."""
    m, x, y = order.real + 2, z.real.lower(), z.imag.abs_lower()
    if not (order.imag.is_zero() and m >= 2 and (x > 0 or y > 0)):
        return UNBOUNDED
    total = x**-m * (1 + x / (m - 1)) if x > y or not y > 0 else y**-m * (2 + arb.pi() * y)
    return m.gamma() * total


def _loggamma_slope(z: acb) -> arb:
    """ψ on the box, by the slope of ψ."""
    middle = z.mid()
    return abs(middle.digamma()) + (z - middle).abs_upper() * _polygamma_slope(acb(0), z)


def _gamma_most(z: acb) -> arb:
    """|Γ| falls as |y| grows, since Im ψ has the sign of y. So the edge nearest the axis decides.

    For x ≥ ½, log|Γ| is convex in x: Re ψ′ is positive on x = ½, and so, being harmonic, beyond it.
    For |y| ≥ 3/2 it rises with x throughout. For Re ψ(½ + iy) > ⅓ there, which convexity carries to
    the right; and the reflection formula carries it to the left, less π/sinh 3π at most.
    """
    y = z.imag.abs_lower()
    if not (z.real >= 0.5 or y >= 1.5):
        return UNBOUNDED
    return arb.max(*(abs(acb(x, y).gamma()) for x in (z.real.lower(), z.real.upper())))


def _rgamma_most(z: acb) -> arb:
    """By the same facts, at the left corner that lies farthest from the axis, or 3/2 from it."""
    return abs(acb(z.real.lower(), max(z.imag.abs_upper(), arb(1.5))).rgamma())


def _barnesg(z: acb) -> acb:
    """Arb goes by log G, so it fails around the zeros 0, −1, −2, …, and is loose on wide balls.
    Those are moved to the right by G(z + 1) = Γ(z)·G(z), and go by the slope of log G (5.17.4)."""
    if z.rel_accuracy_bits() < WIDE or not (value := z.barnes_g()).is_finite():
        if not z.real > -_MOST_SHIFTS:
            return NAN
        steps = 0 if z.real > 1 else math.ceil(1 - float(z.real.lower()))
        w = z + steps
        middle, radius = w.mid(), (w - w.mid()).abs_upper()
        digamma = middle.digamma() + uncertain(radius * _polygamma_slope(acb(0), w))
        slope = (w - 1) * digamma - w + (1 + (2 * arb.pi()).log()) / 2
        value = (middle.log_barnes_g() + slope * (w - middle)).exp()
        value *= math.prod((z + k).rgamma() for k in range(steps))
    return acb(value.real) if z.imag.is_zero() else value


def _barnesg_at(z: mpq) -> Known:
    if z.denominator > 1:
        return None
    return mpq(math.prod(map(math.factorial, range(int(z) - 1))) if z > 0 else 0)


def _gamma_at(z: mpq) -> Known:
    """Into (0, ½], by Γ(z + 1) = z·Γ(z) and the reflection formula."""
    if z.denominator == 1:
        return mpq(math.factorial(int(z) - 1)) if z > 0 else None
    if not 0 < z < 1:
        whole = math.floor(z)
        return f"gamma(z - ({whole}))*rf(z - ({whole}), {whole})"
    return "sqrt(pi)" if 2 * z == 1 else "pi/(sin(pi*z)*gamma(1 - z))" if 2 * z > 1 else None


def _rising_at(a: mpq, z: mpq) -> Known:
    if z.denominator > 1:
        return "gamma(a + z)*rgamma(a)"
    if z < 0:
        return "1/rf(a + z, -z)"
    return math.prod((a + k for k in range(int(z))), start=mpq(1))


def _polygamma_at(order: mpq, z: mpq) -> Known:
    """Into (0, 1], by the recurrence; and the values at ½ and 1 (DLMF 5.4, 5.15)."""
    if order.denominator > 1 or order < 0 or (z.denominator == 1 and z <= 0):
        return None
    if shift := int(math.ceil(z)) - 1:
        passed = (z - k for k in (range(1, shift + 1) if shift > 0 else range(shift + 1, 1)))
        total = sum(x ** -(int(order) + 1) for x in passed) * (1 if shift > 0 else -1)
        factor = (-1) ** int(order) * math.factorial(int(order))
        return f"polygamma(a, z - ({shift}))", factor * total
    if z not in (1, mpq(1, 2)):
        return None
    if order == 0:
        return "-EulerGamma" if z == 1 else "-EulerGamma - 2*log(2)"
    return "(-1)^(a + 1)*gamma(a + 1)*zeta(a + 1)" + ("" if z == 1 else "*(2^(a + 1) - 1)")


def _beta(parameters: Parameters) -> str | Node:
    """For small positive numbers it is a tree, which spares the reading of its exceptions.

    Not for two whole numbers: an exact integral with that factor is SymPy's number, as in 0.2.0.
    """
    small = [c for c in parameters if c is not None and 0 < c < _SMALL]
    if len(small) < 2 or all(c.denominator == 1 for c in small):
        return "gamma(a)*gamma(b)/gamma(a + b)"
    a, b = Name("a"), Name("b")
    return call("mul", call("gamma", a), call("gamma", b), call("rgamma", call("add", a, b)))


def _clear_of_the_left(formula: str, when: str | None = None) -> tuple[Row, ...]:
    return tuple(Row("oo", formula, side, when) for side in ("right", "up", "down"))


RECORDS = [
    Function(
        "gamma(z)",
        Names("sympy math scipy mpmath", text="Γ", mathematica="Gamma", latex=r"\Gamma"),
        ball=BallForm(acb.gamma, most=_gamma_most),
        derivative="gamma(z)*digamma(z)",
        at_zero=lambda _: "gamma(z + 1)/z",
        steep=("loggamma(z)", "1"),
        at_rationals=_gamma_at,
        rows=(Row("pole", "pi/sin(pi*z)*rgamma(1 - z)"), *_clear_of_the_left("exp(loggamma(z))")),
        monotone=Monotone(2, arb.gamma),
        suspect_whole="z",
    ),
    Function(
        "rgamma(z)",
        Names("scipy mpmath"),
        ball=BallForm(acb.rgamma, most=_rgamma_most),
        derivative="-rgamma(z)*digamma(z)",
        steep=("-loggamma(z)", "1"),
        rows=(
            Row("pole", "sin(pi*z)*gamma(1 - z)/pi"),
            *_clear_of_the_left("exp(-loggamma(z))"),
            Row("oo", "sin(pi*z)*gamma(1 - z)/pi", "left"),
        ),
        # log Γ is convex, so it lies above its tangents.
        envelope=lambda x: (x.rgamma(), -x.digamma()) if x > 0 else None,
    ),
    Function(
        "loggamma(z)",
        Names(
            "sympy scipy mpmath",
            math="lgamma",
            scipy="gammaln; betaln = loggamma(a) + loggamma(b) - loggamma(a + b)",
            mathematica="LogGamma",
        ),
        ball=BallForm(
            acb.lgamma,
            negative("log(pi/Abs(sin(pi*z))) - loggamma(1 - z) + I*pi*floor(z)"),
            slope=_loggamma_slope,
        ),
        derivative="digamma(z)",
        at_zero=lambda _: "loggamma(z + 1) - log(z)",
        at_rationals=lambda z: "log(gamma(z))" if z > 0 else None,
        rows=(
            Row("pole", "loggamma(z + 1) - log(z)"),
            *_clear_of_the_left("(z - 1/2)*log(z) - z + log(2*pi)/2 + stirling(0, z)"),
        ),
        monotone=Monotone(2, arb.lgamma),
        real_domain=("z",),
    ),
    Function(
        "factorial(z)",
        Names("sympy math scipy mpmath", mathematica="Factorial"),
        definition="gamma(z + 1)",
        real_domain=("z",),
    ),
    Function(
        "rf(a, z)",
        Names(
            "sympy mpmath",
            sympy="RisingFactorial",
            scipy="poch",
            mathematica="Pochhammer",
        ),
        ball=BallForm(acb.rising),
        at_rationals=_rising_at,
        real_domain=("a", "z"),
    ),
    Function(
        "ff(a, b)",
        Names("sympy mpmath", sympy="FallingFactorial", mathematica="FactorialPower"),
        definition="rf(a - b + 1, b)",
        real_domain=("a", "b"),
    ),
    Function(
        "binomial(a, b)",
        Names("sympy mpmath", scipy="binom", mathematica="Binomial"),
        definition="ff(a, b)*rgamma(b + 1)",
        real_domain=("a", "b"),
    ),
    Function(
        "beta(a, b)",
        Names("sympy scipy mpmath", mathematica="Beta", latex=r"\mathrm{B}"),
        definition=_beta,
        exceptions="""(gamma(b)/rf(a, b), (b == floor(re(b))) & (re(b) > 0) & (re(a) <= 0)),
        (gamma(a)/rf(b, a), (a == floor(re(a))) & (re(a) > 0) & (re(b) <= 0))""",
        real_domain=("a", "b"),
    ),
    Function(
        "digamma(z)",
        Names("sympy scipy mpmath", mathematica="PolyGamma", latex=r"\psi"),
        ball=BallForm(acb.digamma, slope=lambda z: _polygamma_slope(acb(0), z)),
        derivative="polygamma(1, z)",
        at_zero=lambda _: "digamma(z + 1) - 1/z",
        at_rationals=lambda z: "polygamma(0, z)",
        rows=(
            Row("pole", "digamma(1 - z) - pi*cot(pi*z)"),
            *_clear_of_the_left("log(z) - 1/(2*z) + stirling(1, z)"),
        ),
        monotone=Monotone(0, arb.digamma),
        suspect_whole="z",
    ),
    Function("trigamma(z)", Names("sympy", latex=r"\psi'"), definition="polygamma(1, z)"),
    Function(
        "polygamma(a, z)",
        Names("sympy scipy", mpmath="psi", mathematica="PolyGamma", latex=r"\psi^{(#1)}(#2)"),
        ball=BallForm(
            _polygamma, slope=_polygamma_slope, slow_when_wide=True, weight=lambda order, z: 8
        ),
        derivative="polygamma(a + 1, z)",
        at_rationals=_polygamma_at,
        rows=(
            Row("any", "digamma(z)", when="a == 0"),
            Row("pole", "polygamma(a, z + 1) - (-1)^a*gamma(a + 1)/z^(a + 1)", when=natural("a")),
            *_clear_of_the_left(
                "(-1)^(a + 1)*gamma(a)*(1 + a/(2*z))/z^a + stirling(a + 1, z)", natural("a")
            ),
        ),
        suspect_whole="z",
        has_order=True,
        real_domain=("a", "z"),
    ),
    Function(
        "harmonic(z)",
        Names("sympy mpmath", mathematica="HarmonicNumber"),
        definition="digamma(z + 1) + EulerGamma",
        real_domain=("z",),
    ),
    Function(
        "barnesg(z)",
        Names("mpmath", mathematica="BarnesG", reserved=False),
        ball=BallForm(_barnesg, weight=lambda z: 20),
        derivative="barnesg(z)*((z - 1)*digamma(z) - z + (1 + log(2*pi))/2)",
        at_rationals=_barnesg_at,
        rows=(
            Row("pole", "barnesg(z + 1)*rgamma(z)"),
            # Barnes's series for log G(z + 1) goes on with ζ′(−1) = −0.165… and −1/(240z²).
            Row(
                "oo",
                """rgamma(z)*exp((z^2/2 - 1/12)*log(z) - 3*z^2/4 + z*log(2*pi)/2
                + at_most(1/5 + 1/z))""",
                "right",
                "z > 2",
            ),
        ),
        suspect_whole="z",
    ),
]
