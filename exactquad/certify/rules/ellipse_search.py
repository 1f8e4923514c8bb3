"""Choosing a Bernstein ellipse around a panel. Whichever is chosen, its bound is proved."""

import math
from typing import NamedTuple

from flint import arb, ctx

from exactquad.arithmetic.balls import log2_size, precision
from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.effort import Goal
from exactquad.certify.rules.covering import Covering, upper_rim
from exactquad.certify.rules.panels import Holomorphic
from exactquad.certify.rules.substitutions import Substituted

# These affect cost only. First, the precision of M.
BOUND_BITS = 64
_MOST_EXTRA = 4  # times the working precision, by which that may be raised
_SURE_BITS = 16  # a value with fewer correct bits calls for that

# The ellipses that are tried.
_FIRST_LOG2_RHO, _NARROW_LOG2_RHO = 2.0, 1.25
_LEAST_RHO = 1.2  # with no wider one, the panel is split
_FLAT = 16  # a bound that grows by less from the narrow ellipse to the first hardly depends on it
_MOST_TRIALS = 40  # of ever wider ellipses
_FEW_HALVINGS = 3  # of boxes; after more, a wider ellipse would take too many

# Boxes, weighed against the degree that they save.
_FEWEST_BOXES = 28  # that may cover an ellipse
_BITS_PER_BOX = 12  # for so many bits of the goal, there may be one more
_WORTH_A_BOX = 48  # degrees that halving a box must have a chance to save
_WORTH_A_BOUND = 32  # and likewise a wider ellipse

# A rim costs less than a covering where it succeeds, and more where it fails. Each is as wide as
# one of these degrees calls for, which are those of Gauss's rule on 32, 64, 96, … points.
_RIM_DEGREES = (62, 126, 190, 254, 318)
_LEAST_RIM_BITS = 116  # a lower goal gets the ellipses of 30 digits, and fewer nodes
_SPARE_BITS = 12  # by which M may exceed the size of the integral, at that degree
_LEAST_RIM_RHO = 1.5  # a narrower rim takes more boxes than a split would
_FEWEST_PAIRS, _PAIRS_IF_NARROW = 4, 15  # of boxes: the first, plus the second over (ρ − 1)²

# The degree.
_CONSTANT_BITS = 3  # log₂ of the rules' constants, rounded up
_USUAL_DEGREE = 250  # up to which one panel costs less than two, at any precision
_LONG_JOB = 2000  # evaluations


class Ellipse(NamedTuple):
    """The ``degree`` that a rule needs if |f| is at ``most`` this on the ellipse ``rho``."""

    degree: float
    rho: arb
    most: arb


def offset_bits(a: arb, b: arb) -> int:
    """The bits of a point in the panel that only say where the panel is."""
    return int(max(0, log2_size(a.union(b)) - log2_size(b - a)))


def best_ellipse(
    f: Holomorphic,
    a: arb,
    b: arb,
    goal: Goal,
    most_degree: float = math.inf,
    norm: arb | int = 1,
) -> Ellipse | None:
    """About the best ellipse; None if the panel should be split. See `EllipseRule.norm`."""
    while True:
        bits = (
            min(goal.work, BOUND_BITS + goal.work - goal.bits) + goal.bound_bits + offset_bits(a, b)
        )
        with precision(bits):
            if goal.by_rims and isinstance(f, Integrand) and f.is_elementary:
                best = _by_rim(f, a, b, goal, norm)
                return best if best and best.degree <= most_degree else None
            if (best := _search(f, a, b, goal, norm)) is not None:
                return best if best.degree <= most_degree else None
            # No split helps where a bound is mere rounding.
            if goal.bound_bits > _MOST_EXTRA * goal.work or not _is_rounding(f, (a + b).mid() / 2):
                return None
        goal.bound_bits += bits


def _is_rounding(f: Holomorphic, x: arb) -> bool:
    """Whether f's ball at a point is wide, and a higher precision narrows it."""
    if (value := f(x)).rel_accuracy_bits() >= _SURE_BITS:
        return False
    with precision(_MOST_EXTRA * ctx.prec):
        return bool(f(x).rel_accuracy_bits() >= _SURE_BITS + max(0, value.rel_accuracy_bits()))


def _by_rim(f: Integrand, a: arb, b: arb, goal: Goal, norm: arb | int) -> Ellipse | None:
    """Ever narrower ellipses are tried, for as long as one could need a lower degree."""
    best, most_degree = None, _most_degree(goal)
    most = arb.pos_inf()  # M on the last rim
    for degree in _RIM_DEGREES:
        size = 2 ** ((max(goal.bits, _LEAST_RIM_BITS) + _SPARE_BITS) / degree)
        if most_degree <= degree or size < _LEAST_RIM_RHO:
            break
        if not most.is_finite():  # within a rim that had a bound, no more boxes are needed
            pairs = _FEWEST_PAIRS + int(_PAIRS_IF_NARROW / (size - 1) ** 2)
        most = f.bound_within(upper_rim(a, b, rho := arb(size), pairs))
        if (ellipse := _with_degree(rho, most, (b - a) / 2 * norm, goal)).degree <= most_degree:
            best, most_degree = ellipse, ellipse.degree
    return best


def _with_degree(rho: arb, most: arb, factor: arb, goal: Goal) -> Ellipse:
    """``factor`` is the norm times the half-width."""
    degree = (goal.excess(most * factor) + _CONSTANT_BITS) / math.log2(rho) - 2
    return Ellipse(max(0, degree), rho, most)


def _search(f: Holomorphic, a: arb, b: arb, goal: Goal, norm: arb | int) -> Ellipse | None:
    covering, usual = Covering(f, a, b), _most_degree(goal)
    if isinstance(f, Substituted):
        found = (_with_degree(*pair, covering.half * norm, goal) for pair in f.ellipses(a, b))
        return min((ellipse for ellipse in found if ellipse.degree <= usual), default=None)
    least_rho = 2 ** (goal.bits / usual)

    def attempt(log2_rho: float, boxes: float) -> Ellipse:
        rho, most = covering.widest(2.0**log2_rho, least_rho, int(boxes), goal.bits / _WORTH_A_BOX)
        if rho < _LEAST_RHO:
            return Ellipse(math.inf, arb(1), arb.pos_inf())
        return _with_degree(arb(rho), most, covering.half * norm, goal)

    size = step = _FIRST_LOG2_RHO
    boxes = _FEWEST_BOXES + goal.bits // _BITS_PER_BOX
    best = attempt(size, boxes)
    if best.rho < 2.0**size or (covering.halvings > _FEW_HALVINGS and best.degree <= usual):
        return best if best.degree <= usual else None
    if best.degree > usual:
        narrow = attempt(_NARROW_LOG2_RHO, boxes)
        if narrow.degree <= usual:
            size, step, best = _NARROW_LOG2_RHO, _NARROW_LOG2_RHO / 3, narrow
        elif not best.most <= _FLAT * narrow.most:
            return None
        # Otherwise M is large and flat. No split would lower it, but a wide ellipse pays.
    for _ in range(_MOST_TRIALS):
        if (saving := best.degree * step / (size + step)) <= _WORTH_A_BOUND:
            break
        wider = attempt(size + step, min(boxes, saving / _WORTH_A_BOUND))
        is_better, is_whole = wider.degree < best.degree, not wider.rho < 2.0 ** (size + step)
        if is_better:
            size, best = math.log2(float(wider.rho)), wider
        if not (is_better and is_whole):
            step /= 3
    return best if best.degree <= usual else None


def _most_degree(goal: Goal) -> float:
    """A high degree is costly to set up, which pays only once the job has proved to be long."""
    usual = max(_USUAL_DEGREE, 0.8 * goal.bits + 60)
    return usual * min(4, 1 + goal.budget.evaluations // _LONG_JOB)
