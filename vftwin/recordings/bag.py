"""ROS 1 and ROS 2 bags, read without ROS and one message at a time.

    with open_bag("session.bag") as bag:
        for topic, seconds, message in bag.messages(["/PSM1/measured_js"], start=2.0):
            ...

`topics.py` turns whole topics into arrays.
"""

import math
import re
import shutil
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from vftwin._errors import InputError
from vftwin._files.notes import note
from vftwin._files.text import MEGABYTE, read_text
from vftwin._types import PathLike
from vftwin.recordings.kinds import METADATA, is_bag
from vftwin.recordings.storage import McapFile, Ros1File, SqliteFile, Storage, Topic
from vftwin.recordings.unindexed import MCAP_MAGIC, ROS1_MAGIC, ZSTD_MAGIC, UnindexedFile, zstd

__all__ = ["Bag", "Topic", "is_bag", "open_bag"]

_STORAGE_NAME = r".+\.(?:mcap|db3)(?:\.zstd)?"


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
                        message = decoders[name](zstd.decompress(data) if is_packed else data)
                        yield name, seconds, message
            except Exception as error:  # Damage can fail anywhere in the libraries.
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
        for file in _files_of(Path(path)):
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


def _files_of(path: Path) -> list[Path]:
    if not path.exists():
        raise InputError(f"{path}: no such file")
    if path.name == METADATA:
        path = path.parent
    if not path.is_dir():
        listed = _listed_in(path.parent)
        if path.name in listed and len(listed) > 1:
            note(f"{path}: this is one of {len(listed)} parts; name the folder to read them all.")
        return [path]
    listed = _listed_in(path)
    present = [each.name for each in path.iterdir() if re.fullmatch(_STORAGE_NAME, each.name)]
    names = [name for name in listed if name in present] or sorted(present, key=_by_number)
    if not names:
        raise InputError(
            f"{path}: this folder has no .mcap or .db3 file, so it is no ROS 2 bag; name a file"
        )
    if not listed:
        if len({re.sub(r"_\d+\..*", "", name) for name in names}) > 1:
            raise InputError(f"{path}: this folder has several bags; name one: {', '.join(names)}")
        note(f"{path}: there is no {METADATA}, as after a crash. Read: {', '.join(names)}.")
    elif len(names) != len(listed) or len(names) != len(present):
        note(
            f"{path}: {METADATA} lists {', '.join(listed)}, but the folder has "
            f"{', '.join(sorted(present))}. Read: {', '.join(names)}."
        )
    return [path / name for name in names]


def _listed_in(folder: Path) -> list[str]:
    """The files that a ROS 2 bag's metadata names. All else is taken from the files themselves."""
    try:
        text = read_text(folder / METADATA, 50 * MEGABYTE)
    except InputError:
        return []
    block = re.search(r"relative_file_paths:\s*((?:-.*\s*)+)", text)
    names = re.findall(rf"^\s*-\s*['\"]?({_STORAGE_NAME})", block[1] if block else "", re.MULTILINE)
    return [re.split(r"[/\\]", name)[-1] for name in names]


def _by_number(name: str) -> list[str]:
    return [part.zfill(12) for part in re.split(r"(\d+)", name)]


def _open_file(path: Path, cleanup: ExitStack) -> Storage:
    with path.open("rb") as file:
        start = file.read(16)
    if start.startswith(ZSTD_MAGIC):
        unpacked = Path(cleanup.enter_context(TemporaryDirectory()), path.stem)
        with zstd.open(path) as source, unpacked.open("wb") as target, suppress(EOFError):
            shutil.copyfileobj(source, target)
        return _open_file(unpacked, cleanup)
    if start.startswith(b"SQLite format"):
        return SqliteFile(path, cleanup)
    if start and not start.startswith((ROS1_MAGIC, MCAP_MAGIC)):
        raise InputError(f"{path}: this is no ROS 1 bag (format 2.0), MCAP file or SQLite file")
    with suppress(Exception):  # Whatever is wrong with the index, the messages may be whole.
        return Ros1File(path) if start.startswith(ROS1_MAGIC) else McapFile(path, cleanup)
    return UnindexedFile(path)


def _unreadable(path: PathLike, error: Exception) -> InputError:
    if isinstance(error, OSError) and error.strerror:
        return InputError(f"{path}: cannot read this file ({error.strerror})")
    return InputError(f"{path}: cannot read this bag; it is damaged or cut off ({error})")
