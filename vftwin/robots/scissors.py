"""How the scissors are held."""

import math

import numpy as np
from scipy.spatial.transform import Rotation

from vftwin._types import Array
from vftwin.robots.table import jaws


def scissors_in_line_frame(tilt: float, across: float, depth: float) -> Array:
    """The PSM's pose for tips at that place: blades upright, pointing ahead and down by `tilt`.

    A line's frame has x ahead, y to the left and z out of the tissue.
    """
    cos, sin = math.cos(tilt), math.sin(tilt)
    blades = np.array([cos, 0.0, -sin])
    turn = Rotation.from_matrix(np.column_stack([(0, 1, 0), (sin, 0, cos), blades]))
    return np.array([*((0.0, across, -depth) - jaws().length * blades), *turn.as_quat()])
