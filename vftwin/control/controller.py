"""The controller's tick: state in, wrench out."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from vftwin._errors import HardwareFault
from vftwin._jit import kernel
from vftwin._types import Array
from vftwin._vectors import angular, dot, linear, norm
from vftwin.control.damper import Damper
from vftwin.control.fusion import fuse
from vftwin.control.grip import GripEstimate
from vftwin.control.guide import Guide
from vftwin.control.impedance import mobility_root
from vftwin.control.link import Link
from vftwin.control.passivation import EnergyTank
from vftwin.control.ramp import Ramp
from vftwin.control.safety import check_state, limited
from vftwin.control.settings import ControllerSettings
from vftwin.control.spring import Conditions, GuideSpring
from vftwin.control.state import ArmState
from vftwin.control.swing import SwingDetector
from vftwin.control.teleoperation import CommandedTool, hand_to_tool
from vftwin.control.tension import TensionAid

# What can take stiffness away, in the order in which it acts.
PROTECTIONS = ("cap", "link", "grip", "tank", "limits")

_Pair: TypeAlias = tuple[float, float]  # Of the position's spring, then of the rotation's.


class Readout(NamedTuple):
    """The last tick, for the trace. Stiffness is a mean at the PSM, in N/m and N m/rad."""

    distance: float = math.nan
    requested_stiffness: float = 0.0
    rendered_stiffness: float = 0.0
    requested_rotational_stiffness: float = 0.0
    rendered_rotational_stiffness: float = 0.0
    # What each of the `PROTECTIONS` took of the one, and then of the other.
    losses: Sequence[float] = (0.0,) * 2 * len(PROTECTIONS)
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
        self.tank = EnergyTank(settings.energy_reserve_mj * 1e-3)
        self.link = Link(settings)
        self._settings = settings
        self._base_rotation = tuple(base_rotation.tolist())  # As the kernels' own quaternions are.
        self._gain = Ramp(settings.ramp_time, 1.0)
        self._grip = GripEstimate()
        self._tool = CommandedTool(self._base_rotation)
        self._springs: list[GuideSpring] = []
        self._tension = TensionAid(settings, base_rotation, tissue_normal)
        self._held = {"right": np.zeros(6), "left": np.zeros(6)}
        self._swings = {side: SwingDetector() for side in self._held}
        self._damper = Damper()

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
        self._restart_springs()

    def step(self, arms: Mapping[str, ArmState], link_delay: float = 0.0) -> dict[str, Array]:
        """The wrench for each MTM, in display axes. After a fault it is zero for good.

        `link_delay` is what the backend knows of, in s.
        """
        self.link.update(link_delay)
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
            if self._swings[side].is_swinging(arm.mtm_twist, self._held[side]):
                raise HardwareFault(
                    f"oscillation: the {side} MTM swings as no hand moves it. The link may be "
                    f"slower than the {self.link.delay * 1e3:g} ms of controller.link_delay"
                )
        if self.link.is_too_slow:
            arms = {side: arm._replace(following=False) for side, arm in arms.items()}
        wrenches = {"right": self._guiding_wrench(arms["right"])}
        if "left" in arms:
            wrenches["left"] = self._tensioning_wrench(arms["left"], arms["right"])
        for wrench in wrenches.values():
            if not math.isfinite(math.hypot(*wrench.tolist())):
                raise HardwareFault("invalid wrench: the controller computed NaN")
        return wrenches

    def _guiding_wrench(self, arm: ArmState) -> Array:
        self.tank.book(self._held["right"], arm.mtm_pose, self.link.delay)
        if self.tank.overdrawn:
            raise HardwareFault("not passive: the fixture has given more energy than it took")
        tool = self._tool.update(arm)
        gain = self._gain.toward(self.stiffness_gain)
        self._springs = [spring for spring in self._springs if not spring.spent]
        if not (arm.following and self._springs):
            self._restart_springs()
            self.readout = Readout()
            return np.zeros(6)

        to_tool = hand_to_tool(self._base_rotation, arm.scale, tool)
        mobility = mobility_root(to_tool, arm.mtm_jacobian, arm.mtm_mass_matrix)
        grip = self._grip.update(arm.mtm_twist)
        now = Conditions(tool, mobility, arm.scale, gain, grip, self.link.share)
        pull = fuse([spring.pull(now) for spring in self._springs])
        paid = self.tank.spring_shares(*pull.potentials.tolist())
        caps = (self._settings.max_force / arm.scale, self._settings.max_torque)
        shares = _capped_shares(pull.wrenches, paid, *caps)
        damper = self._damper.wrench(pull.damping, to_tool, arm.mtm_twist, arm.scale)
        wanted = np.empty(6)
        _at_the_hand(to_tool, pull.wrenches, shares, damper, wanted)
        wrench = limited(wanted, self._held["right"], arm, self._settings)
        if (affordable := self.tank.affordable_share(wrench, arm.mtm_twist)) < 1:
            wrench *= affordable
        losses = np.empty((2, len(PROTECTIONS)))
        stiffness = _report(pull.stiffness, paid, shares, affordable, wanted, wrench, losses)
        anchor = pull.anchor
        self.readout = Readout(
            anchor.distance, *stiffness, losses.ravel().tolist(), anchor.attractor
        )
        return wrench

    def _restart_springs(self) -> None:
        self._damper.restart()
        for spring in self._springs:
            spring.restart()

    def _tensioning_wrench(self, left: ArmState, right: ArmState) -> Array:
        assisted = any(spring.switched_on for spring in self._springs)
        gain = min(self.stiffness_gain, 1.0) * assisted * self.link.share
        wanted = self._tension.wrench(left, right, gain)
        if not left.following:
            return wanted
        return limited(wanted, self._held["left"], left, self._settings)


@kernel
def _capped_shares(wrenches: Array, paid: _Pair, most_force: float, most_torque: float) -> _Pair:
    """The springs' shares, up to the caps on force and torque: more would drown the damper."""

    def share(spring: int) -> float:
        force, torque = norm(linear(wrenches[spring])), norm(angular(wrenches[spring]))
        return min(paid[spring], 1 / max(force / most_force, torque / most_torque, 1.0))

    return share(0), share(1)


@kernel
def _at_the_hand(
    to_tool: Array, springs: Array, shares: _Pair, damper: Array, wrench: Array
) -> None:
    """Fills `wrench` with Tᵀ (Σ share · spring + damper)."""
    at_tool = np.empty(6)
    for k in range(6):
        at_tool[k] = dot(shares, springs[:, k]) + damper[k]
    for k in range(6):
        wrench[k] = dot(to_tool[:, k], at_tool)


@kernel
def _report(
    means: Array,
    paid: _Pair,
    shares: _Pair,
    affordable: float,
    wanted: Array,
    sent: Array,
    losses: Array,
) -> tuple[float, float, float, float]:
    """Fills the `losses` of a `Readout`, and returns its four stiffnesses."""

    def rendered(half: int, asked: float, passed: float) -> float:
        for stage in range(3):
            losses[half, stage] = means[stage, half] - means[stage + 1, half]
        offered = means[3, half]
        left = offered * shares[half] * (passed / asked if passed < asked else 1.0)
        losses[half, 3] = offered * (1 - paid[half] * affordable)
        losses[half, 4] = max(offered - losses[half, 3] - left, 0.0)
        return left

    force = rendered(0, norm(linear(wanted)), norm(linear(sent)))
    torque = rendered(1, norm(angular(wanted)), norm(angular(sent)))
    return means[0, 0], force, means[0, 1], torque
