"""A sum of products of single integrals, where the limits are constant.

That is the integral over the region only if each factor is absolutely integrable.
"""

from contextlib import suppress
from dataclasses import replace
from functools import cache

from flint import acb

from exactquad.arithmetic.balls import bits_for, precision
from exactquad.certify.effort import Goal
from exactquad.certify.ranges import read_path
from exactquad.certify.regions.boxes import cube, everywhere, odd_point, on_balls
from exactquad.certify.regions.majorants import mass_bound
from exactquad.certify.regions.region import Limits, Region
from exactquad.certify.regions.sectors import sectors_of
from exactquad.certify.regions.separable import separated
from exactquad.certify.regions.slicing import whole_cells
from exactquad.certify.regions.terms import put, variable
from exactquad.errors import Divergence, DivergenceError, IntegrationError, OutOfTime
from exactquad.formula.constants.sizes import detail_bits
from exactquad.formula.evaluate.balls import Mode
from exactquad.formula.reading import Formula
from exactquad.formula.tree import Name, Node, call
from exactquad.reference.formulas import of_formula
from exactquad.reference.refinement import Outcome, accuracy, as_zero, result_of
from exactquad.reference.regions.attempts import Settings
from exactquad.reference.strategies import STRATEGIES
from exactquad.result import MAY_BE_ZERO, Result, Status, ball_of

# These set only how hard we try.
_GUARD_DIGITS, _FEW_DIGITS = 2, 3
_SHARE = 0.6  # of the time that is left, for one single integral
_SHARE_FOR_SIZE = 0.15  # likewise, for that of an absolute value


class OnlyIterated(Exception):
    """The single integrals exist, but one is not known to converge absolutely."""


def by_products(region: Region, settings: Settings) -> Result | None:
    """None if the integrand is of another kind, or a single integral fails."""
    if not region.is_box:
        return None
    if (terms := separated(region.integrand, len(region.limits))) is None:
        return None
    job = _Job(region, settings, terms)
    with suppress(IntegrationError):
        return job.refined()
    return None


class _Job:
    def __init__(self, region: Region, settings: Settings, terms: list[list[Node]]) -> None:
        self._region, self._settings, self._terms = region, settings, terms
        self._single = cache(self._compute)

    def refined(self) -> Result:
        digits = self._settings.digits
        asked = digits + _GUARD_DIGITS
        factors = list(dict.fromkeys(pair for term in self._terms for pair in enumerate(term)))
        try:
            for axis, factor in factors:
                self._single(axis, factor, asked)
            doubts = [note for pair in factors for note in self._doubts(*pair)]
        except DivergenceError as error:
            self._refuse_if_sure(error)
            raise
        while True:
            singles = {pair: self._single(*pair, asked) for pair in factors}
            result, ball = self._total(singles, doubts, asked)
            if accuracy(ball) >= bits_for(digits) + 2:
                return result
            if ball.contains(0) and asked > 2 * digits + detail_bits(self._region.integrand) / 3:
                return as_zero(result)
            asked *= 2

    def _compute(self, axis: int, factor: Node, digits: int, share: float = _SHARE) -> Result:
        settings, name = self._settings, self._region.names[axis]
        formula = Formula(put(factor, {axis: Name("x")}), "x")
        path, strategy = read_path(*self._region.limits[axis], []), STRATEGIES[settings.method]
        try:
            with settings.budget.rest(share=share) as budget:
                result = of_formula(formula, path, strategy, digits, budget, settings.explain)
        except DivergenceError as error:
            raise DivergenceError(str(error).replace("x = ", f"{name} = ")) from None
        except OutOfTime as error:
            raise IntegrationError(str(error)) from None
        settings.budget.evaluations += result.evaluations
        notes = (n.replace("x = ", f"{name} = ") for n in result.notes if MAY_BE_ZERO not in n)
        plan = (step._replace(low=f"{name} = {step.low}") for step in result.plan)
        return replace(result, notes=tuple(notes), plan=tuple(plan))

    def _doubts(self, axis: int, factor: Node) -> list[str]:
        """Nothing if the factor is proved absolutely integrable, and a note if it seems to be."""
        name = self._region.names[axis]
        if _has_finite_mass(put(factor, {axis: variable(0)}), self._region.limits[axis]):
            return []
        try:
            size = self._compute(axis, call("Abs", factor), _FEW_DIGITS, _SHARE_FOR_SIZE)
        except IntegrationError as error:
            if len(self._terms) > 1:
                raise
            verb = "is not" if isinstance(error, DivergenceError) else "could not be shown to be"
            raise OnlyIterated(
                f"the iterated integral exists, but the factor in {name} {verb} absolutely "
                "integrable, as an integral over the region must be. For the iterated integral, "
                "multiply the single integrals"
            ) from None
        if size.status is Status.CERTIFIED:
            return []
        return [f"That the factor in {name} is absolutely integrable is only estimated."]

    def _refuse_if_sure(self, error: DivergenceError) -> None:
        """One product diverges with any of its factors, unless another vanishes throughout."""
        if len(self._terms) == 1:
            with precision(128):
                for cell in whole_cells(self._region):
                    z = on_balls(cell.tree, Mode.SMOOTH)(odd_point(cube(cell.axes)))
                    if z.is_finite() and not z.contains(0):
                        raise Divergence(str(error))

    def _total(
        self, singles: dict[tuple[int, Node], Result], doubts: list[str], asked: int
    ) -> tuple[Result, acb]:
        found, work = singles.values(), bits_for(asked) + 64
        with precision(work):
            ball = acb(0)
            for term in self._terms:
                value = acb(1)
                for pair in enumerate(term):
                    value *= ball_of(singles[pair], work)
                ball += value
            outcome = Outcome(
                ball,
                {name for single in found for name in single.method.split("+")},
                not doubts and all(single.status is Status.CERTIFIED for single in found),
                [*doubts, *(note for single in found for note in single.notes)],
                [step for single in found for step in single.plan],
            )
        goal = Goal(work, work, 0, 0, self._settings.budget)
        return result_of(outcome, goal, self._settings.digits), ball


def _has_finite_mass(factor: Node, limits: Limits) -> bool:
    def is_finite(tree: Node) -> bool:
        return everywhere(lambda box: mass_bound(tree, box).is_finite(), cube(1), frozenset([0]))

    with precision(128):
        region = Region(factor, (limits,), ("x",))
        return all(
            is_finite(sector.factored.tree) for sector in sectors_of(region, bits_for(_FEW_DIGITS))
        )
