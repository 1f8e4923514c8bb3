"""The zeta functions and the polylogarithm."""

from flint import acb, acb_series, arb, ctx, fmpq
from gmpy2 import mpq

from exactquad.arithmetic.balls import NAN, log2_size, precision, uncertain
from exactquad.formula.functions.cuts import Cut, Parameters, from_one, is_natural, negative
from exactquad.formula.functions.record import (
    BallForm,
    Function,
    Monotone,
    Names,
    Row,
    natural,
    swapped,
    whole,
)
from exactquad.formula.functions.weighing import size
from exactquad.formula.functions.wide_balls import UNBOUNDED

_ZETA_WEIGHT = 8
# High up on a wider ball, no number of terms is enough, and Arb takes the most that it allows.
_HIGH_UP, _WIDEST_HIGH_UP, _ENDLESS_WEIGHT = 1000, 0.125, 1e9
_PER_TERM = 10  # what a term of the sum weighs, beside a bit of precision
_VERY_WIDE, _COARSE_BITS = 1 / 64, 12  # a radius, and the precision that such a ball is worth
_NEAR_ONE = 6  # to the right of this, ζ − 1 needs more bits than those

# On their cuts: the first term of the sum is taken out, if few steps lead off the cut.
_HURWITZ_ALONG = "Piecewise((z^(-a) + zeta(a, z + 1), z > -16))"
_LERCH_ALONG = "Piecewise((z^(-b) + a*lerchphi(a, b, z + 1), z > -16))"
# Jonquière's relation (25.12.13). For the orders 0, −1, −2, … its ζ drops out.
_POLYLOG_ALONG = f"""Piecewise(
    (z/(1 - z), a == 0),
    (-(-1)^a*polylog(a, 1/z), {natural("-a")}),
    ((2*pi*I)^a*rgamma(a)*zeta(1 - a, 1 + log(z)/(2*pi*I)) - exp(I*pi*a)*polylog(a, 1/z), True))"""


def _zeta(s: acb) -> acb:
    """Over a wide ball Arb takes a time that grows with the precision, and gains nothing by it."""
    if s.rad() > _VERY_WIDE and s.real < _NEAR_ONE:
        with precision(_COARSE_BITS):
            return s.zeta()
    return s.zeta()


def _zeta_less_pole(z: acb) -> acb:
    """ζ(z) − 1/(z − 1), which is entire."""
    return acb_series([z], prec=1).zeta(deflate=True)[0]


def _zeta_slope(z: acb) -> arb:
    """For x > 1, |ζ′| and |η′| are at most Σ log n·n^−x, and log n ≤ n^δ/(e·δ) for every δ > 0."""
    x = z.real.lower()
    if not x > 1:
        return UNBOUNDED
    delta = ((x - 1) / 2).min(arb(1)).lower()
    rest = x - delta  # Σ n^−rest over n ≥ 2 is at most its first term plus an integral
    return 2**-rest * (1 + 2 / (rest - 1)) / (arb.const_e() * delta)


def _zeta_slope_anywhere(z: acb) -> arb:
    """Also near the critical strip, off the real axis. By Euler and Maclaurin, for σ = Re s > −1,
    ζ(s) is the sum of n⁻ˢ over n < N, and a rest of at most

        N^−σ·(N/|s − 1| + ½ + |s|/(12N) + |s·(s + 1)|/(12N·(σ + 1))).

    The sum's derivative is at most log N·∫₁ᴺ u⁻ˣ du, and Cauchy's estimate bounds that of the rest.
    """
    s = z + uncertain(arb(0.25))
    sigma, most = s.real.lower(), s.abs_upper()
    if z.real > 1.5 or z.imag.contains(0) or not sigma > -1:
        return _zeta_slope(z)
    n = (most / 4).upper().floor().upper() + 1
    head = n.log() ** 2 * (n ** (1 - z.real.lower())).max(arb(1))
    rest = n / (s - 1).abs_lower() + 0.5 + most / (12 * n) * (1 + (most + 1) / (sigma + 1))
    return head + 4 * n**-sigma * rest


def _eta_slope(z: acb) -> arb:
    """For x > 0, η(z) = z·∫₁^∞ A(t)·t^(−z−1) dt, where A is 0 or 1."""
    x = z.real.lower()
    return _zeta_slope(z) if x > 2 else 1 / x + z.abs_upper() / x**2 if x > 0 else UNBOUNDED


def _hurwitz(s: acb, z: acb) -> acb:
    """Its cut holds the branch points −1, −2, …. For Re s < 0, Arb's ball is finite across them."""
    is_polynomial = s.is_exact() and s.contains_integer() and s.real <= 0
    hides_one = z.real < 0 and z.contains_integer() and not z.is_exact()
    return NAN if hides_one and not is_polynomial else s.zeta(z)


def _hurwitz_cuts(parameters: Parameters) -> tuple[Cut, ...] | None:
    """For s = 0, −1, −2, … it is a polynomial (25.11.14)."""
    return () if parameters[0] is not None and is_natural(-parameters[0]) else None


def _lerch_cuts(parameters: Parameters) -> tuple[Cut, ...] | None:
    """The same holds for Φ, as a function of its shift."""
    return None if _hurwitz_cuts(parameters[1:]) is None else from_one(of="a")


def _hurwitz_slope(s: acb, z: acb) -> arb:
    """For real s > 0 it is s·|Σ (z + k)^(−s−1)|, and |z + k| ≥ x + k."""
    x, order = z.real.lower(), s.real
    if not (x > 0 and s.imag.is_zero() and order > 0):
        return UNBOUNDED
    return x**-order * (1 + order / x)


def _polylog_slope(order: acb, z: acb) -> arb:
    """For s > 0, Li_s′(z) = ∫ t^(s−1)·e^−t/(1 − z·e^−t)² dt/Γ(s)."""
    least = (1 - z.real.upper()).min(arb(1))
    return least**-2 if least > 0 and order.imag.is_zero() and order.real > 0 else UNBOUNDED


def _lerch_slope(z: acb, order: acb, shift: acb) -> arb:
    """The same integral, with the further factor exp(−ct) ≤ 1, for a real shift c > 0."""
    return _polylog_slope(order, z) if shift.imag.is_zero() and shift.real > 0 else UNBOUNDED


def _hurwitz_weight(s: acb, z: acb | None = None) -> float:
    """Euler–Maclaurin takes about |Im s| terms, and one for each unit that z is negative."""
    if s.rad() > _WIDEST_HIGH_UP and size(acb(s.imag)) > _HIGH_UP:
        return _ENDLESS_WEIGHT
    terms = size(acb(s.imag)) + (0 if z is None or z.real > 0 else size(acb(z.real)))
    return _ZETA_WEIGHT * (1 + _PER_TERM * terms / ctx.prec)


def _zeta_weight(s: acb) -> float:
    """High up near the critical strip, Riemann–Siegel's formula takes only the root of that."""
    height = size(acb(s.imag))
    if height > 24 * ctx.prec**1.5 and abs(s.real) < 10 and s.rad() < 1:  # Arb's own condition
        return _hurwitz_weight(acb(0, height**0.5))
    return _hurwitz_weight(s)


def _polylog_weight(order: acb, z: acb) -> float:
    """Only the dilogarithm and small arguments have a quick series."""
    return (1 if order == 2 or abs(z) < 0.5 else 100) + size(order) / 10


def _lerch_weight(z: acb, order: acb, shift: acb) -> float:
    """Near and beyond the unit circle Arb integrates."""
    if abs(z) < 0.75 and size(order) < 100:
        return 100
    return 5000 * (1 + size(order) / 100) ** 2 * (1 + max(0, log2_size(z)) / 1000)


def _zeta_at(z: mpq) -> str | None:
    if z.denominator > 1 or (z > 0 and z % 2):
        return None
    if z <= 0:
        return f"(-1)^z*({fmpq.bernoulli(1 - int(z))})/(1 - z)"
    return f"({abs(fmpq.bernoulli(int(z)))})*(2*pi)^z/(2*gamma(z + 1))"


RECORDS = [
    Function(
        "zeta(z)",
        Names(
            "sympy scipy mpmath", scipy="zetac = zeta(a) - 1", mathematica="Zeta", latex=r"\zeta"
        ),
        ball=BallForm(_zeta, slope=_zeta_slope_anywhere, slow_when_wide=True, weight=_zeta_weight),
        at_rationals=_zeta_at,
        # Σ n^−σ over n ≥ 3 is at most 3^−σ·(1 + 3/(σ − 1)).
        rows=(
            Row("1", "1/(z - 1) + zeta_less_pole(z)"),
            Row("oo", "1 + 2^(-z) + at_most(2*3^(-z))", "right", "re(z) > 4"),
        ),
        monotone=Monotone(1, arb.zeta),
        suspect_zero="z - 1",
        phase="im(z)",
    ),
    Function(
        "zeta(a, z)",
        Names("sympy scipy mpmath", mathematica="HurwitzZeta", latex=r"\zeta"),
        ball=BallForm(
            _hurwitz,
            negative(_HURWITZ_ALONG, loose=True),
            _hurwitz_cuts,
            slope=_hurwitz_slope,
            slow_when_wide=True,
            weight=_hurwitz_weight,
        ),
        derivative="-a*zeta(a + 1, z)",
        values=(("1", "zeta(a)"),),
        rows=(
            Row("0", "z^(-a) + zeta(a, z + 1)"),
            Row("oo", "(-1)^a*polygamma(a - 1, z)*rgamma(a)", "right", natural("a - 2")),
        ),
        suspect_zero="a - 1",
        real_domain=("a - 1", "z"),
    ),
    Function(
        "zeta_less_pole(z)",
        ball=BallForm(_zeta_less_pole, weight=_hurwitz_weight),
        values=(("1", "EulerGamma"),),
    ),
    Function(
        "dirichlet_eta(z)",
        Names("sympy", mpmath="altzeta", mathematica="DirichletEta"),
        ball=BallForm(
            acb.dirichlet_eta, slope=_eta_slope, slow_when_wide=True, weight=_zeta_weight
        ),
        identity="(1 - 2^(1 - z))*zeta(z)",
        values=(("1", "log(2)"),),
    ),
    Function(
        "polylog(a, z)",
        Names(
            "sympy mpmath",
            scipy="spence = polylog(2, 1 - a)",
            mathematica="PolyLog",
            latex=r"\operatorname{Li}_{#1}(#2)",
        ),
        ball=BallForm(
            swapped(acb.polylog),
            from_one(_POLYLOG_ALONG, loose=True),
            slope=_polylog_slope,
            weight=_polylog_weight,
        ),
        derivative="polylog(a - 1, z)/z",
        values=(("1", "Piecewise((zeta(a), re(a) > 1))"), ("-1", "-dirichlet_eta(a)")),
        at_rationals=lambda s, z: "-log(1 - z)" if s == 1 else "z/(1 - z)" if s == 0 else None,
        rows=(
            Row("0", "polylog_small(a, z)"),
            Row(
                "1",
                """zeta_series(a, 1, log(z))
            + log(z)^(a - 1)*rgamma(a)*(harmonic(a - 1) - log(-log(z)))""",
                when=natural("a - 1"),
            ),
            Row("1", "zeta_series(a, 1, log(z)) + gamma(1 - a)*(-log(z))^(a - 1)"),
            Row("oo", "-(-1)^a*polylog(a, 1/z) - bernoulli_of_log(a, log(-z))", when=natural("a")),
            Row("oo", "-(-1)^a*polylog(a, 1/z)", when=whole("a")),
        ),
        has_order=True,
        real_domain=("1 - z",),
    ),
    Function(
        "lerchphi(a, b, c)",
        Names("sympy mpmath", mathematica="HurwitzLerchPhi", latex=r"\Phi"),
        ball=BallForm(
            acb.lerch_phi,
            (*from_one(of="a"), *negative(_LERCH_ALONG, loose=True)),
            _lerch_cuts,
            slope=_lerch_slope,
            slow_when_wide=True,
            weight=_lerch_weight,
        ),
        variable=-3,
        rows=(  # a shift of c, and Erdélyi's series in log a
            Row("1", "(lerchphi(a, b, c - 1) - (c - 1)^(-b))/a", when="(re(c) > 1) & (re(c) < 64)"),
            Row(
                "1",
                """a^(-c)*(zeta_series(b, c, log(a))
                + log(a)^(b - 1)*rgamma(b)*(digamma(b) - digamma(c) - log(-log(a))))""",
                when=natural("b - 1"),
            ),
            Row("1", "a^(-c)*(zeta_series(b, c, log(a)) + gamma(1 - b)*(-log(a))^(b - 1))"),
        ),
        real_domain=("1 - a", "c"),
    ),
]
