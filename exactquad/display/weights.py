"""The weights of the rule, as people and programs read them."""

from math import gcd
from typing import Any

from exactquad.arithmetic.digits import decimal_text, exact_text
from exactquad.display import layout
from exactquad.display.advice import advice, degree_at, known_as
from exactquad.display.numbers import exact_latex
from exactquad.display.sheet import Sheet
from exactquad.method.divisors import better_n
from exactquad.method.weights import noise_gain, weight_classes, weights

_MOST_LISTED = 64  # above this n, one line stands for all the samples that share a weight
_MOST_JSON_CHARACTERS = 2 * 10**7  # above this, "weights" comes only on request
_DIGITS = 17  # enough to give a float


def weights_text(n: int, full: bool) -> str:
    """The weights for h = 1, with the degree and the noise gain."""
    by_sample = full or n <= _MOST_LISTED
    listed = dict(enumerate(weights(n))) if by_sample else dict(reversed(weight_classes(n).items()))
    header = ["i" if by_sample else "gcd(i, n)", "weight", "decimal"]
    sheet = Sheet(
        header, [[str(i), exact_text(w), decimal_text(w, _DIGITS)] for i, w in listed.items()]
    )
    caption = "" if by_sample else "The weight of sample i depends only on gcd(i, n). "
    if sheet.width > layout.WIDTH and not full:
        sheet = Sheet(header[::2], [row[::2] for row in sheet.rows])
        caption += "The fractions are too long to show; --full prints them."
    summary = [
        ("degree", str(degree_at(n))),
        ("noise gain", f"{decimal_text(noise_gain(n), 4)} = sum of |w|, over n"),
    ]
    if name := known_as(n):
        summary.insert(0, ("known as", name))
    return layout.sections(
        f"Weights of Youngberg's rule for h = 1, n = {n}",
        sheet.text(),
        layout.paragraph(caption),
        layout.fields(summary),
        layout.notes(advice(n)),
    )


def weights_export(n: int, form: str) -> str:
    """Every exact weight, as csv, markdown or latex."""
    write = exact_latex if form == "latex" else exact_text
    sheet = Sheet(["i", "weight"], [[str(i), write(w)] for i, w in enumerate(weights(n))])
    return sheet.written_as(form)


def weights_json(n: int, full: bool) -> dict[str, Any]:
    """``by_gcd`` holds all the weights; ``weights`` lists them by sample if that is short."""
    classes = {str(g): exact_text(w) for g, w in weight_classes(n).items()}
    data = {
        "n": n,
        "degree": degree_at(n),
        "noise_gain": decimal_text(noise_gain(n), _DIGITS),
        "by_gcd": classes,
        "better_n": better_n(n),
        "notes": advice(n),
    }
    if full or len(classes["1"]) * n <= _MOST_JSON_CHARACTERS:
        return {**data, "weights": [classes[str(gcd(i, n))] for i in range(n + 1)]}
    return {**data, "notes": [*advice(n), "The list is left out for its size; --full includes it."]}
