"""`vftwin fit`: from a file of via points to a fixture file."""

import json
import math
import warnings
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from vftwin._errors import InputError
from vftwin._files.writing import is_same_file, replacing

if TYPE_CHECKING:
    from vftwin.fixtures import Fixture, ViaPoints

_PICTURE_TYPES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
_LEAST_STEPS = 100
_STEPS_PER_VIA_POINT = 5
_MOST_LISTED = 20


@click.command("fit")
@click.argument("via_file", metavar="VIA.csv")
@click.option("-o", "--out", metavar="FIXTURE.json", required=True, help="The fixture to write.")
@click.option(
    "--steps",
    type=int,
    metavar="N",
    help="Poses along the path. [default: 100, or 5 for each via point if that is more]",
)
@click.option(
    "--stiffness-ratio",
    default=0.5,
    show_default=True,
    metavar="R",
    help="Share of the full stiffness at the softest point, from 0.01 to 1.",
)
@click.option("--ignore-times", is_flag=True, help="Space by distance even if the file has times.")
@click.option(
    "--via-points",
    "count",
    type=int,
    metavar="N",
    help="How many via points sum up a file of demonstrations. [default: 10]",
)
@click.option("--scenario", metavar="NAME", help="Refuse via points that its PSM cannot reach.")
@click.option("--plot", metavar="FILE", help="Also draw the fixture, as .png, .svg, .pdf or .jpg.")
@click.option("--json", "as_json", is_flag=True, help="Print the summary as one JSON object.")
def command(
    via_file: str,
    out: str,
    steps: int | None,
    stiffness_ratio: float,
    ignore_times: bool,
    count: int | None,
    scenario: str | None,
    plot: str | None,
    as_json: bool,
) -> None:
    """Fit a fixture through via points, or to demonstrations.

    VIA.csv has the columns x,y,z in metres and, to guide the rotation too, qx,qy,qz,qw. Optional:
    t, sigma_pos, sigma_rot, frame, and demo to tell recorded motions apart.
    """
    _check_paths(via_file, out, plot)

    from vftwin.fixtures import ViaPoints, fit_fixture
    from vftwin.fixtures._targets import distinct

    via = ViaPoints.load(via_file, count=count, ignore_times=ignore_times)
    if scenario is not None:
        from vftwin.scenario.loading import load_scenario
        from vftwin.task.layout import check_reach

        check_reach(load_scenario(scenario), via)
    if steps is None:
        steps = max(_LEAST_STEPS, _STEPS_PER_VIA_POINT * len(distinct(via)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # The summary says if it did not converge.
        fixture = fit_fixture(via, steps=steps, stiffness_ratio=stiffness_ratio)
    summary = {"fixture": out, "plot": plot, **_summary(fixture, via)}
    _write(fixture, out, plot)
    click.echo(json.dumps(summary, indent=2) if as_json else _readable(summary))


def _check_paths(via_file: str, out: str, plot: str | None) -> None:
    paths = {"the via points": via_file, "--out": out}
    if plot is not None:
        paths["--plot"] = plot
        if Path(plot).suffix.lower() not in _PICTURE_TYPES:
            raise InputError(f"--plot {plot}: the name must end in {', '.join(_PICTURE_TYPES)}")
    for (first, one), (second, other) in combinations(paths.items(), 2):
        if is_same_file(one, other):
            raise InputError(f"{second} {other} would overwrite {first}; choose another name")


def _write(fixture: "Fixture", out: str, plot: str | None) -> None:
    """Write both files, or neither: the picture is a draft until the fixture is in place."""
    if plot is None:
        fixture.save(out)
        return

    from vftwin.report.fixture_plot import fixture_figure

    with replacing(plot) as draft, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # A frame's name in a script the font lacks.
        fixture_figure(fixture).savefig(draft, format=Path(plot).suffix[1:].lower(), dpi=130)
        fixture.save(out)


def _summary(fixture: "Fixture", via: "ViaPoints") -> dict[str, Any]:
    from vftwin._polylines import arc_lengths
    from vftwin.fixtures._review import misses, notes
    from vftwin.fixtures._stiffness import relative_stiffness

    turns = fixture.quaternion_xyzw is not None
    softest = relative_stiffness(fixture.covariance).min(axis=0)
    return {
        "frame": fixture.frame,
        "steps": len(fixture),
        "length_mm": 1000 * arc_lengths(fixture.position)[-1],
        "spacing": fixture.fit["spacing"],
        "converged": fixture.fit["converged"],
        "softest_stiffness_pos": softest[0],
        "softest_stiffness_rot": softest[1] if turns else None,
        "via_points": [
            {
                "place": via.where(index),
                "miss_mm": 1000 * length,
                "miss_deg": math.degrees(angle) if turns else None,
            }
            for index, (length, angle) in enumerate(zip(*misses(fixture, via), strict=True))
        ],
        "notes": notes(fixture, via),
    }


def _readable(summary: dict[str, Any]) -> str:
    points = summary["via_points"]
    rotation = summary["softest_stiffness_rot"]
    lines = [
        f"Fitted {len(points)} via points, spaced by {summary['spacing']}: "
        f"{summary['length_mm']:.1f} mm in {summary['steps']} steps.",
        f"Stiffness at the softest point: {summary['softest_stiffness_pos']:.0%} in position"
        + (f", {rotation:.0%} in rotation." if rotation is not None else "."),
    ]
    if rotation is None:
        lines.append("The rotation is left free: the file has no columns qx, qy, qz, qw.")
    if len(points) > _MOST_LISTED:
        points = sorted(points, key=lambda point: -point["miss_mm"])[:5]
        lines.append("The five largest misses (--json lists all):")
    else:
        lines.append("The path misses the via points by:")
    for point in points:
        angle = "" if rotation is None else f" {point['miss_deg']:6.2f} deg"
        lines.append(f"{point['miss_mm']:7.2f} mm{angle}   {point['place']}")
    lines += [f"Note: {note}" for note in summary["notes"]]
    written = " and ".join(filter(None, (summary["fixture"], summary["plot"])))
    return "\n".join([*lines, f"Wrote {written}."])
