"""From pictures of a drawn line to via points. It knows nothing of the twin."""

from vftwin.vision._camera import PinholeCamera

__all__ = ["PinholeCamera"]
