"""Pictures as a dVRK gives them: raw, side by side, and with calibrations from ROS or OpenCV."""

import re

import cv2
import numpy as np
import pytest
from click.testing import CliRunner
from raw_pairs import Rig, pictures, save_as_opencv, save_as_ros

from vftwin import InputError
from vftwin._files.notes import collected
from vftwin._polylines import distances_to
from vftwin.cli import main
from vftwin.vision import PinholeCamera, detect

PAL = Rig()
TURNED = Rig((640, 480), (700, 700), (-0.35, 0.3, 0.004, -0.003, 0), turn=(0.004, 0.02, 0.006))
RIGS = {
    "pal": PAL,
    "turned": TURNED,
    "rational": Rig(
        (640, 360), (600, 600), (0.4, -0.1, 0, 0, 0.02, 0.7, 0.05, 0.01), "rational_polynomial"
    ),
    "fisheye": Rig((640, 480), (520, 520), (-0.05, 0.02, 0, 0), "equidistant", (0, 0.01, 0)),
    "where rectifying crops": Rig((640, 480), (700, 700), (-0.5, 0.3, 0, 0, 0), line_y=0.029),
}
CAMERAS = "--camera left.yaml --camera right.yaml"


def assert_true(found, rig):
    assert np.median(distances_to(rig.truth, found.points)) < 0.0003
    np.testing.assert_allclose(found.points[[0, -1]], rig.truth[[0, -1]], atol=0.001)


def detected(*given, **options):
    with collected() as notes:
        return detect(*given, **options), " ".join(notes)


def measures(text):
    return list(map(float, re.search(r"([\d.]+) mm long\D+([\d.]+) mm", text).groups()))


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    PAL.save_cameras(tmp_path)
    for name, picture in zip(("left.png", "right.png"), pictures(PAL, True), strict=True):
        cv2.imwrite(name, picture)
    cv2.imwrite("both.png", np.hstack(pictures(PAL, False)))
    return lambda arguments: CliRunner().invoke(main, ["detect", *arguments.split()])


@pytest.mark.parametrize("name", RIGS)
def test_a_raw_pair_gives_the_true_line(name, tmp_path):
    rig = RIGS[name]
    found, notes = detected(*pictures(rig, True), cameras=rig.save_cameras(tmp_path), raw=True)
    assert_true(found, rig)
    assert "rectified" not in notes
    np.testing.assert_array_equal(found.line_px, detected(pictures(rig, True)[0])[0].line_px)


def test_without_the_flag_a_note_says_what_raw_pictures_would_give(command):
    told = command(f"left.png right.png {CAMERAS} --raw")
    assert measures(told.output) == pytest.approx([42, 100], abs=0.5)
    assert "Note" not in told.output
    result, note = command(f"left.png right.png {CAMERAS}").output.splitlines()
    assert measures(result) == pytest.approx([72.6, 164.5], abs=1)
    assert "With --raw" in note
    assert measures(note) == measures(told.output)


def test_rows_that_disagree_show_which_kind_the_pictures_are(tmp_path):
    cameras = TURNED.save_cameras(tmp_path)
    assert "seem to be raw" in detected(*pictures(TURNED, True), cameras=cameras)[1]
    found, notes = detected(*pictures(TURNED, False), cameras=cameras)
    assert_true(found, TURNED)
    assert "do seem to be rectified" in notes
    assert "rectified already" in detected(*pictures(TURNED, False), cameras=cameras, raw=True)[1]


def test_a_raw_pair_that_cannot_be_matched_is_refused_with_the_remedy(tmp_path):
    rig = TURNED._replace(turn=(0.03, 0, 0))
    with pytest.raises(InputError, match=r"not rectified.*give raw=True. With it, the line is 4"):
        detect(*pictures(rig, True), cameras=rig.save_cameras(tmp_path))


def test_one_raw_picture_is_lifted_onto_a_plane_by_a_camera_that_was_loaded(tmp_path):
    plane = np.array([[0, 0, 0.1], [0.02, 0, 0.1], [0, 0.02, 0.1]]) @ TURNED.stereo["R1"].T
    left, loaded = pictures(TURNED, True)[0], PinholeCamera.load(TURNED.save_cameras(tmp_path)[0])
    assert_true(detect(left, cameras=loaded, plane=plane, raw=True), TURNED)
    assert "With raw=True" in detected(left, cameras=loaded, plane=plane)[1]
    loaded.resized((480, 360)).save(tmp_path / "small.yaml")
    small = cv2.resize(left, (480, 360), interpolation=cv2.INTER_AREA)
    assert_true(detect(small, cameras=tmp_path / "small.yaml", plane=plane, raw=True), TURNED)


def test_a_lens_that_is_not_known_matters_only_for_raw_pictures(tmp_path):
    cameras = PAL._replace(model="double_sphere").save_cameras(tmp_path)
    found, notes = detected(*pictures(PAL, False), cameras=cameras)
    assert_true(found, PAL)
    assert "raw=True could not be tried" in notes
    made = [PinholeCamera(PAL.size, (800, 800), (360, 288), x) for x in (0, 0.0055)]
    for given, cause in [
        (cameras, "left.yaml, line 3: the distortion model 'double_sphere'"),
        (made, "a calibration file with a camera_matrix"),
        ((), "needs its calibration"),
    ]:
        with collected(), pytest.raises(InputError, match=cause):
            detect(*pictures(PAL, True), cameras=given, raw=True)


def only(*keys):
    return {key: TURNED.stereo[key] for key in keys}


OPENCV_FILES = {
    "as ROS names them": [TURNED.camera_info(1), TURNED.camera_info(2)],
    "one file": [TURNED.stereo],
    "not yet rectified": [only("M1", "D1", "M2", "D2", "R", "T")],
    "two files": [only("M1", "D1", "M2", "D2"), only("R", "T", "R1", "R2", "P1", "P2")],
    "other names": [
        dict(
            zip(
                ("cameraMatrixL", "distCoeffsL", "cameraMatrixR", "distCoeffsR", "R", "T"),
                only("M1", "D1", "M2", "D2", "R", "T").values(),
                strict=True,
            )
        )
    ],
}


@pytest.mark.parametrize("name", OPENCV_FILES)
def test_opencvs_own_files_are_read(name, tmp_path):
    files = [
        save_as_opencv(tmp_path / f"{k}.yml", each) for k, each in enumerate(OPENCV_FILES[name])
    ]
    assert_true(detect(*pictures(TURNED, True), cameras=files, raw=True), TURNED)


def test_a_single_camera_from_an_older_opencv_is_read(tmp_path):
    (tmp_path / "camera.yml").write_text(
        "%YAML:1.0\nimage_width: 720\nimage_height: 576\ncamera_matrix: !!opencv-matrix\n"
        "   rows: 3\n   cols: 3\n   dt: d\n   data: [ 800., 0., 3.52e+02, 0.,\n"
        "       853., 288., 0., 0., 1. ]\ndistortion_coefficients: !!opencv-matrix\n"
        "   rows: 5\n   cols: 1\n   dt: d\n   data: [ -3.0e-01, 2.0e-01, 0., 0., 0. ]\n"
    )
    camera, left = PinholeCamera.load(tmp_path / "camera.yml"), pictures(PAL, True)[0]
    assert camera == PinholeCamera((720, 576), (800, 853), (352, 288))
    assert_true(detect(left, cameras=camera, plane=PAL.line[::150], raw=True), PAL)
    with pytest.raises(InputError, match="calibrated alone"):
        detect(left, left, cameras=[tmp_path / "camera.yml"] * 2)


def test_a_calibration_without_a_size_that_does_not_suit_the_picture_is_noted(tmp_path):
    path = save_as_opencv(tmp_path / "stereo.yml", TURNED.stereo)
    doubled = [cv2.resize(each, None, fx=1.5, fy=1.5) for each in pictures(TURNED, False)]
    assert "far from the middle of 960 x 720" in detected(*doubled, cameras=path)[1]


@pytest.mark.parametrize(
    ("factor", "cause"),
    [
        (1000, "right.yaml: the baseline is 5.5 m, which is probably millimetres"),
        (100, "0.55 m was measured in another unit"),
        (0.001, "right.yaml: the baseline is only 0.0055 mm"),
    ],
)
def test_a_baseline_in_another_unit_is_named(factor, cause, tmp_path):
    cameras, right = PAL.save_cameras(tmp_path), PAL.camera_info(2)
    right["projection_matrix"][0, 3] *= factor
    save_as_ros(cameras[1], right)
    with pytest.raises(InputError, match=cause):
        detect(*pictures(PAL, False), cameras=cameras)


def test_a_pair_side_by_side_is_noted_and_read_when_told(command):
    assert "seems to be a stereo pair" in command("both.png").output
    assert "--side-by-side" in command(f"both.png {CAMERAS}").output
    told = command(f"both.png {CAMERAS} --side-by-side")
    assert measures(told.output) == pytest.approx([42, 100], abs=0.5)
    assert "Note" not in command("both.png --side-by-side").output
    assert "Note" not in command("left.png").output
    assert "do not look alike" in command("left.png --side-by-side").output
    assert "found two" in command("left.png right.png --side-by-side").output


def test_a_raw_pair_that_was_squeezed_into_one_frame_is_read(tmp_path):
    both = cv2.resize(np.hstack(pictures(PAL, True)), PAL.size, interpolation=cv2.INTER_AREA)
    assert "stereo pair" in detected(both)[1]
    found, notes = detected(both, cameras=PAL.save_cameras(tmp_path), raw=True, side_by_side=True)
    assert_true(found, PAL)
    assert "squeezed" in notes


def test_no_output_replaces_an_input(command, tmp_path):
    (tmp_path / "plane.csv").write_text("x,y,z\n0,0,0.1\n0.02,0,0.1\n0,0.02,0.1\n")
    (tmp_path / "link.png").symlink_to("right.png")
    (tmp_path / "camera.csv").hardlink_to("left.yaml")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for arguments in (
        "left.png --plot ./left.png",
        "left.png right.png --plot link.png",
        "left.png --camera left.yaml --plane plane.csv -o plane.csv",
        f"left.png right.png {CAMERAS} -o camera.csv",
    ):
        assert "would overwrite" in command(arguments).output
    found = detect("left.png", "right.png", cameras=["left.yaml", "right.yaml"], raw=True)
    for name in ("left.png", "right.yaml"):
        with pytest.raises(InputError, match="would overwrite"):
            found.via_points().save(name)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_options_for_via_points_are_noted_when_none_are_written(command):
    notes = command("left.png --tilt-deg 40 --depth-mm 1.5 --frame ecm").output.splitlines()[1:]
    assert notes == [
        f"Note: {flag}: it is not used without --out." for flag in ("--tilt-deg", "--frame")
    ]
