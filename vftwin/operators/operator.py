"""What every operator is."""

from abc import ABC, abstractmethod
from collections.abc import Mapping

from vftwin.backend import Hand
from vftwin.task.scene import Scene


class Operator(ABC):
    """Serves one run.

    Attributes:
        finished: Set once the operator considers the job done. The run then ends.
        marks: How many via points it has asked for so far.
    """

    finished = False
    marks = 0

    @abstractmethod
    def act(self, scene: Scene) -> Mapping[str, Hand]:
        """The hands for the coming tick. A side that is left out is not held."""
