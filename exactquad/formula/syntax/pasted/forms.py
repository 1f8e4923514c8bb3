"""Calls that take lists, ranges, functions or options: whole integrals, and piecewise functions.

Their arguments are trees with some further calls: List, Lambda (its names, then its body), Span for
``a..b``, Setting for ``name = value`` and ``name -> value``, and Text for a word in quotes. A form
gives None for arguments that it does not fit.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from gmpy2 import mpq

from exactquad.formula.functions import vocabulary
from exactquad.formula.syntax.pasted.tables import PastedParser, body_at
from exactquad.formula.tree import INFINITY, Call, Name, Node, Number, call, names

Arguments: TypeAlias = Sequence[Node]
Form: TypeAlias = Callable[[PastedParser, Arguments], Node | None]

STRUCTURE = ("List", "Lambda", "Span", "Setting", "Text")
TRUE = Call("True")
ZERO = Number(mpq(0))
# Options that say how to compute an integral, and not which. Any other is refused.
_HARMLESS = """
    workingprecision precisiongoal accuracygoal maxrecursion minrecursion maxpoints method
    assumptions generateconditions abstol reltol arrayvalued maxintervalcount rtol atol order
    maxevals numeric digits epsilon epsabs epsrel limit maxdegree error verbose full_output
    exclusions points
""".split()
_PRINCIPAL = ("principalvalue", "cauchyprincipalvalue")


def _word(node: Node) -> str:
    """A name or a word in quotes, in lower case."""
    match node:
        case Name(text) | Call("Text", (Name(text),)):
            return text.lower()
    return ""


def _items(node: Node) -> Arguments:
    return node.args if isinstance(node, Call) and node.name == "List" else (node,)


def _without_options(parser: PastedParser, args: Arguments, least: int) -> list[Node]:
    """The arguments that are no options. The first ``least`` are none in any case."""
    kept, rest = list(args[:least]), list(args[least:])
    while rest:
        match node := rest.pop(0):
            case Call("Setting", (name, value)) if getattr(value, "name", "") != "Span":
                _option(parser, name, value)
            case Call("Text") if rest:
                _option(parser, node, rest.pop(0))
            case _ if _word(node) in ("numeric", *_PRINCIPAL):
                _option(parser, node, TRUE)
            case _:
                kept.append(node)
    return kept


def _option(parser: PastedParser, name: Node, value: Node) -> None:
    if _word(name) in _PRINCIPAL or any(_word(item) in _PRINCIPAL for item in _items(value)):
        parser.principal = value != Call("False")
    elif _word(name) in _HARMLESS:
        parser.notes.append("Its options for the method and the precision are ignored.")
    else:
        raise parser.error(f"the option {_word(name)!r} is not read, and may change the integral")


def _function(parser: PastedParser, node: Node) -> tuple[Arguments, Node]:
    """The variables and the body of a function."""
    match node:
        case Call("Lambda", (*variables, body)):
            return variables, body
    raise parser.error("expected a function, such as x -> x^2, @(x) x.^2 or lambda x: x**2")


def _nested(parser: PastedParser, f: Node, ranges: Sequence[Arguments]) -> Node | None:
    """Each range is a variable and its limits, and the innermost is first."""
    for variable, *limits in ranges:
        f = parser.integral(f, variable, limits)
    return f if ranges else None


def _listed(order: int) -> Form:
    """``Integral(f, (x, a, b))``, with a range for each variable. With −1 the outermost leads."""

    def form(parser: PastedParser, args: Arguments) -> Node | None:
        f, *ranges = _without_options(parser, args, 1)
        if len(ranges) > 1 and not all(len(_items(over)) > 1 for over in ranges):
            return None
        return _nested(parser, f, [_items(over) for over in ranges[::order]])

    return form


def _flat(parser: PastedParser, args: Arguments) -> Node | None:
    """``integrate(f, x, a, b)``."""
    match _without_options(parser, args, 4):
        case [f, Name() as x, a, b]:
            return parser.integral(f, x, (a, b))
    return None


def _symbolic_matlab(parser: PastedParser, args: Arguments) -> Node | None:
    """``int(f, x, a, b)``, where x may be left out and the limits may be a list."""
    f, *rest = _without_options(parser, args, 1)
    rest = [item for node in rest for item in _items(node)]
    if len(rest) == 2:
        free = names(f) - {"e", "i", "j"}
        if len(free) > 1 and "x" not in free:
            raise parser.error("name the variable, as in int(f, t, 0, 1)")
        rest.insert(0, Name(min(free) if len(free) == 1 else "x"))
    return _flat(parser, [f, *rest]) if len(rest) == 3 else None


def _maple(parser: PastedParser, args: Arguments) -> Node | None:
    """``int(f, x = a..b)``, or a list of such ranges, or ``int(function, a..b)``."""
    f, *rest = _without_options(parser, args, 1)
    ranges = []
    for node in (item for argument in rest for item in _items(argument)):
        match node, f:
            case Call("Setting", (x, Call("Span", limits))), _:
                ranges.append((x, *limits))
            case Call("Span", limits), Call("Lambda", (x, f)):
                ranges.append((x, *limits))
            case _:
                return None
    return _nested(parser, f, ranges)


def _pari(parser: PastedParser, args: Arguments) -> Node | None:
    """``intnum(x = a, b, f)``, which may be followed by a hint on the number of points."""
    match args:
        case [Call("Setting", (x, a)), b, f] | [Call("Setting", (x, a)), b, f, Number()]:
            return parser.integral(f, x, (_pari_limit(a), _pari_limit(b)))
    return None


def _pari_limit(node: Node) -> Node:
    """In [a, α], α tells how the integrand behaves at a. [1] and [-1] are older infinities."""
    match node:
        case Call("List", (limit, _)):
            return _pari_limit(limit)
        case Call("List", (Number(sign),)) if abs(sign) == 1:
            return INFINITY if sign > 0 else call("neg", INFINITY)
    return node


def _of_function(dimensions: int, order: int = 1, has_points: bool = False) -> Form:
    """``integral(function, a, b)``, or two limits for each variable from the outermost in.

    An inner limit may be a function of the outer variables. With −1 the integrand takes the
    innermost variable first.
    """

    def form(parser: PastedParser, args: Arguments) -> Node | None:
        points: list[Node] = []
        function, *limits = _without_options(parser, _without_points(args, points), 1)
        variables, f = _function(parser, function)
        if len(variables) != dimensions or any(len(_items(limit)) > 1 for limit in limits):
            return None
        if has_points:
            return parser.integral(f, variables[0], limits)
        if len(limits) != 2 * dimensions or (points and dimensions > 1):
            return None
        if points:
            return parser.integral(f, variables[0], [limits[0], *points, limits[1]])
        outer = variables[::order]
        ends = [_at(limit, outer) for limit in limits]
        return _nested(parser, f, list(zip(outer, ends[::2], ends[1::2], strict=True))[::-1])

    return form


def _without_points(args: Arguments, points: list[Node]) -> list[Node]:
    """The arguments without MATLAB's option Waypoints, whose list is added to ``points``."""
    kept: list[Node] = []
    for node in args:
        if kept and _word(kept[-1]) == "waypoints":
            kept.pop()
            points += _items(node)
        else:
            kept.append(node)
    return kept


def _at(limit: Node, variables: Arguments) -> Node:
    match limit:
        case Call("Lambda", (*own, body)):
            return body_at(own, body, variables)
    return limit


def _mpmath(parser: PastedParser, args: Arguments) -> Node | None:
    """``quad(function, [a, …, b])``, with a list for each variable."""
    function, *lists = _without_options(parser, args, 1)
    variables, f = _function(parser, function)
    if len(lists) != len(variables):
        return None
    return _nested(
        parser, f, [(x, *_items(xs)) for x, xs in zip(variables, lists, strict=True)][::-1]
    )


def _oscillating(parser: PastedParser, args: Arguments) -> Node | None:
    """mpmath's ``quadosc``, whose further arguments only describe the waves."""
    return _mpmath(parser, args[:2])


def _value(parser: PastedParser, args: Arguments) -> Node | None:
    """``N[x, 30]``, ``evalf(x)`` and their like, which change only how a value is held."""
    return args[0] if len(args) == 1 or (len(args) == 2 and isinstance(args[1], Number)) else None


def _pieces(pairs: Sequence[Arguments], otherwise: Node | None) -> Node | None:
    """Each pair is a value and its condition."""
    if not pairs or any(len(pair) != 2 for pair in pairs):
        return None
    last = () if otherwise is None or pairs[-1][1] == TRUE else (otherwise, TRUE)
    return call("Piecewise", *(node for pair in pairs for node in pair), *last)


def _plain_pieces(parser: PastedParser, args: Arguments) -> Node | None:
    return _pieces([_items(pair) for pair in args], None)


def _listed_pieces(parser: PastedParser, args: Arguments) -> Node | None:
    """``Piecewise[{{value, condition}, …}, otherwise]``, which is 0 where nothing else is said."""
    pairs, *otherwise = args
    if len(otherwise) > 1:
        return None
    return _pieces([_items(pair) for pair in _items(pairs)], [*otherwise, ZERO][0])


def _alternating_pieces(otherwise: Node | None) -> Form:
    """``piecewise(condition, value, …, otherwise)``."""

    def form(parser: PastedParser, args: Arguments) -> Node | None:
        pairs = list(zip(args[1::2], args[::2], strict=False))
        return _pieces(pairs, args[-1] if len(args) % 2 else otherwise)

    return form


def hypergeometric(parser: PastedParser, args: Arguments) -> Node | None:
    """Two lists of parameters, and the argument."""
    if len(args) != 3:
        return None
    upper, lower = _items(args[0]), _items(args[1])
    if max(len(upper), len(lower)) > (most := vocabulary.MOST_HYPER_PARAMETERS):
        raise parser.error(f"a list of parameters is past the limit of {most}")
    return call(f"{len(upper)}F{len(lower)}", *upper, *lower, args[2])


def _either(first: Form, second: Form) -> Form:
    return lambda parser, args: first(parser, args) or second(parser, args)


def _forms(**groups: Form) -> dict[str, Form]:
    return {"Piecewise": _plain_pieces, "hyper": hypergeometric, **groups}


def _all(words: str, form: Form) -> dict[str, Form]:
    return dict.fromkeys(words.split(), form)


MATHEMATICA = _forms(
    **_all("Integrate NIntegrate", _listed(-1)),
    **_all("N Simplify FullSimplify Evaluate Hold HoldForm", _value),
    Element=lambda parser, args: call("List", *args),  # of use only in an option
    Plus=lambda parser, args: call("add", *args),
    Times=lambda parser, args: call("mul", *args),
    HypergeometricPFQ=hypergeometric,
) | {"Piecewise": _listed_pieces}
MATLAB = _forms(
    **_all("integral quad quadl quadv quadgk", _of_function(1)),
    **_all("int vpaintegral", _symbolic_matlab),
    **_all("vpa double sym", _value),
    integral2=_of_function(2),
    integral3=_of_function(3),
    hypergeom=hypergeometric,
    piecewise=_alternating_pieces(None),
)
JULIA = _forms(
    **_all("big BigFloat Float64 float", _value), quadgk=_of_function(1, has_points=True)
)
MAPLE = _forms(
    **_all("int Int integrate", _maple),
    **_all("evalf value simplify", _value),
    hypergeom=hypergeometric,
    piecewise=_alternating_pieces(ZERO),
)
MAXIMA = _forms(
    **_all("integrate defint romberg quad_qags quad_qagi", _flat),
    **_all("float bfloat ratsimp", _value),
    quad_qag=lambda parser, args: _flat(parser, [*args[:4], *args[5:]]),  # less its choice of rule
    hypergeometric=hypergeometric,
)
PARI = _forms(**_all("intnum intnumromb intnumgauss", _pari), hypergeom=hypergeometric)
SYMPY = _forms(**_all("integrate Integral", _listed(1)), **_all("N S Integer Float", _value))
MPMATH = _forms(**_all("quad quadts quadgl", _mpmath), quadosc=_oscillating, mpf=_value)
SCIPY = _forms(quad=_of_function(1), dblquad=_of_function(2, -1), tplquad=_of_function(3, -1))
