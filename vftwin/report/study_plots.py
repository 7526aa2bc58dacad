"""Plots of a study: each participant with and without the fixture, and means beside the paper's."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_hex, to_rgba_array

from vftwin.analysis import paper
from vftwin.analysis.analysis import Analysis, MetricResult
from vftwin.report.figure import Figure
from vftwin.report.study_tables import LEVELS, shared_with_paper, whose

_PANELS_PER_ROW = 4
_MOST_PANELS = 16
_WIDTH_IN = 9.0
_ROW_HEIGHT_IN = 2.7
_CROWD = "#8a97a8"
_OURS, _PAPER = "#1f66b0", "#d98a00"


def participant_colours(participants: Sequence[str]) -> dict[str, str]:
    """A colour for each participant; none if they are too many to tell apart."""
    paired = [to_hex(colormaps["tab20"](index)) for index in range(20)]
    palette = paired[::2] + paired[1::2]
    return dict(zip(participants, palette, strict=False)) if len(participants) <= 20 else {}


def plot_participants(
    metric: str, result: MetricResult, colours: Mapping[str, str], simulated: bool
) -> Figure:
    """A panel per phantom, with a line per participant and the mean in black."""
    figure, panels = _panels(len(result.phantoms), share_y=True)
    inks = to_rgba_array([colours.get(name, _CROWD) for name in result.participants], alpha=0.8)
    for index, (phantom, axes) in enumerate(zip(result.phantoms, panels, strict=True)):
        pairs = result.cells[:, :, index]
        sides = np.broadcast_to([0.0, 1.0], pairs.shape)
        axes.add_collection(LineCollection(list(np.dstack([sides, pairs])), colors=inks, lw=1))
        axes.scatter(sides.ravel(), pairs.ravel(), s=9, color=np.repeat(inks, 2, axis=0))
        summaries = [result.summary(level, phantom) for level in LEVELS]
        means = [summary.mean if summary else np.nan for summary in summaries]
        axes.plot([0, 1], means, "s-", color="black", linewidth=2.5)
        axes.set_title(phantom, parse_math=False, fontsize="medium")
    label = f"{metric} (simulated)" if simulated else metric
    figure.supylabel(label, parse_math=False, fontsize="small")
    return figure


def plot_beside_paper(analysis: Analysis) -> Figure:
    """Overall means of the metrics that the paper has too, ours with their 95 % intervals."""
    shared = shared_with_paper(analysis)
    figure, panels = _panels(len(shared), share_y=False)
    ours = whose(analysis)
    for (metric, result), axes in zip(shared.items(), panels, strict=True):
        published = paper.PUBLISHED[metric]
        for level in LEVELS:
            mean, _ = published.figure(level, published.counterpart(result.phantoms))
            axes.plot(level + 0.08, mean, "D", color=_PAPER, label="Paper")
            if summary := result.summary(level):
                axes.plot(level - 0.08, summary.mean, "o", color=_OURS, label=f"{ours}, 95 % CI")
                if summary.ci:
                    axes.vlines(level - 0.08, *summary.ci, color=_OURS)
        axes.set_title(metric, fontsize="medium")
        low, high = axes.get_ylim()
        axes.set_ylim(min(0.0, low), 1.08 * high)
    handles, labels = panels[0].get_legend_handles_labels()
    entries = dict(zip(labels, handles, strict=True))
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=2, frameon=False)
    return figure


def analysis_figure(analysis: Analysis) -> Figure:
    """A panel per metric, with a line per participant over all phantoms, and the mean in black."""
    results = dict(list(analysis.metrics.items())[:_MOST_PANELS])
    figure, panels = _panels(len(results), share_y=False)
    for (metric, result), axes in zip(results.items(), panels, strict=True):
        pairs = np.ma.masked_invalid(result.cells).mean(axis=2)
        axes.plot([0, 1], pairs.T, ".-", color=_CROWD, linewidth=1)
        axes.plot([0, 1], pairs.mean(axis=0), "s-", color="black", linewidth=2.5)
        axes.set_title(metric, parse_math=False, fontsize="medium")
    if analysis.simulated:
        figure.suptitle("Simulated participants", fontsize="medium")
    return figure


def _panels(count: int, share_y: bool) -> tuple[Figure, list[Axes]]:
    rows = math.ceil(count / _PANELS_PER_ROW)
    columns = math.ceil(count / rows)
    size = (min(_WIDTH_IN, 1 + 2.7 * columns), _ROW_HEIGHT_IN * rows)
    figure = Figure(figsize=size, layout="constrained")
    panels = list(figure.subplots(rows, columns, sharey=share_y, squeeze=False).flat)
    for axes in panels[count:]:
        axes.remove()
    for axes in panels[:count]:
        axes.set_xticks([0, 1], list(LEVELS.values()))
        axes.set_xlim(-0.4, 1.4)
        axes.spines[["top", "right"]].set_visible(False)
    return figure, panels[:count]
