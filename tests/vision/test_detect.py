"""Finding a line in pictures that the tests draw, and lifting it into space."""

import json
from dataclasses import replace

import cv2
import numpy as np
import pytest
from click.testing import CliRunner
from PIL import Image
from rendered_pairs import errors, rendered, varied
from scipy.spatial.transform import Rotation

from vftwin import InputError, ViaPoints, fit_fixture
from vftwin._files.notes import collected
from vftwin._polylines import distances_to, resampled
from vftwin.cli import main
from vftwin.fixtures._stiffness import relative_stiffness
from vftwin.vision import detect

ANGLES = np.linspace(0, 2 * np.pi, 200)
SHAPES = {
    "straight": [[60, 200], [440, 170]],
    "corners": [[60, 300], [200, 300], [300, 110], [450, 130]],
    "closed": np.column_stack([250 + 130 * np.cos(ANGLES), 190 + 120 * np.sin(ANGLES)]),
}


def gauze(*lines):
    """A weave that breaks the ink up, uneven light, a dot, and a darker thing at the edge."""
    y, x = np.indices((380, 500))
    ink = np.zeros(x.shape, np.uint8)
    for line in lines:
        cv2.polylines(ink, [np.round(line).astype(np.int32)], False, 1, 11)
    cv2.circle(ink, (60, 60), 12, 1, -1)
    weave = np.sin(x * 1.1) * np.sin(y * 0.9)
    picture = (200 + 25 * weave) * (1 - 0.6 * ink * (weave < 0.5)) * (0.5 + x / 1100)
    picture[350:] = 15
    return (picture + np.random.default_rng(0).normal(0, 3, x.shape)).clip(0, 255).astype(np.uint8)


def assert_found(pixels, line, within=1.5):
    line = resampled(np.array(line, float), 300)
    assert np.median(distances_to(line, pixels)) < within
    assert distances_to(line, pixels).max() < 6 * within
    assert np.mean(distances_to(pixels, line) < 3 * within) > 0.95


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_is_found_however_the_picture_is_altered(shape):
    picture, line = gauze(SHAPES[shape]), np.array(SHAPES[shape], float)
    found = detect(picture)
    assert found.closed == (shape == "closed")
    assert_found(found.line_px, line)
    compressed = cv2.imdecode(cv2.imencode(".jpg", picture, [cv2.IMWRITE_JPEG_QUALITY, 20])[1], 0)
    for altered in (picture // 5, cv2.GaussianBlur(picture, (0, 0), 2.5), compressed):
        assert_found(detect(altered).line_px, line)
    assert_found(detect(picture.T).line_px[:, ::-1], line)
    assert_found(detect(cv2.resize(picture, None, fx=2, fy=2)).line_px / 2, line)


def test_no_line_is_refused_and_of_two_the_user_points_at_one():
    with pytest.raises(InputError, match="no line found"):
        detect(gauze())
    upper, lower = [[90, 120], [440, 130]], [[90, 260], [440, 250]]
    with pytest.raises(InputError, match="cannot choose"):
        detect(gauze(upper, lower))
    found = detect(gauze(upper, lower), near=(200, 265), reverse=True)
    assert_found(found.line_px, lower)
    assert found.line_px[0, 0] > 400


def test_grey_deep_transparent_and_turned_files_read_alike(tmp_path):
    picture, exif = gauze(SHAPES["straight"]), Image.Exif()
    exif[0x0112] = 6  # Shown turned clockwise.
    Image.fromarray(picture.astype(np.uint16) * 257).save(tmp_path / "deep.png")
    Image.fromarray(picture).convert("RGBA").save(tmp_path / "alpha.png")
    Image.fromarray(np.rot90(picture)).save(tmp_path / "turned.png", exif=exif)
    expected = detect(picture).line_px
    for path in tmp_path.iterdir():
        np.testing.assert_allclose(detect(path).line_px, expected, atol=0.05)


def test_the_covariance_holds_the_true_line_as_often_as_it_claims():
    results = [errors(p, detect(*p[:2], cameras=p.cameras)) for p in map(varied, range(6, 16))]
    distances, inside = map(np.concatenate, zip(*results, strict=True))
    print(f"{inside.mean():.1%}, median {np.median(distances) * 1e3:.2f} mm")
    assert 0.9 < inside.mean() < 0.99
    assert np.median(distances) < 0.0002


@pytest.fixture(scope="module")
def level():
    """A line along the baseline, which has no disparity of its own."""
    return rendered("white", {"line_mm": [[-20, 0], [20, 0]]})


def test_a_line_along_the_baseline_gets_its_depth_from_the_weave_or_a_plane(level):
    found = detect(*level[:2], cameras=level.cameras)
    assert np.median(errors(level, found)[0]) < 0.0002
    longest = np.linalg.eigh(found.covariance)[1][..., -1]
    assert np.abs(longest[:, 1]).max() < 0.2  # It is sure across the line, in the picture.
    off_the_line = rendered("white", {"line_mm": [[0, 20], [0, -20]]}).truth[0]
    plane = [level.truth[0], level.truth[-1], off_the_line]
    alone = detect(level.left, cameras=level.cameras[0], plane=plane)
    assert np.median(errors(level, alone)[0]) < 0.0001


@pytest.mark.parametrize("spoiled", ["hidden", "blurred"])
def test_a_stretch_that_is_hard_to_see_renders_softer(spoiled):
    pair, middle = rendered("skin"), np.s_[260:340, 360:440]
    softest = []
    for is_spoiled in (False, True):
        for picture in pair[:2] * is_spoiled:
            blurred = cv2.GaussianBlur(picture, (0, 0), 8)[middle]
            picture[middle] = picture[200:280, 480:560] if spoiled == "hidden" else blurred
        with collected():
            fixture = fit_fixture(detect(*pair[:2], cameras=pair.cameras).via_points())
        softest.append(relative_stiffness(fixture.covariance)[40:60, 0].min())
    print(softest)
    assert softest[1] < 0.7 * softest[0]


def test_the_command_writes_poses_of_the_tool_whose_tips_follow_a_corner(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pair = rendered("corner")
    for name, picture, camera in zip("lr", pair[:2], pair.cameras, strict=True):
        Image.fromarray(picture).save(f"{name}.png")
        camera.save(f"{name}.yaml")
    arguments = "detect l.png r.png --camera l.yaml --camera r.yaml -o via.csv --plot p.png --json"
    printed = json.loads(CliRunner().invoke(main, arguments.split()).stdout)
    assert (printed["closed"], printed["notes"]) == (False, [])
    via = ViaPoints.load("via.csv")
    assert via.frame == "camera"
    fixture = fit_fixture(via)
    tips = fixture.position + Rotation.from_quat(fixture.quaternion_xyzw.copy()).apply([0, 0, 0.01])
    np.testing.assert_allclose(distances_to(pair.truth, tips), 0.0015, atol=0.0006)
    assert (tmp_path / "p.png").exists()


def test_pictures_and_cameras_that_do_not_belong_together_are_refused(level, tmp_path):
    left, right, cameras, _ = level
    (tmp_path / "notes.png").write_text("no picture")
    smaller = [camera.resized((400, 300)) for camera in cameras]
    for pictures, given, message in [
        ((tmp_path / "notes.png",), (), "not a picture"),
        ((np.zeros((100, 20_000), np.uint8),), (), "more than the limit"),
        ((left, right[:-2]), cameras, "one size"),
        ((left, right), smaller, "calibration for 400 x 300"),
        ((left, right), cameras[::-1], "swapped"),
        ((left, np.roll(right, 30, axis=0)), cameras, "not rectified"),
        ((left,), cameras[:1], "second picture or from plane"),
    ]:
        with pytest.raises(InputError, match=message):
            detect(*pictures, cameras=given)
    # As on a real endoscope, both cameras now have one principal point.
    shift = round(cameras[1].centre[0] - cameras[0].centre[0])
    parallel = cameras[0], replace(cameras[1], centre=cameras[0].centre)
    with pytest.raises(InputError, match="swapped"):
        detect(np.roll(right, -shift, axis=1), left, cameras=parallel)
