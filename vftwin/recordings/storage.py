"""The three kinds of file in which ROS stores messages, behind one small interface."""

import os
import shutil
import sqlite3
from collections.abc import Collection, Iterator
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from rosbags.interfaces import MessageDefinitionFormat
from rosbags.rosbag1 import Reader
from rosbags.rosbag2.storage_mcap import McapReader

LARGEST_RECORD = 2**30


@dataclass
class Topic:
    """A topic in a bag.

    Attributes:
        kind: The type's name as in ROS 2, also for ROS 1: "sensor_msgs/msg/JointState".
        definition: The text of its `.msg` file, or "" if the bag has none.
        encoding: "ros1" or "cdr".
    """

    name: str
    kind: str
    count: int
    definition: str = ""
    encoding: str = "cdr"


# A topic's name, the time of recording in nanoseconds, and the serialised message.
RawMessage = tuple[str, int, bytes]


class Storage:
    """One file of a bag. Opening one that cannot be read raises whatever its library raises.

    Attributes:
        topics: A name comes more than once if several nodes published it.
        start: When the first message was recorded, in nanoseconds.
        is_cut: Whether the file ends before its recording did.
    """

    topics: list[Topic]
    start: int
    is_cut = False

    def messages(self, names: Collection[str]) -> Iterator[RawMessage]:
        raise NotImplementedError


class Ros1File(Storage):
    def __init__(self, path: Path) -> None:
        self._path = path
        with _SelectiveReader(path, ()) as reader:
            self.start = reader.start_time
            self.topics = [
                _topic(each, "ros1", reader.count(each.id)) for each in reader.connections
            ]

    def messages(self, names: Collection[str]) -> Iterator[RawMessage]:
        with _SelectiveReader(self._path, names) as reader:
            for connection, time, data in reader.messages():
                yield connection.topic, time, data


class _SelectiveReader(Reader):
    """Keeps the index of some topics only. That of all is about as large as a bag of poses."""

    def __init__(self, path: Path, names: Collection[str]) -> None:
        super().__init__(path)
        self._names = names

    def read_index_data(self, pos: int, indexes: dict[int, list[Any]]) -> None:
        super().read_index_data(pos, indexes)
        for connection in self.connections:
            if connection.topic not in self._names:
                indexes.pop(connection.id, None)

    def count(self, connection: int) -> int:
        return sum(chunk.connection_counts.get(connection, 0) for chunk in self.chunk_infos)


class McapFile(Storage):
    def __init__(self, path: Path, cleanup: ExitStack) -> None:
        self._reader = reader = McapReader(path)
        reader.open()
        cleanup.callback(reader.close)
        indexed = sum(sum(chunk.channel_count.values()) for chunk in reader.chunks)
        if indexed != reader.metadata.message_count:
            raise ValueError("not every message is in the index")
        if any(chunk.uncompressed_size > LARGEST_RECORD for chunk in reader.chunks):
            raise ValueError("a chunk is too large to be unpacked at once")
        self.start = reader.metadata.start_time
        self.topics = [
            _topic(each, getattr(each.ext, "serialization_format", "cdr"), each.msgcount)
            for each in reader.connections
        ]

    def messages(self, names: Collection[str]) -> Iterator[RawMessage]:
        wanted = [each for each in self._reader.connections if each.topic in names]
        for connection, time, data in self._reader.messages(wanted):
            yield connection.topic, time, data


class SqliteFile(Storage):
    """Read here, because rosbags skips the log in which a crash leaves the newest messages."""

    def __init__(self, path: Path, cleanup: ExitStack) -> None:
        log = Path(f"{path}-wal")
        has_log = log.is_file() and log.stat().st_size > 0
        size = path.stat().st_size
        partial = size % _page_size(path)  # SQLite would fill that page with zeros, and read it.
        if has_log or partial:  # Reading a log writes, so read a copy.
            folder = cleanup.enter_context(TemporaryDirectory())
            path = shutil.copyfile(path, Path(folder, path.name))
            os.truncate(path, size - partial)
            self.is_cut = partial > 0
        if has_log:
            shutil.copyfile(log, path.with_name(log.name))
        options = "" if has_log else "?immutable=1"
        database = sqlite3.connect(path.resolve().as_uri() + options, uri=True)
        self._database = cleanup.enter_context(closing(database))
        database.execute("PRAGMA writable_schema = ON")  # Or a file that is cut off does not open.
        definitions = {}
        with suppress(sqlite3.OperationalError):  # Bags have this table since ROS 2 Iron.
            query = "SELECT topic_type, encoded_message_definition FROM message_definitions"
            definitions = dict(database.execute(f"{query} WHERE encoding = 'ros2msg'"))
        self._topics = {
            key: Topic(name, kind, 0, definitions.get(kind, ""), encoding)
            for key, name, kind, encoding in database.execute(
                "SELECT id, name, type, serialization_format FROM topics"
            )
        }
        self.topics = list(self._topics.values())
        self.start = 2**63
        for key, time in self._rows("SELECT topic_id, timestamp FROM messages NOT INDEXED"):
            self._topics[key].count += 1
            self.start = min(self.start, time)

    def messages(self, names: Collection[str]) -> Iterator[RawMessage]:
        keys = ",".join(str(key) for key, topic in self._topics.items() if topic.name in names)
        query = f"SELECT topic_id, timestamp, data FROM messages WHERE topic_id IN ({keys})"
        for key, time, data in self._rows(query):
            yield self._topics[key].name, time, data

    def _rows(self, query: str) -> Iterator[Any]:
        try:
            for row in self._database.execute(query):
                if row[0] in self._topics:
                    yield row
        except sqlite3.DatabaseError:
            self.is_cut = True


def _page_size(path: Path) -> int:
    with path.open("rb") as file:
        size = int.from_bytes(file.read(18)[16:], "big")
    return size if size > 1 else 2**16


def _topic(connection: Any, encoding: str, count: int) -> Topic:
    is_text = connection.msgdef.format == MessageDefinitionFormat.MSG
    definition = connection.msgdef.data if is_text else ""
    return Topic(connection.topic, connection.msgtype, count, definition, encoding)
