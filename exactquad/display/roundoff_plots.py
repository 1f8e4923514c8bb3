"""Pictures of round-off: errors along a sweep, and the tableau by correct digits."""

import math
from typing import Any

from gmpy2 import log10, mpq

from exactquad.display.figures import new_figure, plain
from exactquad.display.roundoff import settings
from exactquad.errors import InputError
from exactquad.rounding.findings import Findings, SweepFindings, entry_errors, setup_of

_MOST_LABELLED_ROWS = 16


def _log_size(x: Any) -> float:
    """log₁₀|x| for a number of any size; NaN for a missing one, and −inf for zero."""
    return math.nan if isinstance(x, str) else float(log10(abs(mpq(x))))


def sweep_figure(sweep: SweepFindings, title: str = "") -> Any:
    """Errors are drawn by their logarithms, since they may be too small for a float."""
    figure = new_figure(8, 5)
    axes = figure.subplots()
    at = [row[sweep.over] for row in sweep.rows]
    logs = {
        key: [_log_size(row[key]) for row in sweep.rows]
        for key in ("floor", "simpson", "romberg", "total")
    }
    bottom = min([x for x in logs["floor"] if math.isfinite(x)], default=-16) - 2.5
    styles = {
        "simpson": ("Simpson", {"marker": "^", "color": "tab:green", "markersize": 3}),
        "romberg": (
            "Romberg",
            {"marker": "s", "color": "tab:orange", "markersize": 4.5, "fillstyle": "none"},
        ),
        "total": ("Youngberg", {"marker": "o", "color": "tab:blue", "markersize": 3}),
    }
    axes.fill_between(
        at, bottom - 1, logs["floor"], color="0.88", label="round-off floor, u·Σ|w·y|"
    )
    for key, (label, style) in styles.items():
        axes.plot(at, [max(x, bottom) for x in logs[key]], linestyle="", label=label, **style)
    if sweep.best:
        axes.axvline(sweep.best, color="tab:blue", lw=0.8, ls=":", label=f"best: {sweep.best}")
    if sweep.over == "n" and at and at[-1] > 64:
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_formatter("{x:.0f}")
    else:
        axes.xaxis.get_major_locator().set_params(integer=True)
    axes.set_ylim(bottom=bottom - 0.4)
    axes.yaxis.get_major_locator().set_params(integer=True)
    axes.yaxis.set_major_formatter("$10^{{{x:.0f}}}$")
    unit = "bits" if setup_of(sweep.report).format.radix == 2 else "digits"
    axes.set_xlabel(
        "subintervals n" if sweep.over == "n" else f"precision in {unit}, at n = {sweep.report.n}"
    )
    axes.set_ylabel("|error|")
    axes.grid(alpha=0.25)
    _title(axes, title or "Error of each rule", sweep.report)
    figure.legend(loc="outside lower center", ncols=5, frameon=False, fontsize=9)
    return figure


def tableau_figure(report: Findings, title: str = "") -> Any:
    """Each entry's correct digits: −log₁₀ of its error, relative unless the integral is zero."""
    setup, errors = setup_of(report), entry_errors(report)
    if setup.recipe == "weights":
        raise InputError("the weights recipe makes no tableau to draw; choose another, or a sweep")
    is_relative = abs(report.reference.value) > report.uncertainty
    scale, most, k = (
        _log_size(report.reference.value) if is_relative else 0,
        setup.format.digits + 1,
        len(errors),
    )
    digits = [
        [min(max(scale - _log_size(c[i]), 0), most) if i < len(c) else math.nan for c in errors]
        for i in range(k)
    ]
    figure = new_figure(8, 5)
    axes = figure.subplots()
    image = axes.imshow(digits, cmap="viridis", vmin=0, vmax=most, aspect="auto")
    figure.colorbar(image, label="correct digits" if is_relative else "correct decimal places")
    classical = setup.recipe == "romberg" or setup.n == 1
    labels = [f"${'T' if classical else 'A'}_{{{m}}}$" for m in (*setup.rows, 1)[:k]]
    ticks = range(0, k, k // _MOST_LABELLED_ROWS + 1)
    axes.set_yticks(ticks, [labels[i] for i in ticks])
    axes.set_xticks(ticks, [f"$h^{{{2 * j + (2 if classical else 4)}}}$" for j in ticks])
    axes.set_xlabel("order of the column's truncation error")
    for i, row in enumerate(digits if k <= _MOST_LABELLED_ROWS else []):
        for j, value in enumerate(row[: k - i]):
            colour = "black" if value > 0.6 * most else "white"
            text = f"≥{most}" if value >= most else f"{value:.1f}"
            axes.text(j, i, text, ha="center", va="center", color=colour, fontsize=9 - k // 6)
    axes.spines[:].set_visible(False)
    _title(axes, f"{title or 'Tableau'}, n = {report.n}", report)
    return figure


def _title(axes: Any, title: str, report: Findings) -> None:
    axes.set_title(plain(f"{title[:90]}\n{settings(report)}"), fontsize=10)
