import struct
from pathlib import Path

import pytest
from flint import arb

from exactquad.arithmetic.balls import precision
from exactquad.arithmetic.gauss_nodes import (
    TABLE,
    TABULATED,
    TERM_BITS,
    TERMS,
    gauss_node,
    gauss_nodes,
)


@pytest.mark.parametrize("count", [1, 2, 5, 8])
def test_the_rule_is_exact_to_its_degree_and_runs_from_left_to_right(count):
    with precision(200):
        pairs = gauss_nodes(count)
        for k in range(2 * count):
            moment = sum(weight * x**k for x, weight in pairs)
            assert abs(moment - (0 if k % 2 else arb(2) / (k + 1))) < 1e-55
        assert all(pairs[i][0] < pairs[i + 1][0] for i in range(count - 1))
        assert all(gauss_node(count, i)[0].overlaps(pairs[i][0]) for i in range(count))


def as_doubles(x):
    for k in range(1, TERMS + 1):
        yield struct.pack(">d", term := float(x)).hex()
        x -= term
        assert abs(x) < arb(2) ** (-TERM_BITS * k)


def table_from_arb():
    """The text of gauss_nodes.txt."""
    with precision(1000):
        pairs = [gauss_node(n, i) for n in TABULATED for i in reversed(range(n // 2, n))]
        return "".join(" ".join([*as_doubles(x), *as_doubles(w)]) + "\n" for x, w in pairs)


def test_the_table_is_what_arb_gives():
    assert Path(TABLE).read_text(encoding="ascii") == table_from_arb()


@pytest.mark.parametrize("bits", [20, 53, 141, 140, 192, 193, 504, 505])
@pytest.mark.parametrize("count", [4, 24, 128])
def test_nodes_from_the_table_are_tight_balls_around_the_true_ones(count, bits):
    with precision(bits):
        pairs = gauss_nodes(count)
    with precision(1000):
        for i, pair in enumerate(pairs):
            for ball, true in zip(pair, gauss_node(count, i), strict=True):
                assert ball.contains(true)
                assert ball.rel_accuracy_bits() >= bits - 4
