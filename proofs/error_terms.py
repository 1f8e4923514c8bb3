"""Sections 3 and 4: the errors of A_n and A_m."""

import exactquad as eq
from proofs.claim import Verdict, claim
from proofs.notation import Definition
from proofs.symbols import SERIES, TAYLOR, samples
from proofs.working import Working


@claim("taylor", "§3", "The trapezoid rule from Taylor series", Verdict.PROVED, TAYLOR)
def taylor(w: Working) -> None:
    with w.taking("n = 1"):
        w.say("Integrate the series about each end, and average the two.")
        w.derive("""
            I = h*f(a) + h^2/2*f'(a) + h^3/6*f''(a) + O(h^4)  # about $a$
              = h*f(b) - h^2/2*f'(b) + h^3/6*f''(b) + O(h^4)  # about $b$
              = T(1) + h^2/4*[f'(a) - f'(b)] + h^3/12*[f''(a) + f''(b)] + O(h^4)
            T(1) = h/2*[f(a) + f(b)]
        """)


@claim("eq4", "§3, (4)", "The Euler–Maclaurin formula, on 1 and 2 parts", Verdict.PROVED, TAYLOR)
def eq4(w: Working) -> None:
    with w.taking("n = 1"):
        w.say("The two sides have the same Taylor series.")
        w.derive("""
            I - T(1) = h^2/12*[f'(a) - f'(b)] - h^4/720*[f'''(a) - f'''(b)] + O(h^6)  # equation (4)
            B[2]/factorial(2) = 1/12
            B[4]/factorial(4) = -1/720
        """)
    with w.taking("n = 2"):
        w.say("The derivatives at the middle point cancel.")
        w.derive("""
            I - T(1) = h^2/12*[f'(a) - f'(a + h)] + h^2/12*[f'(a + h) - f'(b)] + O(h^4)
                     = h^2/12*[f'(a) - f'(b)] + O(h^4)
        """)


@claim(
    "bernoulli",
    "beyond",
    "exactquad's Euler–Maclaurin coefficients",
    Verdict.CHECKED,
    SERIES,
    "Checked for $B[2]$ to $B[40]$. The series itself is classical, and the proofs here assume it.",
)
def bernoulli(w: Working) -> None:
    w.say(
        "For the exponential function, $T(1)/I = h/2*cosh(h/2)/sinh(h/2)$. So the series with "
        "these coefficients, times that of $sinh(h/2)/(h/2)$, must be that of $cosh(h/2)$."
    )
    w.let("k", "be half the power of $h$")
    w.let(
        "P(k) = sum(B[2*j]/(factorial(2*j)*4^(k - j)*factorial(2*(k - j) + 1)), j, 0, k)",
        "be the product's coefficient",
    )
    w.derive("""
        P(1) = 1/(4*factorial(2))
        P(2) = 1/(4^2*factorial(4))
    """)
    w.require(
        all(w.scope("P(k)*4^k*factorial(2*k)", k=k) == 1 for k in range(21)),
        "$P(k) = 1/(4^k*factorial(2*k))$ for each $k$ from 0 to 20.",
    )


def _define_errors(w: Working) -> None:
    w.let("E_C = I - T(1)", "be the error of the composite trapezoid rule")
    w.let("E_T = I - T(n)", "be that of the plain rule")


@claim("trapezoid-errors", "§3", "The two trapezoid rules' errors", Verdict.PROVED, SERIES)
def trapezoid_errors(w: Working) -> None:
    _define_errors(w)
    w.derive("""
        E_T = (b - a)^2/12*D[1] - (b - a)^4/factorial(6)*D[3] + O(h^6)
        E_C = (b - a)^2/(12*n^2)*D[1] - (b - a)^4/(factorial(6)*n^4)*D[3] + O(h^6)
    """)
    w.say("So the first terms agree, once the second is multiplied by $n^2$.")
    w.derive("n^2*E_C = E_T + O(h^4)")


@claim(
    "error-signs",
    "§3",
    "$A[n]$ written with $I + E_C$ and $I + E_T$",
    Verdict.MISPRINT,
    SERIES,
    "Each error is defined as the integral less the rule, so these should be $I - E_C$ and "
    "$I - E_T$. The next line has them right.",
)
def error_signs(w: Working) -> None:
    _define_errors(w)
    w.derive("""
        A[n] != (n^2*[I + E_C] - [I + E_T])/(n^2 - 1)  # as printed
        A[n] = (n^2*[I - E_C] - [I - E_T])/(n^2 - 1)   # corrected
    """)


@claim("eq5", "§3, (5)", "The $h^2$ term cancels in $A[n]$", Verdict.PROVED, SERIES)
def eq5(w: Working) -> None:
    w.say("$T(n)$ has $n$ times the step of $T(1)$, and so $n^2$ times its first error term.")
    w.derive("""
        n^2*T(1) = n^2*I - n^2*h^2/12*D[1] + n^2*h^4/factorial(6)*D[3] + O(h^6)
        T(n) = I - n^2*h^2/12*D[1] + n^4*h^4/factorial(6)*D[3] + O(h^6)
    """)
    w.say("That term drops out of their difference.")
    w.derive("""
        A[n] = (n^2*T(1) - T(n))/(n^2 - 1)  # equation (3)
             = ((n^2 - 1)*I - n^2*(n^2 - 1)*h^4/factorial(6)*D[3])/(n^2 - 1) + O(h^6)
             = I - n^2*h^4/factorial(6)*D[3] + O(h^6)
             = I - (b - a)^4/(factorial(6)*n^2)*[f'''(a) - f'''(b)] + O(h^6)  # equation (5)
    """)


@claim(
    "g",
    "§3",
    "Both forms of $g(h)$, the $h^6$ term of $A[n]$",
    Verdict.PROVED,
    SERIES,
    "The constant $c$ is not arbitrary: it is $[f[5](b) - f[5](a)]/30240$.",
)
def g(w: Working) -> None:
    w.let("g(h) = c*(n^2*h^6 - (b - a)^6)/(n^2 - 1)", "as in the paper")
    w.derive("""
        beta[n] = (n^2*c*h^6 - c*(n*h)^6)/(n^2 - 1)  # by equation (3)
                = g(h)
                = c*(-n^2*(b - a)^6 - (b - a)^6)/n^4  # the second form
                = -c*n^2*(n^2 + 1)*h^6
    """)


@claim(
    "part-error",
    "§4",
    "The error of one part of a composite",
    Verdict.INFORMAL,
    SERIES,
    "It holds with $a$ and $b$ read as the ends of that part. Over all parts the brackets "
    "telescope.",
)
def part_error(w: Working) -> None:
    w.let("i", "count the parts, from 0")
    w.let("u[i] = a + i*m*h", "be where a part begins")
    w.let(
        "e[i]",
        "be its error term: $alpha[m]$ from exactquad, with that part's ends as the limits",
        lambda s, i: s.extended(
            Definition("a", compute=lambda _: s("u[i]", i=i)), Definition("n = m")
        )("alpha[m]"),
    )
    w.derive("e[i] = -m^2*h^4/factorial(6)*[f'''(u[i]) - f'''(u[i + 1])]")
    w.let("s(i) = -m^2*h^4/factorial(6)*[f'''(a) - f'''(u[i])]")
    w.say("By induction that is the sum over the first $i$ parts, of which there are $n/m$ in all.")
    w.derive("""
        s(0) = 0
        s(i) + e[i] = s(i + 1)
        s(n/m) = alpha[m]
    """)
    y = samples(w.scope, 12)
    parts = sum(eq.tableau(y[i : i + 5], 1)[4] for i in (0, 4, 8))
    w.require(
        (parts - eq.tableau(y, 1)[4]).expand() == 0,
        "On 13 arbitrary samples, exactquad's $A[4]$ is the sum of its values on the three parts.",
    )


@claim("eq6", "§4, (6)", "The $h^2$ term cancels in $A[m]$", Verdict.PROVED, SERIES)
def eq6(w: Working) -> None:
    w.derive("""
        m^2*T(1) = m^2*I - m^2*h^2/12*D[1] + m^2*h^4/factorial(6)*D[3] + O(h^6)
        T(m) = I - m^2*h^2/12*D[1] + m^4*h^4/factorial(6)*D[3] + O(h^6)
        A[m] = (m^2*T(1) - T(m))/(m^2 - 1)
             = I - m^2*h^4/factorial(6)*D[3] + O(h^6)
             = I - m^2*(b - a)^4/(factorial(6)*n^4)*[f'''(a) - f'''(b)] + O(h^6)  # equation (6)
    """)


@claim(
    "j",
    "§4",
    "Both forms of the $h^6$ term of $A[m]$",
    Verdict.MISPRINT,
    SERIES,
    "$n$ should be $m$, and so $b - a$ the width $m*h$ of one part. Both forms are then the true "
    "term, $-c*m^2*(m^2 + 1)*h^6$.",
)
def j(w: Working) -> None:
    w.say("The paper calls this term j. As printed, neither form is the term.")
    w.derive("""
        beta[m] = -c*m^2*(m^2 + 1)*h^6
        beta[m] != c*(m^2*h^6 - (b - a)^6)/(n^2 - 1)    # the first form
        beta[m] != c*(-m^2*(b - a)^6 - (b - a)^6)/n^4   # the second form
    """)
    w.let("v = m*h", "be the width of one part")
    w.say("With $m$ for $n$ and $v$ for $b - a$, both are.")
    w.derive("""
        beta[m] = c*(m^2*h^6 - v^6)/(m^2 - 1)
                = c*(-m^2*v^6 - v^6)/m^4
    """)
