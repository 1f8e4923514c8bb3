"""A certified number becomes a proved closed form, or gains a conjecture, or stays as it is."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from flint import arb
from gmpy2 import mpq

from exactquad.arithmetic.balls import (
    bits_for,
    digits_held,
    log2_size,
    precision,
)
from exactquad.arithmetic.digits import exact_text
from exactquad.arithmetic.rational import to_fraction
from exactquad.budget import Budget, GaveUp
from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.exact.identities import product
from exactquad.certify.exact.stretches import Stretch
from exactquad.certify.exact.writing import in_real_terms, written
from exactquad.certify.ranges import Segment, read_path
from exactquad.errors import InputError, ran_out_of_time
from exactquad.formula.constants import questions
from exactquad.formula.constants.closed_forms import apply
from exactquad.formula.constants.logarithms import with_logarithms_cancelled
from exactquad.formula.constants.normal_form import Form
from exactquad.formula.constants.sizes import detail_bits
from exactquad.formula.constants.values import enclose_value
from exactquad.formula.constants.vanishing import enclosure, vanishes
from exactquad.formula.functions.lowering import lower
from exactquad.formula.reading import Formula
from exactquad.formula.syntax.printing import show
from exactquad.formula.tree import (
    INFINITY,
    MINUS_INFINITY,
    Call,
    Name,
    Node,
    Number,
    call,
    infinite_sign,
    substitute,
)
from exactquad.propose import conjectures, relations
from exactquad.propose.claims import DEAD_ENDS
from exactquad.propose.proofs import Proof, prove
from exactquad.propose.spellings import spellings
from exactquad.reference.exact.explanation import method_of, steps_of
from exactquad.reference.exact.values import as_value, to_expression
from exactquad.reference.formulas import along
from exactquad.reference.request import Request
from exactquad.result import MAY_BE_ZERO, Result, Status, ball_of, noted

CONJECTURE = "Conjecture, not proved:"
NO_FORM = "No closed form was"
NOT_CERTIFIED = f"{NO_FORM} sought, since the number itself is not certified."
# Not even a slip in a search may cost the number.
FAILURES = (Exception,)

# These set only how hard we try.
_WORKING_BITS = 256
_PROOF_SHARE, _LEAST_SECONDS, _MOST_SHARE = 0.2, 2, 0.6  # of the time that is left
_CONJECTURE_SHARE = 0.4
_DEARER = 10  # a conjecture needs a budget of about this many times the number's own time
_SEARCH_DIGITS = 80
_MOST_DIGITS = 2000
_MOST_DETAIL = 2048  # bits of the formula's constants that raise the working precision
_WEIGHT_OF_I = 20  # characters, in the choice of the shortest form

Compute = Callable[[int, Budget], Result]  # the same integral, to so many digits


def with_closed_form(
    result: Result,
    request: Request,
    constants: Sequence[Node],
    compute: Compute,
    budget: Budget,
    *,
    digits: int,
    principal: bool,
    explain: bool,
) -> Result:
    """Whatever goes wrong in the search, the number is kept."""
    if result.status is Status.EXACT:
        return result
    formula = request.formula
    if result.status is not Status.CERTIFIED or formula is None or not formula.is_numeric:
        return noted(result, NOT_CERTIFIED)
    is_dear = _DEARER * budget.used() > budget.seconds and result.digits < _SEARCH_DIGITS
    if proved := proved_form(result, request, budget, digits, principal, explain):
        return proved
    if is_dear:
        return noted(result, f"{NO_FORM} proved, and too little time is left for a conjecture.")
    return with_conjecture_sought(result, request, constants, compute, budget)


def proved_form(
    result: Result,
    request: Request,
    budget: Budget,
    digits: int,
    principal: bool = False,
    explain: bool = False,
) -> Result | None:
    """The exact result for a certified one, if a closed form is proved."""
    formula = request.formula
    assert formula is not None
    with suppress(*FAILURES):
        with allowance(budget, _PROOF_SHARE) as meter:
            search = _Search(formula, request)
            proofs = search.proofs(meter, principal)
        with allowance(budget, _PROOF_SHARE):
            if proofs and (value := _value_in(result, proofs)) is not None:
                plan = tuple(steps_of(proofs, formula.variable)) if explain else ()
                method = method_of([proof for _, proof in proofs])
                return replace(as_exact(result, value, method), digits=digits, plan=plan)
    return None


def with_conjecture_sought(
    result: Result,
    request: Request,
    constants: Sequence[Node],
    compute: Compute,
    budget: Budget,
    share: float = _CONJECTURE_SHARE,
    search_digits: int = _SEARCH_DIGITS,
    edges: Sequence[Node] = (),
) -> Result:
    """The result with a conjecture, or with a note on why there is none.

    For a region, ``edges`` are the integrand along its edges, whose scales count too.
    """
    assert request.formula is not None
    try:
        with allowance(budget, share) as meter:
            search = _Search(request.formula, request, search_digits, edges)
            return search.conjectured(result, constants, lambda digits: compute(digits, meter))
    except FAILURES as error:
        why = (
            "ran out of time"
            if ran_out_of_time(error)
            else "did not reach the digits that it needs"
        )
        return noted(result, f"{NO_FORM} proved, and the search for a conjecture {why}.")


@contextmanager
def allowance(budget: Budget, share: float) -> Iterator[Budget]:
    """A share of the time that is left; a larger one, if that is little."""
    with budget.rest(share=max(share, budget.share_of(_LEAST_SECONDS, _MOST_SHARE))) as part:
        yield part


def as_exact(result: Result, value: Any, method: str) -> Result:
    """The result with a proved closed form in the place of its number."""
    notes = tuple(note for note in result.notes if MAY_BE_ZERO not in note)
    return replace(
        result, value=value, error=0, status=Status.EXACT, method=method, notes=notes, plan=()
    )


def _value_in(result: Result, proofs: list[tuple[Segment, Proof]]) -> Any:
    """The shortest way to write the proved value; None unless that lies in the certified ball."""
    form = sum((proof.form * segment.span.sign for segment, proof in proofs), Form())
    bits = max(bits_for(result.digits) + 32, _WORKING_BITS)
    with precision(bits):
        truth = enclosure(form, bits)
        trees: list[Node] = []
        if not (truth.is_finite() and truth.overlaps(ball_of(result, bits))):
            return None
        with suppress(*DEAD_ENDS):
            for tree in _spellings(form):  # one by one, since a later one may fail
                trees.append(tree)
        if truth.is_zero() or form.rational is not None:
            return to_fraction(form.rational or mpq(0))
        trees.append(call("add", *(call("mul", s.span.sign, proof.tree) for s, proof in proofs)))
        values = []
        for tree in dict.fromkeys(trees):
            with suppress(InputError):
                z = enclose_value(value := as_value(tree), bits)
                if z.is_finite() and z.overlaps(truth) and z.overlaps(ball_of(result, bits)):
                    values.append(value)
    return min(values, key=_untidiness, default=None)


def _spellings(form: Form) -> Iterator[Node]:
    """In real terms, and in each other spelling that is proved equal."""
    real = in_real_terms(form)
    yield written(real, real=False)
    for factors in spellings(real):
        gap = product(apply("pow", p, Form.of(k)) for p, k in factors) - real
        if vanishes(with_logarithms_cancelled(gap)):
            yield call("mul", *(call("pow", written(p, real=False), k) for p, k in factors))


def _untidiness(value: Any) -> int:
    """Its length, where an imaginary unit counts for much."""
    text = exact_text(value)
    return len(text) + _WEIGHT_OF_I * text.count("I")


@dataclass(frozen=True)
class _Search:
    formula: Formula
    request: Request
    digits: int = _SEARCH_DIGITS
    edges: Sequence[Node] = ()

    @cached_property
    def path(self) -> list[Segment]:
        """The range, or the sides of a polygon."""
        return read_path(self.request.a, self.request.b, self.request.points)

    @property
    def tree(self) -> Node:
        """The integrand, with a variable that has lost any SymPy symbol."""
        variable = self.formula.variable
        return substitute(self.formula.lowered, {variable: Name(variable)})

    def proofs(self, meter: Budget, principal: bool) -> list[tuple[Segment, Proof]]:
        """One for each segment of the path, or none."""
        found, variable = [], self.formula.variable
        for segment in self.path:
            span = segment.span
            f = Integrand(along(self.tree, variable, segment), variable, meter)
            low = span.low.node if span.low else MINUS_INFINITY
            high = span.high.node if span.high else INFINITY
            assert low is not None and high is not None
            with precision(
                _WORKING_BITS + 2 * min(span.detail + detail_bits(f.tree), _MOST_DETAIL)
            ):
                if (proof := prove(f, Stretch(low, high), principal)) is None:
                    return []
            found.append((segment, proof))
        return found

    def conjectured(
        self, result: Result, given: Sequence[Node], compute: Callable[[int], Result]
    ) -> Result:
        """A form is sought at one precision. It must then hold at twice that, and beyond the
        finest scale of the formula."""
        corners = (self.request.a, self.request.b, *self.request.points)
        limits = [lower(x) for x in corners if not infinite_sign(x)]
        found = conjectures.constants_of(self.tree, self.formula.variable, limits)
        first = _certified(result if result.digits >= self.digits else compute(self.digits))
        trees = (self.tree, *self.edges)
        finest = max(conjectures.finest_bits(tree, self.path, limits) for tree in trees)
        digits = 2 * self.digits + finest * math.log10(2)
        if (tree := _name(first, [*given, *found], self.digits)) is not None:
            if digits > _MOST_DIGITS:
                why = f"over {_MOST_DIGITS:,} digits would be needed to confirm a conjecture"
                return noted(result, f"{NO_FORM} proved, and {why} at this formula's scales.")
            second = _certified(result if result.digits >= digits else compute(int(digits)))
            if agreed := _agreed_digits(tree, second, int(digits)):
                return with_conjecture(result, to_expression(tree), agreed)
            miss = f"{exact_text(to_expression(tree))} comes very near, but not near enough"
            return noted(result, f"{NO_FORM} found: {miss}.")
        own = [show(c) for c in (*given, *found)]
        also = f"; and of {', '.join(own)}" if own else ""
        return noted(
            result,
            f"{NO_FORM} found. No antiderivative, symmetry or row of the table was proved, and at "
            f"{self.digits} digits the number is not among the short {relations.SEARCHED}{also}"
            ". Add constants with --constants (constants= in Python).",
        )


def with_conjecture(result: Result, conjecture: Any, agreement: str) -> Result:
    """The result with a conjecture, and the note that marks it."""
    note = f"{CONJECTURE} the integral is {exact_text(conjecture)}. {agreement}"
    return replace(result, conjecture=conjecture, notes=(note, *result.notes))


def _certified(result: Result) -> Result:
    if result.status is not Status.CERTIFIED:
        raise GaveUp
    return result


def _name(result: Result, own: Sequence[Node], digits: int) -> Node | None:
    """Each part of a complex number is named by itself."""
    with precision(bits := bits_for(digits)):
        z = ball_of(result, bits) * arb(1, 2.0**-bits)
    parts: list[Node] = []
    for x in (z.real, z.imag):
        name = Number(mpq(0)) if x.contains(0) else relations.name_of(x, own)
        if name is None:
            return None
        parts.append(name)
    return call("add", parts[0], call("mul", Call("I"), parts[1]))


def _agreed_digits(tree: Node, result: Result, digits: int) -> str:
    """A sentence on how well a form agrees with a result; empty if not to about these digits."""
    with precision(bits := bits_for(max(digits, result.digits)) + 64):
        z, guess = ball_of(result, bits), questions.enclose(tree, bits)
        if not (guess.is_finite() and guess.overlaps(z)):
            return ""
        if z.contains(0):
            places = digits_held(int(-log2_size(z))) if not z.is_zero() else digits
            return f"They agree to {places} decimal places." if places >= digits / 2 else ""
        return f"They agree to {result.digits} digits." if result.digits >= digits - 1 else ""
