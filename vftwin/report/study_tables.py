"""A study's tables as text, laid out once for both the terminal and the page."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import rich.box
import rich.table
from rich.console import Console
from rich.text import Text

from vftwin.analysis import paper
from vftwin.analysis.analysis import Analysis, MetricResult
from vftwin.analysis.statistics import Difference, Summary

SIMULATED = "Simulated participants: these figures come from the twin, not from people."
METHOD = (
    "Repetitions are averaged for each participant. ANOVA: two-way, repeated measures; p (GG) has "
    "the Greenhouse-Geisser correction. Differences: two-sided paired t-tests; p (Holm) is "
    "corrected within the fixture's effects on each phantom, and within the pairs of phantoms. "
    "Intervals are 95 %, uncorrected. dz is Cohen's effect size for pairs."
)
LEVELS = {False: "No fixture", True: "Fixture"}
_NOTHING = "–"


@dataclass(frozen=True)
class Table:
    """Plain text in a grid. The first column labels the rows."""

    caption: str
    header: list[str]
    rows: list[list[str]]


@dataclass(frozen=True)
class Section:
    """A heading, its tables, and the remarks that belong to them."""

    title: str
    tables: list[Table]
    notes: list[str] = field(default_factory=list)


def print_analysis(analysis: Analysis, console: Console | None = None) -> None:
    """Print every table of the analysis, with the comparison with the paper last."""
    console = console or Console()
    _print_lines(console, [describe(analysis), *(f"Note: {note}" for note in analysis.notes)])
    for condition, results in analysis.conditions.items():
        for metric, result in results.items():
            print_section(metric_section(metric, result, condition), console)
    if comparison := paper_section(analysis):
        print_section(comparison, console)
    _print_lines(console, ["", METHOD, *[SIMULATED] * analysis.simulated])


def print_section(section: Section, console: Console) -> None:
    """Print a section. Nothing in it is read as markup, and no figure is cut short."""
    _print_lines(console, ["", section.title], style="bold underline")
    _print_lines(console, section.notes, style="yellow")
    for table in section.tables:
        grid = rich.table.Table(box=rich.box.SIMPLE_HEAD, show_edge=False, collapse_padding=True)
        for index, name in enumerate(table.header):
            grid.add_column(Text(name), justify="right" if index else "left", no_wrap=True)
        for row in table.rows:
            grid.add_row(*map(Text, row))
        unbounded = console.options.update_width(10_000)
        grid.width = console.measure(grid, options=unbounded).maximum
        _print_lines(console, ["", table.caption], style="italic")
        console.print(grid, crop=False)


def _print_lines(console: Console, lines: Iterable[str], style: str = "") -> None:
    for line in lines:
        console.print(Text(line, style=style), soft_wrap=True)


def describe(analysis: Analysis) -> str:
    """One line on whose data this is."""
    people = analysis.trials["participant"].nunique()
    kind = "simulated participant" if analysis.simulated else "participant"
    return f"{people} {kind}{'s' * (people != 1)}."


def metric_section(metric: str, result: MetricResult, condition: str = "") -> Section:
    """Means in the paper's layout, the ANOVA and the paired tests of one metric."""
    title = f"{metric}: {condition} against no fixture" if condition else metric
    if not varies(result):
        values = result.cells[~np.isnan(result.cells)]
        constant = [f"Always {values[0]:g}."] if values.size else []
        return Section(title, [], constant + result.notes)
    decimals = _decimals(result)
    tables = [_means_table(result, decimals)]
    if result.difference:
        tables += [_anova_table(result), _differences_table(result, decimals)]
    return Section(title, tables, result.notes)


def varies(result: MetricResult) -> bool:
    """Whether there is anything to tabulate or plot."""
    return np.unique(result.cells[~np.isnan(result.cells)]).size > 1


def _means_table(result: MetricResult, decimals: int) -> Table:
    columns = [None, *result.phantoms]
    rows = [
        [label, *(_mean_and_sd(result.summary(level, name), decimals) for name in columns)]
        for level, label in LEVELS.items()
    ]
    return Table(f"Mean ± SD, n = {len(result.participants)}", ["", "Mean", *result.phantoms], rows)


def _anova_table(result: MetricResult) -> Table:
    rows = [
        [
            name.capitalize(),
            str(effect.df1),
            str(effect.df2),
            _number(effect.F, 2),
            _p(effect.p),
            _number(effect.epsilon, 2),
            _p(effect.p_gg),
            _number(effect.partial_eta_squared, 2),
        ]
        for name, effect in result.anova.items()
    ]
    return Table("ANOVA", ["Factor", "df1", "df2", "F", "p", "ε", "p (GG)", "partial η²"], rows)


def _differences_table(result: MetricResult, decimals: int) -> Table:
    def row(label: str, test: Difference) -> list[str]:
        estimate = [_number(test.mean, decimals), _interval(test.ci, decimals)]
        evidence = [_number(test.t, 2), _p(test.p), _p(test.p_holm), _number(test.cohen_dz, 2)]
        return [label, *estimate, *evidence]

    assert result.difference
    rows = [row("Fixture − none", result.difference)]
    if len(result.phantoms) > 1:
        rows += [row(f"  on {name}", test) for name, test in result.difference_on.items()]
        rows += [row(f"{a} − {b}", test) for (a, b), test in result.pairwise.items()]
    header = ["", "Mean", "95 % CI", f"t({result.difference.df})", "p", "p (Holm)", "dz"]
    return Table("Paired differences", header, rows)


def effects_section(analysis: Analysis, metrics: Iterable[str]) -> Section:
    """Every fixture against none, a line for each, with the paper's difference if it has one."""
    tables, notes = [], []
    for metric in (name for name in metrics if name in analysis.metrics):
        rows, decimals = [], _decimals(analysis.metrics[metric])
        for condition, results in analysis.conditions.items():
            result, label = results[metric], condition or "Fixture"
            if test := result.difference:
                means = [_mean_and_sd(result.summary(level), decimals) for level in LEVELS]
                estimate = [_number(test.mean, decimals), _interval(test.ci, decimals)]
                rows.append([label, *means, *estimate, _p(test.p)])
            if result.excluded:
                notes.append(f"{metric}, {label}: without {', '.join(result.excluded)}.")
        if rows and (published := paper.PUBLISHED.get(metric)):
            phantom = published.counterpart(analysis.metrics[metric].phantoms)
            figures = [published.figure(level, phantom) for level in LEVELS]
            places = published.decimals
            means = [" ± ".join(_number(x, places) for x in figure) for figure in figures]
            difference = _number(figures[1][0] - figures[0][0], places)
            _, p = published.anova.get("fixture", (None, _NOTHING))
            label = f"Paper, on {phantom or ', '.join(published.phantoms)}"
            rows.append([label, *means, difference, _NOTHING, _NOTHING if phantom else p])
        if rows:
            tables.append(
                Table(metric, ["", "Without", "With", "Difference", "95 % CI", "p"], rows)
            )
    if not tables:
        notes.append("Fewer than two participants have every condition, so nothing is tested.")
    return Section("The fixture's effect", tables, notes)


def whose(analysis: Analysis) -> str:
    """What to call the study's figures where they stand beside the paper's."""
    return "Simulated" if analysis.simulated else "This study"


def shared_with_paper(analysis: Analysis) -> dict[str, MetricResult]:
    """The results that the paper has figures for."""
    results = analysis.metrics.items()
    return {name: result for name, result in results if name in paper.PUBLISHED and result.phantoms}


def paper_section(analysis: Analysis) -> Section | None:
    """The study beside the paper's figures; None if they share no metric."""
    tables = []
    for metric, result in shared_with_paper(analysis).items():
        tables += _beside_paper(metric, result, whose(analysis))
    notes = [f"{paper.SOURCE}: {paper.PARTICIPANTS} people on a real dVRK."]
    if condition := next(iter(analysis.conditions)):
        notes.append(f"The fixture here is the condition {condition}.")
    return Section("Beside the paper", tables, notes) if tables else None


def _beside_paper(metric: str, result: MetricResult, ours: str) -> list[Table]:
    published, decimals = paper.PUBLISHED[metric], _decimals(result)
    names = {name.casefold(): name for name in result.phantoms}
    shared = [name for name in published.phantoms if name in names]
    rows = []
    for level, label in LEVELS.items():
        for phantom in (None, *shared):
            summary = result.summary(level, None if phantom is None else names[phantom])
            mean, sd = (_number(x, published.decimals) for x in published.figure(level, phantom))
            rows.append(
                [
                    f"  on {phantom}" if phantom else label,
                    _mean_and_sd(summary, decimals),
                    _interval(summary.ci if summary else None, decimals),
                    f"{mean} ± {sd}",
                ]
            )
    caption = f"{metric}: mean ± SD"
    if set(names) != set(published.phantoms):
        here, there = ", ".join(result.phantoms), ", ".join(published.phantoms)
        caption += f" (overall means cover different phantoms: {here}; in the paper {there})"
    tables = [Table(caption, ["", ours, "95 % CI", "Paper"], rows)]
    effects = [
        [name.capitalize(), _number(effect.F, 2), _p(effect.p_gg), _number(theirs[0], 2), theirs[1]]
        for name, effect in result.anova.items()
        if (theirs := published.anova.get(name))
    ]
    if effects:
        header = ["Factor", f"{ours} F", "p (GG)", "Paper F", "Paper p"]
        tables.append(Table(f"{metric}: ANOVA", header, effects))
    return tables


def _decimals(result: MetricResult) -> int:
    """At least one, and enough for two digits of the values' spread."""
    spread = np.nanstd(result.cells) if varies(result) else 1.0
    return int(np.clip(1 - np.floor(np.log10(max(spread, 1e-12))), 1, 12))


def _number(value: float | None, decimals: int) -> str:
    return _NOTHING if value is None else f"{round(value, decimals) + 0.0:.{decimals}f}"


def _p(value: float | None) -> str:
    return "< 0.001" if value is not None and value < 0.001 else _number(value, 3)


def _interval(bounds: tuple[float, float] | None, decimals: int) -> str:
    return " to ".join(_number(bound, decimals) for bound in bounds) if bounds else _NOTHING


def _mean_and_sd(summary: Summary | None, decimals: int) -> str:
    if summary is None:
        return _NOTHING
    mean = _number(summary.mean, decimals)
    return mean if summary.sd is None else f"{mean} ± {_number(summary.sd, decimals)}"
