"""Arb's integrator (Johansson, after Petras): Gauss–Legendre with proved bounds on ellipses."""

import math

from flint import acb, arb

from exactquad.formula.balls import Mode
from exactquad.formula.intervals import Interval
from exactquad.reference.effort import Goal, power_of_two
from exactquad.reference.integrand import Integrand

_UNLIMITED = 2**40  # the budget is the only limit


def _degree_limit(goal: Goal) -> int:
    """Higher degrees cost more to set up than they save, and setting up cannot be interrupted."""
    affordable = 500 * math.sqrt(min(goal.budget.seconds, 1e9) * (3400 / goal.work) ** 1.6)
    return int(max(8, min(max(160, 0.22 * goal.bits), affordable)))


def gauss(f: Integrand, a: arb, b: arb, goal: Goal) -> acb:
    """A certified integral of a formula that is holomorphic along [a, b]."""
    goal.methods.add("gauss")
    value, analytic_value, spend = f.function(Mode.VALUE), f.function(Mode.ANALYTIC), f.budget.spend
    stops: list[BaseException] = []

    def callback(x: acb, analytic: bool) -> acb:
        # An exception cannot pass through Arb. Zeros make it finish at once, and then it is raised.
        try:
            if stops:
                return acb(0)
            spend(x)
            if analytic:
                return analytic_value(x)
            y = value(x)
            if y.is_finite() or not x.imag.is_zero():
                return y
            return f.on_interval(Interval.around(x.real), Mode.VALUE)
        except BaseException as error:
            stops.append(error)
            return acb(0)

    try:
        result = acb.integral(
            callback,
            a,
            b,
            rel_tol=power_of_two(-goal.bits),
            abs_tol=goal.tolerance,
            deg_limit=_degree_limit(goal),
            eval_limit=_UNLIMITED,
            depth_limit=_UNLIMITED,
            use_heap=True,
        )
    except SystemError as error:  # Ctrl-C arrived just as the callback was entered
        raise error.__cause__ or error from None
    if stops:
        raise stops[0]
    return goal.meet(result)
