"""The functions of print, by their shape: ``J_{#}(#)`` is Bessel's, with two arguments."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from exactquad.formula.functions.catalogue import RECORDS
from exactquad.formula.syntax.pasted.tables import definitions
from exactquad.formula.syntax.printing import brief
from exactquad.formula.tree import Node

_ALIASES = """
    tg = tan; ctg cotan = cot; cosec = csc; arctg = atan; sh = sinh; ch = cosh; th = tanh
    cth = coth; arsinh argsh = asinh; arcosh argch = acosh; artanh argth = atanh; arcoth = acoth
    cosech = csch; ci = Ci; Log = log; Arctan = atan
"""
ALIASES = dict(definitions(_ALIASES))

# Authors differ on the arc cotangent of a negative number, so there it has no value.
_ARC_COTANGENT = "Piecewise((acot(a), a >= 0))"
_OTHERS = {
    "K(#)": "elliptic_k(a^2) or elliptic_k(a)",
    "E(#)": "elliptic_e(a^2) or elliptic_e(a)",
    "boldK(#)": "elliptic_k(a^2) or elliptic_k(a)",
    "boldE(#)": "elliptic_e(a^2) or elliptic_e(a)",
    "F(#,#)": "elliptic_f(a, b^2) or elliptic_f(a, b)",
    "E(#,#)": "elliptic_e(a, b^2) or elliptic_e(a, b)",
    "Pi(#,#)": "elliptic_pi(a, b^2) or elliptic_pi(a, b)",
    "S(#)": "fresnels(a) or sqrt(pi/2)*fresnels(sqrt(2/pi)*a)",
    "C(#)": "fresnelc(a) or sqrt(pi/2)*fresnelc(sqrt(2/pi)*a)",
    "sinc(#)": "sin(a)/a or sin(pi*a)/(pi*a)",
    "P_{#}^{2}(#)": "legendre(a, b)^2 or assoc_legendre(a, 2, b)",
    "H_{#}^{1}(#)": "hermite(a, b) or hankel1(a, b)",
    "L_{#}^{#}(#)": "laguerre(a, c)^b or assoc_laguerre(a, b, c)",
    "theta(#)": "Heaviside(a) or theta*a",
    "eta(#)": "dirichlet_eta(a) or eta*a",
    "arccot(#)": _ARC_COTANGENT,
    "arcctg(#)": _ARC_COTANGENT,
    "cot^{-1}(#)": _ARC_COTANGENT,
    "cbrt(#)": "real_root(a, 3)",
    "atan_{2}(#,#)": "atan2(a, b)",
    "si(#)": "Si(a) - pi/2",
    "psi_{#}(#)": "polygamma(a, b)",
    "psi''(#)": "polygamma(2, a)",
}


@dataclass
class Scripts:
    """What stands between a function and its arguments. An order is in brackets, as in ψ⁽²⁾."""

    primes: int = 0
    lower: list[Node] = field(default_factory=list)
    upper: list[Node] = field(default_factory=list)
    is_order: bool = False

    def readings(self) -> Iterator[tuple[str, list[Node], Node | None]]:
        """Each shape that they may have, the arguments that they then are, and any power left."""
        above = "^{(%s)}" if self.is_order else "^{%s}"
        for below, lower in _shapes("_{%s}", self.lower):
            start = "'" * self.primes + below
            for end, upper in _shapes(above, self.upper):
                yield start + end, [*lower, *upper], None
            if self.upper and not self.is_order:
                yield start, lower, self.upper[0]


def _shapes(frame: str, script: list[Node]) -> Iterator[tuple[str, list[Node]]]:
    """A script may be a fixed part of the shape, as the −1 of sin⁻¹ is, or hold arguments."""
    if len(script) == 1:
        yield frame % brief(script[0]), []
    yield (frame % ",".join("#" * len(script)) if script else ""), script


def _of_records() -> Iterator[tuple[str, str]]:
    for record in RECORDS.values():
        entries = record.names.latex.split(";") if record.names else ()
        for entry in filter(None, entries):
            shape = re.sub(r"\\(?:operatorname|mathrm)\{(\w+)\}", r"\1", entry)
            shape = re.sub(r"\\mathbf\{(\w)\}", r"bold\1", shape).replace(r"\mid", "|")
            shape = re.sub(r"[\\ ]", "", shape)
            if "#" not in shape:
                shape += f"({','.join(f'#{k + 1}' for k in range(record.arity))})"
            places = re.findall(r"#(\d)", shape)
            letters = ("abcd"[places.index(str(k + 1))] for k in range(record.arity))
            yield re.sub(r"#\d", "#", shape), f"{record.name}({', '.join(letters)})"


SHAPES = dict(_of_records()) | _OTHERS
# Each name that begins a shape, and whether a subscript then follows it.
HEADS = {(re.split(r"[\W_]", shape)[0], "_" in shape) for shape in SHAPES}
# With one argument in the bracket, these letters are factors.
ONLY_WITH_LISTS = {
    name for name, is_indexed in HEADS if not is_indexed and f"{name}(#)" not in SHAPES
}
