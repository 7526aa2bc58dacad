"""The `--plot` of several commands."""

import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from vftwin._errors import InputError
from vftwin._files.outputs import check_outputs
from vftwin._files.writing import replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TYPES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def check_paths(inputs: Mapping[str, str | None], out: str | None, plot: str | None) -> None:
    """Refuse a picture of no known type, and an output that would overwrite another file named."""
    if plot is not None and Path(plot).suffix.lower() not in _TYPES:
        raise InputError(f"--plot {plot}: the name must end in {', '.join(_TYPES)}")
    check_outputs({"--out": out, "--plot": plot}, inputs)


def write_with_plot(
    plot: str | None, draw: Callable[[], "Figure"], write: Callable[[], object] = lambda: None
) -> None:
    """Write both files, or neither: the picture is a draft until the other is in place."""
    if plot is None:
        write()
        return
    with replacing(plot) as draft, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # A name in a script that the font lacks.
        draw().savefig(draft, format=Path(plot).suffix[1:].lower(), dpi=130)
        write()
