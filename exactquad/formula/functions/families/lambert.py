"""Lambert's W."""

from collections.abc import Callable

from flint import acb, arb

from exactquad.arithmetic.balls import NAN
from exactquad.formula.functions.cuts import Cut, Parameters, negative
from exactquad.formula.functions.record import BallForm, Function, Names, Row, swapped
from exactquad.formula.functions.wide_balls import UNBOUNDED


def _lambertw(**cuts_turned: bool) -> Callable[[acb, acb], acb]:
    def evaluate(z: acb, branch: acb) -> acb:
        is_whole = branch.is_exact() and branch.imag.is_zero() and branch.real.is_integer()
        return z.lambertw(branch.unique_fmpz(), **cuts_turned) if is_whole else NAN

    return evaluate


def _slope(z: acb) -> arb:
    """W′ = W/(z·(1 + W)), and Re W > 0 for x > 0."""
    return 1 / z.abs_lower() if z.real > 0 else UNBOUNDED


def _lambertw_left_cuts(parameters: Parameters) -> tuple[Cut, ...] | None:
    return None if parameters[0] in (None, 0, -1) else (Cut("0", 1),)


def _lambert_fork(sign: str, when: str | None = None) -> Row:
    return Row("-1/E", f"lambert_series({sign}sqrt(2*E*z + 2))", when=when)


RECORDS = [
    Function(
        "LambertW(z)",
        Names(
            "sympy",
            text="lambertw",
            scipy="lambertw",
            mpmath="lambertw",
            mathematica="ProductLog; LambertW",
            latex="W",
        ),
        ball=BallForm(acb.lambertw, (Cut("-1/e", -1, along="LambertW_left(0, z)"),), slope=_slope),
        derivative="exp(-LambertW(z))/(1 + LambertW(z))",
        values=(("E", "1"), ("-1/E", "-1")),
        # W = log z − log W, and 0 ≤ log W ≤ log log z ≤ √log z.
        rows=(Row("oo", "log(z) + at_most(sqrt(log(z)))", "right", "z > 3"), _lambert_fork("+")),
        real_domain=("z + exp(-1)",),
    ),
    Function(
        "LambertW(a, b)",
        Names(
            "sympy",
            scipy="lambertw",
            mpmath="lambertw",
            mathematica="ProductLog = LambertW(b, a)",
            latex="W_{#2}(#1)",
        ),
        ball=BallForm(
            _lambertw(),
            (
                Cut("-1/e", -1, of="a", along="LambertW_left(b, a)"),
                *negative(
                    "Piecewise((LambertW_middle(a), b == -1), (LambertW_left(b, a), True))", "a"
                ),
            ),
        ),
        stays_real=False,
        real_domain=("a + exp(-1)", "-a"),
    ),
    # Arb's continuations of the values on the cuts; only the formulas along the cuts lead to them.
    Function(
        "LambertW_left(a, z)",
        ball=BallForm(swapped(_lambertw(left=True)), (Cut("-1/e", 1),), _lambertw_left_cuts),
        rows=(_lambert_fork("+", "a == 0"), _lambert_fork("-", "a == -1")),
        stays_real=False,
    ),
    Function(
        "LambertW_middle(z)",
        ball=BallForm(lambda z: z.lambertw(-1, middle=True), (Cut("-1/e", -1), Cut("0", 1))),
        # This is W₋₁ between −1/e and 0. Its bound at 0 is Chatzigeorgiou's (2013).
        rows=(
            Row("0", "log(-z) + at_most(sqrt(-2*log(-z)))", when="(z < 0) & (z > -1/3)"),
            _lambert_fork("-"),
        ),
    ),
]
