"""The elliptic integrals, and the arithmetic–geometric mean.

The last argument of an integral is the parameter m, the square of the modulus.
"""

from collections.abc import Callable
from typing import NamedTuple

from flint import acb, arb

from exactquad.arithmetic.balls import NAN
from exactquad.formula.functions.cuts import Cut, from_one, negative, off_negative_axis
from exactquad.formula.functions.record import BallForm, Function, Names, Row
from exactquad.formula.functions.wide_balls import UNBOUNDED, WIDE


def _complete_elliptic_slope(z: acb) -> arb:
    """K′ and E′ are integrals over [0, π/2] of sin²θ/2 times (1 − z·sin²θ)^(−3/2 or −1/2)."""
    least = (1 - z.real.upper()).min(arb(1))
    return least**-1.5 if least > 0 else UNBOUNDED


def _elliptic_slope(power: float, amplitude: acb, m: acb, n: acb | int = 0) -> arb:
    """The integrand of an incomplete elliptic integral."""
    square = amplitude.sin() ** 2
    if not (off_negative_axis(1 - m * square) and off_negative_axis(1 - n * square)):
        return UNBOUNDED
    size = (1 - m * square).abs_upper() if power > 0 else (1 - m * square).abs_lower()
    return size**power / (1 - n * square).abs_lower()


def _incomplete(evaluate: Callable[..., acb], power: float) -> Callable[..., acb]:
    """For wide parameters, on which Arb's own ball is vast.

    The integrand is g = (1 − m·s)^power/(1 − n·s), with s = sin²θ. If it is holomorphic on a box
    that holds 0 and the amplitude, then the path can stay in it, and the mean value theorem serves:
    |∂g/∂m| = |g·s/(1 − m·s)|/2, and |∂g/∂n| = |g·s/(1 − n·s)|.
    """

    def function(*args: acb) -> acb:
        n, amplitude, m = (acb(0), *args)[-3:]
        if min(n.rel_accuracy_bits(), m.rel_accuracy_bits()) >= WIDE:
            return evaluate(*args)
        s = (1 - (2 * amplitude.union(acb(0))).cos()) / 2
        first, second = 1 - m * s, 1 - n * s
        if not (off_negative_axis(first) and off_negative_axis(second)):
            return evaluate(*args)
        most = (first.abs_upper() if power > 0 else first.abs_lower()) ** power / second.abs_lower()
        dn, shift, dm = ((z - z.mid()).abs_upper() for z in (n, amplitude, m))
        change = s.abs_upper() * (dm / (2 * first.abs_lower()) + dn / second.abs_lower())
        reach = arb(0, most * (shift + amplitude.abs_upper() * change))
        is_real = all(z.imag.is_zero() for z in args)
        return evaluate(*(z.mid() for z in args)) + acb(reach, 0 if is_real else reach)

    return function


def _third_kind(n: acb, amplitude: acb, m: acb) -> acb:
    """Where Re(1 − m·sin²) may be negative off the real axis, Arb integrates. That is too slow for
    the many small boxes beside a branch point, which a rule can do without."""
    is_small_box = amplitude.imag.rel_accuracy_bits() < WIDE <= amplitude.rel_accuracy_bits()
    if is_small_box and m.imag.is_zero() and not (1 - m * amplitude.sin() ** 2).real > 0:
        return NAN
    return acb.elliptic_pi_inc(n, amplitude, m)


class _PastOne(NamedTuple):
    """An incomplete integral for a real amplitude PHI and a real parameter M > 1.

    Each half turn adds twice the ``complete`` one. Where M·sin²PHI < 1, the rest is ``inner``, by
    the reciprocal parameter (19.7.4): sin BETA = √M·sin PHI. Elsewhere it is ``outer``, from the
    distance U to the nearest crest, since M·sin²(π/2 + U) − 1 = (M − 1)·(1 − sin²U·M/(M − 1)).
    """

    complete: str
    inner: str
    outer: str
    letters: str = "ab"  # of PHI and M
    when: str = "True"

    def cuts(self) -> tuple[Cut, ...]:
        """It branches where its integrand does. Past the amplitude π/2 it holds the complete one,
        and so that one's cut too."""
        _, inner, _, when = self.row()
        outer = f"(2*floor(PHI/pi) + 1)*{self.complete} + {self.outer}"
        along = self._written(f"Piecewise(({outer}, (im(PHI) == 0) & (im(M) == 0) & {self.when}))")
        return (
            *negative(along, of=self._written("1 - M*sin(PHI)^2"), loose=True),
            Cut(
                "1",
                1,
                along=f"Piecewise(({inner}, {when}))",
                unless=self._written("pi/2 - Abs(re(PHI))"),
                loose=True,
            ),
        )

    def row(self) -> Row:
        """It serves at the branch points, where BETA is ±π/2. The cheap conditions come first."""
        when = "(im(M) == 0) & (re(M) > 1) & (im(PHI) == 0) & (re(M*sin(PHI)^2) < 1)"
        formula = f"2*TURNS*{self.complete} + {self.inner}"
        return Row("any", self._written(formula), when=self._written(f"{when} & {self.when}"))

    def _written(self, text: str) -> str:
        meanings = {
            "BETA": "asin(sqrt(M)*sin(PHI - pi*TURNS))",
            "TURNS": "floor(PHI/pi + 1/2)",
            "U": "(PHI - pi*floor(PHI/pi) - pi/2)",
            **dict(zip(("PHI", "M"), self.letters, strict=True)),
        }
        for name, meaning in meanings.items():
            text = text.replace(name, meaning)
        return text


_FIRST = _PastOne(
    "elliptic_k(M)", "elliptic_f(BETA, 1/M)/sqrt(M)", "-I*elliptic_f(U, M/(M - 1))/sqrt(M - 1)"
)
_SECOND = _PastOne(
    "elliptic_e(M)",
    "(M*elliptic_e(BETA, 1/M) - (M - 1)*elliptic_f(BETA, 1/M))/sqrt(M)",
    "I*sqrt(M - 1)*elliptic_e(U, M/(M - 1))",
)
_N_BELOW_ONE = "(im(a) == 0) & (re(a) < 1)"
_THIRD = _PastOne(
    "elliptic_pi(a, M)",
    "elliptic_pi(a/M, BETA, 1/M)/sqrt(M)",
    "-I*elliptic_pi(a/(a - 1), U, M/(M - 1))/((1 - a)*sqrt(M - 1))",
    "bc",
    _N_BELOW_ONE,
)

# The complete ones on their cuts, by the same two steps; and Π for n > 1 by 19.6.5.
_E_ALONG = """sqrt(z)*(elliptic_e(1/z) + I*elliptic_e(1 - 1/z))
    - ((z - 1)*elliptic_k(1/z) + I*elliptic_k(1 - 1/z))/sqrt(z)"""
_PI_ALONG_M = f"""Piecewise(((elliptic_pi(a/b, 1/b)
    - I*elliptic_pi(a*(b - 1)/(b*(a - 1)), 1 - 1/b)/(1 - a))/sqrt(b), {_N_BELOW_ONE}))"""
_PI_ALONG_N = """Piecewise((elliptic_k(b) - elliptic_pi(b/a, b) - I*pi/2*sqrt(a/((a - 1)*(a - b))),
    (im(b) == 0) & (re(b) < 1)))"""


RECORDS = [
    Function(
        "elliptic_k(z)",
        Names(
            "sympy",
            scipy="ellipk; ellipkm1 = elliptic_k(1 - a)",
            mpmath="ellipk",
            mathematica="EllipticK",
        ),
        ball=BallForm(
            acb.elliptic_k,
            from_one("(elliptic_k(1/z) - I*elliptic_k(1 - 1/z))/sqrt(z)"),
            slope=_complete_elliptic_slope,
        ),
        values=(("0", "pi/2"),),
        rows=tuple(Row(at, "pi/2*hyp2f1(1/2, 1/2, 1, z)") for at in ("0", "1", "oo")),
        real_domain=("1 - z",),
    ),
    Function(
        "elliptic_e(z)",
        Names("sympy", scipy="ellipe", mpmath="ellipe", mathematica="EllipticE"),
        ball=BallForm(
            acb.elliptic_e, from_one(_E_ALONG, loose=True), slope=_complete_elliptic_slope
        ),
        values=(("0", "pi/2"), ("1", "1")),
        rows=tuple(Row(at, "pi/2*hyp2f1(-1/2, 1/2, 1, z)") for at in ("0", "1", "oo")),
        real_domain=("1 - z",),
    ),
    Function(
        "elliptic_pi(a, b)",
        Names("sympy", mpmath="ellippi", mathematica="EllipticPi"),
        ball=BallForm(
            acb.elliptic_pi,
            (*from_one(_PI_ALONG_N, of="a", loose=True), *from_one(_PI_ALONG_M, loose=True)),
            slope=lambda n, m: _complete_elliptic_slope(m) * _complete_elliptic_slope(n),
        ),
        real_domain=("1 - a", "1 - b"),
    ),
    Function(
        "elliptic_f(a, b)",
        Names(
            "sympy",
            scipy="ellipkinc",
            mpmath="ellipf",
            mathematica="EllipticF",
            latex=r"F(#1 \mid #2)",
        ),
        ball=BallForm(
            _incomplete(acb.elliptic_f, -0.5),
            _FIRST.cuts(),
            slope=lambda amplitude, m: _elliptic_slope(-0.5, amplitude, m),
        ),
        variable=-2,
        derivative="(1 - b*sin(a)^2)^(-1/2)",
        rows=(_FIRST.row(),),
        real_domain=("1 - b",),
    ),
    Function(
        "elliptic_e(a, b)",
        Names(
            "sympy",
            scipy="ellipeinc",
            mpmath="ellipe",
            mathematica="EllipticE",
            latex=r"E(#1 \mid #2)",
        ),
        ball=BallForm(
            _incomplete(acb.elliptic_e_inc, 0.5),
            _SECOND.cuts(),
            slope=lambda amplitude, m: _elliptic_slope(0.5, amplitude, m),
        ),
        variable=-2,
        derivative="(1 - b*sin(a)^2)^(1/2)",
        rows=(_SECOND.row(),),
        values=(("1", "2*floor(re(a)/pi + 1/2) + sin(a - pi*floor(re(a)/pi + 1/2))"),),
        real_domain=("1 - b",),
    ),
    Function(
        "elliptic_pi(a, b, c)",
        Names("sympy", mpmath="ellippi", mathematica="EllipticPi", latex=r"\Pi(#1, #2 \mid #3)"),
        ball=BallForm(
            _incomplete(_third_kind, -0.5),
            (
                *_THIRD.cuts(),
                *negative(of="1 - a*sin(b)^2"),
                Cut("1", 1, of="a", unless="pi/2 - Abs(re(b))"),
            ),
            slope=lambda n, amplitude, m: _elliptic_slope(-0.5, amplitude, m, n),
        ),
        variable=-2,
        rows=(_THIRD.row(),),
        real_domain=("1 - a", "1 - c"),
    ),
    # Gauss's formula (19.8.5). The cut of K is the cut of the mean: a/b on the negative axis.
    Function(
        "agm(a, b)",
        Names("scipy mpmath", mathematica="ArithmeticGeometricMean", reserved=False),
        definition="pi*(a + b)/(4*elliptic_k(1 - 4*a*b/(a + b)^2))",
        exceptions="(0, (a == 0) | (b == 0) | (a + b == 0))",
        real_domain=("re(a)", "re(b)"),
    ),
    Function(
        "agm(z)",
        Names("mpmath", reserved=False),
        definition="agm(1, z)",
        exceptions="(0, (z == 0) | (z == -1))",
        real_domain=("re(z)",),
    ),
]
