"""What is printed is what is checked, and a step that is wrong does not pass."""

import random
import re
from fractions import Fraction

import pytest

from proofs.notation import Definition, Scope, parse
from proofs.symbols import SERIES, TAYLOR
from proofs.typesetting import LATEX, TEXT
from proofs.working import CheckFailed, Working


@pytest.mark.parametrize(
    ("source", "text", "latex"),
    [
        ("-a/b*c", "−a/b·c", r"-\frac{a}{b}\,c"),
        ("a - (b - c)", "a − (b − c)", r"a - {\left(b - c\right)}"),
        ("2*3^k", "2·3ᵏ", r"2 \cdot 3^{k}"),
        ("2*(1/3)", "2·1/3", r"2 \cdot \frac{1}{3}"),
        ("(a/b)^(2*k - 1)", "(a/b)²ᵏ⁻¹", r"{\left(\frac{a}{b}\right)}^{2\,k - 1}"),
        (
            "f'''(a) != f[5](b)",
            "f‴(a) ≠ f⁽⁵⁾(b)",
            r"f'''{\left(a\right)} \ne f^{(5)}{\left(b\right)}",
        ),
        ("U_oo ~ 1.30e-12", "U∞ ≈ 1.30e-12", r"U_{\infty} \approx 1.30 \times 10^{-12}"),
        ("Omega[n, m]*A[12, 6]", "Ω_n,m·A₁₂,₆", r"\Omega_{n,m}\,A_{12,6}"),
        ("factorial(2*k)", "(2k)!", r"{\left(2\,k\right)}!"),
    ],
)
def test_usual_notation(source, text, latex):
    assert (TEXT.formula(parse(source)), LATEX.formula(parse(source))) == (text, latex)


def random_formula(rng, depth):
    if not depth:
        return rng.choice(["a", "b", "2", "3"])
    left, right = (random_formula(rng, rng.randrange(depth)) for _ in "lr")
    forms = ["({})+({})", "({})-({})", "({})*({})", "({})/({})", "-({})", "({})^2"]
    return rng.choice(forms).format(left, right)


def as_python(printed):
    """Read either form back by the rules of school algebra."""
    for old, new in {
        r"\\left|\\right": "",
        r"\\frac": "F",
        r"\\,|\\cdot|·|(?<=\d)(?=[ab])": "*",
        "−": "-",
        r"²|\^\{2\}": "**2",
        r"\}\{": ",",
        r"\{": "(",
        r"\}": ")",
        r"(?<!\*\*)\d": r"F(\g<0>)",
    }.items():
        printed = re.sub(old, new, printed)
    return printed


def test_a_formula_read_back_from_print_has_the_value_that_is_checked():
    rng, scope = random.Random(1), Scope([Definition("a = 5/7"), Definition("b = -11/13")])
    names = {"a": Fraction(5, 7), "b": Fraction(-11, 13), "F": Fraction}
    formulas = [random_formula(rng, 5) for _ in range(300)]
    finite = [source for source in formulas if "zoo" not in str(scope(source))]
    compared = 0
    for source, typesetter in ((s, t) for s in finite for t in (TEXT, LATEX)):
        try:
            value = eval(as_python(typesetter.formula(parse(source))), names)
        except ZeroDivisionError:
            continue
        assert value == scope(source), source
        compared += 1
    assert compared > 500


@pytest.mark.parametrize(
    ("glossary", "step"),
    [
        (SERIES, "A[m] = I + O(h^6)"),  # a term is missing
        (SERIES, "A[m] = I + alpha[m]"),  # the remainder is missing
        (SERIES, "A[m] = I + alpha[m] + beta[m] + O(h^10)"),  # past the terms that are carried
        (SERIES, "A[m] != I + O(h^4)"),
        (SERIES, "(n + 1)^2 != n^2 + 2*n + 1"),
        (SERIES, "n > m"),  # it may be so, but nothing shows it
        (SERIES, "n^2 < 0"),
        (SERIES, "pi ~ 3.141"),
        (SERIES, "pi < 3.14159265358979323846264338327950288"),
        (SERIES, "sin(1)^2 + sin(pi/2 - 1)^2 != 1"),
        (SERIES, "n = n\n= n + 1"),
        (TAYLOR, "f(a + h) = sum(f[k](a)*h^k/factorial(k), k, 0, 6)"),
    ],
)
def test_a_wrong_or_undecided_step_fails(glossary, step):
    with pytest.raises(CheckFailed):
        Working(glossary).derive(step)


def test_a_symbol_cannot_be_used_before_it_is_defined():
    working = Working(SERIES)
    for use in (lambda: working.say("$q$"), lambda: working.derive("q = q")):
        with pytest.raises(CheckFailed, match="the symbol q is not defined"):
            use()
    working.say("$b$")
    assert [definition.key[0] for definition in working.symbols] == ["n", "h", "a", "b"]
