"""Writes RGB pictures as a film, one at a time, so that a long film needs no more memory."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import GifImagePlugin, Image

from vftwin.live.painter import HEIGHT, WIDTH

Picture = NDArray[np.uint8]

_UNCHANGED = 255  # The transparent colour of a GIF.
_KEEP_LAST_FRAME = 1
_GIF_END = b";"


def write_h264(path: Path, pictures: Iterable[Picture], frame_rate: int) -> None:
    """With the `ffmpeg` program. Raises `OSError` if it is missing or fails."""
    if (program := shutil.which("ffmpeg")) is None:
        raise OSError("there is no ffmpeg on the PATH")
    command = [program, "-y", "-loglevel", "error", "-f", "rawvideo", "-pix_fmt", "rgb24"]
    command += ["-s", f"{WIDTH}x{HEIGHT}", "-r", str(frame_rate), "-i", "-", "-c:v", "libx264"]
    command += ["-pix_fmt", "yuv420p", "-preset", "veryfast", "-movflags", "+faststart", str(path)]
    with tempfile.TemporaryFile() as log:
        ffmpeg = subprocess.Popen(command, stdin=subprocess.PIPE, stderr=log)
        assert ffmpeg.stdin is not None
        with suppress(BrokenPipeError), ffmpeg:
            for picture in pictures:
                ffmpeg.stdin.write(picture.data)
        if status := ffmpeg.wait():
            log.seek(0)
            reason = " ".join(log.read().decode(errors="replace").split())[:200]
            raise OSError(f"{program} failed ({reason or f'status {status}'})")


def write_mpeg4(path: Path, pictures: Iterable[Picture], frame_rate: int) -> None:
    """With OpenCV, whose wheels lack H.264. It raises no errors, so the file is read back."""
    with tempfile.TemporaryDirectory() as folder:  # OpenCV cannot open every name.
        film, count = str(Path(folder, "film.mp4")), 0
        writer = cv2.VideoWriter(film, cv2.VideoWriter.fourcc(*"mp4v"), frame_rate, (WIDTH, HEIGHT))
        try:
            if not writer.isOpened():
                raise OSError("OpenCV could not begin an .mp4; install ffmpeg")
            for picture in pictures:
                writer.write(cv2.cvtColor(picture, cv2.COLOR_RGB2BGR))
                count += 1
        finally:
            writer.release()
        if _frames_in(film) != count:
            raise OSError(f"OpenCV left it unfinished; is {Path(folder).parent} full?")
        shutil.copyfile(film, path)


def _frames_in(film: str) -> int:
    reader, count = cv2.VideoCapture(film), 0
    while reader.grab():
        count += 1
    reader.release()
    return count


def write_gif(
    path: Path, pictures: Iterable[Picture], frame_rate: int, samples: Sequence[Picture]
) -> None:
    """In the colours of `samples`. Pillow's own `save` would hold every frame in memory."""
    reduced = Image.fromarray(np.vstack(samples)).quantize(_UNCHANGED, Image.Quantize.FASTOCTREE)
    palette = (reduced.getpalette() or [])[: 3 * _UNCHANGED]
    screen = Image.new("P", (WIDTH, HEIGHT))
    screen.putpalette((palette * 256)[: 3 * 256])  # Repeats fill it, and are never chosen.
    options = {
        "duration": 1000 / frame_rate,
        "disposal": _KEEP_LAST_FRAME,
        "transparency": _UNCHANGED,
    }
    shown = np.full((HEIGHT, WIDTH), _UNCHANGED, np.uint8)
    with path.open("wb") as file:
        file.writelines(GifImagePlugin.getheader(screen, info={"loop": 0})[0])
        for picture in pictures:
            reduced = Image.fromarray(picture).quantize(palette=screen, dither=Image.Dither.NONE)
            colours = np.asarray(reduced)
            changes = Image.fromarray(np.where(colours == shown, np.uint8(_UNCHANGED), colours))
            file.writelines(GifImagePlugin.getdata(changes, (0, 0), **options))
            shown = colours
        file.write(_GIF_END)
