"""The ball forms as the evaluators call them: those of the records, made tight on wide balls, and
weighed against the budget."""

from collections.abc import Callable

from flint import acb

from exactquad.formula.functions.catalogue import RECORDS
from exactquad.formula.functions.record import Function
from exactquad.formula.functions.vocabulary import ELEMENTARY
from exactquad.formula.functions.weighing import weighed
from exactquad.formula.functions.wide_balls import tightened


def _evaluator(record: Function) -> Callable[..., acb]:
    assert record.ball
    evaluate = record.ball.evaluate
    return tightened(record, evaluate if record.name in ELEMENTARY else weighed(record, evaluate))


BALL_FORMS = {
    (name, arity): record.ball._replace(evaluate=_evaluator(record))
    for (name, arity), record in RECORDS.items()
    if record.ball and arity
}
# A quick value rests on polynomials that are kept for each order, so it suits only a constant one.
OF_VARYING_ORDER = {
    name: _evaluator(record._replace(ball=record.ball._replace(quick=None)))
    for (name, _), record in RECORDS.items()
    if record.ball and record.ball.quick
}
BALL_CONSTANTS = {
    name: record.ball.evaluate
    for (name, arity), record in RECORDS.items()
    if record.ball and not arity
}
