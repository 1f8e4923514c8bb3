"""Options that mean the same in every command that has them."""

import re
from collections.abc import Callable
from typing import Any

import click

Decorator = Callable[[Any], Any]


def stacked(*decorators: Decorator) -> Decorator:
    """Several options as one decorator, listed in the order given."""

    def apply(function: Any) -> Any:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


def output(*forms: str) -> Decorator:
    """``--json`` and any further forms. They exclude each other, and arrive as ``form``."""

    def choose(ctx: click.Context, option: click.Parameter, chosen: bool) -> None:
        current = ctx.params.setdefault("form", "text")
        if chosen and current != "text":
            raise click.UsageError(f"--{current} and --{option.name} exclude each other.", ctx)
        if chosen:
            ctx.params["form"] = option.name

    helps = {"json": "one JSON object", "csv": "CSV", "markdown": "Markdown", "latex": "LaTeX"}
    settings: dict[str, Any] = {"is_flag": True, "expose_value": False, "callback": choose}
    return stacked(
        *(click.option(f"--{f}", help=f"Print {helps[f]}.", **settings) for f in ("json", *forms))
    )


class WholeNumbers(click.ParamType):
    """A list such as ``12,6,2``."""

    name = "list"

    def convert(self, value: Any, param: Any, ctx: Any) -> list[int]:
        try:
            return [int(word) for word in value.replace(",", " ").split()]
        except ValueError:
            self.fail(f"{value!r} is not a list of whole numbers, such as 12,6,2.", param, ctx)


class Count(click.ParamType):
    """A whole number, also as a power: ``2^15``, ``3*10**6`` or ``1e7``."""

    name = "integer"
    _POWER = re.compile(r"(?:(\d{1,20})\*)?(\d{1,20})(?:\^|\*\*)(\d{1,2})")
    _SCIENTIFIC = re.compile(r"\d{1,20}(\.\d{0,20})?[eE]\+?\d{1,2}")

    def convert(self, value: Any, param: Any, ctx: Any) -> int:
        text = str(value).strip()
        if power := self._POWER.fullmatch(text.replace(" ", "")):
            return int(int(power[1] or 1) * int(power[2]) ** int(power[3]))
        if self._SCIENTIFIC.fullmatch(text):
            from fractions import Fraction

            text = str(Fraction(text))
        try:
            return int(text)
        except ValueError:
            self.fail(f"{value!r} is not a valid integer, such as 360, 2^15 or 1e7.", param, ctx)


n = click.option(
    "-n", "n", type=Count(), metavar="N", help="The number of subintervals, as in 360 or 2^15."
)
order = click.option(
    "--order",
    type=WholeNumbers(),
    metavar="M,M,...",
    help="The rows: any divisors of N, in any order.  [default: all, descending]",
)
variable = click.option(
    "--var", "variable", metavar="NAME", help="The variable.  [default: x, or the only name]"
)
full = click.option("--full", is_flag=True, help="Abridge nothing, however long.")
plot = click.option("--plot", metavar="FILE", help="Draw a picture: .png, .svg or .pdf.")
force = click.option("--force", is_flag=True, help="Let --plot replace an existing file.")


def digits(default: int | None, shown: str = "") -> Decorator:
    """``--digits``."""
    text = f"Significant digits.  [default: {shown or default}]"
    return click.option("--digits", type=int, default=default, metavar="D", help=text)


FILE_LAYOUT = tuple(
    "x y dx x_as unit lines wrapped sort keep_order delimiter decimal encoding sheet missing "
    "skip_blank".split()
)
file_layout = stacked(
    click.option("--x", metavar="COL", help="The x column: a name, or a position from 1."),
    click.option("--y", metavar="COL", help="The column to integrate."),
    click.option("--dx", metavar="H", help="The step, in place of an x column."),
    click.option("--x-as", metavar="FORM", help="How to read x: number, ymd, dmy, mdy, hms or ms."),
    click.option(
        "--unit",
        type=click.Choice(["s", "min", "h", "d"]),
        help="What dates and times count in.  [default: s]",
    ),
    click.option("--lines", metavar="A-B", help="Take the data from these lines only."),
    click.option(
        "--wrapped", metavar="FORM", help="A line holds several samples: y, xyy or xy; or no."
    ),
    click.option("--sort", is_flag=True, default=None, help="Sort the rows by x."),
    click.option(
        "--keep-order", is_flag=True, default=None, help="Follow x back and forth, in file order."
    ),
    click.option("--delimiter", metavar="CHAR", help="A character, 'tab' or 'space'."),
    click.option("--decimal", metavar="MARK", help="The decimal mark: '.' or ','."),
    click.option("--encoding", metavar="NAME", help="The text encoding, such as cp1251."),
    click.option("--sheet", metavar="NAME", help="The sheet of an xlsx file."),
    click.option(
        "--missing",
        type=click.Choice(["error", "drop"]),
        help="What to do with a row that lacks x or y.  [default: error]",
    ),
    click.option(
        "--skip-blank", is_flag=True, default=None, help="Blank lines are not missing values."
    ),
)


def integral_parts(
    expr: Any, a: Any, b: Any, variable: Any, stepwise: bool = False
) -> tuple[Any, ...]:
    """EXPR, A, B and the variable, where EXPR may be a whole integral."""
    if expr is None or a is not None:
        return expr, a, b, variable
    from exactquad.formula.whole import on_a_grid

    return on_a_grid(expr, a, b, variable, left_to_right=stepwise)


def check_source(file: str | None, formula: dict[str, Any], layout: dict[str, Any]) -> None:
    """A command takes EXPR A B -n N or --file with its layout, and no mixture of them."""
    if file is not None:
        if given := [name for name, value in formula.items() if value is not None]:
            raise click.UsageError(f"--file cannot be combined with {', '.join(given)}.")
    elif given := [
        f"--{name}".replace("_", "-") for name, value in layout.items() if value is not None
    ]:
        raise click.UsageError(f"{', '.join(given)} can be used only with --file.")
    elif missing := [name for name in ("EXPR", "A", "B", "-n") if formula[name] is None]:
        raise click.UsageError(f"Missing {', '.join(missing)}. Give EXPR A B -n N, or --file FILE.")
