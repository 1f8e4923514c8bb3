"""Each record is complete, its balls agree with mpmath, and its other facts with its balls."""

import random
import re
from itertools import pairwise, product

import pytest
import sympy
from flint import acb, arb
from mpmath import mp

import exactquad as eq
from exactquad.arithmetic.balls import precision
from exactquad.formula.constants import closed_forms
from exactquad.formula.constants.normal_form import Undecided, Undefined
from exactquad.formula.evaluate.balls import ball_function, ball_value
from exactquad.formula.evaluate.exact import rational_value
from exactquad.formula.functions import vocabulary
from exactquad.formula.functions.ball_functions import BALL_FORMS
from exactquad.formula.functions.ball_steps import STEPS
from exactquad.formula.functions.catalogue import RECORDS, spellings
from exactquad.formula.functions.families import steps
from exactquad.formula.functions.lowering import instance, lower, template
from exactquad.formula.syntax.parser import parse
from exactquad.formula.tree import Call, call, names, walk
from tests.formula.function_cases import FUNCTION_CASES

# In each quadrant, and on both axes, where the cuts lie.
POINTS = "2 -2 1/3 -1/3 2*I -2*I I/3 -3/2+I 1-2*I 1/3+I/4 -1/3-I/4".split()
PARAMETERS = [("2", "1/3", "5/2"), ("1/3", "1/4", "3"), ("0", "1/2", "1/3"), ("3", "0", "1")]
PARAMETERS_OF = {"struve_integral": [("-1/2", "1"), ("3/2", "1")]}
SYSTEMS = "text sympy math cmath numpy scipy mpmath mathematica".split()


def records(has):
    chosen = [record for record in RECORDS.values() if has(record)]
    return pytest.mark.parametrize("record", chosen, ids=[record.call for record in chosen])


def arguments(record, points=POINTS):
    """Trees for some parameters, with each of the points in the place of the variable."""
    choices = PARAMETERS_OF.get(record.name, PARAMETERS)
    for parameters in dict.fromkeys(some[: record.arity - 1] for some in choices):
        for point in points:
            texts = list(parameters)
            texts.insert(record.arity + record.variable, point)
            yield tuple(map(template, texts))


def assert_agree(pairs):
    """Wherever both balls are narrow; and that must be somewhere."""
    with precision(120):
        balls = [(left, ball_value(left), ball_value(right)) for left, right in pairs]
    narrow = [(node, x, y) for node, x, y in balls if (x - y).rad() < 1e-15 * (1 + abs(x.mid()))]
    assert narrow
    assert [node for node, x, y in narrow if not x.overlaps(y)] == []


@records(lambda record: True)
def test_a_record_is_complete(record):
    assert [bool(record.definition), bool(record.ball), record.name in STEPS].count(True) == 1
    if record.definition:  # it is replaced before anything could read these
        assert not (record.derivative or record.all_rows or record.values or record.at_rationals)
    hints = [record.phase, record.suspect_zero, record.suspect_whole, record.jumps]
    for text in filter(None, [*hints, *record.real_domain]):
        assert names(parse(text)) <= {*"abcd"[: record.arity], "z"}
    if record.names:
        assert set(record.names.same.split()) <= set(SYSTEMS)
        assert ("sympy" in record.names.same) <= hasattr(sympy, record.name)
        places = {int(k) for k in re.findall(r"#(\d)", record.names.latex)}
        assert places in (set(), set(range(1, record.arity + 1)))


def test_each_function_has_a_case():
    calls = (node for text, *_ in FUNCTION_CASES for node in walk(parse(text)))
    tried = {(node.name, len(node.args)) for node in calls if isinstance(node, Call)}
    assert {key for key, record in RECORDS.items() if record.names and record.arity} <= tried


@pytest.mark.parametrize("system", SYSTEMS[2:])
def test_a_name_has_one_meaning_for_each_number_of_arguments(system):
    keys = [(name, len(names(parse(meaning)))) for name, meaning in spellings(system)]
    assert len(keys) == len(set(keys))


def test_no_name_is_reserved_that_version_0_2_0_left_free():
    assert (len(vocabulary.RESERVED), len(vocabulary.ALIASES)) == (128, 40)
    for name in vocabulary.UNRESERVED:
        assert eq.integrate(f"3*{name}^2", 0, 1).value == 1


@pytest.mark.parametrize(
    ("text", "peer"), [case[:2] for case in FUNCTION_CASES], ids=[c[0] for c in FUNCTION_CASES]
)
def test_balls_agree_with_mpmath_across_the_plane(text, peer):
    tree, compared = parse(text), 0
    real_only = {"real_root", "erfinv", "erfcinv", *(record.name for record in steps.RECORDS)}
    points = [0.375, 1.625, -0.625]
    if tree.name not in real_only:
        points += [0.5j, 0.25 - 0.5j, -0.375 + 0.25j, -1.5 - 0.75j]
    for point in points:
        with precision(100):
            value = ball_function(lower(tree))(acb(point))
        if value.is_finite():
            true = complex(peer(mp.mpmathify(point)))
            assert complex(value.mid()) == pytest.approx(true, rel=1e-10, abs=1e-25), point
            compared += 1
    assert compared


@records(lambda record: record.derivative)
def test_the_derivative_is_the_slope_of_the_balls(record):
    step, index, compared = arb(2) ** -40, record.arity + record.variable, 0
    for args in arguments(record, ["1/3", "1/3+I/4", "-3/2+I"]):
        with precision(160):
            balls = list(map(ball_value, args))
            ahead, behind = (
                record.ball.evaluate(*balls[:index], balls[index] + d, *balls[index + 1 :])
                for d in (step, -step)
            )
            for formula in filter(None, (record.derivative, record.derivative_back)):
                slope = ball_value(instance(formula, args))
                if (gap := (ahead - behind) / (2 * step) - slope).is_finite():
                    assert abs(gap) < 1e-15 * (1 + abs(slope)), args
                    compared += 1
    assert compared


@records(lambda record: record.identity and record.arity)
def test_the_identity_holds_on_the_cuts_too(record):
    for args in arguments(record):
        assert_agree([(Call(record.name, args), instance(record.identity, args))])


@records(lambda record: record.values)
def test_special_values_are_the_limits_of_the_balls(record):
    """A hair to the left, since Arb may have no value at the point itself."""
    for point, value in record.values:
        gaps = []
        for parameters in PARAMETERS:
            args = tuple(map(template, (*parameters[: record.arity - 1], point)))
            near = Call(record.name, (*args[:-1], template(f"{point} - 2^-80")))
            with precision(300):
                gaps.append(ball_value(near) - ball_value(instance(value, args)))
        assert max(gap.abs_upper() for gap in gaps if gap.is_finite()) < 1e-10, point


@records(lambda record: record.at_rationals)
def test_values_at_rationals_lie_in_the_balls(record):
    compared = 0
    for first in ("-2", "0", "1", "2")[: 4 if record.arity > 1 else 1]:
        for z in "-5/2 -3 1/2 3/4 1 7/3 4 30".split():
            texts = (*(first, "1/3", "5/2")[: record.arity - 1], z)
            node = call(record.name, *map(template, texts))
            try:
                form = closed_forms.form_of(node)
            except (Undefined, Undecided):
                continue
            with precision(120):
                assert form.ball().overlaps(ball_value(node)), node
                compared += ball_value(node).is_finite()
    assert compared


def is_plain(row):
    """Rows with a series or a bound have no ball. The tests of expansions reach every row."""
    calls = (node for node in walk(template(row.formula)) if isinstance(node, Call))
    operators = {"add", "mul", "neg", "div", "pow", "pi", "E", "I", "EulerGamma"}
    known = operators | {name for name, _ in BALL_FORMS} - {"kummer"}
    return row.when is None and all(node.name in known for node in calls)


@records(lambda record: any(map(is_plain, record.rows)))
def test_rows_are_identities(record):
    far = {"right": "5+I", "left": "-5+I", "up": "1+5*I", "down": "1-5*I", None: "5+I"}
    for row in filter(is_plain, record.rows):
        near = {"oo": far[row.side], "pole": "-1+I/5", "any": "1/3"}
        points = [near[row.at]] if row.at in near else [f"{row.at} + 1/5 + {y}" for y in ("0", "I")]
        assert_agree(
            (Call(record.name, args), instance(row.formula, args))
            for args in arguments(record, points)
        )


@records(lambda record: record.ball and 0 < record.arity < 4 and record.name != "lerchphi")
def test_a_wide_ball_holds_the_values_at_its_points(record):
    """This tries the slopes, and the ball forms that are exactquad's own."""
    rng, index = random.Random(record.call), record.arity + record.variable
    evaluate = BALL_FORMS[record.name, record.arity].evaluate
    for args in arguments(record, ["1/2", "3", "-2", "1/3+I/4"]):
        with precision(64):
            balls = list(map(ball_value, args))
            z, radius = balls[index].mid(), rng.choice([1 / 8, 1 / 1024])
            height = rng.choice([0, radius])
            steps = [acb(arb(0, radius), arb(0, height)), acb(radius, height), acb(-radius)]
            wide, *values = (evaluate(*balls[:index], z + d, *balls[index + 1 :]) for d in steps)
            assert all(wide.overlaps(value) for value in values), args


@records(
    lambda record: record.ball and record.ball.slope and record.arity < 6,
)
def test_a_slope_bounds_the_derivative_on_boxes_of_every_size(record):
    rng, index = random.Random(record.call), record.arity + record.variable
    evaluate, step = record.ball.evaluate, arb(2) ** -40
    for _ in range(8):
        others = [
            acb(rng.choice([0.25, 0.5, 1, 2, 2.5, 17, -0.25])) for _ in range(record.arity - 1)
        ]
        size = rng.choice([0.5, 2, 30])
        x, y = (
            rng.uniform(-size / 2, size),
            0 if record.ball.real_only else rng.uniform(0, size / 2),
        )
        dx, dy = (size * rng.choice([0.01, 0.1, 0.4]) for _ in range(2))
        dy *= not record.ball.real_only
        with precision(200):
            slope = record.ball.slope(*others[:index], acb(arb(x, dx), arb(y, dy)), *others[index:])
            for z in (
                acb(x + i * dx, y + j * dy) for i in (-1, 1) for j in (-1, 1) if slope < 1e300
            ):
                a, b = (evaluate(*others[:index], z + h, *others[index:]) for h in (step, -step))
                assert not abs(a - b) / (2 * step) > slope * 1.001, (others, z)


@pytest.mark.parametrize("kind", [1, 2, 3, 4])
def test_theta_holds_its_values_when_both_balls_are_wide(kind):
    rng, evaluate = random.Random(kind), BALL_FORMS["theta_series", 3].evaluate
    for _ in range(30):
        u, q = (acb(rng.uniform(-r, r), rng.uniform(-r, r)) for r in (2, 0.65))
        du, dq = (rng.choice([0, 1e-6, 0.02]) for _ in range(2))
        wide = evaluate(acb(kind), u + arb(0, du), q + arb(0, dq))
        assert wide.is_finite()
        assert wide.overlaps(evaluate(acb(kind), u + du, q - dq))


@records(lambda record: record.monotone)
def test_monotone_functions_are_so(record):
    above = record.monotone.above
    xs = [(-5 if above is None else above) + k * k / 64 for k in range(1, 27)]
    with precision(200):
        for order in (0, 2.5)[: record.arity]:
            parameters = [acb(order)] * (record.arity - 1)
            ys = [record.ball.evaluate(*parameters, acb(x)).real for x in xs]
            assert all(a < b for a, b in pairwise(ys)) or all(a > b for a, b in pairwise(ys))
            if record.monotone.real:
                assert record.monotone.real(arb(xs[3])).overlaps(ys[3])


@records(lambda record: record.bound or record.least_modulus)
def test_bounds_hold(record):
    for k in range(-20, 21):
        x, z = acb(k**3 / 100), acb(k / 3, (k * k) % 7 - 3)
        assert not (record.bound and abs(record.ball.evaluate(x)) > record.bound)
        assert not (record.least_modulus and record.least_modulus(z) > abs(record.ball.evaluate(z)))


@records(lambda record: record.ball and record.ball.most)
def test_a_bound_on_a_box_holds_at_its_points(record):
    rng, finite = random.Random(record.call), 0
    for _ in range(120):
        parameters = [acb(rng.choice([0, 1, 6, 2.5, -3, -2.5])) for _ in range(record.arity - 1)]
        size = rng.choice([1, 4, 20])
        x, y, dx, dy = (size * rng.uniform(low, 1) for low in (-1, -1, 0, 0))
        with precision(100):
            most = record.ball.most(*parameters, acb(arb(x, dx), arb(y, dy / 2)))
            points = (
                acb(x + i * dx / 2, y + j * dy / 4) for i, j in product(range(-2, 3), repeat=2)
            )
            assert not any(abs(record.ball.evaluate(*parameters, z)) > most for z in points)
        finite += most.is_finite()
    assert finite > 15


@records(lambda record: record.envelope)
def test_an_envelope_holds_from_its_start_outward(record):
    known = 0
    for order, x in product((0, 3, 0.25, -1.5), (-9, -0.5, 0.125, 1.5, 9, 40)):
        parameters = [acb(order), acb(0.5)][: record.arity - 1]
        with precision(300):
            if envelope := record.envelope(*parameters, arb(x)):
                (size, rate), known = envelope, known + 1
                for way in (0, 0.25, 1, 4):
                    value = record.ball.evaluate(*parameters, acb(x * (1 + way)))
                    assert value.imag.is_zero()
                    assert abs(value) < 1.0001 * size * arb(rate * abs(x) * way).exp(), (order, x)
    assert known > 8


@records(lambda record: record.parity_by_order)
def test_a_whole_order_gives_its_parity(record):
    for n, z in product(range(4), (acb(0.75), acb(2, 1))):
        left, right = (record.ball.evaluate(acb(n), w) for w in (-z, z))
        assert left.overlaps((-1) ** n * right) and not right.contains(0)


@records(lambda record: record.at_zero)
def test_the_form_at_zero_is_an_identity_on_the_cuts_too(record):
    """At 79/10, the series of K are at the rim of their disc."""
    for order in ("0", "1", "4", "5/3")[: 1 if record.arity == 1 else None]:
        for point in [*POINTS[2:], "79/10", "5+6*I"]:
            args = tuple(map(template, [order, point][-record.arity :]))
            if text := record.at_zero(list(map(rational_value, args))):
                with precision(150):
                    value = ball_value(instance(text, args))
                with precision(400):
                    assert value.rel_accuracy_bits() > 100
                    assert value.contains(ball_value(Call(record.name, args)))
