"""What is worth saying about a number of subintervals."""

from exactquad.method.divisors import better_n, divisors

# At these n the paper's rule is the closed Newton–Cotes rule, and is chosen for that.
CLASSICAL_RULES = {
    1: "the trapezoid rule",
    2: "Simpson's rule",
    3: "Simpson's 3/8 rule",
    4: "Boole's rule",
    6: "the Newton-Cotes rule on seven points",
}


def known_as(n: int) -> str | None:
    """The older name of the paper's rule at this n, if it has one."""
    return CLASSICAL_RULES.get(n, "Romberg's rule" if n.bit_count() == 1 else None)


def degree_at(n: int) -> int:
    """The paper's rule is exact for polynomials up to this degree."""
    return 2 * len(divisors(n)) - 1


def advice(n: int) -> list[str]:
    """A note that names better n nearby, if n is prime or poor in divisors."""
    if n in CLASSICAL_RULES or not (better := better_n(n)):
        return []
    k = len(divisors(n))
    why = "is prime" if k == 2 else f"has only {k} divisors"
    offers = " or ".join(f"n = {m} (degree {degree_at(m)})" for m in better)
    return [f"n = {n} {why}, so the order is low. Try {offers}."]
