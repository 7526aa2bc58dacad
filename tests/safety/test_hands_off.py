"""An arm that is let go inside the tube comes to rest."""

import itertools

import numpy as np
import pytest
from rig import RATE, Rig

AT_REST = 0.02  # rad/s, at every joint
IMPERFECT = {"simulation.jitter": 0.005, "simulation.encoder_resolution": 0.003}
INERTIAS = [(0.5, 0.5), (0.5, 2), (5, 0.5), (5, 2)]


def release(overrides, seed):
    """Pull to a random place in the tube, twist, and let go. Returns the joints' speeds."""
    random = np.random.default_rng(seed)
    rig = Rig(overrides, seed=seed)
    rig.switch_on(rig.line())
    angle, reach = random.uniform(0, 2 * np.pi), random.uniform(3, 13)
    roll = rig.arm.mtm_jacobian[3:, 6] * 0.4
    offset = (0, reach * np.cos(angle), reach * np.sin(angle))
    rig.move(offset, 0.6, turn=roll + random.normal(0, 0.15, 3))
    assert rig.readouts[-1].distance < 4
    speeds = []
    for _ in range(3 * RATE):
        rig.tick(rig.aim, holding=False)
        speeds.append(rig.loop.twin.pairs["right"].mtm.joints.speeds)
    return rig, np.abs(speeds)


@pytest.mark.parametrize(
    ("seed", "case"), list(enumerate(itertools.product([0, 1, 2], INERTIAS))), ids=str
)
def test_the_released_arm_comes_to_rest(seed, case):
    latency, (roll, wrist) = case
    settings = {"latency_ticks": latency, "roll_inertia_scale": roll, "wrist_inertia_scale": wrist}
    rig, speeds = release({"simulation": settings, **IMPERFECT}, seed)
    last_motion = np.flatnonzero(speeds.max(axis=1) > AT_REST)[-1] / RATE
    print(f"at rest after {last_motion:.2f} s, fastest joint {speeds.max():.1f} rad/s")
    assert rig.loop.fault is None
    assert last_motion < 2.5
    assert rig.readouts[-1].distance < 1


def test_without_the_mode_clip_the_roll_spins_up():
    settings = {"latency_ticks": 2, "roll_inertia_scale": 0.5}
    _, speeds = release({"simulation": settings, "controller.max_mode_frequency": 1000}, 0)
    print(f"roll at {speeds[-RATE:, 6].max():.0f} rad/s")
    assert speeds[-RATE:, 6].max() > 20
