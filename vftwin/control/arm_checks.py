"""Checks and copies what a user's code reports, so that nothing it does later can reach in."""

import numpy as np
from scipy.spatial.transform import Rotation

from vftwin._errors import InputError
from vftwin._files.text import quoted
from vftwin._types import Array
from vftwin.control.state import ArmState

_LEAST_JOINTS = 6
_ROTATION_TOLERANCE = 1e-3


def checked_arm(arm: object, owner: str) -> ArmState:
    """A copy with C-ordered `float64` arrays. NaN passes: that is a fault, not a mistake.

    Args:
        arm: An `ArmState`. Its arrays may be lists, and its poses 4×4 matrices.
        owner: Starts each message, such as `MyBackend.read(): arms['right']`.

    Raises:
        InputError: A field has the wrong type or shape.
    """
    if not isinstance(arm, ArmState):
        raise InputError(f"{owner}: expected an ArmState, found {quoted(arm)}")
    jacobian = _copied(arm.mtm_jacobian, owner, "mtm_jacobian")
    if jacobian.ndim != 2 or len(jacobian) != 6 or jacobian.shape[1] < _LEAST_JOINTS:
        raise InputError(
            f"{owner}.mtm_jacobian: expected the shape (6, n) for n joints, of which it takes at "
            f"least {_LEAST_JOINTS} to render a wrench, found {jacobian.shape}"
        )
    joints = jacobian.shape[1]
    return ArmState(
        checked_pose(arm.mtm_pose, owner, "mtm_pose"),
        _shaped(arm.mtm_twist, (6,), owner, "mtm_twist"),
        jacobian,
        _shaped(arm.mtm_mass_matrix, (joints, joints), owner, "mtm_mass_matrix"),
        _shaped(arm.mtm_spare_torque, (joints,), owner, "mtm_spare_torque"),
        checked_pose(arm.psm_pose, owner, "psm_pose"),
        checked_pose(arm.psm_setpoint, owner, "psm_setpoint"),
        checked_number(arm.jaw, owner, "jaw"),
        checked_number(arm.scale, owner, "scale"),
        checked_flag(arm.following, owner, "following"),
        checked_number(arm.age, owner, "age"),
    )


def checked_pose(value: object, owner: str, field: str) -> Array:
    """`x y z qx qy qz qw`, from that or from a homogeneous matrix."""
    pose = _copied(value, owner, field)
    if pose.shape == (7,):
        return pose
    if pose.shape != (4, 4):
        raise InputError(
            f"{owner}.{field}: expected x y z qx qy qz qw or a 4×4 matrix, "
            f"found the shape {pose.shape}"
        )
    if not np.isfinite(pose).all():
        return np.full(7, np.nan)
    rotation = pose[:3, :3]
    error = max(np.abs(rotation @ rotation.T - np.eye(3)).max(), *np.abs(pose[3] - (0, 0, 0, 1)))
    if error > _ROTATION_TOLERANCE or np.linalg.det(rotation) < 0:
        raise InputError(
            f"{owner}.{field}: a 4×4 pose needs a rotation at its top left and 0 0 0 1 as its "
            f"last row, found {pose.round(3).tolist()}"
        )
    return np.concatenate([pose[:3, 3], Rotation.from_matrix(rotation).as_quat()])


def checked_number(value: object, owner: str, field: str) -> float:
    if isinstance(value, float):
        return float(value)
    number = _copied(value, owner, field)
    if number.size != 1:
        raise InputError(f"{owner}.{field}: expected one number, found {quoted(value)}")
    return number.item()


def checked_flag(value: object, owner: str, field: str) -> bool:
    if isinstance(value, int | float | np.bool_ | np.number) and value in (0, 1):
        return bool(value)
    raise InputError(f"{owner}.{field}: expected True or False, found {quoted(value)}")


def _shaped(value: object, shape: tuple[int, ...], owner: str, field: str) -> Array:
    array = _copied(value, owner, field)
    if array.shape == shape:
        return array
    if len(shape) == 1 and array.shape in ((*shape, 1), (1, *shape)):
        return array.reshape(shape)
    reason = "" if field == "mtm_twist" else f" for the {shape[0]} joints of mtm_jacobian"
    raise InputError(f"{owner}.{field}: expected the shape {shape}{reason}, found {array.shape}")


def _copied(value: object, owner: str, field: str) -> Array:
    try:
        array = np.asarray(value)
    except (TypeError, ValueError):
        array = None
    if array is None or array.dtype.kind not in "fiub":
        raise InputError(f"{owner}.{field}: expected numbers, found {quoted(value)}")
    return array.astype(float, order="C")
