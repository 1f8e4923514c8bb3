"""The integral of a formula over a region, in the first way that serves."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from flint import acb

from exactquad.arithmetic.balls import precision
from exactquad.arithmetic.rational import to_fraction
from exactquad.budget import tick
from exactquad.certify.regions.boxes import cube, odd_point, on_balls
from exactquad.certify.regions.gaussians import without_gaussian
from exactquad.certify.regions.polynomials import polynomial_integral
from exactquad.certify.regions.region import Region
from exactquad.certify.regions.slicing import cells_without_steps
from exactquad.certify.regions.terms import held, minus, put, tidy
from exactquad.certify.regions.trimming import folded
from exactquad.errors import Divergence, DivergenceError, InputError, IntegrationError, Refusal
from exactquad.formula.constants.parameters import why_always_undefined
from exactquad.formula.constants.questions import is_zero, rational
from exactquad.formula.constants.sizes import detail_bits
from exactquad.formula.syntax.printing import brief
from exactquad.formula.tree import (
    Foreign,
    Name,
    Node,
    infinite_sign,
    is_constant,
    names,
    walk,
)
from exactquad.reference.regions.attempts import Settings, by_sectors
from exactquad.reference.regions.products import OnlyIterated, by_products
from exactquad.result import Result, Status, Step

_PROBES = 3
_SHARE = 0.6  # of the time, for what is left of an integral over a normal density


def over_region(region: Region, settings: Settings) -> Result:
    """Raises `DivergenceError` or `IntegrationError` if there is no answer."""
    if cause := why_always_undefined(region.integrand):
        raise IntegrationError(f"the integrand has no finite value: {cause}")
    if settings.method == "auto" and (tree := polynomial_integral(region)) is not None:
        return _exact(_value_of(tree), "polynomial", region, settings)
    whole = region.whole
    if parameters := sorted(name for name in names(whole) if not name.isdigit()):
        raise InputError(
            f"the integral holds {', '.join(parameters)} besides its variables; give values with "
            "--set (values= in Python). Without them, only a polynomial of modest size between "
            "polynomial limits, by the method auto, can have parameters"
        )
    if any(isinstance(node, Foreign) for node in walk(whole)):
        raise InputError("in several variables, every function must be one that exactquad knows")
    if any(_is_empty(low, high) for low, high in region.limits):
        return _exact(Fraction(0), "equal limits", region, settings)
    try:
        with precision(256 + 2 * detail_bits(whole)):
            _probe(folded(region))
        return _by_fewer_variables(region, settings) or by_sectors(region, settings)
    except RecursionError:
        raise Refusal("the changes of variables make the formula too deep") from None
    except OnlyIterated as error:
        raise IntegrationError(str(error)) from None
    except Divergence as error:
        raise DivergenceError(str(error)) from None


def _by_fewer_variables(region: Region, settings: Settings) -> Result | None:
    if (result := by_products(region, settings)) is not None:
        return result
    if settings.method == "tanh-sinh" or (outer := without_gaussian(region)) is None:
        return None
    with (
        suppress(IntegrationError, Refusal, OnlyIterated),
        settings.budget.rest(share=_SHARE) as rest,
    ):
        own = replace(settings, budget=rest)
        result = _by_fewer_variables(outer, own) or by_sectors(outer, own)
        low, high = (
            brief(put(end, dict(enumerate(map(Name, region.names))))) for end in region.limits[0]
        )
        step = Step(
            f"{region.names[0]} = {low}", high, "closed form", "a normal density, by erf", 0
        )
        return replace(result, plan=(step, *result.plan)) if settings.explain else result
    return None


def _value_of(tree: Node) -> Any:
    if is_constant(tree) and (value := rational(tree)) is not None:
        return to_fraction(value)
    from exactquad.formula.evaluate.symbolic import to_sympy

    return to_sympy(tree)


def _exact(value: Any, method: str, region: Region, settings: Settings) -> Result:
    first, last = region.names[0], region.names[-1]
    step = Step(first, last, method, "an antiderivative in each variable, innermost first", 0)
    result = Result(value, 0, Status.EXACT, method, 0, digits=settings.digits)
    return replace(result, plan=(step,)) if settings.explain and method == "polynomial" else result


def _is_empty(low: Node, high: Node) -> bool:
    if infinite_sign(low) or infinite_sign(high) or held(low) or held(high):
        return low == high
    return bool(is_zero(tidy(minus(high, low))))


def _probe(region: Region) -> None:
    """Exact algebra would not notice that a formula has no value, or a limit no real one."""
    count = len(region.limits)
    for cell in cells_without_steps(region):
        for turn in range(_PROBES):
            tick()
            us = odd_point(cube(count), turn)
            if not cell.is_inside_at(us):
                continue
            _require_real(region, point := cell.point(us))
            if not on_balls(region.integrand)(point).is_finite():
                raise Refusal(f"the integrand has no finite value at {region.at(point)}")


def _require_real(region: Region, point: list[acb]) -> None:
    for axis in reversed(range(len(point))):
        ends = (on_balls(end)(point) for end in region.limits[axis] if held(end))
        if not all(z.is_finite() and z.imag.contains(0) for z in ends):
            outer = Region(region.integrand, (), region.names[axis + 1 :]).at(point[axis + 1 :])
            raise InputError(f"a limit of {region.names[axis]} is not real at {outer}")
