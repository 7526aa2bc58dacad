"""Tells by its content what kind of recording a file is, before a reader for it is loaded."""

from pathlib import Path

from vftwin._types import PathLike

METADATA = "metadata.yaml"
_BAG_SIGNATURES = (b"#ROSBAG V", b"\x89MCAP", b"SQLite format", b"\x28\xb5\x2f\xfd")


def is_bag(path: PathLike) -> bool:
    """Whether `bag.open_bag` is the reader for it. That holds for any folder."""
    path = Path(path)
    try:
        if not path.is_file():  # A pipe can be read only once.
            return path.is_dir()
        with path.open("rb") as file:
            start = file.read(32)
    except OSError:
        return False
    return start.startswith(_BAG_SIGNATURES) or (path.name == METADATA and b"rosbag2" in start)
