"""A drawn line over the picture that it was found in."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from vftwin._polylines import arc_lengths
from vftwin.report.figure import Figure
from vftwin.vision._following import ImageLine
from vftwin.vision._lifting import SpaceLine

_SEEN, _GUESSED = "#2ee66b", "#ff9f1c"


def detection_figure(picture: NDArray, line: ImageLine, in_space: SpaceLine | None) -> Figure:
    """Below the picture, if it is known, the line's distance from the camera."""
    height = 10 * min(picture.shape[0] / picture.shape[1], 1.2)
    figure = Figure(figsize=(10, height + 2.2 * bool(in_space)), layout="constrained")
    rows = figure.subplots(2, height_ratios=[height, 2.2]) if in_space else [figure.subplots()]
    axes = rows[0]
    show_picture(axes, picture)
    for color, label, rows_shown in (
        (_SEEN, "measured", line.seen),
        (_GUESSED, "interpolated", ~line.seen),
    ):
        if rows_shown.any():
            axes.plot(
                *np.where(rows_shown[:, None], line.pixels, np.nan).T, color=color, label=label
            )
    axes.plot(*line.pixels[0], "o", color=_SEEN, markeredgecolor="black", label="start")
    if line.corners:
        axes.plot(
            *line.pixels[list(line.corners)].T,
            "s",
            color="white",
            markeredgecolor="black",
            label="corner",
        )
    axes.legend(loc="lower right")
    if in_space:
        along, depth = 1e3 * arc_lengths(in_space.points), 1e3 * in_space.points[:, 2]
        band = 1.96e3 * np.sqrt(in_space.covariance[:, 2, 2])
        rows[1].fill_between(along, depth - band, depth + band, alpha=0.25, label="95 %")
        rows[1].plot(along, depth)
        rows[1].set(xlabel="along the line (mm)", ylabel="depth (mm)")
        rows[1].legend()
    return figure


def show_picture(axes: Axes, picture: NDArray) -> None:
    axes.imshow(picture / np.float32(picture.max() or 1), cmap="gray", vmin=0, vmax=1)
