"""ROS 1 and ROS 2 bags, read without ROS and one message at a time.

    with open_bag("session.bag") as bag:
        for topic, seconds, message in bag.messages(["/PSM1/measured_js"], start=2.0):
            ...

`topics.py` turns whole topics into arrays.
"""

import math
from array import array
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from vftwin._errors import InputError
from vftwin._files.notes import note
from vftwin._files.text import MEGABYTE
from vftwin._types import PathLike
from vftwin.recordings.bag_folder import files_of
from vftwin.recordings.kinds import is_bag
from vftwin.recordings.storage import McapFile, Ros1File, SqliteFile, Storage, Topic
from vftwin.recordings.unindexed import MCAP_MAGIC, ROS1_MAGIC, ZSTD_MAGIC, UnindexedFile, zstd

__all__ = ["MAX_MESSAGES", "Bag", "Topic", "is_bag", "open_bag"]

MAX_MESSAGES = 5_000_000

_SQLITE_MAGIC = b"SQLite format"
_LARGEST_MESSAGE = 200 * MEGABYTE
# Recorded numbers and pictures pack by far less.
_MOST_PACKED, _ALWAYS_UNPACKED = 1_000, 100 * MEGABYTE


class Bag:
    """An open bag.

    Attributes:
        path: The bag, as the user named it.
        topics: Those with at least one message, by name.
        start_ns: When its first message was recorded.
    """

    def __init__(self, path: PathLike, files: list[Storage]) -> None:
        self.path = path
        self.topics: dict[str, Topic] = {}
        self._mixed: set[str] = set()
        for topic in (topic for file in files for topic in file.topics if topic.count):
            known = self.topics.setdefault(topic.name, replace(topic, count=0))
            known.count += topic.count
            if known.kind != topic.kind:
                self._mixed.add(topic.name)
        if not self.topics:
            cause = ": it is cut off or damaged" if any(file.is_cut for file in files) else ""
            raise InputError(f"{path}: this bag has no message{cause}")
        self._files = [file for file in files if any(topic.count for topic in file.topics)]
        self.start_ns = min(file.start for file in self._files)

    def messages(
        self, names: Collection[str], start: float | None = None, end: float | None = None
    ) -> Iterator[tuple[str, float, Any]]:
        """Each message of these topics, in the order of the file.

        Args:
            names: Keys of `topics`.
            start, end: The stretch to keep, in seconds from the bag's first message.

        Yields:
            The topic, the seconds from the bag's first message until this one was recorded, and
            the message. Its fields have their ROS 2 names.
        """
        first, last = -math.inf if start is None else start, math.inf if end is None else end
        decoders = {name: self._decoder(self.topics[name]) for name in names}
        for file in self._files:
            try:
                for name, time, data in file.messages(names):
                    if first <= (seconds := (time - self.start_ns) / 1e9) <= last:
                        is_packed = data[:4] == ZSTD_MAGIC
                        message = decoders[name](_unpacked_message(data) if is_packed else data)
                        yield name, seconds, message
            except Exception as error:  # Damage can fail anywhere in the libraries.
                raise _unreadable(self.path, error) from error

    def check_count(self, name: str, start: float | None, end: float | None) -> None:
        """Refuse a topic with too many messages in this stretch, before any is decoded."""
        count = self.topics[name].count
        if count > MAX_MESSAGES and (start is not None or end is not None):
            first, last = start or 0, math.inf if end is None else end
            count = sum(first <= seconds <= last for seconds in self._times(name))
        if count > MAX_MESSAGES:
            raise self.too_many(name)

    def too_many(self, name: str) -> InputError:
        return InputError(
            f"{self.path}, topic {name}: more than the limit of {MAX_MESSAGES:,} messages; choose "
            "a stretch with --start and --end"
        )

    def empty_stretch(self, name: str) -> InputError:
        times = array("d", self._times(name))
        span = f"; it runs from {min(times):.2f} to {max(times):.2f} s" if times else ""
        return InputError(f"{self.path}, topic {name}: no message between --start and --end{span}")

    def _times(self, name: str) -> Iterator[float]:
        try:
            for file in self._files:
                yield from ((time - self.start_ns) / 1e9 for _, time, _ in file.messages([name]))
        except Exception as error:
            raise _unreadable(self.path, error) from error

    def _decoder(self, topic: Topic) -> Callable[[bytes], Any]:
        place = f"{self.path}, topic {topic.name}"
        if topic.name in self._mixed:
            raise InputError(f"{place}: it has messages of several types")
        if topic.encoding not in ("ros1", "cdr"):
            raise InputError(f"{place}: expected ROS messages, found {topic.encoding!r}")
        types = get_typestore(Stores.EMPTY)
        with suppress(Exception):  # The standard definition serves if the bag's own is faulty.
            if topic.definition:
                types.register(get_types_from_msg(topic.definition, topic.kind))
        if topic.kind not in types.fielddefs:
            types = get_typestore(Stores.ROS1_NOETIC if topic.encoding == "ros1" else Stores.LATEST)
        if topic.kind not in types.fielddefs:
            raise InputError(f"{place}: the bag does not define its type, {topic.kind}")
        decode = types.deserialize_ros1 if topic.encoding == "ros1" else types.deserialize_cdr
        return lambda data: decode(data, topic.kind)


@contextmanager
def open_bag(path: PathLike) -> Iterator[Bag]:
    """Open a ROS 1 bag, a ROS 2 bag's folder, or one MCAP or SQLite file.

    One that was cut off gives the messages that it has, with a note.
    """
    with ExitStack() as cleanup:
        files = []
        for file in files_of(Path(path)):
            try:
                files.append(_open_file(file, cleanup))
            except InputError:
                raise
            except Exception as error:
                raise _unreadable(file, error) from error
            if files[-1].is_cut:
                count = sum(topic.count for topic in files[-1].topics)
                note(
                    f"{file}: the file is cut off or damaged, as after a crash. The {count:,} "
                    "messages before that place are used."
                )
        yield Bag(path, files)


def _open_file(path: Path, cleanup: ExitStack) -> Storage:
    with path.open("rb") as file:
        start = file.read(16)
    if start.startswith(ZSTD_MAGIC):
        unpacked = Path(cleanup.enter_context(TemporaryDirectory()), path.stem)
        _unpack_file(path, unpacked)
        return _open_file(unpacked, cleanup)
    if start.startswith(_SQLITE_MAGIC):
        return SqliteFile(path, cleanup)
    if start and not start.startswith((ROS1_MAGIC, MCAP_MAGIC)):
        raise _no_bag(path)
    with suppress(Exception):  # Whatever is wrong with the index, the messages may be whole.
        return Ros1File(path) if start.startswith(ROS1_MAGIC) else McapFile(path, cleanup)
    return UnindexedFile(path)


def _unpack_file(path: Path, unpacked: Path) -> None:
    limit = max(_MOST_PACKED * path.stat().st_size, _ALWAYS_UNPACKED)
    with zstd.open(path) as source, unpacked.open("wb") as target, suppress(EOFError):
        while chunk := source.read(2**16):
            if not target.tell() and not chunk.startswith((ROS1_MAGIC, MCAP_MAGIC, _SQLITE_MAGIC)):
                raise _no_bag(path)
            if target.tell() > limit:
                raise InputError(
                    f"{path}: it unpacks to more than the limit of {_MOST_PACKED:,} times its size"
                )
            target.write(chunk)


def _unpacked_message(data: bytes) -> bytes:
    message = zstd.ZstdDecompressor().decompress(data, _LARGEST_MESSAGE)
    if len(message) == _LARGEST_MESSAGE:
        raise ValueError(f"a message is over the limit of {_LARGEST_MESSAGE / MEGABYTE:g} MB")
    return message


def _no_bag(path: Path) -> InputError:
    return InputError(f"{path}: this is no ROS 1 bag (format 2.0), MCAP file or SQLite file")


def _unreadable(path: PathLike, error: Exception) -> InputError:
    if isinstance(error, OSError) and error.strerror:
        return InputError(f"{path}: cannot read this file ({error.strerror})")
    return InputError(f"{path}: cannot read this bag; it is damaged or cut off ({error})")
