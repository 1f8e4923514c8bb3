"""Derivatives of trees. They give a Taylor coefficient its exact form, when that is needed."""

from functools import lru_cache

from gmpy2 import mpq

from exactquad.formula.constants.normal_form import Undecided
from exactquad.formula.functions.ball_steps import STEPS
from exactquad.formula.functions.catalogue import record_of
from exactquad.formula.functions.lowering import defined_by_identity, instance
from exactquad.formula.functions.vocabulary import HYPERGEOMETRIC
from exactquad.formula.tree import (
    Call,
    Name,
    Node,
    Number,
    call,
    is_constant,
    names,
    rewrite,
    substitute,
)


@lru_cache(maxsize=256)
def derivative(node: Node) -> Node:
    """The derivative of a lowered tree in one name. Raises `Undecided` if no rule is known."""
    if is_constant(node) or isinstance(node, Name):
        return Number(mpq(isinstance(node, Name)))
    if not isinstance(node, Call):
        raise Undecided
    args, record = node.args, record_of(node)
    varying = [i for i, argument in enumerate(args) if not is_constant(argument)]
    if node.name in ("add", "neg"):
        return Call(node.name, tuple(derivative(args[i]) for i in varying))
    if node.name == "mul":
        terms = (call("mul", *args[:i], derivative(args[i]), *args[i + 1 :]) for i in varying)
        return call("add", *terms)
    if node.name == "div":
        return derivative(call("mul", args[0], call("pow", args[1], -1)))
    if varying == [0] and node.name == "pow":
        outer = instance("b*a^(b - 1)", args)
    elif varying == [len(args) + record.variable] and record.derivative:
        outer = instance(record.derivative, args)
    elif varying == [len(args) - 1] and node.name in HYPERGEOMETRIC:
        p, raised = HYPERGEOMETRIC[node.name][0], (call("add", a, 1) for a in args[:-1])
        ratio = call("div", call("mul", 1, *args[:p]), call("mul", 1, *args[p:-1]))
        outer = call("mul", ratio, call(node.name, *raised, args[-1]))
    elif record.identity and node.name not in STEPS:
        return derivative(defined_by_identity(node))
    elif node.name == "pow":
        return derivative(instance("exp(b*log(a))", args))
    else:
        raise Undecided
    return call("mul", outer, derivative(args[varying[0]]))


def partial_derivative(tree: Node, name: str) -> Node:
    """The derivative in one of several names. Meanwhile the others pose as constants."""
    hidden = {other: Call(f"parameter {other}") for other in names(tree) - {name}}
    shown: dict[Node, Node] = {mask: Name(other) for other, mask in hidden.items()}
    return rewrite(derivative(substitute(tree, hidden)), lambda node: shown.get(node, node))
