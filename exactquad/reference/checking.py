"""A second, independent computation, which must agree with the first."""

from collections.abc import Callable
from dataclasses import replace

from flint import acb

from exactquad.arithmetic.balls import bits_for, precision, to_ball
from exactquad.arithmetic.digits import decimal_text
from exactquad.errors import IntegrationError
from exactquad.formula.values import enclose_value
from exactquad.reference.attempt import Strategy
from exactquad.reference.effort import uncertain
from exactquad.reference.gauss import gauss
from exactquad.reference.legendre import legendre
from exactquad.reference.tanh_sinh import tanh_sinh
from exactquad.result import Result


def confirmed(result: Result, compute: Callable[[Strategy], Result]) -> Result:
    """Compute again by rules that share no node with the first, and require agreement."""
    used = result.method.split("+")
    certified = None if "gauss" in used else gauss
    try:
        second = compute(
            Strategy("check", certified, legendre if "tanh-sinh" in used else tanh_sinh)
        )
    except IntegrationError as error:
        raise IntegrationError(f"the check by a second method failed: {error}", result) from None
    with precision(bits_for(max(result.digits, second.digits)) + 128):
        first_ball, second_ball = (_ball(r, bits_for(r.digits) + 64) for r in (result, second))
        if not first_ball.overlaps(second_ball):
            raise IntegrationError(
                f"the check failed: {second.method} gives "
                f"{decimal_text(second.value, second.digits)}, "
                f"which {result.method} does not confirm"
            )
    shared = " The oscillating part was done the same way in both." * ("window" in used)
    return replace(
        result,
        evaluations=result.evaluations + second.evaluations,
        notes=(*result.notes, f"Checked: {second.method} agrees.{shared}"),
    )


def _ball(result: Result, bits: int) -> acb:
    return enclose_value(result.value, bits) + uncertain(to_ball(result.error).real)
