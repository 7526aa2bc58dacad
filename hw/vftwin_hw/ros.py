"""All contact with rclpy: a node that is polled, and the dVRK's three kinds of topic.

Nothing spins. An executor costs more per message than a whole tick of the controller, and its
callbacks would need a thread; a loop that asks for the newest message needs neither.
"""

import os
import time
from enum import Enum
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from vftwin._errors import MissingDependency
from vftwin._types import Array

_EVENT_DEPTH = 100
_HOW_TO_GET_ROS = (
    "Run `source /opt/ros/$ROS_DISTRO/setup.bash` (Jazzy or Humble) and your dVRK workspace's "
    "install/setup.bash, and use an environment made by the system's Python, with "
    "`/usr/bin/python3 -m venv .venv` and `pip install pyyaml`. To rehearse without a system ROS, "
    "install its wheels with `make ros`. See docs/hardware.md"
)


class Kind(Enum):
    STREAM = "periodic, and only the newest matters"
    EVENT = "sent when raised, and replayed to whoever comes late"
    COMMAND = "reliable, and only the newest matters"
    VOLATILE_EVENT = "events from now on, without the replay"


class Topic(NamedTuple):
    name: str
    type: str  # Such as `std_msgs/msg/Bool`.
    kind: Kind

    @property
    def message_class(self) -> Any:
        package, _, name = self.type.split("/")
        return getattr(import_module(f"{package}.msg"), name)


def require_ros() -> None:
    for module in ("rclpy", "std_msgs.msg", "geometry_msgs.msg", "sensor_msgs.msg"):
        try:
            import_module(module)
        except ImportError as error:
            cause = str(error).splitlines()[0]
            raise MissingDependency(f"ROS 2 is missing ({cause}). {_HOW_TO_GET_ROS}") from None


def has_crtk() -> bool:
    try:
        import_module("crtk_msgs.msg")
    except ImportError:
        return False
    return True


def middleware() -> str:
    require_ros()
    from rclpy.utilities import get_rmw_implementation_identifier

    return get_rmw_implementation_identifier()


def domain() -> str:
    return os.environ.get("ROS_DOMAIN_ID") or "0"


class Subscription:
    def __init__(self, subscription: Any) -> None:
        self._handle, self._type = subscription.handle, subscription.msg_type

    def take(self) -> list[Any]:
        """The messages since the last call, oldest first."""
        messages = []
        with self._handle:
            while taken := self._handle.take_message(self._type, False):
                messages.append(taken[0])
        return messages


class Publisher:
    """Fill in `message`, then `publish`."""

    def __init__(self, publisher: Any) -> None:
        self.message = publisher.msg_type()
        self._publisher = publisher

    @property
    def is_matched(self) -> bool:
        return self._publisher.get_subscription_count() > 0

    def publish(self, **fields: Any) -> None:
        for name, value in fields.items():
            setattr(self.message, name, value)
        self._publisher.publish(self.message)

    def is_acknowledged(self, timeout: float) -> bool:
        from rclpy.duration import Duration

        return self.is_matched and self._publisher.wait_for_all_acked(Duration(seconds=timeout))


class Node:
    """It has a context of its own, so a program's other nodes and its signals are left alone."""

    def __init__(self, name: str) -> None:
        require_ros()
        import rclpy

        self.name = name
        self._context = rclpy.Context()
        try:
            self._context.init(args=[], initialize_logging=False)
            self._node = rclpy.create_node(
                name, context=self._context, enable_rosout=False, start_parameter_services=False
            )
        except Exception as error:  # rclpy's own errors have no public class.
            raise MissingDependency(
                f"ROS 2 does not start ({error}). Check RMW_IMPLEMENTATION and ROS_DOMAIN_ID"
            ) from None

    def subscribe(self, topic: Topic) -> Subscription:
        # Resending a lost sample of a stream would only hold up the next one.
        qos = _qos(topic.kind, reliable=topic.kind is not Kind.STREAM, stream_depth=1)
        return Subscription(
            self._node.create_subscription(topic.message_class, topic.name, _unused, qos)
        )

    def advertise(self, topic: Topic) -> Publisher:
        qos = _qos(topic.kind, reliable=True, stream_depth=_EVENT_DEPTH)
        return Publisher(self._node.create_publisher(topic.message_class, topic.name, qos))

    def withdraw(self, publisher: Publisher) -> None:
        self._node.destroy_publisher(publisher._publisher)

    def publishers(self, name: str) -> list[Any]:
        """Each has a `node_name` and a `topic_type`."""
        return self._node.get_publishers_info_by_topic(name)

    def subscribers(self, name: str) -> list[Any]:
        return self._node.get_subscriptions_info_by_topic(name)

    def count_publishers(self, name: str) -> int:
        return self._node.count_publishers(name)

    def published(self, ending: str) -> list[str]:
        """The topics that end so, and that somebody publishes."""
        names = (name for name, _ in self._node.get_topic_names_and_types())
        return sorted(n for n in names if n.endswith(ending) and self.count_publishers(n))

    def close(self) -> None:
        if self._context.ok():
            self._node.destroy_node()
            self._context.shutdown()


def _qos(kind: Kind, *, reliable: bool, stream_depth: int) -> Any:
    from rclpy.qos import DurabilityPolicy as Durability
    from rclpy.qos import QoSProfile
    from rclpy.qos import ReliabilityPolicy as Reliability

    return QoSProfile(
        depth={Kind.STREAM: stream_depth, Kind.COMMAND: 1}.get(kind, _EVENT_DEPTH),
        reliability=Reliability.RELIABLE if reliable else Reliability.BEST_EFFORT,
        durability=Durability.TRANSIENT_LOCAL if kind is Kind.EVENT else Durability.VOLATILE,
    )


def _unused(message: Any) -> None:
    """rclpy wants a callback."""


def stamp_of(message: Any) -> float:
    return message.header.stamp.sec + message.header.stamp.nanosec * 1e-9


def set_stamp(message: Any, seconds: float | None = None) -> None:
    whole, fraction = divmod(time.time() if seconds is None else seconds, 1)
    message.header.stamp.sec, message.header.stamp.nanosec = int(whole), int(fraction * 1e9)


def pose_of(message: Any) -> Array:
    p, q = message.pose.position, message.pose.orientation
    return np.array((p.x, p.y, p.z, q.x, q.y, q.z, q.w))


def set_pose(message: Any, pose: Array) -> None:
    p, q = message.pose.position, message.pose.orientation
    p.x, p.y, p.z, q.x, q.y, q.z, q.w = pose.tolist()


def twist_of(message: Any) -> Array:
    v, w = message.twist.linear, message.twist.angular
    return np.array((v.x, v.y, v.z, w.x, w.y, w.z))


def set_twist(message: Any, twist: Array) -> None:
    v, w = message.twist.linear, message.twist.angular
    v.x, v.y, v.z, w.x, w.y, w.z = twist.tolist()


def wrench_of(message: Any) -> Array:
    f, t = message.wrench.force, message.wrench.torque
    return np.array((f.x, f.y, f.z, t.x, t.y, t.z))


def set_wrench(message: Any, wrench: Array) -> None:
    f, t = message.wrench.force, message.wrench.torque
    f.x, f.y, f.z, t.x, t.y, t.z = wrench.tolist()


def joints_of(message: Any) -> Array:
    return np.array(message.position, float)
