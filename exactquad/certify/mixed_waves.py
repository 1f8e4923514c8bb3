"""A wave within a steady function, as in 1/⌊x⌋ or 1/(x² + sin x), as a sum of products.

Such a factor is Φ(x, v), where v is the wave's swing, in [−1, 1]. It is interpolated in v at n
points. Each value has an expansion, and so has each coefficient of the polynomial. If Φ is
holomorphic for |v| ≤ R, and there within M(x) of some function of x alone, then by Hermite's
formula the polynomial is off by at most M(x)·R/(R − 1)·(2/(R − 1))ⁿ.
"""

import math
from collections.abc import Iterator

from flint import arb, fmpq_poly
from gmpy2 import mpq

from exactquad.arithmetic.balls import to_fmpq
from exactquad.budget import tick
from exactquad.certify import spot_check
from exactquad.certify.analysis.periods import SWING, UNIT, Mixed
from exactquad.certify.closing import Closer
from exactquad.certify.expansions import integrals
from exactquad.certify.expansions.evaluation import expand
from exactquad.certify.expansions.expansion import Bound, Expansion, add
from exactquad.certify.expansions.failures import NoExpansion
from exactquad.certify.expansions.scales import ONE, Region
from exactquad.formula.tree import Name, Node, Number, call, substitute

Product = tuple[Node, Expansion]  # a periodic factor, and the expansion of the steady one

# These affect cost only.
_LEAST_RADIUS = 32  # R; each bit that is wanted adds one
_SPARE_BITS = 16
_MOST_POINTS = 256


def in_powers_of_swing(closer: Closer, mixed: Mixed, region: Region) -> list[Product]:
    """Products that add up to the factor, times |dx/dL|. The last is the interpolation's error."""
    if region.wedge:
        raise NoExpansion("a wave within it does not reach into the complex plane")
    radius = arb(_LEAST_RADIUS + closer.goal.bits)
    spread, gain = _spread(closer, mixed.tree, region, radius), 2 / (radius - 1)
    excess = closer.goal.excess(integrals.neglected(spread, region.start)) + _SPARE_BITS
    if not (needed := max(excess, 1) / -math.log2(float(gain))) < _MOST_POINTS:
        raise NoExpansion("a wave within it has too much effect")
    n = int(needed) + 2
    points = [mpq(2 * i, n - 1) - 1 for i in range(n)]
    values = []
    for v in points:
        g = closer.f.like(substitute(mixed.tree, {SWING.text: Number(v)}))
        values.append(closer.end.expansion(g, region))
        spot_check.expansion(g, closer.end, values[-1])
    products: list[Product] = []
    for j, row in enumerate(zip(*_lagrange_polynomials(points), strict=True)):
        parts = (g.scaled(w) for g, w in zip(values, row, strict=True) if w)
        products.append((call("pow", mixed.swing, j) if j else UNIT, add(region, list(parts))))
    factor = Bound(ONE, radius / (radius - 1) * gain**n)
    error = spread.remainder and spread.remainder.times(factor)
    return [*products, (UNIT, Expansion(region, {}, [error]))]


def _lagrange_polynomials(points: list[mpq]) -> Iterator[list[mpq]]:
    """For each point, the coefficients of the one that is 1 there, and 0 at the others."""
    factors = [fmpq_poly([to_fmpq(-v), 1]) for v in points]
    whole = math.prod(factors)
    for v, factor in zip(points, factors, strict=True):
        tick()
        p = whole // factor
        yield [mpq(int(c.p), int(c.q)) for c in (p / p(to_fmpq(v))).coeffs()]


def _spread(closer: Closer, tree: Node, region: Region, radius: arb) -> Expansion:
    """M·|dx/dL|, as a remainder. On a wedge, no step is allowed that is not holomorphic."""
    wedge = Region(region.start, wedge=True, length=region.length)
    x = closer.end.plain_expansion(closer.f.like(Name(closer.f.variable)), wedge)
    g = expand(tree, x, {SWING: Expansion(wedge, {}, [Bound(ONE, radius)])})
    rest = Expansion(region, {}, [g.remainder])
    return rest * closer.end.expansion(closer.f.like(UNIT), region)
