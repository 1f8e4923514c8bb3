"""Section 4: Simpson's rule and the 3/8 rule, with their textbook errors, and no rule beyond."""

from collections.abc import Sequence

import sympy

import exactquad as eq
from proofs.claim import Verdict, claim
from proofs.notation import Definition, Scope, integral
from proofs.symbols import SAMPLES, SERIES
from proofs.working import Working

_SYMBOLS = (
    *SERIES,
    Definition("xi", "a point between $a$ and $b$, which the mean value theorem gives"),
    Definition("M = [f'''(b) - f'''(a)]/(b - a)", "the mean of $f''''(x)$"),
)


def _error(s: Scope, g: sympy.Expr) -> sympy.Expr:
    """The rule less the integral, for a polynomial in x on [0, n·h]."""
    x, h, n = s("x"), s("h"), s("n")
    return eq.tableau([g.subs(x, i * h) for i in range(n + 1)], h).value - integral(g, x, 0, n * h)


def _kernel(s: Scope, piece: int, t: sympy.Expr) -> sympy.Expr:
    """Peano's kernel, for t between the samples piece − 1 and piece."""
    x, h, n = s("x"), s("h"), s("n")
    y = [(i * h - t) ** 3 if i >= piece else 0 for i in range(n + 1)]
    return (eq.tableau(y, h).value - integral((x - t) ** 3, x, t, n * h)) / 6


def _is_positive_inside(s: Scope, piece: int) -> bool:
    """Whether a piece of the kernel, at h = 1, is positive throughout its open subinterval."""
    t, ends = sympy.Dummy(), (piece - 1, piece)
    kernel = sympy.Poly(s("K[i](t)", i=piece, t=t).subs(s("h"), 1), t)
    inner_roots = kernel.count_roots(*ends) - sum(kernel.eval(end) == 0 for end in ends)
    return bool(inner_roots == 0 and kernel.eval(piece - sympy.S.Half) > 0)


def _textbook_error(w: Working, kernel: Sequence[str], error: str) -> None:
    """``error`` has ``{}`` for the fourth derivative."""
    w.let("E(g)", "be the rule less the integral for an integrand $g$, with $a$ moved to 0", _error)
    w.say("The rule is exact for every cubic:")
    w.derive("\n".join(f"E({g}) = 0" for g in ("1", "x", "x^2", "x^3")))
    w.let("t", "be a point of the range")
    w.let(
        "K[i](t)",
        "be Peano's kernel on the $i$-th subinterval: $E((x - t)^3/6)$, with the cube taken as 0 "
        "for $x < t$",
        _kernel,
    )
    pieces = range(1, len(kernel) + 1)
    w.derive("\n".join(f"K[{i}](t) = {kernel[i - 1]}" for i in pieces))
    w.require(
        all(_is_positive_inside(w.scope, i) for i in pieces),
        "Each piece is positive inside its subinterval, by Sturm's count of its roots.",
    )
    w.say(
        "By Peano's theorem the error is the integral of the kernel times $f''''(t)$, if that is "
        "continuous. The kernel keeps one sign, so the mean value theorem applies. So $Q(n) - I$ "
        "is"
    )
    area = "sum(integral(K[i](t), t, (i - 1)*h, i*h), i, 1, n)"
    w.derive(f"f''''(xi)*{area} = {error.format('f[4](xi)')}")
    w.say("The paper's error term is the same, with $M$ for $f''''(xi)$.")
    w.derive(f"""
        alpha[n] = -(b - a)^4/(factorial(6)*n^2)*[f'''(a) - f'''(b)]  # equation (5)
                 = {error.format("M")}
    """)


def _composite_error(w: Working, m: int, error: str) -> None:
    with w.taking(f"m = {m}", opening="For the composite rule, on any number of parts, take"):
        w.derive(f"""
            alpha[m] = -m^2*(b - a)^4/(factorial(6)*n^4)*[f'''(a) - f'''(b)]  # equation (6)
                     = {error}  # the textbook's composite error
        """)


@claim(
    "simpson",
    "§4",
    "$n = 2$ is Simpson's rule, with its error terms",
    Verdict.PROVED,
    _SYMBOLS,
    "The rule exceeds the integral by $h^5*f''''(xi)/90$, as the textbooks have it.",
)
def simpson(w: Working) -> None:
    with w.taking("n = 2"):
        w.derive("""
            Q(n) = h/2*[n*y[0]/(n + 1) + 2*n^2*y[1]/(n^2 - 1) + n*y[2]/(n + 1)]  # equation (8)
                 = h*(w[0]*y[0] + w[1]*y[1] + w[2]*y[2])
                 = h/3*(y[0] + 4*y[1] + y[2])  # Simpson's rule
        """)
        kernel = ["t^3*(4*h - 3*t)/72", "(2*h - t)^3*(3*t - 2*h)/72"]
        _textbook_error(w, kernel, "h^5*{}/90")
    _composite_error(w, 2, "(b - a)*h^4*M/180")


@claim(
    "three-eighths",
    "§4",
    "$n = 3$ is the 3/8 rule, with its error terms",
    Verdict.PROVED,
    _SYMBOLS,
    "The rule exceeds the integral by $3*h^5*f''''(xi)/80$, as the textbooks have it.",
)
def three_eighths(w: Working) -> None:
    with w.taking("n = 3"):
        w.derive("""
            Q(n) = h/2*[n*y[0]/(n + 1) + 2*n^2*(y[1] + y[2])/(n^2 - 1) + n*y[3]/(n + 1)]  # (8)
                 = h*(w[0]*y[0] + w[1]*y[1] + w[2]*y[2] + w[3]*y[3])
                 = 3*h/8*(y[0] + 3*y[1] + 3*y[2] + y[3])  # the 3/8 rule
        """)
        kernel = [
            "t^3*(3*h - 2*t)/48",
            "(9*h^4 - (2*t - 3*h)^4)/384",
            "(3*h - t)^3*(2*t - 3*h)/48",
        ]
        _textbook_error(w, kernel, "3*h^5*{}/80")
    _composite_error(w, 3, "(b - a)*h^4*M/80")


@claim(
    "not-newton-cotes",
    "§4",
    "Beyond $n = 3$, $A[n]$ is not the Newton–Cotes rule",
    Verdict.PROVED,
    SAMPLES,
)
def not_newton_cotes(w: Working) -> None:
    w.say("A Newton–Cotes rule on five or more points is exact for $x^4$, and $A[n]$ never is.")
    with w.taking("f(x) = x^4", "a = 0", "h = 1", "Sigma = sum(i^4, i, 1, n - 1)"):
        w.derive("""
            A[n] - integral(x^4, x, 0, n) = n^3/30
                                          > 0
        """)
