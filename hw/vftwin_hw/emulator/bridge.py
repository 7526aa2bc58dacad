"""Topics with the dVRK's quality of service, by name."""

from collections.abc import Callable
from typing import Any

from vftwin_hw import topics
from vftwin_hw.ros import Node, Publisher, Subscription, Topic, set_stamp


class Bridge:
    def __init__(self, node: Node) -> None:
        self.node = node
        self._handlers: list[tuple[Subscription, Callable[[Any], None]]] = []

    def on(self, topic: Topic, handler: Callable[[Any], None]) -> None:
        self._handlers.append((self.node.subscribe(topic), handler))

    def event(self, topic: Topic) -> Callable[[Any], None]:
        """What raises this event with a value."""
        publisher = self.node.advertise(topic)
        if topic.type == topics.JOY:
            return lambda button: _publish_stamped(publisher, buttons=[button])
        if topic.type == topics.OPERATING_STATE:
            return lambda state: _publish_stamped(publisher, state=state[0], is_homed=state[1])
        return lambda value: publisher.publish(data=value)

    def serve(self) -> None:
        for subscription, handler in self._handlers:
            for message in subscription.take():
                handler(message)


def _publish_stamped(publisher: Publisher, **fields: Any) -> None:
    set_stamp(publisher.message)
    publisher.publish(**fields)
