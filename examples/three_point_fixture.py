"""A fixture from three poses, with its tube and its stiffness along the path.

python examples/three_point_fixture.py [FIGURE.png]
"""

import sys

from scipy.spatial.transform import Rotation

from vftwin import ViaPoints, fit_fixture

positions = [[0.0, 0.0, -0.12], [0.03, 0.025, -0.11], [0.07, 0.01, -0.12]]
rotations = Rotation.from_euler("ZYX", [[45, 0, 0], [10, -20, 0], [-40, 15, 20]], degrees=True)

fixture = fit_fixture(ViaPoints(positions, rotations.as_quat()))
output = sys.argv[1] if len(sys.argv) > 1 else "three-point-fixture.png"
fixture.plot().savefig(output, dpi=90)
