"""An outsider on the dVRK's topics, in ordinary rclpy. It shares no code with vftwin."""

import time

import numpy as np
import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile

PATIENCE = 120.0  # Only a failing test waits this long, or one that has to compile first.


class Probe:
    def __init__(self):
        self._context = rclpy.Context()
        self._context.init(args=[], initialize_logging=False)
        self.node = rclpy.create_node("probe", context=self._context, enable_rosout=False)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        self._publishers = {}

    def record(self, topic, message_type, *, latched=False, depth=2000):
        """A list that fills whenever the probe spins."""
        durability = DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE
        messages = []
        qos = QoSProfile(depth=depth, durability=durability)
        self.node.create_subscription(message_type, topic, messages.append, qos)
        return messages

    def publisher(self, topic, message_type):
        if topic not in self._publishers:
            self._publishers[topic] = self.node.create_publisher(message_type, topic, 10)
        return self._publishers[topic]

    def send(self, topic, message):
        """Returns once the message has been received."""
        publisher = self.publisher(topic, type(message))
        self.wait_for(publisher.get_subscription_count, f"a subscriber of {topic}")
        publisher.publish(message)
        publisher.wait_for_all_acked(rclpy.duration.Duration(seconds=0.1))

    def spin(self, seconds):
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            self._executor.spin_once(timeout_sec=0.005)

    def wait_for(self, condition, what):
        end = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < end, f"waited in vain for {what}"
            self._executor.spin_once(timeout_sec=0.02)

    def fresh(self, messages, count=1):
        """The next messages that are stamped after now."""
        now = time.time()

        def arrived():
            return len(messages) >= count and stamp(messages[-count]) > now

        self.wait_for(arrived, "new messages")
        return messages[-count:]

    def close(self):
        self._executor.shutdown()
        self.node.destroy_node()
        self._context.shutdown()


def stamp(message):
    return message.header.stamp.sec + message.header.stamp.nanosec * 1e-9


def vector(xyz):
    return np.array([xyz.x, xyz.y, xyz.z])


def force(message):
    return vector(message.wrench.force)


def is_zero(message):
    return not (force(message).any() or vector(message.wrench.torque).any())
