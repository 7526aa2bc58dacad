from dataclasses import replace

import cv2
import numpy as np
import pytest

from vftwin import InputError
from vftwin.vision import PinholeCamera

RIGHT = PinholeCamera((640, 480), (700, 710), (330.5, 228), baseline=0.006)
POINTS = np.random.default_rng(0).uniform((-0.03, -0.03, 0.08), (0.03, 0.03, 0.15), (20, 3))


def test_projection_agrees_with_opencv_and_is_undone():
    matrix = np.array([[700, 0, 330.5], [0, 710, 228], [0, 0, 1]])
    expected, _ = cv2.projectPoints(POINTS, np.zeros(3), np.array([-0.006, 0, 0]), matrix, None)
    np.testing.assert_allclose(RIGHT.project(POINTS), expected.reshape(-1, 2))
    np.testing.assert_allclose(RIGHT.unproject(RIGHT.project(POINTS), POINTS[:, 2]), POINTS)


def test_a_resized_camera_keeps_the_corners_of_the_picture():
    corners = RIGHT.unproject([[-0.5, -0.5], [639.5, 479.5]], 0.1)
    np.testing.assert_allclose(
        RIGHT.resized((160, 120)).project(corners), [[-0.5, -0.5], [159.5, 119.5]]
    )


def test_a_saved_camera_comes_back(tmp_path):
    for camera in (RIGHT, replace(RIGHT, baseline=0)):
        camera.save(tmp_path / "camera.yaml")
        assert PinholeCamera.load(tmp_path / "camera.yaml") == camera


def test_an_echoed_message_is_read(tmp_path):
    numbers = "".join(f"- {n}\n" for n in (700, 0, 330.5, -4.2, 0, 710, 228, 0, 0, 0, 1, 0))
    (tmp_path / "echo.yaml").write_text(f"height: 480\nwidth: 640\np:\n{numbers}")
    np.testing.assert_allclose(
        PinholeCamera.load(tmp_path / "echo.yaml").project(POINTS), RIGHT.project(POINTS)
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("width: 4\nheight: 3", "no projection_matrix"),
        ("width: 4\nheight: 3\np: [1, 2]", "line 3: p must hold 12 numbers"),
        (f"width: 4\nheight: 3\np: {[0] * 12}", "not been calibrated"),
        ("width: wide\nheight: 3\np: [9, 0, 2, 0, 0, 9, 1, 0, 0, 0, 1, 0]", "size: expected"),
        ("width: 4\nheight: 3\np: [9, 0, 2, 0, 0, 9, 1, -1, 0, 0, 1, 0]", "above one another"),
    ],
)
def test_a_bad_file_is_named(text, cause, tmp_path):
    (tmp_path / "bad.yaml").write_text(text)
    with pytest.raises(InputError, match=f"bad.yaml.*{cause}"):
        PinholeCamera.load(tmp_path / "bad.yaml")
