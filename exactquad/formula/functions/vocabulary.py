"""The names that a formula may use. They mean what they do in SymPy, or else in mpmath."""

from difflib import get_close_matches
from functools import lru_cache

from exactquad.formula.functions.catalogue import RECORDS
from exactquad.formula.functions.families import elementary, hypergeometric

MANY = 1000

_NAMED = [record for record in RECORDS.values() if record.names]

CONSTANTS = (*(record.name for record in _NAMED if not record.arity), "True", "False")
ELEMENTARY = [record.name for record in elementary.RECORDS if record.arity == 1]
HYPERGEOMETRIC = hypergeometric.ORDERS
MOST_HYPER_PARAMETERS = hypergeometric.MOST_PARAMETERS


def _arities() -> dict[str, tuple[int, int]]:
    found: dict[str, list[int]] = {}
    for record in _NAMED:
        found.setdefault(record.name, []).append(record.arity)
    return {name: (min(counts), max(counts)) for name, counts in found.items() if min(counts)}


# The least and the greatest number of arguments.
FUNCTIONS: dict[str, tuple[int, int]] = {
    **_arities(),
    **dict.fromkeys(("Min", "Max", "And", "Or", "Piecewise"), (1, MANY)),
    **dict.fromkeys(("eq", "ne", "pow", "div"), (2, 2)),
    "Not": (1, 1),
    "hyper": (3, 3),
}

_OTHER_NAMES = {word: record.name for record in _NAMED for word, _ in record.spellings("text")}
_FREE = {record.name for record in _NAMED if record.names and not record.names.reserved}

# With a bracket after it, each of these means a function. Without one it is a plain name.
UNRESERVED = {name: name for name in _FREE} | {w: n for w, n in _OTHER_NAMES.items() if n in _FREE}
RESERVED = FUNCTIONS.keys() - _FREE

ALIASES = {
    **{word: name for word, name in _OTHER_NAMES.items() if name not in _FREE},
    "piecewise": "Piecewise",
    "true": "True",
    "false": "False",
    "Eq": "eq",
    "Ne": "ne",
    "Pow": "pow",
    "Rational": "div",
}

# With a bracket after them, these are undefined functions and not factors.
UNDEFINED_FUNCTIONS = ("f", "g", "F", "G")

GREEK = """
    alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi rho sigma tau phi chi
    psi omega
""".split()

CONDITIONS = ("lt", "le", "eq", "ne", "And", "Or", "Not", "True", "False")


def is_parameter(name: str) -> bool:
    """A parameter is a letter, perhaps with a subscript, or a Greek name; all else is a slip."""
    stem = name.partition("_")[0].rstrip("0123456789")
    return len(stem) <= 1 or stem.lower() in GREEK


@lru_cache(maxsize=64)  # every notation that is tried asks about the same name
def suggestion(name: str) -> str:
    """The end of a message about an unknown name: what was probably meant, if anything."""
    if name in UNRESERVED:
        return f"; the function needs brackets, as in {name}(...)"
    words = (
        w
        for w in (*ALIASES, *UNRESERVED, *CONSTANTS, *FUNCTIONS)
        if ALIASES.get(w, w) not in CONDITIONS
    )
    known = {word.lower(): word for word in words} | {"lg": "log10"}
    if guess := known.get(name.lower()) or run_together(name):
        return f"; did you mean {guess}?"
    if swapped := [word for word in known if sorted(word) == sorted(name.lower())]:
        return f"; did you mean {known[swapped[0]]}?"
    close = get_close_matches(name.lower(), known, n=1, cutoff=0.8)
    return f"; did you mean {known[close[0]]}?" if close else ""


def run_together(name: str) -> str | None:
    """How to write a name like ``sinx``, ``pix`` or ``xsin``, which is two names run together."""
    if len(name) == 1:
        return None
    common = ("sinh", "cosh", "tanh", "sin", "cos", "tan", "exp", "log", "ln", "sqrt", "abs", "pi")
    for word in common:
        rest = name.removeprefix(word)
        if rest != name and rest.lstrip("0123456789") in (*"xyztuθ", ""):
            return f"pi*{rest}" if word == "pi" else f"{word}({rest})"
        if name[1:] == word and name[0] in "xyztue":
            return f"{name[0]}*{word}"
    return None
