"""What a user can say about how to read a file of samples."""

import re
from dataclasses import dataclass

from exactquad.errors import InputError
from exactquad.files import wrapped
from exactquad.files.abscissas import FORMS
from exactquad.limits import one_of


@dataclass(frozen=True)
class Options:
    """The command line's options, as they were typed."""

    x: str | None = None
    y: str | None = None
    dx: str | None = None
    x_as: str | None = None
    lines: str | None = None
    wrapped: str | None = None
    sort: bool | None = None
    keep_order: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    skip_blank: bool | None = None
    missing: str | None = None
    unit: str | None = None

    def __post_init__(self) -> None:
        forms = {"decimal": (".", ","), "x_as": FORMS, "wrapped": (*wrapped.FORMS, "no")}
        for name, choices in forms.items():
            if (given := getattr(self, name)) is not None:
                one_of(_flag(name), given, choices)
        rivals = [(name, "dx") for name in ("x", "x_as", "sort", "keep_order")]
        rivals += [("sort", "keep_order")]
        if self.wrapped in wrapped.FORMS:
            rivals += [("wrapped", "x"), ("wrapped", "y")]
        if self.wrapped in ("xy", "xyy"):
            rivals += [("wrapped", "dx")]
        for pair in rivals:
            if all(getattr(self, name) is not None for name in pair):
                raise InputError(f"{' and '.join(map(_flag, pair))} exclude each other")

    @property
    def part(self) -> slice:
        """The indices of --lines. An end that is not given is None."""
        if self.lines is None:
            return slice(None)
        if not (match := re.fullmatch(r"([1-9]\d{0,11})?[-:]([1-9]\d{0,11})?", self.lines)):
            raise InputError(f"--lines must look like 5-120, 5- or -120, not {self.lines!r}")
        return slice(int(match[1]) - 1 if match[1] else None, int(match[2]) if match[2] else None)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
