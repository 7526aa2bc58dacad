"""Topics with the dVRK's quality of service, by name."""

from collections.abc import Callable
from typing import Any

from vftwin_hw import topics
from vftwin_hw.ros import Inbox, Node, Outbox, Topic, set_stamp


class Bridge:
    def __init__(self, node: Node) -> None:
        self.node = node
        self._handlers: list[tuple[Inbox, Callable[[Any], None]]] = []

    def on(self, topic: Topic, handler: Callable[[Any], None]) -> None:
        self._handlers.append((self.node.inbox(topic), handler))

    def event(self, topic: Topic) -> Callable[[Any], None]:
        """What raises this event with a value."""
        outbox = self.node.outbox(topic)
        if topic.type == topics.JOY:
            return lambda button: _publish_stamped(outbox, buttons=[button])
        if topic.type == topics.OPERATING_STATE:
            return lambda state: _publish_stamped(outbox, state=state[0], is_homed=state[1])
        return lambda value: outbox.publish(data=value)

    def serve(self) -> None:
        for inbox, handler in self._handlers:
            for message in inbox.take():
                handler(message)


def _publish_stamped(outbox: Outbox, **fields: Any) -> None:
    set_stamp(outbox.message)
    outbox.publish(**fields)
