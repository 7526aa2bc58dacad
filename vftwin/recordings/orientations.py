"""Orientation from a table's columns, in any of the usual forms."""

import math
from itertools import product

import numpy as np
from scipy.spatial.transform import Rotation

from vftwin._errors import InputError
from vftwin._files.notes import note
from vftwin._files.quantities import ANGLE_UNITS, QUATERNION, stated_unit
from vftwin._files.table import Table
from vftwin._files.text import quoted
from vftwin._spelling import option
from vftwin._types import Array

EULER_SEQUENCES = tuple(
    case("".join(axes))
    for axes in product("xyz", repeat=3)
    if axes[0] != axes[1] != axes[2]
    for case in (str.lower, str.upper)
)
CONVENTIONS = ("wxyz", "xyzw", "rotvec", "none", *EULER_SEQUENCES)

_VECTOR, _RPY = ("rx", "ry", "rz"), ("roll", "pitch", "yaw")
# No convention is the usual one for these, or for the items of a cell in brackets.
_ANGLES = ("angle_x", "angle_y", "angle_z")
_ITEMS: tuple[str, ...] = ("item0", "item1", "item2", "item3")
_MATRIX_TOLERANCE = 0.02


def read_orientations(table: Table, convention: str | None) -> Array | None:
    """(n, 4) quaternions as `xyzw`, or None. `convention` may end in `:deg` or `:rad`."""
    form, _, unit = (convention or "").partition(":")
    if convention is not None and (
        form not in (*CONVENTIONS, "") or unit not in ("", *ANGLE_UNITS)
    ):
        raise InputError(
            f"{_flag()} {quoted(convention)}: choose from wxyz, xyzw, rotvec, none, or Euler axes "
            "such as xyz (fixed) and ZYX (moving); add :deg for degrees"
        )
    if form == "none":
        return None

    def has(*names: str) -> bool:
        return not any(table.is_blank(name) for name in names)

    def columns(*names: str) -> Array:
        return np.column_stack([table.numbers(name) for name in names])

    def not_needed(name: str) -> None:
        if convention:
            note(
                f"{table.where(name=name)}: the columns' names give the orientation's form, so "
                f"{_flag()} {convention} is not used."
            )

    if has("qx", "qy", "qz", "q0") and not has("qw"):
        not_needed("qx")
        return columns("qx", "qy", "qz", "q0")
    if has("qx", "qy", "qz") and "qw" not in table and "rot" in table.spelling("qx").lower():
        return _from_angles(table, QUATERNION[:3], form, unit)
    if any(map(has, QUATERNION)):
        table.require(QUATERNION)
        not_needed("qx")
        return columns(*QUATERNION)
    for first in (0, 1):
        numbered = [f"q{first + index}" for index in range(4)]
        if has(*numbered) and f"q{first + 4}" not in table:
            quaternions = columns(*numbered)
            if np.median(np.abs(np.linalg.norm(quaternions, axis=1) - 1)) < 0.01:  # Else joints.
                return _from_numbered(table, numbered, quaternions, form)
        matrix = [f"r{first + row}{first + column}" for row in range(3) for column in range(3)]
        if has(*matrix):
            not_needed(matrix[0])
            return _from_matrices(table, columns(*matrix).reshape(-1, 3, 3))
    names: tuple[str, ...]
    for names in (_VECTOR, _RPY):
        if has(*names):
            return _from_angles(table, names, form, unit)
    for names in (_ITEMS, _ITEMS[:3], _ANGLES):
        if has(*names) and not form:
            example = "xyzw or wxyz" if names == _ITEMS else "rotvec, or Euler axes such as zxy:deg"
            note(
                f"{table.where(name=names[0])}: the file does not say what these {len(names)} "
                f"numbers mean, so the rotation is left free. To use them, say {_flag()} {example}."
            )
            table.pass_over(names)
            return None
        if has(*names) and names == _ITEMS:
            return _from_numbered(table, list(names), columns(*names), form)
        if has(*names):
            return _from_angles(table, names, form, unit)
    if convention:
        raise InputError(
            f"{table.where()}: {_flag()} {convention} was given, but no column holds an "
            "orientation. Name angles rx, ry and rz, each after its axis, or a quaternion q0 to q3"
        )
    return None


def _flag() -> str:
    return option("--orientation", "orientation=")


def _from_numbered(table: Table, names: list[str], quaternions: Array, form: str) -> Array:
    if form not in ("", "wxyz", "xyzw"):
        raise InputError(
            f"{table.where(name=names[0])}: for a quaternion, {_flag()} is wxyz or xyzw"
        )
    if not form:
        note(
            f"{table.where(name=names[0])}: the quaternion is read with its scalar first. "
            f"If it is last, say {_flag()} xyzw."
        )
    return quaternions if form == "xyzw" else np.roll(quaternions, -1, axis=1)


def _from_matrices(table: Table, matrices: Array) -> Array:
    error = np.abs(matrices @ matrices.swapaxes(1, 2) - np.eye(3)).max(axis=(1, 2))
    for row in np.flatnonzero((error > _MATRIX_TOLERANCE) | (np.linalg.det(matrices) < 0)).tolist():
        raise InputError(f"{table.where(row)}: the 3×3 matrix is no rotation")
    return Rotation.from_matrix(matrices).as_quat()


def _from_angles(table: Table, names: tuple[str, ...], form: str, unit: str) -> Array:
    place = table.where(name=names[0])
    if form in ("wxyz", "xyzw"):
        raise InputError(f"{place}: these are three angles, and {form} is for a quaternion")
    angles = np.column_stack([table.numbers(name) for name in names])
    stated = {stated_unit(table, name, ANGLE_UNITS) for name in names}
    if len(stated) > 1:
        raise InputError(f"{place}: state one unit for all three angles")
    unit = stated.pop() or unit
    usual = "xyz" if names == _RPY else "rotvec"
    if not unit and np.abs(angles).max() > 2 * math.pi + 0.01:
        euler = "" if form else ". For Euler angles, name their order, as in ZYX:deg"
        raise InputError(
            f"{place}: {np.abs(angles).max():g} looks like degrees, but no unit is stated. Say "
            f"{_flag()} {form or usual}:deg, or {form or usual}:rad{euler}"
        )
    if not form:
        meaning = (
            "roll, pitch and yaw about the fixed axes x, y and z, as in ROS"
            if names == _RPY
            else "a rotation vector"
        )
        spelled = ", ".join(map(table.spelling, names))
        note(
            f"{table.where()}: {spelled} are read as {meaning}, in {unit or 'rad'}. "
            f"{_flag()} says otherwise."
        )
    angles, form = angles / ANGLE_UNITS[unit or "rad"], form or usual
    if form == "rotvec":
        return Rotation.from_rotvec(angles).as_quat()
    if len(set(form)) == 3:  # Each column names its axis, whatever the order of turning.
        angles = angles[:, ["xyz".index(axis) for axis in form.lower()]]
    return Rotation.from_euler(form, angles).as_quat()
