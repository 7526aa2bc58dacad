"""Reads ROS 1 and MCAP files from front to back: a crash leaves them without their index.

The records are described at wiki.ros.org/Bags/Format/2.0 and mcap.dev/spec.
"""

import bz2
import struct
import sys
from collections.abc import Callable, Collection, Iterator
from io import BytesIO
from pathlib import Path
from typing import BinaryIO

import lz4.frame
from rosbags.typesys.msg import normalize_msgtype

from vftwin.recordings.storage import LARGEST_RECORD, RawMessage, Storage, Topic

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

ROS1_MAGIC = b"#ROSBAG V2.0\n"
MCAP_MAGIC = b"\x89MCAP0\r\n"
ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"

_DECOMPRESSORS: dict[bytes, Callable] = {
    b"bz2": bz2.BZ2Decompressor,
    b"lz4": lz4.frame.LZ4FrameDecompressor,
    b"zstd": zstd.ZstdDecompressor,
}
_DAMAGE = (EOFError, KeyError, OSError, RuntimeError, ValueError, struct.error, zstd.ZstdError)

_Record = tuple[Topic, int, bytes]


class UnindexedFile(Storage):
    """Gives the messages up to the first record that is incomplete or damaged."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._topics: dict[int, Topic] = {}
        self._schemas: dict[int, tuple[str, str]] = {}
        self.start = 2**63
        for topic, time, _ in self._records():
            topic.count += 1
            self.start = min(self.start, time)
        self.topics = list(self._topics.values())

    def messages(self, names: Collection[str]) -> Iterator[RawMessage]:
        for topic, time, data in self._records():
            if topic.name in names:
                yield topic.name, time, data

    def _records(self) -> Iterator[_Record]:
        with self._path.open("rb") as file:
            is_mcap = file.read(len(MCAP_MAGIC)) == MCAP_MAGIC
            file.seek(len(MCAP_MAGIC if is_mcap else ROS1_MAGIC))
            self.is_cut = True  # Until an MCAP footer says otherwise.
            try:
                yield from self._mcap_records(file) if is_mcap else self._ros1_records(file)
            except _DAMAGE:
                return

    def _ros1_records(self, file: BinaryIO, in_chunk: bool = False) -> Iterator[_Record]:
        while size := file.read(4):
            header = _fields(_exactly(file, *struct.unpack("<I", size)))
            if header[b"op"] == b"\x05" and not in_chunk:
                # A chunk that was never closed has the length 0, and its records follow it.
                (length,) = struct.unpack("<I", file.read(4))
                chunk = _unpacked(file.read(min(length, LARGEST_RECORD)), header[b"compression"])
                yield from self._ros1_records(BytesIO(chunk), in_chunk=True)
                if len(chunk) < struct.unpack("<I", header[b"size"])[0]:
                    raise EOFError
                continue
            data = _sized(file)
            key = int.from_bytes(header.get(b"conn", b""), "little")
            if header[b"op"] == b"\x07" and key not in self._topics:
                fields = _fields(data)
                kind, text = fields[b"type"].decode(), fields[b"message_definition"].decode()
                name = header[b"topic"].decode()
                self._topics[key] = Topic(name, normalize_msgtype(kind), 0, text, "ros1")
            elif header[b"op"] == b"\x02":
                seconds, nanoseconds = struct.unpack("<II", header[b"time"])
                yield self._topics[key], seconds * 10**9 + nanoseconds, data

    def _mcap_records(self, file: BinaryIO, in_chunk: bool = False) -> Iterator[_Record]:
        while start := file.read(9):
            opcode, length = struct.unpack("<BQ", start)
            if opcode == 0x06 and not in_chunk:
                record = BytesIO(file.read(min(length, LARGEST_RECORD)))
                _, _, size, _ = struct.unpack("<QQQI", record.read(28))
                compression = _sized(record)
                chunk = _unpacked(record.read(*struct.unpack("<Q", record.read(8))), compression)
                yield from self._mcap_records(BytesIO(chunk), in_chunk=True)
                if len(chunk) < size:
                    raise EOFError
                continue
            record = BytesIO(_exactly(file, length))
            key = int.from_bytes(record.read(2), "little")
            if opcode == 0x02:
                self.is_cut = False
                return
            if opcode == 0x03:
                kind, language, text = (_sized(record) for _ in range(3))
                is_text = language in (b"ros1msg", b"ros2msg")
                self._schemas[key] = kind.decode(), text.decode() if is_text else ""
            elif opcode == 0x04 and key not in self._topics:
                schema = self._schemas.get(int.from_bytes(record.read(2), "little"), ("", ""))
                name, encoding = (_sized(record).decode() for _ in range(2))
                named = normalize_msgtype(schema[0]) if "/" in schema[0] else schema[0]
                self._topics[key] = Topic(name, named, 0, schema[1], encoding)
            elif opcode == 0x05:
                _, time, _ = struct.unpack("<IQQ", record.read(20))
                yield self._topics[key], time, record.read()


def _unpacked(data: bytes, compression: bytes) -> bytes:
    """As much of a chunk as can be had, even if its end is missing."""
    if compression in (b"", b"none"):
        return data
    return _DECOMPRESSORS[compression]().decompress(data, LARGEST_RECORD)


def _exactly(file: BinaryIO, size: int) -> bytes:
    if size > LARGEST_RECORD or len(data := file.read(size)) < size:
        raise EOFError
    return data


def _sized(file: BinaryIO) -> bytes:
    return _exactly(file, *struct.unpack("<I", file.read(4)))


def _fields(header: bytes) -> dict[bytes, bytes]:
    stream, fields = BytesIO(header), {}
    while stream.tell() < len(header):
        name, _, value = _sized(stream).partition(b"=")
        fields[name] = value
    return fields
