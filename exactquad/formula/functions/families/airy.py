"""Airy's functions and their derivatives."""

from functools import partial

from flint import acb, arb

from exactquad.formula.functions.families.bessel import scaled_k_bound
from exactquad.formula.functions.record import BallForm, Envelope, Function, Monotone, Names, Row
from exactquad.formula.functions.wide_balls import UNBOUNDED

_MANY_WAVES = -40  # to the left of this, an expansion beats panels; cost only


def _airy_left_slope(z: acb) -> arb:
    """For x ≤ 0, let k² = 1 + |z|. On the axis k·|w| and |w′| are below k for w = Ai and Bi (DLMF
    9.8), and off it w″ = z·w lets the larger of them grow by no more than exp(k·|y|)."""
    k = (1 + z.abs_upper()).sqrt()
    return k * k * (k * z.imag.abs_upper()).exp() if z.real <= 0 else UNBOUNDED


def _airy_slope(power: float, z: acb) -> arb:
    """Ai′(z) = −z·K_(2/3)(ζ)/(π√3) and Ai″(z) = z^(3/2)·K_(1/3)(ζ)/(π√3), with ζ = ⅔·z^(3/2).

    ``power`` is that of z. |K_ν(ζ)| ≤ K_ν(Re ζ), and Re ζ rises with x and falls with |y|.
    """
    if not z.real > z.imag.abs_upper():  # otherwise |arg ζ| < 3π/8
        return _airy_left_slope(z)
    corner = acb(z.real.lower(), z.imag.abs_upper())
    least = (corner * corner.sqrt() * 2 / 3).real.lower()
    k = scaled_k_bound(arb(0.75), least) * (-least).exp()
    return z.abs_upper() ** power * k / (arb.pi() * arb(3).sqrt())


def _airy_most(derivative: int, z: acb) -> arb:
    """Bi's Maclaurin coefficients are not negative, and Ai's are smaller in size (9.4)."""
    return z.abs_upper().airy_bi(derivative=derivative)


def _airyai_envelope(x: arb) -> Envelope:
    """Ai(z) ≤ exp(−ζ)/(2√π·z^¼) for z > 0 (9.7.15), and ζ is convex. Everywhere |Ai| < 1."""
    if x > 1:
        return (-2 * x * x.sqrt() / 3).exp(), -x.sqrt()
    return (arb(1), 0) if x > _MANY_WAVES else None


def _airy_rows(right: str, left: str) -> tuple[Row, ...]:
    """Y stands for ⅔·(±z)^(3/2) (9.6)."""
    return (
        Row("oo", right.replace("Y", "2*z^(3/2)/3"), "right"),
        Row("oo", left.replace("Y", "2*(-z)^(3/2)/3"), "left"),
    )


RECORDS = [
    Function(
        "airyai(z)",
        Names("sympy mpmath", mathematica="AiryAi", latex=r"\operatorname{Ai}"),
        ball=BallForm(acb.airy_ai, slope=partial(_airy_slope, 1), most=partial(_airy_most, 0)),
        derivative="airyaiprime(z)",
        values=(("0", "3^(-2/3)/gamma(2/3)"),),
        rows=_airy_rows(
            "sqrt(z/3)/pi*besselk(1/3, Y)", "sqrt(-z)/3*(besselj(1/3, Y) + besselj(-1/3, Y))"
        ),
        monotone=Monotone(0),
        envelope=_airyai_envelope,
        phase="sqrt(-z)^3",
        has_waves=True,
    ),
    Function(
        "airybi(z)",
        Names("sympy mpmath", mathematica="AiryBi", latex=r"\operatorname{Bi}"),
        ball=BallForm(acb.airy_bi, slope=_airy_left_slope, most=partial(_airy_most, 0)),
        derivative="airybiprime(z)",
        values=(("0", "3^(-1/6)/gamma(2/3)"),),
        rows=_airy_rows(
            "sqrt(z/3)*(besseli(1/3, Y) + besseli(-1/3, Y))",
            "sqrt(-z/3)*(besselj(-1/3, Y) - besselj(1/3, Y))",
        ),
        phase="sqrt(-z)^3",
        has_waves=True,
    ),
    Function(
        "airyaiprime(z)",
        Names("sympy", mathematica="AiryAiPrime", latex=r"\operatorname{Ai}'"),
        ball=BallForm(
            lambda z: z.airy_ai(derivative=1),
            slope=partial(_airy_slope, 1.5),
            most=partial(_airy_most, 1),
        ),
        derivative="z*airyai(z)",
        values=(("0", "-3^(-1/3)/gamma(1/3)"),),
        rows=_airy_rows(
            "-z/(pi*sqrt(3))*besselk(2/3, Y)", "-z/3*(besselj(2/3, Y) - besselj(-2/3, Y))"
        ),
        monotone=Monotone(0),
        phase="sqrt(-z)^3",
        has_waves=True,
    ),
    Function(
        "airybiprime(z)",
        Names("sympy", mathematica="AiryBiPrime", latex=r"\operatorname{Bi}'"),
        ball=BallForm(
            lambda z: z.airy_bi(derivative=1), slope=_airy_left_slope, most=partial(_airy_most, 1)
        ),
        derivative="z*airybi(z)",
        values=(("0", "3^(1/6)/gamma(1/3)"),),
        rows=_airy_rows(
            "z/sqrt(3)*(besseli(2/3, Y) + besseli(-2/3, Y))",
            "-z/sqrt(3)*(besselj(2/3, Y) + besselj(-2/3, Y))",
        ),
        phase="sqrt(-z)^3",
        has_waves=True,
    ),
]
