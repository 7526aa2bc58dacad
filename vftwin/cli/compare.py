"""`vftwin compare`."""

import json
import math
from typing import Any

import click

from vftwin._files.notes import collected
from vftwin.cli._options import set_option
from vftwin.cli._pictures import check_paths, write_with_plot


@click.command("compare")
@click.argument("recording", metavar="RECORDING")
@click.option("--topic", metavar="ARM", help="Which arm, such as PSM2.")
@click.option("--start", type=float, metavar="S", help="Seconds from the first message.")
@click.option("--end", type=float, metavar="S", help="Where the stretch to compare ends.")
@set_option
@click.option("--plot", metavar="FILE", help="Also draw both arms, as .png, .svg, .pdf or .jpg.")
@click.option("--json", "as_json", is_flag=True, help="Print the figures as one JSON object.")
def command(
    recording: str, assignments: tuple[str, ...], plot: str | None, as_json: bool, **stretch: Any
) -> None:
    """Set the twin's PSM beside a real one.

    RECORDING is a ROS bag with a PSM's setpoint_js and measured_js. The twin is given the same
    set-points. Try another lag with --set simulation.psm_lag=0.03.
    """
    check_paths({"the recording": recording}, None, plot)

    from vftwin.recordings.choices import Choices
    from vftwin.scenario.loading import load_scenario, parse_overrides
    from vftwin.scenario.usage import note_unused_but
    from vftwin.sim.comparison import compare

    scenario = load_scenario({}, parse_overrides(assignments))
    with collected() as notes:
        used = ("simulation.physics_rate", "simulation.psm_lag")
        note_unused_but(scenario, used, "`compare` simulates only the joints of a PSM")
        comparison = compare(recording, Choices(**stretch), scenario.simulation)

    def draw() -> Any:
        from vftwin.report.comparison_plot import comparison_figure

        return comparison_figure(comparison)

    write_with_plot(plot, draw)
    figures = comparison.to_dict() | {"notes": notes}
    click.echo(json.dumps(figures, indent=2) if as_json else _readable(figures))


def _readable(figures: dict[str, Any]) -> str:
    lines = [
        f"{figures['arm']}, {figures['duration_s']:.1f} s. Errors are RMS.",
        f"{'joint':14}{'real tracking error':>20}{'twin less real':>17}"
        f"{'unexplained':>13}{'real lag':>10}",
    ]
    keys = ("joints", "psm_tracking_rms", "psm_model_error_rms", "unexplained_share", "psm_lag_s")
    for name, tracking, error, share, lag in zip(*map(figures.__getitem__, keys), strict=True):
        unit, factor = ("mm ", 1e3) if name == "insertion" else ("deg", 180 / math.pi)
        lines.append(
            f"{name:14}{tracking * factor:16.3f} {unit}{error * factor:13.3f} {unit}"
            + (f"{'-':>13}" if share is None else f"{share:13.0%}")
            + (f"{'-':>10}" if lag is None else f"{lag * 1e3:7.0f} ms")
        )
    return "\n".join([*lines, *(f"Note: {note}" for note in figures["notes"])])
