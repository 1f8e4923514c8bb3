"""A claim, its recorded verdict, and the check that must arrive at that verdict again."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from typing import Any

import sympy


class Verdict(StrEnum):
    """What a check found. `MEANINGS` spells each out."""

    PROVED = "proved"
    CHECKED = "checked"
    REPRODUCED = "reproduced"
    ROUNDING = "rounding"
    MISPRINT = "misprint"
    FALSE = "false"
    INFORMAL = "informal"
    FAILED = "failed"


MEANINGS = {
    Verdict.PROVED: "proved in general",
    Verdict.CHECKED: "checked for a stated finite range",
    Verdict.REPRODUCED: "reproduced",
    Verdict.ROUNDING: "reproduced but for rounding in the last place",
    Verdict.MISPRINT: "misprint, with the correction",
    Verdict.FALSE: "false as stated, with a counterexample",
    Verdict.INFORMAL: "informal, with the precise form that holds",
    Verdict.FAILED: "the check itself did not hold",
}


class CheckFailed(Exception):
    """A step of a check did not hold."""


@dataclass
class Working:
    """The steps of a check. Each one tests something, and is written down for the reader."""

    lines: list[str] = field(default_factory=list)

    def reason(self, text: str) -> None:
        """A step of the argument that needs no computing."""
        self.lines.append(text)

    def require(self, holds: Any, text: str) -> None:
        """A fact on which the verdict rests."""
        if not holds:
            raise CheckFailed(text)
        self.lines.append(text)

    def equal(self, what: str, left: Any, right: Any) -> None:
        """An identity on which the verdict rests."""
        self.require(_same(left, right), f"{what}: {right}")

    def formula(self, what: str, printed: Any, true: Any) -> Verdict:
        """Whether a printed formula is identically the true one."""
        if _same(printed, true):
            self.lines.append(f"{what}: {printed}")
            return Verdict.PROVED
        self.lines.append(f"{what}: printed {printed}, but it is {sympy.factor(true)}")
        return Verdict.MISPRINT

    def numbers(
        self, printed: Mapping[str, str], true: Mapping[str, Any], off: Mapping[str, int] = {}
    ) -> Verdict:
        """Compare printed decimals or fractions with true values.

        ``off`` records which are not correctly rounded, and by how many units in their last place.
        """
        found = {}
        for name, text in printed.items():
            units, shown = _units_off(text, true[name])
            self.lines.append(f"{name}: printed {text}" + f", true {shown}" * bool(units))
            if units:
                found[name] = units
        if found != off:
            raise CheckFailed(f"units off in the last place: recorded {dict(off)}, found {found}")
        worst = max(map(abs, found.values()), default=0)
        return (
            Verdict.REPRODUCED
            if not worst
            else Verdict.ROUNDING
            if worst <= 2
            else Verdict.MISPRINT
        )


def _same(left: Any, right: Any) -> bool:
    """Whether two rational functions of symbols and undefined functions are identical."""
    return bool(sympy.together(left - right).as_numer_denom()[0].expand() == 0)


def _units_off(text: str, true: Any) -> tuple[int, str]:
    if "." not in text:  # an integer or a fraction must be met exactly
        return int(sympy.sign(sympy.Rational(Fraction(text)) - true)) * 10**9, str(true)
    places = len(text.partition(".")[2])
    nearest = int(sympy.floor(sympy.N(true * 10**places, 60) + sympy.S.Half))
    return int(Fraction(text) * 10**places) - nearest, str(Decimal(nearest).scaleb(-places))


@dataclass(frozen=True)
class Claim:
    """``finding`` is the result in a sentence: the correction, counterexample or precise form."""

    id: str
    where: str
    statement: str
    recorded: Verdict
    finding: str
    check: Callable[[Working], Verdict]

    def run(self) -> "Outcome":
        """Carry out the check."""
        working = Working()
        try:
            verdict = self.check(working)
        except CheckFailed as failure:
            working.reason(f"DOES NOT HOLD: {failure}")
            verdict = Verdict.FAILED
        except Exception as error:  # a broken engine must turn the claim red, not end the run
            working.reason(f"THE CHECK BROKE: {type(error).__name__}: {error}")
            verdict = Verdict.FAILED
        return Outcome(self, verdict, working.lines)


@dataclass(frozen=True)
class Outcome:
    """What a run of one claim found."""

    claim: Claim
    verdict: Verdict
    working: list[str]

    @property
    def is_as_recorded(self) -> bool:
        return self.verdict is self.claim.recorded


def claim(
    id: str, where: str, statement: str, recorded: Verdict, finding: str = ""
) -> Callable[[Callable[[Working], Verdict]], Claim]:
    """Turn a check into a claim."""
    return lambda check: Claim(id, where, statement, recorded, finding, check)


def worst(*verdicts: Verdict) -> Verdict:
    """The least favourable of several verdicts."""
    return max(verdicts, key=list(Verdict).index)
