"""A second, independent computation, which must agree with the first."""

from collections.abc import Callable
from dataclasses import replace

from exactquad.arithmetic.balls import bits_for, precision
from exactquad.arithmetic.digits import decimal_text
from exactquad.certify.rules.gauss import gauss
from exactquad.errors import IntegrationError, Refusal
from exactquad.estimate.legendre import legendre
from exactquad.estimate.stretches import tanh_sinh_panel
from exactquad.estimate.tanh_sinh import tanh_sinh
from exactquad.reference.summation import Strategy
from exactquad.result import Result, ball_of

_WITH_NO_TWIN = {
    "series": "The closed form at an end",
    "fold": "The sum over the periods",
    "window": "The oscillating part",
}


def confirmed(result: Result, compute: Callable[[Strategy], Result], first: Strategy) -> Result:
    """Compute again by rules that share no node with the first, and require agreement."""
    used = result.method.split("+")
    rule = (
        tanh_sinh_panel if {"gauss", "clenshaw-curtis", "taylor", "series"} & set(used) else gauss
    )
    sampled = legendre if "tanh-sinh" in used else tanh_sinh
    wishes = replace(first.wishes, closed_forms=False, recurrences=False, jagged=False, plain=False)
    try:
        second = compute(Strategy("check", rule, sampled, wishes, is_check=True))
    except (IntegrationError, Refusal) as error:
        raise IntegrationError(f"the check by a second method failed: {error}", result) from None
    with precision(bits_for(max(result.digits, second.digits)) + 128):
        first_ball, second_ball = (ball_of(r, bits_for(r.digits) + 64) for r in (result, second))
        if not first_ball.overlaps(second_ball):
            raise IntegrationError(
                f"the check failed: {second.method} gives "
                f"{decimal_text(second.value, second.digits)}, "
                f"which {result.method} does not confirm"
            )
    sentences = [f"Checked: {second.method} agrees."]
    for method, part in _WITH_NO_TWIN.items():
        if method in used and method in second.method:
            sentences.append(f"{part} was done the same way in both.")
    return replace(
        result,
        evaluations=result.evaluations + second.evaluations,
        notes=(*result.notes, " ".join(sentences)),
    )
