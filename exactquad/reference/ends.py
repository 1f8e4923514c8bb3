"""A singular or infinite end, seen by the distance δ from it."""

from dataclasses import dataclass
from typing import Any

from flint import acb, arb, ctx

from exactquad.arithmetic.balls import log2_size, precision
from exactquad.reference.effort import Refusal
from exactquad.reference.integrand import Integrand
from exactquad.reference.places import Place


@dataclass(frozen=True)
class End:
    """x = place + side·δ or, with no place, x = side·reach²/δ, so that δ → 0 is x → side·∞."""

    place: Place | None
    side: int
    reach: arb

    @property
    def name(self) -> str:
        return self.place.name if self.place else "oo" if self.side > 0 else "-oo"

    def x(self, delta: arb) -> arb:
        if self.place is None:
            return self.side * self.reach**2 / delta
        return self.place.ball() + delta if self.side > 0 else self.place.ball() - delta

    def value(self, f: Any, delta: arb) -> acb:
        """f(x)·|dx/dδ|."""
        if isinstance(f, Integrand) or self.place is None or self.is_free():
            y = f(self.x(delta))
        else:  # a callable cannot tell that it lacks precision, so it gets ample
            with precision(ctx.prec + 2 * max(0, int(log2_size(self.place.ball() / delta)))):
                y = f(self.x(delta))
        return y if self.place else y * (self.reach / delta) ** 2

    def is_free(self) -> bool:
        """Whether x can come arbitrarily near without more precision."""
        return self.place is None or bool(self.place.ball().is_zero())


@dataclass(frozen=True)
class Zone:
    """Samples can be trusted from shell ``start`` on, and matter down to shell ``stop``.

    A ``plain`` zone has one scale only, so a rule's convergence there is regular.
    """

    start: int
    stop: float
    plain: bool = False
    fine_depth: float = 0  # down to this shell, a feature may be as narrow as one shell


class Oscillating(Refusal):
    """The integrand oscillates without end, and is not negligible where it does."""
