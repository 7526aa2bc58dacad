"""Topics with the dVRK's quality of service, by name."""

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

from vftwin_hw import topics
from vftwin_hw.ros import Node, Publisher, Subscription, Topic, set_stamp


class Bridge:
    """Each command, and each sample of a stream, spends `lag` ticks on its way."""

    def __init__(self, node: Node) -> None:
        self.node = node
        self.lag = self._tick = 0
        self._under_way: deque[tuple[int, Callable[[], None]]] = deque()
        self._handlers: list[tuple[Subscription, Callable[[Any], None]]] = []

    def on(self, topic: Topic, handler: Callable[[Any], None]) -> None:
        self._handlers.append((self.node.subscribe(topic), handler))

    def event(self, topic: Topic) -> Callable[[Any], None]:
        """What raises this event with a value."""
        publisher = self.node.advertise(topic)
        if topic.type == topics.JOY:
            return lambda button: _publish_stamped(publisher, buttons=[button])
        return lambda value: publisher.publish(data=value)

    def carry(self, arrive: Callable[[], None]) -> None:
        self._under_way.append((self._tick + self.lag, arrive))
        self._deliver()

    def serve(self) -> None:
        """Call it once a tick."""
        self._tick += 1
        self._deliver()
        for subscription, handler in self._handlers:
            for message in subscription.take():
                self.carry(partial(handler, message))

    def _deliver(self) -> None:
        while self._under_way and self._under_way[0][0] <= self._tick:
            self._under_way.popleft()[1]()


def _publish_stamped(publisher: Publisher, **fields: Any) -> None:
    set_stamp(publisher.message)
    publisher.publish(**fields)
