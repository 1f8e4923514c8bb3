"""A panel with very many waves, at a cost that does not grow with their number.

The integrand is written as Σ g_k·exp(P_k). By Cauchy's theorem each term's path may go up from one
end of the panel, across, and down to the other, on the side where exp(P_k) dies out. The rectangle
is proved free of singular points, the way across is bounded, and the two legs have no waves left.
"""

import math
from functools import lru_cache, reduce
from typing import NamedTuple

from flint import acb, arb, fmpq_poly
from gmpy2 import mpq

from exactquad.arithmetic.balls import to_mpq, uncertain
from exactquad.certify import spot_check
from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.analysis.preparation import polynomial_tree
from exactquad.certify.effort import Goal
from exactquad.certify.expansions.evaluation import SIDES, instance_of_condition
from exactquad.certify.rules.panels import Holomorphic, Rule, by_panels
from exactquad.formula.constants.normal_form import Undecided
from exactquad.formula.constants.questions import holds
from exactquad.formula.evaluate.balls import integer_power
from exactquad.formula.evaluate.derivatives import derivative
from exactquad.formula.evaluate.intervals import Interval
from exactquad.formula.evaluate.polynomial import as_polynomial
from exactquad.formula.functions.catalogue import record_of
from exactquad.formula.functions.lowering import instance
from exactquad.formula.tree import Call, Name, Node, Number, call, is_constant, walk

# A wave is a whole multiple of each of a few phases; its amplitude is a tree.
Wave = frozenset[tuple[Node, int]]
Waves = dict[Wave, Node]

_MOST_WAVES = 256
_LARGE = 16  # from about here on, a function's form for large arguments has tight balls
_RADIANS_PER_BIT = 12  # with fewer, the waves are cheaper to follow than to turn; cost only
_HEADROOM = 4  # the rectangle is this much higher than the real axis suggests; cost only
_MOST_HALVINGS = 3  # of a rectangle; cost only
_SPARE_BITS = 8  # by which what is left out is below the tolerance
_STILL: Wave = frozenset()


class _Term(NamedTuple):
    """g = amplitude·exp(exponent), and how far off the axis its path goes: None if it has few
    waves. ``across`` bounds the integral along the far side."""

    g: Integrand
    amplitude: Integrand
    exponent: Integrand
    height: arb | None = None
    across: arb = arb(0)


class _Unsuited(Exception):
    pass


@lru_cache(maxsize=256)
def may_have_waves(tree: Node) -> bool:
    """Whether the formula has a function that can oscillate, and has values off the real axis."""
    records = [record_of(n) for n in walk(tree) if isinstance(n, Call) and not is_constant(n)]
    is_confined = any(record.ball and record.ball.real_only for record in records)
    return not is_confined and any(record.has_waves for record in records)


def turning_waves(rule: Rule) -> Rule:
    """The rule, which turns the paths of a panel's waves where it would otherwise split it."""

    def with_waves(f: Holomorphic, a: arb, b: arb, goal: Goal) -> acb | None:
        value = rule(f, a, b, goal)
        if value is None and isinstance(f, Integrand):
            try:
                return _Panel(f, Interval(a, b), rule, goal).integral()
            except (_Unsuited, Undecided):
                return None
        return value

    return with_waves


class _Panel:
    def __init__(self, f: Integrand, x: Interval, rule: Rule, goal: Goal) -> None:
        self.f, self.x, self.rule, self.goal = f, x, rule, goal
        self.many = _RADIANS_PER_BIT * goal.bits

    def integral(self) -> acb:
        waves = self._split(self.f.tree)
        if not waves.keys() - {_STILL}:
            raise _Unsuited
        terms = [self._term(wave, amplitude) for wave, amplitude in waves.items()]
        if all(term.height is None for term in terms):
            raise _Unsuited
        spot_check.formula(self.f, lambda x: sum(term.g(x) for term in terms), self.x.low)
        self.goal.methods.add("contour")
        total = acb(0)
        for term in terms:
            if term.height is None:
                total += by_panels(term.g, *self.x, self.rule, self.goal)
            else:
                total += self._leg(term, self.x.low) - self._leg(term, self.x.high)
                total += uncertain(term.across)
        return total

    def _change(self, node: Node) -> acb:
        g = self.f.like(node)
        return g(self.x.high) - g(self.x.low)

    def _split(self, node: Node) -> Waves:
        """The tree as a sum of waves. Any part that is not taken apart counts as an amplitude."""
        if not isinstance(node, Call) or not may_have_waves(node):
            return {_STILL: node}
        if record_of(node).has_waves:
            return self._of_function(node)
        power = integer_power(node) if node.name == "pow" else None
        match node.name:
            case "add":
                return _sum([pair for term in node.args for pair in self._split(term).items()])
            case "neg":
                return {w: call("neg", g) for w, g in self._split(node.args[0]).items()}
            case "div":
                return {
                    w: call("div", g, node.args[1]) for w, g in self._split(node.args[0]).items()
                }
            case "mul":
                return reduce(_product, map(self._split, node.args))
            case "pow" if power is not None and 0 < power < _MOST_WAVES:
                base = self._split(node.args[0])
                return (
                    reduce(_product, [base] * power) if base.keys() - {_STILL} else {_STILL: node}
                )
        return {_STILL: node}

    def _of_function(self, node: Call) -> Waves:
        """A function of a fast argument goes by its row at infinity, which is an identity."""
        z = node.args[-1]
        if node.name == "exp":
            if not abs(self._change(z).imag) > self.many:
                return {_STILL: node}
            return {frozenset([_phase(z)]): Number(mpq(1))}
        change, values = abs(self._change(z)), self.f.like(z).enclosure(self.x)
        # A special function's phase may go as z², which its row will show.
        is_special = node.name not in ("sin", "cos", "sinc")
        if not (change > self.many or (is_special and change * values.abs_upper() > _LARGE**2)):
            return {_STILL: node}
        for row in record_of(node).all_rows if all(map(is_constant, node.args[:-1])) else ():
            fits = row.at == "any" or (row.at == "oo" and values.abs_lower() > _LARGE)
            fits = fits and (row.side is None or SIDES[row.side](values))
            if fits and (row.when is None or holds(instance_of_condition(row.when, node.args))):
                return self._split(instance(row.formula, node.args))
        return {_STILL: node}

    def _term(self, wave: Wave, tree: Node) -> _Term:
        amplitude, exponent = self.f.like(tree), self.f.like(self._exponent(wave))
        if not wave:
            return _Term(amplitude, amplitude, exponent)
        term = _Term(
            self.f.like(call("mul", tree, call("exp", exponent.tree))), amplitude, exponent
        )
        rate, width = self.f.like(derivative(exponent.tree)), self.x.high - self.x.low
        speed = rate.enclosure(self.x).imag
        if abs(speed) * width < self.many:
            return term
        if not abs(speed) * width > self.many / 2:  # a stationary point may be near
            raise _Unsuited
        level = exponent.enclosure(self.x).real.upper().exp()
        size = self.goal.excess(amplitude.enclosure(self.x) * level * width)
        if size == math.inf:
            raise _Unsuited
        # On the far side, P(x + ih) = P(x) + ih·(a mean of P′ over the rectangle).
        wanted = (max(size, 0) + _SPARE_BITS) * speed.sgn() * math.log(2)
        highest = (_HEADROOM * wanted / speed.abs_lower()).mid()
        rectangle = acb(self.x.ball().real, highest.union(arb(0)))
        slope = rate.on_box(rectangle).imag
        height = (wanted / slope.abs_lower()).mid()
        if not abs(height) < abs(highest):
            raise _Unsuited
        fall = (-height * slope).upper().exp()
        across = _bound_in_parts(amplitude, rectangle) * level * fall * width
        if not (across < self.goal.tolerance and exponent.is_analytic(rectangle)):
            raise _Unsuited
        return term._replace(height=height, across=across)

    def _exponent(self, wave: Wave) -> Node:
        """Polynomial phases are added up exactly, so that two that nearly cancel leave no width."""
        polynomial, others = fmpq_poly(), []
        for phase, count in wave:
            match phase:
                case Call("mul", (Call("I"), real)) if (p := as_polynomial(real)) is not None:
                    polynomial += count * p
                case _:
                    others.append(call("mul", count, phase))
        exact = call("mul", Call("I"), polynomial_tree(polynomial, self.f.variable))
        return call("add", exact, *others)

    def _leg(self, term: _Term, foot: arb) -> acb:
        """∫ from the foot straight up, or down, by the term's height.

        Where the waves are fastest it dies out well before that, and the rest is only bounded.
        """
        g, height = term.g, term.height
        assert height is not None
        line, rest = acb(foot, height.union(arb(0))), arb(0)
        slope = g.like(derivative(term.exponent.tree)).on_box(line).imag * height.sgn()
        most = term.amplitude.bound(line) * term.exponent(foot).real.exp() * abs(height)
        if slope > 0 and most.is_finite():
            enough = ((max(self.goal.excess(most), 0) + _SPARE_BITS) * math.log(2) / slope).upper()
            if enough < abs(height):
                height, rest = enough * height.sgn(), most * (-enough * slope).exp()
        direction = call("mul", Call("I"), 1 if height > 0 else -1)
        step = call("mul", direction, Name(g.variable))
        path, mirrored = (call("add", to_mpq(foot), s) for s in (step, call("neg", step)))
        turned = g.like(call("mul", direction, _along(g.tree, path, mirrored)))
        return by_panels(turned, arb(0), abs(height), self.rule, self.goal) + uncertain(rest)


def _bound_in_parts(g: Integrand, rectangle: acb, halvings: int = _MOST_HALVINGS) -> arb:
    """A rectangle is long and flat, so where it gives no bound, its halves may."""
    if (most := g.bound(rectangle)).is_finite() or not halvings:
        return most
    x, y = rectangle.real, rectangle.imag
    for end in (x.lower(), x.upper()):
        part = _bound_in_parts(g, acb(x.mid().union(end), y), halvings - 1)
        if not part.is_finite():
            return part
        most = most.max(part) if most.is_finite() else part
    return most


def _along(node: Node, path: Node, mirrored: Node) -> Node:
    """The tree with the path for its variable. A reflection sees the path's mirror image."""
    if not isinstance(node, Call):
        return path if isinstance(node, Name) else node
    if node.name == "reflection":
        path, mirrored = mirrored, path
    return Call(node.name, tuple(_along(argument, path, mirrored) for argument in node.args))


def _phase(z: Node) -> tuple[Node, int]:
    """The exponent as ±1 times a tree, so that exp(iz) and exp(−iz) are seen to cancel."""
    match z:
        case Call("mul", (Call("neg", (unit,)), *rest)):
            return call("mul", unit, *rest), -1
        case Call("neg", (inner,)):
            phase, sign = _phase(inner)
            return phase, -sign
    return z, 1


def _sum(pairs: list[tuple[Wave, Node]]) -> Waves:
    grouped: dict[Wave, list[Node]] = {}
    for wave, amplitude in pairs:
        grouped.setdefault(wave, []).append(amplitude)
    if len(grouped) > _MOST_WAVES:
        raise _Unsuited
    return {
        wave: call("add", *parts) if len(parts) > 1 else parts[0] for wave, parts in grouped.items()
    }


def _product(left: Waves, right: Waves) -> Waves:
    pairs: list[tuple[Wave, Node]] = []
    for v, f in left.items():
        for w, g in right.items():
            counts = dict(v)
            for phase, count in w:
                counts[phase] = counts.get(phase, 0) + count
            pairs.append((frozenset(item for item in counts.items() if item[1]), call("mul", f, g)))
    return _sum(pairs)
