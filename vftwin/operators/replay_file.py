"""The replay file: where the right hand aims, over time."""

import numpy as np

from vftwin._errors import InputError
from vftwin._files.quantities import POSITION, column_name, read_positions, read_times, time_column
from vftwin._files.tables import read_table
from vftwin._files.text import MEGABYTE
from vftwin._types import Array, PathLike

MAX_ROWS = 1_000_000
MAX_BYTES = 200 * MEGABYTE

_ARMS_LENGTH = 1.0


def read_replay(path: PathLike) -> tuple[Array, Array]:
    """Read a `t,x,y,z` table. A row that repeats the one before it is dropped.

    Returns:
        The (n,) times in seconds, increasing, as written (stamps start at zero), and the (n, 3)
        aims in metres, relative to the hand's start, in display axes.
    """
    table = read_table(path, POSITION, rename=column_name, max_rows=MAX_ROWS, max_bytes=MAX_BYTES)
    times = read_times(table)
    if times is None:
        raise InputError(f"{table.where()}: no column t with the time of each row, in seconds")
    positions = read_positions(table, largest=_ARMS_LENGTH)
    column = time_column(table)
    if times[0] < 0:
        raise InputError(f"{table.where(0, column)}: the run starts at 0 s, found {times[0]:g} s")
    repeated = (np.diff(times) == 0) & (np.diff(positions, axis=0) == 0).all(axis=1)
    for row in (np.flatnonzero((np.diff(times) <= 0) & ~repeated) + 1).tolist():
        raise InputError(
            f"{table.where(row, column)}: times must increase, but {times[row]:g} s follows "
            f"{times[row - 1]:g} s"
        )
    kept = np.concatenate([[True], ~repeated])
    if kept.sum() < 2:
        raise InputError(f"{table.where(0)}: a replay needs at least two rows, found one")
    return times[kept], positions[kept]
