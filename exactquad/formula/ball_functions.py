"""The ball form of each function, and where it is not analytic.

A pole needs no entry: a ball that holds one comes back non-finite. A branch cut does, because
Arb then returns a finite ball around the values on both sides.
"""

from collections.abc import Callable
from dataclasses import dataclass

from flint import acb, arb

from exactquad.arithmetic.balls import NAN


@dataclass(frozen=True)
class Cut:
    """The ray from a branch point to infinity, in the ``direction`` −1 or +1 along one axis."""

    start: Callable[[], arb | int]
    direction: int
    imaginary: bool = False

    def touches(self, z: acb) -> bool:
        """Whether the ball may meet the cut."""
        along, across = (z.imag, z.real) if self.imaginary else (z.real, z.imag)
        clear = along > self.start() if self.direction < 0 else along < self.start()
        return not clear and across.contains(0)

    def carries(self, z: acb) -> bool:
        """Whether the ball lies exactly on the cut, away from the branch point."""
        along, across = (z.imag, z.real) if self.imaginary else (z.real, z.imag)
        beyond = along < self.start() if self.direction < 0 else along > self.start()
        return bool(beyond and across.is_zero())


@dataclass(frozen=True)
class BallForm:
    """How to evaluate a function on balls.

    The ``cuts`` lie in the plane of the last argument; any others are parameters. With cuts None
    they are not known, so the function has no safe form and nothing built on it is certified.
    ``integer_cuts`` take over when the first parameter is a constant integer (if ``natural``, one
    that is not negative). A ``slow`` function cannot change much over a short way, except near
    its singular points; any other may hide a narrow peak or a fast oscillation.
    """

    evaluate: Callable[..., acb]
    cuts: tuple[Cut, ...] | None = ()
    integer_cuts: tuple[Cut, ...] | None = None
    natural: bool = False
    slow: bool = False


def _left_of(point: int, imaginary: bool = False) -> Cut:
    return Cut(lambda: point, -1, imaginary)


def _right_of(point: int, imaginary: bool = False) -> Cut:
    return Cut(lambda: point, 1, imaginary)


NEGATIVE = (_left_of(0),)
_FROM_ONE = (_right_of(1),)
_OUTSIDE_UNIT = (_left_of(-1), _right_of(1))
_OUTSIDE_UNIT_IMAGINARY = (_left_of(-1, True), _right_of(1, True))


def _monotone(function: Callable[..., acb], *, above: int) -> Callable[..., acb]:
    """Bound a wide real ball by its ends, for a function that is monotone above a point.

    Arb's own bounds on these functions are far too wide to show that a tail is small.
    """

    def evaluate(*args: acb) -> acb:
        *parameters, z = args
        real = all(argument.imag.is_zero() for argument in args)
        if real and z.real > above and z.rel_accuracy_bits() < 20:
            low, high = (function(*parameters, acb(x)) for x in (z.real.lower(), z.real.upper()))
            return low.union(high)
        return function(*args)

    return evaluate


def _swapped(method: Callable[..., acb]) -> Callable[..., acb]:
    """SymPy puts the parameters first, and Arb puts them last."""
    return lambda *args: method(args[-1], *args[:-1])


def _erfc(z: acb) -> acb:
    """Far to the right Arb gives only an upper bound, and Kummer's U gives digits."""
    if z.imag.is_zero() and z.real > 10**4 and z.rel_accuracy_bits() > 30:
        return (-z * z).exp() * (z * z).hypgeom_u(0.5, 0.5) / arb.const_sqrt_pi()
    return z.erfc()


def _erfinv(z: acb) -> acb:
    return acb(z.real.erfinv()) if z.imag.is_zero() else NAN


def _lambertw(z: acb, branch: acb) -> acb:
    return (
        z.lambertw(branch.unique_fmpz()) if branch.is_exact() and branch.real.is_integer() else NAN
    )


def _polygamma(order: acb, z: acb) -> acb:
    """Libraries disagree on orders other than 0, 1, 2, …, so those are left undefined."""
    return z.polygamma(order) if order.real.is_integer() and order.real >= 0 else NAN


def _polynomial(method: Callable[..., acb]) -> BallForm:
    return BallForm(_swapped(method), None, integer_cuts=(), natural=True)


_ENTIRE_OR_MEROMORPHIC = {
    **{name: name for name in ("exp", "expm1", "sinc", "erf", "erfi", "gamma", "rgamma")},
    **{
        name + h: name + h for name in ("sin", "cos", "tan", "cot", "sec", "csc") for h in ("", "h")
    },
    "fresnels": "fresnel_s",
    "fresnelc": "fresnel_c",
    "Si": "si",
    "Shi": "shi",
    "airybi": "airy_bi",
    "zeta": "zeta",
    "dirichlet_eta": "dirichlet_eta",
}

# Keyed by name and number of arguments.
BALL_FORMS: dict[tuple[str, int], BallForm] = {
    **{(name, 1): BallForm(getattr(acb, own)) for name, own in _ENTIRE_OR_MEROMORPHIC.items()},
    ("erfc", 1): BallForm(_erfc),
    ("sqrt", 1): BallForm(acb.sqrt, NEGATIVE, slow=True),
    ("log", 1): BallForm(acb.log, NEGATIVE, slow=True),
    ("asin", 1): BallForm(acb.asin, _OUTSIDE_UNIT, slow=True),
    ("acos", 1): BallForm(acb.acos, _OUTSIDE_UNIT, slow=True),
    ("atanh", 1): BallForm(acb.atanh, _OUTSIDE_UNIT, slow=True),
    ("atan", 1): BallForm(acb.atan, _OUTSIDE_UNIT_IMAGINARY, slow=True),
    ("asinh", 1): BallForm(acb.asinh, _OUTSIDE_UNIT_IMAGINARY, slow=True),
    # The second cut lies within the first: it marks −1 as a branch point too.
    ("acosh", 1): BallForm(acb.acosh, (_left_of(1), _left_of(-1)), slow=True),
    ("loggamma", 1): BallForm(acb.lgamma, NEGATIVE, slow=True),
    ("digamma", 1): BallForm(acb.digamma, slow=True),
    ("LambertW", 1): BallForm(acb.lambertw, (Cut(lambda: -arb(-1).exp(), -1),), slow=True),
    ("LambertW", 2): BallForm(_lambertw, None, slow=True),
    ("Ei", 1): BallForm(acb.ei, NEGATIVE),
    ("Ci", 1): BallForm(acb.ci, NEGATIVE),
    ("Chi", 1): BallForm(acb.chi, NEGATIVE),
    ("expint", 2): BallForm(_monotone(_swapped(acb.expint), above=0), NEGATIVE),
    ("uppergamma", 2): BallForm(_monotone(_swapped(acb.gamma_upper), above=0), NEGATIVE),
    ("lowergamma", 2): BallForm(_swapped(acb.gamma_lower), NEGATIVE, (), natural=True),
    ("polygamma", 2): BallForm(_polygamma, None, (), natural=True, slow=True),
    ("polylog", 2): BallForm(_swapped(acb.polylog), _FROM_ONE, slow=True),
    ("rf", 2): BallForm(acb.rising),
    ("zeta", 2): BallForm(acb.zeta, NEGATIVE),
    ("lerchphi", 3): BallForm(acb.lerch_phi, None),
    ("erfinv", 1): BallForm(_erfinv, None, slow=True),
    ("airyai", 1): BallForm(_monotone(acb.airy_ai, above=0)),
    ("airyaiprime", 1): BallForm(_monotone(lambda z: z.airy_ai(derivative=1), above=0)),
    ("airybiprime", 1): BallForm(lambda z: z.airy_bi(derivative=1)),
    ("besselj", 2): BallForm(_swapped(acb.bessel_j), NEGATIVE, integer_cuts=()),
    ("besseli", 2): BallForm(_swapped(acb.bessel_i), NEGATIVE, integer_cuts=()),
    ("bessely", 2): BallForm(_swapped(acb.bessel_y), NEGATIVE),
    ("besselk", 2): BallForm(_monotone(_swapped(acb.bessel_k), above=0), NEGATIVE),
    ("elliptic_k", 1): BallForm(acb.elliptic_k, _FROM_ONE, slow=True),
    ("elliptic_e", 1): BallForm(acb.elliptic_e, _FROM_ONE, slow=True),
    ("elliptic_e", 2): BallForm(acb.elliptic_e_inc, None, slow=True),
    ("elliptic_f", 2): BallForm(acb.elliptic_f, None, slow=True),
    ("elliptic_pi", 2): BallForm(acb.elliptic_pi, None, slow=True),
    ("elliptic_pi", 3): BallForm(acb.elliptic_pi_inc, None, slow=True),
    ("legendre", 2): _polynomial(acb.legendre_p),
    ("chebyshevt", 2): _polynomial(acb.chebyshev_t),
    ("chebyshevu", 2): _polynomial(acb.chebyshev_u),
    ("hermite", 2): _polynomial(acb.hermite_h),
    ("gegenbauer", 3): _polynomial(acb.gegenbauer_c),
    ("assoc_laguerre", 3): _polynomial(acb.laguerre_l),
    ("jacobi", 4): _polynomial(acb.jacobi_p),
}

BALL_CONSTANTS: dict[str, Callable[[], acb]] = {
    "pi": acb.pi,
    "E": lambda: acb(arb.const_e()),
    "I": lambda: acb(0, 1),
    "EulerGamma": lambda: acb(arb.const_euler()),
    "Catalan": lambda: acb(arb.const_catalan()),
    "oo": lambda: NAN,
}
