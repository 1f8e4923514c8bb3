"""A region sector by sector: each is proved or estimated, and their sum is refined."""

import math
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

from flint import acb, arb
from gmpy2 import mpq

from exactquad.arithmetic.balls import (
    bits_for,
    log2_radius,
    log2_size,
    precision,
    to_mpf,
    uncertain,
    whole_words,
)
from exactquad.budget import Budget
from exactquad.certify.effort import Goal
from exactquad.certify.regions.boxes import Box, cube, odd_point, on_balls
from exactquad.certify.regions.covering import Cover, Covering
from exactquad.certify.regions.divergence import divergent_place
from exactquad.certify.regions.region import Region
from exactquad.certify.regions.sectors import Sector, sectors_of
from exactquad.certify.regions.terms import tidy
from exactquad.errors import Divergence, IntegrationError, OutOfTime, Refusal
from exactquad.formula.constants.sizes import detail_bits
from exactquad.formula.syntax.printing import brief
from exactquad.formula.tree import Name, Node, substitute
from exactquad.reference.refinement import Outcome, accuracy, as_zero, result_of
from exactquad.reference.regions.workers import values_of
from exactquad.result import Result, Step

# These set only how hard we try. What is reported is decided by the bounds.
_GUARD_BITS = 10  # for the errors of many boxes, which add up
_ROUNDING_BITS = 24
_MOST_ATTEMPTS = 8
_RESERVE, _ROUGH_DIGITS = 0.15, 4  # of the time, kept for so many digits to go with a refusal
_ZERO_SHARE = 0.25  # of the time, after which a value that looks like zero is left at that
_SAMPLES = 10


class Unsettled(Refusal):
    """A sector is neither proved nor estimated."""


@dataclass(frozen=True)
class Settings:
    """``method`` is auto, gauss, which only proves, or tanh-sinh, which only estimates."""

    digits: int
    method: str
    budget: Budget
    explain: bool = False
    executor: Executor | None = None


def by_sectors(region: Region, settings: Settings) -> Result:
    """The integral to within one unit of its last digit, or an error with the best so far."""
    job = _Job(region, settings)
    settings.budget.allow(1 - _RESERVE)
    try:
        return job.refined(settings.digits)
    except OutOfTime as error:
        if job.zero is not None:
            return job.zero
        settings.budget.allow(1)
        with suppress(Refusal):
            if job.best is None and job.sectors and settings.digits > _ROUGH_DIGITS:
                job.refined(_ROUGH_DIGITS)
        advice = "allow more with --seconds (seconds= in Python), or ask for fewer digits"
        reason = f"{settings.digits} digits were not reached: {error}; {advice}"
        raise IntegrationError(reason, job.best) from None
    finally:
        settings.budget.allow(1)


class _Job:
    """``best`` is the last result, and ``zero`` the same if it cannot be told from zero."""

    def __init__(self, region: Region, settings: Settings) -> None:
        self._region, self._settings, self._budget = region, settings, settings.budget
        self._detail = detail_bits(region.whole)
        self.sectors: list[Sector] = []
        self.best: Result | None = None
        self.zero: Result | None = None

    def refined(self, digits: int) -> Result:
        if not self.sectors:
            with precision(128 + 2 * self._detail):
                sectors = list(sectors_of(self._region, bits_for(digits)))
                for sector in sectors:
                    self._refuse_divergence(sector, sectors)
            self.sectors = sectors
        needed = bits_for(digits) + 2
        bits, scale = needed + _GUARD_BITS, None
        for _ in range(_MOST_ATTEMPTS):
            work = whole_words(bits + _ROUNDING_BITS + min(self._detail, 2 * bits))
            outcome, scale = self._attempt(bits, work, scale)
            if not (ball := outcome.ball).is_finite():
                raise Refusal("the integrand's values cancel, or have no finite bound")
            self.best = result_of(outcome, Goal(bits, work, 0, scale, self._budget), digits)
            self.zero = as_zero(self.best) if ball.contains(0) and not ball.is_zero() else None
            if (short := needed - accuracy(ball)) <= 0:
                return self.best
            if self.zero is not None:
                if scale - log2_radius(ball) > 2 * needed + self._detail:
                    break
                self._budget.allow(_ZERO_SHARE)
                short = needed + self._detail
            bits += math.ceil(short) + _GUARD_BITS // 2
        if self.zero is None:
            raise IntegrationError(f"{digits} digits were not reached: too much cancels", self.best)
        return self.zero

    def _attempt(self, bits: int, work: int, scale: float | None) -> tuple[Outcome, float]:
        sectors, settings = self.sectors, self._settings
        if settings.method == "tanh-sinh":
            sectors = [replace(sector, flaw="that method was asked for") for sector in sectors]
        with precision(work):
            covering = Covering(sectors, bits, self._detail, scale)
            proved = [cover for cover in covering.covers if not cover.flaw]
            tolerance = covering.log2_tolerance
            rules = [box.rule(tolerance, work) for cover in proved for box in cover.boxes]
        # Where nothing is proved, the mass that was met may be that of a divergence.
        known = max((cover.scale for cover in proved), default=-math.inf)
        values = {
            id(cover): self._estimate(cover, bits - _GUARD_BITS // 2, known)
            for cover in covering.covers
            if cover.flaw
        }
        scale = max([known, *map(log2_size, values.values())])
        self._budget.evaluations += sum(math.prod(each.counts) for each, _ in rules)
        sums = values_of([each for each, _ in rules], settings.executor, self._budget)
        with precision(work):
            parts = (z + uncertain(error) for z, (_, error) in zip(sums, rules, strict=True))
            for cover in proved:
                values[id(cover)] = sum(islice(parts, len(cover.boxes)), uncertain(cover.neglected))
            return self._outcome([(c, values[id(c)]) for c in covering.covers]), scale

    def _outcome(self, found: list[tuple[Cover, acb]]) -> Outcome:
        flawed = [cover for cover, _ in found if cover.flaw]
        methods = {_method(cover) for cover, _ in found}
        notes = []
        if flawed and self._settings.method != "tanh-sinh":
            share = (
                "The region"
                if len(found) == 1
                else f"Of {len(found)} parts of the region, {len(flawed)}"
            )
            verb = "is" if len(flawed) == 1 else "are"
            notes.append(f"{share} {verb} only estimated: {self._why(flawed[0])}.")
        steps = [self._step(*pair) for pair in found] if self._settings.explain else []
        return Outcome(
            sum((value for _, value in found), acb(0)), methods, not flawed, notes, steps
        )

    def _why(self, cover: Cover) -> str:
        return str(cover.flaw) + (f" near {self._region.at(cover.where)}" if cover.where else "")

    def _estimate(self, cover: Cover, bits: int, scale: float) -> acb:
        from exactquad.estimate.cubature import estimated_on_cube

        cell = cover.sector.cell
        if self._settings.method == "gauss":
            raise Refusal(f"the gauss method cannot serve: {self._why(cover)}; try the method auto")
        try:
            with precision(2 * bits):
                if any(not z.imag.contains(0) for z in _samples(cell.limits, cell.axes)):
                    raise Refusal("a limit is not real")
            return estimated_on_cube(
                cover.sector.factored.tree, cell.axes, bits, scale, self._budget
            )
        except OutOfTime:
            raise
        except Refusal as error:
            raise Unsettled(
                f"{self._why(cover)}, and no estimate is found, since {error}"
            ) from None

    def _refuse_divergence(self, sector: Sector, sectors: list[Sector]) -> None:
        if (place := divergent_place(sector)) is None:
            return
        near = self._region.at(place)
        trees = [each.factored.tree for each in sectors]
        values = [z for z in _samples(trees, sector.cell.axes) if z.is_finite()]
        if (
            all(z.imag.is_zero() for z in values)
            and len({z.real > 0 for z in values if z != 0}) < 2
        ):
            raise Divergence(f"the integral diverges: the integrand is not integrable near {near}")
        raise Divergence(
            "the integral over the region does not exist: the integrand's absolute value is not "
            f"integrable near {near}. Only an iterated integral may exist, and its value can "
            "depend on the order of integration"
        )

    def _step(self, cover: Cover, value: acb) -> Step:
        cell, region = cover.sector.cell, self._region
        low, high = (f"({region.at(cell.point([acb(end)] * cell.axes))})" for end in (0, 1))
        own = {str(axis): Name(f"u{axis + 1}") for axis in range(cell.axes)}
        pairs = zip(region.names, cell.place, strict=True)
        maps = [f"{name} = {brief(substitute(tidy(tree), own))}" for name, tree in pairs][::-1]
        grounds = f"On the unit cube, with {', '.join(maps)}: "
        if cover.flaw:
            grounds += f"not proved, since {self._why(cover)}"
        else:
            count = len({tuple(axis[:2] for axis in box.axes) for box in cover.boxes})
            grounds += f"{count} box{'' if count == 1 else 'es'}"
            grounds += " with a bound on an ellipse for each variable"
            grounds += "" if cover.neglected.is_zero() else ", and a bound on the mass of the rest"
        return Step(low, high, _method(cover), grounds, to_mpf(arb(value.rad())))


def _method(cover: Cover) -> str:
    return "tanh-sinh" if cover.flaw else "gauss"


def _samples(trees: Iterable[Node], axes: int) -> Iterator[acb]:
    points = [odd_point(part, turn) for turn in range(_SAMPLES) for part in _corners(axes)]
    return (on_balls(tree)(point) for tree in trees for point in points)


def _corners(axes: int) -> list[Box]:
    """The cube, and small boxes at its first and last corners."""
    edge = mpq(1, 64)
    return [cube(axes), ((0 * edge, edge),) * axes, ((1 - edge, mpq(1)),) * axes]
