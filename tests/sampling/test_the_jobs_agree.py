"""`sample`, `tableau_of` and `roundoff` treat an integrand alike."""

from fractions import Fraction

import pytest

import exactquad as eq

each_job = pytest.mark.parametrize("job", [eq.sample, eq.tableau_of, eq.roundoff])


@each_job
@pytest.mark.parametrize("formula", ["1/(t - 1/2)", "tan(pi t)"])
def test_a_pole_is_named(job, formula):
    with pytest.raises(eq.InputError, match=r"no finite value at t = 1/2 \(sample 2\).*Piecewise"):
        job(formula, 0, 1, 4)


@each_job
def test_a_call_that_fails_is_named(job):
    with pytest.raises(eq.InputError, match=r"failed at x = 1/4 \(sample 1\): KeyError") as caught:
        job({0: 1.0}.__getitem__, 0, 1, 4)
    assert isinstance(caught.value.__cause__, KeyError)


@each_job
def test_a_result_that_is_no_number_is_named_plainly(job):
    with pytest.raises(eq.InputError, match=r"\(sample 0\): [a-z ,]+NoneType"):
        job(lambda x: None, 0, 1, 4)


def test_a_function_that_needs_floats_is_given_them():
    def cube(x):
        return float.fromhex(x.hex()) ** 3

    assert eq.sample(cube, 0, 2, 2).y == [0.0, 1.0, 8.0]
    assert eq.tableau_of(cube, 0, 2, 2).value == 4
    assert eq.roundoff(cube, 0, 2, 2, reference=4).total == 0


def test_a_jump_on_an_irrational_node_is_taken_from_the_right_side():
    """Simpson's rule on the samples 0, 1, 1, with the step π/2."""
    step = "Piecewise((0, x < pi/2), (1, True))"
    simpson = Fraction(5, 6) * Fraction("3.14159265358979323846")
    assert eq.sample(step, 0, "pi", 2, arithmetic="mpmath").y == [0, 1, 1]
    assert float(eq.tableau_of(step, 0, "pi", 2).value) == pytest.approx(simpson)
    assert abs(eq.roundoff(step, 0, "pi", 2, reference=0).parts["truncation"] - simpson) < 1e-19


@each_job
def test_the_end_of_an_irrational_grid_is_named_as_it_was_given(job):
    with pytest.raises(eq.InputError, match=r"log\(0\) is undefined"):
        job("log(x)", 0, "pi", 4)
