"""`vftwin detect`."""

import json
from pathlib import Path
from typing import Any

import click

from vftwin._errors import InputError
from vftwin._files.notes import collected, note
from vftwin.cli._pictures import check_paths, write_with_plot


@click.command("detect", context_settings={"show_default": True})
@click.argument("left", metavar="LEFT")
@click.argument("right", metavar="[RIGHT]", required=False)
@click.option(
    "--camera",
    "cameras",
    multiple=True,
    metavar="FILE",
    help="A calibration from ROS or OpenCV, for each picture or for both.",
)
@click.option("--raw", is_flag=True, help="The pictures are not rectified yet, as a dVRK's.")
@click.option("--side-by-side", is_flag=True, help="LEFT holds both pictures of the pair.")
@click.option(
    "--plane", metavar="POINTS.csv", help="Instead of RIGHT: three or more points of a flat sheet."
)
@click.option("--near", metavar="X,Y", help="A pixel on the line, if there are several.")
@click.option("--reverse", is_flag=True, help="Run from the other end, or anticlockwise.")
@click.option("-o", "--out", metavar="VIA.csv", help="Write via points for the scissors.")
@click.option("--tilt-deg", default=35.0, help="How steeply they point into the sheet.")
@click.option("--depth-mm", default=1.5, help="How deep their tips are.")
@click.option(
    "--sigma-mm", default=2.0, help="The tube's own width; 0 leaves the camera's error alone."
)
@click.option(
    "--frame", default="camera", metavar="NAME", help="For the left camera's optical frame."
)
@click.option("--plot", metavar="FILE", help="Also draw the line, as .png, .svg, .pdf or .jpg.")
@click.option("--json", "as_json", is_flag=True, help="Print the line as one JSON object.")
def command(
    left: str,
    right: str | None,
    cameras: tuple[str, ...],
    raw: bool,
    side_by_side: bool,
    plane: str | None,
    near: str | None,
    reverse: bool,
    out: str | None,
    sigma_mm: float,
    plot: str | None,
    as_json: bool,
    **approach: Any,
) -> None:
    """Find a drawn line in an endoscope's picture.

    With a pair and both cameras, or one picture with its camera and a plane, the line is
    lifted into space, and can be written as via points with their covariances.
    """
    inputs = {"the picture": left, "the right picture": right, "the plane": plane}
    check_paths(inputs | {f"the camera {path}": path for path in cameras}, out, plot)
    if out is not None and Path(out).suffix.lower() != ".csv":
        raise InputError(f"--out {out}: via points are a table; give a name that ends in .csv")

    from vftwin.vision import detect

    with collected() as notes:
        if out is None:
            _note_unused(as_json and bool(cameras))
        found = detect(
            left,
            right,
            cameras=cameras,
            plane=plane,
            near=near,
            reverse=reverse,
            raw=raw,
            side_by_side=side_by_side,
        )
    via = None if out is None else found.via_points(sigma_pos=sigma_mm / 1e3, **approach)
    write_with_plot(plot, found.plot, lambda: None if via is None else via.save(str(out)))
    if not as_json:
        written = [f"Wrote {len(via)} via points to {out}."] if via else []
        click.echo("\n".join([f"{found!r}.", *(f"Note: {note}" for note in notes), *written]))
        return
    summary = {"line_px": found.line_px.tolist(), "closed": found.closed, "notes": notes}
    if found.points is not None and found.covariance is not None:
        summary |= {"frame": approach["frame"], "line_m": found.points.tolist()}
        summary["covariance"] = found.covariance.tolist()
    click.echo(json.dumps(summary))


def _note_unused(shows_frame: bool) -> None:
    """Name the options that shape via points, when none are written."""
    context = click.get_current_context()
    unused = ("tilt_deg", "depth_mm", "sigma_mm", *(() if shows_frame else ("frame",)))
    for parameter in context.command.params:
        if parameter.name in unused and context.params[parameter.name] != parameter.default:
            note(f"{parameter.opts[0]}: it is not used without --out.")
