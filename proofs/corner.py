"""What the paper lacks: the corner in closed form, its error, and its relation to Romberg's.

The general proofs are inductions over the columns. SymPy proves the base and the step as
identities, through exactquad's own loop; instances then tie the result to the tuned code.
"""

from fractions import Fraction
from itertools import pairwise, permutations
from math import factorial, prod

import sympy

import exactquad as eq
from exactquad.method import divisors, error_terms
from proofs.claim import Verdict, claim
from proofs.notation import Definition
from proofs.symbols import ROWS, SAMPLES, positive
from proofs.working import Working, listed

_SYMBOLS = (
    *ROWS,
    Definition(
        "k", "the number of trapezoid sums that an entry draws on, $T(1)$ included", positive("k")
    ),
    Definition("j", "another of the rows that it draws on, or 1", positive("j")),
    Definition("x", "the variable"),
    Definition("P", "the product over the rows that an entry's two parents share"),
)


def _every_term(w: Working) -> None:
    """The entry over some rows, with all the terms of the series at once."""
    w.say("The tableau is linear, and each term of the series of $T(m)$ is a power of $m^2$.")
    w.let("t", "mark those powers, so that one geometric series follows them all")
    w.let("phi(m) = -t*m^2/(1 - t*m^2)")
    with w.taking("T(m) = 1/(1 - t*m^2)"):
        w.say(
            "By induction over the columns, each entry is $1 - product(phi(m), m)$, over its rows "
            "and 1."
        )
        w.derive("""
            A[m] = 1 - phi(1)*phi(m)  # the base
            step[a, b](1 - P*phi(a), 1 - P*phi(b)) = 1 - P*phi(a)*phi(b)  # the step
        """)


def _lagrange_form(w: Working) -> None:
    """The coefficient of each trapezoid sum in an entry."""
    w.let("s(j, m) = j^2/(j^2 - m^2)")
    w.say(
        "By induction over the columns, $T(m)$ has the coefficient $product(s(j, m), j != m)$ in "
        "every entry that draws on it."
    )
    w.derive("""
        A[m] = s(m, 1)*T(1) + s(1, m)*T(m)  # the base
        step[a, b](P*s(a, m), P*s(b, m)) = P*s(a, m)*s(b, m)  # $T(m)$ is in both parents
        step[a, b](P, 0) = P*s(b, a)  # $T(a)$ is in the upper one
        step[a, b](0, P) = P*s(a, b)  # $T(b)$ is in the lower one
    """)


def _arbitrary(n: int) -> tuple[sympy.Symbol, ...]:
    return tuple(sympy.symbols(f"y0:{n + 1}"))


@claim(
    "general-step",
    "§5, §8",
    "Every further composite cancels one more term",
    Verdict.PROVED,
    _SYMBOLS,
    "This holds for any number of composites, so $h^12$ is no limit.",
)
def general_step(w: Working) -> None:
    _every_term(w)
    w.say(
        "Each $phi(m)$ has one factor $t$. So with $k$ sums, the terms in $t$ to $t^(k - 1)$ are "
        "gone, and with them the error terms in $h^2$ to $h^(2*k - 2)$."
    )


@claim(
    "closed-form",
    "beyond",
    "The corner is $sum(T(m)*product(j^2/(j^2 - m^2), j != m), m)$",
    Verdict.PROVED,
    _SYMBOLS,
)
def closed_form(w: Working) -> None:
    _lagrange_form(w)

    def all_agree(n: int) -> bool:
        table = eq.tableau(y := _arbitrary(n), 1)
        by_weights = sum(weight * sample for weight, sample in zip(eq.weights(n), y, strict=True))
        return not any((table.columns[-1][0] - q).expand() for q in (table.value, by_weights))

    tried = (1, 2, 6, 12, 30)
    w.require(
        all(map(all_agree, tried)),
        "exactquad finds its value and its weights from this form. On arbitrary samples both agree "
        f"with its table, for $n$ equal to {listed(tried)}.",
    )


@claim(
    "row-order", "beyond", "The corner does not depend on the row order", Verdict.PROVED, _SYMBOLS
)
def row_order(w: Working) -> None:
    _lagrange_form(w)
    w.say("The corner draws on every row, and a product does not depend on its factors' order.")
    y = [Fraction(1, k + 1) for k in range(13)]
    corners = {eq.tableau(y, 1, order).columns[-1][0] for order in permutations(divisors.rows(12))}
    w.require(len(corners) == 1, "On one set of 13 samples, all 120 orders give the same corner.")


def _has_the_stated_error(n: int) -> bool:
    k = len(divisors.divisors(n))
    table = eq.tableau([Fraction(i, n) ** (2 * k) for i in range(n + 1)], Fraction(1, n))
    error = table.value - Fraction(1, 2 * k + 1)
    predicted = table.error_term.coefficient * factorial(2 * k) / n ** (2 * k)
    return bool(error == predicted == abs(error_terms.bernoulli(2 * k)) / n**k)


@claim(
    "error-constant",
    "beyond",
    "The corner's true error term and degree",
    Verdict.PROVED,
    _SYMBOLS,
    "With $k$ divisors, the corner's error begins with $(-1)^(k - 1)*n^k$ times the $h^(2*k)$ term "
    "of $T(1)$. So it is exact up to the degree $2*k - 1$.",
)
def error_constant(w: Working) -> None:
    _every_term(w)
    w.say("Each factor begins with $-t*m^2$:")
    w.derive("phi(m) = -t*m^2 + t^2*m^4/(t*m^2 - 1)")
    w.say(
        "So the first term left is $(-1)^(k - 1)*t^k*product(m^2, m)$. It remains to show that "
        "$product(m^2, m) = n^k$ over the $k$ divisors of $n$. That holds for $n = 1$; now add the "
        "prime factors one by one."
    )
    w.let("p", "be a prime that does not divide $n$", positive("p"))
    w.let("e", "be its exponent", positive("e"))
    w.say(
        "Each divisor of $p^e*n$ is a divisor of $n$ times one of $e + 1$ powers of $p$. The "
        "squares of these $k*(e + 1)$ divisors multiply to"
    )
    w.derive("""
        p^sum(2*i*k, i, 0, e)*(n^k)^(e + 1) = p^(e*k*(e + 1))*n^(k*(e + 1))
                                            = (p^e*n)^(k*(e + 1))
    """)
    w.require(
        all(prod(ms := divisors.divisors(n)) ** 2 == n ** len(ms) for n in range(1, 500)),
        "exactquad's divisors have that product for each $n$ below 500.",
    )
    tried = (1, 2, 4, 6, 12, 36, 60)
    w.require(
        all(map(_has_the_stated_error, tried)),
        "For $x^(2*k)$ from 0 to 1, exactquad's error and its error term are both "
        f"$abs(B[2*k])/n^k$, for $n$ equal to {listed(tried)}.",
    )


@claim(
    "hidden-squares",
    "§5, Tables 1, 2, 4",
    "With four composites the error has the order $n^2*h^12$",
    Verdict.INFORMAL,
    _SYMBOLS,
    "The term is proportional to $n^2*a^2*b^2*c^2*d^2*h^12$; the paper's notation hides the other "
    "rows. At $n = 12$ that is $n^6*h^12$, which is 20,736 times $n^2*h^12$.",
)
def hidden_squares(w: Working) -> None:
    w.recall(_every_term, _SYMBOLS)
    w.say("By general-step, each row puts its square into the first term that is left.")
    with w.taking("n = 12", "a = 6", "b = 4", "c = 3", "d = 2"):
        w.let(
            "C",
            "be the coefficient of exactquad's error term",
            lambda s: eq.tableau([0] * 13, 1).error_term.coefficient,
        )
        w.derive("""
            B[12] = -691/2730
            C/(-B[12]/factorial(12)) = n^2*a^2*b^2*c^2*d^2
                                     = n^6
                                     = 20736*n^2
        """)


def _romberg(y: tuple[sympy.Symbol, ...]) -> sympy.Expr:
    """The textbook scheme for the step 1, with no help from exactquad."""
    strides = [(len(y) - 1) >> k for k in range((len(y) - 1).bit_length())]
    row = [m * (sum(y[::m]) - (y[0] + y[-1]) / 2) for m in strides]
    for column in range(1, len(strides)):
        row = [(4**column * fine - coarse) / (4**column - 1) for coarse, fine in pairwise(row)]
    return row[0]


@claim(
    "equals-romberg",
    "§7, §8",
    "At every power of two the corner is Romberg's",
    Verdict.PROVED,
    _SYMBOLS,
    "This answers the paper's question: any difference is round-off.",
)
def equals_romberg(w: Working) -> None:
    w.let("i", "be a column of Romberg's table", positive("i"))
    w.let("u", "be the coarser parent of an entry there")
    w.let("v", "be the finer one")
    w.say("His step is the paper's step, between rows that are $2^i$ times apart.")
    w.derive("step[2^i*m, m](u, v) = (2^(2*i)*v - u)/(2^(2*i) - 1)")
    w.recall(_lagrange_form, _SYMBOLS)
    w.say(
        "So by closed-form his corner is the same sum, taken over the rows $n$, $n/2$ and so on "
        "down to 1. For a power of two those are all the divisors."
    )
    tried = (2, 4, 8, 16, 32, 64)
    w.require(
        not any((_romberg(y) - eq.tableau(y, 1).value).expand() for y in map(_arbitrary, tried)),
        "On arbitrary samples exactquad's corner equals that of the textbook scheme, for $n$ "
        f"equal to {listed(tried)}.",
    )


def _is_newton_cotes(n: int) -> bool:
    weights = list(enumerate(eq.weights(n)))
    return all(
        sum(weight * i**power for i, weight in weights) == Fraction(n ** (power + 1), power + 1)
        for power in range(n + 1)
    )


@claim(
    "newton-cotes",
    "beyond",
    "The corner is Newton–Cotes at $n = 1$, 2, 3, 4 and 6",
    Verdict.CHECKED,
    SAMPLES,
    "Checked for $n$ up to 16, where it is so at no other $n$. The first negative weight is at "
    "$n = 12$.",
)
def corner_newton_cotes(w: Working) -> None:
    w.say("The Newton–Cotes rule is the only one on these points that is exact up to $x^n$.")
    same = [n for n in range(1, 17) if _is_newton_cotes(n)]
    w.require(same == [1, 2, 3, 4, 6], f"Up to 16, exactquad's weights are so at {listed(same)}.")
    with w.taking("n = 4"):
        w.derive("Q(n) = 2*h/45*(7*y[0] + 32*y[1] + 12*y[2] + 32*y[3] + 7*y[4])  # Boole's rule")
    negative = [n for n in range(1, 17) if min(eq.weights(n)) < 0]
    w.require(negative[0] == 12, f"Up to 16, a weight is negative at {listed(negative)}.")
