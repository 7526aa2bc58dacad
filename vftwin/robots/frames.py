"""How the dVRK's frames stand to each other.

The display frame (of the MTMs) and the camera frame (of the PSMs) have parallel axes: x to the
user's left, y up in the image, z into it. Both look 60° below the horizon. Room axes are x to the
right, y away from the user and z up.
"""

import numpy as np
from scipy.spatial.transform import Rotation

from vftwin._types import Array

_COS = np.cos(np.pi / 6)
ROOM_IN_DISPLAY = Rotation.from_matrix([[-1, 0, 0], [0, _COS, 0.5], [0, 0.5, -_COS]])
_PSM_BASE_IN_CAMERA = Rotation.from_matrix([[1, 0, 0], [0, -_COS, 0.5], [0, -0.5, -_COS]])

_LEFTWARD = {"left": 1.0, "right": -1.0}
MTM_OF_SIDE = {"left": "mtml", "right": "mtmr"}


def mtm_base_in_display(side: str) -> Array:
    return np.array([0.18 * _LEFTWARD[side], 0.4, 0.475, *ROOM_IN_DISPLAY.as_quat()])


def psm_base_in_camera(side: str) -> Array:
    """Its origin is the remote centre of motion. Where that is depends on a lab's set-up."""
    return np.array([0.1 * _LEFTWARD[side], 0.0, 0.0, *_PSM_BASE_IN_CAMERA.as_quat()])
