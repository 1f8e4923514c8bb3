"""An integral whose limits or parameters are symbols, by an antiderivative that is entire."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from exactquad.arithmetic.balls import precision
from exactquad.budget import Budget
from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.ends import End
from exactquad.certify.exact.identities import unknowns_in
from exactquad.certify.exact.stretches import Unproved, lasting_terms
from exactquad.certify.exact.symbols import check_entire, unknowns, with_exponentials
from exactquad.certify.exact.writing import written
from exactquad.certify.expansions.scales import ONE
from exactquad.errors import InputError, OutOfTime, ran_out_of_time
from exactquad.formula.constants.parameters import trial_values
from exactquad.formula.constants.questions import enclose
from exactquad.formula.evaluate.symbolic import from_sympy
from exactquad.formula.functions.lowering import lower
from exactquad.formula.syntax.printing import brief, show
from exactquad.formula.tree import Name, Node, call, infinite_sign, names, rewrite, substitute, walk
from exactquad.propose.antiderivatives import Integrator
from exactquad.propose.claims import DEAD_ENDS, antiderivatives, as_tree
from exactquad.propose.polynomials import factorise
from exactquad.propose.terms import Reader
from exactquad.reference.exact.numeric import FAILURES
from exactquad.reference.exact.values import TooLarge, to_expression
from exactquad.reference.request import Request
from exactquad.result import Result, Status, Step, ball_of

_BITS = 256
_ADVICE = "give values with --set (values= in Python)"


def of_symbols(
    request: Request, solve: Callable[[Request], Result], budget: Budget, digits: int, explain: bool
) -> Result:
    """The closed form, or an `InputError` that says why there is none."""
    assert request.formula is not None
    if request.points:
        raise InputError(f"symbols and break points exclude each other; {_ADVICE}")
    variable = request.formula.variable
    plain = rewrite(request.formula.lowered, lambda n: Name(n.text) if isinstance(n, Name) else n)
    f, why = with_exponentials(plain, variable), "no antiderivative was found"
    with precision(_BITS):
        for proposal in _proposals(f, variable, budget):
            primitive = with_exponentials(proposal, variable)
            try:
                divisors = check_entire(f, primitive, variable, factorise)
                value = _difference(request, primitive, budget)
                _require_in_a_ball(request, value, solve)
            except (OutOfTime, TooLarge):
                raise
            except FAILURES as error:
                if ran_out_of_time(error):  # in the trial, whose digits nobody asked for
                    raise OutOfTime(str(error.__context__)) from None
                why = str(error) if isinstance(error, Unproved) else why
                continue
            zeros = " or ".join(f"{show(divisor)} = 0" for divisor in divisors)
            notes = (f"The closed form does not hold where {zeros}.",) if zeros else ()
            grounds = (
                f"F = {show(primitive)}. Checked: F' is the integrand, by exact algebra, and F "
                f"is entire in {variable}."
            )
            step = Step(brief(request.a), brief(request.b), "antiderivative", grounds, 0)
            result = Result(value, 0, Status.EXACT, "antiderivative", 0, digits=digits, notes=notes)
            return replace(result, plan=(step,) if explain else ())
    raise InputError(
        f"with symbols, an integral needs an antiderivative that is entire in {variable}, and "
        f"{why}; {_ADVICE}"
    )


def _proposals(f: Node, variable: str, budget: Budget) -> Iterator[Node]:
    points = unknowns(names(f) | {variable})
    with suppress(*DEAD_ENDS):
        if len(points) == 1:
            yield from antiderivatives(Integrand(f, variable, budget), points[variable].ball().real)
            return
        reader = Reader({name: point.form for name, point in points.items()}, factorise)
        (x,) = unknowns_in(points[variable].form)
        yield as_tree(Integrator(reader, x).integral(reader.form(f)), x)


def _difference(request: Request, primitive: Node, budget: Budget) -> Any:
    """F(b) − F(a), in the caller's own symbols."""
    assert request.formula is not None
    variable = request.formula.variable
    symbols = {n.text: n for n in walk(request.formula.tree) if isinstance(n, Name)}

    def at(limit: Node) -> Node:
        if not (side := infinite_sign(limit)):
            return substitute(primitive, {**symbols, variable: limit})
        if names(primitive) - {variable}:
            raise Unproved("whether it has a limit at infinity depends on the parameters")
        terms = lasting_terms(Integrand(primitive, variable, budget), End(None, side))
        if terms.keys() != {ONE}:
            raise Unproved("this one has no limit at infinity")
        return written(terms[ONE])

    return to_expression(call("add", at(request.b), call("neg", at(request.a))))


def _require_in_a_ball(request: Request, value: Any, solve: Callable[[Request], Result]) -> None:
    """At one set of values, the closed form must lie in the certified ball."""
    assert request.formula is not None
    formula = request.formula
    outside = call("add", formula.at(call("add", 0)), request.a, request.b)
    values = trial_values(outside)[-1]
    inner = {name: tree for name, tree in values.items() if name != formula.variable}
    a, b = (substitute(limit, values) for limit in (request.a, request.b))
    number = solve(
        replace(request, formula=replace(formula, tree=substitute(formula.tree, inner)), a=a, b=b)
    )
    z = enclose(lower(substitute(from_sympy(value), values)), _BITS)
    ball = ball_of(number, _BITS)
    if number.status is Status.ESTIMATED or not (z.is_finite() and z.overlaps(ball)):
        raise Unproved("this one could not be confirmed at trial values")
