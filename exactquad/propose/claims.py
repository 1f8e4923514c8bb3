"""The search for claims about an integrand on one stretch: directly, and after substitutions."""

from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain

from flint import acb, arb
from gmpy2 import mpq

from exactquad.arithmetic.balls import to_mpq
from exactquad.budget import tick
from exactquad.certify.analysis.branches import branch_at
from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.exact.check import Claim
from exactquad.certify.exact.identities import Unknown, product, unknowns_in
from exactquad.certify.exact.stretches import Stretch, Unproved, limit
from exactquad.certify.exact.table import Entry
from exactquad.certify.exact.writing import in_real_terms, kept, parts, reciprocal, written
from exactquad.formula.constants.closed_forms import form_of, log
from exactquad.formula.constants.normal_form import Atom, Form, Undecided, Undefined, powers
from exactquad.formula.constants.vanishing import enclosure, is_real
from exactquad.formula.evaluate.balls import integer_power
from exactquad.formula.evaluate.exact import rational_value
from exactquad.formula.functions.lowering import instance
from exactquad.formula.tree import Call, Name, Node, Number, call, rewrite, substitute, walk
from exactquad.propose import patterns, rows
from exactquad.propose.antiderivatives import Integrator
from exactquad.propose.polynomials import NoRule, factorise, holds, in_lowest_terms, varying_terms
from exactquad.propose.substitutions import (
    CIRCULAR,
    Change,
    agrees,
    by_inverse,
    changes,
    common_rate,
    value_at,
    varying_calls,
)
from exactquad.propose.terms import Reader

DEAD_ENDS = (NoRule, Unproved, Undecided, Undefined)
_MOST_DEPTH, MOST_PROBLEMS = 3, 18  # of substitutions; cost only
FEW_PROBLEMS = 7  # for a part or a variant of the integrand
_MOST_NODES = 1500
_SHORT = 7  # a little over one period
_ELEMENTARY = {"add", "mul", "neg", "div", "pow", "sqrt", "exp", "log", "pi", "I", "sin", "cos"}


@dataclass(frozen=True)
class _Problem:
    """The integrand ``g`` in the variable ``u``, which is ``point`` at the stretch's own point."""

    g: Node
    u: Node
    point: acb
    depth: int = 0


class _Near(Unknown):
    """An unknown that may be complex, as exp(i·x) is."""

    def __init__(self, name: Name, point: acb) -> None:
        super().__init__(name, abs(point))
        self._direction = point.mid() / abs(point).mid()

    def ball(self) -> acb:
        return super().ball() * self._direction.mid()


def claims(f: Integrand, stretch: Stretch, most: int = MOST_PROBLEMS) -> Iterator[Claim]:
    """Claims that may be true, the simplest first, from at ``most`` so many substitutions."""
    x, point = Name(f.variable), stretch.point()
    branch = branch_at(f, point)
    tree = f.tree if branch is None or _is_reflected(branch.tree) else branch.tree
    start = _Problem(tree, x, acb(point))
    waiting, seen = deque([iter([start])]), set[str]()
    a, b = (end.place for end in stretch.ends)
    # Over many periods tan x would need a cut in each, and exp(i·x) needs none.
    rounds, is_long = 0, not (a and b and b.ball() - a.ball() < _SHORT)
    while waiting and (len(seen) < most or rounds < 2):
        for problem in waiting.popleft():
            tick()
            if len(seen) >= most:
                break
            key = problem.point.str(15, radius=False)
            if key in seen or len(walk(problem.g)) > _MOST_NODES:
                continue
            seen.add(key)
            with suppress(*DEAD_ENDS):
                yield from _direct(f, stretch, problem)
            if problem is start:
                with suppress(*DEAD_ENDS):
                    yield from patterns.claims(tree, x, stretch)
            if getattr(problem.u, "name", "") in ("asin", "acos"):
                with suppress(*DEAD_ENDS):
                    for claim in _on_the_circle(problem.g, x, problem.point.real):
                        yield Claim(substitute(claim.antiderivative, {x.text: problem.u}))
            if problem.depth < _MOST_DEPTH:
                waiting.append(_following(f, stretch, problem))
        rounds += 1
        if rounds == (1 if is_long else 2):
            with suppress(*DEAD_ENDS):
                yield from _on_the_circle(tree, x, point)
        if rounds == 2 and most == MOST_PROBLEMS:
            with suppress(*DEAD_ENDS):
                yield from _term_by_term(f.like(tree), stretch)


def _term_by_term(f: Integrand, stretch: Stretch) -> Iterator[Claim]:
    """Each term of a sum may need a substitution of its own. Rows must share theirs."""
    if isinstance(f.tree, Call) and f.tree.name == "add":
        found = []
        for term in f.tree.args:
            if (claim := next(claims(f.like(term), stretch, FEW_PROBLEMS), None)) is None:
                return
            found.append(claim)
        if len(shared := {claim.u for claim in found if claim.entries} or {None}) == 1:
            entries = tuple(entry for claim in found for entry in claim.entries)
            yield Claim(call("add", *(c.antiderivative for c in found)), entries, shared.pop())


def antiderivatives(f: Integrand, near: arb) -> Iterator[Node]:
    """Those that may hold around a point."""
    stretch = Stretch(*(Number(to_mpq(near) + k) for k in (0, 1)))
    return (claim.antiderivative for claim in claims(f, stretch) if not claim.entries)


def _is_reflected(tree: Node) -> bool:
    return any(getattr(node, "name", "") == "reflection" for node in walk(tree))


def _following(f: Integrand, stretch: Stretch, problem: _Problem) -> Iterator[_Problem]:
    x = Name(f.variable)
    with suppress(*DEAD_ENDS):
        found = chain(_to_a_rows_range(f, stretch, problem), changes(problem.g, x, problem.point))
        for change in found:
            point = value_at(change.u, problem.point)
            is_usable = point.imag.is_zero() and not point.contains(0)
            if is_usable and agrees(problem.g, change, problem.point):
                u = rewrite(substitute(change.u, {x.text: problem.u}), _tidied)
                yield _Problem(change.g, u, point, problem.depth + 1)


def _tidied(node: Node) -> Node:
    """Without the factors of 1 and the terms of 0 that templates leave."""
    if not isinstance(node, Call):
        return node
    if (value := rational_value(node)) is not None:
        return Number(value)
    if node.name in ("add", "mul", "div"):
        idle, first = Number(mpq(node.name != "add")), int(node.name == "div")
        args = (*node.args[:first], *(a for a in node.args[first:] if a != idle))
        if node.name == "mul" and len(args) == 2 and args[0] == Number(mpq(-1)):
            return call("neg", args[1])
        return Call(node.name, args) if len(args) > 1 else args[0]
    return node


def _limits(f: Integrand, stretch: Stretch, u: Node) -> list[Form | None]:
    """Those of u, with an infinite one last."""
    try:
        return sorted((limit(f.like(u), end) for end in stretch.ends), key=_size)
    except DEAD_ENDS:
        return [None, None]


def _size(z: Form | None) -> float:
    return float("inf") if z is None else float(abs(enclosure(z, 32)).mid())


def _to_a_rows_range(f: Integrand, stretch: Stretch, problem: _Problem) -> Iterator[Change]:
    x, (first, last) = Name(f.variable), _limits(f, stretch, problem.u)
    if first is None:
        return
    start = written(first, real=False)
    if last is None:
        width = Form.of(1 if problem.point.real > enclosure(first, 64).real else -1)
    elif not (width := last - first).terms:
        return
    scale = written(width, real=False)
    u = instance("(z - a)/b", (start, scale, x))
    yield by_inverse(problem.g, x, u, instance("a + b*z", (start, scale, x)))
    if first.terms and last is None:
        yield by_inverse(problem.g, x, call("div", start, x), call("div", start, x))


def _reader(x: Name, point: acb) -> tuple[Reader, Atom]:
    unknown = Unknown(x, point.real) if point.imag.is_zero() else _Near(x, point)
    (atom,) = unknowns_in(unknown.form)
    return Reader({x.text: unknown.form}, factorise), atom


def _direct(f: Integrand, stretch: Stretch, problem: _Problem) -> Iterator[Claim]:
    """An elementary antiderivative is best, then rows of the table, then any antiderivative."""
    x = Name(f.variable)
    reader, t = _reader(x, problem.point)
    z, integrator = reader.form(problem.g), Integrator(reader, t)

    def claim(rest: Form, entries: tuple[Entry, ...] = ()) -> Claim:
        primitive = as_tree(integrator.integral(rest), t)
        return Claim(substitute(primitive, {x.text: problem.u}), entries, problem.u)

    def by_rows() -> Iterator[Claim]:
        first, last = _limits(f, stretch, problem.u)
        high = "oo" if last is None else "1" if last.rational == 1 else None
        if first is not None and not first.terms and high and problem.point.real > 0:
            with suppress(*DEAD_ENDS):
                entries, rest = rows.match(z, reader, t, high)
                if entries:
                    yield claim(rest, tuple(entries))

    kinds = {a.name for p in z.terms for a, r in p if a.name == "log" or r.denominator > 1}
    if rows_first := kinds >= {"log", "base"}:  # parts would be long
        yield from by_rows()
    whole = None
    with suppress(*DEAD_ENDS):
        whole = claim(z)
    if whole is None and (lowest := in_lowest_terms(z)) != z and len(lowest.terms) < len(z.terms):
        with suppress(*DEAD_ENDS):
            whole = claim(z := lowest)
    if whole and {getattr(n, "name", "add") for n in walk(whole.antiderivative)} <= _ELEMENTARY:
        yield whole
        whole = None
    if not rows_first:
        yield from by_rows()
    if whole:
        yield whole


def as_tree(primitive: Form, x: Atom) -> Node:
    """Without its constant term, and in real terms unless that would hide a complex logarithm or
    root that the check must meet again in the derivative."""
    factors = {factor for p in primitive.terms for factor in p}
    roots = [a.args[0] for a, r in factors if a.name == "base" and r.denominator > 1]
    has_complex_root = any(holds(z, x) and not is_real(z) for z in roots)
    if not has_complex_root and not any(a.name == "polylog" for a, _ in factors):
        with suppress(Undecided):
            real = in_real_terms(primitive)
            primitive = real if parts(real) else primitive
    return written(varying_terms(primitive, x), real=False)


def _on_the_circle(f: Node, x: Name, point: arb) -> Iterator[Claim]:
    """With w = exp(i·frequency·x), a function of sines and cosines is a rational one."""
    calls = varying_calls(f)
    waves = [call("sin", call("mul", Call("I"), *n.args)) for n in calls if n.name == "exp"]
    if not (frequency := common_rate(calls + waves, x, CIRCULAR)):
        return
    if any(n.name == "sqrt" or (n.name == "pow" and integer_power(n) is None) for n in calls):
        return
    outer, unknown = _reader(x, acb(point))
    for multiple in (2, 1):
        with suppress(*DEAD_ENDS):
            rate = instance("I*a*b", (frequency, Number(mpq(multiple))))
            w = outer.form(u := instance("exp(a*z)", (rate, x)))
            turns = written(outer.form(x) - log(w) * reciprocal(form_of(rate)), real=False)
            change = by_inverse(f, x, u, instance("a + log(z)/b", (turns, rate, x)))
            reader, t = _reader(x, enclosure(w, 128))
            primitive = Integrator(reader, t).integral(reader.form(change.g))
            back = _unfactored(written(primitive, real=False), x, w)
            yield Claim(as_tree(_without_winding(back, unknown), unknown))


def _unfactored(tree: Node, x: Name, value: Form) -> Form:
    """The form of a tree at a value, with nothing factored."""
    return Reader({x.text: value}, lambda z, linear: [(z, 1)]).form(tree)


def _without_winding(z: Form, x: Atom) -> Form:
    """log(w − r) jumps as w circles r, and log w + log(1 − r/w) does not."""

    def unwound(a: Atom) -> Form:
        inner = a.args[0]
        moving = varying_terms(inner, x)
        if not (fixed := inner - moving).terms or len(moving.terms) > 1:
            return Form.of(a)
        larger = moving if _size(moving) > _size(fixed) * (1 + 1e-9) else fixed
        found = log(larger) + kept("log", (inner - larger) * reciprocal(larger) + 1)
        turns = round(float(enclosure(Form.of(a) - found + 1, 32).imag.mid() / arb.pi()))
        return found + form_of(instance("I*pi*z", (Number(mpq(turns)),)))

    def factor(a: Atom, r: mpq) -> Form:
        is_log = a.name == "log" and r > 0 and holds(Form.of(a), x)
        return unwound(a) ** int(r) if is_log else powers({a: r})

    return sum((product(factor(a, r) for a, r in p) * c for p, c in z.terms.items()), Form())
