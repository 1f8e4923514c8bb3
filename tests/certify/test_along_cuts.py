"""The holomorphic formula for a function's values on its cut, against mpmath."""

import pytest
from flint import acb, arb
from mpmath import mp

import exactquad as eq
from exactquad.arithmetic.balls import precision
from exactquad.budget import Budget
from exactquad.certify.analysis.branches import branch_at
from exactquad.certify.analysis.integrand import Integrand
from exactquad.formula.evaluate.balls import Mode, ball_function
from exactquad.formula.functions.lowering import template

CASES = [
    *((f"{ours}(z, 3)", lambda x, f=f: f(x, 3), [1, 2, -1, 4.5, -7.5]) for ours, f in
      (("elliptic_f", mp.ellipf), ("elliptic_e", mp.ellipe))),
    *((f"{ours}(-3.5, z)", lambda x, f=f: f(-3.5, x), [2, 9]) for ours, f in
      (("elliptic_f", mp.ellipf), ("elliptic_e", mp.ellipe))),
    ("elliptic_e(z)", mp.ellipe, [1.5, 7]),
    # mpmath's Π is slow on its cuts, so its integrand is integrated between the branch points.
    ("elliptic_pi(1/4, z, 2)", lambda x: third_kind(0.25, [0, mp.pi / 4, x], 2), [1, 2]),
    ("elliptic_pi(-2, z)", lambda x: third_kind(-2, [0, mp.asin(x**-0.5), mp.pi / 2], x), [3]),
    ("elliptic_pi(z, 1/2)", lambda x: third_kind(x, [0, 0.7 - 0.3j, mp.pi / 2], 0.5), [3]),
    ("hyp2f1(1/4, 1/2, 2, z)", lambda x: mp.hyp2f1(0.25, 0.5, 2, x), [1.5, 7]),
    ("hyp2f1(1/3, 4/3, 2, z)", lambda x: mp.hyp2f1("1/3", "4/3", 2, x), [3]),
    ("hyper([1/4], [], z)", lambda x: mp.hyper([0.25], [], x), [3]),
    ("hyperu(1/4, 2, z)", lambda x: mp.hyperu(0.25, 2, x), [-0.5, -7]),
    *((f"expint({s}, z)", lambda x, s=s: mp.expint(s, x), [-2]) for s in (1, 3, 0.5, -2)),
    *((f"uppergamma({s}, z)", lambda x, s=s: mp.gammainc(s, x), [-2]) for s in (0, 3, 0.5)),
    *((f"polylog({s}, z)", lambda x, s=s: mp.polylog(s, x), [2]) for s in (-2, 0, 1, 3, 0.5)),
    ("loggamma(z)", mp.loggamma, [-0.5, -3.25]),
    ("zeta(1/2, z)", lambda x: mp.zeta(0.5, x), [-0.5, -3.25]),
    ("lerchphi(1/4, 1/2, z)", lambda x: mp.nsum(lambda k: 4**-k / mp.sqrt(x + k), [0, 60]), [-1.5]),
    ("legendre(1/4, z)", lambda x: mp.legendre(0.25, x), [-2]),
    ("chebyshevt(1/4, z)", lambda x: mp.chebyt(0.25, x), [-2]),
    ("chebyshevu(1/4, z)", lambda x: mp.chebyu(0.25, x), [-2]),
    ("gegenbauer(1/4, 2, z)", lambda x: mp.gegenbauer(0.25, 2, x), [-2]),
    ("jacobi(1/4, 1, 1/2, z)", lambda x: mp.jacobi(0.25, 1, 0.5, x), [-2]),
]  # fmt: skip


def third_kind(n, path, m):
    return mp.quad(lambda t: 1 / (1 - n * mp.sin(t) ** 2) / mp.sqrt(1 - m * mp.sin(t) ** 2), path)


@pytest.mark.parametrize(("text", "peer", "points"), CASES, ids=[case[0] for case in CASES])
def test_the_formula_along_a_cut_has_the_values_on_it(text, peer, points):
    f = Integrand(template(text), "z", Budget(10))
    for x in points:
        with precision(100):
            branch = branch_at(f, arb(x))
            assert branch not in (None, f)
            assert complex(branch(arb(x)).mid()) == pytest.approx(complex(peer(x)), rel=1e-7)


@pytest.mark.parametrize(
    ("text", "elementary", "x"),
    [
        ("hyp2f1_along(1, 1, 2, z)", lambda z: -((z - 1).log() + acb(0, arb.pi())) / z, 3),
        ("hyperu_along(5/2, 7/2, z)", lambda z: acb(0, -1) * (-z) ** -2.5, -3),
    ],
)
def test_a_box_holds_the_continuation_on_both_sides_of_the_cut(text, elementary, x):
    with precision(64):
        for r in (2**-10, 0.5):
            ball = ball_function(template(text), Mode.ANALYTIC)(acb(arb(x, r), arb(0, r)))
            assert ball.rad() < 100 * r
            assert all(ball.contains(elementary(acb(x + d, y))) for d in (-r, r) for y in (-r, r))


@pytest.mark.parametrize(
    "text", ["elliptic_f(1 + z/9, z)", "elliptic_e(4, z/2)", "elliptic_pi(z, 1, z/2)"]
)
def test_a_wide_parameter_of_an_elliptic_integral(text):
    with precision(64):
        f, r = ball_function(template(text)), 1 / 16
        ball = f(acb(arb(0.75, r), arb(0, r)))
        assert ball.rad() < 1
        assert all(ball.contains(f(acb(0.75 + d, y))) for d in (-r, r) for y in (-r, r))


@pytest.mark.slow
def test_a_cut_that_reaches_to_infinity_within_the_range():
    """Beside 1/4, the argument of acos runs out along its cut, near a second singular point."""
    result = eq.integrate("asec(4*x - 1)/sqrt(abs(x - 3/11))", 0, "1/2", seconds=60)
    assert result.status == "certified"
    assert result.evaluations < 5000
    with mp.workdps(25):
        c = mp.mpf(3) / 11
        truth = mp.quad(lambda x: mp.asec(4 * x - 1) / mp.sqrt(abs(x - c)), [0, 0.25, c, 0.5])
        assert abs(result.value - truth) < 1e-10


@pytest.mark.parametrize(
    ("f", "a", "b", "antiderivative"),
    [
        ("zeta(-1/2, x)", -2.5, 1, lambda x: mp.zeta(-1.5, x) / 1.5),
        ("zeta(-1/2, -x^2)*x", 1, 2, lambda x: mp.zeta(-1.5, -x * x) / -3),
        ("zeta(0, x)*exp(x)", -5, 1, lambda x: (1.5 - x) * mp.exp(x)),
        ("zeta(-71, x)", -3, 1, lambda x: mp.bernpoly(73, x) / (-72 * 73)),
        ("lerchphi(1/2, -1, x)", -1.5, 1, lambda x: x * x + 2 * x),
    ],
)
def test_a_shift_that_passes_negative_whole_numbers(f, a, b, antiderivative):
    """They are branch points or, for a whole order, no singular points at all."""
    result = eq.integrate(f, a, b, digits=10)
    assert result.status == "certified"
    with mp.workdps(90):
        assert abs(result.value - antiderivative(b) + antiderivative(a)) <= result.error


@pytest.mark.slow
@pytest.mark.parametrize(
    ("f", "a", "b", "truth"),
    [
        (
            "hyperu(3/2, 2, x)",
            -1e5,
            -1,
            lambda: 2 * (mp.hyperu(0.5, 1, -1e5) - mp.hyperu(0.5, 1, -1)),
        ),
        ("uppergamma(x, -x)", 1, 2, lambda: mp.quad(lambda x: mp.gammainc(x, -x), [1, 2])),
        ("hyp2f1(x, 1/4, 2, x)", 2, 3, lambda: mp.quad(lambda x: mp.hyp2f1(x, 0.25, 2, x), [2, 3])),
    ],
    ids=lambda value: "" if callable(value) else str(value),
)
def test_bounds_that_are_too_wide_leave_an_estimate(f, a, b, truth):
    result = eq.integrate(f, a, b, digits=10)
    assert result.status == "estimated"
    assert complex(result.value) == pytest.approx(complex(truth()), rel=1e-10)


def test_a_small_box_beside_a_branch_point_is_not_left_to_arbs_quadrature():
    """1 − 2·sin²z vanishes at π/4."""
    with precision(128):
        f, r = ball_function(template("elliptic_pi(1/2, z, 2)")), 2**-40
        inside, beyond = (acb(arb.pi() / 4 + arb(k * r, r), arb(2 * r, r)) for k in (-4, 4))
        assert f(inside).rad() < 1e-4
        assert not f(beyond).is_finite()
