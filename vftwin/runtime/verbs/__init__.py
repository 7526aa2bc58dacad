"""`vftwin.run` and `vftwin.teach`. They join the loop to its window, and the commands call them."""

from vftwin.runtime.verbs.running import run
from vftwin.runtime.verbs.teaching import teach

__all__ = ["run", "teach"]
