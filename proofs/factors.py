"""Sections 4 and 5: the factors Ω, the first extrapolation, and Table 1."""

from typing import Any

import sympy

from exactquad.arithmetic.protocol import Arithmetic
from exactquad.method import divisors, extrapolation
from proofs.claim import Verdict, claim
from proofs.notation import Definition, Scope
from proofs.symbols import ENGINE, ROWS, SERIES
from proofs.working import Working

_TABLE_1_ROWS = "nabcd"


@claim("eq7", "§4, (7)", "$Omega[n, m] = (n/m)^2$ is the errors' ratio", Verdict.PROVED, SERIES)
def eq7(w: Working) -> None:
    w.derive("""
        Omega[n, m] = alpha[n]/alpha[m]
                    = (n/m)^2  # equation (7)
    """)
    w.say("So the $h^4$ terms cancel in the extrapolation.")
    w.derive("""
        A[n, m] = (Omega[n, m]*A[m] - A[n])/(Omega[n, m] - 1)
                = I + O(h^6)
    """)


@claim(
    "alpha-sign",
    "§4",
    "The extrapolation written with $A[m] = I - alpha[m]$",
    Verdict.MISPRINT,
    SERIES,
    "Equation (5) has $A[n] = I + alpha[n]$, so the sign changes here. It cancels either way.",
)
def alpha_sign(w: Working) -> None:
    w.derive("""
        A[m] != I - alpha[m] + O(h^6)  # as printed
        A[m] = I + alpha[m] + O(h^6)   # corrected
        (Omega[n, m]*[I - alpha[m]] - [I - alpha[n]])/(Omega[n, m] - 1) = I
    """)


@claim(
    "m-squared",
    "§4",
    "The remainder of the first extrapolation",
    Verdict.MISPRINT,
    SERIES,
    "In the denominator, m2 should be $m^2$. The line then follows from the $h^6$ terms as they "
    "are printed; sixth-order has the true remainder.",
)
def m_squared(w: Working) -> None:
    w.let("G(k) = (-k^2*(b - a)^6 - (b - a)^6)/n^4")
    w.say("The paper prints $c*G(n)$ and $c*G(m)$ for the two $h^6$ terms.")
    w.let("R = (Omega[n, m]*G(m) - G(n))/(Omega[n, m] - 1)")
    w.let("N = (-m^2*n^2 - n^2)*(b - a)^6 + (m^2*n^2 + m^2)*(b - a)^6")
    w.derive("""
        R != N/(n^4*(n^2 - m*2))  # as printed
        R = N/(n^4*(n^2 - m^2))   # corrected
    """)


@claim(
    "sixth-order",
    "§4",
    "$A[n, m]$ has the order $n^2*h^6$; doubling $n$ gains 16 times",
    Verdict.INFORMAL,
    SERIES,
    "The term is $c*n^2*m^2*h^6$. Doubling $n$ gains 16 times if $m$ stays fixed, but only 4 times "
    "if $m = n/2$. A pure $h^6$ term would gain 64 times, as the paper says.",
)
def sixth_order(w: Working) -> None:
    w.let("e(n, m, h) = c*n^2*m^2*h^6")
    w.derive("""
        A[n, m] = I + e(n, m, h) + O(h^8)
        e(n, m, h)/e(2*n, m, h/2) = 16    # $m$ stays fixed
        e(n, n/2, h)/e(2*n, n, h/2) = 4   # $m = n/2$
        h^6/(h/2)^6 = 64
    """)


@claim(
    "later-terms",
    "§4",
    "The same factors convert all the later error terms",
    Verdict.INFORMAL,
    SERIES,
    "In each column they convert the leading term, which is all that the procedure needs: see "
    "general-step. They do not convert the terms behind it: from $m = 2$ to $m = 4$ the $h^6$ "
    "term of $A[m]$ grows 13.6 times, while $Omega[4, 2] = 4$.",
)
def later_terms(w: Working) -> None:
    w.let("z", "be a third row")
    w.say("In the second column the $h^6$ term leads, and the factor converts it.")
    w.derive("A[n, m] - I = Omega[n, z]*(A[m, z] - I) + O(h^8)")
    w.say("In the first column it stands behind the $h^4$ term, and the factor does not.")
    w.derive("""
        beta[4]/beta[2] = 13.6
                        != Omega[4, 2]
    """)


@claim("doubling", "§4", "Doubling $n$ adds a composite", Verdict.PROVED, ROWS)
def doubling(w: Working) -> None:
    w.let(
        "q", "be the whole number $n/m$", lambda s: sympy.Symbol("q", integer=True, positive=True)
    )
    with w.taking("n = q*m", opening="So"):
        w.derive("2*n/m = 2*q")
        w.require(
            w.scope("2*n/m").is_integer, "That is whole, so every row of $n$ is one of $2*n$."
        )
        w.say("The row $2*n$ is new, since it is too large to divide $n$.")
        w.derive("2*n > n")
    w.require(
        all({2 * n, *divisors.rows(n)} <= set(divisors.rows(2 * n)) for n in range(2, 200)),
        "exactquad's rows grow in this way for each $n$ from 2 to 199.",
    )


@claim(
    "eq9", "§4, (9); §5", "The factors multiply along a chain of composites", Verdict.PROVED, ROWS
)
def eq9(w: Working) -> None:
    w.say("By (7), $alpha[n]$ is both $Omega[n, x]*alpha[x]$ and $Omega[n, y]*alpha[y]$.")
    w.derive("""
        alpha[y] = Omega[n, x]/Omega[n, y]*alpha[x]
                 = (y/x)^2*alpha[x]  # equation (9)
                 = Omega[y, x]*alpha[x]
        alpha[z] = Omega[n, y]/Omega[n, z]*alpha[y]
                 = Omega[z, y]*Omega[y, x]*alpha[x]
                 = Omega[z, x]*alpha[x]
    """)
    w.say("These are the factors of the procedure:")
    w.derive("""
        Omega[n, a]*Omega[a, b] = (n/b)^2
        Omega[n, a]*Omega[a, b]*Omega[b, c] = (n/c)^2
        Omega[n, a]*Omega[a, b]*Omega[b, c]*Omega[c, d] = (n/d)^2
    """)


@claim(
    "chain-subscript",
    "§4",
    "$alpha[z] = Omega[z, y]*Omega[y, x]*alpha[y]$",
    Verdict.MISPRINT,
    ROWS,
    "The last factor should be $alpha[x]$.",
)
def chain_subscript(w: Working) -> None:
    w.derive("""
        alpha[z] != Omega[z, y]*Omega[y, x]*alpha[y]  # as printed
        alpha[z] = Omega[z, y]*Omega[y, x]*alpha[x]   # corrected
    """)


@claim(
    "chain-factor",
    "§4",
    "$alpha[z] = Omega[z, y]*Omega[y, x]*...*Omega[c, b]*Omega[b, a]$",
    Verdict.MISPRINT,
    ROWS,
    "The factor $alpha[a]$ is missing from this one expression.",
)
def chain_factor(w: Working) -> None:
    w.derive("""
        alpha[z] != Omega[z, y]*Omega[y, x]*Omega[x, c]*Omega[c, b]*Omega[b, a]          # printed
        alpha[z] = Omega[z, y]*Omega[y, x]*Omega[x, c]*Omega[c, b]*Omega[b, a]*alpha[a]  # corrected
    """)


def _table_1_entry(s: Scope, top: sympy.Expr, bottom: sympy.Expr) -> sympy.Expr:
    rows = [s(name) for name in _TABLE_1_ROWS]
    columns = extrapolation.fill([s("A[m]", m=m) for m in rows], rows, ENGINE)
    return columns[rows.index(bottom) - rows.index(top)][rows.index(top)]


_TABLE_1 = (
    *ROWS,
    Definition(
        "A[p, q]",
        "an entry of exactquad's tableau on the rows $n$, $a$, $b$, $c$ and $d$",
        _table_1_entry,
    ),
)


class _RationalFunctions(Arithmetic):
    """A field in which every entry stays in lowest terms, so that a zero is seen at once."""

    name = "rational functions"

    def __init__(self) -> None:
        self._field, *self.rows = sympy.field(list(_TABLE_1_ROWS), sympy.QQ)

    def read(self, number: Any) -> Any:
        return self._field(number)

    def ratio(self, p: Any, q: Any = 1) -> Any:
        return self.read(p) / self.read(q)

    def table_of_term(self, k: int) -> list[list[Any]]:
        """The tableau for T(m) = m^2k."""
        first = [extrapolation.composite(self.read(1), m ** (2 * k), m, self) for m in self.rows]
        return extrapolation.fill(first, self.rows, self)


@claim(
    "table1",
    "§5, Table 1",
    "Each column of Table 1 cancels one more term",
    Verdict.PROVED,
    _TABLE_1,
)
def table1(w: Working) -> None:
    w.say("These are the printed entries, but for $A[a, d]$: see table1-entry.")
    w.derive("""
        A[n, a] = ((n/a)^2*A[a] - A[n])/((n/a)^2 - 1)
        A[a, b] = ((a/b)^2*A[b] - A[a])/((a/b)^2 - 1)
        A[b, c] = ((b/c)^2*A[c] - A[b])/((b/c)^2 - 1)
        A[c, d] = ((c/d)^2*A[d] - A[c])/((c/d)^2 - 1)
        A[n, b] = ((n/b)^2*A[a, b] - A[n, a])/((n/b)^2 - 1)
        A[a, c] = ((a/c)^2*A[b, c] - A[a, b])/((a/c)^2 - 1)
        A[b, d] = ((b/d)^2*A[c, d] - A[b, c])/((b/d)^2 - 1)
        A[n, c] = ((n/c)^2*A[a, c] - A[n, b])/((n/c)^2 - 1)
        A[n, d] = ((n/d)^2*A[a, d] - A[n, c])/((n/d)^2 - 1)
    """)
    w.say("The table is linear, so each term of the series of $T(m)$ can go through it alone.")
    field = _RationalFunctions()
    kept = all(entry == 1 for column in field.table_of_term(0) for entry in column)
    w.require(kept, "Every entry keeps the integral, for any five rows.")
    for k in range(1, 6):
        columns = field.table_of_term(k)
        gone = all(entry == 0 for column in columns[k - 1 :] for entry in column)
        remains = all(entry != 0 for column in columns[: k - 1] for entry in column)
        w.require(
            gone and remains, f"The $h^{2 * k}$ term is gone from column {k} on, and no sooner."
        )


@claim(
    "table1-entry",
    "§5, Table 1",
    "The entry $A[a, d]$",
    Verdict.MISPRINT,
    _TABLE_1,
    "Its denominator $(d/b)^2 - 1$ should be $(a/d)^2 - 1$.",
)
def table1_entry(w: Working) -> None:
    w.derive("""
        A[a, d] != ((a/d)^2*A[b, d] - A[a, c])/((d/b)^2 - 1)  # as printed
        A[a, d] = ((a/d)^2*A[b, d] - A[a, c])/((a/d)^2 - 1)   # corrected
    """)
