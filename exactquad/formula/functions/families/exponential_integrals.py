"""The exponential, logarithmic, sine and cosine integrals, and the incomplete gamma functions."""

from functools import lru_cache

from flint import acb, arb, arb_poly, ctx

from exactquad.arithmetic.balls import NAN, precision
from exactquad.formula.functions.cuts import entire_if_natural, negative, off_negative_axis
from exactquad.formula.functions.record import (
    BallForm,
    Envelope,
    Function,
    Monotone,
    Names,
    Row,
    odd,
    swapped,
)
from exactquad.formula.functions.wide_balls import UNBOUNDED, roughly

# These affect cost only.
_DEPTH = 64  # of the continued fraction, in pairs of steps
_MOST_BITS = 320  # that this depth can give
_SPARE_BITS = 12
_NEAR_ZERO = 16


def _quick_expint(order: acb, z: acb) -> acb | None:
    """eˣ·E_s(x) = 1/(x + s/(1 + 1/(x + (s + 1)/(1 + 2/(x + …))))), by 8.19.17. For s > 0 and x > 0
    all its parts are positive, so it lies between any two successive convergents."""
    s, x, size = order.real, z.real, float(z.real)
    if not (order.imag.is_zero() and s > 0 and x > 0):
        return None
    # The depth n leaves about exp(x − 4√(nx)). Farther out, Arb's asymptotic series is quick.
    if not size < 0.7 * ctx.prec < 4 * (_DEPTH * size) ** 0.5 - size:
        return None
    top, bottom, following, gap = _convergents(s.mid().man_exp(), s.rad().man_exp())
    value = (top(x) + arb(0, gap / following(x))) / bottom(x) * (-x).exp()
    return acb(value) if value.rel_accuracy_bits() > ctx.prec - _SPARE_BITS else None


@lru_cache(maxsize=32)
def _convergents(*order: tuple[int, int]) -> tuple[arb_poly, arb_poly, arb_poly, arb]:
    """P, Q, R and g, where P/Q is a convergent, and the next is g/(Q·R) away from it."""
    with precision(_MOST_BITS):
        s, pairs = arb(*order), []
        for before, last in ((arb_poly(), arb_poly([1])), (arb_poly([1]), arb_poly([0, 1]))):
            for k in range(_DEPTH):
                before = last + before * (s + k)
                last = before.left_shift(1) + last * (k + 1)
            pairs.append((before, last))
        (top, _), (bottom, following) = pairs
        return top, bottom, following, s.rising(_DEPTH) * arb.fac_ui(_DEPTH)


def _e1_regular(z: acb) -> acb:
    """E₁(z) + log z, which is entire (6.6.2). It is of use only near 0, and given only there."""
    if not abs(z) < _NEAR_ZERO:
        return NAN
    return z * (-z).hypgeom([1, 1], [2, 2]) - arb.const_euler()


def _expint_slope(order: acb, z: acb) -> arb:
    """E_s′(z) = −∫₁^∞ t^(1−s)·exp(−zt) dt, and t^c ≤ exp(c·(t − 1)) for c ≥ 0."""
    if not z.real > 0:
        return UNBOUNDED
    x, smaller = acb(z.real.lower()), (order.real - 1).lower()
    if x.real > 2 * (c := (-smaller).max(arb(0))) + 1:
        return (-x.real).exp() / (x.real - c)
    return abs(roughly(lambda: x.expint(smaller)))


def _uppergamma_slope(order: acb, z: acb) -> arb:
    return abs(((order - 1) * z.log() - z).exp()) if off_negative_axis(z) else UNBOUNDED


def _expint_envelope(order: acb, x: arb) -> Envelope:
    """E_s is the size of E′_(s+1), and eˣ·E_s(x) falls."""
    return (_expint_slope(order + 1, acb(x)), -1) if x > 0 else None


def _uppergamma_envelope(order: acb, x: arb) -> Envelope:
    """Γ(a, z) = z^a·E_(1−a)(z), and z/x ≤ exp((z − x)/x)."""
    if not x > 0:
        return None
    return x**order.real * _expint_slope(2 - order, acb(x)), order.real.max(arb(0)) / x - 1


RECORDS = [
    Function(
        "expint(a, z)",
        Names("sympy mpmath", scipy="expn", mathematica="ExpIntegralE", latex="E_{#1}(#2)"),
        ball=BallForm(
            swapped(acb.expint),
            negative("exp(-z)*hyperu_along(1, 2 - a, z)", loose=True),
            slope=_expint_slope,
            quick=_quick_expint,
            cancels=True,
        ),
        derivative="-expint(a - 1, z)",
        at_zero=lambda parameters: "e1_regular(z) - log(z)" if parameters[0] == 1 else None,
        derivative_back="((a - 1)*expint(a, z) - exp(-z))/z",
        rows=(
            Row("0", "-EulerGamma - log(z) + z*hyper([1, 1], [2, 2], -z)", when="a == 1"),
            Row("0", "exp(-z)*hyperu(1, 2 - a, z)"),
            Row("oo", "exp(-z)/z*kummer(a, a, 0, z)"),
        ),
        monotone=Monotone(0),
        envelope=_expint_envelope,
        has_waves=True,
        has_order=True,
        real_domain=("a", "z"),
    ),
    Function("e1_regular(z)", ball=BallForm(_e1_regular)),
    Function(
        "E1(z)",
        Names("sympy", scipy="exp1", mpmath="e1"),
        definition="expint(1, z)",
        real_domain=("z",),
    ),
    Function(
        "Ei(z)",
        Names("sympy", scipy="expi", mpmath="ei", mathematica="ExpIntegralEi"),
        ball=BallForm(acb.ei, negative("-expint(1, -z)")),
        derivative="exp(z)/z",
        rows=(
            Row("0", "EulerGamma + (log(z) - log(1/z))/2 + z*hyper([1, 1], [2, 2], z)"),
            Row("oo", "I*pi - expint(1, -z)", "up"),
            Row("oo", "-I*pi - expint(1, -z)", "down"),
            Row("oo", "exp(z)/z*kummer(1, 1, 1, z) - I*pi", "right"),
        ),
        has_waves=True,
        real_domain=("z",),
    ),
    Function(
        "li(z)",
        Names("sympy mpmath", mathematica="LogIntegral"),
        definition="Ei(log(z))",
        exceptions="(0, z == 0)",
        real_domain=("z",),
    ),
    Function("Li(z)", Names("sympy"), definition="li(z) - li(2)", exceptions="(-li(2), z == 0)"),
    Function(
        "Si(z)",
        Names("sympy", mpmath="si", mathematica="SinIntegral"),
        ball=BallForm(acb.si),
        derivative="sin(z)/z",
        rows=(
            Row("0", "z*hyper([1/2], [3/2, 3/2], -z^2/4)"),
            Row("oo", "pi/2 + (expint(1, I*z) - expint(1, -I*z))/(2*I)", "right"),
            odd("Si"),
        ),
        phase="z",
        has_waves=True,
        parity=-1,
    ),
    Function(
        "Ci(z)",
        Names("sympy", mpmath="ci", mathematica="CosIntegral"),
        ball=BallForm(acb.ci, negative("Ci(-z) + I*pi")),
        derivative="cos(z)/z",
        rows=(
            Row("0", "EulerGamma + log(z) - z^2/4*hyper([1, 1], [2, 2, 3/2], -z^2/4)"),
            Row("oo", "-(expint(1, I*z) + expint(1, -I*z))/2", "right"),
        ),
        phase="z",
        has_waves=True,
        real_domain=("z",),
    ),
    Function(
        "Shi(z)",
        Names("sympy", mpmath="shi", mathematica="SinhIntegral"),
        ball=BallForm(acb.shi),
        derivative="sinh(z)/z",
        rows=(
            Row("0", "z*hyper([1/2], [3/2, 3/2], z^2/4)"),
            Row("oo", "(Ei(z) + expint(1, z))/2", "right"),
            odd("Shi"),
        ),
        parity=-1,
    ),
    Function(
        "Chi(z)",
        Names("sympy", mpmath="chi", mathematica="CoshIntegral"),
        ball=BallForm(acb.chi, negative("Chi(-z) + I*pi")),
        derivative="cosh(z)/z",
        rows=(
            Row("0", "EulerGamma + log(z) + z^2/4*hyper([1, 1], [2, 2, 3/2], z^2/4)"),
            Row("oo", "(Ei(z) - expint(1, z))/2", "right"),
        ),
        real_domain=("z",),
    ),
    Function(
        "uppergamma(a, z)",
        Names(
            "sympy",
            scipy="gammaincc = uppergamma(a, b)/gamma(a)",
            mpmath="gammainc; gammainc = uppergamma(a, b) - uppergamma(a, c)",
            mathematica="Gamma",
            latex=r"\Gamma",
        ),
        ball=BallForm(
            swapped(acb.gamma_upper),
            negative("exp(-z)*hyperu_along(1 - a, 1 - a, z)", loose=True),
            slope=_uppergamma_slope,
            cancels=True,
        ),
        derivative="-z^(a - 1)*exp(-z)",
        rows=tuple(Row(at, "z^a*expint(1 - a, z)") for at in ("0", "oo")),
        monotone=Monotone(0),
        envelope=_uppergamma_envelope,
        has_order=True,
        real_domain=("a", "z"),
    ),
    Function(
        "lowergamma(a, z)",
        Names("sympy", scipy="gammainc = lowergamma(a, b)/gamma(a)", latex=r"\gamma"),
        ball=BallForm(
            swapped(acb.gamma_lower),
            negative("z^a/a*hyp1f1(a, a + 1, -z)"),
            entire_if_natural,
            slope=_uppergamma_slope,
        ),
        derivative="z^(a - 1)*exp(-z)",
        rows=(Row("0", "z^a/a*hyp1f1(a, a + 1, -z)"), Row("oo", "gamma(a) - uppergamma(a, z)")),
        has_order=True,
        real_domain=("a", "z"),
    ),
]
