"""How the scissors are held."""

import math
from functools import lru_cache

import numpy as np
from scipy.spatial.transform import Rotation

from vftwin._types import Array
from vftwin.robots.table import jaws


def scissors_in_line_frame(tilt: float, across: float, depth: float) -> Array:
    """The PSM's pose for tips at that place: blades upright, pointing ahead and down by `tilt`.

    A line's frame has x ahead, y to the left and z out of the tissue.
    """
    back, up = jaws().length * math.cos(tilt), jaws().length * math.sin(tilt)
    return np.array([-back, across, up - depth, *_turn(tilt)])


@lru_cache(16)
def _turn(tilt: float) -> tuple[float, ...]:
    cos, sin = math.cos(tilt), math.sin(tilt)
    axes = np.column_stack([(0, 1, 0), (sin, 0, cos), (cos, 0, -sin)])
    return tuple(Rotation.from_matrix(axes).as_quat())
