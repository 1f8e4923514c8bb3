"""Where to cut a range, so that a formula may be real-analytic on each stretch."""

from contextlib import suppress
from itertools import pairwise

from flint import acb, arb

from exactquad.arithmetic.balls import log2_size, power_of_two, to_fmpq
from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.analysis.places import Place, Root
from exactquad.certify.analysis.scan import Scan, Unresolved
from exactquad.certify.exact.identities import Unknown, unknowns_in
from exactquad.certify.exact.stretches import Stretch, is_regular
from exactquad.certify.exact.writing import written
from exactquad.formula.constants.closed_forms import form_of, inverse, log
from exactquad.formula.constants.normal_form import I_PI, Atom, Form
from exactquad.formula.constants.vanishing import enclosure
from exactquad.formula.evaluate.intervals import Interval
from exactquad.formula.tree import Name, Node, Number, walk
from exactquad.propose.polynomials import NoRule, factorise, holds, only_variable, polynomial, roots

_MOST_BREAKS = 2000
_MOST_WAITING = 256
_FARTHEST_BITS = 16  # toward infinity, the search goes a little past the formula's own numbers
_MARGIN_BITS = 24  # a singular point nearer than this to another is missed, and the check fails


def stretches(f: Integrand, whole: Stretch) -> list[Stretch]:
    """Raises `NoRule` if a singular point has no closed form, or if there are too many."""
    places = [end.place.ball() for end in whole.ends if end.place]
    numbers = [arb(to_fmpq(n.value)) for n in walk(f.tree) if isinstance(n, Number) and n.value]
    sizes = [*map(log2_size, places), *(min(abs(log2_size(x)), _FARTHEST_BITS) for x in numbers)]
    far = power_of_two(max([2, *sizes]) + 3)
    width = abs(places[1] - places[0]).min(arb(1)) if len(places) == 2 else arb(1)
    margin = width * power_of_two(-_MARGIN_BITS)
    edges = [
        end.side * far if end.place is None else end.x(0 * margin if is_regular(f, end) else margin)
        for end in whole.ends
    ]
    scan = Scan(f, _MOST_WAITING)
    found: list[tuple[arb, Node]] = []
    try:
        for place in scan.findings(Interval.around(*edges), arb(0)):
            if not isinstance(place, Place) or len(found) > _MOST_BREAKS:
                raise NoRule
            found.append((x := place.ball(), _closed_form(place, f.variable)))
            scan.set_aside(Interval.around(x - margin, x + margin))
    except Unresolved:
        raise NoRule from None
    points = [node for _, node in sorted(found, key=lambda pair: pair[0].mid())]
    return [Stretch(a, b) for a, b in pairwise([whole.low, *points, whole.high])]


def _closed_form(place: Place, variable: str) -> Node:
    if place.node is not None:
        return written(form_of(place.node))
    assert isinstance(place, Root)
    x = Unknown(Name(variable), place.ball() + power_of_two(-_MARGIN_BITS))
    (atom,) = unknowns_in(x.form)
    for factor, _ in factorise(form_of(place.equation, {variable: x.form}), False):
        with suppress(NoRule):
            for root in _solutions(factor, atom, place.ball()):
                if enclosure(root, 64).overlaps(acb(place.ball())):
                    return written(root)
    raise NoRule


def _solutions(z: Form, x: Atom, near: arb) -> list[Form]:
    """Of a polynomial in x, or in exp(c·x): of the latter's logarithms, those nearest a point."""
    if not (variable := only_variable(z)):
        return []
    a, step = variable
    found = roots(p) if (p := polynomial(z, a, step)) else []
    if a == x:
        return found
    if a.name != "exp" or holds(rate := a.args[0] * step * inverse(Form.of(x)), x):
        return []
    logs = [log(root) for root in found]
    angle = (enclosure(rate, 64) * near).imag
    turns = [round(float((angle - enclosure(w, 64).imag) / (2 * arb.pi()))) for w in logs]
    return [(w + I_PI * 2 * n) * inverse(rate) for w, n in zip(logs, turns, strict=True)]
