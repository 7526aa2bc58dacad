"""From pictures of a drawn line to via points. It knows nothing of the twin."""

from vftwin.vision._camera import PinholeCamera
from vftwin.vision._detection import Detection, detect

__all__ = ["Detection", "PinholeCamera", "detect"]
