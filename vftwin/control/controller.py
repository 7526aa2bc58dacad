"""The controller's tick: state in, wrench out."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from vftwin._errors import HardwareFault
from vftwin._jit import kernel
from vftwin._types import Array
from vftwin._vectors import angular, dot, linear, norm
from vftwin.control.grip import GripEstimate
from vftwin.control.guide import Guide
from vftwin.control.impedance import mobility_root
from vftwin.control.passivation import EnergyTank
from vftwin.control.ramp import Ramp
from vftwin.control.safety import check_state, limited
from vftwin.control.settings import ControllerSettings
from vftwin.control.spring import GuideSpring, Pair, Pull, fuse
from vftwin.control.state import ArmState
from vftwin.control.teleoperation import CommandedTool, hand_to_tool
from vftwin.control.tension import TensionAid


class Readout(NamedTuple):
    """The last tick, for the trace. Stiffness is a mean at the PSM, in N/m and N m/rad."""

    distance: float = math.nan
    requested_stiffness: float = 0.0
    rendered_stiffness: float = 0.0
    requested_rotational_stiffness: float = 0.0
    rendered_rotational_stiffness: float = 0.0
    attractor: Array | None = None  # The nearest guide's pose, in the PSM's frame.


class ControlLaw:
    """Renders guides in the right hand and, with two arms, the tension aid in the left.

    Args:
        settings: Gains and limits.
        base_rotation: From display axes to the PSM's frame, `xyzw`.
        tissue_normal: The tension aid's axis, in the PSM's frame.
    """

    def __init__(
        self, settings: ControllerSettings, base_rotation: Array, tissue_normal: Array
    ) -> None:
        self.stiffness_gain = 1.0
        self.readout = Readout()
        self.fault: HardwareFault | None = None
        self.tank = EnergyTank()
        self._settings = settings
        self._base_rotation = tuple(base_rotation.tolist())  # As the kernels' own quaternions are.
        self._gain = Ramp(settings.ramp_time, 1.0)
        self._grip = GripEstimate()
        self._tool = CommandedTool(self._base_rotation)
        self._springs: list[GuideSpring] = []
        self._tension = TensionAid(settings, base_rotation, tissue_normal)
        self._held = {"right": np.zeros(6), "left": np.zeros(6)}

    def set_guides(self, guides: Sequence[Guide]) -> None:
        """Ramp these guides in and all others out. Without any, the tension aid is off too."""
        for guide in guides:  # By identity: a dataclass with arrays cannot be compared.
            if not any(guide is spring.guide for spring in self._springs):
                guide.reset()
                self._springs.append(GuideSpring(guide, self._settings))
        for spring in self._springs:
            spring.switched_on = any(guide is spring.guide for guide in guides)

    def restart(self) -> None:
        """Someone else has set the force to zero. Ramp it in again from there."""
        self._held = {side: np.zeros(6) for side in self._held}
        self._tension.restart()
        for spring in self._springs:
            spring.restart()

    def step(self, arms: Mapping[str, ArmState]) -> dict[str, Array]:
        """The wrench for each MTM, in display axes. After a fault it is zero for good."""
        if self.fault is None:
            try:
                self._held = self._wrenches(arms)
                return self._held
            except HardwareFault as fault:
                self.fault = fault
            except np.linalg.LinAlgError:
                self.fault = HardwareFault("invalid state: the MTM's mass matrix is degenerate")
            self.readout = Readout()
        return {side: np.zeros(6) for side in arms}

    def _wrenches(self, arms: Mapping[str, ArmState]) -> dict[str, Array]:
        for side, arm in arms.items():
            check_state(side, arm, self._settings)
        wrenches = {"right": self._guiding_wrench(arms["right"])}
        if "left" in arms:
            wrenches["left"] = self._tensioning_wrench(arms["left"], arms["right"])
        for wrench in wrenches.values():
            if not math.isfinite(math.hypot(*wrench.tolist())):
                raise HardwareFault("invalid wrench: the controller computed NaN")
        return wrenches

    def _guiding_wrench(self, arm: ArmState) -> Array:
        self.tank.book(self._held["right"], arm.mtm_pose)
        if self.tank.overdrawn:
            raise HardwareFault("not passive: the fixture has given more energy than it took")
        tool = self._tool.update(arm)
        gain = self._gain.toward(self.stiffness_gain)
        self._springs = [spring for spring in self._springs if not spring.spent]
        if not (arm.following and self._springs):
            for spring in self._springs:
                spring.restart()
            self.readout = Readout()
            return np.zeros(6)

        to_tool = hand_to_tool(self._base_rotation, arm.scale, tool)
        mobility = mobility_root(to_tool, arm.mtm_jacobian, arm.mtm_mass_matrix)
        grip = self._grip.update(arm.mtm_twist)
        pull = fuse(
            [spring.pull(tool, mobility, arm.scale, gain, grip) for spring in self._springs]
        )
        paid = self._spring_shares(pull, arm.scale)
        wanted = np.zeros(6)
        _add_at_the_hand(to_tool, pull.wrench, paid, pull.damping, arm.mtm_twist, wanted)
        wrench = limited(wanted, self._held["right"], arm, self._settings)
        if (share := self.tank.affordable_share(wrench, arm.mtm_twist)) < 1:
            wrench *= share
        stiffness = _stiffness_report(
            pull.requested_stiffness, pull.stiffness, paid, wanted, wrench
        )
        self.readout = Readout(pull.distance, *stiffness, pull.attractor)
        return wrench

    def _spring_shares(self, pull: Pull, scale: float) -> Pair:
        """What the tank pays for, up to the cap on force: more would drown out the damper."""
        of_force, of_torque = self.tank.spring_shares(*pull.potentials)
        force, most = scale * math.hypot(*pull.wrench.tolist()[:3]), self._settings.max_force
        return most / force if of_force * force > most else of_force, of_torque

    def _tensioning_wrench(self, left: ArmState, right: ArmState) -> Array:
        assisted = any(spring.switched_on for spring in self._springs)
        wanted = self._tension.wrench(left, right, min(self.stiffness_gain, 1.0) * assisted)
        if not left.following:
            return wanted
        return limited(wanted, self._held["left"], left, self._settings)


@kernel
def _add_at_the_hand(
    to_tool: Array, spring: Array, paid: Pair, damping: Array, hand_twist: Array, wrench: Array
) -> None:
    """Adds Tᵀ (paid · spring − D T v) to `wrench`."""
    tool_twist = np.empty(6)
    for k in range(6):
        tool_twist[k] = dot(to_tool[k], hand_twist)
    for k in range(6):
        at_tool = paid[k // 3] * spring[k] - dot(damping[k], tool_twist)
        for i in range(6):
            wrench[i] += to_tool[k, i] * at_tool


@kernel
def _stiffness_report(
    requested: Pair, softened: Pair, paid: Pair, wanted: Array, sent: Array
) -> tuple[float, float, float, float]:
    def rendered(half: int, asked: float, passed: float) -> float:
        return softened[half] * paid[half] * (passed / asked if passed < asked else 1.0)

    force = rendered(0, norm(linear(wanted)), norm(linear(sent)))
    torque = rendered(1, norm(angular(wanted)), norm(angular(sent)))
    return requested[0], force, requested[1], torque
