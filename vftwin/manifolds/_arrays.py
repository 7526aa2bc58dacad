"""Turns what callers pass into arrays that the unchecked kernels can trust."""

import sys
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vftwin._errors import InputError
from vftwin._types import Array

FLOAT = np.dtype(np.float64)


def as_floats(values: Any, name: str) -> Array:
    """An array of floats. spatialmath's objects become rows of `[x y z] qx qy qz qw`."""
    if type(values) is np.ndarray and values.dtype is FLOAT:
        return values
    if _is_spatialmath(values):
        return _from_spatialmath(values)
    try:
        if isinstance(values, list | tuple) and values and _is_spatialmath(values[0]):
            values = [as_floats(value, name) for value in values]
        if np.iscomplexobj(values):
            raise TypeError("they are complex")
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be real numbers in rows of one length: {error}") from None


def as_vectors(values: ArrayLike, size: int, name: str) -> Array:
    """An array of shape (..., size)."""
    vectors = as_floats(values, name)
    if vectors.shape[-1:] != (size,):
        raise InputError(f"{name} must have shape (..., {size}), got {vectors.shape}")
    return vectors


def batch_shape(first: Array, second: Array) -> tuple[int, ...]:
    """The leading axes that two batches of vectors broadcast to."""
    if first.shape[:-1] == second.shape[:-1]:
        return first.shape[:-1]
    try:
        return np.broadcast_shapes(first.shape[:-1], second.shape[:-1])
    except ValueError:
        raise InputError(
            f"batches must have leading axes that broadcast, got {first.shape} and {second.shape}"
        ) from None


def as_rows(vectors: Array, batch: tuple[int, ...]) -> Array:
    """A batch as one writable, contiguous table: Numba compiles anew for any other layout."""
    if vectors.shape[:-1] != batch:
        vectors = np.broadcast_to(vectors, (*batch, vectors.shape[-1]))
    if not vectors.flags.carray:
        vectors = vectors.copy()
    return vectors if vectors.ndim == 2 else vectors.reshape(-1, vectors.shape[-1])


def unit_rows(rows: Array, name: str) -> Array:
    """Each row scaled to length one."""
    lengths = np.sqrt(np.einsum("ij,ij->i", rows, rows))
    usable = (lengths > 1e-9) & (lengths < np.inf)
    if not usable.all():
        row = np.argmin(usable)
        raise InputError(f"row {row}: expected a unit {name}, got one of length {lengths[row]:g}")
    return rows / lengths[:, None]


def _is_spatialmath(value: Any) -> bool:
    # Whoever holds one of its objects has imported it, so we never pay for the import.
    library = sys.modules.get("spatialmath")
    return library is not None and isinstance(value, library.SO3 | library.UnitQuaternion)


def _from_spatialmath(value: Any) -> Array:
    from scipy.spatial.transform import Rotation

    stored = np.array(value.A, dtype=np.float64)
    if isinstance(value, sys.modules["spatialmath"].UnitQuaternion):
        return np.roll(stored, -1, axis=-1)
    if stored.size == 0:
        return stored
    quaternions = Rotation.from_matrix(stored[..., :3, :3]).as_quat()
    if stored.shape[-1] == 3:
        return quaternions
    return np.concatenate([stored[..., :3, 3], quaternions], axis=-1)
