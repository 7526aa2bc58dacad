"""The HTML report of a study."""

import warnings
from typing import Any

from matplotlib.figure import Figure

from vftwin.analysis.analysis import Analysis, MetricResult
from vftwin.report import study_tables as tables
from vftwin.report.page import render_page
from vftwin.report.study_plots import participant_colours, plot_beside_paper, plot_participants


def render_report(analysis: Analysis, template: str = "study.html", **values: Any) -> str:
    """The page, with every table and plot in it.

    Args:
        analysis: What to show.
        template: `study.html`, or a template that extends it and fills its blocks `introduction`
            and `sections`. The macro `show` of `study_tables.html` shows a `Section`.
        values: What such a template needs.
    """
    colours = participant_colours(analysis.trials["participant"].unique().tolist())

    def plot(metric: str, result: MetricResult) -> Figure | None:
        if not tables.varies(result):
            return None
        return plot_participants(metric, result, colours, analysis.simulated)

    # A generator, so that only one figure is in memory at a time.
    results = (
        (tables.metric_section(metric, result, condition), plot(metric, result))
        for condition, metrics in analysis.conditions.items()
        for metric, result in metrics.items()
    )
    comparison = tables.paper_section(analysis)
    with warnings.catch_warnings():
        # A name that the plot's font or width cannot show stands in the table below the plot.
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        return render_page(
            template,
            analysis=analysis,
            description=tables.describe(analysis),
            simulated_notice=tables.SIMULATED,
            method=tables.METHOD,
            colours=colours,
            results=results,
            comparison=comparison,
            comparison_plot=plot_beside_paper(analysis) if comparison else None,
            **values,
        )
