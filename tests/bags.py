"""Writes small bags for tests."""

from functools import cache

import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

EPOCH_NS = 1_700_000_000 * 10**9
FORMATS = ("ros1", "mcap", "sqlite3")


@cache
def _types(is_ros1):
    types = get_typestore(Stores.ROS1_NOETIC if is_ros1 else Stores.LATEST)
    if "tf2_msgs/msg/TFMessage" not in types.types:
        text = "geometry_msgs/TransformStamped[] transforms"
        types.register(get_types_from_msg(text, "tf2_msgs/msg/TFMessage"))
    return types


class BagWriter:
    """Collects topics, and writes them in the order of time. Times are seconds from `EPOCH_NS`."""

    def __init__(self, kind="mcap"):
        self.kind = kind
        self.types = _types(kind == "ros1")
        self.messages = []

    def new(self, kind, *fields):
        package, name = kind.split("/")
        return self.types.types[f"{package}/msg/{name}"](*fields)

    def header(self, seconds, frame=""):
        """A stamp of None is the zero with which the dVRK marks an invalid message."""
        nanoseconds = 0 if seconds is None else EPOCH_NS + round(seconds * 1e9)
        stamp = self.new("builtin_interfaces/Time", *divmod(nanoseconds, 10**9))
        return self.new("std_msgs/Header", *[0] * (self.kind == "ros1"), stamp, frame)

    def pose(self, pose):
        point = self.new("geometry_msgs/Point", *pose[:3])
        turn = self.new("geometry_msgs/Quaternion", *pose[3:])
        return self.new("geometry_msgs/Pose", point, turn)

    def transform(self, seconds, pose, frame, child):
        shift = self.new("geometry_msgs/Vector3", *pose[:3])
        both = self.new("geometry_msgs/Transform", shift, self.pose(pose).orientation)
        return self.new("geometry_msgs/TransformStamped", self.header(seconds, frame), child, both)

    def add(self, topic, seconds, message):
        self.messages.append((EPOCH_NS + round(seconds * 1e9), topic, message))
        return self

    def poses(self, topic, times, poses, frame="ECM", stamps=None):
        for time, stamp, pose in zip(
            times, times if stamps is None else stamps, poses, strict=True
        ):
            header = self.header(stamp, frame)
            self.add(topic, time, self.new("geometry_msgs/PoseStamped", header, self.pose(pose)))
        return self

    def joints(self, topic, times, names, positions):
        for time, position in zip(times, positions, strict=True):
            arrays = np.array(position, float).reshape(-1), np.empty(0), np.empty(0)
            state = self.new("sensor_msgs/JointState", self.header(time), list(names), *arrays)
            self.add(topic, time, state)
        return self

    def buttons(self, topic, times, values):
        for time, value in zip(times, values, strict=True):
            arrays = np.empty(0, np.float32), np.array([value], np.int32)
            self.add(topic, time, self.new("sensor_msgs/Joy", self.header(time), *arrays))
        return self

    def write(self, path, compression=None):
        """`compression` is BZ2 or LZ4 for ROS 1, and FILE, MESSAGE or STORAGE for ROS 2."""
        if self.kind == "ros1":
            writer, serialize = rosbag1.Writer(path), self.types.serialize_ros1
            writer.chunk_threshold = 8000
            if compression:
                writer.set_compression(writer.CompressionFormat[compression])
        else:
            plugin = rosbag2.StoragePlugin[self.kind.upper()]
            writer = rosbag2.Writer(path, version=9, storage_plugin=plugin)
            serialize = self.types.serialize_cdr
            if compression:
                mode = rosbag2.CompressionMode[compression]
                writer.set_compression(mode, rosbag2.CompressionFormat.ZSTD)
        connections = {}
        with writer:
            for time, topic, message in sorted(self.messages, key=lambda each: each[0]):
                kind = message.__msgtype__
                if topic not in connections:
                    connections[topic] = writer.add_connection(topic, kind, typestore=self.types)
                writer.write(connections[topic], time, serialize(message, kind))
        return path
