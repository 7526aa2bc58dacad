"""`vftwin analyze`: the paper's statistics for a study, simulated or real."""

import json
import os
from pathlib import Path

import click

from vftwin._errors import InputError
from vftwin._files.writing import is_same_file, make_folder, write_json, write_text

_FILE = click.Path(path_type=Path)
_OUTPUTS = ("report.html", "analysis.json", "metrics.csv")
# The folder of `vftwin study` has a report.html with more in it than an analysis can give.
_OUTPUTS_BESIDE_A_STUDY = ("analysis.html", *_OUTPUTS[1:])


@click.command("analyze")
@click.argument("trials", metavar="[TRIALS.csv]", type=_FILE, required=False)
@click.option("--sus", type=_FILE, metavar="FILE", help="Score SUS answers, columns q1 to q10.")
@click.option("--tlx", type=_FILE, metavar="FILE", help="Score raw NASA-TLX ratings.")
@click.option(
    "--tlx-scale",
    type=click.Choice(["20", "100"]),
    default="20",
    show_default=True,
    help="The top of the TLX form's scale. Scores are given out of 20.",
)
@click.option("--emg", type=_FILE, metavar="FILE", help="Process the EMG recordings it lists.")
@click.option("--metric", "metrics", multiple=True, metavar="NAME", help="Only this; repeatable.")
@click.option("--out", type=_FILE, metavar="DIR", help=f"Write {', '.join(_OUTPUTS)}.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object instead of tables.")
def command(
    trials: Path | None,
    sus: Path | None,
    tlx: Path | None,
    tlx_scale: str,
    emg: Path | None,
    metrics: tuple[str, ...],
    out: Path | None,
    as_json: bool,
) -> None:
    """Compare trials with and without a fixture.

    Gives means, a repeated-measures ANOVA and paired tests for every metric. TRIALS.csv has the
    columns participant, phantom, fixture (0 or 1) and repetition, then one for each metric.
    """
    inputs = [path for path in (trials, sus, tlx, emg) if path]
    if not inputs:
        raise click.UsageError("Give TRIALS.csv, or one of --sus, --tlx and --emg.")
    outputs = _outputs(out, inputs) if out else []

    from vftwin._files.tables import write_table
    from vftwin.analysis.analysis import analyze
    from vftwin.analysis.questionnaires import read_sus, read_tlx
    from vftwin.analysis.trials import combine, is_simulated, read_trials
    from vftwin.report.study_tables import print_analysis

    sources = [read_trials(trials)] if trials else []
    if sus:
        sources.append(read_sus(sus))
    if tlx:
        sources.append(read_tlx(tlx, int(tlx_scale)))
    if emg:
        from vftwin.analysis.emg import read_emg

        sources.append(read_emg(emg))
    analysis = analyze(
        combine(sources),
        simulated=trials is not None and is_simulated(trials),
        metrics=metrics,
        notes=[note for source in sources for note in source.notes],
    )

    if out:
        from vftwin.report.study import render_report

        make_folder(out)
        report, results, table = outputs
        write_text(report, render_report(analysis))
        write_json(results, analysis.to_json())
        write_table(table, list(analysis.trials), analysis.trials.to_numpy(object))
    if as_json:
        click.echo(json.dumps(analysis.to_json(), indent=2, allow_nan=False))
    else:
        print_analysis(analysis)
    if out:
        click.echo(f"Report: {report}", err=True)


def _outputs(folder: Path, inputs: list[Path]) -> list[Path]:
    names = _OUTPUTS_BESIDE_A_STUDY if os.path.lexists(folder / "study.json") else _OUTPUTS
    outputs = [folder / name for name in names]
    for path in inputs:
        if any(is_same_file(path, output) for output in outputs):
            raise InputError(f"{path}: --out would overwrite this input; choose another folder")
    return outputs
