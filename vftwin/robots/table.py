"""The arms' numbers, read from `models/dvrk.yaml`."""

from dataclasses import dataclass
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from ruamel.yaml import YAML

from vftwin._files.shipped import MODELS
from vftwin._types import Array

Links: TypeAlias = NDArray[np.void]

# One record per joint and the link that it moves: a form that compiled code reads directly.
_LINK = np.dtype(
    [(name, float) for name in ("alpha", "a", "d", "offset", "prismatic", "lower", "upper")]
    + [(name, float) for name in ("effort", "mass", "viscous", "coulomb")]
    + [(name, float) for name in ("sin_half_alpha", "cos_half_alpha")]
    + [("com", float, 3), ("inertia", float, 3), ("servo", float, 2)]
    + [("bias", float, 6), ("bias_range", float, 2)]
)


@dataclass(frozen=True)
class ArmModel:
    name: str
    joint_names: tuple[str, ...]
    links: Links
    tip_in_last_link: Array
    working_posture: Array


@dataclass(frozen=True)
class Jaws:
    opening: float
    effort: float
    length: float
    mass: float
    inertia: float
    servo: tuple[float, float]


@cache
def _table() -> dict[str, Any]:
    return YAML(typ="safe").load(MODELS / "dvrk.yaml")


@cache
def arm_model(name: str) -> ArmModel:
    """The model `mtml`, `mtmr` or `psm`."""
    entry = _table()[{"mtml": "mtm", "mtmr": "mtm", "psm": "psm"}[name]]
    model = ArmModel(
        name=name,
        joint_names=tuple(joint["name"] for joint in entry["joints"]),
        links=np.array([_record(joint) for joint in entry["joints"]], _LINK),
        tip_in_last_link=np.array([0.0, 0.0, 0.0, *entry["tip"]]),
        working_posture=np.array(entry["posture"], float),
    )
    if name == "mtml":
        _mirror(model, _table()["mtm_left"])
    return model


@cache
def jaws() -> Jaws:
    entry = _table()["psm"]["jaws"]
    return Jaws(**{**entry, "inertia": entry["inertia"] * 1e-3, "servo": tuple(entry["servo"])})


def least_insertion() -> float:
    return _table()["psm"]["least_insertion"]


def _record(joint: dict[str, Any]) -> tuple[Any, ...]:
    alpha, a, d, offset = joint["dh"]
    derived = {
        "alpha": alpha * np.pi / 2,
        "sin_half_alpha": np.sin(alpha * np.pi / 4),
        "cos_half_alpha": np.cos(alpha * np.pi / 4),
        "a": a,
        "d": d,
        "offset": offset * np.pi / 2,
        "lower": joint["limits"][0],
        "upper": joint["limits"][1],
        "inertia": np.array(joint["inertia"]) * 1e-3,
    }
    fields = {"bias_range": (-np.inf, np.inf)} | joint | derived
    return tuple(fields.get(name, 0.0) for name in _LINK.names or ())


def _mirror(model: ArmModel, left: dict[str, Any]) -> None:
    for index, name in enumerate(model.joint_names):
        link = model.links[index]
        if name in left["reversed_joints"]:
            model.working_posture[index] *= -1
            link["bias"] *= (-1, 1, -1, 1, 1, -1)  # −bias(−q)
            link["bias_range"] = -link["bias_range"][::-1]
        if name in left["mirrored_axis"]:
            link["com"][left["mirrored_axis"][name]] *= -1
        if name in left["limits"]:
            link["lower"], link["upper"] = left["limits"][name]
