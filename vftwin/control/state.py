"""What the controller is told at each tick."""

from typing import NamedTuple

from vftwin._types import Array

RATE = 200
PERIOD = 1 / RATE


class ArmState(NamedTuple):
    """One hand controller (MTM) and its instrument (PSM), as a real dVRK reports them.

    Poses are `x y z qx qy qz qw`. The MTM's quantities are in display axes, and the PSM's in the
    frame that it is published in.

    Attributes:
        mtm_pose: The MTM's `measured_cp`.
        mtm_twist: Its `measured_cv`: linear, then angular velocity.
        mtm_jacobian: 6×n, from joint speeds to that twist.
        mtm_mass_matrix: n×n, the nominal one at the measured joints.
        mtm_spare_torque: n, what each motor has left once it holds the arm up.
        psm_pose: The PSM's `measured_cp`.
        psm_setpoint: Its `setpoint_cp`.
        jaw: The measured opening of its jaws, in rad.
        scale: PSM translation per MTM translation.
        following: Whether the PSM follows the MTM. False while clutched.
        age: Seconds since the oldest of these values was measured.
    """

    mtm_pose: Array
    mtm_twist: Array
    mtm_jacobian: Array
    mtm_mass_matrix: Array
    mtm_spare_torque: Array
    psm_pose: Array
    psm_setpoint: Array
    jaw: float
    scale: float
    following: bool
    age: float = 0.0
