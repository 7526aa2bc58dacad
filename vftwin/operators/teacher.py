"""The simulated person again, marking via points instead of cutting."""

import numpy as np

from vftwin.operators.scripted import Script, ScriptedOperator


class ScriptedTeacher(ScriptedOperator):
    """Places the open scissors evenly along the line that it sees, and marks each pose.

    Its errors are as large as in a cut with the same seed, and independent of those.
    """

    _stream = 2

    def _script(self) -> Script:
        first = self._line.start + self._phantom.snip_length
        for along in np.linspace(first, self._line.end, self._scenario.fixture.via_points):
            yield from self._line_up(along)
            self.marks += 1
