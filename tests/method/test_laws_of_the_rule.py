from fractions import Fraction
from math import factorial

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import exactquad as eq
from benchmarks.literal import literal_tableau
from exactquad.method.divisors import better_n
from exactquad.method.weights import noise_gain

counts = st.integers(1, 72)
fractions = st.builds(Fraction, st.integers(-(10**8), 10**8), st.integers(1, 10**6))


def samples_for(n):
    return st.lists(fractions, min_size=n + 1, max_size=n + 1)


@given(counts, fractions, fractions.filter(bool))
def test_exact_to_degree_2k_minus_1_and_not_beyond(n, a, h):
    k, b = int(sympy.divisor_count(n)), a + n * h
    for power in range(2 * k + 1):
        table = eq.tableau([(a + i * h) ** power for i in range(n + 1)], h)
        error = table.value - (b ** (power + 1) - a ** (power + 1)) / (power + 1)
        assert (error == 0) == (power < 2 * k)
    assert table.degree == 2 * k - 1


@given(st.data(), st.integers(2, 72))
def test_each_entry_knows_its_degree_and_error_term(data, n):
    order = data.draw(st.permutations(sympy.divisors(n)[1:]))
    pair = data.draw(st.tuples(st.sampled_from(order), st.sampled_from(order)))
    entry = eq.tableau([0] * (n + 1), 1, order).entry(*pair)
    power = entry.degree + 1
    error = eq.tableau([i**power for i in range(n + 1)], 1, order)[pair] - Fraction(
        n ** (power + 1), power + 1
    )
    assert entry.error_term.power == power
    assert error == entry.error_term.coefficient * factorial(power) * n


@pytest.mark.slow
@given(st.data(), st.integers(2, 60))
def test_any_row_order_matches_the_literal_procedure_and_gives_one_corner(data, n):
    y, h = data.draw(samples_for(n)), data.draw(fractions)
    order = data.draw(st.permutations(sympy.divisors(n)[1:]))
    table, literal = eq.tableau(y, h, order), literal_tableau(y, h, order)
    assert table.columns == literal
    assert table.value == literal[-1][0] == eq.tableau(y, h).value


def test_the_fast_path_on_enough_samples_to_fold():
    y = [Fraction(i**3 % 101, 1 + i % 7) for i in range(1321)]
    assert eq.tableau(y, 1).value == literal_tableau(y, Fraction(1))[-1][0]


def test_the_fast_path_without_a_common_denominator():
    y = [Fraction(1, 10**9 + i) for i in range(361)]
    assert eq.tableau(y, 1).value == literal_tableau(y, Fraction(1))[-1][0]


@pytest.mark.slow
@given(st.data(), counts)
def test_weights_are_the_rule(data, n):
    y, weights = data.draw(samples_for(n)), eq.weights(n)
    assert sum(w * value for w, value in zip(weights, y, strict=True)) == eq.tableau(y, 1).value
    assert weights == weights[::-1]
    assert noise_gain(n) == sum(map(abs, weights)) / n


def test_weights_at_n_6_are_newton_cotes():
    assert eq.weights(6) == [Fraction(w, 140) for w in (41, 216, 27, 272, 27, 216, 41)]


def test_the_value_does_not_fill_the_table(monkeypatch):
    monkeypatch.setattr("exactquad.method.table.fill", None)
    assert eq.tableau(range(13), 1).value == 72


@pytest.mark.parametrize(
    ("order", "cause"),
    [([5], "5 does not divide"), ([1], "A_1"), ([2, 2], "twice"), ([], "empty"), ("12", "list")],
)
def test_bad_orders(order, cause):
    with pytest.raises(eq.InputError, match=cause):
        eq.tableau(range(13), 1, order)


def test_an_unknown_subscript_lists_the_rows():
    with pytest.raises(KeyError, match=r"\[4, 2\]"):
        eq.tableau(range(5), 1)[3]


@pytest.mark.parametrize("n", [1, 2, 7, 31, 49, 1559, 10007])
def test_advice_names_richer_n(n):
    assert better_n(n)
    assert all(sympy.divisor_count(m) > sympy.divisor_count(n) for m in better_n(n))
