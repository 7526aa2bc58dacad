"""The twin's PSM beside a real one: both are given the same recorded set-points."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from vftwin._errors import InputError
from vftwin._files.notes import note
from vftwin._types import Array, PathLike
from vftwin.control.state import PERIOD, RATE
from vftwin.recordings.bag import open_bag
from vftwin.recordings.choices import Choices, choose
from vftwin.recordings.topics import JointStates, read_joint_states
from vftwin.robots.chain import GRAVITY
from vftwin.robots.psm import Psm
from vftwin.scenario.settings import SimulationSettings
from vftwin.sim.bullet import World
from vftwin.sim.psm import SimulatedPsm

_SETTLING = 0.3  # The twin starts at rest, so this many seconds are not compared.
_LONGEST_GAP = 0.1
_LONGEST = 3600.0
_SETPOINT, _MEASURED = "/setpoint_js", "/measured_js"


@dataclass(frozen=True)
class Comparison:
    """(n,) seconds, and (n, 6) joint positions in rad and m, at the real arm's samples."""

    arm: str
    times: Array
    setpoint: Array
    setpoint_speed: Array
    real: Array
    twin: Array

    def to_dict(self) -> dict[str, Any]:
        tracking, error = self.setpoint - self.real, self.twin - self.real
        tracking_rms, error_rms = (np.sqrt(np.mean(each**2, axis=0)) for each in (tracking, error))
        power = np.sum(self.setpoint_speed**2, axis=0)
        lags = np.sum(tracking * self.setpoint_speed, axis=0) / np.maximum(power, 1e-12)
        return {
            "arm": self.arm,
            "duration_s": float(np.ptp(self.times)),
            "joints": list(Psm("right").model.joint_names[:6]),
            "psm_tracking_rms": tracking_rms.tolist(),
            "psm_model_error_rms": error_rms.tolist(),
            "unexplained_share": [
                e / t if t else None
                for e, t in zip(error_rms.tolist(), tracking_rms.tolist(), strict=True)
            ],
            "psm_lag_s": [
                lag if moved else None
                for lag, moved in zip(lags.tolist(), power > 1e-9, strict=True)
            ],
        }


def compare(path: PathLike, choices: Choices, settings: SimulationSettings) -> Comparison:
    """`path` is a bag with an arm's `setpoint_js` and `measured_js`."""
    arm, setpoints, measured = _read(path, choices)
    start, end = (
        max(setpoints.times[0], measured.times[0]),
        min(setpoints.times[-1], measured.times[-1]),
    )
    if not 3 * _SETTLING < end - start <= _LONGEST:
        raise InputError(
            f"{path}: expected {3 * _SETTLING:g} to {_LONGEST:g} s with both set-points and "
            f"measurements, found {max(end - start, 0):.2f}; see --start and --end"
        )
    ticks = np.arange(start, end + PERIOD, PERIOD)
    goals = _at(ticks, setpoints.times, setpoints.position)
    twin = _followed(goals, _at(ticks[:1], measured.times, measured.position)[0], settings)

    kept = (measured.times >= start + _SETTLING) & (measured.times <= end)
    for gap in np.flatnonzero(np.diff(setpoints.times) > _LONGEST_GAP):
        first, last = setpoints.times[gap : gap + 2]
        kept &= (measured.times < first) | (measured.times > last + _SETTLING)
    if not kept.any():
        raise InputError(f"{path}: the set-points are over {_LONGEST_GAP:g} s apart throughout")
    if (np.diff(setpoints.times) > _LONGEST_GAP).any():
        note(f"{path}: the set-points have gaps of over {_LONGEST_GAP:g} s, which are left out.")
    times = measured.times[kept]
    speeds = np.gradient(goals, PERIOD, axis=0)
    return Comparison(
        arm,
        times,
        _at(times, setpoints.times, setpoints.position),
        _at(times, ticks, speeds),
        measured.position[kept, :6],
        _at(times, ticks, twin),
    )


def _read(path: PathLike, choices: Choices) -> tuple[str, JointStates, JointStates]:
    with open_bag(path) as bag:
        arms = [name.removesuffix(_SETPOINT) for name in bag.topics if name.endswith(_SETPOINT)]
        arms = [
            a for a in arms if a + _MEASURED in bag.topics and not a.endswith(("jaw", "gripper"))
        ]
        arms = [arm for arm in arms if "psm" in arm.lower()] or arms
        if not arms:
            raise InputError(
                f"{path}: no arm has both setpoint_js and measured_js; its topics are "
                f"{', '.join(sorted(bag.topics)[:40])}"
            )
        wanted = choices.topic and choices.topic.removesuffix(_SETPOINT).removesuffix(_MEASURED)
        arm = choose(path, arms, wanted, "arms")
        both = [
            read_joint_states(bag, arm + end, choices.start, choices.end)
            for end in (_SETPOINT, _MEASURED)
        ]
    for states in both:
        if states.position.shape[1] != 6 and not (
            states.position.shape[1] == 7 and "psm" in arm.lower()
        ):
            raise InputError(
                f"{path}, {arm}: expected a PSM's 6 joints, found {states.position.shape[1]}"
            )
        if not np.isfinite(states.position).all():
            raise InputError(f"{path}, {arm}: some joint positions are missing or NaN")
    return arm, both[0], both[1]


def _at(times: Array, known: Array, values: Array) -> Array:
    return np.column_stack([np.interp(times, known, joint) for joint in values.T[:6]])


def _followed(goals: Array, start: Array, settings: SimulationSettings) -> Array:
    """The joints at each tick, just as that tick's goal is given."""
    world = World(1 / settings.physics_rate)
    try:
        world.setGravity(0, 0, -GRAVITY)
        psm = SimulatedPsm(world, "right", settings.psm_lag)
        world.ignore_contact(psm.body)
        psm.rest_at(start)
        positions = np.empty_like(goals)
        for tick, goal in enumerate(goals):
            positions[tick] = psm.joints.positions[:6]
            psm.move_joints_to(goal)
            for _ in range(settings.physics_rate // RATE):
                psm.drive()
                world.stepSimulation()
                psm.joints.read()
    finally:
        world.close()
    return positions
