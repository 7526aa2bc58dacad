"""A flat sheet 100 mm away with a line of 42 mm, seen through lenses that distort."""

from functools import cache
from typing import NamedTuple

import cv2
import numpy as np

DEPTH, BASELINE = 0.1, 0.0055
_TEXELS, _MIDDLE = 10_000, 1000  # To a metre; the texel on the optical axis.


class Rig(NamedTuple):
    size: tuple = (720, 576)
    focal: tuple = (800, 853)
    distortion: tuple = (-0.3, 0.2, 0, 0, 0)
    model: str = "plumb_bob"
    turn: tuple = (0, 0, 0)  # Of the right camera, as a rotation vector.
    line_y: float = 0.005

    @property
    def line(self):
        """In the raw left camera's frame."""
        s = np.linspace(-1, 1, 400)
        return np.column_stack([0.02 * s, 0.004 * np.sin(2.5 * s) + self.line_y, 0 * s + DEPTH])

    @property
    def stereo(self):
        """With the names of OpenCV's own stereo sample."""
        (fx, fy), (x, y) = self.focal, np.divide(self.size, 2)
        m1, m2 = (np.array([[fx, 0, x + aside], [0, fy, y], [0, 0, 1.0]]) for aside in (-8, 8))
        d, r = np.array([self.distortion], float), cv2.Rodrigues(np.array(self.turn, float))[0]
        t = r @ [[-BASELINE], [0], [0]]
        if self.model == "equidistant":
            found = cv2.fisheye.stereoRectify(
                m1, d, m2, d, self.size, r, t, cv2.CALIB_ZERO_DISPARITY
            )
        else:
            found = cv2.stereoRectify(m1, d, m2, d, self.size, r, t, alpha=0)
        rectified = dict(zip(("R1", "R2", "P1", "P2"), found, strict=False))
        return {"M1": m1, "D1": d, "M2": m2, "D2": d, "R": r, "T": t} | rectified

    @property
    def truth(self):
        """The line in the rectified left camera's frame."""
        return self.line @ self.stereo["R1"].T

    def camera_info(self, eye):
        keys = {
            "camera_matrix": "M",
            "distortion_coefficients": "D",
            "rectification_matrix": "R",
            "projection_matrix": "P",
        }
        sides = dict(zip(("image_width", "image_height"), self.size, strict=True))
        matrices = {key: self.stereo[f"{letter}{eye}"] for key, letter in keys.items()}
        return sides | {"distortion_model": self.model} | matrices

    def save_cameras(self, folder):
        paths = [folder / "left.yaml", folder / "right.yaml"]
        for eye, path in enumerate(paths, 1):
            save_as_ros(path, self.camera_info(eye))
        return paths


def save_as_ros(path, entries):
    path.write_text(
        "".join(
            f"{key}:\n  rows: {len(value)}\n  cols: {value.shape[1]}\n"
            f"  data: {value.ravel().tolist()}\n"
            if isinstance(value, np.ndarray)
            else f"{key}: {value}\n"
            for key, value in entries.items()
        )
    )
    return path


def save_as_opencv(path, entries):
    storage = cv2.FileStorage(str(path), cv2.FILE_STORAGE_WRITE)
    for key, value in entries.items():
        storage.write(key, value)
    storage.release()
    return path


@cache
def pictures(rig, raw):
    noise = np.random.default_rng(0).normal(size=(2 * _MIDDLE, 2 * _MIDDLE)).astype(np.float32)
    sheet = 190 + 60 * cv2.GaussianBlur(noise, (0, 0), 1.5)
    vertices = np.round(16 * (rig.line[:, :2] * _TEXELS + _MIDDLE)).astype(np.int32)
    cv2.polylines(sheet, [vertices], False, 40, 10, shift=4)
    pixels = np.stack(np.meshgrid(*map(np.arange, rig.size)), axis=-1).reshape(-1, 1, 2) * 1.0
    stereo, pair = rig.stereo, []
    for eye, turn in ((1, np.eye(3)), (2, stereo["R"])):
        if raw:
            module = cv2.fisheye if rig.model == "equidistant" else cv2
            slopes = module.undistortPoints(pixels, stereo[f"M{eye}"], stereo[f"D{eye}"], R=turn.T)
        else:
            matrix, back = stereo[f"P{eye}"][:, :3], (stereo[f"R{eye}"] @ turn).T
            slopes = cv2.undistortPoints(pixels, matrix, None, R=back)
        places = (slopes * DEPTH + (BASELINE * (eye - 1), 0)) * _TEXELS + _MIDDLE
        places = places.reshape(*rig.size[::-1], 2).astype(np.float32)
        seen = cv2.remap(sheet, places, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT)
        pair.append(seen.clip(0, 255).astype(np.uint8))
    return pair
