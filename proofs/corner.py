"""What the paper lacks: the corner in closed form, its error, and its relation to Romberg's.

The general proofs are inductions over the columns. SymPy proves the base and the step as
identities, through exactquad's own loop; instances then tie the result to the tuned code.
"""

from fractions import Fraction
from itertools import pairwise, permutations
from math import prod
from typing import Any

import sympy

import exactquad as eq
from exactquad.method import divisors, error_terms, extrapolation
from proofs.claim import Verdict, Working, claim
from proofs.symbols import ENGINE, a, b, h, m, n, newton_cotes, rule, samples, step, t

P = sympy.Symbol("P")  # the product over the strides that two neighbouring entries share


def _phi(stride: Any) -> Any:
    return -t * stride**2 / (1 - t * stride**2)


def _generating_function(w: Working) -> None:
    w.reason("Put T(m) = 1/(1 − t·m²) = Σ t^k·m^2k, which carries every error term at once.")
    w.reason("Claim: an entry over the strides S is 1 − Π φ(m), with φ(m) = −t·m²/(1 − t·m²).")
    base = extrapolation.composite(1 / (1 - t), 1 / (1 - t * m**2), m, ENGINE)
    w.equal("base, A_m", base, 1 - _phi(1) * _phi(m))
    w.equal("step", step(1 - P * _phi(a), 1 - P * _phi(b), a, b), 1 - P * _phi(a) * _phi(b))


def _lagrange_form(w: Working) -> None:
    def share(j: Any, own: Any) -> Any:
        return j**2 / (j**2 - own**2)

    w.reason(
        "Claim: in every entry, T(m) has the coefficient Π j²/(j² − m²) over the other strides."
    )
    fine, coarse = sympy.symbols("T(1) T(m)")
    base = extrapolation.composite(fine, coarse, m, ENGINE)
    w.equal("base, A_m", base, share(m, 1) * fine + share(1, m) * coarse)
    both = step(P * share(a, m), P * share(b, m), a, b)
    w.equal("step, for a stride m in both parents", both, P * share(a, m) * share(b, m))
    w.equal("step, for the stride a of the upper parent", step(P, 0, a, b), P * share(b, a))
    w.equal("step, for the stride b of the lower parent", step(0, P, a, b), P * share(a, b))


@claim(
    "general-step",
    "§5, §8",
    "Every further composite cancels one more term",
    Verdict.PROVED,
    "This holds for any number of composites, so h¹² is no limit.",
)
def general_step(w: Working) -> Verdict:
    _generating_function(w)
    w.reason("Each φ has one factor t, so over k strides the terms t¹ … t^(k−1) are gone.")
    return Verdict.PROVED


@claim(
    "closed-form",
    "beyond",
    "The corner is Σ c_m·T(m), c_m = Π j²/(j² − m²)",
    Verdict.PROVED,
)
def closed_form(w: Working) -> Verdict:
    _lagrange_form(w)
    for count in (1, 2, 6, 12, 30):
        table, y = rule(count), samples(count)
        by_weights = h * sum(
            weight * sample for weight, sample in zip(eq.weights(count), y, strict=True)
        )
        gaps = (sympy.expand(table.columns[-1][0] - other) for other in (table.value, by_weights))
        w.require(not any(gaps), f"n = {count}: exactquad's table, value and weights agree")
    return Verdict.PROVED


@claim("row-order", "beyond", "The corner does not depend on the row order", Verdict.PROVED)
def row_order(w: Working) -> Verdict:
    _lagrange_form(w)
    w.reason("These products do not depend on the order of their factors.")
    y = [Fraction(1, k + 1) for k in range(13)]
    corners = {eq.tableau(y, 1, order).columns[-1][0] for order in permutations(divisors.rows(12))}
    w.require(len(corners) == 1, "n = 12: exactquad's loop gives one corner in all 120 orders")
    return Verdict.PROVED


@claim(
    "error-constant",
    "beyond",
    "The corner's true error term and degree",
    Verdict.PROVED,
    "With k divisors, the error is (−1)^(k−1)·B₂ₖ/(2k)!·nᵏ·h²ᵏ·[f⁽²ᵏ⁻¹⁾(b) − f⁽²ᵏ⁻¹⁾(a)] + ….",
)
def error_constant(w: Working) -> Verdict:
    _generating_function(w)
    w.equal("φ(m) begins with", sympy.diff(_phi(m), t).subs(t, 0) * t, -t * m**2)
    w.reason("So the first term left is (−1)^(k−1)·Π m² times the k-th of Euler and Maclaurin.")
    w.equal(
        "Divisors pair off as m and n/m, so each pair's m² multiply to", (m * (n / m)) ** 2, n**2
    )
    for count in (1, 2, 4, 6, 12, 36, 60):
        k = len(divisors.divisors(count))
        table = eq.tableau(
            [Fraction(i, count) ** (2 * k) for i in range(count + 1)], Fraction(1, count)
        )
        error, stated = table.value - Fraction(1, 2 * k + 1), table.error_term
        predicted = stated.coefficient * prod(range(1, 2 * k + 1)) / count ** (2 * k)
        agree = error == predicted == abs(error_terms.bernoulli(2 * k)) / count**k
        w.require(agree, f"n = {count}: the error for x^{2 * k} on [0, 1] is |B_{2 * k}|/n^{k}")
    return Verdict.PROVED


@claim(
    "hidden-squares",
    "§5, Tables 1, 2, 4",
    "With four composites the error is O(n²h¹²)",
    Verdict.INFORMAL,
    "The term is proportional to n²a²b²c²d²·h¹²; the O hides the other divisors. At n = 12 that "
    "is n⁶h¹², which is 20,736 times n²h¹².",
)
def hidden_squares(w: Working) -> Verdict:
    _generating_function(w)
    factor = rule(12).error_term.coefficient / -(sympy.bernoulli(12) / sympy.factorial(12))
    w.require(factor == 12**6 == 20736 * 12**2, f"n = 12: the factor on h¹² is {factor} = n⁶")
    return Verdict.INFORMAL


@claim(
    "equals-romberg",
    "§7, §8",
    "At every power of two the corner is Romberg's",
    Verdict.PROVED,
    "This settles the paper's open question: any difference is round-off.",
)
def equals_romberg(w: Working) -> Verdict:
    _lagrange_form(w)
    j, (coarse, fine) = sympy.Symbol("j", integer=True, positive=True), sympy.symbols("R R'")
    own = step(coarse, fine, 2**j * m, m).subs(2 ** (2 * j), P)
    w.equal("Romberg's step, with P = 4^j, is the same step", own, (P * fine - coarse) / (P - 1))
    w.reason("So his corner is that sum over n, n/2, …, 1: all the divisors of a power of two.")
    for power in range(1, 7):
        y, count = samples(2**power), 2**power
        row = [
            h * (count >> k) * (sum(y[:: count >> k]) - (y[0] + y[-1]) / 2)
            for k in range(power + 1)
        ]
        for column in range(1, power + 1):
            row = [(4**column * q - p) / (4**column - 1) for p, q in pairwise(row)]
        w.require(sympy.expand(row[0] - rule(count).value) == 0, f"n = {count}, arbitrary samples")
    return Verdict.PROVED


@claim(
    "newton-cotes",
    "beyond",
    "The corner is Newton–Cotes at n = 1, 2, 3, 4, 6",
    Verdict.CHECKED,
    "Checked for n up to 16, where it is so at no other n. The first negative weight is at n = 12.",
)
def corner_newton_cotes(w: Working) -> Verdict:
    same = [k for k in range(1, 17) if sympy.expand(rule(k).value - newton_cotes(k)) == 0]
    w.require(same == [1, 2, 3, 4, 6], f"equal at n = {same}")
    negative = [k for k in range(1, 17) if min(eq.weights(k)) < 0]
    w.require(negative[0] == 12, f"negative weights at n = {negative}")
    return Verdict.CHECKED
