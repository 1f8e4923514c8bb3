"""Checks that no correct proof can fail. They turn a slip in a table or a plan into a refusal.

Whatever is said to equal the integrand is compared with a ball of the formula as it was written, at
a point or two. And the pieces of a plan must join up, from one limit to the other.
"""

from collections.abc import Callable, Iterator, Sequence

from flint import acb, arb, ctx

from exactquad.arithmetic.balls import near, precision, uncertain
from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.ends import End
from exactquad.certify.expansions.coefficients import ball_of
from exactquad.certify.expansions.expansion import Expansion
from exactquad.certify.plan import (
    Approach,
    Enclosed,
    Jagged,
    OpenStretch,
    Piece,
    Series,
    Smooth,
    Weighted,
)
from exactquad.certify.ranges import Range
from exactquad.errors import Refusal

BITS = 192  # a slip shows long before this
_INTO_THE_PANEL = 0.618  # of its length: no round number, at which a slip could hide
_INTO_THE_REGION = 2.7  # in L: far enough for the remainder to be small beside the terms


def _failure(what: str, x: arb) -> Refusal:
    return Refusal(f"{what} near x = {near(x)}; this is a fault in exactquad")


def formula(f: Integrand, other: Callable[[arb], acb], x: arb) -> None:
    """Another formula for f must agree with it at a point."""
    if not f(x).overlaps(other(x)):
        raise _failure("a form of the integrand disagrees with its values", x)


def expansion(f: Integrand, end: End, g: Expansion, u: arb | None = None) -> None:
    """The expansion of f·|dx/dL| must hold where L = u; by default, a little into its region."""
    u = (g.region.start + _INTO_THE_REGION).mid() if u is None else u
    with precision(min(ctx.prec, BITS) + end.offset_bits((-u).exp())):
        t = (-u).exp()
        claimed = sum((ball_of(c) * scale.at(acb(u)) for scale, c in g.terms.items()), acb(0))
        if g.remainder:
            claimed += uncertain(abs(g.remainder.size * g.remainder.scale.at(acb(u))))
        if not claimed.overlaps(f(end.x(t)) * end.stretching(t)):
            raise _failure("an expansion of the integrand disagrees with its values", end.x(t))


def weighted(f: Integrand, piece: Weighted) -> None:
    """The terms must add up to f·|dx/ds| at a point."""
    s = (piece.reach * _INTO_THE_PANEL).mid()
    logarithm, t = s.log(), s**piece.sheets
    claimed = sum(s ** ball_of(p) * logarithm**q * g.values([s])[0] for p, q, g, _ in piece.terms)
    (value,) = f.values([x := piece.end.x(t)])
    if not acb(claimed).overlaps(acb(value * piece.end.stretching(t) * piece.sheets / s)):
        raise _failure("the terms of the integrand disagree with its values", x)


def mapped(f: Integrand, x: arb, claimed: arb | acb) -> None:
    """A value that was found in another variable must be that of f at x."""
    if not acb(claimed).overlaps(acb(f.values([x])[0])):
        raise _failure("a form of the integrand disagrees with its values", x)


def tiling(pieces: Sequence[Piece], span: Range) -> None:
    """Each piece must begin where another ends, so that each point is counted once."""
    low = span.low.ball() if span.low else arb.neg_inf()
    high = span.high.ball() if span.high else arb.pos_inf()
    extents = list(_extents(pieces))
    begins = sorted([high, *(a for a, _ in extents)], key=arb.mid)
    stops = sorted([low, *(b for _, b in extents)], key=arb.mid)
    for begin, stop in zip(begins, stops, strict=True):
        if not begin.overlaps(stop):
            raise _failure("the pieces of the range do not join up", begin)


def _extents(pieces: Sequence[Piece]) -> Iterator[tuple[arb, arb]]:
    """An approach and the series that takes over at its cut count as one piece."""
    approaches = [(p.end, p.cut) for p in pieces if isinstance(p, Approach)]
    sequels = [(p.end, p.cut) for p in pieces if isinstance(p, Series) and p.edge is None]
    is_paired = len(approaches) == len(sequels) and all(pair in sequels for pair in approaches)
    for piece in pieces:
        if isinstance(piece, Smooth | Jagged | Enclosed | OpenStretch):
            yield piece.low, piece.high
        elif piece.edge is not None and is_paired:
            end = piece.end
            far = end.place.ball() if end.place else arb.pos_inf() * end.side
            yield (far, piece.edge) if end.is_below else (piece.edge, far)
