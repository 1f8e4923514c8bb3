"""A plan: the range as a list of pieces, each with what is known of the integrand on it.

The last two kinds of piece are handed back unproved, and say why. The others are proved.
"""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from flint import acb, arb
from gmpy2 import mpq

from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.ends import End
from exactquad.certify.expansions.expansion import Expansion
from exactquad.certify.rules.ellipse_search import Ellipse


@dataclass(frozen=True)
class Smooth:
    """The integrand equals ``branch``, which is holomorphic along the piece.

    ``anchors`` are the nearest singular points. If it is ``loose``, its bounds may be of no use.
    """

    low: arb
    high: arb
    branch: Integrand
    anchors: tuple[arb, ...]
    loose: bool = False


@dataclass(frozen=True)
class Jagged:
    """Holomorphic but for many kinks or jumps, each within ``slack`` of one of the ``breaks``."""

    low: arb
    high: arb
    breaks: list[arb]
    slack: arb


@dataclass(frozen=True)
class Enclosed:
    """So short or so low that a ball around the integrand's values, times the width, serves."""

    low: arb
    high: arb
    value: acb


class WeightedTerm(NamedTuple):
    """sᵖ·(log s)^q·g(s), where g is a constant or else is bounded on the ``ellipse``."""

    p: mpq
    q: int
    g: Integrand
    ellipse: Ellipse | None


@dataclass(frozen=True)
class Weighted:
    """From ``edge`` to a plain end. With t = sⁿ for n ``sheets``, that is the integral of the
    ``terms`` from s = 0 to ``reach``."""

    end: End
    edge: arb
    sheets: int
    reach: arb
    terms: list[WeightedTerm]


@dataclass(frozen=True)
class Decayed:
    """From ``edge`` to infinity, where the integrand has died out so far that a bound serves."""

    end: End
    edge: arb
    value: acb


@dataclass(frozen=True)
class Approach:
    """From ``edge`` toward an end, as far as L = ``cut``. It is integrated over L, and the
    expansion, which holds on a wedge, bounds the integrand in the complex plane."""

    end: End
    edge: arb
    cut: arb
    expansion: Expansion


@dataclass(frozen=True)
class Disc:
    """From ``edge`` to an end around which the integrand is a holomorphic function of a root of t,
    of the order ``sheets``. With one sheet, the singularity is removable. ``by_recurrence`` says
    that its series is likely to cost less than a rule's nodes."""

    end: End
    edge: arb
    sheets: int
    expansion: Expansion
    by_recurrence: bool = False


@dataclass(frozen=True)
class Series:
    """From L = ``cut`` to the end: the terms in closed form, and a bound on the rest.

    ``edge`` is the point where it begins, or None if it follows on from an `Approach`.
    """

    end: End
    edge: arb | None
    cut: arb
    expansion: Expansion
    value: acb


@dataclass(frozen=True)
class Folded:
    """From ``edge`` to an end with a periodic factor. Within the ``error``, that is the integral of
    another ``integrand`` over one period, which has these ``pieces``."""

    end: End
    edge: arb
    integrand: Integrand
    pieces: list["Proved"]
    error: arb


@dataclass(frozen=True)
class OpenStretch:
    """Smooth along the real axis, but with no holomorphic formula."""

    low: arb
    high: arb
    reason: str


@dataclass(frozen=True)
class OpenEnd:
    """From ``edge`` to an end with no expansion."""

    end: End
    edge: arb
    reason: str


Proved: TypeAlias = (
    Smooth | Jagged | Enclosed | Weighted | Decayed | Approach | Disc | Series | Folded
)
Unproved: TypeAlias = OpenStretch | OpenEnd
Piece: TypeAlias = Proved | Unproved
