"""Sections 2 and 3: from the rectangles to the approximation A."""

import sympy

from exactquad.method import extrapolation
from proofs.claim import Verdict, claim
from proofs.symbols import ENGINE, SAMPLES
from proofs.working import Working


@claim(
    "geometric-series",
    "§2, (1), (2)",
    "The endless rectangles add up to $U_oo$ and $O_oo$",
    Verdict.PROVED,
    SAMPLES,
    "The series for $O_oo$ must alternate in sign, which the text leaves unsaid.",
)
def geometric_series(w: Working) -> None:
    w.say(
        "The second picture has $n$ rectangles of width $h/n$, which rise from the height $f(a)$."
    )
    w.derive("""
        h/n*(f(a) + Sigma - n*f(a)) = (U_1 - n*H)/n  # the left ones
        h/n*(Sigma + f(b) - n*f(a)) = (O_1 - n*H)/n  # the right ones
    """)
    w.say("Each further picture is $n$ times narrower again, so the corrections are geometric.")
    w.let("r", "be their ratio, $1/n$ or $-1/n$", lambda s: sympy.Symbol("r", nonzero=True))
    w.let("k", "be a number of terms")
    w.let("s(k) = (r - r^(k + 1))/(1 - r)")
    w.say("By induction that is $r + r^2 + ... + r^k$:")
    w.derive("""
        s(0) = 0
        s(k) + r^(k + 1) = s(k + 1)
    """)
    w.let("L(r) = r/(1 - r)")
    w.say("Since $n >= 2$, the power $r^k$ tends to 0, and $s(k)$ to $L(r)$.")
    w.derive("""
        U_oo = U_1 + (U_1 - n*H)*L(1/n)
             = U_1 + U_1/(n - 1) - n/(n - 1)*H   # equation (1)
        O_oo = O_1 + (O_1 - n*H)*L(-1/n)
             = O_1 - O_1/(n + 1) + n/(n + 1)*H   # equation (2)
    """)


@claim(
    "under-and-over",
    "§2",
    "$U_oo$ and $O_oo$ are closer under- and overestimates",
    Verdict.INFORMAL,
    SAMPLES,
    "Both are exact for a straight line, but neither is a bound: for the increasing $x*(4 - x)$ "
    "from 0 to 2 with $n = 2$, $U_oo = 6$ lies above the integral $16/3$, and $O_oo = 14/3$ below.",
)
def under_and_over(w: Working) -> None:
    w.let("p", "be any height")
    w.let("q", "be any slope")
    with w.taking("f(x) = p + q*x", "Sigma = sum(f(a + i*h), i, 1, n - 1)"):
        w.derive("""
            U_oo = integral(f(x), x, a, b)
            O_oo = integral(f(x), x, a, b)
        """)
    with w.taking("f(x) = x*(4 - x)", "a = 0", "h = 1", "n = 2", "Sigma = f(1)"):
        w.derive("""
            integral(f(x), x, a, b) = 16/3
            U_oo = 6
                 > 16/3
            O_oo = 14/3
                 < 16/3
        """)


@claim("u1-and-o1", "§3", "$U_1 + O_1$ and $U_1 - O_1$ by the samples", Verdict.PROVED, SAMPLES)
def sum_and_difference(w: Working) -> None:
    w.say("The left rectangles leave out the last sample, and the right ones the first.")
    w.derive("""
        U_1 = h*(f(a) + Sigma)
        O_1 = h*(Sigma + f(b))
        U_1 + O_1 = h*(f(a) + 2*Sigma + f(b))
        U_1 - O_1 = h*(f(a) - f(b))
    """)


@claim(
    "eq3-steps", "§3, (3)", "Lines 2, 3 and 5 in the derivation of $A[n]$", Verdict.PROVED, SAMPLES
)
def eq3_steps(w: Working) -> None:
    w.say("Put in (1) and (2), bring all over $n^2 - 1$, and write the areas by the samples.")
    w.derive("""
        A[n] = (U_oo + O_oo)/2
        = 1/2*[U_1 + O_1 + U_1/(n - 1) - O_1/(n + 1) + (n/(n + 1) - n/(n - 1))*H]  # line 2
        = ((n^2 - 1)*(U_1 + O_1) + (n + 1)*U_1 - (n - 1)*O_1 - 2*n*H)/(2*(n^2 - 1))  # line 3
        = (h*n^2*(f(a) + 2*Sigma + f(b)) + h*n*(f(a) - f(b)) - 2*h*n*f(a))/(2*(n^2 - 1))  # line 5
    """)


@claim(
    "eq3-line4",
    "§3, (3)",
    "Line 4 in the derivation of $A[n]$",
    Verdict.MISPRINT,
    SAMPLES,
    "$n*(U_1 + O_1)$ should be $n*(U_1 - O_1)$. The next line has it right.",
)
def eq3_line4(w: Working) -> None:
    w.derive("""
        A[n] != (n^2*(U_1 + O_1) + n*(U_1 + O_1) - 2*n*H)/(2*(n^2 - 1))  # as printed
        A[n] = (n^2*(U_1 + O_1) + n*(U_1 - O_1) - 2*n*H)/(2*(n^2 - 1))   # corrected
    """)


@claim(
    "eq3",
    "§3, (3)",
    "$A[n] = (n^2*T(1) - T(n))/(n^2 - 1)$",
    Verdict.PROVED,
    SAMPLES,
    "No step uses monotonicity. The printed formula lacks a closing bracket after $f(b)$.",
)
def eq3(w: Working) -> None:
    w.say("The mean of the two limits is a weighted difference of two trapezoid rules.")
    w.derive("""
        T(1) = h/2*(f(a) + 2*Sigma + f(b))  # the composite rule
        T(n) = h*n/2*(f(a) + f(b))          # the plain rule
        A[n] = (U_oo + O_oo)/2
             = (n^2*h/2*(f(a) + 2*Sigma + f(b)) - h*n/2*(f(a) + f(b)))/(n^2 - 1)  # equation (3)
             = (n^2*T(1) - T(n))/(n^2 - 1)
    """)


@claim("composite", "§4", "$A[m] = (m^2*T(1) - T(m))/(m^2 - 1)$", Verdict.PROVED, SAMPLES)
def composite(w: Working) -> None:
    w.say(
        "Equations (1) and (2) are linear, so the parts' areas can be added up first. The left "
        "rectangles then make $U_1$, and the right ones $O_1$."
    )
    w.let("G = h*(S_m - f(b))", "be the sum of each part's own $H$")
    w.let("U = U_1 + U_1/(m - 1) - m/(m - 1)*G")
    w.let("V = O_1 - O_1/(m + 1) + m/(m + 1)*G")
    w.derive("""
        T(m) = m*h*(S_m - (f(a) + f(b))/2)
        A[m] = (U + V)/2
             = (m^2*T(1) - T(m))/(m^2 - 1)
    """)


@claim("eq8", "§4, (8)", "$A[n]$ as weights on the samples", Verdict.PROVED, SAMPLES)
def eq8(w: Working) -> None:
    w.let(
        "W",
        "be what exactquad's own form of (8) gives, which fills the first column of its tableau",
        lambda s: s("h") * extrapolation.panel(s("f(a)"), s("Sigma"), s("f(b)"), s("n"), ENGINE),
    )
    w.derive("""
        A[n] = (n^2*T(1) - T(n))/(n^2 - 1)  # equation (3)
             = h/2*((n^2 - n)*(f(a) + f(b)) + 2*n^2*Sigma)/(n^2 - 1)
             = h/2*[n*f(a)/(n + 1) + 2*n^2*Sigma/(n^2 - 1) + n*f(b)/(n + 1)]  # equation (8)
             = W
    """)
