"""What guiding the orientation is worth: to a wrist that lags, and to the simulated person.

python benchmarks/orientation.py [--seeds N]
"""

import argparse

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist
from scipy.spatial.transform import Rotation

import vftwin
from vftwin.backend import Hand

CONDITIONS = {
    "no fixture": (False, {}),
    "position only": (True, {"controller.rotational_stiffness": 0}),
    "attractor=position": (True, {"controller.attractor": "position"}),
    "default": (True, {}),
}
IN_THE_AIR = {"tool.start_height_mm": 25}
ARCS = {"needle": ((0, 0, 120), 0.008), "wire": ((0, 50, 0), 0.02)}  # Degrees, and the radius.
POSE = [f"right_psm_{name}" for name in ("x", "y", "z", "qx", "qy", "qz", "qw")]


class LaggingWrist(vftwin.Operator):
    """It follows an arc in six seconds, but turns only 85 % of the way."""

    def __init__(self, arc):
        self.arc = arc

    def act(self, scene):
        if scene.time == 0:
            self.start = scene.hands["right"]
        share = np.clip((scene.time - 1) / 6, 0, 1)
        position, turned = self.arc([0, share, 0.85 * share])
        wrist = turned[2] * turned[0].inv() * Rotation.from_quat(self.start[3:])
        self.finished = scene.time > 8
        aim = self.start[:3] + (position[1] - position[0]) / 0.4
        return {"right": Hand(np.r_[aim, wrist.as_quat()])}


def along_an_arc(degrees, radius, is_guided, overrides):
    still = vftwin.run(fixture=None, overrides=IN_THE_AIR | {"time_limit": 0.01})
    start = still.trace[POSE].to_numpy(copy=True)[0]

    def arc(shares):
        first = Rotation.from_quat(start[3:])
        turned = first * Rotation.from_rotvec(np.outer(shares, degrees), degrees=True)
        return start[:3] + first.apply([radius, 0, 0]) - turned.apply([radius, 0, 0]), turned

    via = vftwin.ViaPoints(*arc(np.linspace(0, 1, 5))) if is_guided else None
    trial = vftwin.run(fixture=via, operator=LaggingWrist(arc), overrides=IN_THE_AIR | overrides)
    poses, (path, ideal) = trial.trace[POSE].to_numpy(copy=True)[200:], arc(np.linspace(0, 1, 400))
    nearest = ideal[cdist(poses[:, :3], path).argmin(axis=1)]
    errors = np.degrees((nearest.inv() * Rotation.from_quat(poses[:, 3:])).magnitude())
    return {
        "error, deg": np.sqrt(np.mean(errors**2)),
        "last torque, mN m": np.linalg.norm(trial.trace.filter(like="mtm_t").iloc[-1]) * 1e3,
        "net work, mJ": trial.summary["max_net_work_mj"],
    }


def cutting(seeds, is_guided, overrides):
    """`curved`, with a fixture that the same simulated person has taught."""
    summaries = []
    for seed in range(seeds):
        via = vftwin.teach("curved", seed=seed) if is_guided else None
        summaries.append(vftwin.run("curved", fixture=via, seed=seed, overrides=overrides).summary)
    table = pd.DataFrame(summaries)
    return {
        "error, deg": table["orientation_error_deg"].mean(),
        "least share rendered": table["rendered_rotational_stiffness_share"].astype(float).min(),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    seeds = parser.parse_args().seeds
    columns = {}
    for label, condition in CONDITIONS.items():
        results = {name: along_an_arc(*arc, *condition) for name, arc in ARCS.items()}
        results["curved"] = cutting(seeds, *condition)
        columns[label] = pd.concat({name: pd.Series(each) for name, each in results.items()})
    print(pd.DataFrame(columns).round(2).to_string())
