"""Proofs that a formula is even or odd about a point, from the parities of its parts."""

from typing import NamedTuple

from gmpy2 import mpq

from exactquad.formula.constants.questions import is_zero, rational
from exactquad.formula.evaluate.balls import integer_power, may_be_complex
from exactquad.formula.functions.catalogue import record_of
from exactquad.formula.functions.lowering import template
from exactquad.formula.tree import Call, Name, Node, Number, call, is_constant

EVEN, ODD = 1, -1
_ZERO = Number(mpq(0))


class _Symmetry(NamedTuple):
    """A function of u that is even, or else a constant ``offset`` plus an odd function."""

    parity: int
    offset: Node = _ZERO
    is_linear: bool = False  # and not constant

    @property
    def pure(self) -> int:
        """The parity of the function itself; 0 if it has none."""
        return self.parity if self.parity == EVEN or is_zero(self.offset) else 0


def parity_about(tree: Node, centre: Node) -> int:
    """`EVEN` or `ODD` if f(centre − u) = ±f(centre + u) is proved, and otherwise 0.

    That holds for real u wherever both sides have a value, except at the jumps of a floor.
    """
    found = _symmetry(tree, centre)
    return found.pure if found else 0


def _symmetry(node: Node, centre: Node) -> _Symmetry | None:
    if isinstance(node, Name):
        return _Symmetry(ODD, centre, is_linear=True)
    if is_constant(node):
        return _Symmetry(EVEN)
    if not isinstance(node, Call):
        return None
    parts = [_symmetry(argument, centre) for argument in node.args]
    found = [part for part in parts if part]
    if len(found) < len(parts):
        return None
    if all(part.parity == EVEN for part in found):
        return _Symmetry(EVEN)
    varying = [i for i, argument in enumerate(node.args) if not is_constant(argument)]
    is_scaling = len(varying) == 1 and (node.name == "mul" or (node.name, varying) == ("div", [0]))
    if is_scaling or (node.name in ("add", "neg") and all(found[i].parity == ODD for i in varying)):
        offsets = (found[i].offset if i in varying else a for i, a in enumerate(node.args))
        factors = [a for a in node.args if is_constant(a)] if is_scaling else []
        is_linear = len(varying) == 1 and found[varying[0]].is_linear
        is_linear = is_linear and all(is_zero(factor) is False for factor in factors)
        return _Symmetry(ODD, Call(node.name, tuple(offsets)), is_linear)
    if node.name in ("mul", "div"):
        parities = [part.pure for part in found]
        return _Symmetry((-1) ** parities.count(ODD)) if all(parities) else None
    if node.name == "pow" and found[0].pure and (power := integer_power(node)) is not None:
        return _Symmetry(ODD if power % 2 else EVEN)
    if record_of(node).parity_by_order and varying == [1] and found[1].pure:
        order = rational(node.args[0])
        if order is not None and order >= 0 and order.denominator == 1:
            return _Symmetry(ODD if order % 2 else EVEN)
    return _of_function(node, found[0]) if len(found) == 1 else None


def _of_function(node: Call, z: _Symmetry) -> _Symmetry | None:
    """The argument is a constant plus an odd function."""
    record = record_of(node)
    if node.name == "floor":  # ⌊c + v⌋ + ⌊c − v⌋ = 2c − 1 if 2c is whole and c + v is not
        twice = rational(call("mul", 2, z.offset))
        if (
            z.is_linear
            and twice is not None
            and twice.denominator == 1
            and not may_be_complex(node)
        ):
            return _Symmetry(ODD, Number((twice - 1) / 2))
        return None
    if record.period:
        period, parities = record.period
        quarters = rational(call("div", call("mul", 4, z.offset), template(period)))
        parity = (
            parities[int(quarters) % 4] if quarters is not None and quarters.denominator == 1 else 0
        )
    else:
        parity = record.parity if z.pure else 0
    return _Symmetry(parity) if parity else None
