"""The twin's endoscope: pictures of the sheet and the tools, drawn without a GPU."""

from vftwin.sim.endoscope._endoscope import Endoscope, Viewpoint

__all__ = ["Endoscope", "Viewpoint"]
