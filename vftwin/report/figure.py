"""A Matplotlib figure that needs no `pyplot`, and so no global state, screen or main thread."""

import io

import matplotlib.figure

_DOTS_PER_INCH = 110


class Figure(matplotlib.figure.Figure):
    """Shows itself in a notebook, which Matplotlib's own does only once `pyplot` has been used."""

    def _repr_png_(self) -> bytes:
        return png_of(self)


def png_of(figure: matplotlib.figure.Figure) -> bytes:
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=_DOTS_PER_INCH, metadata={"Software": None})
    return png.getvalue()
