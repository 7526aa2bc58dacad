"""A run as a film. Only snapshots are kept while it runs; the drawing comes afterwards."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import imageio_ffmpeg

from vftwin._errors import InputError, MissingDependency
from vftwin._files.writing import make_folder, replacing
from vftwin._types import PathLike
from vftwin.live.painter import HEIGHT, WIDTH, Painter, Setting
from vftwin.live.snapshot import Snapshot
from vftwin.scenario.schema import Scenario

_FRAME_RATES = {".mp4": 20, ".gif": 10}
_PALETTE_SAMPLES = 10


class Video:
    """Refuses a bad name at once, so that no run is wasted.

    Attributes:
        period: The run's seconds from frame to frame.
        frames: Append to it, then `save`.
    """

    def __init__(self, path: PathLike, speed: float) -> None:
        self._path, self._suffix = Path(path), Path(path).suffix.lower()
        if self._suffix not in _FRAME_RATES:
            raise InputError(f"--video {path}: the name must end in {' or '.join(_FRAME_RATES)}")
        if not 0.1 <= speed <= 100:
            raise InputError(f"--video-speed: expected a number from 0.1 to 100, found {speed:g}")
        make_folder(self._path.parent)
        if self._path.is_dir():
            raise InputError(f"--video {path}: this is a folder")
        try:
            self._ffmpeg = shutil.which("ffmpeg") or imageio_ffmpeg.get_ffmpeg_exe()
        except RuntimeError:
            raise MissingDependency("--video needs ffmpeg: install it on the PATH") from None
        self.period = speed / _FRAME_RATES[self._suffix]
        self.frames: list[Snapshot] = []

    def save(self, scenario: Scenario, *, simulated: bool) -> None:
        painter = Painter(Setting(scenario, simulated))
        with replacing(self._path) as draft, tempfile.TemporaryDirectory() as folder:
            options = ["-pix_fmt", "yuv420p", "-preset", "veryfast", "-movflags", "+faststart"]
            if self._suffix == ".gif":
                # In a pass of its own, or ffmpeg would hold every frame in memory.
                palette = str(Path(folder, "palette.png"))
                samples = self.frames[:: -max(len(self.frames) // _PALETTE_SAMPLES, 1)]
                self._encode(painter, samples, ["-vf", "palettegen", "-update", "1", palette])
                options = ["-i", palette, "-lavfi", "paletteuse=dither=none"]
            self._encode(painter, self.frames, [*options, str(draft)])

    def _encode(self, painter: Painter, frames: Iterable[Snapshot], output: list[str]) -> None:
        command = [self._ffmpeg, "-y", "-loglevel", "error", "-f", "rawvideo", "-pix_fmt", "rgb24"]
        command += ["-s", f"{WIDTH}x{HEIGHT}", "-r", str(_FRAME_RATES[self._suffix]), "-i", "-"]
        with tempfile.TemporaryFile() as log:
            ffmpeg = subprocess.Popen([*command, *output], stdin=subprocess.PIPE, stderr=log)
            assert ffmpeg.stdin is not None
            with suppress(BrokenPipeError), ffmpeg:
                for frame in frames:
                    ffmpeg.stdin.write(painter.array(frame).data)
            if ffmpeg.wait():
                log.seek(0)
                reason = log.read().decode(errors="replace").strip()
                raise InputError(f"{self._path}: ffmpeg could not write it: {reason}")
