import json
import shutil
import subprocess
import sys

import cv2
import numpy as np
import pytest
from click.testing import CliRunner
from desktop import blades_at
from PIL import Image, ImageSequence

from vftwin.cli import main
from vftwin.live.encoders import write_gif
from vftwin.live.painter import HEIGHT, WIDTH

FFMPEG = shutil.which("ffmpeg")


def record(path):
    arguments = ["--set", "time_limit=2", "--json", "--video", str(path), "--video-speed", "2"]
    result = CliRunner().invoke(main, ["run", "skin", *arguments])
    assert json.loads(result.stdout)["outcome"] == "timeout"
    assert list(path.parent.iterdir()) == [path]
    return result.stderr


def check_the_run_is_shown(pictures, count):
    assert np.shape(pictures) == (count, 560, 960, 3)
    assert blades_at(pictures[-1])[1] > blades_at(pictures[0])[1] + 10
    red, green, blue = pictures[0][200:300, 20:120].mean(axis=(0, 1))
    assert red > green > blue, "skin is not blue"


def check_mp4(path, codec):
    film, pictures = cv2.VideoCapture(str(path)), []
    while film.grab():
        pictures.append(film.retrieve()[1][..., ::-1])
    assert film.get(cv2.CAP_PROP_FPS) == 20
    assert codec in path.read_bytes()
    check_the_run_is_shown(pictures, 21)


def frames_of(gif):
    return [np.asarray(frame.convert("RGB")) for frame in ImageSequence.Iterator(gif)]


@pytest.mark.skipif(FFMPEG is None, reason="needs ffmpeg")
def test_ffmpeg_writes_h264(tmp_path):
    assert "Note" not in record(tmp_path / "run.mp4")
    check_mp4(tmp_path / "run.mp4", b"avc1")


@pytest.mark.parametrize("reason", ["no ffmpeg on the PATH", "Unknown encoder"])
def test_an_mp4_is_written_without_a_working_ffmpeg(reason, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    if reason == "Unknown encoder":
        (tmp_path / "ffmpeg").write_text(f"#!/bin/sh\necho {reason} >&2; exit 1")
        (tmp_path / "ffmpeg").chmod(0o755)
    path = tmp_path / "Übung 100%d" / "run.mp4"
    assert reason in record(path)
    check_mp4(shutil.copy(path, tmp_path / "copy.mp4"), b"mp4v")


def test_a_gif_needs_no_ffmpeg(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    path = tmp_path / "new folder/run.GIF"
    assert "Note" not in record(path)
    with Image.open(path) as gif:
        assert (gif.info["duration"], gif.info["loop"]) == (100, 0)
        check_the_run_is_shown(frames_of(gif), 11)


def test_a_gif_of_few_colours_keeps_every_pixel_and_every_still_frame(tmp_path):
    colours = np.array([[0, 0, 0], [255, 255, 255], [200, 40, 40]], np.uint8)
    first, second = colours[np.random.default_rng(0).integers(3, size=(2, HEIGHT, WIDTH))]
    pictures = [first, second, second, first]
    write_gif(tmp_path / "film.gif", pictures, 10, [first])
    with Image.open(tmp_path / "film.gif") as gif:
        assert np.array_equal(frames_of(gif), pictures)


def test_an_mp4_that_opencv_could_not_finish_is_an_error(tmp_path):
    script = """
import pathlib, resource, numpy
from vftwin.live.encoders import HEIGHT, WIDTH, write_mpeg4
noise = numpy.random.default_rng(0).integers(256, size=(3, HEIGHT, WIDTH, 3), dtype="uint8")
resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000))
write_mpeg4(pathlib.Path("film.mp4"), noise, 20)
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert b"OSError: OpenCV left it unfinished" in done.stderr
    assert not list(tmp_path.iterdir())
