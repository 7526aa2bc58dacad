"""What becomes of an MTM that is pulled by 5 mm, twisted by 0.3 rad and let go, on a slow link.

python benchmarks/link.py
"""

import numpy as np
import pandas as pd
from scipy.spatial.transform import Rotation

import vftwin
from vftwin.backend import Hand
from vftwin.sim.twin import Twin

DELAYS_MS = (15, 25, 30, 50, 100)
RELEASE, END, RATE = 2.0, 6.0, 200
POSE = ("x", "y", "z", "qx", "qy", "qz", "qw")


class Untold(Twin):
    """A twin that keeps its latency to itself."""

    def reset(self, seed):
        self.link_delay = 0.0
        super().reset(seed)


class LettingGo(vftwin.Operator):
    def act(self, scene):
        if scene.time == 0:
            self.start = scene.hands["right"]
        share = np.sin(np.clip((scene.time - 0.7) / 0.8, 0, 1) * np.pi / 2) ** 2
        twisted = Rotation.from_quat(self.start[3:]) * Rotation.from_rotvec([0, 0, 0.3 * share])
        aim = np.r_[self.start[:3] + np.array([0, 0.005 / 0.4 * share, 0]), twisted.as_quat()]
        self.finished = scene.time >= END
        return {"right": Hand(aim, holding=scene.time < RELEASE)}


def outcome(line, delay_ms, inertia, backend):
    ticks = delay_ms * RATE // 1000
    scales = {"roll_inertia_scale": inertia, "wrist_inertia_scale": inertia}
    overrides = {"simulation": {"latency_ticks": ticks, **scales}}
    trial = vftwin.run(fixture=line, operator=LettingGo, backend=backend, overrides=overrides)
    hand = trial.trace.filter(like="right_mtm_").to_numpy(copy=True)
    turned = Rotation.from_quat(hand[:, 3:7])
    steps = np.hstack([np.diff(hand[:, :3], axis=0), (turned[1:] * turned[:-1].inv()).as_rotvec()])
    work = np.cumsum(np.sum(hand[: len(steps) - ticks, 7:] * steps[ticks:], axis=1)).max() * 1e3
    turning = np.linalg.norm(steps[:, 3:], axis=1) * RATE
    moving = (turning > 0.02) | (np.linalg.norm(steps[:, :3], axis=1) * RATE > 0.001)
    until = np.flatnonzero(moving)[-1] / RATE - RELEASE
    if trial.summary["fault"]:
        return f"fault after {until:.2f} s, {work:.1f} mJ"
    if until > END - RELEASE - 0.5:
        return f"swings at {turning[-RATE:].max():.0f} rad/s, {work:.1f} mJ"
    return f"rests after {until:.1f} s, {work:.1f} mJ"


if __name__ == "__main__":
    start = vftwin.run(fixture=None, overrides={"time_limit": 0.01}).trace.iloc[0]
    tool = start[[f"right_psm_{name}" for name in POSE]].to_numpy(float)
    covariance = np.diag([0.003**2] * 3 + [0.05**2] * 3)
    line = vftwin.Fixture(
        tool[:3] + np.outer([-0.02, 0.02], [1, 0, 0]), [tool[3:]] * 2, [covariance] * 2
    )
    rows = {
        (told, f"inertia x {inertia}"): [outcome(line, d, inertia, backend) for d in DELAYS_MS]
        for told, backend in (("told", "sim"), ("not told", Untold))
        for inertia in (1, 0.5)
    }
    print(pd.DataFrame(rows, [f"{delay} ms" for delay in DELAYS_MS]).to_string())
