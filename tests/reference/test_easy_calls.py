"""The short way to read a call gives what the full reading gives."""

import pytest

import exactquad as eq
from exactquad.reference.easy import read_easy
from exactquad.reference.integrate import run

EASY = [
    ("e^x cos x", 0, "pi/2"),
    ("log1p(x)/x", "1", "0"),
    ("acot(x)", -1, "2.5"),
    ("1/x", 0, 1),
    ("sin(x)", 0, "1 + i"),
    ("exp(I*x - x^2)", "-oo", "oo"),
]
OTHERS = [
    ("x^2/3", 0, 1),
    ("exp(1)", 0, "oo"),
    ("sinc(x)", 0, 1),
    ("exp(t)", 0, 1),
    ("1.5D-3*sin(x)", 0, 1),
    ("x -> sin(x)", 0, 1),
    ("Sin[x]", 0, 1),
    ("sin(x)", 0, 0.1),
    ("sin(x)", 0, "Sqrt[2]"),
    ("sin(x)", 1, 1),
    ("sin(x)", 0, "b"),
    ("sin(x)", 0, "0.l"),
    ("sin(x)", "x=0..1", "y=0..1"),
    ("sin(x)/(sin(x)^2 + cos(x)^2 - 1)", 0, 1),
    ("sin(x)*10^10^10", 0, 1),
    ("sin(x)*oo", 0, 1),
    ("sin(x", 0, 1),
]


def outcome(function, *call):
    try:
        return function(*call)
    except eq.ExactquadError as error:
        return type(error), str(error)


@pytest.mark.parametrize("call", EASY + OTHERS, ids=str)
def test_the_result_or_the_refusal_is_the_same(call):
    assert (read_easy(*call) is not None) == (call in EASY)
    short, full = outcome(eq.integrate, *call), outcome(run, *call)
    if isinstance(full, tuple):
        assert short == full
    else:  # the last bits depend on which nodes are at hand
        assert (str(short), short.notes, short.formula) == (str(full), full.notes, full.formula)
