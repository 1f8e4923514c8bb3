"""Making and saving figures. Matplotlib is optional, and pyplot's global state is never used."""

import io
from pathlib import Path
from typing import TYPE_CHECKING

from exactquad.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS = (".png", ".svg", ".pdf")


def new_figure(width: float, height: float) -> "Figure":
    """An empty figure of this size in inches."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise InputError("plots need Matplotlib: pip install matplotlib") from None
    return Figure(figsize=(width, height), layout="constrained", dpi=130)


def plain(text: str) -> str:
    """Text from the user, kept from being read as mathtext."""
    return text.replace("$", r"\$")


def check_target(path: str, force: bool) -> None:
    """Refuse before the work is done, if the picture could not be saved after it."""
    target = Path(path)
    if target.suffix.lower() not in _FORMATS:
        raise InputError(f"--plot needs a name that ends in {', '.join(_FORMATS)}, not {path!r}")
    if not target.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {target.parent}")
    if target.exists() and not force:
        raise InputError(f"{path} exists; --force replaces it")
    new_figure(1, 1)


def save(figure: "Figure", path: str) -> None:
    """Draw in memory first, so that a failure leaves an old file whole."""
    picture = io.BytesIO()
    figure.savefig(picture, format=Path(path).suffix.lower()[1:])
    try:
        Path(path).write_bytes(picture.getvalue())
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
