"""The poses that a scenario implies: where the tools start, and its own via points."""

import numpy as np

from vftwin._errors import InputError
from vftwin._poses import compose, inverse
from vftwin._types import Array
from vftwin.fixtures import Fixture, ViaPoints, fit_fixture
from vftwin.robots.psm import Psm
from vftwin.robots.table import jaws
from vftwin.scenario.schema import Scenario
from vftwin.task.phantom import Phantom, blade_point


def cutting_pose(phantom: Phantom, along: float, across: float = 0.0, up: float = 0.0) -> Array:
    """The right PSM's pose, in the camera frame, for a snip that ends at `along`."""
    in_line_frame = phantom.scissors_in_line_frame(across, phantom.cutting_depth - up)
    return compose(phantom.line_frame(along), in_line_frame)


def grasping_pose(tips: Array) -> Array:
    """The left PSM's pose with its tips at `tips`, held as in its working posture."""
    right = Psm("right")
    x, y, z, w = right.pose(right.model.working_posture)[3:]
    pose = np.array([*tips, x, -y, -z, w])
    pose[:3] = blade_point(pose, -jaws().length)
    return pose


def working_poses(scenario: Scenario, phantom: Phantom) -> dict[str, tuple[Array, Array]]:
    """For each tool: the pose that it starts in, and the middle of its work."""
    height = scenario.tool.start_height_mm * 1e-3
    poses = {
        "right": (
            cutting_pose(phantom, phantom.snip_length, up=height),
            cutting_pose(phantom, phantom.length / 2),
        )
    }
    if scenario.grasp:
        point = phantom.surface_point(np.array(scenario.grasp.point_mm) * 1e-3)
        above = point + max(height, 0.005) * phantom.normal_at(point)
        poses["left"] = (grasping_pose(above), grasping_pose(point))
    return poses


def via_places(scenario: Scenario, phantom: Phantom) -> Array:
    """Where along the line poses are marked: from the first snip's end to the last one's."""
    return np.linspace(phantom.snip_length, phantom.length, scenario.fixture.via_points)


def own_via_points(scenario: Scenario, phantom: Phantom) -> ViaPoints:
    """Exactly on the line, but for `fixture.offset_mm`: better than any person would mark them."""
    settings = scenario.fixture
    along, across, up = np.array(settings.offset_mm) * 1e-3
    in_camera = [
        cutting_pose(phantom, s + along, across, up) for s in via_places(scenario, phantom)
    ]
    poses = np.array([compose(scenario.camera_in_frame, pose) for pose in in_camera])
    return ViaPoints(
        poses[:, :3],
        poses[:, 3:],
        sigma_pos=settings.sigma_pos,
        sigma_rot=settings.sigma_rot,
        frame=scenario.frame,
    )


def fit_for(scenario: Scenario, via_points: ViaPoints) -> Fixture:
    settings = scenario.fixture
    return fit_fixture(via_points, steps=settings.steps, stiffness_ratio=settings.stiffness_ratio)


def check_reach(scenario: Scenario, points: ViaPoints | Fixture, source: str = "") -> None:
    """Refuse via points, or the steps of a fixture, that the twin's right PSM cannot reach."""
    psm, to_camera = Psm("right"), inverse(scenario.camera_in_frame)
    quaternions = points.quaternion_xyzw
    for index, position in enumerate(points.position):
        quaternion = (0.0, 0.0, 0.0, 1.0) if quaternions is None else quaternions[index]
        pose = compose(to_camera, np.array([*position, *quaternion]))
        if reason := psm.why_unreachable(pose[:3], None if quaternions is None else pose[3:]):
            place = points.where(index) if isinstance(points, ViaPoints) else f"step {index + 1}"
            raise InputError(
                f"{source}{place}: the PSM cannot reach this pose in the scenario "
                f"'{scenario.name}': {reason}"
            )
