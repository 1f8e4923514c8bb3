"""Imports point down only, and user text can reach no evaluator of Python."""

import ast
from functools import cache
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

import exactquad

ROOT = Path(exactquad.__file__).parent
LAYERS = [  # from the bottom up; the members of one layer may not import each other
    {"errors", "moved", "silence"},
    {"limits"},
    {"arithmetic", "executors"},
    {"method", "budget"},
    {"formula"},
    {"result"},
    {"comparing", "callables", "certify"},
    {"sampling", "estimate", "propose"},
    {"reference", "data"},
    {"files"},
    {"batch", "tableaux"},
    {"round_off"},
    {"display"},
    {"compat"},
    {"__init__"},
    {"cli"},
    {"__main__"},
]
HEIGHT = {name: height for height, layer in enumerate(LAYERS) for name in layer}

SHOWS_ITSELF = {"__repr__", "figure"}  # here a result may call on display
CALLS_UPWARD = {("tableaux/table.py", "display"), ("result.py", "comparing")}  # repr, and against


@cache
def nodes_of(tree):
    return list(ast.walk(tree))


def is_module(name):
    path = ROOT.parent.joinpath(*name.split("."))
    return path.with_suffix(".py").is_file() or (path / "__init__.py").is_file()


def imports(tree):
    shown = [node for node in nodes_of(tree) if getattr(node, "name", "") in SHOWS_ITSELF]
    exempt = {node for method in shown for node in ast.walk(method)}
    for node in nodes_of(tree):
        if node in exempt and getattr(node, "module", "").startswith("exactquad.display"):
            continue
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "relative imports would escape this test"
            is_package = node.module in ("exactquad", "proofs")  # as in `from proofs import corner`
            modules = [f"{node.module}.{alias.name}" for alias in node.names if is_package]
            yield from [name for name in modules if is_module(name)] or [node.module]


@pytest.fixture(scope="module")
def trees():
    yield {p.relative_to(ROOT): ast.parse(p.read_text("utf-8")) for p in ROOT.rglob("*.py")}
    nodes_of.cache_clear()


def test_imports_point_down(trees):
    wrong = []
    for path, tree in trees.items():
        own = Path(path.parts[0]).stem
        for module in imports(tree):
            package, part, *_ = [*module.split("."), "__init__"]
            upward = package == "exactquad" and part != own and HEIGHT[part] >= HEIGHT[own]
            is_allowed = (path.as_posix(), part) in CALLS_UPWARD
            if (upward and not is_allowed) or package in ("proofs", "benchmarks"):
                wrong.append((str(path), module))
    assert wrong == []


def circle_in(sources):
    """Modules that import each other in a ring, also from inside functions; None if none do."""
    graph = {name: set(imports(ast.parse(text))) for name, text in sources.items()}
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return set(error.args[1])
    return None


def test_the_proofs_have_no_circle_of_imports():
    paths = (ROOT.parent / "proofs").glob("*.py")
    sources = {f"proofs.{p.stem}".removesuffix(".__init__"): p.read_text("utf-8") for p in paths}
    assert circle_in(sources) is None
    sources["proofs.claim"] += "def late(): from proofs import report"
    assert circle_in(sources) == {"proofs.claim", "proofs.report"}


def test_nothing_evaluates_text(trees):
    forbidden = {"eval", "exec", "sympify", "parse_expr", "lambdify", "S"}
    calls = [
        (str(path), node.lineno)
        for path, tree in trees.items()
        for node in nodes_of(tree)
        if isinstance(node, ast.Call)
        and getattr(node.func, "attr", getattr(node.func, "id", "")) in forbidden
    ]
    assert calls == []


@pytest.mark.parametrize("name", exactquad.__all__)
def test_every_public_name_loads_and_is_documented(name):
    assert getattr(exactquad, name).__doc__
    assert f"`{name}" in (Path(__file__).parents[1] / "docs" / "api.md").read_text("utf-8")


GUESSES = """
    is_zero is_nonzero is_positive is_negative is_nonnegative is_nonpositive is_real is_integer
    is_rational is_finite is_comparable evalf N equals simplify trigsimp nsimplify limit
""".split()
MAY_GUESS = {  # each rounds a number that is never called exact or certified
    ("arithmetic/symbolic.py", "evalf"),
    ("data/integrate.py", "evalf"),
    ("callables/calling.py", "evalf"),
}


def guesses(tree):
    """SymPy's guesses. Its assumptions are attributes, while Arb's tests are called."""
    called = {node.func for node in nodes_of(tree) if isinstance(node, ast.Call)}
    for node in nodes_of(tree):
        if isinstance(node, ast.Attribute) and node.attr in GUESSES:
            is_a_proof = node.attr.startswith("is_") and node in called
            if not is_a_proof and (node in called or node.attr.startswith("is_")):
                yield node.attr


def test_no_status_rests_on_a_guess_of_sympys(trees):
    assert list(guesses(ast.parse("a.is_zero or b.is_zero() or c.evalf(9)"))) == [
        "is_zero",
        "evalf",
    ]
    found = {(path.as_posix(), name) for path, tree in trees.items() for name in guesses(tree)}
    assert found <= MAY_GUESS
