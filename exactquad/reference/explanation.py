"""A plan in words: each piece, its rule, and the bound that it rests on."""

from flint import arb

from exactquad.arithmetic.balls import near, precision, to_mpf
from exactquad.certify.ends import End
from exactquad.certify.expansions.coefficients import ball_of
from exactquad.certify.expansions.scales import Scale, T
from exactquad.certify.plan import (
    Approach,
    Decayed,
    Disc,
    Enclosed,
    Folded,
    Jagged,
    OpenStretch,
    Series,
    Smooth,
    Weighted,
)
from exactquad.reference.summation import ESTIMATES, Part
from exactquad.result import Step

_GROUNDS = {
    "gauss": "holomorphic, and bounded on an ellipse around each panel",
    "clenshaw-curtis": "holomorphic, and bounded on an ellipse around each panel",
    "taylor": "holomorphic, and bounded on a disc around each panel",
    "youngberg": "holomorphic, and bounded on a rectangle around each panel",
    "contour": "its waves die out off the real axis",
}


def explain(parts: list[Part]) -> list[Step]:
    """The steps, from the lower limit to the upper."""
    with precision(64):
        return [step for _, step in sorted(map(_step, parts), key=lambda pair: pair[0])]


def _step(part: Part) -> tuple[tuple[arb, int], Step]:
    piece, methods = part.piece, sorted(part.methods)
    grounds = "; ".join(dict.fromkeys(_GROUNDS[name] for name in methods if name in _GROUNDS))
    if isinstance(piece, Smooth | Jagged | Enclosed | OpenStretch):
        order, limits = (piece.low.mid(), 0), (near(piece.low), near(piece.high))
    else:
        end = piece.end
        inner = _at(end, piece.cut) if isinstance(piece, Approach) else end.name
        outer = _at(end, piece.cut) if isinstance(piece, Series) else near(piece.edge)
        limits = (inner, outer) if end.is_below else (outer, inner)
        centre = end.place.ball().mid() if end.place else arb("inf") * end.side
        order = centre, (1 if end.is_below else -1) * (2 if isinstance(piece, Approach) else 1)
    if isinstance(piece, Series):
        grounds = _series(piece)
    elif isinstance(piece, Approach):
        grounds = f"in L = -log({_distance(piece.end)}), where its expansion bounds it on a wedge"
    elif isinstance(piece, Jagged):
        grounds = f"holomorphic and bounded between its kinks or jumps ({len(piece.breaks):,})"
    elif isinstance(piece, Weighted):
        grounds = _weighted(piece)
    elif isinstance(piece, Decayed):
        grounds = "a bound on the integrand, which dies out"
    elif isinstance(piece, Folded):
        grounds = "a periodic factor times a series in powers, which is summed over the periods"
    elif isinstance(piece, Disc):
        root = "t" if piece.sheets == 1 else f"t^(1/{piece.sheets})"
        grounds = (
            f"in {root}, for t = {_distance(piece.end)}, where its expansion bounds it on a disc"
        )
    elif hasattr(piece, "reason"):
        grounds = f"not proved: {piece.reason}"
    elif any(name in ESTIMATES for name in methods):
        grounds = "not proved: two levels of samples agree"
    rule = "+".join(methods) or "enclosure"
    grounds = grounds or "a ball around its values, times the width"
    return order, Step(*limits, rule, grounds, to_mpf(part.value.rad()))


def _distance(end: End) -> str:
    if end.place is None:
        return "1/|x|"
    return "|x|" if end.is_free else f"|x - ({end.name})|"


def _at(end: End, cut: arb) -> str:
    t = (-cut).exp()
    if end.is_free:
        return near(end.x(t))
    return f"{end.name} {'+' if end.side > 0 else '-'} {t.mid().str(3, radius=False)}"


def _weighted(piece: Weighted) -> str:
    weights = []
    for p, q, _, _ in piece.terms:
        power = [] if p == 0 else ["t" if p == 1 else f"t^{p}" if p == abs(int(p)) else f"t^({p})"]
        logarithm = [] if q == 0 else ["log(t)" if q == 1 else f"log(t)^{q}"]
        weights.append("*".join(power + logarithm) or "1")
    t = (
        _distance(piece.end)
        if piece.sheets == 1
        else f"({_distance(piece.end)})^(1/{piece.sheets})"
    )
    return f"in t = {t}, holomorphic factors with the weights {', '.join(weights)}"


def _series(piece: Series) -> str:
    count, remainder = len(piece.expansion.terms), piece.expansion.remainder
    terms = f"{count} term{'' if count == 1 else 's'} in t = {_distance(piece.end)}"
    if remainder is None:
        return f"{terms}, with no remainder"
    step = T.power(-1 if piece.end.place else 1)  # the expansion is that of f·|dx/dL|
    size = remainder.size.upper().str(2, radius=False)
    return f"{terms}, with a remainder of about {size}*{scale_text(remainder.scale.times(step))}"


def scale_text(scale: Scale) -> str:
    """As in exp(-1*t^-2)*t^3*L, where L = -log t."""

    def number(c: object) -> str:
        z = ball_of(c)
        return near(z) if z.imag.is_zero() else f"({near(z)} + {near(z.imag)}*I)"

    powers = [(name, c) for name, c in (("t", scale.p), ("L", scale.q)) if c != 0]
    factors = [name if c == 1 else f"{name}^{number(c)}" for name, c in powers]
    if terms := sorted(f"{number(c)}*{scale_text(inner)}" for inner, c in scale.exponent):
        factors.insert(0, f"exp({' + '.join(terms)})")
    return "*".join(factors) or "1"


def unproved(parts: list[Part]) -> list[str]:
    """A note for each piece that is only estimated because nothing could be proved of it."""
    with precision(64):
        steps = [_step(part)[1] for part in parts if hasattr(part.piece, "reason")]
    return [f"The part from x = {s.low} to {s.high} is estimated, {s.grounds}." for s in steps]
